"""The Gilmore-Lawler bound: each machine's heaviest lanes go to the nearest sites, wherever it stands."""

import math

import numpy as np

from ..heuristics.compilation import kernel
from ..heuristics.qap.reduction import Reduction
from ..heuristics.references import by_reference
from ..problems.arrays import Floats
from ..problems.qap import Qap
from .qap_bounds_assignment import Assignment, assign, new_assignment

ROUNDING = 1e-12


def lower_bound(qap: Qap, seconds: float = 1.0) -> float:
    """A cost that no layout is below, or -inf if finding one would take longer than about ``seconds``."""
    return reduced_bound(Reduction(qap), seconds)


def reduced_bound(reduction: Reduction, seconds: float) -> float:
    n, m, data = reduction.n, reduction.m, reduction.matrices
    if reduction.infeasible:
        return math.inf
    if n == 0:
        return reduction.constant
    lanes = int(np.diff(data.first).max())
    if 1e-8 * (m * m + n * n + n * m) + 1e-10 * n * m * lanes > max(seconds, 1e-3):
        return -math.inf
    flow, distance = np.sort(data.flow, axis=1), data.distance.copy()
    np.fill_diagonal(distance, np.inf)
    distance.sort(axis=1)
    cost: Floats = flow[:, ::-1][:, :lanes].clip(min=0) @ distance[:, :lanes].T
    if flow[:, 0].min() < 0:
        cost += flow[:, :lanes].clip(max=0) @ distance[:, -2::-1][:, :lanes].T
    cost = np.where(data.allowed, data.site_cost + (0.5 if data.symmetric else 1.0) * cost, np.inf)
    if 1e-9 * n * n * m <= max(seconds, 1e-3):
        bound = _least_cost(new_assignment(np.ascontiguousarray(cost)))
    else:
        bound = float(cost.min(axis=1).sum())
    return bound + reduction.constant - ROUNDING * (abs(bound) + abs(reduction.constant))


@kernel
def _least_cost(task: Assignment) -> float:
    return assign(by_reference(task), len(task.cost), task.cost.shape[1], np.inf)
