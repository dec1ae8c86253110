"""The gain matrix: what each machine would cost on each site if all others stayed."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..compilation import inlined, inner
from .reduction import Indices, Matrices, Reduction
from .vectors import BLOCK, add_scaled, aligned_zeros, padded

INT32_MAX = 2**31 - 1
SMALL = 20  # Up to this many sites, 32-bit tables do not repay a second compilation.


class Gains(NamedTuple):
    """A layout and its gain matrix. Rows are padded to whole blocks."""

    order: Indices  # (m,)
    best: Indices  # (m,) the best layout of this walk
    gain: NDArray[Any]  # (n, m)
    flow_change: NDArray[Any]  # (m,) by slot, in the last swap
    distance_change: NDArray[Any]  # (m,) by site, in the last swap


def new_gains(reduction: Reduction) -> Gains:
    n, m = reduction.n, reduction.m
    dtype = np.int32 if _fits_int32(reduction) else np.float64
    rows = aligned_zeros((n + 2, padded(m)), dtype)
    return Gains(np.zeros(m, np.uint32), np.zeros(m, np.uint32), rows[:n], rows[n], rows[n + 1])


def _fits_int32(reduction: Reduction) -> bool:
    """Whether no gain and no swap's change of cost can overflow."""
    data = reduction.matrices
    if reduction.m <= SMALL or data.restricted or data.ruled or not reduction.whole:
        return False
    flow = np.abs(data.flow)
    load = flow.sum(axis=1) if data.symmetric else flow.sum(axis=1) + flow.sum(axis=0)
    span = max(1.0, max(data.distance.max(), 0.0) - min(data.distance.min(), 0.0))
    return bool(2 * max(1.0, load.max()) * span + 4 * np.abs(data.site_cost).max() < INT32_MAX)


@inner
def build_gains(data: Matrices, gains: Gains, low: int, high: int) -> None:
    """Add to the gains what the machines from low to high cause. The first of them resets the matrix."""
    gain, site_cost = gains.gain, data.site_cost
    if low == 0:
        for i in range(len(gain)):
            for site in range(site_cost.shape[1]):
                gain[i, site] = site_cost[i, site]
    flow, distance = data.flow, data.distance
    flow_change, distance_change = gains.flow_change, gains.distance_change
    for k in range(low, high):
        here = gains.order[k]
        for direction in range(1 if data.symmetric else 2):
            for i in range(len(flow)):
                flow_change[i] = flow[i, k] if direction else flow[k, i]
            for site in range(len(distance)):
                distance_change[site] = distance[site, here] if direction else distance[here, site]
            spread_change(gains)


@inner
def note_change(data: Matrices, gains: Gains, r: int, s: int, direction: int) -> None:
    """Find the two factors by which the gains change if machine r and slot s swap.

    Direction 0 is for the flows that leave them, and 1 for those that arrive.
    """
    flow, distance = data.flow, data.distance
    flow_change, distance_change = gains.flow_change, gains.distance_change
    n, u, v = len(flow), gains.order[r], gains.order[s]
    other, weight = np.uint32(s if s < n else r), 1.0 if s < n else 0.0
    machine = np.uint32(r)
    if direction == 0:
        for i in range(n):
            flow_change[i] = flow[machine, i] - weight * flow[other, i]
        for site in range(len(distance)):
            distance_change[site] = distance[v, site] - distance[u, site]
    else:
        for i in range(n):
            flow_change[i] = flow[i, machine] - weight * flow[i, other]
        for site in range(len(distance)):
            distance_change[site] = distance[site, v] - distance[site, u]


@inner
def spread_change(gains: Gains) -> None:
    gain, flow_change, distance_change = gains.gain, gains.flow_change, gains.distance_change
    for i in range(len(gain)):
        scale = flow_change[i]
        if scale != 0:
            for block in range(gain.shape[1] // BLOCK):
                add_scaled(gain, i, block * BLOCK, scale, distance_change)


@inlined
def copy_order(source: Indices, target: Indices) -> None:
    for slot in range(len(source)):
        target[slot] = source[slot]
