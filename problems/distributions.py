"""The distributions that a product's volume may have in place of the normal."""

import math
from dataclasses import dataclass

import numpy as np

from . import values
from .arrays import Floats
from .errors import InputError, listed
from .limits import MAX_MAGNITUDE
from .parts import Part, key

KEYS: dict[str, list[tuple[str, ...]]] = {
    "beta": [("a", "b", "low", "high")],
    "uniform": [("low", "high")],
    "triangular": [("low", "mode", "high")],
    "lognormal": [("mean", "sd"), ("mu", "sigma")],
}


@dataclass(frozen=True, eq=False, repr=False)
class Distribution(Part):
    """A lognormal takes the volume's own ``mean`` and ``sd``, or its logarithm's ``mu`` and ``sigma``."""

    _title = "distribution"
    kind: str = key(values.one_of(*KEYS))
    a: float = key(values.positive, None)
    b: float = key(values.positive, None)
    low: float = key(values.amount, None)
    mode: float = key(values.amount, None)
    high: float = key(values.amount, None)
    mean: float = key(values.positive, None)
    sd: float = key(values.amount, None)
    mu: float = key(values.number, None)
    sigma: float = key(values.amount, None)

    def _check(self) -> None:
        given = [name for name in self._document() if name != "kind"]
        if not any(set(given) == set(keys) for keys in KEYS[self.kind]):
            wanted = ", or ".join(listed(keys) for keys in KEYS[self.kind])
            raise InputError(f"{self.kind} takes {wanted}; got {listed(given) or 'none'}.")
        if self.low is not None and not self.low < self.high:
            raise InputError(f"low must be below high; got {self.low:g} and {self.high:g}.")
        if self.mode is not None and not self.low <= self.mode <= self.high:
            raise InputError(f"mode must be from low to high; got {self.mode:g}.")
        if self.mu is not None and self.mu + self.sigma**2 > math.log(MAX_MAGNITUDE):
            raise InputError("mu and sigma are those of the volume's logarithm, and these are too large.")

    def moments(self) -> tuple[float, float]:
        """The mean and the variance."""
        if self.kind == "lognormal":
            if self.mu is None:
                return self.mean, self.sd**2
            mean = math.exp(self.mu + self.sigma**2 / 2)
            return mean, mean**2 * math.expm1(self.sigma**2)
        span = self.high - self.low
        if self.kind == "triangular":
            rise = self.mode - self.low
            return self.low + (span + rise) / 3, (span**2 + rise**2 - span * rise) / 18
        a, b = (self.a, self.b) if self.kind == "beta" else (1.0, 1.0)
        return self.low + span * a / (a + b), span**2 * a * b / ((a + b) ** 2 * (a + b + 1))

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        if self.kind == "lognormal":
            mean, variance = self.moments()
            if mean == 0:
                return np.zeros(shape)
            spread = math.log1p((math.sqrt(variance) / mean) ** 2)
            return rng.lognormal(math.log(mean) - spread / 2, math.sqrt(spread), shape)
        if self.kind == "triangular":
            return rng.triangular(self.low, self.mode, self.high, shape)
        share = rng.beta(self.a, self.b, shape) if self.kind == "beta" else rng.random(shape)
        return self.low + (self.high - self.low) * share
