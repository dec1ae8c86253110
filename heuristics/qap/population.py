"""A population of improved layouts, which breeds and is kept diverse until its time runs out."""

from collections.abc import Callable

import numpy as np

from ...problems.arrays import Ints
from ...problems.run import Run
from .reduction import Indices, Reduction

# Improves a layout, and returns the cost and the result. The flag tells a child from a random layout.
Improver = Callable[[Indices, bool], tuple[float, Indices]]

SPACING = 0.4  # At first, members differ in at least this share of the machines.
STALE = 6


class Population:
    def __init__(self, reduction: Reduction, mirrors: Ints, rng: np.random.Generator, size: int) -> None:
        self.reduction, self.mirrors, self.rng = reduction, mirrors, rng
        self.orders = np.zeros((size, reduction.m), np.uint32)
        self.costs = np.full(size, np.inf)

    def evolve(self, run: Run, improve: Improver) -> None:
        reduction, rng, size = self.reduction, self.rng, len(self.costs)
        order = reduction.first_order(run, rng)
        for member in range(size):
            if run.should_stop():
                return
            self.costs[member], self.orders[member] = improve(order, False)
            order = reduction.random_order(rng)
        failures = 0
        while not run.should_stop():
            if failures > STALE * size:
                self._renew(run, improve)
                failures = 0
                continue
            cost, child = improve(self._child(), True)
            spacing = SPACING * reduction.n * (1 - run.progress())
            failures = 0 if self._admit(cost, child, spacing) else failures + 1

    def _renew(self, run: Run, improve: Improver) -> None:
        """Replace all but the best member."""
        for member in np.argsort(self.costs, kind="stable")[1:]:
            if not run.should_stop():
                self.costs[member], self.orders[member] = improve(
                    self.reduction.random_order(self.rng), False
                )

    def _admit(self, cost: float, child: Indices, spacing: float) -> bool:
        """Let a child replace the members that are too like it if it beats them, or else the worst."""
        if cost >= self.costs.max():
            return False
        close = self._differences(child, self.orders).min(axis=0) <= spacing
        if close.any() and cost >= self.costs[close].min():
            return False
        member = np.where(close, self.costs, -np.inf).argmax() if close.any() else self.costs.argmax()
        self.costs[member], self.orders[member] = cost, child
        return True

    def _differences(self, order: Indices, others: Indices) -> Ints:
        """(mirrors, others): on how many sites each image of a layout has another kind of machine."""
        kind = self.reduction.matrices.kind
        images = np.empty_like(self.mirrors)
        images[np.arange(len(images))[:, None], self.mirrors[:, order]] = kind
        n = self.reduction.n
        return (images[:, others[:, :n]] != kind[:n]).sum(axis=2)

    def _child(self) -> Indices:
        """One parent's machines round a random site, and the other's elsewhere as far as they fit."""
        reduction, rng = self.reduction, self.rng
        n, m, data = reduction.n, reduction.m, reduction.matrices
        first, second = self.orders[rng.permutation(len(self.costs))[:2]]
        if len(self.mirrors) > 1:
            gaps = data.distance[self.mirrors[:, second[:n]], first[:n]].sum(axis=1)
            second = self.mirrors[gaps.argmin(), second]
        reach = data.distance[first[rng.integers(n)], first[:n]]
        kept = np.argsort(reach + 1e-9 * np.ptp(reach) * rng.random(n))[
            : max(1, int(n * rng.uniform(0.3, 0.7)))
        ]
        if data.restricted:
            return _blend(first, second, kept, n)
        child = np.full(m, -1)
        child[kept] = first[kept]
        free = np.ones(m, dtype=bool)
        free[first[kept]] = False
        fits = np.flatnonzero((child[:n] < 0) & free[second[:n]])
        child[fits] = second[fits]
        free[second[fits]] = False
        child[child < 0] = rng.permutation(np.flatnonzero(free))
        return child.astype(np.uint32)


def _blend(first: Indices, second: Indices, kept: Ints, n: int) -> Indices:
    """The second parent with some whole cycles of the first, so that each machine has a parent's site."""
    child, slot_at = second.astype(np.uint32), np.argsort(second)
    taken = 0
    for slot in kept.tolist():
        while child[slot] != first[slot]:
            child[slot] = first[slot]
            slot = slot_at[first[slot]]
            taken += slot < n
        if 2 * taken >= np.count_nonzero(first[:n] != second[:n]):
            break
    return child
