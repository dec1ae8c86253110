"""Moves in a row, and their gains.

A department's pull is its weight to the left less its weight to the right: what shifting it to the right
costs per unit of distance. Pulls price an exchange of neighbours in O(1), and all other moves are chains
of such exchanges.
"""

from typing import NamedTuple

import numpy as np

from ...problems.arrays import Floats, Ints
from ..compilation import inlined, inner
from .costs import RowCosts, move_charge


class Line(NamedTuple):
    """An order, and what follows from it."""

    order: Ints  # (positions,) the department at each
    position: Ints  # (n,)
    pull: Floats  # (geometries, n)
    start: Floats  # (geometries, n) the total span to a department's left


def line_of(row: RowCosts, layout: Ints) -> Line:
    order = np.argsort(layout)
    pull = np.einsum("gij,ij->gi", row.weights, np.sign(layout[:, None] - layout).astype(np.float64))
    start = np.cumsum(row.spans[:, order], axis=1)[:, layout] - row.spans
    return Line(order, np.array(layout), np.ascontiguousarray(pull), np.ascontiguousarray(start))


@inner
def copy_line(source: Line, target: Line) -> None:
    for i in range(len(source.order)):
        target.order[i] = source.order[i]
        target.position[i] = source.position[i]
        for g in range(len(source.pull)):
            target.pull[g, i] = source.pull[g, i]
            target.start[g, i] = source.start[g, i]


@inner
def exchange(row: RowCosts, line: Line, left: int) -> float:
    """Exchange the departments at ``left`` and to its right. Returns the change in cost."""
    a, b = line.order[left], line.order[left + 1]
    change = 0.0
    for g in range(len(row.spans)):
        weight, start = row.weights[g, a, b], line.start[g, a]
        change += row.spans[g, b] * (line.pull[g, a] + weight) - row.spans[g, a] * (line.pull[g, b] - weight)
        if row.anchored:
            change += move_charge(row, g, a, start + row.spans[g, b]) - move_charge(row, g, a, start)
            change += move_charge(row, g, b, start) - move_charge(row, g, b, line.start[g, b])
        line.pull[g, a] += 2 * weight
        line.pull[g, b] -= 2 * weight
        line.start[g, a], line.start[g, b] = start + row.spans[g, b], start
    if row.anchored:
        change += row.site_cost[a, left + 1] - row.site_cost[a, left]
        change += row.site_cost[b, left] - row.site_cost[b, left + 1]
    line.order[left], line.order[left + 1] = b, a
    line.position[a], line.position[b] = left + 1, left
    return change


@inner
def insert(row: RowCosts, line: Line, source: int, target: int) -> float:
    """Take a department to another position, and shift those between. Returns the change in cost."""
    change = 0.0
    for k in range(abs(target - source)):
        change += exchange(row, line, source + k if target > source else source - k - 1)
    return change


@inner
def swap(row: RowCosts, line: Line, one: int, other: int) -> float:
    """Swap the departments at two positions. Returns the change in cost."""
    left, right = min(one, other), max(one, other)
    if left == right:
        return 0.0
    return insert(row, line, left, right) + insert(row, line, right - 1, left)


@inlined
def may_swap(row: RowCosts, line: Line, one: int, other: int) -> bool:
    return row.allowed[line.order[one], other] and row.allowed[line.order[other], one]


@inner
def best_insertion(row: RowCosts, line: Line, a: int, changes: Floats, noise: float) -> int:
    """The position at which department ``a`` gives the least handling cost. ``changes`` is scratch."""
    n, here = len(line.order), line.position[a]
    for g in range(len(row.spans)):
        weights, spans, pulls = row.weights[g, a], row.spans[g], line.pull[g]
        span = spans[a]
        for step in (1, -1):
            pull, change = step * pulls[a], 0.0
            for k in range(n - 1 - here if step > 0 else here):
                # Unsigned indices spare the check for negative ones.
                there = np.uint64(here + step * (k + 1))
                b = np.uint64(line.order[there])
                change += spans[b] * (pull + weights[b]) - span * (step * pulls[b] - weights[b])
                pull += 2 * weights[b]
                changes[there] = changes[there] + change if g else change
    changes[here] = 0.0
    best, least = here, -noise
    for position in range(n):
        if changes[position] < least:
            best, least = position, changes[position]
    return best


@inner
def slide(row: RowCosts, line: Line, a: int, step: int, stops: Ints, noise: float) -> float:
    """Take department ``a`` to its best position in one direction, with every cost counted.

    Unlike an insertion, this leaves in place those who may not shift. ``stops`` is scratch.
    Returns the change in cost.
    """
    stops[0] = line.position[a]
    count, best, change, least = 0, 0, 0.0, -noise
    for there in range(stops[0] + step, len(line.order) if step > 0 else -1, step):
        if row.allowed[line.order[there], stops[count]]:
            change += swap(row, line, stops[count], there)
            count += 1
            stops[count] = there
            if change < least and row.allowed[a, there]:
                best, least = count, change
    for k in range(count, best, -1):
        swap(row, line, stops[k], stops[k - 1])
    return least if best else 0.0
