"""The second stage: once the copies stand, volumes take the cheapest ways that capacity leaves them.

Devices and empty travel then price that routing. Where several routings are equally cheap, the choice
depends only on the volumes and on the sites that each type has, never on the order of its copies.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .arrays import Floats, Ints, at_most
from .handling import StageCosts, fixed_flow_costs
from .instance import Instance
from .routing import Routing
from .second_stage_program import Program, cheapest_routing
from .second_stage_routes import Routes
from .spaces.space import Space
from .streams import Streams
from .volumes import Moments, Outcomes

NUMBERS_AT_ONCE = 1_000_000


@dataclass(frozen=True, eq=False)
class Cases:
    """The distinct pairs of geometry and volumes among all outcomes and periods. Each is routed once."""

    volumes: Floats  # (cases, streams)
    geometry: Ints  # (cases,)
    index: Ints  # (outcomes, periods) the case of each
    probability: Floats  # (outcomes,)

    @classmethod
    def of(cls, demand: Moments | Outcomes) -> "Cases":
        """Moments count as one outcome: their mean."""
        geometry: Ints
        probability: Floats
        if isinstance(demand, Moments):
            volumes, geometry, probability = demand.mean[None], np.zeros(1, dtype=np.int64), np.ones(1)
        else:
            volumes, geometry, probability = demand.volumes, demand.geometry, demand.probability
        outcomes, periods, streams = volumes.shape
        columns = np.repeat(geometry, periods), volumes.reshape(outcomes * periods, streams)
        table: Floats = np.ascontiguousarray(np.column_stack(columns), dtype=np.float64)
        rows = table.view(f"V{table.strides[0]}").ravel()
        _, first, index = np.unique(rows, return_index=True, return_inverse=True)
        return cls(
            table[first, 1:], table[first, 0].astype(np.int64), index.reshape(-1, periods), probability
        )

    def weights(self, by_period: Floats) -> Floats:
        """(cases,) for the expected sum over the periods, each with its factor."""
        weights = np.outer(self.probability, by_period).ravel()
        return np.asarray(np.bincount(self.index.ravel(), weights, len(self.volumes)), dtype=np.float64)

    @property
    def shares(self) -> Floats:
        """(cases,) for the expectation in an average period."""
        return self.weights(np.full(self.index.shape[1], 1 / self.index.shape[1]))


@dataclass(frozen=True, eq=False)
class Routed:
    """The routing of some rows of volumes: the arcs in use, which may repeat."""

    routes: Routes
    distances: Floats  # (lanes,)
    row: Ints
    arc: Ints
    units: Floats
    unmade: Floats  # (rows, streams)

    def trips(self) -> Floats:
        """(rows, lanes)."""
        return self._on_lanes(self.routes.trips)

    def weights(self) -> Floats:
        """(rows, lanes): the cost per unit of distance."""
        return self._on_lanes(self.routes.weight)

    def loads(self) -> Floats:
        """(rows, machines): the processing time."""
        routes = self.routes
        return self._sums(routes.machine[routes.head[self.arc]], routes.arc_time[self.arc], routes.machines)

    def _on_lanes(self, per_unit: Floats) -> Floats:
        routes = self.routes
        return self._sums(routes.lane[self.arc], per_unit[routes.arc_stream[self.arc]], routes.lanes + 1)[
            :, :-1
        ]

    def _sums(self, bins: Ints, per_unit: Floats, size: int) -> Floats:
        sums = np.bincount(self.row * size + bins, self.units * per_unit, len(self.unmade) * size)
        return np.asarray(sums, dtype=np.float64).reshape(len(self.unmade), size)


def routing_of(instance: Instance) -> Routing:
    assert instance.routing is not None
    return instance.routing


def routes_of(instance: Instance) -> Routes:
    return _routes(instance.space, instance.streams, routing_of(instance))


_routes = lru_cache(maxsize=4)(Routes)


def standard_order(space: Space, layout: Ints) -> Ints:
    """The order of the machines in which each type's sites ascend."""
    return np.lexsort((layout, space.owner))


def standard(space: Space, plan: Ints) -> Ints:
    """The same layout, or stack of layouts, with the copies in standard order."""
    span = int(plan.max(initial=0)) + 1
    return np.sort(plan + space.owner * span, axis=-1) - space.owner * span


def route(routes: Routes, distances: Floats, volumes: Floats, *, alone: bool = True) -> Routed:
    """Route each row of volumes. With ``alone``, not even a row's ties depend on the other rows."""
    arcs, lengths = routes.cheapest(routes.arc_lengths(distances))
    unmade = np.zeros_like(volumes)
    if routes.shortfall_cost is not None:
        unmade = volumes * (routes.limited & (lengths * routes.weight > routes.shortfall_cost))
    units = (volumes - unmade)[:, routes.stream]
    row, stop = np.nonzero(units)
    direct = Routed(routes, distances, row, arcs[stop], units[row, stop], unmade)
    if not routes.limited.any():
        return direct

    overloaded = np.asarray(~at_most(direct.loads(), routes.capacity).all(axis=1))
    kept = ~(overloaded[row] & routes.limited[routes.stream[stop]])
    parts = [(row[kept], direct.arc[kept], direct.units[kept])]
    rows = np.flatnonzero(overloaded)
    together = 1 if alone else max(1, len(rows))
    for first in range(0, len(rows), together):
        batch = rows[first : first + together]
        program = _remembered(routes, distances.tobytes(), volumes[batch].tobytes())
        parts.append((batch[program.row], program.arc, program.units))
        unmade[batch] = program.unmade
    row, arc, amounts = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Routed(routes, distances, row, arc, amounts, unmade)


@lru_cache(maxsize=512)
def _remembered(routes: Routes, distances: bytes, volumes: bytes) -> Program:
    """A search, the result and its report all ask for the same routings."""
    return cheapest_routing(
        routes, np.frombuffer(distances), np.frombuffer(volumes).reshape(-1, routes.count)
    )


def routings(
    instance: Instance, layout: Ints, cases: Cases, *, alone: bool = False
) -> Iterator[tuple[Ints, Routed]]:
    """Some cases of one geometry at a time, with their routing. The layout is in standard order."""
    routes, handling = routes_of(instance), routing_of(instance).handling
    ties_matter = bool(instance.tariff or handling.empty_cost or handling.waiting_cost or instance.groups > 1)
    chunk = max(1, NUMBERS_AT_ONCE // max(len(routes.stream), routes.lanes, routes.machines))
    for geometry in np.unique(cases.geometry).tolist():
        distances = instance.space.distances(layout, routes.origin, routes.destination, geometry)
        alike = np.flatnonzero(cases.geometry == geometry)
        for first in range(0, len(alike), chunk):
            some = alike[first : first + chunk]
            yield some, route(routes, distances, cases.volumes[some], alone=alone or ties_matter)


def routed_costs(instance: Instance, layout: Ints, demand: Moments | Outcomes) -> StageCosts:
    space, routes, routing = instance.space, routes_of(instance), routing_of(instance)
    layout = standard(space, layout)
    if isinstance(demand, Moments):
        return fixed_flow_costs(instance, shortest_streams(instance, layout), layout, demand)

    cases = Cases.of(demand)
    in_group = instance.group_of(routes.origin, routes.destination) == np.arange(instance.groups)[:, None]
    handling = np.zeros((instance.groups, len(cases.volumes)))
    unmade, empty = np.zeros((2, len(cases.volumes)))
    faults: dict[int, str] = {}
    for some, routed in routings(instance, layout, cases):
        trips, distances = routed.trips(), routed.distances
        if instance.tariff is None:
            costs = routed.weights() * distances
        else:
            costs = instance.tariff.costs(trips, routed.weights(), distances)
        handling[:, some] = [costs[:, lanes].sum(axis=1) for lanes in in_group]
        unmade[some] = routed.unmade.sum(axis=1)
        if routing.handling.empty_cost:
            between = space.distance_matrix(layout, int(cases.geometry[some[0]]))
            empty[some] = empty_travel(instance, trips, between)
        for lane in np.flatnonzero(np.isinf(costs).any(axis=0)).tolist():
            origin, destination = space.names[routes.origin[lane]], space.names[routes.destination[lane]]
            faults[lane] = (
                f"No device carries {trips[:, lane].max():g} trips from {origin!r} to {destination!r}"
                f" over a distance of {distances[lane]:g}."
            )
    extras = {}
    if routing.shortfall_cost is not None:
        extras["shortfall"] = routing.shortfall_cost * unmade[cases.index]
    if routing.handling.empty_cost:
        extras["empty_travel"] = routing.handling.empty_cost * empty[cases.index]
    return StageCosts(handling[:, cases.index], extras=extras, faults=tuple(faults.values()))


def routed_trips(instance: Instance, layout: Ints, demand: Moments | Outcomes) -> Floats:
    """(machines, machines): the expected trips in an average period."""
    routes, cases = routes_of(instance), Cases.of(demand)
    order, shares = standard_order(instance.space, layout), cases.shares
    trips = np.zeros((routes.machines, routes.machines))
    for some, routed in routings(instance, layout[order], cases):
        trips[order[routes.origin], order[routes.destination]] += shares[some] @ routed.trips()
    return trips


def shortest_streams(instance: Instance, layout: Ints) -> Streams:
    """The streams on the lanes between machines that they take where no capacity binds."""
    routes = routes_of(instance)
    distances = instance.space.distances(layout, routes.origin, routes.destination)
    arcs = routes.cheapest(routes.arc_lengths(distances))[0][routes.position > 0]
    stream, lane = routes.arc_stream[arcs], routes.lane[arcs]
    steps = stream, routes.origin[lane], routes.destination[lane]
    products = instance.streams.products
    return Streams.of_steps(products, routes.count, steps, routes.trips[stream], routes.weight[stream])


def driven_lanes(instance: Instance) -> Ints:
    """The lanes whose trips take a vehicle: all but those of a door."""
    routes, door = routes_of(instance), routing_of(instance).door[instance.space.owner]
    return np.flatnonzero(~door[routes.origin] & ~door[routes.destination])


def vehicle_calls(instance: Instance, trips: Floats) -> tuple[Floats, Floats]:
    """(rows, machines) each: the vehicles that come free at a machine, and its share of the calls."""
    routes, lanes = routes_of(instance), driven_lanes(instance)
    freed, called = np.zeros((2, routes.machines, len(trips)))
    np.add.at(freed, routes.destination[lanes], trips[:, lanes].T)
    np.add.at(called, routes.origin[lanes], trips[:, lanes].T)
    total = called.sum(axis=0)
    return freed.T, (called / np.where(total > 0, total, 1.0)).T


def empty_travel(instance: Instance, trips: Floats, between: Floats) -> Floats:
    """Fu and Kaku's Σ_i Σ_j into_i · out_j · d_ij / f, for each row of trips on the lanes."""
    freed, called = vehicle_calls(instance, trips)
    return np.asarray(((freed @ between) * called).sum(axis=1))
