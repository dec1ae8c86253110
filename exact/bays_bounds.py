"""Lower bounds for the exact search on bays."""

from typing import NamedTuple

import numpy as np

from ..heuristics.bays.floor import Floor
from ..heuristics.compilation import kernel
from ..problems.arrays import Bools, Floats, Ints
from ..problems.instance import Instance
from ..problems.risk import normal_weights, regret_scale
from ..problems.run import Run
from ..problems.volumes import Moments, Outcomes

MAX_TABLE_MACHINES = 20
ROUNDING = 1e-12


class Minorant(NamedTuple):
    """No layout's objective is below weights · distances + factor · (site and move costs) + offset."""

    weights: Floats  # (lanes,) of either sign
    factor: float
    offset: float = 0.0
    is_exact: bool = False


def minorant(instance: Instance, layout: Ints | None) -> Minorant:
    """Where there is a choice, the one that is tight at ``layout``."""
    if instance.tariff is None and instance.mean_factor is not None:
        return Minorant(instance.mean_factor * instance.mean_weights[0], instance.mean_factor, is_exact=True)
    streams = instance.streams
    distances = np.ones(streams.lanes)
    if layout is not None:
        distances = instance.space.distances(layout, streams.origin, streams.destination)
    if isinstance(instance.demand, Outcomes):
        return _of_outcomes(instance, instance.demand, distances)
    a, b = normal_weights(instance.objective)
    spread = (
        _sd_tangent(instance, instance.demand, distances) if b > 0 else _sd_cap(instance, instance.demand)
    )
    return Minorant(a * instance.mean_weights[0] + b * spread, a)


def _sd_tangent(instance: Instance, demand: Moments, distances: Floats) -> Floats:
    """The sd is a norm of the distances, so it lies above each of its tangents."""
    streams, squares = instance.streams, instance.growth**2
    if demand.independent_flows:
        slope = _lane_variances(instance, demand) * distances
    else:
        lengths = streams.lengths(distances)
        pull = squares @ demand.variance * lengths
        if demand.covariance is not None:
            products = demand.covariance.shape[1]
            pull[:products] = squares @ (demand.covariance @ lengths[:products])
        slope = streams.lane_weights(pull)
    variance = slope @ distances
    # Where correlations cancel nearly all the variance, what is left of it is rounding.
    if variance <= 1e-6 * (_sd_cap(instance, demand) @ distances) ** 2:
        return np.zeros(streams.lanes)
    return np.asarray(slope / np.sqrt(variance))


def _sd_cap(instance: Instance, demand: Moments) -> Floats:
    """The sd of a sum is at most the sum of its terms' sds."""
    if demand.independent_flows:
        return np.sqrt(_lane_variances(instance, demand))
    return instance.streams.lane_weights(np.sqrt(instance.growth**2 @ demand.variance))


def _lane_variances(instance: Instance, demand: Moments) -> Floats:
    by_period = [demand.lane_variances(instance.streams, period) for period in range(instance.periods)]
    return np.asarray(instance.growth**2 @ np.array(by_period))


def _of_outcomes(instance: Instance, demand: Outcomes, distances: Floats) -> Minorant:
    objective, probability = instance.objective, demand.probability
    weights = _outcome_weights(instance, demand)
    costs = weights @ distances
    match objective.kind:
        case "expected":
            return Minorant(probability @ weights, 1.0)
        case "worst":
            return Minorant(weights[costs.argmax()], 1.0)
        case "regret":
            assert instance.references is not None
            best = instance.references[0]
            scale = regret_scale(objective, best)
            worst = ((costs - best) * scale).argmax()
            if scale[worst] < 0:
                return Minorant(np.zeros_like(distances), 1.0, -np.inf)
            return Minorant(weights[worst] * scale[worst], scale[worst], -best[worst] * scale[worst])
        case "cvar":
            order = np.argsort(costs)
            tail = np.diff(np.clip(np.cumsum(probability[order]), objective.p, 1.0), prepend=objective.p)
            return Minorant(tail @ weights[order] / (1 - objective.p), 1.0)
    mass = objective.p[1] - objective.p[0] if objective.kind == "range" else 1.0
    return Minorant(mass * weights.min(axis=0), mass)


def _outcome_weights(instance: Instance, demand: Outcomes) -> Floats:
    """(outcomes, lanes): the cost per unit of distance, on the cheapest device where there is a tariff."""
    streams, tariff = instance.streams, instance.tariff
    weights = streams.lane_weights(demand.volumes)
    if tariff is not None:
        trips = streams.lane_trips(demand.volumes)
        rate = np.full(trips.shape, tariff.rate.max())
        for device_rate, max_flow in zip(tariff.rate, tariff.max_flow, strict=True):
            rate[(trips <= max_flow) & (device_rate < rate)] = device_rate
        weights = np.where(trips > 0, rate * (1.0 if tariff.per_lane else weights), 0.0)
    return np.asarray(instance.growth @ weights)


def least_separation_cost(floor: Floor) -> float:
    """A bound for any size: two machines lie at least half their least sides apart."""
    side = np.maximum(floor.least_breadth, floor.area / max(floor.length, floor.area.sum() / floor.length))
    farthest = floor.length + floor.area.sum() / floor.length
    apart = np.where(floor.weight > 0, (side[floor.first] + side[floor.second]) / 2, farthest)
    return float(floor.weight @ apart + floor.site_cost.min(axis=1).sum())


def table_steps(twin: Ints) -> float:
    """The work of ``cost_to_go``; ``twin`` is each machine's earlier twin, or -1."""
    if len(twin) > MAX_TABLE_MACHINES:
        return np.inf
    twins = int((twin >= 0).sum())
    return 3.0 ** (len(twin) - twins) * 2.0**twins * (1.35 if twins else 1)


def cost_to_go(floor: Floor, twin: Ints, run: Run) -> Floats | None:
    """For each set of machines as bits, a bound on what it adds when it fills the last bays.

    It is infinite where the set has no bays of the right shapes. It counts the pairs of positive weight:
    the distance across those bays exactly, and within a bay as if the pair were neighbours.
    None if the run stops first.
    """
    size = len(floor.area)
    weights = np.zeros((size, size))
    weights[floor.first, floor.second] = np.maximum(floor.weight, 0.0)
    weights += weights.T
    breadth = _over_subsets(np.add, floor.area, 0.0) / floor.length
    fits = (_over_subsets(np.maximum, floor.least_breadth, 0.0) <= breadth * (1 + ROUNDING)) & (
        breadth * (1 - ROUNDING) <= _over_subsets(np.minimum, floor.most_breadth, np.inf)
    )
    fits[0] = False
    stacking = _within_subsets(weights * (floor.area[:, None] + floor.area) / 2)
    inside = np.divide(stacking, breadth, out=np.full(2**size, np.inf), where=fits)
    cut = np.maximum(_over_subsets(np.add, weights.sum(axis=1), 0.0) - 2 * _within_subsets(weights), 0.0)
    sets, arises = np.arange(2**size), np.ones(2**size, dtype=bool)
    for later in np.flatnonzero(twin >= 0):
        arises &= (sets >> twin[later] & 1) <= (sets >> later & 1)
    table = np.full(2**size, np.inf)
    table[0], done = 0.0, 1
    while done < len(table):
        if run.should_stop():
            return None
        done = _fill(table, breadth, inside, cut, arises, done, 2_000_000)
    return table


def _over_subsets(combine: np.ufunc, values: Floats, empty: float) -> Floats:
    results = np.array([empty])
    for value in values:
        results = np.concatenate([results, combine(results, value)])
    return results


def _within_subsets(pairs: Floats) -> Floats:
    sums = np.zeros(1)
    for i, row in enumerate(pairs):
        sums = np.concatenate([sums, sums + _over_subsets(np.add, row[:i], 0.0)])
    return sums


@kernel
def _fill(
    table: Floats, breadth: Floats, inside: Floats, cut: Floats, arises: Bools, done: int, steps: int
) -> int:
    while done < len(table) and steps > 0:
        bay, least = done if arises[done] else 0, np.inf
        while bay:
            if inside[bay] < np.inf:
                rest = done ^ bay
                least = min(least, table[rest] + inside[bay] + breadth[bay] * (cut[done] + cut[rest]) / 2)
            bay = (bay - 1) & done
            steps -= 1
        table[done] = least
        done += 1
    return done
