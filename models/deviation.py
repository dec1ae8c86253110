"""The standard deviation of a normal cost: a norm of the distances, met from below by its tangents."""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..problems.arrays import Bools, Floats, Ints
from ..problems.instance import Instance
from ..problems.volumes import Moments
from .answers import power_of_two
from .floor import FloorBlock
from .sheet import Sheet, dot, total


class Deviation:
    """sd² = dᵀ Q d over the distances d of some lanes in all stages. ``variable`` is sd / ``unit``."""

    def __init__(self, sheet: Sheet, instance: Instance, floors: list[FloorBlock], lanes: Bools) -> None:
        self._sheet, self._space = sheet, instance.space
        self._first, self._second = instance.streams.origin[lanes], instance.streams.destination[lanes]
        pairs = list(zip(self._first.tolist(), self._second.tolist(), strict=True))
        self._floor_unit = floors[0].unit
        tables = np.array([_covariance(instance, stage, lanes) for stage in range(len(floors))])
        scale = power_of_two(math.sqrt(np.abs(tables).max()) / 8)
        self._tables, self.unit = tables / scale**2, scale * self._floor_unit
        self._distances = [[floor.distance(*pair).expr for pair in pairs] for floor in floors]
        for floor, table in zip(floors, tables, strict=True):
            # With a negative covariance, a longer way can lower the variance.
            for lane in np.flatnonzero((table < 0).any(axis=1)):
                floor.make_exact(*pairs[lane])
        self.variable = sheet.variable("sd", 0, None)
        self._touched: set[bytes] = set()
        self._add_tangent(np.ones(tables.shape[:2]))

    def value(self, plan: Ints) -> float:
        """What ``variable`` is in truth."""
        distances = self._distances_in(plan)
        return math.sqrt(max(0.0, np.einsum("tk,tkl,tl->", distances, self._tables, distances)))

    def touch(self, plan: Ints) -> bool:
        """Make the model exact at this plan. Returns whether that took a new tangent."""
        return self._add_tangent(self._distances_in(plan))

    def add_cone(self) -> Any:
        """The exact constraint, for solvers that take it."""
        variance = total(
            float(table[k, m] * (1 + (k < m))) * distances[k] * distances[m]
            for table, distances in zip(self._tables, self._distances, strict=True)
            for k, m in np.argwhere(np.triu(table)).tolist()
        )
        self._sheet.block.cone = pyo.Constraint(expr=variance <= self.variable**2)
        return self._sheet.block.cone

    def _distances_in(self, plan: Ints) -> Floats:
        return self._space.distances(plan, self._first, self._second) / self._floor_unit

    def _add_tangent(self, distances: Floats) -> bool:
        slope = np.einsum("tkl,tl->tk", self._tables, distances)
        variance = float((slope * distances).sum())
        # A variance that is only rounding has no direction.
        noise = 1e-14 * np.einsum("tk,tkl,tl->", distances, np.abs(self._tables), distances)
        if distances.tobytes() in self._touched or variance <= noise:
            return False
        self._touched.add(distances.tobytes())
        tangent = total(map(dot, slope / math.sqrt(variance), self._distances))
        self._sheet.require("tangent", self.variable >= tangent)
        return True


def _covariance(instance: Instance, stage: int, lanes: Bools) -> Floats:
    """(lanes, lanes): of the lanes' costs per unit of distance, over the stage's periods."""
    demand, streams = instance.demand, instance.streams
    assert isinstance(demand, Moments)
    periods = list(instance.periods_of(stage))
    weights = instance.growth[periods] ** 2
    if demand.independent_flows:
        return np.diag(weights @ np.array([demand.lane_variances(streams, t)[lanes] for t in periods]))
    from scipy.sparse import csr_array, diags_array

    routes = csr_array((streams.weight, (streams.stream, streams.lane)), (streams.count, streams.lanes))
    routes = routes[:, np.flatnonzero(lanes)]
    products = 0 if demand.covariance is None else demand.covariance.shape[1]
    variance = weights @ demand.variance[periods] * (np.arange(streams.count) >= products)
    table = (routes.T @ diags_array(variance) @ routes).toarray()
    if demand.covariance is not None:
        shared = routes[:products].toarray()
        table += (
            shared.T @ sum(w * demand.covariance[t] for w, t in zip(weights, periods, strict=True)) @ shared
        )
    return np.asarray(table)
