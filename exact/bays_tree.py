"""The compiled tree of the exact search on bays.

The first n levels deal the machines into bays, from the first bay on and in ascending order within one.
That settles every shape and every x. The next n levels stack each bay.
"""

from typing import NamedTuple

import numpy as np

from ..heuristics.bays.floor import Floor, differs, distance
from ..heuristics.compilation import inner, kernel
from ..heuristics.references import by_reference
from ..problems.arrays import TOLERANCE, Bools, Floats, Ints

DEPTH, FOUND, FIRST_BAYS = range(3)  # The counters. The depth is -1 once the tree is exhausted.
CUTOFF, LEAST_CUT_OFF, LEAF_BOUND = range(3)  # The figures.
NO_TABLE = np.zeros(0)


class Guide(NamedTuple):
    """What narrows the tree. It is only read."""

    to_go: Floats  # See cost_to_go; empty where there is none.
    twin: Ints  # (machines,) an earlier machine that is interchangeable with it and so goes first, or -1
    anchor: int  # A machine that is kept in the first half both ways, to leave out mirror images, or -1.
    rent: Floats  # (machines, bays) the least site cost in a bay
    later_rent: Floats  # (machines, bays + 1) the least in that bay or a later one


class Tree(NamedTuple):
    share: int  # It takes every so many first bays, beginning with its own number.
    shares: int
    counters: Ints
    figures: Floats
    choice: Ints  # (2 machines,) the next to try on each level
    dealt: Ints  # (machines,) by level
    closes: Bools  # Whether that machine was its bay's last.
    begins: Ints  # The level on which its bay begins.
    load: Floats  # (machines, 3) its bay's area, least breadth and most breadth so far
    stacked: Ints  # (machines,) by level of the second half
    bay: Ints  # (machines,) by machine, or -1
    rank: Ints
    span: Floats  # (machines, 5) the least and greatest x and y of its centre, and its length
    leaves: Ints  # (batch, machines) layouts that no bound rules out, as bay · n + rank


def new_tree(size: int, batch: int, share: int, shares: int) -> Tree:
    def integers(*shape: int, value: int = 0) -> Ints:
        return np.full(shape, value, dtype=np.int64)

    return Tree(
        share=share,
        shares=shares,
        counters=integers(3),
        figures=np.full(3, np.inf),
        choice=integers(2 * size),
        dealt=integers(size),
        closes=np.zeros(size, dtype=bool),
        begins=integers(size),
        load=np.zeros((size, 3)),
        stacked=integers(size),
        bay=integers(size, value=-1),
        rank=integers(size, value=-1),
        span=np.zeros((size, 5)),
        leaves=integers(batch, size),
    )


@inner
def _locate(floor: Floor, guide: Guide, tree: Tree, depth: int) -> float:
    """Fill the spans after the decisions of levels 0 to ``depth``. Returns a bound on all but their pairs."""
    size, span = len(floor.area), tree.span
    cost = edge = 0.0
    bays = 0
    for last in range(min(depth + 1, size)):
        if not tree.closes[last]:
            continue
        breadth = tree.load[last, 0] / floor.length
        stretch, top = 1 / breadth, 0.0
        for level in range(tree.begins[last], min(last, depth - size) + 1):
            i = tree.stacked[level]
            span[i, 2] = span[i, 3] = (top + floor.area[i] / 2) * stretch
            top += floor.area[i]
        for level in range(tree.begins[last], last + 1):
            i = tree.dealt[level]
            span[i, 0] = span[i, 1] = edge + breadth / 2
            span[i, 4] = floor.area[i] * stretch
            if tree.rank[i] < 0:
                span[i, 2], span[i, 3] = top * stretch + span[i, 4] / 2, floor.length - span[i, 4] / 2
            if floor.places_matter:
                moved = differs(span[i, 0], floor.home[i, 0]) or differs(breadth, floor.home[i, 2])
                if tree.rank[i] < 0:
                    cost += guide.rent[i, bays]
                else:
                    cost += floor.site_cost[i, floor.column[bays, tree.rank[i]]]
                    moved = moved or differs(span[i, 2], floor.home[i, 1])
                cost += floor.move_cost[i] if moved else 0.0
        edge += breadth
        bays += 1
    far_edge, rest = edge, 0
    if depth < size:
        for i in range(size):
            far_edge += floor.area[i] / floor.length if tree.bay[i] < 0 else 0.0
        for i in range(size):
            if tree.bay[i] < 0:
                span[i, 0], span[i, 1], span[i, 2], span[i, 3] = edge, far_edge, 0.0, floor.length
                span[i, 4] = 0.0
                rest |= 1 << (i & 31)  # With more machines there is no table to look it up in.
                if floor.places_matter:
                    cost += guide.later_rent[i, bays] + (
                        floor.move_cost[i] if floor.home[i, 0] < edge else 0.0
                    )
    if guide.anchor >= 0:
        half = (1 + TOLERANCE) / 2
        if span[guide.anchor, 0] > half * far_edge or span[guide.anchor, 2] > half * floor.length:
            return np.inf
    return cost + guide.to_go[rest] if len(guide.to_go) else cost


@inner
def _nearest(floor: Floor, tree: Tree, i: int, j: int) -> float:
    span = tree.span
    dx = max(0.0, span[i, 0] - span[j, 1], span[j, 0] - span[i, 1])
    dy = (span[i, 4] + span[j, 4]) / 2 if tree.bay[i] == tree.bay[j] else 0.0
    return distance(floor, dx, max(dy, span[i, 2] - span[j, 3], span[j, 2] - span[i, 3]))


@inner
def _farthest(floor: Floor, tree: Tree, i: int, j: int) -> float:
    span = tree.span
    dx = max(span[i, 1] - span[j, 0], span[j, 1] - span[i, 0])
    return distance(floor, dx, max(span[i, 3] - span[j, 2], span[j, 3] - span[i, 2]))


@inner
def _bound(floor: Floor, guide: Guide, tree: Tree, depth: int) -> float:
    """On every layout below this node. At a leaf it is the floor's cost."""
    bound = _locate(floor, guide, tree, depth)
    if bound == np.inf:
        return bound
    for k in range(len(floor.rule_first)):
        i, j = floor.rule_first[k], floor.rule_second[k]
        if (
            _nearest(floor, tree, i, j) > floor.rule_most[k]
            or _farthest(floor, tree, i, j) < floor.rule_least[k]
        ):
            return np.inf
    for k in range(len(floor.weight)):
        i, j, weight = floor.first[k], floor.second[k], floor.weight[k]
        bound += weight * (_nearest(floor, tree, i, j) if weight > 0 else _farthest(floor, tree, i, j))
    return bound


@inner
def _deal(floor: Floor, guide: Guide, tree: Tree, depth: int) -> bool:
    """Take the next choice of a machine, and of whether it closes its bay, that can keep the shapes."""
    size = len(floor.area)
    area, least, most, begins, bay = 0.0, 0.0, np.inf, depth, 0
    if depth:
        bay = tree.bay[tree.dealt[depth - 1]] + tree.closes[depth - 1]
        if not tree.closes[depth - 1]:
            area, least, most = tree.load[depth - 1, 0], tree.load[depth - 1, 1], tree.load[depth - 1, 2]
            begins = tree.begins[depth - 1]
    for choice in range(tree.choice[depth], 2 * size):
        i, closes = choice >> 1, choice & 1 == 0
        if tree.bay[i] >= 0 or (guide.twin[i] >= 0 and tree.bay[guide.twin[i]] < 0):
            continue
        breadth = (area + floor.area[i]) / floor.length
        narrowest, widest = max(least, floor.least_breadth[i]), min(most, floor.most_breadth[i])
        if max(breadth, narrowest) > widest or (breadth < narrowest if closes else depth == size - 1):
            continue
        if floor.places_matter and guide.rent[i, bay] == np.inf:
            continue
        if closes and bay == 0:
            tree.counters[FIRST_BAYS] += 1
            if tree.counters[FIRST_BAYS] % tree.shares != tree.share:
                continue
        tree.choice[depth] = choice + 1
        tree.dealt[depth], tree.closes[depth], tree.begins[depth], tree.bay[i] = i, closes, begins, bay
        tree.load[depth, 0], tree.load[depth, 1], tree.load[depth, 2] = (
            area + floor.area[i],
            narrowest,
            widest,
        )
        tree.choice[depth + 1] = 0 if closes else 2 * i + 2
        return True
    return False


@inner
def _stack(guide: Guide, tree: Tree, depth: int) -> bool:
    """Take the next choice of a machine for one site."""
    size = len(tree.bay)
    site = depth - size
    begins = tree.begins[site]
    for level in range(begins + tree.choice[depth], size):
        if tree.begins[level] != begins:
            break
        i = tree.dealt[level]
        if tree.rank[i] < 0 and (guide.twin[i] < 0 or tree.rank[guide.twin[i]] >= 0):
            tree.choice[depth] = level - begins + 1
            tree.stacked[site], tree.rank[i] = i, site - begins
            if site + 1 < size:
                tree.choice[depth + 1] = 0
            return True
    return False


@inner
def _undo(tree: Tree, depth: int) -> None:
    size = len(tree.bay)
    if depth >= size:
        tree.rank[tree.stacked[depth - size]] = -1
    elif depth >= 0:
        tree.bay[tree.dealt[depth]] = -1


@inner
def _explore(floor: Floor, guide: Guide, tree: Tree, steps: int) -> int:
    size, counters, figures = len(floor.area), tree.counters, tree.figures
    depth, nodes = counters[DEPTH], 0
    while depth >= 0 and nodes < steps and counters[FOUND] < len(tree.leaves):
        if not (_deal(floor, guide, tree, depth) if depth < size else _stack(guide, tree, depth)):
            depth -= 1
            _undo(tree, depth)
            continue
        nodes += 1
        # A bay's shape is open until it closes, and its last machine has no choice of site.
        if depth < 2 * size - 1 and tree.closes[depth % size] == (depth >= size):
            depth += 1
            continue
        bound = _bound(floor, guide, tree, depth)
        if bound >= figures[CUTOFF]:
            figures[LEAST_CUT_OFF] = min(figures[LEAST_CUT_OFF], bound)
        elif depth < 2 * size - 1:
            depth += 1
            continue
        else:
            for i in range(size):
                tree.leaves[counters[FOUND], i] = tree.bay[i] * size + tree.rank[i]
            counters[FOUND] += 1
            figures[LEAF_BOUND] = bound
        _undo(tree, depth)
    counters[DEPTH] = depth
    return nodes


@kernel
def explore(floor: Floor, guide: Guide, tree: Tree, steps: int) -> int:
    """Go on for so many nodes, or until the leaves are full or the tree is exhausted. Returns the nodes."""
    return _explore(by_reference(floor), by_reference(guide), by_reference(tree), steps)
