"""The best path for a · mean + b · sd of a normal total, which does not split by period.

A line under b · √variance turns the objective into a sum that bounds it. Shortest paths for that sum give
good plans and rule out most nodes. At the rest, all labels that no other beats in both mean and
sign(b) · variance are kept.
"""

import math

import numpy as np

from ...problems.arrays import Floats, Ints
from ...problems.run import Run
from .moves import Moves
from .paths import reach_nodes

MOST_LABELS = 200_000  # In one stage.
MOST_LABELS_IN_ALL = 10_000_000
PAIRS_AT_ONCE = 200_000
ROUNDING = 1e-12


class LabelSearch:
    """Minimises mean + ``risk`` · sd. ``mean`` includes the moves from the current layout."""

    def __init__(self, moves: Moves, mean: Floats, variance: Floats, growth: Floats, risk: float) -> None:
        self.moves, self.mean, self.variance, self.growth, self.risk = (
            moves,
            mean.copy(),
            variance,
            growth,
            risk,
        )
        self.path: Ints | None = None
        self.value = math.inf
        self._path_variance = 0.0
        self._cutoff = math.inf  # What a path must stay under to count as better.

    def solve(self, run: Run) -> bool:
        """Leave the best path found in ``path``, and return whether it is proven."""
        if (reach := reach_nodes(self.moves, self.mean, self.growth, run)) is None:
            return False
        self._consider(reach.shortest()[1])
        if self.risk > 0 and self._path_variance > 0:
            tangent = self.risk / (2 * math.sqrt(self._path_variance))
            if reach := reach_nodes(self.moves, self.mean + tangent * self.variance, self.growth, run):
                self._consider(reach.shortest()[1])
        while True:  # Fewer nodes give a closer line, which rules out more.
            nodes = np.isfinite(self.mean).sum()
            slope, constant = self._line()
            if (onward := self._rule_out_nodes(slope, constant, run)) is None:
                return False
            if not np.isfinite(self.mean).any(axis=1).all():
                return True
            if np.isfinite(self.mean).sum() > 0.9 * nodes:
                return self._extend_labels(slope, onward + constant, run)

    def _consider(self, path: Ints) -> None:
        stages = np.arange(len(path))
        moving = [self.moves.between(path[t : t + 1], path[t + 1 : t + 2])[0, 0] for t in stages[:-1]]
        mean = self.mean[stages, path].sum() + np.dot(moving, self.growth)
        variance = self.variance[stages, path].sum()
        spread = self.risk * math.sqrt(variance)
        if mean + spread < self.value:
            self.path, self.value, self._path_variance = path, mean + spread, variance
            self._cutoff = self.value - ROUNDING * (abs(mean) + abs(spread))

    def _line(self) -> tuple[float, float]:
        """The slope and constant of a line that lies under risk · √variance on all paths that are left."""
        alive = np.isfinite(self.mean)
        low = math.sqrt(self.variance.min(axis=1, where=alive, initial=np.inf).sum())
        high = math.sqrt(self.variance.max(axis=1, where=alive, initial=0.0).sum())
        if high == 0:
            return 0.0, 0.0
        if self.risk < 0:  # The curve is convex, so a tangent serves in place of the chord.
            low = high = max(math.sqrt(self._path_variance), high / 100)
        return self.risk / (low + high), self.risk * low * high / (low + high)

    def _rule_out_nodes(self, slope: float, constant: float, run: Run) -> Floats | None:
        """Drop nodes that no better path visits. Returns the shortest way on from each, itself included."""
        costs = self.mean + slope * self.variance
        if (reach := reach_nodes(self.moves, costs, self.growth, run)) is None:
            return None
        shortest, path = reach.shortest()
        self._consider(path)
        slack = self._cutoff - constant - shortest
        if slack <= 0:
            self.mean[:] = np.inf
            return costs
        if (forward := reach_nodes(self.moves, costs, self.growth, run, slack)) is None:
            return None
        reached = np.isfinite(forward.length)
        backward = reach_nodes(
            self.moves, np.where(reached, costs, np.inf)[::-1], self.growth[::-1], run, slack
        )
        if backward is None:
            return None
        onward = backward.length[::-1]
        self.mean[forward.length + onward - np.where(reached, costs, 0.0) + constant >= self._cutoff] = np.inf
        return onward

    def _extend_labels(self, slope: float, onward: Floats, run: Run) -> bool:
        most = min(MOST_LABELS, MOST_LABELS_IN_ALL // len(self.mean))
        node = np.flatnonzero(np.isfinite(self.mean[0]))
        mean, variance = self.mean[0, node], self.variance[0, node]
        history, complete = [(node, node)], True
        for stage in range(1, len(self.mean)):
            targets, count = np.flatnonzero(np.isfinite(self.mean[stage])), 0
            found: list[tuple[np.ndarray, ...]] = []
            chunk = max(1, PAIRS_AT_ONCE // len(node))
            origins, origin_of = np.unique(node, return_inverse=True)
            for first in range(0, len(targets), chunk):
                if run.should_stop():
                    return False
                some = targets[first : first + chunk]
                arrival = mean + self.growth[stage - 1] * self.moves.between(some, origins)[:, origin_of]
                bound = arrival + slope * variance + onward[stage, some, None]
                row, parent = np.nonzero(bound < self._cutoff)
                kept = _undominated(row, arrival[row, parent], math.copysign(1, self.risk) * variance[parent])
                row, parent = row[kept], parent[kept]
                found.append((some[row], parent, arrival[row, parent], bound[row, parent]))
                if (count := count + len(row)) > most:
                    columns = [np.concatenate(column) for column in zip(*found, strict=True)]
                    kept = np.argsort(columns[-1], kind="stable")[: most // 2]
                    found, count, complete = [tuple(column[kept] for column in columns)], len(kept), False
            node, parent, arrival, _ = (np.concatenate(column) for column in zip(*found, strict=True))
            if not len(node):
                return complete
            mean, variance = arrival + self.mean[stage, node], variance[parent] + self.variance[stage, node]
            history.append((node, parent))
        label, path = np.argmin(mean + self.risk * np.sqrt(variance)), []
        for node, parent in reversed(history):
            path.append(node[label])
            label = parent[label]
        self._consider(np.array(path[::-1], dtype=np.int64))
        return complete


def _undominated(node: Ints, first: Floats, second: Floats) -> Ints:
    """The labels that no other at the same node matches or beats in both figures."""
    order = np.lexsort((second, first, node))
    # Each node's ranks lie below those of the node before, so one running minimum serves all nodes.
    rank = (np.unique(second, return_inverse=True)[1] - node * len(node))[order]
    record = np.ones(len(order), dtype=bool)
    record[1:] = rank[1:] < np.minimum.accumulate(rank)[:-1]
    return order[record]
