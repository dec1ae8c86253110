"""Apply a method under the horizon's policy, with all that it needs beforehand."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..problems.arrays import Ints, at_most
from ..problems.instance import Instance
from ..problems.run import Run
from .auto import auto
from .methods import Method, Work
from .pricing import offer
from .regret import References


@dataclass(frozen=True)
class Solved:
    """What a result needs beyond the run."""

    instance: Instance  # With regret's references.
    has_bound: bool = True  # Whether the run's bound holds for the problem as it was stated.
    steps_proven: bool = False  # A rolling plan has no bound, but each of its steps may be proven.
    robust: Ints | None = None  # The best single layout found, where the policy allows moves.


def as_methods_see(instance: Instance, rolling: bool) -> Instance:
    """The kind of instance that a method must serve."""
    instance = instance.span(0, 1, instance.current) if rolling else instance
    return instance if instance.mean_factor is None else instance.expected()


def apply(method: Method, work: Work, instance: Instance, run: Run, rolling: bool) -> Solved:
    references = references_for(instance, run, rolling, 0.8 if method.proves else 0.5)
    instance = references.instance
    if references.missing:
        return Solved(instance)
    robust = None
    if instance.relayout:
        side = run.side(0.2)
        side.start = None if run.start is None else run.start[:1]
        side.target = -math.inf if rolling else run.target
        solve_plainly(work if method.is_search else auto, replace(instance, relayout=False), side)
        robust = side.plan
    if rolling:
        proven = _roll(method, work, instance, run)
        if run.interrupt.is_set() and not proven:  # Periods that were not reached have no good layout yet.
            for plan in (instance.current, run.start, robust):
                offer(instance, run, plan)
        _warn_of_myopia(instance, run)
        return Solved(references.settled(run), False, proven and references.proven, robust)
    for plan in (robust, *references.plans):
        offer(instance, run, plan)
    solve_plainly(work, instance, run)
    return Solved(references.settled(run), references.proven, robust=robust)


def references_for(instance: Instance, run: Run, rolling: bool, share: float) -> References:
    def solve_one(one: Instance, side: Run) -> bool:
        if rolling:
            return _roll(Method("auto", ""), auto, one, side)
        solve_plainly(auto, one, side)
        return side.proven

    return References(instance, run, solve_one, share, shares_plans=not rolling)


def solve_plainly(work: Work, instance: Instance, run: Run) -> None:
    """Run a method from the current layout and the start, on the mean where the objective is its multiple."""
    for plan in (instance.current, run.start):
        offer(instance, run, plan)
    factor = instance.mean_factor
    if instance.objective.kind == "regret":
        run.raise_bound(0.0)
    if factor is None:
        work(instance, run)
        return
    _rescale(run, 1 / factor)
    try:
        work(instance.expected(), run)
    finally:
        _rescale(run, factor)


def _rescale(run: Run, factor: float) -> None:
    run.cost, run.bound, run.target = run.cost * factor, run.bound * factor, run.target * factor
    run.convergence[:] = [point._replace(objective=point.objective * factor) for point in run.convergence]


def _warn_of_myopia(instance: Instance, run: Run) -> None:
    for rival, plan in (("keeping the current layout", instance.current), ("the start", run.start)):
        if run.plan is not None and not at_most(run.cost, offer(instance, Run(), plan)):
            run.warn(f"The rolling plan costs more than {rival}, because each period ignores the later ones.")
            return


def _roll(method: Method, work: Work, instance: Instance, run: Run) -> bool:
    """Each period sees only its own demand and the layout before it. Returns whether all are proven."""
    layouts, path, before, proven = [], [], instance.current, True
    for period in range(instance.periods):
        side = run.side(1 / (instance.periods - period))
        side.start = None if run.start is None else run.start[period : period + 1]
        step = instance.span(period, period + 1, before)
        solved = apply(method, work, step, side, rolling=False)
        run.count(side.iterations)
        if side.plan is None:
            if side.proven:
                run.raise_bound(math.inf)
            return False
        before = side.plan[0]
        layouts.append(before)
        path += side.details.get("path", [])
        proven = proven and side.proven and solved.has_bound
    if len(path) == instance.periods:
        run.details["path"] = path
    offer(instance, run, np.array(layouts))
    return proven
