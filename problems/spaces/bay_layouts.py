"""List and count the layouts of bays without ever completing a bay of impossible shape."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Bools, Floats, Ints
from .space import BATCH

if TYPE_CHECKING:
    from .bays import BaySpace

MAX_COUNTED = 11  # Counting takes 3ⁿ steps.
ROUNDING = 1 + 1e-12  # Nothing is discarded for the order in which its areas were added.


def shaped_layouts(space: "BaySpace", direction: int) -> Iterator[Ints]:
    """Stacks of layouts, which may be empty. First the machines are dealt into bays, then each is stacked."""
    nothing = np.zeros((0, space.size), dtype=np.int64)
    # A row holds each machine's bay or -1, and last the number of closed bays.
    undealt = np.append(np.full(space.size, -1), 0)[None]
    codes = direction * space.size**2 + np.arange(space.size**2).reshape(space.size, space.size)
    column = space.column[codes]
    bay_allowed = np.stack([space.allowed[:, np.unique(columns)].any(axis=1) for columns in column])
    for dealt in _depth_first(undealt, space.size, partial(_deal, space, direction, bay_allowed)):
        # Now a row holds each machine's code or -1, then each machine's bay.
        unstacked = np.hstack([np.full((len(dealt), space.size), -1), dealt[:, :-1]])
        for stacked in _depth_first(unstacked, space.size, partial(_stack, space, codes)):
            yield np.ascontiguousarray(stacked[:, : space.size]) if len(stacked) else nothing


def _depth_first(rows: Ints, size: int, extend: Callable[[Ints], Ints]) -> Iterator[Ints]:
    """Extend rows ``size`` times. A dead end yields an empty stack, so that the caller can see the clock."""
    chunk = max(1, 10 * BATCH // size**2)
    stack = [(0, rows)]
    while stack:
        depth, rows = stack.pop()
        if depth == size or not len(rows):
            yield rows
        elif len(rows) > chunk:
            stack += [(depth, rows[first : first + chunk]) for first in reversed(range(0, len(rows), chunk))]
        else:
            stack.append((depth + 1, extend(rows)))
            yield rows[:0]


def _next_copies(space: "BaySpace", waiting: Bools) -> Bools:
    """Those waiting whose earlier copies are not."""
    behind = np.zeros_like(waiting)
    behind[:, 1:] = waiting[:, :-1] & (np.diff(space.owner) == 0)
    return waiting & ~behind


def _deal(space: "BaySpace", direction: int, bay_allowed: Bools, rows: Ints) -> Ints:
    """Add one machine to the open bay, in ascending order, and either close the bay or leave it open."""
    bay, closed = rows[:, :-1], rows[:, -1]
    inside, waiting = bay == closed[:, None], bay < 0
    share = space.area / space.bay_length[direction]
    breadth = (inside @ share)[:, None] + share
    least = np.maximum(np.where(inside, space.least_breadth, 0).max(axis=1)[:, None], space.least_breadth)
    most = np.minimum(np.where(inside, space.most_breadth, np.inf).min(axis=1)[:, None], space.most_breadth)
    fits = (
        _next_copies(space, waiting) & bay_allowed[closed] & (np.maximum(breadth, least) <= most * ROUNDING)
    )
    fits &= np.cumsum(inside, axis=1) == inside.sum(axis=1)[:, None]
    later = np.zeros_like(breadth)  # What the machines that could still join would add.
    later[:, :-1] = np.cumsum((waiting * share)[:, :0:-1], axis=1)[:, ::-1]
    stays_open = fits & (later > 0) & (least <= (breadth + later) * ROUNDING)
    row, machine, closes = np.nonzero(np.stack([stays_open, fits & (least <= breadth * ROUNDING)], axis=-1))
    rows = rows[row]
    rows[np.arange(len(rows)), machine] = closed[row]
    rows[:, -1] += closes
    return rows


def _stack(space: "BaySpace", codes: Ints, rows: Ints) -> Ints:
    """Fill the first free site."""
    code, bay = rows[:, : space.size], rows[:, space.size :]
    first = np.where(code < 0, bay, space.size).min(axis=1)
    inside = bay == first[:, None]
    site = codes[first, (inside & (code >= 0)).sum(axis=1)]
    row, machine = np.nonzero(_next_copies(space, inside & (code < 0)) & space.allowed.T[space.column[site]])
    rows = rows[row]
    rows[np.arange(len(rows)), machine] = site[row]
    return rows


def count_shaped(space: "BaySpace") -> float:
    """The layouts that keep the shape limits, with copies told apart. For at most MAX_COUNTED machines."""
    members = (np.arange(2**space.size)[:, None] >> np.arange(space.size) & 1).astype(bool)
    least = np.where(members, space.least_breadth, 0).max(axis=1)
    most = np.where(members, space.most_breadth, np.inf).min(axis=1)
    orders = np.array([0.0, *map(math.factorial, range(1, space.size + 1))])[members.sum(axis=1)]
    bays = rests = np.zeros(1, dtype=np.int64)  # All pairs of disjoint sets.
    for bit in 2 ** np.arange(space.size):
        bays, rests = np.concatenate([bays, bays + bit, bays]), np.concatenate([rests, rests, rests + bit])
    total = 0.0
    for direction in space.directions:
        breadth = members @ space.area / space.bay_length[direction]
        ways = orders * ((least <= breadth * ROUNDING) & (breadth <= most * ROUNDING))
        bay, rest = bays[ways[bays] > 0], rests[ways[bays] > 0]
        filled: Floats = ways  # Each set's layouts in one bay, then in two, and so on.
        while filled.any():
            total += filled[-1]
            filled = np.bincount(bay | rest, ways[bay] * filled[rest], len(ways)).astype(np.float64)
    return float(total)
