"""The oracle's handling: routes among copies, device tariffs and empty travel."""

from itertools import pairwise, product

import numpy as np
from oracle_floors import TOLERANCE, at_most


class Handling:
    """Prices volumes on given distances. A *path* is a stream's route with one copy chosen at each stop."""

    def __init__(self, document, floor, streams):
        self.table = document.get("handling", {})
        self.shortfall_cost = document.get("demand", {}).get("shortfall_cost")
        self.independent_flows = document.get("demand", {}).get("variance") == "independent-flows"
        self.capacities = np.array([machine.get("capacity", np.inf) for machine in floor.machines], float)
        driven = np.array([not machine.get("door") for machine in floor.machines])
        self.driven_lanes = np.outer(driven, driven)
        paths = [
            (index, stops)
            for index, stream in enumerate(streams)
            for stops in product(*(floor.copies[name] for name in stream.route))
        ]
        count = len(floor.machines)
        # For one unit on each path: whose it is, the time it takes, its trips, and their cost per distance.
        self.serves = np.zeros((len(streams), len(paths)))
        self.loads = np.zeros((count, len(paths)))
        self.trips = np.zeros((len(paths), count, count))
        self.weights = np.zeros((len(paths), count, count))
        for path, (index, stops) in enumerate(paths):
            stream = streams[index]
            self.serves[index, path] = 1
            for machine, time in zip(stops, stream.times, strict=True):
                self.loads[machine, path] += time
            for a, b in pairwise(stops):
                self.trips[path, a, b] += 1 / stream.batch
                self.weights[path, a, b] += stream.unit_cost / stream.batch

    def _path_costs(self, distances):
        return (self.weights * distances).sum(axis=(1, 2))

    def _cheapest_paths(self, distances):
        return np.where(self.serves, self._path_costs(distances), np.inf).argmin(axis=1)

    def moments(self, distances, means, covariances):
        """Each period's mean and variance of the cost, on the lanes of each matrix in `distances`.

        The matrices add up to the floor's distances. The answers are indexed by period and matrix.
        """
        weights = self.weights[self._cheapest_paths(distances.sum(axis=0))]
        per_unit = (weights * distances[:, None]).reshape(len(distances), len(weights), -1)
        lengths = per_unit.sum(axis=2, keepdims=True)
        parts = per_unit if self.independent_flows else lengths
        variances = (parts * (covariances[:, None] @ parts)).sum(axis=(2, 3))
        return means @ lengths[:, :, 0].T, variances

    def costs(self, distances, volumes):
        """For each row of volumes: the cost on each lane, and the cost of shortfall and empty travel.

        The latter is infinite where a lane has no device or the capacities are overloaded.
        """
        sent, other = self._route(distances, volumes)
        trips = np.tensordot(sent, self.trips, 1)
        lanes = np.tensordot(sent, self.weights, 1) * distances
        if self.table.get("devices"):
            rates = np.full(trips.shape, np.nan)
            for device in self.table["devices"]:
                near = at_most(distances, device.get("max_distance", np.inf))
                light = at_most(trips, device.get("max_flow", np.inf))
                rates[np.isnan(rates) & near & light] = device["rate"]
            rates[trips <= TOLERANCE * trips.max(axis=(1, 2), keepdims=True)] = 0
            other = np.where(np.isnan(rates).any(axis=(1, 2)), np.inf, other)
            lanes = np.nan_to_num(rates) * (distances if self.table.get("per") == "lane" else lanes)
        if self.table.get("empty_cost"):
            empty = [self._empty_travel(distances, chart * self.driven_lanes) for chart in trips]
            other = other + self.table["empty_cost"] * np.array(empty)
        return lanes, other

    @staticmethod
    def _empty_travel(distances, trips):
        total = trips.sum()
        return trips.sum(axis=0) @ distances @ trips.sum(axis=1) / total if total > 0 else 0.0

    def _route(self, distances, volumes):
        """For each row of volumes: the units on each path, and the cost of those left unmade."""
        sent = np.zeros((len(volumes), len(self.trips)))
        sent[:, self._cheapest_paths(distances)] = volumes
        other = np.zeros(len(volumes))
        overloaded = ~at_most(sent @ self.loads.T, self.capacities).all(axis=1)
        if overloaded.any():
            sent[overloaded], other[overloaded] = self._route_by_lp(distances, volumes[overloaded])
        return sent, other

    def _route_by_lp(self, distances, volumes):
        from scipy.optimize import linprog
        from scipy.sparse import block_diag, coo_array

        streams, paths = self.serves.shape
        limited = np.isfinite(self.capacities)
        costs, serves, loads = self._path_costs(distances), self.serves, self.loads[limited]
        if self.shortfall_cost is not None:
            costs = np.concatenate([costs, np.full(streams, self.shortfall_cost)])
            serves = np.hstack([serves, np.eye(streams)])
            loads = np.hstack([loads, np.zeros((len(loads), streams))])
        # The rows of volumes are independent blocks of one LP, because each call is slow.
        count = len(volumes)
        answer = linprog(
            np.tile(costs, count),
            A_ub=block_diag([coo_array(loads)] * count),
            b_ub=np.tile(self.capacities[limited], count),
            A_eq=block_diag([coo_array(serves)] * count),
            b_eq=volumes.ravel(),
        )
        if answer.status == 2:
            # An overload is the same in every layout, so one overloaded row rules out all plans.
            return 0, np.inf
        assert answer.success, answer.message
        units = answer.x.reshape(count, -1)
        return units[:, :paths], units[:, paths:] @ costs[paths:]
