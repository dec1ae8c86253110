"""The one cost kernel: price a trial from the lanes that it changes, then keep it or take it back."""

import numpy as np

from ...problems.arrays import Ints
from ..compilation import inlined, inner
from .floor_tables import BAYS, SITES
from .geometry import assign, distance, has_moved, locate
from .objectives import objective
from .walker import BROKEN, EXCESS, NOW, OBJECTIVE, TRIAL, Walker


@inner
def load(w: Walker, plan: Ints) -> None:
    """Stand on a plan, priced from nothing. That also clears the rounding which sums of changes gather."""
    for stage in range(w.stages):
        assign(w, stage, plan[stage])
        for part in range(w.length.shape[1]):
            w.length[stage, part] = 0.0
        for group in range(w.pull.shape[1]):
            for product in range(w.pull.shape[2]):
                w.pull[stage, group, product] = 0.0
    # As literals, these arguments would have numba compile both functions a second time.
    first, yes = np.int64(0), np.bool_(True)
    price_trial(w, first, w.stages, yes, np.inf)  # type: ignore[arg-type]
    settle(w, first, w.stages, yes)  # type: ignore[arg-type]


@inner
def price_trial(w: Walker, first: int, end: int, fresh: bool, ceiling: float) -> None:
    """Score the trial of stages first ≤ s < end. With ``fresh``, nothing stood before it.

    An objective above ``ceiling`` may be only a lower bound, and such a trial must be taken back.
    """
    for group in range(w.sums.shape[1]):
        now, trial = w.sums[NOW, group], w.sums[TRIAL, group]
        for outcome in range(len(now)):
            trial[outcome] = 0.0 if fresh else now[outcome]
        w.variance[TRIAL, group] = 0.0 if fresh else w.variance[NOW, group]
    for figure in (BROKEN, EXCESS):
        w.score[TRIAL, figure] = 0.0 if fresh else w.score[NOW, figure]
    for stage in range(first, end):
        locate(w, stage)
        for k in range(w.touched_count[stage]):
            machine = w.touched[stage, k]
            if w.risk.has_own_costs[machine]:
                _add_own_costs(w, stage, machine, w.stages + stage, 1.0, stage > first, not fresh)
                if not fresh:
                    _add_own_costs(w, stage, machine, stage, -1.0, stage > first, not fresh)
            for geometry in range(len(w.common)):
                _add_lanes(w, stage, machine, geometry, fresh)
        if w.changed_count[stage]:
            _add_route_variance(w, stage)
    others, start = w.sums[TRIAL, w.sums.shape[1] - 1], w.risk.geometry_start
    for geometry in range(len(w.common)):
        if w.common[geometry]:
            for outcome in range(start[geometry], start[geometry + 1]):
                others[outcome] += w.common[geometry]
            w.common[geometry] = 0.0
    if w.score[TRIAL, BROKEN] == 0:
        w.score[TRIAL, EXCESS] = 0.0
    w.score[TRIAL, OBJECTIVE] = objective(w)
    # The curvature is the dearest term. It is never negative, so most trials are lost without it.
    if len(w.routes.covariance) and (w.risk.high < 0 or w.score[TRIAL, OBJECTIVE] <= ceiling):
        for stage in range(first, end):
            _add_curvature(w, stage)
        w.score[TRIAL, OBJECTIVE] = objective(w)


@inlined
def _breaks(w: Walker, sign: float, excess: float) -> None:
    w.score[TRIAL, BROKEN] += sign
    w.score[TRIAL, EXCESS] += sign * excess


@inner
def _add_own_costs(
    w: Walker, stage: int, machine: int, layer: int, sign: float, after_trial: bool, looks_ahead: bool
) -> None:
    """A machine's site, shape, rules and moves in one layer.

    Stages are priced in order, so the one before is in its trial state and the one after as it stands.
    """
    floor, risk, limits = w.floor, w.risk, w.limits
    code, spot = w.code[layer], w.spot[layer]
    column = floor.column[code[machine]]
    if not floor.allowed[machine, column]:
        _breaks(w, sign, 1.0)
    if floor.kind == BAYS:
        side = min(spot[machine, 2], spot[machine, 3])
        if side < floor.least_side[machine]:
            _breaks(w, sign, min(floor.least_side[machine] / side - 1, 10.0))
    for geometry in range(len(w.common)):
        cost = floor.site_cost[machine, column] * risk.site_growth[stage]
        if len(risk.move_cost):
            before = 2 * w.stages if stage == 0 else stage - 1 + w.stages * after_trial
            if (stage > 0 or risk.has_current) and has_moved(w, before, layer, machine, geometry):
                cost += risk.move_cost[stage, machine]
            if looks_ahead and stage + 1 < w.stages and has_moved(w, layer, stage + 1, machine, geometry):
                cost += risk.move_cost[stage + 1, machine]
        w.common[geometry] += sign * cost
        for k in range(limits.start[machine], limits.start[machine + 1] * limits.ruled[geometry]):
            other = limits.other[k]
            if other < machine and w.is_touched[stage, other]:
                continue
            short = long = distance(w, code, spot, machine, other, geometry)
            if floor.kind == SITES:
                back = floor.distance[code[other], code[machine]]
                short, long = min(short, back), max(long, back)
            if short < limits.least[k]:
                _breaks(w, sign, 1 - short / limits.least[k])
            elif long > limits.most[k]:
                _breaks(w, sign, 2 * (long - limits.most[k]) / (long + limits.most[k]))


@inner
def _add_lanes(w: Walker, stage: int, machine: int, geometry: int, fresh: bool) -> None:
    lanes, routes, is_touched = w.lanes, w.routes, w.is_touched[stage]
    old_code, old_spot = w.code[stage], w.spot[stage]
    new_code, new_spot = w.code[w.stages + stage], w.spot[w.stages + stage]
    sums, weight, variance = w.sums[TRIAL], lanes.weight[stage], lanes.variance[stage]
    first, end = w.risk.geometry_start[geometry], w.risk.geometry_start[geometry + 1]
    has_tariff, has_routes = len(w.limits.rate) > 0, len(routes.part) > 0
    route_start, route_part, route_weight = routes.start, routes.part, routes.weight
    longer, is_changed = w.change[stage], w.is_changed[stage]
    changed, count = w.changed[stage], w.changed_count[stage]
    # Unsigned indices spare numba's check for negative ones.
    for k in range(np.uint32(lanes.start[machine]), np.uint32(lanes.start[machine + 1])):
        other, lane = lanes.other[k], lanes.lane[k]
        if other < machine and is_touched[other]:  # That end has counted this lane.
            continue
        origin, destination = (machine, other) if lanes.outward[k] else (other, machine)
        new = distance(w, new_code, new_spot, origin, destination, geometry)
        old = 0.0 if fresh else distance(w, old_code, old_spot, origin, destination, geometry)
        if has_tariff:
            _add_tariff(w, stage, lane, first, end, old, new, fresh)
            continue
        change, group = new - old, lanes.group[lane]
        if end - first == 1:
            sums[group, first] += change * weight[lane, first]
        elif change:
            costs, rates = sums[group, first:end], weight[lane, first:end]
            for outcome in range(len(costs)):
                costs[outcome] += change * rates[outcome]
        if len(variance):
            w.variance[TRIAL, group] += change * (new + old) * variance[lane]
        if has_routes and change:
            for entry in range(np.uint32(route_start[lane]), np.uint32(route_start[lane + 1])):
                part = np.uint32(route_part[entry])
                longer[part] += change * route_weight[entry]
                # Whether a part is new cannot be predicted, so it is written in any case.
                changed[np.uint32(count)] = part
                count += not is_changed[part]
                is_changed[part] = True
    w.changed_count[stage] = count


@inner
def _add_tariff(
    w: Walker, stage: int, lane: int, first: int, end: int, old: float, new: float, fresh: bool
) -> None:
    if old == new and not fresh:
        return
    limits, costs = w.limits, w.sums[TRIAL, w.lanes.group[lane]]
    devices = len(limits.rate)
    for period in range(stage, stage + 1 if w.stages > 1 else len(limits.trips)):
        trips, weight = limits.trips[period, lane], w.lanes.weight[period, lane]
        for outcome in range(first, end):
            if trips[outcome] > 0:
                for turn in range(1 if fresh else 2):
                    length, sign = (old, -1.0) if turn else (new, 1.0)
                    device = 0
                    while device < devices and (
                        length > limits.max_distance[device] or trips[outcome] > limits.max_flow[device]
                    ):
                        device += 1
                    if device == devices:
                        device -= 1
                        _breaks(
                            w, sign, length / (length + min(limits.max_distance[device], length) + 1e-300)
                        )
                    costs[outcome] += sign * limits.rate[device] * length * weight[outcome]


@inner
def _add_route_variance(w: Walker, stage: int) -> None:
    """With C the covariance, ℓ the lengths and Δ their change, the variance grows by 2 Δᵀ C ℓ + Δᵀ C Δ.

    Where products are correlated, the second term is left to ``_add_curvature``.
    """
    routes, change = w.routes, w.change[stage]
    for k in range(w.changed_count[stage]):
        part = np.uint32(w.changed[stage, k])
        product, group = np.uint32(routes.product[part]), np.uint32(routes.group[part])
        if len(routes.covariance):
            slope = 2 * w.pull[stage, group, product]
        else:
            slope = routes.variance[stage, product] * (2 * w.length[stage, part] + change[part])
        w.variance[TRIAL, group] += change[part] * slope


@inner
def _add_curvature(w: Walker, stage: int) -> None:
    routes, change = w.routes, w.change[stage]
    products, changes = w.packed_products, w.packed_changes
    for group in range(w.variance.shape[1]):
        packed = 0
        for part in w.changed[stage, : w.changed_count[stage]]:
            if routes.group[part] == group:
                covariance, pull = routes.covariance[stage, routes.product[part]], 0.0
                for k in range(packed):
                    pull += covariance[products[k]] * changes[k]
                own = covariance[routes.product[part]] * change[part]
                w.variance[TRIAL, group] += change[part] * (2 * pull + own)
                products[packed], changes[packed] = routes.product[part], change[part]
                packed += 1


@inner
def settle(w: Walker, first: int, end: int, keep: bool) -> None:
    """Keep the trial of stages first ≤ s < end, or take it back."""
    routes = w.routes
    for stage in range(first, end):
        source, target = (w.stages + stage, stage) if keep else (stage, w.stages + stage)
        touched = w.touched[stage, : w.touched_count[stage]]
        for i in touched:
            w.tenant[stage, w.slot[w.stages + stage, i]] = -1
        for i in touched:
            w.code[target, i], w.slot[target, i] = w.code[source, i], w.slot[source, i]
            w.tenant[stage, w.slot[source, i]], w.is_touched[stage, i] = i, False
            if w.floor.kind != SITES:
                w.bay[target, i] = w.bay[source, i]
                for figure in range(w.spot.shape[2]):
                    w.spot[target, i, figure] = w.spot[source, i, figure]
        w.direction[target] = w.direction[source]
        for part in w.changed[stage, : w.changed_count[stage]]:
            change = w.change[stage, part]
            w.change[stage, part], w.is_changed[stage, part] = 0.0, False
            if keep:
                w.length[stage, part] += change
                if len(routes.covariance):
                    pull, covariance = (
                        w.pull[stage, routes.group[part]],
                        routes.covariance[stage, routes.product[part]],
                    )
                    for product in range(len(pull)):
                        pull[product] += change * covariance[product]
        w.touched_count[stage] = w.changed_count[stage] = 0
    if keep:
        for group in range(w.sums.shape[1]):
            now, trial = w.sums[NOW, group], w.sums[TRIAL, group]
            for outcome in range(len(now)):
                now[outcome] = trial[outcome]
            w.variance[NOW, group] = w.variance[TRIAL, group]
        for figure in range(3):
            w.score[NOW, figure] = w.score[TRIAL, figure]
