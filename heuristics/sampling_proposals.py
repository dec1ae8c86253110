"""Random layouts, and random changes to layouts, in stacks. They may break limits."""

from collections.abc import Callable

import numpy as np

from ..problems.arrays import Bools, Ints
from ..problems.spaces.bays import BaySpace
from ..problems.spaces.cells import CellSpace
from ..problems.spaces.space import Space

Proposer = Callable[[int, np.random.Generator], Ints]


def proposer(space: Space) -> Proposer:
    """Draws up to so many layouts, each uniform over one set that holds all permitted layouts."""
    if isinstance(space, BaySpace):
        return lambda count, rng: space.join(
            rng.choice(space.directions, count),
            _shuffles(np.arange(space.size), count, rng),
            rng.random((count, space.size - 1)) < 0.5,
        )
    if not isinstance(space, CellSpace):
        return _Assignments(space.allowed).draw
    outer = _Assignments(space.cell_allowed)
    anywhere = np.asarray(space.allowed.reshape(space.size, -1, space.slots).any(axis=1))
    inner = [_Assignments(anywhere[members]) for members in space.members]

    def draw(count: int, rng: np.random.Generator) -> Ints:
        layouts = outer.draw(count, rng)[:, space.cell_of] * space.slots
        for assignments, members in zip(inner, space.members, strict=True):
            slots = assignments.draw(len(layouts), rng)
            layouts = layouts[: len(slots)]
            layouts[:, members] += slots
        return layouts

    return draw


class _Assignments:
    """Machines with the same allowed sites draw together. Draws in which two groups clash are dropped."""

    def __init__(self, allowed: Bools) -> None:
        self.machines, self.sites = allowed.shape
        fixed = allowed.sum(axis=1) == 1
        self.fixed, self.fixed_sites = np.flatnonzero(fixed), allowed[fixed].argmax(axis=1)
        self.open = ~allowed[fixed].any(axis=0)
        free = allowed[:, self.open].all(axis=1) & ~fixed
        self.free = np.flatnonzero(free)
        groups: dict[bytes, list[int]] = {}
        for machine in np.flatnonzero(~fixed & ~free).tolist():
            groups.setdefault((allowed[machine] & self.open).tobytes(), []).append(machine)
        self.groups = [(group, np.flatnonzero(allowed[group[0]] & self.open)) for group in groups.values()]

    def draw(self, count: int, rng: np.random.Generator) -> Ints:
        layouts = np.empty((count, self.machines), dtype=np.int64)
        layouts[:, self.fixed] = self.fixed_sites
        left: Ints = np.flatnonzero(self.open)
        if self.groups:
            vacant = np.tile(self.open, (count, 1))
            for group, sites in self.groups:
                layouts[:, group] = _shuffles(sites, count, rng)[:, : len(group)]
                vacant[np.arange(count)[:, None], layouts[:, group]] = False
            spare = self.sites - self.machines + len(self.free)
            apart = vacant.sum(axis=1) == spare
            layouts = layouts[apart]
            left = np.nonzero(vacant[apart])[1].reshape(len(layouts), spare)
        layouts[:, self.free] = _shuffles(left, len(layouts), rng)[:, : len(self.free)]
        return layouts


def _shuffles(items: Ints, count: int, rng: np.random.Generator) -> Ints:
    stack = np.array(np.broadcast_to(items, (count, items.shape[-1])), order="C")
    return rng.permuted(stack, axis=1, out=stack)


def nudged(space: Space, layouts: Ints, rng: np.random.Generator) -> Ints:
    """One random change to each layout. A change is as likely as its reverse."""
    count, n = len(layouts), space.size
    own = layouts[np.arange(count), rng.integers(n, size=count)]
    if isinstance(space, BaySpace):
        if rng.random() < 0.5:
            return _exchanged(layouts, own, layouts[np.arange(count), rng.integers(n, size=count)])
        return _recut(space, layouts, rng)
    if space.kind == "row" and rng.random() < 0.5:
        # Turning a stretch round moves departments that rules tie together.
        left, right = np.sort(rng.integers(n, size=(2, count, 1)), axis=0)
        return np.where((left <= layouts) & (layouts <= right), left + right - layouts, layouts)
    if not isinstance(space, CellSpace):
        return _exchanged(layouts, own, rng.integers(space.allowed.shape[1], size=count))
    if rng.random() < 0.7:
        slots = rng.integers(space.slots, size=count)
        return _exchanged(layouts, own, own - own % space.slots + slots)
    one, other = rng.integers(len(space.plant.names), size=(2, count))
    return _exchanged(layouts // space.slots, one, other) * space.slots + layouts % space.slots


def _exchanged(layouts: Ints, one: Ints, other: Ints) -> Ints:
    one, other = one[:, None], other[:, None]
    return np.where(layouts == one, other, np.where(layouts == other, one, layouts))


def _recut(space: BaySpace, layouts: Ints, rng: np.random.Generator) -> Ints:
    """Join or split bays at one place, move a cut, or turn the bays."""
    count, n = layouts.shape
    direction, _, rank = space.split(np.sort(layouts, axis=1))
    place, gaps = rng.integers(n, size=(count, 1)), np.arange(n - 1)
    ends = (rank[:, 1:] == 0) ^ ((gaps == place) | (gaps == place + rng.integers(2, size=(count, 1))))
    turned = (place[:, 0] == n - 1) & (len(space.directions) == 2)
    return space.join(direction[:, 0] ^ turned, np.argsort(layouts, axis=1), ends)
