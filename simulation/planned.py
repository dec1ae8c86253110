"""What the planned flows imply without any simulation: travel, and who gets more work than time."""

from dataclasses import dataclass

import numpy as np

from ..problems.arrays import TOLERANCE, Floats, Ints
from ..problems.instance import Instance
from ..problems.second_stage import Cases, driven_lanes, empty_travel, routes_of, routing_of, routings
from .jobs import visits
from .shop import processing

ASSUMED_UTILISATION = 0.8


@dataclass(frozen=True, eq=False)
class Planned:
    """For each case of one layout's periods."""

    shares: Floats
    loaded_travel: Floats
    empty_travel: Floats
    machine_time: Floats  # (cases, machines)
    vehicle_time: Floats  # Of each vehicle.
    visits: Floats

    @classmethod
    def of(cls, instance: Instance, layout: Ints, periods: range) -> "Planned":
        """The layout is in standard order."""
        cases, handling = (
            Cases.of(instance.demand.span(periods.start, periods.stop)),
            routing_of(instance).handling,
        )
        loaded, driven, empty = np.zeros((3, len(cases.volumes)))
        work, lanes = np.zeros((len(cases.volumes), instance.space.size)), driven_lanes(instance)
        for some, routed in routings(instance, layout, cases, alone=True):
            trips = routed.trips()
            loaded[some], driven[some] = trips @ routed.distances, trips[:, lanes] @ routed.distances[lanes]
            between = instance.space.distance_matrix(layout, int(cases.geometry[some[0]]))
            empty[some], work[some] = empty_travel(instance, trips, between), routed.loads()
        driving = (driven + empty) / (handling.speed * handling.vehicles)
        stops = visits(routes_of(instance), cases.volumes)
        return cls(cases.shares, loaded, empty, work * processing(instance), driving, stops)

    def overload(self, time: Floats, length: float) -> Floats:
        """The chance that this time, by case, fills the period."""
        return np.minimum(1.0, self.shares @ (time >= length * (1 - TOLERANCE)))


def assumed_period_length(instance: Instance) -> float:
    """A length at which mean demand keeps the shop busy but stable. It is the same for every layout."""
    routes, space, handling = routes_of(instance), instance.space, routing_of(instance).handling
    volume = instance.demand.mean.max(axis=0)[routes.stream]
    work = np.bincount(routes.department, volume * routes.time, len(routes.copies))[space.owner]
    between = space.distance_matrix(space.random_layout(np.random.default_rng(0)))
    trips = volume @ (routes.trips[routes.stream] * (routes.position > 0))
    driving = (
        2 * trips * between.sum() / max(1, space.size**2 - space.size) / (handling.speed * handling.vehicles)
    )
    return float(max((work * processing(instance)).max(), driving)) / ASSUMED_UTILISATION or 1.0
