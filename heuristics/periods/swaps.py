"""Annealing's kernel for plans: two sites trade their tenants over a run of periods."""

from typing import NamedTuple

import numpy as np

from ...problems.arrays import Bools, Floats, Ints
from ..compilation import inlined, inner, kernel
from ..qap.vectors import BLOCK, add_scaled
from ..randoms import Stream, index_below
from ..references import by_reference

COST, BEST = range(2)


class Tables(NamedTuple):
    """There are n machines, and number n is the tenant of every empty site: it has no flow and no cost.

    Both matrices have a zero diagonal. Symmetric distances need one direction, with the flows of both ways.
    """

    flow: Floats  # (directions, periods, n + 1, n + 1): [.., i, k] joins i to k, with growth
    both_ways: Floats  # (periods, n + 1, n + 1)
    distance: Floats  # (directions, sites, padded sites)
    round_trip: Floats  # (sites, sites)
    move_cost: Floats  # (periods, n + 1), with growth
    allowed: Bools  # (n + 1, sites)
    restricted: bool


class Walk(NamedTuple):
    """``gain[t · (n + 1) + i, s]`` is what machine i would cost at site s in period t, the others staying."""

    tenant: Ints  # (sites, periods)
    best: Ints  # (sites, periods)
    gain: Floats  # (periods · (n + 1), padded sites)
    costs: Floats  # COST and BEST
    pair: Ints  # The two sites that are tried next.
    shift: Floats  # (padded sites,) scratch


@kernel
def try_swaps(
    all_tables: Tables, whole_walk: Walk, stream: Stream, slack: Floats, pairs: int, temperature: float
) -> None:
    """Take pairs of sites in turn, and find the run of periods over which their swap pays best.

    Inside a run, whoever stayed still stays. So move costs change only at its two ends, and one pass over
    the periods prices all runs. ``slack`` holds exponential variates, by which a dearer run may pass.
    """
    tables, walk = by_reference(all_tables), by_reference(whole_walk)
    tenant, gain, move_cost, both_ways = walk.tenant, walk.gain, tables.move_cost, tables.both_ways
    sites, periods = tenant.shape
    rows = np.uint32(move_cost.shape[1])
    u, v = np.uint32(walk.pair[0]), np.uint32(walk.pair[1])
    for _ in range(pairs):
        draw = index_below(stream, len(slack) - periods)
        round_trip = tables.round_trip[u, v]
        running, first = 0.0, 0  # The cheapest run that is still open.
        score, change, chosen_first, chosen_end = 0.0, 0.0, 0, 0
        i, j = np.uint32(tenant[u, 0]), np.uint32(tenant[v, 0])
        for period in range(periods):
            t = np.uint32(period)
            here, there = t * rows + i, t * rows + j
            running += (gain[here, v] - gain[here, u]) + (gain[there, u] - gain[there, v])
            running += both_ways[t, i, j] * round_trip
            if tables.restricted and not (tables.allowed[i, v] and tables.allowed[j, u]):
                running = np.inf
            seam = 0.0
            if period + 1 < periods:
                later = np.uint32(period + 1)
                next_i, next_j = np.uint32(tenant[u, later]), np.uint32(tenant[v, later])
                seam = move_cost[later, i] * (np.int32(i == next_i) - np.int32(i == next_j))
                seam += move_cost[later, j] * (np.int32(j == next_j) - np.int32(j == next_i))
                i, j = next_i, next_j
            noisy = running + seam - temperature * slack[draw + t]
            if noisy < score:
                score, change, chosen_first, chosen_end = noisy, running + seam, first, period + 1
            first = period + 1 if seam < running else first
            running = min(running, seam)
        if chosen_end:
            _swap(tables, walk, u, v, chosen_first, chosen_end)
            _note_change(walk, change)
        v = np.uint32(v + 1)
        if v == sites:
            u = np.uint32(u + 1 if u + 2 < sites else 0)
            v = np.uint32(u + 1)
    walk.pair[0], walk.pair[1] = u, v


@inner
def _swap(tables: Tables, walk: Walk, u: np.uint32, v: np.uint32, first: int, end: int) -> None:
    tenant, gain, shift, flow, distance = walk.tenant, walk.gain, walk.shift, tables.flow, tables.distance
    rows = flow.shape[2]
    for direction in range(len(flow)):
        for site in range(len(shift)):
            shift[site] = distance[direction, v, site] - distance[direction, u, site]
        for t in range(first, end):
            of_i, of_j = flow[direction, t, tenant[u, t]], flow[direction, t, tenant[v, t]]
            for k in range(rows - 1):
                scale = of_i[k] - of_j[k]
                if scale != 0:
                    for column in range(0, len(shift), BLOCK):
                        add_scaled(gain, t * rows + k, column, scale, shift)
    for t in range(first, end):
        tenant[u, t], tenant[v, t] = tenant[v, t], tenant[u, t]


@inlined
def _note_change(walk: Walk, change: float) -> None:
    costs, tenant, best = walk.costs, walk.tenant, walk.best
    costs[COST] += change
    if costs[COST] < costs[BEST]:
        costs[BEST] = costs[COST]
        for site in range(tenant.shape[0]):
            for t in range(tenant.shape[1]):
                best[site, t] = tenant[site, t]
