"""The compiled depth-first search below one node. A node is all the ways to complete a partial layout."""

from typing import NamedTuple

import numpy as np

from ..heuristics.compilation import inner, kernel
from ..heuristics.qap.reduction import Indices, Matrices
from ..heuristics.qap.spacing import breach
from ..heuristics.references import by_reference
from ..problems.arrays import Bools, Floats, Ints
from .qap_bounds_assignment import Assignment, assign, new_assignment

CUTOFF, FOUND = 0, 1


class Rankings(NamedTuple):
    """What all threads read."""

    heavy: Indices  # (n, n) each machine's partners, by falling flow
    positive: Ints  # (n,) how many of them, from the front, have a positive flow
    negative: Ints  # (n,) how many of them, from the back, have a negative flow
    near: Indices  # (m, n - 1) each site's nearest sites
    far: Indices  # (m, n - 1) its farthest, if any flow is negative
    mirrors: Ints  # (any, m) symmetries of the floor


class Path(NamedTuple):
    """One thread's way down the tree. Depth d has d machines placed."""

    machine: Ints  # (n,) placed at each depth
    site: Ints  # (n,)
    paid: Floats  # (n + 1,) the cost among the placed machines
    linear: Floats  # (n + 1, n, m) what a placement adds to that; infinite once it cannot pay
    waiting: Ints  # (n + 1,) the children that are left at each depth, with the most promising last
    child: Ints  # (n, m, 2) their machine and site
    child_bound: Floats  # (n, m)
    placed: Bools  # (n,)
    taken: Bools  # (m,)
    rows: Indices  # (n,) the machines to be placed
    columns: Indices  # (m,) the free sites
    spans: Floats  # (n, m) each free site's distances to the others, by rank
    mirrored: Bools  # (m,) the sites that need no child of their own
    best: Indices  # (n,) the last layout found
    costs: Floats  # CUTOFF, and the cost of the layout FOUND
    task: Assignment


def new_path(n: int, m: int) -> Path:
    return Path(
        machine=np.zeros(n, np.int64),
        site=np.zeros(n, np.int64),
        paid=np.zeros(n + 1),
        linear=np.zeros((n + 1, n, m)),
        waiting=np.zeros(n + 1, np.int64),
        child=np.zeros((n, m, 2), np.int64),
        child_bound=np.zeros((n, m)),
        placed=np.zeros(n, bool),
        taken=np.zeros(m, bool),
        rows=np.zeros(n, np.uint32),
        columns=np.zeros(m, np.uint32),
        spans=np.zeros((n, m)),
        mirrored=np.zeros(m, bool),
        best=np.zeros(n, np.uint32),
        costs=np.zeros(2),
        task=new_assignment(np.zeros((n, m))),
    )


@kernel
def explore(matrices: Matrices, rankings: Rankings, way: Path, top: int, most: int) -> int:
    """Search below the path's first ``top`` placements, and return the number of nodes bounded.

    It ends after ``most`` nodes or at a layout below the cutoff. What is left stays waiting in the path.
    """
    data, ranks, path = by_reference(matrices), by_reference(rankings), by_reference(way)
    n, m = data.allowed.shape
    waiting, costs = path.waiting, path.costs
    for v in range(m):
        path.taken[v] = False
    for i in range(n):
        path.placed[i], waiting[i] = False, 0
        for v in range(m):
            path.linear[0, i, v] = data.site_cost[i, v] if data.allowed[i, v] else np.inf
    costs[FOUND] = np.inf
    depth = nodes = 0
    while True:
        if depth == n:
            if path.paid[n] < costs[CUTOFF]:
                costs[FOUND] = path.paid[n]
                for level in range(n):
                    path.best[path.machine[level]] = path.site[level]
                return nodes + 1
            nodes += 1
        elif depth >= top:
            _branch(data, ranks, path, depth)
            nodes += 1
        if depth >= top:
            while waiting[depth] == 0 or path.child_bound[depth, waiting[depth] - 1] >= costs[CUTOFF]:
                waiting[depth] = 0
                depth -= 1
                if depth < top:
                    return nodes
                path.placed[path.machine[depth]] = path.taken[path.site[depth]] = False
            if nodes >= most:
                return nodes
            waiting[depth] -= 1
            path.machine[depth] = path.child[depth, waiting[depth], 0]
            path.site[depth] = path.child[depth, waiting[depth], 1]
        _place(data, path, depth)
        depth += 1


@inner
def _place(data: Matrices, path: Path, depth: int) -> None:
    flow, distance, linear = data.flow, data.distance, path.linear
    k, u = np.uint32(path.machine[depth]), np.uint32(path.site[depth])
    here, below = np.uint32(depth), np.uint32(depth + 1)
    path.placed[k] = path.taken[u] = True
    path.paid[below] = path.paid[here] + linear[here, k, u]
    for i in range(len(flow)):
        if path.placed[i]:
            continue
        out, back = flow[k, i], flow[i, k]
        for v in range(len(distance)):
            linear[below, i, v] = linear[here, i, v] + out * distance[u, v]
        if back != 0 and not data.symmetric:
            for v in range(len(distance)):
                linear[below, i, v] += back * distance[v, u]
    spacing = data.spacing
    for entry in range(spacing.first[k], spacing.first[k + 1]):
        for v in range(len(distance)):
            if breach(spacing, distance, entry, u, v):
                linear[below, spacing.other[entry], v] = np.inf


@inner
def _branch(data: Matrices, ranks: Rankings, path: Path, depth: int) -> None:
    """Bound a node, and list the children that could beat the cutoff."""
    n, m = data.allowed.shape
    rows, columns, task = n - depth, m - depth, path.task
    _list_free(path.placed, path.rows)
    _list_free(path.taken, path.columns)
    _fill_costs(data, ranks, path, depth)
    room = path.costs[CUTOFF] - path.paid[depth]
    bound = assign(task, rows, columns, room)
    if bound >= room:
        return
    room -= bound
    _mark_mirrored(ranks, path, depth)
    cost, linear = task.cost, path.linear
    chosen, least = 0, np.inf
    for row in range(rows):
        work = 0.0
        for column in range(columns):
            cost[row, column] -= task.row_price[row] + task.column_price[column]
            if cost[row, column] >= room:
                linear[np.uint32(depth), path.rows[row], path.columns[column]] = np.inf
            elif not path.mirrored[path.columns[column]]:
                work += 1 - cost[row, column] / room
        work /= _pull(data, path, path.rows[row])
        if work < least:
            chosen, least = row, work
    for column in range(columns):
        if cost[chosen, column] < room and not path.mirrored[path.columns[column]]:
            child_bound = path.paid[depth] + bound + cost[chosen, column]
            _add_child(path, depth, path.rows[chosen], path.columns[column], child_bound)


@inner
def _pull(data: Matrices, path: Path, i: np.uint32) -> float:
    """Large for a machine with much flow to those not yet placed: placing it tightens the bound most."""
    load = 1e-100
    for lane in range(data.first[i], data.first[i + 1]):
        share = 0.1 if path.placed[data.partner[lane]] else 1.0
        load += share * (abs(data.outward[lane]) + abs(data.inward[lane]))
    return np.sqrt(load)


@inner
def _list_free(used: Bools, free: Indices) -> None:
    count = 0
    for index in range(len(used)):
        if not used[index]:
            free[count] = index
            count += 1


@inner
def _fill_costs(data: Matrices, ranks: Rankings, path: Path, depth: int) -> None:
    """The least that each machine adds on each free site."""
    n, m = data.allowed.shape
    cost, spans, placed, taken, free = path.task.cost, path.spans, path.placed, path.taken, path.columns
    rows, columns, share = n - depth, m - depth, 0.5 if data.symmetric else 1.0
    for row in range(rows):
        for column in range(columns):
            cost[row, column] = path.linear[np.uint32(depth), path.rows[row], free[column]]
    # Positive flows meet the nearest sites, and negative flows the farthest.
    for side in range(2 if len(ranks.far) else 1):
        sites, counts = (ranks.far, ranks.negative) if side else (ranks.near, ranks.positive)
        needed = 0
        for row in range(rows):
            needed = max(needed, min(rows - 1, counts[path.rows[row]]))
        for column in range(columns):
            v, rank, place = free[column], np.uint64(0), np.uint64(0)
            while rank < needed:
                w = sites[v, place]
                spans[rank, column] = data.distance[v, w]
                rank += np.uint64(not taken[w])
                place += np.uint64(1)
        for row in range(rows):
            i, rank = path.rows[row], np.uint64(0)
            for lane in range(counts[i]):
                k = ranks.heavy[i, n - 1 - lane if side else lane]
                if not placed[k]:
                    weight = share * data.flow[i, k]
                    for column in range(columns):
                        cost[row, column] += weight * spans[rank, column]
                    rank += np.uint64(1)


@inner
def _mark_mirrored(ranks: Rankings, path: Path, depth: int) -> None:
    """Mark the sites that a symmetry maps to an earlier one while it leaves the placed machines alone."""
    mirrors, mirrored = ranks.mirrors, path.mirrored
    for v in range(len(mirrored)):
        mirrored[v] = False
    for mirror in range(1, len(mirrors)):
        level = 0
        while level < depth and mirrors[mirror, path.site[level]] == path.site[level]:
            level += 1
        if level == depth:
            for v in range(len(mirrored)):
                mirrored[v] |= mirrors[mirror, v] < v


@inner
def _add_child(path: Path, depth: int, machine: int, site: int, bound: float) -> None:
    child, bounds, place = path.child, path.child_bound, path.waiting[depth]
    path.waiting[depth] += 1
    while place > 0 and bounds[depth, place - 1] < bound:
        bounds[depth, place], child[depth, place, 1] = bounds[depth, place - 1], child[depth, place - 1, 1]
        place -= 1
    bounds[depth, place], child[depth, place, 1] = bound, site
    child[depth, path.waiting[depth] - 1, 0] = machine
