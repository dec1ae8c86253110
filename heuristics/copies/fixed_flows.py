"""Instances without routing, in which every machine keeps the flows that it has been given."""

import copy
from dataclasses import replace

import numpy as np

from ...problems.arrays import Floats, Ints
from ...problems.instance import Instance
from ...problems.limits import MAX_NUMBERS
from ...problems.second_stage import (
    Cases,
    routes_of,
    routing_of,
    routings,
    shortest_streams,
    standard,
    vehicle_calls,
)
from ...problems.spaces.space import Space
from ...problems.streams import Streams
from ...problems.volumes import Moments, Outcomes

MOST_VOLUMES = MAX_NUMBERS // 10


def equivalent(instance: Instance) -> Instance | None:
    """The instance without routing that has the same costs, where no layout changes the flows."""
    routing = routing_of(instance)
    chooses = instance.space.has_copies or (
        routing.shortfall_cost is not None and routes_of(instance).limited.any()
    )
    if chooses or routing.handling.waiting_cost:
        return None
    if not routing.handling.empty_cost:
        return replace(instance, routing=None)
    if instance.tariff is not None or instance.groups > 1 or not _holds_all_outcomes(instance):
        return None
    return held_flows(instance, instance.space.random_layout(np.random.default_rng(0)))


def held_flows(instance: Instance, layout: Ints) -> Instance:
    """With the flows of this layout, whose copies are put in standard order. Shortfall is left out.

    Empty travel becomes a flow of its own, unless a tariff would price it too.
    """
    space, routes = instance.space, routes_of(instance)
    layout = standard(space, layout)
    if isinstance(instance.demand, Moments):
        return _unrouted(replace(instance, streams=shortest_streams(instance, layout)))
    if not _holds_all_outcomes(instance):
        instance = instance.expected()
    cases = Cases.of(instance.demand)
    index, demand = _fewest_outcomes(instance, cases)
    empty_cost = routing_of(instance).handling.empty_cost * (instance.tariff is None)
    weights = np.zeros((index.shape[0], space.size, space.size))
    trips = np.zeros((space.size, space.size))
    for some, routed in routings(instance, layout, cases):
        weights[:, routes.origin, routes.destination] += index[:, some] @ routed.weights()
        trips[routes.origin, routes.destination] += index[:, some].sum(axis=0) @ routed.trips()
        if empty_cost:
            freed, called = vehicle_calls(instance, routed.trips())
            for table, shares in zip(weights, index[:, some], strict=True):
                used = np.flatnonzero(shares)
                table += empty_cost * (freed[used].T * shares[used]) @ called[used]
    return with_lanes(instance, demand, weights.reshape(-1, instance.periods, *trips.shape), trips)


def with_lanes(instance: Instance, demand: Outcomes, weights: Floats, trips: Floats) -> Instance:
    """A stream for each lane, whose volume is its (outcomes, periods, machines, machines) weight.

    ``trips`` is the sum over those outcomes and periods.
    """
    total = weights.sum(axis=(0, 1))
    origin, destination = np.nonzero(total)
    lanes = np.arange(len(origin))
    per_unit = trips[origin, destination] / total[origin, destination]
    streams = Streams.of_steps((), len(lanes), (lanes, origin, destination), per_unit, np.ones(len(lanes)))
    volumes = np.ascontiguousarray(weights[..., origin, destination])
    return _unrouted(replace(instance, streams=streams, demand=replace(demand, volumes=volumes)))


def _holds_all_outcomes(instance: Instance) -> bool:
    outcomes = len(instance.demand.probability) if isinstance(instance.demand, Outcomes) else 1
    by_mean = instance.objective.kind == "expected"
    return by_mean or outcomes * instance.periods * max(instance.space.size**2, outcomes) <= MOST_VOLUMES


def _fewest_outcomes(instance: Instance, cases: Cases) -> tuple[Floats, Outcomes]:
    """Outcomes to stand for the instance's, and the (outcomes · periods, cases) mix that each period is."""
    demand, periods = instance.demand, instance.periods
    assert isinstance(demand, Outcomes)
    outcome, share = np.arange(len(demand.probability)), np.ones(len(demand.probability))
    if instance.objective.kind == "expected" and (instance.tariff is None or len(outcome) > 200):
        geometry, outcome = np.unique(demand.geometry, return_inverse=True)
        chance = np.bincount(outcome, demand.probability).astype(np.float64)
        share = demand.probability / np.where(chance > 0, chance, 1.0)[outcome]
        demand = Outcomes(chance, demand.volumes, geometry, ("the mean",) * len(chance))
    mix = np.zeros((len(demand.probability), periods, len(cases.volumes)))
    np.add.at(mix, (outcome[:, None], np.arange(periods), cases.index), share[:, None])
    return mix.reshape(-1, len(cases.volumes)), demand


def _unrouted(instance: Instance) -> Instance:
    return replace(instance, space=_with_distinct_copies(instance.space), routing=None)


def _with_distinct_copies(space: Space) -> Space:
    """Once flows are fixed, two copies can no longer stand in for each other."""
    if not space.has_copies:
        return space
    apart = copy.copy(space)
    apart.departments, apart.owner, apart.has_copies = space.names, np.arange(space.size), False
    return apart
