"""The oracle's demand: streams, their moments, and the outcomes of discrete demand.

The *streams* are the products in their order, and then every cell of the from-to chart, row by row.
"""

import math
from itertools import product
from typing import NamedTuple

import numpy as np


class Stream(NamedTuple):
    route: list
    times: list
    batch: float = 1
    unit_cost: float = 1


def in_period(value, period):
    return value[period] if isinstance(value, list) else value


def scaled(weights):
    return np.array(weights, float) / sum(weights)


def levels_of(item, period):
    """A product's (probability, volume) pairs, if it has no sd or distribution."""
    if "levels" not in item:
        return [(1.0, in_period(item["mean"], period))]
    chances = scaled(item.get("level_probabilities", [1] * len(item["levels"])))
    return list(zip(chances, item["levels"], strict=True))


def mean_and_variance(item, period):
    """The moments of a product's volume in a period in which it is made."""
    if "levels" in item:
        mean = sum(chance * level for chance, level in levels_of(item, period))
        return mean, sum(chance * (level - mean) ** 2 for chance, level in levels_of(item, period))
    law = item.get("distribution")
    if law is None:
        return in_period(item["mean"], period), in_period(item.get("sd", 0), period) ** 2
    if law["kind"] == "lognormal":
        return law["mean"], law["sd"] ** 2
    low, high = law.get("low", 0), law.get("high", 1)
    if law["kind"] == "triangular":
        mode = law["mode"]
        return (low + mode + high) / 3, ((high - low) ** 2 - (mode - low) * (high - mode)) / 18
    a, b = (1, 1) if law["kind"] == "uniform" else (law["a"], law["b"])
    return low + (high - low) * a / (a + b), (high - low) ** 2 * a * b / ((a + b) ** 2 * (a + b + 1))


class Demand:
    """The demand of a document. `form` is "moments", "discrete" or "sampled"."""

    def __init__(self, document):
        self.document = document
        self.settings = document.get("demand", {})
        self.products = document.get("products", [])
        self.scenarios = document.get("scenarios", [])
        self.one_at_a_time = self.settings.get("mix") == "one-at-a-time"
        self.periods = document.get("horizon", {}).get("periods", len(document.get("periods", [])) or 1)
        names = [department["name"] for department in document["departments"]]
        self.size = len(names)
        self.streams = [
            Stream(
                p["route"], p.get("times", [1] * len(p["route"])), p.get("batch", 1), p.get("unit_cost", 1)
            )
            for p in self.products
        ]
        self.streams += [Stream([a, b], [0, 0]) for a in names for b in names]
        self.form = self._form()

    def _form(self):
        if self.scenarios:
            return "discrete"
        kind = self.document.get("objective", {}).get("kind", "expected")
        handling = self.document.get("handling", {})
        capacities = any("capacity" in department for department in self.document["departments"])
        linear = not (handling.get("devices") or handling.get("empty_cost") or capacities)
        normal = not self.one_at_a_time and all("mean" in item for item in self.products)
        if normal and linear and kind not in ("worst", "regret"):
            return "moments"
        if self._combinations() <= self.settings.get("samples", 200):
            return "discrete"
        return "moments" if linear and kind == "expected" else "sampled"

    def _combinations(self):
        for period in range(self.periods):
            spreads = [in_period(item.get("sd", 0), period) for item in self.products]
            if "covariance" in self.settings:
                spreads = self._matrix("covariance", period)
            laws = any("distribution" in item for item in self.products)
            if laws or np.any(spreads) or self._chart(period)[1].any():
                return math.inf
        counts = [len(item.get("levels", [0])) for item in self.products]
        return (sum(counts) if self.one_at_a_time else math.prod(counts)) ** self.periods

    def _matrix(self, key, period):
        matrix = np.array(self.settings[key], float)
        return matrix[period] if matrix.ndim == 3 else matrix

    def _chart(self, period):
        """The mean and the sd of each cell of a period's from-to chart."""
        zeros = np.zeros((self.size, self.size))
        own = self.document["periods"][period] if "periods" in self.document else {}
        table = own if "flows" in own else self.document.get("flows", {})
        mean = table.get("flows", table.get("mean", zeros))
        return np.array(mean, float).ravel(), np.array(table.get("sd", zeros), float).ravel()

    def _shares(self, period):
        return scaled([in_period(item.get("probability", 1), period) for item in self.products])

    def moments(self, period):
        """The mean vector and the covariance matrix of the streams' volumes."""
        count = len(self.products)
        means, variances = np.reshape([mean_and_variance(p, period) for p in self.products], (count, 2)).T
        among = np.diag(variances)
        if "covariance" in self.settings:
            among = self._matrix("covariance", period)
        elif "correlation" in self.settings:
            among = self._matrix("correlation", period) * np.sqrt(np.outer(variances, variances))
        if self.one_at_a_time:
            squares = self._shares(period) * (np.diag(among) + means**2)
            means = self._shares(period) * means
            among = np.diag(squares) - np.outer(means, means)
        chart, spread = self._chart(period)
        covariance = np.diag(np.concatenate([np.zeros(count), spread**2]))
        covariance[:count, :count] = among
        return np.concatenate([means, chart]), covariance

    def outcomes(self, drawn=None):
        """The probabilities, and the volumes by outcome, period and stream."""
        periods = range(self.periods)
        if self.form == "sampled":
            if drawn is None:
                raise ValueError("This demand is sampled, so the oracle needs its outcomes.")
            chances = [chance for chance, _ in drawn]
            volumes = [[[*t["volumes"], *np.ravel(t["flows"])] for t in horizon] for _, horizon in drawn]
        elif self.scenarios:
            chances = [scenario.get("probability", 1) for scenario in self.scenarios]
            volumes = [[self._in_scenario(scenario, t) for t in periods] for scenario in self.scenarios]
        else:
            horizons = list(product(*(self._period_outcomes(t) for t in periods)))
            chances = [math.prod(chance for chance, _ in horizon) for horizon in horizons]
            volumes = [[volume for _, volume in horizon] for horizon in horizons]
        return scaled(chances), np.array(volumes, float)

    def _in_scenario(self, scenario, period):
        volumes, _ = self.moments(period)
        for index, item in enumerate(self.products):
            if item["name"] in scenario.get("demand", {}):
                volumes[index] = in_period(scenario["demand"][item["name"]], period)
        if "flows" in scenario:
            volumes[len(self.products) :] = np.ravel(scenario["flows"])
        return volumes

    def _period_outcomes(self, period):
        levels = [levels_of(item, period) for item in self.products]
        if self.one_at_a_time:
            outcomes = [
                (share * chance, [level if other == index else 0 for other in range(len(levels))])
                for index, share in enumerate(self._shares(period))
                for chance, level in levels[index]
            ]
        else:
            outcomes = [
                (math.prod(chance for chance, _ in choice), [level for _, level in choice])
                for choice in product(*levels)
            ]
        chart, _ = self._chart(period)
        return [(chance, [*volumes, *chart]) for chance, volumes in outcomes if chance > 0]
