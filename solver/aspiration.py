"""Chan and Malmborg's aspiration levels: layouts that rank well among random ones in every scenario."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..heuristics.sampling import WALK, out_of_time
from ..heuristics.sampling_costs import OutcomePricer, entry_costs, no_less_than
from ..problems import values
from ..problems.arrays import Floats, Ints, at_most
from ..problems.errors import InputError, unknown
from ..problems.instance import Instance
from ..problems.layouts import decode
from ..problems.problem import Problem, instance_of, law_of
from ..problems.risk import of_outcomes
from ..problems.run import Run
from ..problems.settings import Objective
from ..problems.volumes import Moments, Outcomes
from .auto import auto, search
from .pricing import offer

SCENARIO_LEVEL = 0.98
MOST_LISTED = 100
MOST_SEARCHED_SCENARIOS = 12


@dataclass(frozen=True)
class AspirationParameters:
    """A layout meets a level if at least that share of the sampled layouts cost no less."""

    level: float = 0.995  # For the expected cost.
    scenario_levels: Any = SCENARIO_LEVEL  # One for all, a list in order, or a table by name.
    samples: int = 10_000
    candidates: str = "sampling"  # With "search", optimised layouts join the sampled ones.

    def __post_init__(self) -> None:
        by_name = values.is_table(self.scenario_levels)
        check: Any = values.table_of(values.share) if by_name else values.one_or_list(values.share)
        vars(self).update(
            level=values.share(self.level, "level"),
            scenario_levels=check(self.scenario_levels, "scenario_levels"),
            samples=values.count(self.samples, "samples"),
            candidates=values.one_of("sampling", "search")(self.candidates, "candidates"),
        )

    def levels(self, names: tuple[str, ...]) -> Floats:
        """The overall level, then each scenario's."""
        given = self.scenario_levels
        if isinstance(given, Mapping):
            for name in given:
                if name not in names:
                    raise InputError(f"scenario_levels: {unknown('scenario', name, names)}")
            given = [given.get(name, SCENARIO_LEVEL) for name in names]
        elif not isinstance(given, tuple):
            given = [given] * len(names)
        elif len(given) != len(names):
            raise InputError(
                f"scenario_levels has {len(given)} values, but there are {len(names)} scenarios."
            )
        return np.array([self.level, *given])


def why_not(instance: Instance) -> str | None:
    return "it finds one layout, not a relayout plan" if instance.stages > 1 else None


def with_scenarios(problem: Problem) -> Instance:
    """Expected cost needs only the means of demand levels, but aspiration needs their combinations."""
    instance = instance_of(problem)
    outcomes = law_of(problem).outcomes(problem.demand.samples)
    if isinstance(instance.demand, Outcomes) or outcomes is None or outcomes.certain:
        return instance
    return replace(instance, demand=outcomes)


def aspiration(instance: Instance, run: Run, parameters: AspirationParameters) -> None:
    """Offer the best layout that meets the levels, or else the one that meets the highest single level."""
    pricer = OutcomePricer(instance)
    names = () if pricer.outcomes.certain else pricer.outcomes.names
    levels, searching = parameters.levels(names), parameters.candidates == "search"
    if isinstance(instance.demand, Moments) and not instance.demand.certain:
        run.warn("Demand has no short list of scenarios, so only the overall level applies.")
    count = parameters.samples
    if run.iteration_limit is not None:
        count = min(count, max(1, run.iteration_limit // (1 + searching)))
    extra = [] if run.plan is None else [run.plan[0]]
    (layouts, basis), costs = pricer.sample(count, run.side(0.4 if searching else 0.7), (extra or [None])[0])
    if not len(layouts):  # Random walks need a feasible layout to start from.
        side = run.side(0.5)
        side.target = np.inf
        auto(instance, side)
        if side.plan is None:
            run.raise_bound(side.bound if side.proven else -np.inf)
            return
        extra.append(side.plan[0])
        (layouts, basis), costs = pricer.sample(count, run.side(0.5), side.plan[0])
    if not len(layouts):
        run.warn("No feasible layout could be drawn at random, so the levels were not checked.")
        offer(instance, run, extra[-1])
        return
    run.count(len(layouts))
    sample = np.sort(costs[: len(levels)], axis=1)
    if searching:
        extra += _searched(instance, pricer.instance, sample, levels, run.side(0.9))
    if extra:
        layouts = np.concatenate([extra, layouts])
        costs = np.hstack([pricer.with_overall(pricer.costs(np.array(extra))), costs])
    beaten = [np.searchsorted(row, no_less_than(own)) for row, own in zip(sample, costs, strict=False)]
    ranks = 1 - np.array(beaten) / sample.shape[1]
    meeting = np.flatnonzero(at_most(levels[:, None], ranks).all(axis=0))
    lowest = ranks.min(axis=0)
    chosen = meeting if len(meeting) else np.flatnonzero(lowest == lowest.max())
    chosen = _in_order(instance, pricer.outcomes, layouts, costs, chosen)
    for member in chosen[:MOST_LISTED]:
        offer(instance, run, layouts[member])
        if out_of_time(run):
            break
    run.details["aspiration"] = {
        "level": float(levels[0]),
        "scenarios": list(names),
        "scenario_levels": levels[1:].tolist(),
        "samples": sample.shape[1],
        "basis": basis,
        "met": len(chosen) if len(meeting) else 0,
        "highest_level": float(lowest.max()),
        "layouts": [_record(instance, layouts[k], costs[0, k], ranks[:, k]) for k in chosen[:MOST_LISTED]]
        if len(meeting)
        else [],
    }
    if basis == WALK:
        run.warn(
            "Few random layouts are feasible, so the sample comes from random walks, which may miss some."
        )
    if not len(meeting):
        remedy = "" if searching else " Lower the levels, or try the option candidates=search."
        run.warn(
            f"No candidate meets the levels. The highest level met in all scenarios and overall is"
            f" {lowest.max():.6g}.{remedy}"
        )
    if run.plan is not None and not (layouts[chosen] == run.plan[0]).all(axis=1).any():
        run.warn("The result is a layout known beforehand: it has a better objective, but misses the levels.")


def _searched(instance: Instance, plain: Instance, sample: Floats, levels: Floats, run: Run) -> list[Ints]:
    """The best layouts for the objective, for the largest excess over a level's cost, and for scenarios."""
    aims = [instance]
    if len(levels) > 1:
        place = np.minimum(np.floor((1 - levels[1:]) * sample.shape[1] + 1e-6), sample.shape[1] - 1)
        limits = sample[np.arange(1, len(levels)), place.astype(np.int64)]
        aims.append(replace(plain, objective=Objective("regret", absolute=True), references=limits[None]))
        hardest = np.argsort(-levels[1:], kind="stable")[:MOST_SEARCHED_SCENARIOS]
        aims += [replace(plain.outcome(k), rules=plain.rules) for k in hardest.tolist()]
    found = []
    for number, aim in enumerate(aims):
        if number and out_of_time(run):
            break
        side = run.side(max(0.3 * (number < 2), 1 / (len(aims) - number)))
        (search if aim.objective.kind == "regret" and number else auto)(aim, side)
        run.count(side.iterations)
        if side.plan is not None and offer(plain, Run(), side.plan) < np.inf:
            found.append(side.plan[0])
    return found


def _in_order(instance: Instance, outcomes: Outcomes, layouts: Ints, costs: Floats, chosen: Ints) -> Ints:
    """The distinct ones among the chosen layouts, best first."""
    kinds = instance.space.owner * (int(layouts.max()) + 1)
    chosen = chosen[np.sort(np.unique(np.sort(layouts[chosen] + kinds), axis=0, return_index=True)[1])]
    totals = costs[1:, chosen].T + entry_costs(instance, layouts[chosen], outcomes.geometry)
    exact = isinstance(instance.demand, Outcomes) and instance.groups == 1
    objective = instance.objective if exact else Objective()
    scores = of_outcomes(objective, totals, outcomes.probability, instance.references)
    return chosen[np.argsort(scores, kind="stable")]


def _record(instance: Instance, layout: Ints, cost: float, ranks: Floats) -> dict[str, Any]:
    sites = decode(instance.space, layout).items()
    return {
        "layout": {name: site if isinstance(site, str) else list(site) for name, site in sites},
        "cost": float(cost),
        "rank": float(ranks[0]),
        "scenario_ranks": ranks[1:].tolist(),
    }
