"""Streams: volumes, and the lanes that they travel."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints
from .errors import InputError, unknown
from .products import Product


@dataclass(frozen=True, eq=False)
class Streams:
    """The products come first, then the cells of the from-to matrices, each a stream with one lane.

    A lane is an ordered pair of machines, or of departments where the instance has routing. An entry says
    that a stream travels a lane. Entries are sorted by stream, and none repeats a stream and lane.
    """

    products: tuple[Product, ...]
    count: int
    origin: Ints  # (lanes,)
    destination: Ints  # (lanes,)
    stream: Ints  # (entries,)
    lane: Ints  # (entries,)
    trips: Floats  # (entries,) trips per unit of volume
    weight: Floats  # (entries,) cost per unit of volume and distance

    @classmethod
    def of_steps(
        cls,
        products: Sequence[Product],
        count: int,
        steps: tuple[Ints, Ints, Ints],
        trips: Floats,
        weight: Floats,
    ) -> "Streams":
        """From (stream, origin, destination) of each step, with its trips and weight per unit."""
        stream, origin, destination = steps
        size = int(max(origin.max(initial=0), destination.max(initial=0))) + 1
        pairs, lane = np.unique(origin * size + destination, return_inverse=True)
        lanes = max(1, len(pairs))
        entries, entry = np.unique(stream * lanes + lane, return_inverse=True)
        trips, weight = (_sums(entry, amounts, len(entries)) for amounts in (trips, weight))
        return cls(
            tuple(products),
            count,
            pairs // size,
            pairs % size,
            entries // lanes,
            entries % lanes,
            trips,
            weight,
        )

    @classmethod
    def of_demand(
        cls, products: Sequence[Product], names: Sequence[str], cells: tuple[Ints, ...]
    ) -> "Streams":
        """From products, and the (rows, columns) of the matrix cells that ever carry anything."""
        index = {name: k for k, name in enumerate(names)}
        steps = []
        for k, product in enumerate(products):
            for stop in product.route:
                if stop not in index:
                    raise InputError(f"product {product.name!r}: route: {unknown('department', stop, names)}")
            steps += [(k, index[a], index[b]) for a, b in zip(product.route, product.route[1:], strict=False)]
        count = len(products) + len(cells[0])
        stream, origin, destination = np.hstack(
            [np.array(steps, dtype=np.int64).reshape(-1, 3).T, [np.arange(len(products), count), *cells]]
        )
        trips, weight = np.ones(count), np.ones(count)
        trips[: len(products)] = [1 / product.batch for product in products]
        weight[: len(products)] = [product.unit_cost / product.batch for product in products]
        return cls.of_steps(products, count, (stream, origin, destination), trips[stream], weight[stream])

    @property
    def lanes(self) -> int:
        return len(self.origin)

    def lane_weights(self, volumes: Floats) -> Floats:
        """Cost per unit of distance on each lane: (..., streams) to (..., lanes)."""
        return self._gather(volumes, self.stream, self.weight, self.lane, self.lanes)

    def lane_trips(self, volumes: Floats) -> Floats:
        """Trips on each lane: (..., streams) to (..., lanes)."""
        return self._gather(volumes, self.stream, self.trips, self.lane, self.lanes)

    def lengths(self, distances: Floats) -> Floats:
        """Each stream's cost per unit of volume: (..., lanes) to (..., streams)."""
        return self._gather(distances, self.lane, self.weight, self.stream, self.count)

    def matrix(self, on_lanes: Floats, size: int) -> Floats:
        """Values on lanes as from-to matrices: (..., lanes) to (..., size, size)."""
        table = np.zeros((*on_lanes.shape[:-1], size, size))
        table[..., self.origin, self.destination] = on_lanes
        return table

    @staticmethod
    def _gather(amounts: Floats, source: Ints, factor: Floats, target: Ints, size: int) -> Floats:
        rows = amounts.reshape(int(np.prod(amounts.shape[:-1])), amounts.shape[-1])
        sums = np.empty((len(rows), size))
        chunk = max(1, 2**18 // max(1, len(source)))
        for first in range(0, len(rows), chunk):
            block = rows[first : first + chunk]
            bins = (np.arange(len(block))[:, None] * size + target).ravel()
            terms = (block[:, source] * factor).ravel()
            sums[first : first + chunk] = _sums(bins, terms, len(block) * size).reshape(len(block), size)
        return sums.reshape(*amounts.shape[:-1], size)


def _sums(bins: Ints, amounts: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(bins, amounts, size), dtype=np.float64)
