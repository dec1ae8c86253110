"""Find each outcome's own best cost, against which regret is measured."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..problems.arrays import TOLERANCE, Floats, Ints
from ..problems.errors import InputError
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.settings import Objective
from ..problems.volumes import Outcomes
from .pricing import full_price, offer

# Under an iteration limit each outcome gets this many at least, however many outcomes there are.
LEAST_ITERATIONS = 5_000
MOST_STARTS = 8


class References:
    """``instance`` has the references where the objective is regret, and is otherwise the one given."""

    def __init__(
        self,
        instance: Instance,
        run: Run,
        solve: Callable[[Instance, Run], bool],
        share: float,
        shares_plans: bool,
    ) -> None:
        self.instance, self.proven = instance, True
        self.plans: list[Ints] = []  # A few of the outcomes' own optima: good starts.
        self._solve, self._shares_plans, self._objective = solve, shares_plans, instance.objective
        if instance.objective.kind == "regret" and (best := self._optima(run, run.side(share))) is not None:
            self._adopt(best)
            if not self.proven:
                run.warn("Not every scenario's own optimum is proven, so the true regret may be larger.")
                for plan in self.plans:
                    self._improve_by(plan)

    @property
    def missing(self) -> bool:
        """Whether regret cannot be measured, because no layout was found for one of the outcomes."""
        return self.instance.objective != self._objective

    def _optima(self, run: Run, budget: Run) -> Floats | None:
        """The best cost for each group and outcome. None where an outcome has no layout."""
        instance, demand = self.instance, self.instance.demand
        assert isinstance(demand, Outcomes)
        self._names = demand.names
        best = np.full((instance.groups, len(demand.names)), math.inf)
        limit = run.iteration_limit
        iterations = None if limit is None else max(LEAST_ITERATIONS, limit // best.size)
        previous, known = None, dict[bytes, float]()
        for done, (group, outcome) in enumerate(np.ndindex(best.shape)):
            twin = np.array([group, demand.geometry[outcome]]).tobytes() + demand.volumes[outcome].tobytes()
            if twin not in known:
                one = instance.outcome(outcome)
                if instance.groups > 1:
                    one = replace(one, objective=Objective(by_cell=True), only_group=group)
                # The first outcome has no start from the one before, so it gets more.
                side = budget.side(max(1 / (best.size - done), 0.1 * (done == 0)), iterations=iterations)
                if self._shares_plans:
                    offer(one, side, previous)
                    offer(one, side, run.start)
                out_of_time = side.plan is not None and iterations is None and budget.should_stop()
                self.proven &= not out_of_time and self._solve(one, side)
                if side.plan is None:  # No layout serves this outcome, so none serves them all.
                    run.raise_bound(side.bound if side.proven else -math.inf)
                    self.instance, self.proven = instance.expected(), side.proven
                    return None
                known[twin], previous = side.cost, side.plan
                if self._shares_plans and len(self.plans) < MOST_STARTS:
                    self.plans.append(side.plan)
            best[group, outcome] = known[twin]
        return best

    def settled(self, run: Run) -> Instance:
        """The instance, after the run's plan has had its chance to beat an unproven reference."""
        if not self.proven and run.plan is not None and self._shares_plans:
            self._improve_by(run.plan)
        return self.instance

    def _improve_by(self, plan: Ints) -> None:
        if self.instance.references is not None:
            priced = full_price(self.instance, plan)
            if not priced.faults and priced.by_group is not None:
                self._adopt(np.minimum(self.instance.references, priced.by_group))

    def _adopt(self, best: Floats) -> None:
        if not self.instance.objective.absolute:
            for group, outcome in np.argwhere(best <= TOLERANCE * np.abs(best).max())[:1]:
                part = " of one cell, or between the cells," * (len(best) > 1)
                raise InputError(
                    f"the best cost{part} in scenario {self._names[outcome]!r} is {best[group, outcome]:g},"
                    " so regret cannot be a share of it; set absolute = true in [objective],"
                    " or use regret:absolute."
                )
        self.instance = replace(self.instance, references=best)
