"""Turn a finished run into a result. Every figure is priced again by the plain evaluator."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..problems.arrays import TOLERANCE, Ints
from ..problems.evaluation import Price
from ..problems.floors import Sites
from ..problems.handling import mean_trips
from ..problems.instance import Instance
from ..problems.layouts import decode
from ..problems.problem import Problem
from ..problems.result import Move, PeriodCost, Result, Status
from ..problems.run import Run
from ..problems.values import FrozenMap
from ..problems.volumes import Outcomes
from .diagnosis import why_no_layout
from .estimates import fresh_estimate
from .policies import Solved
from .pricing import full_price


def result_of(
    problem: Problem, instance: Instance, run: Run, method: str, solved: Solved | None = None
) -> Result:
    """Without ``solved``, the run's plan stands as it is: nothing is put in its place."""
    seconds = run.elapsed()
    if run.plan is None:
        reason = why_no_layout(instance, run)
        status = Status.INFEASIBLE if run.proven else Status.UNKNOWN
        return _with_run(Result(status=status, method=method, reason=reason), problem, run, seconds)
    plan = instance.stretched(run.plan)
    chosen_by_user = method == "aspiration" or "path" in run.details
    if solved is not None and problem.horizon.policy != "rolling" and not chosen_by_user:
        plan = _with_fewest_moves(instance, plan)
    priced = full_price(instance, plan)
    if priced.faults:
        raise AssertionError(f"method {method} gave a plan that breaks a limit: {priced.faults[0]}")
    solved = solved or Solved(instance)
    bound = _bound(instance, run, priced) if solved.has_bound else None
    result = replace(
        _described(problem, instance, run, plan, priced),
        status=Status.OPTIMAL if bound == priced.objective or solved.steps_proven else Status.FEASIBLE,
        method=method,
        bound=bound,
        robust_objective=_robust_objective(instance, solved, plan, priced),
    )
    return _with_run(result, problem, run, seconds)


def evaluation_of(problem: Problem, instance: Instance, run: Run) -> Result:
    assert run.plan is not None
    priced = full_price(instance, run.plan)
    result = _described(problem, instance, run, run.plan, priced)
    if priced.faults:
        result = replace(result, status=Status.INFEASIBLE, reason=" ".join(priced.faults[:20]))
    return _with_run(result, problem, run, run.elapsed())


def _with_run(result: Result, problem: Problem, run: Run, seconds: float) -> Result:
    return replace(
        result,
        problem=problem,
        seconds=seconds,
        iterations=run.iterations or None,
        seed=run.seed,
        warnings=(*problem.warnings, *run.warnings),
        convergence=tuple(run.convergence),
        details=FrozenMap(run.details),
        interrupted=run.interrupt.is_set(),
    )


def _described(problem: Problem, instance: Instance, run: Run, plan: Ints, priced: Price) -> Result:
    layouts = tuple(decode(instance.space, layout) for layout in plan)
    result = Result(status=Status.FEASIBLE, method="evaluate", layouts=layouts, moves=_moves(instance, plan))
    if not math.isfinite(priced.objective):
        return result
    run.details.update(_aisle_traffic(problem, instance, plan))
    if instance.routing is not None:
        from ..problems.second_stage_figures import add_routing_figures

        add_routing_figures(instance, plan, run)
    demand = instance.demand
    sampled = isinstance(demand, Outcomes) and demand.sampled
    return replace(
        result,
        objective=priced.objective,
        mean=priced.mean,
        sd=priced.sd,
        periods=tuple(
            PeriodCost(t + 1, **{name: float(costs[t]) for name, costs in priced.parts.items()})
            for t in range(instance.periods)
        ),
        current_objective=_current_objective(instance, run, plan, priced),
        samples=problem.demand.samples if sampled else None,
        estimate=fresh_estimate(problem, instance, plan, run) if sampled else None,
    )


def _bound(instance: Instance, run: Run, priced: Price) -> float | None:
    """The run's bound; the objective itself where that is proven."""
    if run.bound == -math.inf:
        return None
    # A proof is of the plan. Its price may differ from the method's by rounding, most of all near zero.
    scale = (
        1.0 if instance.objective.kind == "regret" and not instance.objective.absolute else abs(priced.mean)
    )
    rounding = 1e-6 * max(abs(priced.objective), scale) if run.proven else TOLERANCE * abs(priced.objective)
    return priced.objective if run.bound >= priced.objective - rounding else run.bound


def _with_fewest_moves(instance: Instance, plan: Ints) -> Ints:
    """Among plans of equal cost, prefer the current layout, or else the mirror image nearest to it."""
    space, current = instance.space, instance.current
    if current is None:
        return plan
    images = [
        np.array(image) for image in zip(*(space.mirror_images(layout) for layout in plan), strict=True)
    ]
    rivals = [instance.stretched(current), *images[:64]]
    rivals.sort(key=lambda rival: int(space.moved(np.vstack([current, rival[:-1]]), rival).sum()))
    objective = full_price(instance, plan).objective
    for rival in rivals[: 2 if instance.routing else 8]:
        if np.array_equal(rival, plan):
            break
        priced = full_price(instance, rival)
        if not priced.faults and priced.objective <= objective + 1e-12 * abs(objective):
            return rival
    return plan


def _current_objective(instance: Instance, run: Run, plan: Ints, priced: Price) -> float | None:
    if instance.current is None:
        return None
    if (plan == instance.current).all():
        return priced.objective
    today = full_price(instance, instance.current)
    if today.faults:
        run.warn(f"The current layout breaks a limit, so it cannot stay. {today.faults[0]}")
    return today.objective if math.isfinite(today.objective) else None


def _robust_objective(instance: Instance, solved: Solved, plan: Ints, priced: Price) -> float | None:
    if not instance.relayout:
        return None
    found = [priced.objective] if (plan == plan[0]).all() else []
    if solved.robust is not None:
        found.append(full_price(instance, solved.robust).objective)
    if instance.routing is None:
        # A layout of the plan may beat the robust search's, which would overstate what the moves are worth.
        layouts = list({layout.tobytes(): layout for layout in plan}.values())
        kept = (full_price(instance, layout) for layout in layouts[:: 1 + len(layouts) // 6])
        found += [
            price.objective for price in kept if not price.faults and price.objective >= priced.objective
        ]
    return min(found, default=None)


def _moves(instance: Instance, plan: Ints) -> tuple[Move, ...]:
    """Where lengths differ by scenario, a move's cost is its expected one."""
    space, demand, moves = instance.space, instance.demand, []
    chances = np.bincount(demand.geometry, demand.probability) if isinstance(demand, Outcomes) else np.ones(1)
    for stage, (before, after) in enumerate(zip([instance.current, *plan[:-1]], plan, strict=True)):
        if before is None:
            continue
        chance = sum(chances[g] * space.moved(before, after, g) for g in instance.geometries)
        before = _paired(space.owner, before, after) if space.has_copies else before
        for i in np.flatnonzero(chance).tolist():
            cost = float(np.asarray(chance)[i] * instance.move_cost[i] * instance.growth[stage])
            moves.append(
                Move(
                    stage + 1,
                    space.names[i],
                    space.site_name(before[i], i),
                    space.site_name(after[i], i),
                    cost,
                )
            )
    return tuple(moves)


def _paired(owner: Ints, before: Ints, after: Ints) -> Ints:
    """``before`` with each type's copies in the order that leaves most of them where they are."""
    paired = after.copy()
    for department in range(owner.max() + 1):
        copies = np.flatnonzero(owner == department)
        paired[copies[~np.isin(after[copies], before[copies])]] = np.setdiff1d(before[copies], after[copies])
    return paired


def _aisle_traffic(problem: Problem, instance: Instance, plan: Ints) -> dict[str, Any]:
    """Expected trips in an average period, along each aisle and against it."""
    floor = problem.floor
    if not isinstance(floor, Sites) or not floor.aisles:
        return {}
    from ..problems.aisles import aisle_traffic

    trips: dict[tuple[str, str], float] = {}
    for stage, layout in enumerate(plan):
        matrix = mean_trips(instance, layout, instance.periods_of(stage)) / len(plan)
        for i, j in np.argwhere(matrix):
            pair = floor.sites[layout[i]].name, floor.sites[layout[j]].name
            trips[pair] = trips.get(pair, 0.0) + matrix[i, j]
    return {
        "aisles": [
            {"from": aisle.origin, "to": aisle.destination, "trips": along, "trips_back": against}
            for aisle, (along, against) in zip(
                floor.aisles, aisle_traffic(floor, trips).tolist(), strict=True
            )
        ]
    }
