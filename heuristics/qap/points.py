"""Lanes that know where their far end lies, for floors whose distances come from coordinates.

A large floor's distance matrix does not fit the processor's cache, and looking up one entry for each
lane then takes most of a move's time. Here a machine's lanes lie side by side, and are priced together.
"""

from typing import NamedTuple

import numpy as np

from ...problems.arrays import Floats
from ..compilation import inlined
from .reduction import Indices, Matrices, Reduction
from .vectors import BLOCK, aligned_zeros, travel_change

FLOW, X, Y = range(3)


class LaneEnds(NamedTuple):
    points: Floats  # (m, 2), or empty if the floor has none
    rows: Floats  # (any, BLOCK) for each block of lanes a row of FLOW, of the partners' X and of their Y
    first: Indices  # (m + 1,) each slot's first row
    twin: Indices  # for each lane, where the partner lists it, as row · BLOCK + column
    euclidean: bool


def new_lane_ends(reduction: Reduction) -> LaneEnds:
    data, none = reduction.matrices, np.zeros(0, np.uint32)
    if reduction.points is None:
        return LaneEnds(np.zeros((0, 2)), np.zeros((0, BLOCK)), none, none, False)
    degree = np.diff(data.first).astype(np.int64)
    first = np.concatenate([[0], np.cumsum(3 * -(-degree // BLOCK))])
    block, column = np.divmod(np.arange(len(data.partner)) - data.first[:-1].repeat(degree), BLOCK)
    row = first[:-1].repeat(degree) + 3 * block
    rows = aligned_zeros((first[-1], BLOCK), np.float64)
    rows[row + FLOW, column] = data.outward
    # Each lane is listed at both ends, so ordering by partner pairs them up.
    twin = (row * BLOCK + column)[np.argsort(data.partner, kind="stable")]
    return LaneEnds(
        reduction.points, rows, first.astype(np.uint32), twin.astype(np.uint32), reduction.euclidean
    )


@inlined
def note_site(data: Matrices, ends: LaneEnds, slot: np.uint32, site: np.uint32) -> None:
    """Tell a slot's partners where it now stands."""
    rows, twin, x, y = ends.rows, ends.twin, ends.points[site, 0], ends.points[site, 1]
    for lane in range(data.first[slot], data.first[slot + 1]):
        row, column = np.uint32(twin[lane] // BLOCK), np.uint32(twin[lane] % BLOCK)
        rows[row + X, column], rows[row + Y, column] = x, y


@inlined
def lanes_change(ends: LaneEnds, slot: np.uint32, u: np.uint32, v: np.uint32) -> float:
    """What a slot's lanes add if it goes from site u to v, and whichever machine stands there to u."""
    points, row, change = ends.points, ends.first[slot], 0.0
    origin, goal = (points[u, 0], points[u, 1]), (points[v, 0], points[v, 1])
    while row < ends.first[slot + 1]:
        change += travel_change(ends.rows, row, origin, goal, ends.euclidean)
        row = np.uint32(row + 3)
    return change
