"""The network in which volumes choose among copies."""

import numpy as np

from .arrays import Bools, Floats, Ints
from .limits import MAX_NUMBERS, check_size
from .routing import Routing
from .spaces.space import Space
from .streams import Streams

# A shortfall cost this many times a unit's longest step already comes first; more would drown the distances.
DEAREST_SHORTFALL = 1e6


class Routes:
    """A node is one copy at one stop of a stream's route. An arc leads to a node from one of the stop before.

    Arcs belong to a step of a route, not to a pair of types, so a route that revisits a type cannot skip
    steps. The arcs into a first stop have the tail -1, and the lane ``lanes``, which has no length. Stops,
    nodes and arcs are sorted by stream, and a stop's arcs by head and then by tail. A cell of a from-to
    chart has two stops, which take no time.
    """

    def __init__(self, space: Space, streams: Streams, routing: Routing) -> None:
        self.count, self.machines = streams.count, space.size
        self.shortfall_cost = routing.shortfall_cost
        self.capacity: Floats = routing.capacity[space.owner]
        self.copies: Ints = np.bincount(space.owner)
        self.first_machine = _offsets(self.copies)
        self._lay_stops(space, streams)
        self.limited: Bools = np.zeros(self.count, dtype=bool)  # Whether a stream needs capacity.
        self.limited[self.stream[(self.time > 0) & np.isfinite(routing.capacity[self.department])]] = True
        self._lay_arcs()

    def _lay_stops(self, space: Space, streams: Streams) -> None:
        products, index = streams.products, {name: k for k, name in enumerate(space.departments)}
        cells = streams.lane[streams.stream >= len(products)]
        ends = np.column_stack([streams.origin[cells], streams.destination[cells]]).ravel()
        stops = np.array([len(product.route) for product in products] + [2] * len(cells), dtype=np.int64)
        self.first_stop = _offsets(stops)
        self.stream = np.repeat(np.arange(self.count), stops)
        self.position = np.arange(len(self.stream)) - self.first_stop[self.stream]
        visited = [index[name] for product in products for name in product.route]
        self.department = np.concatenate([np.array(visited, dtype=np.int64), ends])
        times = [time for p in products for time in p.times or [1.0] * len(p.route)]
        self.time: Floats = np.concatenate([times, np.zeros(len(ends))])
        self.trips: Floats = np.array([1 / p.batch for p in products] + [1.0] * len(cells))
        self.weight: Floats = np.array([p.unit_cost / p.batch for p in products] + [1.0] * len(cells))

    def _lay_arcs(self) -> None:
        width = self.copies[self.department]
        self.first_node = _offsets(width)
        self.stop = np.repeat(np.arange(len(width)), width)
        copy = np.arange(len(self.stop)) - self.first_node[self.stop]
        self.machine = self.first_machine[self.department[self.stop]] + copy
        self.is_last: Bools = self.stop == self.first_stop[self.stream[self.stop] + 1] - 1

        before = np.where(self.position > 0, np.roll(width, 1), 1)
        fan = width * before
        check_size(int(fan.sum()), MAX_NUMBERS // 10, "ways between the copies on all routes")
        self.first_arc = _offsets(fan)
        stop = np.repeat(np.arange(len(width)), fan)
        into, out_of = np.divmod(np.arange(len(stop)) - self.first_arc[stop], before[stop])
        self.head = self.first_node[stop] + into
        self.tail = np.where(self.position[stop] > 0, self.first_node[stop - 1] + out_of, -1)
        self.arc_stream, self.arc_time = self.stream[stop], self.time[stop]
        by_position = np.argsort(self.position[stop], kind="stable")
        layers = np.split(by_position, np.cumsum(np.bincount(self.position[stop]))[:-1])
        self._layers = [(_Groups(arcs, self.head[arcs]), self.tail[arcs]) for arcs in layers]
        self._ends = _Groups(np.flatnonzero(self.is_last), self.stream[self.stop[self.is_last]])

        travels = self.tail >= 0
        pairs = self.machine[self.tail[travels]] * self.machines + self.machine[self.head[travels]]
        pairs, lane = np.unique(pairs, return_inverse=True)
        self.origin, self.destination = np.divmod(pairs, self.machines)
        self.lanes = len(pairs)
        self.lane = np.full(len(stop), self.lanes)
        self.lane[travels] = lane

    def arcs_of(self, stream: int) -> range:
        return range(self.first_arc[self.first_stop[stream]], self.first_arc[self.first_stop[stream + 1]])

    def arc_lengths(self, distances: Floats) -> Floats:
        return np.append(distances, 0.0)[self.lane]

    def cheapest(self, arc_costs: Floats) -> tuple[Ints, Floats]:
        """The arc into each stop on its stream's cheapest way, and each way's cost.

        Ties go to the earlier copy.
        """
        reach = np.zeros(len(self.stop) + 1)  # The last entry stands for the tail -1.
        via = np.zeros(len(self.stop), dtype=np.int64)
        for arcs, tails in self._layers:
            via[arcs.keys], reach[arcs.keys] = arcs.least(reach[tails] + arc_costs[arcs.items])
        nodes, costs = self._ends.least(reach[self._ends.items])
        chosen = np.zeros(len(self.stream), dtype=np.int64)
        while len(nodes):
            chosen[self.stop[nodes]] = via[nodes]
            nodes = self.tail[via[nodes]]
            nodes = nodes[nodes >= 0]
        return chosen, costs

    def dropping_costs(self, farthest: float) -> Floats:
        """What a solver should charge for a unit of each stream that is not made.

        Without a shortfall cost, it is more than dropping a unit could ever save.
        """
        step = self.weight * farthest
        if self.shortfall_cost is not None:
            dearest = DEAREST_SHORTFALL * step[self.limited].max(initial=0.0)
            return np.full(self.count, min(self.shortfall_cost, dearest) if dearest else 1.0)
        # Time on a copy is worth at most what some stop's detour to another copy costs, for its time.
        works = (self.time > 0) & np.isfinite(self.capacity[self.first_machine[self.department]])
        worth = np.zeros(len(self.copies))
        np.maximum.at(worth, self.department[works], 2 * step[self.stream[works]] / self.time[works])
        saved = step[self.stream] + self.time * worth[self.department]
        costs = 2 * np.bincount(self.stream, saved, self.count)
        return np.where(costs > 0, costs, costs.max(initial=0.0) or 1.0)


class _Groups:
    """Items that are sorted by a key."""

    def __init__(self, items: Ints, keys: Ints) -> None:
        self.items = items
        self.keys, self._starts, self._group = np.unique(keys, return_index=True, return_inverse=True)

    def least(self, amounts: Floats) -> tuple[Ints, Floats]:
        """Each group's first item of the least amount, and that amount."""
        least = np.minimum.reduceat(amounts, self._starts)
        tied = np.where(amounts == least[self._group], self.items, np.iinfo(np.int64).max)
        return np.minimum.reduceat(tied, self._starts), least


def _offsets(sizes: Ints) -> Ints:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)
