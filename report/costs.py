"""Where a plan's cost comes from, and how it is distributed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..problems.arrays import TOLERANCE, Floats, Ints
from ..problems.errors import located
from ..problems.evaluation import price
from ..problems.handling import mean_trips
from ..problems.instance import Instance
from ..problems.layouts import encode_plan
from ..problems.limits import MAX_NUMBERS
from ..problems.problem import Problem, instance_of, law_of
from ..problems.result import Result
from ..problems.risk import NORMAL
from ..problems.volumes import Moments, Outcomes, certain_outcome
from .floor_plan import plan_of
from .parts import Table
from .summary import problem_of

CURRENT = "Current layout"


@dataclass(frozen=True, eq=False)
class Spread:
    """The distribution of a plan's total cost: normal, or else ascending ``costs`` with their chances."""

    mean: float
    sd: float
    costs: Floats | None = None
    probability: Floats | None = None

    def percentiles(self, levels: Floats) -> Floats:
        if self.costs is None or self.probability is None:
            return self.mean + self.sd * np.array([NORMAL.inv_cdf(p) for p in levels])
        reached = np.searchsorted(np.cumsum(self.probability), levels * (1 - TOLERANCE))
        return self.costs[np.minimum(reached, len(self.costs) - 1)]


def own_title(result: Result) -> str:
    if problem_of(result).current is not None and not result.moves:
        return CURRENT
    return "This layout" if result.method == "evaluate" else "Proposed layout"


def spreads(result: Result, rivals: Mapping[str, Any] | None = None) -> list[tuple[str, Spread]]:
    """The result's, the current layout's and each rival's."""
    problem = problem_of(result)
    today = [(CURRENT, problem.current)] if problem.current is not None and result.moves else []
    return spreads_of(problem, [(own_title(result), result), *today, *(rivals or {}).items()])


def spreads_of(problem: Problem, plans: Sequence[tuple[str, Any]]) -> list[tuple[str, Spread]]:
    """Of the named layouts or plans that have a cost, on the same demand. Waiting is left out."""
    instance, found = _with_whole_law(problem), []
    for name, plan in plans:
        with located(f"rival {name!r}"):
            codes = encode_plan(instance.space, instance.periods, plan)
        found.append((str(name), _spread(replace(instance, relayout=len(codes) > 1), codes)))
    return [(name, spread) for name, spread in found if np.isfinite(spread.mean)]


def _with_whole_law(problem: Problem) -> Instance:
    """Expected cost is solved on moments alone; its distribution needs outcomes unless demand is normal."""
    instance, law = instance_of(problem).expected(), law_of(problem)
    if isinstance(instance.demand, Outcomes) or law.is_normal:
        return instance
    count = max(1, min(max(2000, problem.demand.samples), MAX_NUMBERS // 20 // max(1, law.given.mean.size)))
    demand = law.outcomes(count) or law.draw(count, np.random.default_rng(problem.demand.seed))
    return replace(instance, demand=demand)


def _spread(instance: Instance, plan: Ints) -> Spread:
    priced = price(instance, plan)
    if priced.outcomes is None or isinstance(instance.demand, Moments):
        return Spread(priced.mean, priced.sd)
    order = np.argsort(priced.outcomes)
    return Spread(priced.mean, priced.sd, priced.outcomes[order], instance.demand.probability[order])


def is_uncertain(found: list[tuple[str, Spread]]) -> bool:
    return any(spread.sd > TOLERANCE * abs(spread.mean) for _, spread in found)


def handling_costs(instance: Instance, plan: Ints) -> tuple[Floats, Floats]:
    """The expected handling cost over the horizon, by lane and by stream. Flows must not be routed."""
    streams, tariff = instance.streams, instance.tariff
    demand = (
        instance.demand if isinstance(instance.demand, Outcomes) else certain_outcome(instance.demand.mean)
    )
    by_lane, by_stream = np.zeros(streams.lanes), np.zeros(streams.count)
    for stage, layout in enumerate(instance.stretched(plan)):
        periods = instance.periods_of(stage)
        for geometry in instance.geometries:
            distances = instance.space.distances(layout, streams.origin, streams.destination, geometry)
            outcomes = demand.geometry == geometry
            volumes = demand.span(periods.start, periods.stop).volumes[outcomes]
            weight = np.outer(demand.probability[outcomes], instance.growth[periods])
            if tariff is None:
                volume = np.tensordot(weight, volumes, 2)
                by_lane += streams.lane_weights(volume) * distances
                by_stream += volume * streams.lengths(distances)
                continue
            trips = streams.lane_trips(volumes)
            by_lane += np.tensordot(weight, tariff.costs(trips, streams.lane_weights(volumes), distances), 2)
            rates = tariff.rate[tariff.device(trips, distances)]
            by_stream += np.tensordot(weight, volumes * streams.lengths(rates * distances), 2)
    return by_lane, by_stream


def lanes_table(result: Result) -> Table | None:
    """Lanes, the costliest first. Where jobs choose among copies, lanes are ranked by their travel."""
    instance, plan = instance_of(problem_of(result)), plan_of(result)
    space, streams = instance.space, instance.streams
    stages = list(enumerate(instance.stretched(plan)))
    trips, travel = np.zeros((2, len(space.departments), len(space.departments)))
    for stage, layout in stages:
        matrix = mean_trips(instance, layout, instance.periods_of(stage)) / len(stages)
        first, second = np.nonzero(matrix)
        ends, amounts = (space.owner[first], space.owner[second]), matrix[first, second]
        np.add.at(trips, ends, amounts)
        np.add.at(travel, ends, amounts * _mean_distances(instance, layout, first, second))
    routed = instance.routing is not None
    amount = travel if routed else streams.matrix(handling_costs(instance, plan)[0], space.size)
    if not 0 < (total := amount.sum()) < np.inf:
        return None
    rows = [
        [space.departments[i], space.departments[j], trips[i, j], travel[i, j] / trips[i, j], amount[i, j]]
        for i, j in np.argwhere((amount > 0) & (trips > 0))
    ]
    rows.sort(key=lambda row: -row[4])
    return Table(
        "Lanes with the most travel" if routed else "Costliest lanes",
        ("From", "To", "Trips", "Distance", "Travel" if routed else "Cost", "Share"),
        [[*row, row[4] / total] for row in rows],
        "Trips and travel are per period."
        if routed
        else "Trips are per period; costs are expected handling costs.",
        shares=["Share"],
    )


def _mean_distances(instance: Instance, layout: Ints, first: Ints, second: Ints) -> Floats:
    demand = instance.demand
    chances = np.bincount(demand.geometry, demand.probability) if isinstance(demand, Outcomes) else np.ones(1)
    return np.sum(
        [chances[g] * instance.space.distances(layout, first, second, g) for g in instance.geometries], axis=0
    )


def trips_by_distance(instance: Instance, layout: Ints, periods: range) -> tuple[Floats, Floats]:
    """Each used lane's distance, and its trips in an average one of these periods."""
    trips = mean_trips(instance, layout, periods)
    first, second = np.nonzero(trips > 0)
    return _mean_distances(instance, layout, first, second), trips[first, second]


def products_table(result: Result) -> Table | None:
    """Products, the costliest first; None where the cost cannot be split among them."""
    problem = problem_of(result)
    instance = instance_of(problem)
    if not problem.products or instance.routing is not None or (instance.tariff and instance.tariff.per_lane):
        return None
    by_lane, costs = handling_costs(instance, plan_of(result))
    if not 0 < by_lane.sum() < np.inf:
        return None
    header, columns = ["Product", "Cost", "Share"], [costs, costs / costs.sum()]
    if instance.current is not None and result.moves and result.current_objective is not None:
        header.insert(1, "Cost today")
        columns.insert(0, handling_costs(instance, instance.current)[1])
    order = np.argsort(-costs[: len(problem.products)], kind="stable")
    rows = [[problem.products[k].name, *(column[k] for column in columns)] for k in order]
    return Table("Costliest products", header, rows, "Expected handling costs.", shares=["Share"])
