"""What it is worth to plan for uncertain demand, and what it would be worth to know the demand."""

import json
import math
from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from ..problems.arrays import Ints, at_most
from ..problems.building import cuts_at_zero
from ..problems.errors import InfeasibleError
from ..problems.instance import Instance
from ..problems.layouts import Layout, decode
from ..problems.problem import FORMAT, Problem, instance_of, law_of
from ..problems.result import as_json
from ..problems.run import Run
from ..problems.volumes import Outcomes, certain_outcome
from ..solver.announcing import announcing_compilation
from ..solver.auto import auto
from ..solver.diagnosis import why_no_layout
from ..solver.interrupts import stopping_on_ctrl_c
from ..solver.policies import solve_plainly
from ..solver.pricing import full_price, offer
from ..solver.solve import PROOF_SECONDS, new_run


@dataclass(frozen=True, kw_only=True)
class StochasticValue:
    """Three expected costs, and their differences.

    ``stochastic_cost`` is that of the best plan, ``layouts``. ``mean_value_cost`` is that of
    ``mean_value_layouts``, the best plan for the mean demand; it is infinite if that plan fails in some
    outcome. ``perfect_information_cost`` is that of each outcome's own best plan. ``samples`` is set where
    all three refer to a sample of that size.
    """

    vss: float  # mean_value_cost − stochastic_cost
    evpi: float  # stochastic_cost − perfect_information_cost
    vss_proven: bool
    evpi_proven: bool
    stochastic_cost: float
    mean_value_cost: float
    perfect_information_cost: float
    layouts: tuple[Layout, ...] = field(hash=False, repr=False)
    mean_value_layouts: tuple[Layout, ...] = field(hash=False, repr=False)
    samples: int | None
    warnings: tuple[str, ...]
    interrupted: bool = False
    problem: Problem = field(compare=False, repr=False)

    @property
    def proven(self) -> bool:
        return self.vss_proven and self.evpi_proven

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints. An infinite cost is null."""
        stated = {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.name != "problem"}
        return {"format": FORMAT, **as_json(stated), "proven": self.proven}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)


def stochastic_value(
    problem: Problem,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
) -> StochasticValue:
    """The value of the stochastic solution (VSS), and the expected value of perfect information (EVPI).

    Both are of the expected cost, whatever the problem's objective. The limits cover all the solves
    together; without either, they get 60 s at most.
    """
    instance, demand = _with_outcomes(problem)
    unlimited = time_limit is None and iterations is None
    run = new_run(PROOF_SECONDS if unlimited else time_limit, iterations, None, seed, workers)
    if problem.horizon.policy == "rolling" and instance.relayout:
        run.warn("These values compare best plans, so the policy is taken as relayout.")
    with stopping_on_ctrl_c(run.interrupt), announcing_compilation():
        mean = certain_outcome(demand.mean, int(demand.geometry[np.argmax(demand.probability)]))
        for_mean = _solve(replace(instance, demand=mean), run, 0.15, None)
        mean_value_cost = offer(instance, Run(), for_mean.plan)
        best = _solve(instance, run, 0.5, for_mean.plan)
        if best.plan is None:
            raise InfeasibleError(why_no_layout(instance, best))
        perfect, each_proven = _with_perfect_information(instance, demand, run, best.plan)
    stochastic_cost = min(offer(instance, Run(), best.plan), mean_value_cost)
    # Equal costs may differ by rounding.
    mean_value_cost = stochastic_cost if at_most(mean_value_cost, stochastic_cost) else mean_value_cost
    perfect = stochastic_cost if at_most(stochastic_cost, perfect) else perfect
    if not (best.proven and for_mean.proven and each_proven):
        run.warn("Not every optimum is proven, so a value that rests on one may be too high or too low.")

    def named(plan: Ints | None) -> tuple[Layout, ...]:
        return () if plan is None else tuple(decode(instance.space, layout) for layout in plan)

    return StochasticValue(
        vss=mean_value_cost - stochastic_cost,
        evpi=stochastic_cost - perfect,
        vss_proven=best.proven and for_mean.proven,
        evpi_proven=best.proven and each_proven,
        stochastic_cost=stochastic_cost,
        mean_value_cost=mean_value_cost,
        perfect_information_cost=perfect,
        layouts=named(best.plan),
        mean_value_layouts=named(for_mean.plan),
        samples=len(demand.probability) if demand.sampled else None,
        warnings=(*problem.warnings, *run.warnings),
        interrupted=run.interrupt.is_set(),
        problem=problem,
    )


def _with_outcomes(problem: Problem) -> tuple[Instance, Outcomes]:
    instance, law, settings = instance_of(problem).expected(), law_of(problem), problem.demand
    demand = instance.demand
    if not isinstance(demand, Outcomes):
        rng = np.random.default_rng(settings.seed)
        demand = law.outcomes(settings.samples) or law.draw(
            settings.samples, rng, cut_at_zero=cuts_at_zero(problem)
        )
    return replace(instance, demand=demand), demand


def _solve(instance: Instance, run: Run, share: float, start: Ints | None) -> Run:
    side = run.side(share)
    offer(instance, side, start)
    solve_plainly(auto, instance, side)
    run.count(side.iterations)
    return side


def _with_perfect_information(
    instance: Instance, demand: Outcomes, run: Run, plan: Ints
) -> tuple[float, bool]:
    """The expected cost, and whether it is proven. Equal outcomes are solved once."""
    table = np.column_stack([demand.geometry, demand.volumes.reshape(len(demand.geometry), -1)])
    _, firsts, twin = np.unique(table, axis=0, return_index=True, return_inverse=True)
    with_plan = full_price(instance, plan).outcomes
    assert with_plan is not None
    costs, proven = with_plan[firsts], True
    for done, outcome in enumerate(firsts.tolist()):
        if run.should_stop():
            run.warn(
                f"Only {done:,} of {len(firsts):,} outcomes got a plan of their own within the limits, so"
                " the value of perfect information is understated. Raise the limits, or take fewer samples."
            )
            proven = False
            break
        side = _solve(instance.outcome(outcome), run, 1 / (len(firsts) - done), plan)
        costs[done] = side.cost
        proven &= side.proven
    return math.fsum(np.bincount(twin.ravel(), demand.probability) * costs), proven
