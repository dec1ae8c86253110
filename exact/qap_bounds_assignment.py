"""The linear assignment problem, by shortest augmenting paths, with the prices that bound each choice."""

from typing import NamedTuple

import numpy as np

from ..heuristics.compilation import inner
from ..problems.arrays import Floats, Ints


class Assignment(NamedTuple):
    """Once solved, cost − row_price − column_price is the least that choosing an entry adds."""

    cost: Floats  # (n, m), infinite where ruled out
    row_price: Floats
    column_price: Floats  # never positive, and 0 for a column that is left over
    column_of: Ints
    row_of: Ints
    reach: Floats  # the length of the shortest path to each column
    via: Ints  # the row from which that path arrives
    pending: Ints  # the columns, with those not yet reached in front


def new_assignment(cost: Floats) -> Assignment:
    n, m = cost.shape
    floats, ints = np.zeros((3, m)), np.zeros((4, m), np.int64)
    return Assignment(cost, floats[0, :n], floats[1], ints[0, :n], ints[1], floats[2], ints[2], ints[3])


@inner
def assign(task: Assignment, rows: int, columns: int, enough: float) -> float:
    """The least cost of giving each row a column. Any figure from ``enough`` up means only "that much"."""
    cost, row_price, column_of, row_of = task.cost, task.row_price, task.column_of, task.row_of
    for column in range(columns):
        task.column_price[column], row_of[column] = 0.0, -1
    total = 0.0
    for row in range(rows):
        least, cheapest = np.inf, 0
        for column in range(columns):
            if cost[row, column] < least:
                least, cheapest = cost[row, column], column
        row_price[row], column_of[row] = least, -1
        total += least
        if row_of[cheapest] < 0:
            row_of[cheapest], column_of[row] = row, cheapest
    for row in range(rows):
        if total >= enough:
            break
        if column_of[row] < 0:
            total += _augment(task, row, columns, enough - total)
    return total


@inner
def _augment(task: Assignment, start: int, columns: int, enough: float) -> float:
    cost, row_price, column_price = task.cost, task.row_price, task.column_price
    column_of, row_of, reach, via, pending = task.column_of, task.row_of, task.reach, task.via, task.pending
    for column in range(columns):
        reach[column], pending[column] = np.inf, column
    row, length, waiting, last = start, 0.0, columns, 0
    while row >= 0:
        base, length, nearest = length - row_price[row], np.inf, 0
        for place in range(waiting):
            j = np.uint32(pending[place])
            through = base + cost[np.uint32(row), j] - column_price[j]
            if through < reach[j]:
                reach[j], via[j] = through, row
            if reach[j] < length:
                length, nearest = reach[j], place
        if length >= enough:
            return np.inf
        waiting -= 1
        last = pending[nearest]
        pending[nearest], pending[waiting] = pending[waiting], last
        row = row_of[last]
    row_price[start] += length
    for place in range(waiting + 1, columns):
        column = pending[place]
        row_price[row_of[column]] += length - reach[column]
        column_price[column] -= length - reach[column]
    while last >= 0:
        row = via[last]
        row_of[last] = row
        column_of[row], last = last, column_of[row]
    return length
