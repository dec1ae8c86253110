"""The handling cost of one layout over some periods, in plain NumPy."""

from dataclasses import dataclass, field

import numpy as np

from .arrays import Floats, Ints
from .instance import Instance
from .streams import Streams
from .volumes import Moments, Outcomes


@dataclass(frozen=True, eq=False)
class StageCosts:
    """Costs before growth. Demand given by moments has one outcome: the mean."""

    handling: Floats  # (groups, outcomes, periods); infinite where no device serves
    variance: Floats | None = None  # (groups, periods), for moments
    total_variance: Floats | None = None  # (periods,) of all groups together
    extras: dict[str, Floats] = field(
        default_factory=dict
    )  # "shortfall", "empty_travel": (outcomes, periods)
    faults: tuple[str, ...] = ()


def stage_costs(instance: Instance, layout: Ints, periods: range) -> StageCosts:
    demand = instance.demand.span(periods.start, periods.stop)
    if instance.routing is not None:
        from .second_stage import routed_costs

        return routed_costs(instance, layout, demand)
    return fixed_flow_costs(instance, instance.streams, layout, demand)


def fixed_flow_costs(
    instance: Instance, streams: Streams, layout: Ints, demand: Moments | Outcomes
) -> StageCosts:
    """For streams whose lanes join machines."""
    space = instance.space
    in_group = instance.group_of(streams.origin, streams.destination) == np.arange(instance.groups)[:, None]
    if isinstance(demand, Moments):
        distances = space.distances(layout, streams.origin, streams.destination)
        mean = streams.lengths(distances * in_group) @ demand.mean.T
        if demand.certain:
            return StageCosts(mean[:, None], np.zeros_like(mean), np.zeros(mean.shape[1]))
        parts = distances * np.vstack([in_group, np.ones(streams.lanes)] if instance.groups > 1 else in_group)
        variance = np.array([demand.cost_variance(streams, parts, t) for t in range(len(demand.mean))]).T
        return StageCosts(mean[:, None], variance[: instance.groups], variance[-1])

    handling = np.zeros((instance.groups, *demand.volumes.shape[:2]))
    faults: list[str] = []
    for geometry in sorted(set(demand.geometry.tolist())):
        distances = space.distances(layout, streams.origin, streams.destination, geometry)
        outcomes = np.flatnonzero(demand.geometry == geometry)
        volumes = demand.volumes if len(outcomes) == len(demand.geometry) else demand.volumes[outcomes]
        if instance.tariff is None:
            handling[:, outcomes] = np.moveaxis(volumes @ streams.lengths(distances * in_group).T, -1, 0)
            continue
        trips = streams.lane_trips(volumes)
        costs = instance.tariff.costs(trips, streams.lane_weights(volumes), distances)
        handling[:, outcomes] = [costs[..., lanes].sum(axis=-1) for lanes in in_group]
        for lane in np.flatnonzero(np.isinf(costs).any(axis=(0, 1))):
            origin, destination = space.names[streams.origin[lane]], space.names[streams.destination[lane]]
            faults.append(
                f"No device carries {trips[..., lane].max():g} trips from {origin!r} to {destination!r}"
                f" over a distance of {distances[lane]:g}."
            )
    return StageCosts(handling, faults=tuple(faults))


def mean_trips(instance: Instance, layout: Ints, periods: range) -> Floats:
    """(machines, machines): the expected trips in an average one of these periods."""
    demand = instance.demand.span(periods.start, periods.stop)
    if instance.routing is not None:
        from .second_stage import routed_trips

        return routed_trips(instance, layout, demand)
    return instance.streams.matrix(instance.streams.lane_trips(demand.mean.mean(axis=0)), instance.space.size)
