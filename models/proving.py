"""Solve a layout model, tightening it until its bound meets a plan's true cost."""

from collections.abc import Callable

from ..problems.arrays import Ints
from ..problems.errors import located
from ..problems.evaluation import cost, price
from ..problems.instance import Instance
from ..problems.run import Run
from .answers import largest_coefficient
from .layouts import LayoutModel
from .solving import report_bound, solve_mip

# A solve is repeated in smaller units when the optimum turns out this many times smaller than expected.
RESCALE_RATIO = 256


def prove(layouts: LayoutModel, run: Run, solver: str) -> None:
    """For the model as it was built."""
    if run.plan is not None:
        layouts.break_symmetry(run.plan)
        layouts.touch(run.plan)
    Rounds(layouts, solver, lambda plan: cost(layouts.instance, plan), exhaustive=True).solve(run)


class Rounds:
    """``judge`` gives the true objective of the solution that the variables hold, or infinity.

    If ``exhaustive``, that depends on the plan alone, so a plan that the model undervalues can be set aside.
    """

    def __init__(
        self,
        layouts: LayoutModel,
        solver: str,
        judge: Callable[[Ints], float],
        *,
        exhaustive: bool = False,
        own_objective: bool = True,
    ) -> None:
        self._layouts, self._solver, self._judge = layouts, solver, judge
        self._exhaustive, self._own_objective = exhaustive, own_objective
        self._last: Ints | None = None
        self._tightened = False

    def solve(self, run: Run) -> None:
        set_aside = False
        while not run.should_stop():
            # The last solution is a fuller start than its plan alone.
            if run.plan is None or self._last is None or (self._last != run.plan).any():
                self._layouts.start_from(run.plan)
            self._last, self._tightened = None, False
            expected, nodes = self._magnitude(run), run.iterations
            answer = solve_mip(
                self._layouts.model,
                run,
                self._solver,
                magnitude=expected,
                on_solution=lambda: self._take(run),
            )
            run.count(run.iterations == nodes and answer.finished)
            magnitude = self._magnitude(run)
            if magnitude and (magnitude * RESCALE_RATIO < (expected or self._largest_cost())):
                continue
            if set_aside:
                answer = answer._replace(bound=min(answer.bound, run.cost))
            report_bound(run, answer, magnitude or 0.0)
            if not answer.finished or run.proven or answer.bound > run.cost:
                return
            if not self._tightened:
                if not self._exhaustive or self._last is None:
                    return
                self._layouts.exclude(self._last)
                set_aside = True

    def _take(self, run: Run) -> None:
        layouts = self._layouts
        self._last = plan = layouts.plan()
        with located("the model's solution is no layout"):  # One of its own constraints was taken out.
            for layout in plan:
                layouts.instance.space.check(layout)
        if price(layouts.instance, plan).faults:  # It breaks a limit by less than the solver's tolerance.
            layouts.exclude(plan)
            self._tightened = True
            return
        undervalued = layouts.settle_ties(plan)
        self._tightened |= layouts.touch(plan) | undervalued
        if self._exhaustive or not undervalued:
            run.offer(self._judge(plan), plan)

    def _magnitude(self, run: Run) -> float | None:
        """The size of the terms that make up the best objective so far."""
        if run.plan is None:
            return None
        if not self._own_objective:
            return max(abs(run.cost), 1e-6 * self._largest_cost())
        return (
            max(abs(run.cost), _size_of_terms(self._layouts.instance, run.plan))
            or 1e-6 * self._largest_cost()
        )

    def _largest_cost(self) -> float:
        return largest_coefficient(self._layouts.model)


def _size_of_terms(instance: Instance, plan: Ints) -> float:
    objective = instance.objective
    if objective.kind == "regret" and not objective.absolute:
        return 1.0
    priced = price(instance, plan)
    share = objective.p[1] - objective.p[0] if objective.kind == "range" else 1.0
    return (
        share * abs(priced.mean)
        if objective.kind == "regret"
        else 1e-3 * share * (abs(priced.mean) + priced.sd)
    )
