"""The objective of a layout with copies, compiled."""

import numpy as np

from ...problems.arrays import Ints
from ..compilation import inner
from .arrays import BEST, BROKEN, OBJECTIVE, Chain, Plant
from .simplex import length, reroute, shortest_way, trace

LEAST_WITNESSES = 2  # Cases that must be routed before a move is given up.
DOUBT = 0.5  # Standard errors by which it must then look too dear.


@inner
def _call_vehicles(p: Plant, c: Chain, stream: int, path: Ints, units: float) -> None:
    first = p.first_stop[stream]
    for q in range(1, p.first_stop[stream + 1] - first if p.empty_cost > 0 else 0):
        c.called[path[q - 1]] += units * p.driven[first + q]
        c.freed[path[q]] += units * p.driven[first + q]


@inner
def _case_cost(p: Plant, c: Chain, case: int, slot: int) -> float:
    """Handling, shortfall and empty travel of the routing in a slot."""
    machines, cost = len(c.site), 0.0
    for i in range(machines):
        c.freed[i] = c.called[i] = 0.0
    for stream in p.free:
        cost += p.volume[case, stream] * p.weight[stream] * c.free_length[stream]
        _call_vehicles(p, c, stream, c.free_path[stream], p.volume[case, stream])
    for b in range(machines + p.members[case] if p.members[case] else 0):
        stream, path = c.stream[slot, b], c.path[slot, b]
        if stream < 0 or c.share[slot, b] < 1e-12:
            continue
        units = c.share[slot, b] * p.volume[case, stream]
        if path[0] < 0:
            cost += units * p.shortfall_cost
        else:
            cost += units * p.weight[stream] * length(p, c, stream, path)
            _call_vehicles(p, c, stream, path, units)
    trips, empty = 0.0, 0.0
    for i in range(machines):
        trips += c.called[i]
        for j in range(machines if c.freed[i] > 0 else 0):
            empty += c.freed[i] * c.called[j] * c.between[i, j]
    return cost + p.empty_cost * empty / trips if trips > 0 else cost


@inner
def site_costs(p: Plant, c: Chain) -> float:
    total = 0.0
    for i in range(len(c.site)):
        total += p.site_cost[i, c.site[i]]
    return total


@inner
def broken_rules(p: Plant, c: Chain) -> int:
    count = 0
    for k in range(len(p.ruled)):
        distance = p.distance[c.site[p.ruled[k, 0]], c.site[p.ruled[k, 1]]]
        count += distance < p.span[k, 0] or distance > p.span[k, 1]
    return count


@inner
def route_all(p: Plant, c: Chain, first: int | np.int64, allowance: float) -> bool:
    """Route each case in its trial slot, beginning with case ``first``.

    It gives up once the cases so far suggest that the objective rises by more than the allowance. The
    cases that decide the objective go first: for a convex one, their rise is a lower bound. No good
    move is lost for ever, since from some first case no partial mean exceeds the whole mean.
    """
    machines, cases = len(c.site), len(c.slot)
    for i in range(machines):
        c.dual[i] = 0.0
        row = p.distance[c.site[i]]
        for j in range(machines):
            c.between[i, j] = row[c.site[j]]
    for stream in p.free:
        c.free_length[stream] = shortest_way(p, c, stream, 1.0, 0.0)
        trace(p, c, stream, 1.0, c.free_path[stream])
    deciding, seen, rise, squares = 0, 0, 0.0, 0.0
    for case in range(cases):
        deciding += c.stress[case] > 0
    for turn in range(2 * cases):
        case = (int(first) + turn) % cases
        if (c.stress[case] > 0) != (turn < cases):
            continue
        trial = c.slot[case] ^ 1
        reroute(p, c, case)
        c.value[trial] = _case_cost(p, c, case, trial)
        if turn < cases and p.high >= 1:
            change = deciding * c.stress[case] * (c.value[trial] - c.value[trial ^ 1])
            seen, rise, squares = seen + 1, rise + change, squares + change * change
            variance = max(0.0, squares - rise * rise / seen) / max(1, seen - 1)
            error = np.sqrt(variance * (1 / seen - 1 / deciding))
            if seen >= min(deciding, LEAST_WITNESSES) and rise / seen - DOUBT * error > allowance:
                return False
    return True


@inner
def objective(p: Plant, c: Chain, adopt: np.bool_) -> float:
    """The objective of the trial routings. To adopt them makes them the present ones."""
    outcomes, fixed, order = len(c.total), site_costs(p, c), c.order
    for s in range(outcomes):
        total = fixed
        for t in range(len(p.growth)):
            total += p.growth[t] * c.value[c.slot[p.case[s, t]] ^ 1]
        c.total[s] = (total - p.reference[s]) * p.scale[s]
    # The order changes little from one layout to the next, which suits an insertion sort.
    for s in range(1, outcomes if p.low > 0 else 0):
        moving, place = order[s], s
        while place and c.total[order[place - 1]] > c.total[moving]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = moving
    for case in range(len(c.slot) if adopt else 0):
        c.slot[case] ^= 1
        c.stress[case] = 0.0
    value, reached = 0.0, 0.0
    for rank in range(outcomes):
        s, below = order[rank], reached
        reached += p.probability[s]
        if p.low < p.high:
            weight = p.factor * max(0.0, min(reached, p.high) - max(below, p.low)) / (p.high - p.low)
        else:
            weight = 1.0 if below < p.low and (reached >= p.low or rank == outcomes - 1) else 0.0
        value += weight * c.total[s]
        for t in range(len(p.growth) if adopt else 0):
            c.stress[p.case[s, t]] += weight * p.scale[s] * p.growth[t]
    if adopt:
        c.figures[OBJECTIVE], c.figures[BROKEN] = value, broken_rules(p, c)
        if c.figures[BROKEN] == 0 and value < c.figures[BEST]:
            c.figures[BEST] = value
            for i in range(len(c.site)):
                c.best[i] = c.site[i]
    return value


@inner
def site_slope(p: Plant, c: Chain) -> float:
    """The objective's slope in a cost that is the same in every outcome."""
    stress, growth = 0.0, 0.0
    for case in range(len(c.stress)):
        stress += c.stress[case]
    for t in range(len(p.growth)):
        growth += p.growth[t]
    return stress / growth
