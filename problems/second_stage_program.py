"""The linear program that routes volumes within the copies' capacities."""

from typing import NamedTuple

import numpy as np

from . import clock
from .arrays import Floats, Ints
from .errors import InfeasibleError
from .second_stage_routes import Routes

SETTINGS: dict[str, bool | float | str] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_strategy": 0,  # Primal after new columns, dual after new volumes.
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
NEGLIGIBLE_SHARE = 1e-11
LEAST_GAIN = 1e-11


class Program(NamedTuple):
    """The routing of the streams that need capacity. It lists the arcs in use."""

    row: Ints
    arc: Ints
    units: Floats
    unmade: Floats  # (rows, streams)


def cheapest_routing(routes: Routes, distances: Floats, volumes: Floats) -> Program:
    """The least cost of handling and shortfall for each row of volumes. Each row starts from the last."""
    volumes = volumes * routes.limited
    paths = _Paths(routes, distances, volumes.max(axis=0))
    unmade = np.zeros_like(volumes)
    rows, arcs, units = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
    for row, volume in enumerate(volumes):
        for stream, path, amount in paths.solve(volume):
            if len(path):
                rows.append(np.full(len(path), row))
                arcs.append(path)
                units.append(np.full(len(path), amount))
            elif routes.shortfall_cost is not None:
                unmade[row, stream] = amount
            elif amount > 1e-6 * volumes[:, stream].max():
                raise InfeasibleError("the volumes exceed the capacities; give [demand] a shortfall_cost.")
    return Program(np.concatenate(rows), np.concatenate(arcs), np.concatenate(units), unmade)


class _Paths:
    """One column for each whole path of a stream, added when the dual prices make it the cheapest.

    Few of all paths are ever needed, so the program stays small. Columns are shares of a stream's peak
    volume, and loads are shares of a capacity, so that the user's units do not matter.
    """

    def __init__(self, routes: Routes, distances: Floats, peak: Floats) -> None:
        with clock.paused():
            import highspy

        self.routes, self.peak, self.streams = routes, peak, np.flatnonzero(peak)
        farthest = float(distances.max(initial=0.0))
        scale = float((peak * routes.weight).max() * farthest or peak.max()) / 100
        self.machine = routes.machine[routes.head]
        self.costs = (peak * routes.weight / scale)[routes.arc_stream] * routes.arc_lengths(distances)
        work = peak[routes.arc_stream] * routes.arc_time
        capacity = routes.capacity[self.machine]
        self.loads = np.where(capacity > 0, work / np.where(capacity > 0, capacity, 1.0), work > 0)
        self.row_of = routes.machines + np.cumsum(peak > 0) - 1
        self.columns: list[tuple[int, Ints]] = []
        self.known: set[bytes] = set()

        self.highs, self.optimal = highspy.Highs(), highspy.HighsModelStatus.kOptimal
        for name, value in SETTINGS.items():
            self.highs.setOptionValue(name, value)
        room = np.concatenate([np.where(routes.capacity > 0, 1.0, 0.0), np.ones(len(self.streams))])
        self.highs.addRows(len(room), np.full(len(room), -np.inf), room, 0, [], [], [])
        dropping = routes.dropping_costs(farthest) * peak / scale
        for stream in self.streams.tolist():
            self._add(stream, np.zeros(0, dtype=np.int64), dropping[stream])

    def solve(self, volume: Floats) -> list[tuple[int, Ints, float]]:
        """The stream, arcs and units of each path in use. What is not made has no arcs."""
        routes, highs = self.routes, self.highs
        for stream in self.streams.tolist():
            share = volume[stream] / self.peak[stream]
            highs.changeRowBounds(self.row_of[stream], share, share)
        while True:
            self._run()
            solution, before = highs.getSolution(), len(self.columns)
            dual = np.array(solution.row_dual)
            arcs, costs = routes.cheapest(self.costs - dual[self.machine] * self.loads)
            gains = dual[self.row_of] - costs
            for stream in np.flatnonzero((volume > 0) & (gains > LEAST_GAIN * costs)).tolist():
                path = arcs[routes.first_stop[stream] : routes.first_stop[stream + 1]].copy()
                if path.tobytes() not in self.known:
                    self._add(stream, path, self.costs[path].sum())
            if len(self.columns) == before:
                break
        shares = np.array(solution.col_value)
        used = [(*self.columns[k], shares[k]) for k in np.flatnonzero(shares > NEGLIGIBLE_SHARE).tolist()]
        return [(stream, path, share * self.peak[stream]) for stream, path, share in used if volume[stream]]

    def _add(self, stream: int, path: Ints, cost: float) -> None:
        loads = np.bincount(self.machine[path], self.loads[path])
        rows = np.flatnonzero(loads)
        entries = [*loads[rows].tolist(), 1.0]
        self.highs.addCol(cost, 0.0, np.inf, len(entries), [*rows.tolist(), self.row_of[stream]], entries)
        self.columns.append((stream, path))
        self.known.add(path.tobytes())

    def _run(self) -> None:
        """Where costs span many powers of ten, HiGHS may need a fresh start with its usual tolerance."""
        for _ in range(2):
            self.highs.run()
            if self.highs.getModelStatus() == self.optimal:
                return
            self.highs.clearSolver()
            for name in ("primal_feasibility_tolerance", "dual_feasibility_tolerance"):
                self.highs.setOptionValue(name, 1e-7)
        raise InfeasibleError("the volumes cannot be routed: times, capacities and costs span too much.")
