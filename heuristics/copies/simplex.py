"""The second stage, compiled: a primal simplex over paths, which finds its columns as shortest paths.

Products take different times on a machine, so the routing is no min-cost flow. But after a move the last
basis is still feasible, and a few pivots make it optimal again.
"""

import numpy as np

from ...problems.arrays import Ints
from ..compilation import inlined, inner
from .arrays import STALLS, Chain, Plant

OLDEST = 3_000  # Pivots after which rounding has worn an inverse, and the basis starts anew.
LEAST_PIVOT = 1e-9
LEAST_GAIN = 1e-11


@inner
def shortest_way(p: Plant, c: Chain, stream: int, weight: float, volume: float) -> float:
    """The least cost of travel and of capacity at the dual prices. It leaves its labels in ``reach``."""
    first, stops = p.first_stop[stream], p.first_stop[stream + 1] - p.first_stop[stream]
    width = 0
    for q in range(stops):
        start, width = p.copies[first + q, 0], p.copies[first + q, 1]
        here, prices, load = c.reach[q], c.dual[start:], p.load[first + q] * volume
        before, origin = c.reach[max(q - 1, 0)], p.copies[first + max(q - 1, 0), 0]
        for j in range(width):
            here[j] = np.inf if q else 0.0
        for i in range(p.copies[first + q - 1, 1] if q else 0):
            so_far, onward = before[i], c.between[origin + i, start:]
            for j in range(width):
                here[j] = min(here[j], so_far + weight * onward[j])
        for j in range(width):
            here[j] -= load * prices[j]
    least = np.inf
    for j in range(width):
        least = min(least, c.reach[stops - 1, j])
    return least


@inner
def trace(p: Plant, c: Chain, stream: int, weight: float, path: Ints) -> None:
    """The machines on the way that ``shortest_way`` has just priced."""
    first, stops = p.first_stop[stream], p.first_stop[stream + 1] - p.first_stop[stream]
    for q in range(stops - 1, -1, -1):
        start, least = p.copies[first + q, 0], np.inf
        for i in range(p.copies[first + q, 1]):
            cost = c.reach[q, i] + (weight * c.between[start + i, path[q + 1]] if q < stops - 1 else 0.0)
            if cost < least:
                least, path[q] = cost, start + i


@inlined
def length(p: Plant, c: Chain, stream: int, path: Ints) -> float:
    total = 0.0
    for q in range(1, p.first_stop[stream + 1] - p.first_stop[stream]):
        total += c.between[path[q - 1], path[q]]
    return total


@inner
def _start_trial(p: Plant, c: Chain, case: int, rows: int) -> None:
    """Copy the present basis; or begin with idle machines and nothing made."""
    present, machines = c.slot[case], len(c.site)
    trial = present ^ 1
    if c.age[present] > OLDEST:
        c.age[trial] = 0
        for b in range(rows):
            for j in range(rows):
                c.inverse[trial, b, j] = 1.0 if b == j else 0.0
            c.share[trial, b] = p.room[b] if b < machines else 1.0
            c.stream[trial, b] = -1 if b < machines else p.member[case, b - machines]
            c.path[trial, b, 0] = -1
        return
    c.age[trial] = c.age[present]
    for b in range(rows):
        source, target = c.inverse[present, b], c.inverse[trial, b]
        for j in range(rows):
            target[j] = source[j]
        c.share[trial, b], c.stream[trial, b] = c.share[present, b], c.stream[present, b]
        for q in range(c.path.shape[2]):
            c.path[trial, b, q] = c.path[present, b, q]


@inner
def _find_duals(p: Plant, c: Chain, case: int, slot: int, rows: int) -> None:
    dual = c.dual
    for j in range(rows):
        dual[j] = 0.0
    for b in range(rows):
        stream, row = c.stream[slot, b], c.inverse[slot, b]
        if stream < 0:
            continue
        unit = p.dropping[stream]
        if c.path[slot, b, 0] >= 0:
            unit = p.weight[stream] * length(p, c, stream, c.path[slot, b])
        cost = unit * p.volume[case, stream]
        for j in range(rows):
            dual[j] += cost * row[j]


@inner
def _pivot(c: Chain, slot: int, rows: int, reduced: float) -> int:
    """Bring in ``column``. Returns its place in the basis, or -1 where rounding leaves none."""
    column, share, dual = c.column, c.share[slot], c.dual
    limit = np.inf
    for b in range(rows):
        if column[b] > LEAST_PIVOT:
            limit = min(limit, (share[b] + 1e-14) / column[b])
    # Of the columns that reach zero first, the one with the largest pivot leaves.
    place, largest = -1, LEAST_PIVOT
    for b in range(rows):
        if column[b] > largest and share[b] <= limit * column[b]:
            place, largest = b, column[b]
    if place < 0:
        return place
    step, lead, factor = share[place] / largest, c.inverse[slot, place], 1.0 / largest
    for j in range(rows):
        lead[j] *= factor
        dual[j] += reduced * lead[j]
    for b in range(rows):
        entry, row = column[b], c.inverse[slot, b]
        if b != place and abs(entry) > 1e-15:
            share[b] = max(0.0, share[b] - step * entry)
            for j in range(rows):
                row[j] -= entry * lead[j]
    share[place] = step
    c.age[slot] += 1
    return place


@inner
def reroute(p: Plant, c: Chain, case: int) -> None:
    """Make the case's trial basis optimal for the distances in ``between``."""
    machines, members = len(c.site), p.members[case]
    if members == 0:
        return
    rows, slot = machines + members, c.slot[case] ^ 1
    _start_trial(p, c, case, rows)
    _find_duals(p, c, case, slot, rows)
    dual, column, inverse = c.dual, c.column, c.inverse[slot]
    turn, quiet, pivots, checked = 0, 0, 0, 0
    for _ in range(200 * rows * (members + 1)):
        if quiet == members:
            if pivots - checked < rows:
                return
            # Many updates, above all from the large costs of a new basis, have blurred the duals.
            _find_duals(p, c, case, slot, rows)
            quiet, checked = 0, pivots
        size, idle = 0.0, 0
        for j in range(rows):
            size = max(size, abs(dual[j]))
        for j in range(machines):
            if dual[j] > dual[idle]:
                idle = j
        stream, reduced = -1, -dual[idle]
        c.found[0] = -1
        if reduced < -LEAST_GAIN * size:
            for b in range(rows):
                column[b] = inverse[b, idle]
        else:
            turn = (turn + 1) % members
            stream = p.member[case, turn]
            volume = p.volume[case, stream]
            weight, dropping = p.weight[stream] * volume, p.dropping[stream] * volume
            way = shortest_way(p, c, stream, weight, volume)
            reduced = min(way, dropping) - dual[machines + turn]
            if reduced >= -LEAST_GAIN * size:
                quiet += 1
                continue
            for b in range(rows):
                column[b] = inverse[b, machines + turn]
            if way <= dropping:
                trace(p, c, stream, weight, c.found)
                for stop in range(p.first_stop[stream], p.first_stop[stream + 1]):
                    machine, load = c.found[stop - p.first_stop[stream]], p.load[stop] * volume
                    for b in range(rows if load > 0 else 0):
                        column[b] += load * inverse[b, machine]
        place = _pivot(c, slot, rows, reduced)
        if place < 0:
            break
        c.stream[slot, place] = stream
        for q in range(len(c.found)):
            c.path[slot, place, q] = c.found[q]
        quiet, pivots = 0, pivots + 1
    c.figures[STALLS] += 1
    c.age[slot] = OLDEST + 1
