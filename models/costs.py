"""Each outcome's cost, as coefficients on the floors' distances, sites and moves."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problems.arrays import Bools, Floats, Ints
from ..problems.instance import Instance
from ..problems.volumes import Outcomes
from .answers import power_of_two
from .floor import FloorBlock
from .risk import Costs
from .sheet import Term

Column = tuple[Term, Floats]  # A term, and its coefficient in each outcome.


@dataclass(frozen=True, eq=False)
class Tie:
    """A lane that could take a cheaper device by standing exactly at a limit of distance."""

    stage: int
    floor: FloorBlock
    pair: tuple[Ints, Ints]
    geometry: int
    limits: list[float]
    chosen: list[Any]

    def settle(self, plan: Ints) -> bool:
        """If the variables have this plan's lane in the wrong band, forbid that and return True."""
        layout, floor = plan[self.stage], self.floor
        distance = floor.space.distances(layout, *self.pair, self.geometry)[0]
        right = self.chosen[int(np.searchsorted(self.limits, distance))]
        if right.value > 0.5:
            return False
        floor.sheet.require("tie", right >= 1 - floor.differs(layout))
        return True


def outcomes_of(instance: Instance) -> tuple[Floats, Floats, Ints]:
    """Probabilities, volumes and geometries. Demand given by moments has one outcome: the mean."""
    demand = instance.demand
    if isinstance(demand, Outcomes):
        return demand.probability, demand.volumes, demand.geometry
    return np.ones(1), demand.mean[None], np.zeros(1, dtype=np.int64)


def gathered(columns: list[Column], outcomes: int) -> Costs:
    """One column for each term: both directions of a pair often share theirs."""
    merged: dict[int, Column] = {}
    for term, coefficients in columns:
        if id(term) in merged:
            coefficients = coefficients + merged[id(term)][1]
        merged[id(term)] = term, coefficients
    table = np.array([coefficients for _, coefficients in merged.values()]).reshape(-1, outcomes).T
    return Costs([term for term, _ in merged.values()], table)


def mean_handling(instance: Instance, floors: list[FloorBlock], lanes: Bools) -> Iterator[Any]:
    """The parts of the expected handling cost, without a tariff."""
    probability, _, geometries = outcomes_of(instance)
    for stage, floor in enumerate(floors):
        volumes = _stage_volumes(instance, stage)
        for geometry in instance.geometries:
            weights = (
                instance.streams.lane_weights((probability * (geometries == geometry)) @ volumes) * lanes
            )
            yield floor.handling(instance.streams.matrix(weights, instance.space.size), geometry)


def handling_columns(instance: Instance, floors: list[FloorBlock], lanes: Bools) -> Iterator[Column]:
    """Without a tariff."""
    streams, geometries = instance.streams, outcomes_of(instance)[2]
    for stage, floor in enumerate(floors):
        weights = streams.lane_weights(_stage_volumes(instance, stage)) * floor.unit
        for geometry in instance.geometries:
            for lane in np.flatnonzero(lanes).tolist():
                coefficients = weights[:, lane] * (geometries == geometry)
                if coefficients.any():
                    yield _lane_column(instance, floor, lane, geometry, coefficients)


def tariff_columns(
    instance: Instance, floors: list[FloorBlock], lanes: Bools, ties: list[Tie]
) -> Iterator[Column]:
    """A lane's trips are known in each outcome, so its rate depends only on the band of its distance."""
    tariff, streams = instance.tariff, instance.streams
    assert tariff is not None
    _, volumes, geometries = outcomes_of(instance)
    limits = np.unique([*tariff.max_distance, np.inf])
    trips, weights = streams.lane_trips(volumes), streams.lane_weights(volumes)
    for stage, floor in enumerate(floors):
        periods = list(instance.periods_of(stage))
        for geometry in instance.geometries:
            for lane in range(streams.lanes):
                lane_trips = trips[:, periods, lane, None] * (geometries == geometry)[:, None, None]
                device = tariff.device(lane_trips, limits)  # (outcomes, periods, bands)
                served = ~((lane_trips > 0) & (device < 0)).any(axis=(0, 1))
                rates = tariff.rate[device] * (lane_trips > 0) * served * lanes[lane] * floor.unit
                rates *= 1.0 if tariff.per_lane else weights[:, periods, lane, None]
                rates = np.einsum("stb,t->sb", rates, instance.growth[periods])
                pair = int(streams.origin[lane]), int(streams.destination[lane])
                # A device that serves a band serves all shorter ones, so the served bands come first.
                count = int(served.sum())
                if count == 0:
                    floor.sheet.require("no_device", False)
                    continue
                if count < len(limits):
                    floor.keep_apart(*pair, 0.0, float(limits[count - 1]), geometry)
                last = [k for k in range(count) if k == count - 1 or (rates[:, k] != rates[:, k + 1]).any()]
                if len(last) > 1:
                    ends = [*limits[last[:-1]].tolist(), np.inf]
                    bands = floor.bands(*pair, ends, geometry)
                    yield from zip(bands.parts, rates[:, last].T, strict=True)
                    if bands.ties and (np.diff(rates[:, last]) < 0).any():
                        ends_of_lane = streams.origin[[lane]], streams.destination[[lane]]
                        ties.append(Tie(stage, floor, ends_of_lane, geometry, ends, bands.chosen))
                elif rates[:, 0].any():
                    yield _lane_column(instance, floor, lane, geometry, rates[:, 0])


def other_columns(instance: Instance, floors: list[FloorBlock]) -> Iterator[Column]:
    """The costs of sites and moves."""
    geometries = outcomes_of(instance)[2]
    for stage, floor in enumerate(floors):
        sites = floor.site_cost()
        unit = power_of_two(max(-sites.low, sites.high))
        scaled = Term(sites.expr / unit, sites.low / unit, sites.high / unit)
        yield scaled, np.full(len(geometries), unit * instance.stage_growth[stage])
        before = floors[stage - 1] if stage else instance.current
        for machine in np.flatnonzero(instance.move_cost).tolist() if before is not None else ():
            for geometry in instance.geometries:
                cost = instance.move_cost[machine] * instance.growth[stage] * (geometries == geometry)
                yield Term(floor.moved(machine, before, geometry), 0.0, 1.0), cost


def _lane_column(instance: Instance, floor: FloorBlock, lane: int, geometry: int, weights: Floats) -> Column:
    pair = int(instance.streams.origin[lane]), int(instance.streams.destination[lane])
    if (weights < 0).any():  # A sampled flow below zero would gain from a longer way.
        floor.make_exact(*pair)
    return floor.distance(*pair, geometry), weights


def _stage_volumes(instance: Instance, stage: int) -> Floats:
    """(outcomes, streams), with growth."""
    periods = instance.periods_of(stage)
    span = slice(periods.start, periods.stop)
    return np.asarray(np.einsum("stk,t->sk", outcomes_of(instance)[1][:, span], instance.growth[span]))
