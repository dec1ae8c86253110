"""The probability law of demand: its exact moments, its outcomes where they are few, and seeded draws."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats
from .distributions import Distribution
from .limits import MAX_NUMBERS, check_size
from .volumes import Moments, Outcomes, certain_outcome


@dataclass(frozen=True, eq=False)
class DemandLaw:
    """Volumes are normal, but for those in ``levels`` and ``distributions``. Scenarios override all."""

    given: Moments  # Of each stream in a period in which it is made.
    levels: dict[int, tuple[Floats, Floats]]  # A product's levels and their probabilities.
    distributions: dict[int, Distribution]
    mix: Floats | None  # (periods, products) the chance of being the one product that is made
    scenarios: Outcomes | None
    product_names: tuple[str, ...]

    @property
    def is_normal(self) -> bool:
        return self.scenarios is None and self.mix is None and not self.levels and not self.distributions

    def moments(self) -> Moments:
        """The exact moments of each period by itself."""
        given = self.given
        if self.scenarios is not None:
            return _moments_of(self.scenarios, given.independent_flows)
        if self.mix is None:
            return given
        periods, products = self.mix.shape
        check_size(periods * products**2, MAX_NUMBERS, "covariances of products")
        mean, variance = given.mean.copy(), given.variance.copy()
        made = mean[:, :products]
        squares = self.mix * (variance[:, :products] + made**2)
        made *= self.mix
        covariance = -made[:, :, None] * made[:, None, :]
        variance[:, :products] = np.maximum(squares - made**2, 0.0)
        covariance[:, range(products), range(products)] = variance[:, :products]
        return Moments(mean, variance, covariance, given.independent_flows)

    def outcomes(self, most: int) -> Outcomes | None:
        """All outcomes, unless demand is continuous or its levels combine in more than ``most`` ways."""
        if self.scenarios is not None:
            return self.scenarios
        if np.delete(self.given.variance, list(self.levels), axis=1).any():
            return None
        periods = len(self.given.mean)
        if self.mix is None and not self.levels:
            return certain_outcome(self.given.mean)
        if math.prod(self._count_choices(period) for period in range(periods)) > most:
            return None
        combinations = list(itertools.product(*(self._choices(period) for period in range(periods))))
        check_size(len(combinations) * self.given.mean.size, MAX_NUMBERS, "volumes in all outcomes")
        return Outcomes(
            np.array([math.prod(chance for chance, _, _ in combination) for combination in combinations]),
            np.array([[volumes for _, volumes, _ in combination] for combination in combinations]),
            np.zeros(len(combinations), dtype=np.int64),
            tuple(", then ".join(name for _, _, name in combination) for combination in combinations),
        )

    def draw(self, count: int, rng: np.random.Generator, *, cut_at_zero: bool = False) -> Outcomes:
        """Independent draws of the whole horizon."""
        check_size(count * self.given.mean.size, MAX_NUMBERS, "volumes (samples × periods × streams)")
        geometry = np.zeros(count, dtype=np.int64)
        if self.scenarios is not None:
            drawn = rng.choice(len(self.scenarios.probability), count, p=self.scenarios.probability)
            volumes, geometry = self.scenarios.volumes[drawn], self.scenarios.geometry[drawn]
        else:
            volumes = self._draw_volumes(count, rng)
        if cut_at_zero:
            volumes = np.maximum(volumes, 0.0)
        names = tuple(f"sample {k + 1}" for k in range(count))
        return Outcomes(np.full(count, 1 / count), volumes, geometry, names, sampled=True)

    def _draw_volumes(self, count: int, rng: np.random.Generator) -> Floats:
        given = self.given
        periods, products = len(given.mean), len(self.product_names)
        noise = rng.standard_normal((count, *given.mean.shape))
        volumes = given.mean + noise * np.sqrt(given.variance)
        if given.covariance is not None:
            for period, covariance in enumerate(given.covariance):
                if period == 0 or given.covariance.strides[0]:
                    root = square_root(covariance)
                volumes[:, period, :products] = (
                    given.mean[period, :products] + noise[:, period, :products] @ root.T
                )
        for product, (levels, chances) in self.levels.items():
            volumes[:, :, product] = rng.choice(levels, (count, periods), p=chances)
        for product, distribution in self.distributions.items():
            volumes[:, :, product] = distribution.draw(rng, (count, periods))
        if self.mix is not None:
            for period, chances in enumerate(self.mix):
                made = rng.choice(products, count, p=chances)
                volumes[:, period, :products] *= made[:, None] == np.arange(products)
        return volumes

    def _count_choices(self, period: int) -> int:
        if self.mix is None:
            return math.prod(len(levels) for levels, _ in self.levels.values())
        return sum(len(self._options(int(k), period)) for k in np.flatnonzero(self.mix[period]))

    def _options(self, product: int, period: int) -> list[tuple[int, float, float]]:
        levels, chances = self.levels.get(product, ([self.given.mean[period, product]], [1.0]))
        return [(product, float(level), float(chance)) for level, chance in zip(levels, chances, strict=True)]

    def _choices(self, period: int) -> list[tuple[float, Floats, str]]:
        """Each way that one period may turn out: its probability, volumes and name."""
        base = self.given.mean[period].copy()
        if self.mix is None:
            picks = list(itertools.product(*(self._options(product, period) for product in self.levels)))
        else:
            base[: len(self.product_names)] = 0.0
            picks = [
                ((product, level, chance * self.mix[period, product]),)
                for made in np.flatnonzero(self.mix[period])
                for product, level, chance in self._options(int(made), period)
            ]
        choices = []
        for pick in picks:
            volumes = base.copy()
            volumes[[product for product, _, _ in pick]] = [level for _, level, _ in pick]
            name = ", ".join(f"{self.product_names[product]} = {level:g}" for product, level, _ in pick)
            choices.append((math.prod(chance for _, _, chance in pick), volumes, name))
        return choices


def square_root(covariance: Floats) -> Floats:
    """A matrix R with R Rᵀ = covariance, also where that is singular. It is the same on every machine."""
    sd = np.sqrt(np.diag(covariance))
    scale = np.where(sd > 0, sd, 1.0)
    strengths, axes = np.linalg.eigh(covariance / np.outer(scale, scale))
    # The symmetric root does not depend on the signs that LAPACK gives to the axes.
    return sd[:, None] * ((axes * np.sqrt(np.maximum(strengths, 0.0))) @ axes.T)


def _moments_of(scenarios: Outcomes, independent_flows: bool) -> Moments:
    mean = scenarios.mean
    check_size(mean.size * mean.shape[1], MAX_NUMBERS, "covariances of streams")
    apart = (scenarios.volumes - mean).transpose(1, 0, 2)
    covariance = (apart.transpose(0, 2, 1) * scenarios.probability) @ apart
    return Moments(mean, np.einsum("tkk->tk", covariance).copy(), covariance, independent_flows)
