"""The arcs of the layout network: what it costs to turn one layout of a pool into another."""

from functools import cached_property

import numpy as np

from ...problems.arrays import TOLERANCE, Floats, Ints
from ...problems.instance import Instance
from ...problems.run import Run
from ...problems.volumes import Outcomes
from .arcs import Tree, fill_block_minima, fill_move_costs, find_cheapest_arcs


class Moves:
    """Expected move costs before growth. They are symmetric, and no table of all pairs is ever kept.

    A layout is a row of tokens, each a department at a place. A move pays for each token that it gives up.
    """

    def __init__(self, instance: Instance, layouts: Ints) -> None:
        current = layouts[:0] if instance.current is None else instance.current[None]
        tokens, self._weight = _tokens(instance, np.vstack([layouts, current]))
        self._token_count = int(tokens.max(initial=0)) + 1
        self._tokens = tokens
        self.total = float(self._weight.sum())
        self.count = len(layouts)
        self.entry = np.zeros(self.count)  # From the current layout.
        if len(current):
            self.entry = self.between(np.array([self.count]), np.arange(self.count))[0]

    def between(self, origins: Ints, destinations: Ints) -> Floats:
        """(origins, destinations), for layouts given by their numbers."""
        costs = np.empty((len(origins), len(destinations)))
        marks = np.ones(self._token_count)
        fill_move_costs(self._tokens[origins], self._tokens[destinations], self._weight, marks, costs)
        return costs

    def cheapest_arcs(
        self, before: Floats, growth: float, ceiling: Floats, run: Run
    ) -> tuple[Floats, Ints] | None:
        """For each layout b, the least ``before[a] + growth · move(a, b)`` and its a; None if the run stops.

        Only values below ``ceiling[b]`` are looked for. Without one, the result is the ceiling and -1.
        """
        origins = np.flatnonzero(np.isfinite(before))
        origins = origins[np.argsort(self._rank[origins])]
        tokens = self._tokens[origins]
        tree = Tree(
            tokens=tokens,
            weight=self._weight * growth,
            value=before[origins],
            shared=np.zeros(len(origins) + 1, dtype=np.int64),
            least=np.empty(tokens.shape),
            end=np.empty(tokens.shape, dtype=np.int64),
        )
        fill_block_minima(tree)
        values, found = ceiling.copy(), np.full(self.count, -1, dtype=np.int64)
        wanted = np.flatnonzero(ceiling > before.min())
        marks, sums = np.ones(self._token_count), np.zeros(len(self._weight) + 1)
        done = 0
        while done < len(wanted):
            if run.should_stop():
                return None
            done += find_cheapest_arcs(tree, self._tokens, wanted[done:], marks, sums, values, found)
        return values, np.where(found < 0, -1, origins[found])

    @cached_property
    def _rank(self) -> Ints:
        return np.argsort(np.lexsort(self._tokens[: self.count].T[::-1]))


def _tokens(instance: Instance, layouts: Ints) -> tuple[Ints, Floats]:
    """(layouts, columns) and each column's weight, the heaviest first. There is at least one column."""
    space, demand = instance.space, instance.demand
    paying = np.flatnonzero(instance.move_cost > 0)
    if not len(paying):
        return np.zeros((len(layouts), 1), dtype=np.int64), np.zeros(1)
    columns, weights, used = [], [], 0
    for geometry in instance.geometries:
        chance = (
            demand.probability[demand.geometry == geometry].sum() if isinstance(demand, Outcomes) else 1.0
        )
        places = space._places(layouts, geometry)
        for department in np.unique(space.owner[paying]):
            copies = np.flatnonzero(space.owner == department)
            numbers = _numbered(places[:, copies].reshape(-1, places.shape[-1]))
            columns.append(used + numbers.reshape(len(layouts), len(copies)))
            weights.append(chance * instance.move_cost[copies])
            used += int(numbers.max()) + 1
    weight = np.concatenate(weights)
    order = np.argsort(-weight, kind="stable")
    return np.ascontiguousarray(np.hstack(columns)[:, order]), weight[order]


def _numbered(places: Floats) -> Ints:
    """Small numbers for (places, figures), equal where all figures agree within the tolerance."""
    numbers = np.zeros(len(places), dtype=np.int64)
    for count, figure in enumerate(places.T):
        levels = np.unique(figure)
        starts = levels[1:][np.diff(levels) > TOLERANCE * np.abs(levels[1:])]
        numbers = numbers * (len(starts) + 1) + np.searchsorted(starts, figure, side="right")
        if count:
            numbers = np.unique(numbers, return_inverse=True)[1]
    return numbers
