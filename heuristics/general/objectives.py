"""The objective of a trial's sums."""

import math

from ...problems.arrays import TOLERANCE, Floats
from ..compilation import inner
from .cost_tables import LARGEST, MEAN, NORMAL, PERCENTILE
from .walker import TRIAL, Walker


@inner
def objective(w: Walker) -> float:
    risk, total = w.risk, 0.0
    for group in range(len(risk.factor)):
        costs, value = w.sums[TRIAL, group], 0.0
        if risk.kind == NORMAL:
            value = risk.low * costs[0] + risk.high * math.sqrt(max(w.variance[TRIAL, group], 0.0))
        elif risk.kind == MEAN:
            for outcome in range(len(costs)):
                value += costs[outcome] * risk.probability[outcome]
        elif risk.kind == LARGEST:
            reference, scale, value = risk.reference[group], risk.scale[group], -math.inf
            for outcome in range(len(costs)):
                value = max(value, (costs[outcome] - reference[outcome]) * scale[outcome])
        elif risk.kind == PERCENTILE:
            value = _quantile(w, costs, risk.low * (1 - TOLERANCE))
        else:
            value = _tail(w, costs, risk.low) - _tail(w, costs, risk.high)
        total += risk.factor[group] * value
    return total


@inner
def _tail(w: Walker, costs: Floats, p: float) -> float:
    """The integral of the quantile from p to 1."""
    if p >= 1:
        return 0.0
    quantile, probability = _quantile(w, costs, p), w.risk.probability
    total = (1 - p) * quantile
    for outcome in range(len(costs)):
        total += probability[outcome] * max(costs[outcome] - quantile, 0.0)
    return total


@inner
def _quantile(w: Walker, costs: Floats, p: float) -> float:
    """The least cost whose cumulative probability reaches p, by selection in linear time."""
    left, weight, count = w.spare[0], w.spare[1], len(costs)
    for k in range(count):
        left[k], weight[k] = costs[k], w.risk.probability[k]
    while True:
        pivot, below, level = left[count // 2], 0.0, 0.0
        for k in range(count):
            below += weight[k] * (left[k] < pivot)
            level += weight[k] * (left[k] == pivot)
        if below < p <= below + level:
            return pivot
        side, kept = 1.0 if p > below else -1.0, 0
        if p > below:
            p -= below + level
        for k in range(count):
            left[kept], weight[kept] = left[k], weight[k]
            kept += side * (left[kept] - pivot) > 0
        if kept == 0:  # Rounding left p a hair outside the probabilities.
            return pivot
        count = kept
