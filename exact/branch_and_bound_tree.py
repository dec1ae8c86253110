"""The open nodes of a branch and bound, which threads take, search for a moment, and hand back in parts."""

import heapq
import math
import threading

import numpy as np

from ..heuristics.qap.floor import nearest_sites, symmetries
from ..heuristics.qap.reduction import Reduction
from ..problems.run import Run
from .branch_and_bound_nodes import CUTOFF, FOUND, Path, Rankings, explore, new_path

# A bound, then the machines that are placed and their sites.
Node = tuple[float, tuple[int, ...], tuple[int, ...]]

MOST_ENTRIES = 4_000_000  # n² · m. Beyond it a single node takes too long to keep a time limit.
MOST_OPEN = 200_000
MOST_MIRRORS = 64
ROUNDING = 1e-11
SAMPLES = 24


def can_branch(reduction: Reduction) -> bool:
    return reduction.n**2 * reduction.m <= MOST_ENTRIES


def node_seconds(reduction: Reduction) -> float:
    """A rough time of one node."""
    return 2e-7 + reduction.n * reduction.m * (6e-9 + 3e-10 * reduction.n)


def rank(reduction: Reduction, run: Run) -> Rankings | None:
    """Sort the flows and the distances, unless the run ends first."""
    n, data = reduction.n, reduction.matrices
    negative = (data.flow < 0).sum(axis=1)
    near = nearest_sites(data.distance, n - 1, run.should_stop)
    far = (
        np.zeros((0, 0), np.uint32)
        if not negative.any()
        else nearest_sites(data.distance, n - 1, run.should_stop, farthest=True)
    )
    if near is None or far is None:
        return None
    heavy = np.argsort(-data.flow, axis=1, kind="stable").astype(np.uint32)
    return Rankings(heavy, (data.flow > 0).sum(axis=1), negative, near, far, symmetries(data, MOST_MIRRORS))


class Tree:
    """Open nodes are taken lowest bound first, so that the bound of the whole keeps rising."""

    def __init__(self, reduction: Reduction, rankings: Rankings) -> None:
        self.reduction, self.rankings = reduction, rankings
        self._grain, self._cost = _grain(reduction), math.inf
        self._open: list[Node] = [(-math.inf, (), ())]
        self._overflow: list[Node] = []  # Searched depth first, so that memory stays bounded.
        self._busy: list[Node] = []
        self._change = threading.Condition()

    def search(self, run: Run) -> None:
        """Search until the proof is done or the run ends. A later call goes on from there."""
        # Which thread gets which node depends on the clock.
        run.together([self._work] * (run.workers if run.iteration_limit is None else 1))
        self._report(run)

    def estimate_nodes(self, run: Run, enough: float) -> float:
        """Guess the tree's size from a sample of the nodes at each depth. Stops once it is ``enough``."""
        rng, path = run.rng(2), new_path(self.reduction.n, self.reduction.m)
        level: list[Node] = [(-math.inf, (), ())]
        total, weight = 0.0, 1.0
        while level:
            total += weight * len(level)
            weight *= max(1.0, len(level) / SAMPLES)
            children: list[Node] = []
            for index in rng.permutation(len(level))[:SAMPLES]:
                if total > enough or run.should_stop():
                    return math.inf
                children += self._explore(run, path, level[index], 1, run.cost)
            level = children
        return total

    def _work(self, run: Run) -> None:
        path = new_path(self.reduction.n, self.reduction.m)
        for steps in run.slices(node_seconds(self.reduction)):
            goal = run.iterations + steps
            while run.iterations < goal and not run.should_stop():
                with self._change:
                    if not (self._open or self._overflow):
                        if not self._busy:
                            return
                        self._change.wait(0.01)
                        continue
                    node = self._overflow.pop() if self._overflow else heapq.heappop(self._open)
                    self._busy.append(node)
                left = self._explore(run, path, node, goal - run.iterations, self._best(run))
                with self._change:
                    self._busy.remove(node)
                    if len(self._open) < MOST_OPEN:
                        for child in left:
                            heapq.heappush(self._open, child)
                    else:
                        self._overflow += left
                    self._change.notify_all()
            self._report(run)

    def _best(self, run: Run) -> float:
        """The least cost that any thread has found."""
        with self._change:
            self._cost = min(self._cost, run.cost)
            return self._cost

    def _explore(self, run: Run, path: Path, node: Node, most: int, best: float) -> list[Node]:
        """Search below a node, and return the parts of it that are left."""
        reduction, (bound, machines, sites) = self.reduction, node
        margin = max(0.99 * self._grain, ROUNDING * abs(best)) if best < math.inf else 0.0
        cutoff = best - reduction.constant - margin
        if bound >= cutoff:
            return []
        top = len(machines)
        path.machine[:top], path.site[:top], path.costs[CUTOFF] = machines, sites, cutoff
        run.count(explore(reduction.matrices, self.rankings, path, top, most))
        if path.costs[FOUND] < math.inf:
            reduction.offer(run, reduction.with_spare_sites(path.best))
            self._best(run)
        left: list[Node] = []
        for depth in np.flatnonzero(path.waiting).tolist():
            above, taken = tuple(path.machine[:depth].tolist()), tuple(path.site[:depth].tolist())
            count = path.waiting[depth]
            for own, (i, v) in zip(
                path.child_bound[depth, :count].tolist(), path.child[depth, :count].tolist(), strict=True
            ):
                left.append((max(bound, own), (*above, i), (*taken, v)))
        return left

    def _report(self, run: Run) -> None:
        with self._change:
            bound = min((node[0] for node in self._open[:1] + self._overflow + self._busy), default=math.inf)
            best = self._best(run)
        if math.isfinite(bound):
            bound -= ROUNDING * abs(bound)
            if self._grain:
                bound = math.ceil(bound / self._grain) * self._grain
        run.raise_bound(min(best, bound + self.reduction.constant))


def _grain(reduction: Reduction) -> float:
    """A whole number that divides every layout's cost, or 0."""
    data = reduction.matrices
    parts = (data.outward, data.distance, data.site_cost)
    if not reduction.whole or max(np.abs(part).max(initial=0.0) for part in parts) > 2**53:
        return 0.0
    flow, distance, site_cost = (int(np.gcd.reduce(part.astype(np.int64), axis=None)) for part in parts)
    return float(math.gcd(flow * distance, site_cost))
