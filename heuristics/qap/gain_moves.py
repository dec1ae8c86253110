"""Annealing on the gain matrix: a swap is priced in O(1), and only an accepted one costs more."""

import numpy as np

from ...problems.arrays import Floats
from ..compilation import inlined, kernel
from ..randoms import Stream, index_below
from ..references import by_reference
from .gains import Gains, build_gains, copy_order, note_change, spread_change
from .reduction import Matrices

COST, BEST, ROW, COLUMN = range(4)


@kernel
def try_gain_moves(
    matrices: Matrices,
    layout: Gains,
    state: Floats,
    stream: Stream,
    slack: Floats,
    moves: int,
    temperature: float,
    decay: float,
    swaps: int,
) -> int:
    """Try swaps in turn, while the temperature falls by the factor exp(-decay) with each.

    Returns the number tried, which is less than ``moves`` once about ``swaps`` were accepted.
    ``slack`` holds exponential variates. A negative ROW asks for the gains to be built.
    """
    data, gains = by_reference(matrices), by_reference(layout)
    order = gains.order
    n, m = data.allowed.shape
    if state[ROW] < 0:
        build_gains(data, gains, 0, n)
        state[COST], state[ROW], state[COLUMN] = state[BEST], 0, 1
    r, s = int(state[ROW]), int(state[COLUMN])
    due, level = moves, temperature
    left = moves
    while left > 0 and swaps > 0:
        if left <= due:
            level, due = temperature * np.exp(-decay * (moves - left)), left - 256
        end = min(m, s + left)
        left -= end - s
        draw = index_below(stream, len(slack) - m)
        for k in range(s, end):
            slot = np.uint32(k)
            change = _swap_change(data, gains, np.uint32(r), slot)
            if change < level * slack[draw + slot] and _is_open(data, gains, r, k):
                for direction in range(1 if data.symmetric else 2):
                    note_change(data, gains, r, k, direction)
                    spread_change(gains)
                order[r], order[k] = order[k], order[r]
                swaps -= 1
                state[COST] += change
                if state[COST] < state[BEST]:
                    state[BEST] = state[COST]
                    copy_order(order, gains.best)
        s = end
        if s == m:
            r = r + 1 if r + 1 < min(n, m - 1) else 0
            s = r + 1
    state[ROW], state[COLUMN] = r, s
    return moves - left


@inlined
def _swap_change(data: Matrices, gains: Gains, r: np.uint32, k: np.uint32) -> float:
    gain, flow, distance = gains.gain, data.flow, data.distance
    u, v = gains.order[r], gains.order[k]
    change = gain[r, v] - gain[r, u]
    if k >= len(flow):
        return float(change)
    if data.symmetric:
        between = flow[r, k] * 2 * distance[u, v]
    else:
        between = (flow[r, k] + flow[k, r]) * (distance[u, v] + distance[v, u])
    return change + (gain[k, u] - gain[k, v]) + between


@inlined
def _is_open(data: Matrices, gains: Gains, r: int, k: int) -> bool:
    """Whether a swap is allowed and changes anything."""
    allowed, order = data.allowed, gains.order
    if data.kind[r] == data.kind[k]:
        return False
    return not data.restricted or (allowed[r, order[k]] and (k >= len(allowed) or allowed[k, order[r]]))
