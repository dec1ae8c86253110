"""A problem whose demand has other means or variances, in whichever way the demand is given."""

from typing import Any

import numpy as np

from ..problems.arrays import Floats
from ..problems.distributions import Distribution
from ..problems.problem import Problem, law_of


class Scaling:
    """Each volume x with mean μ becomes u · (``mean`` · μ + √``variance`` · (x − μ)).

    u is 1, or with ``rng`` uniform within ``spread`` of 1, for each product and each cell of the flows.
    ``was_cut`` tells whether a level, a scenario or a distribution had to be cut at zero.
    """

    def __init__(
        self,
        problem: Problem,
        mean: float = 1.0,
        variance: float = 1.0,
        rng: np.random.Generator | None = None,
        spread: float = 0.0,
    ) -> None:
        self._original, self._mean, self._sd = problem, mean, variance**0.5
        shapes = (len(problem.products),), (len(problem.departments),) * 2
        self._of_product, self._of_cell = (
            np.ones(shape) if rng is None else rng.uniform(1 - spread, 1 + spread, shape) for shape in shapes
        )
        self.was_cut = False
        document = problem.document()
        self._scale_scenarios(document)
        for number, product in enumerate(document.get("products", ())):
            self._scale_product(product, self._of_product[number])
        for chart in (document.get("flows", {}), *document.get("periods", ())):
            self._multiply(chart, {"mean": mean, "flows": mean, "sd": self._sd}, self._of_cell)
        pairs = np.outer(self._of_product, self._of_product) if problem.demand.covariance is not None else 1.0
        self._multiply(document.get("demand", {}), {"covariance": variance}, pairs)
        self.problem = Problem(**document)

    @staticmethod
    def _multiply(part: dict[str, Any], factors: dict[str, float], own: Floats | float) -> None:
        for key, factor in factors.items():
            if key in part:
                part[key] = (np.asarray(part[key]) * factor * own).tolist()

    def _moved(self, volume: Any, centre: Any, own: Floats | float) -> Any:
        moved = own * ((self._mean - self._sd) * np.asarray(centre) + self._sd * np.asarray(volume))
        self.was_cut |= bool(np.any(moved < -1e-9 * np.abs(centre)))
        return np.maximum(moved, 0.0).tolist()

    def _scale_product(self, product: dict[str, Any], own: float) -> None:
        self._multiply(product, {"mean": self._mean, "sd": self._sd}, own)
        if "levels" in product:
            centre = np.average(product["levels"], weights=product.get("level_probabilities"))
            product["levels"] = self._moved(product["levels"], centre, own)
        if "distribution" in product:
            centre, variance = Distribution(**product["distribution"]).moments()
            if product["distribution"]["kind"] == "lognormal":
                mean, sd = own * self._mean * centre, own * self._sd * variance**0.5
                product["distribution"] = {"kind": "lognormal", "mean": mean, "sd": sd}
            for key in {"low", "mode", "high"} & set(product["distribution"]):
                product["distribution"][key] = self._moved(product["distribution"][key], centre, own)

    def _scale_scenarios(self, document: dict[str, Any]) -> None:
        """Each scenario gets all volumes that any of them states, since those left out move too."""
        problem, outcomes = self._original, law_of(self._original).scenarios
        if outcomes is None:
            return
        stated = {name for scenario in problem.scenarios for name in scenario.demand or ()}
        products = [(k, product.name) for k, product in enumerate(problem.products) if product.name in stated]
        centre = outcomes.mean
        for scenario, volumes in zip(
            document["scenarios"] if products else (), outcomes.volumes, strict=False
        ):
            scenario["demand"] = {
                name: self._moved(volumes[:, k], centre[:, k], self._of_product[k]) for k, name in products
            }
        if any(scenario.flows is not None for scenario in problem.scenarios):
            usual = np.zeros_like(self._of_cell) if problem.flows is None else problem.flows.mean
            charts = [usual if scenario.flows is None else scenario.flows for scenario in problem.scenarios]
            centre = np.average(charts, axis=0, weights=outcomes.probability)
            for scenario, chart in zip(document["scenarios"], charts, strict=True):
                scenario["flows"] = self._moved(chart, centre, self._of_cell)
