"""The table of what every swap would change, and how one swap brings it up to date."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problems.arrays import Floats, Ints
from ..compilation import inner
from .gains import INT32_MAX, Gains, note_change, spread_change
from .reduction import Indices, Matrices
from .spacing import breach
from .vectors import BLOCK, add_differences, aligned_zeros

# The COST and its RECORD include the PENALTY for broken rules. BEST is the least cost with none broken.
# USUAL is a running mean of the rises in cost.
COST, RECORD, BEST, PENALTY, USUAL = range(5)
BUILT, STEP, PROBE = range(3)


class Tables(NamedTuple):
    delta: NDArray[Any]  # (n, m) the change of cost if slots i < k swap; the rest is of no meaning
    blocks: Indices  # (any, 3) the row and column of each block of swaps, and a bit for each that it holds
    slot_change: NDArray[Any]  # (m,) the distance change by slot
    banned: Ints  # (n, m) the step until which a machine may not return to a site
    costs: Floats
    counters: Ints
    never: float  # the delta of a swap that is forbidden or changes nothing


def new_tables(gains: Gains) -> Tables:
    (n, width), m = gains.gain.shape, len(gains.order)
    rows = aligned_zeros((n + 1, width), gains.gain.dtype.type)
    row, column = np.indices((n, width // BLOCK)).reshape(2, -1) * [[1], [BLOCK]]
    bits = (1 << np.minimum(BLOCK, m - column)) - (1 << np.clip(row + 1 - column, 0, BLOCK))
    blocks = np.column_stack([row, column, bits])[bits > 0].astype(np.uint32)
    never = float(INT32_MAX) if rows.dtype == np.int32 else math.inf
    return Tables(
        rows[:n], blocks, rows[n], np.zeros((n, m), np.int64), np.zeros(5), np.zeros(3, np.int64), never
    )


@inner
def swap(data: Matrices, gains: Gains, tables: Tables, r: int, s: int) -> None:
    order, flow_change, distance_change = gains.order, gains.flow_change, gains.distance_change
    delta, blocks, slot_change = tables.delta, tables.blocks, tables.slot_change
    for direction in range(1 if data.symmetric else 2):
        note_change(data, gains, r, s, direction)
        spread_change(gains)
        for slot in range(len(order)):
            slot_change[slot] = distance_change[order[slot]]
        for block in range(len(blocks)):
            i, column = blocks[block, 0], blocks[block, 1]
            add_differences(delta, i, column, flow_change[i], flow_change, slot_change[i], slot_change)
    if data.ruled:
        for slot in (r, s):
            charge_rules(data, gains, slot, -tables.costs[PENALTY])
    order[r], order[s] = order[s], order[r]
    if data.ruled:
        for slot in (r, s):
            charge_rules(data, gains, slot, tables.costs[PENALTY])
        for slot in (r, s):
            for entry in range(data.spacing.first[slot], data.spacing.first[slot + 1]):
                refresh(data, gains, tables, int(np.int64(data.spacing.other[entry])))
    refresh(data, gains, tables, r)
    refresh(data, gains, tables, s)


@inner
def refresh(data: Matrices, gains: Gains, tables: Tables, slot: int) -> None:
    """Price all swaps of one slot anew, from the gains."""
    order, gain, delta, flow, distance = gains.order, gains.gain, tables.delta, data.flow, data.distance
    n, m = data.allowed.shape
    r = np.uint32(slot)
    u = order[r]
    if r >= n:
        for i in range(n):
            delta[i, r] = gain[i, u] - gain[i, order[i]]
    else:
        own, symmetric = gain[r, u], data.symmetric
        for i in range(n):
            k, v = np.uint32(i), order[i]
            if symmetric:
                between = 2 * flow[r, k] * distance[u, v]
            else:
                between = (flow[r, k] + flow[k, r]) * (distance[u, v] + distance[v, u])
            delta[min(r, k), max(r, k)] = (gain[r, v] - own) + (gain[k, u] - gain[k, v]) + between
        for spare in range(n, m):
            delta[r, np.uint32(spare)] = gain[r, order[np.uint32(spare)]] - own
    if data.ruled:
        _correct_ruled_pairs(data, gains, tables, r)
    if data.restricted or data.alike:
        allowed, kind, never = data.allowed, data.kind, tables.never
        for i in range(m if r < n else n):
            low, high = min(r, np.uint32(i)), max(r, np.uint32(i))
            if (
                kind[i] == kind[r]
                or not allowed[low, order[high]]
                or (high < n and not allowed[high, order[low]])
            ):
                delta[low, high] = never


@inner
def charge_rules(data: Matrices, gains: Gains, slot: int, penalty: float) -> None:
    """Add to the gains of the machines that share a rule with this one what they would pay on each site."""
    spacing, here = data.spacing, gains.order[slot]
    for entry in range(spacing.first[slot], spacing.first[slot + 1]):
        for site in range(len(data.distance)):
            gains.gain[spacing.other[entry], site] += penalty * breach(
                spacing, data.distance, entry, here, site
            )


@inner
def _correct_ruled_pairs(data: Matrices, gains: Gains, tables: Tables, r: np.uint32) -> None:
    """The gains take each machine of a swap to join the other on its site, when in fact they pass."""
    spacing, distance, u = data.spacing, data.distance, gains.order[r]
    for entry in range(spacing.first[r], spacing.first[r + 1]):
        k = spacing.other[entry]
        v = gains.order[k]
        apart = breach(spacing, distance, entry, u, v) + breach(spacing, distance, entry, v, u)
        joined = breach(spacing, distance, entry, u, u) + breach(spacing, distance, entry, v, v)
        tables.delta[min(r, k), max(r, k)] += tables.costs[PENALTY] * (apart - joined)
