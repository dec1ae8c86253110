"""Demand, as the user describes it: products, from-to matrices and scenarios."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from . import values
from .distributions import Distribution
from .errors import InputError
from .floors import NAMES
from .limits import MAX_SCENARIOS, check_size
from .parts import Part, key, matrix_for_later

PER_PERIOD = values.one_or_list(values.amount)
AMOUNTS = values.list_of(values.amount)


@dataclass(frozen=True, eq=False, repr=False)
class Product(Part):
    """A volume that travels a route. It has ``mean`` and ``sd``, or ``levels``, or a ``distribution``."""

    _title = "product"
    name: str = key(values.text)
    route: Sequence[str] = key(NAMES)
    mean: Any = key(PER_PERIOD, None)
    sd: Any = key(PER_PERIOD, 0.0)
    batch: float = key(values.positive, 1.0)
    unit_cost: float = key(values.amount, 1.0)
    times: Sequence[float] | None = key(AMOUNTS, None)
    levels: Sequence[float] | None = key(AMOUNTS, None)
    level_probabilities: Sequence[float] | None = key(AMOUNTS, None)
    distribution: Any = key(Distribution._from, None)
    probability: Any = key(PER_PERIOD, None)

    def _check(self) -> None:
        if not self.route:
            raise InputError("route is empty.")
        if self.times is not None and len(self.times) != len(self.route):
            raise InputError(
                f"times has {len(self.times)} values, but the route has {len(self.route)} stops."
            )
        given = [name for name in ("mean", "levels", "distribution") if getattr(self, name) is not None]
        if len(given) > 1:
            raise InputError(f"give only one of {given[0]} and {given[1]}.")
        if self.sd != 0 and self.mean is None and given:
            raise InputError(f"sd goes with mean, not with {given[0]}.")
        if self.levels is not None and not self.levels:
            raise InputError("levels is empty.")
        if self.level_probabilities is not None and len(self.level_probabilities) != len(self.levels or ()):
            raise InputError(
                f"there are {len(self.levels or ())} levels,"
                f" but {len(self.level_probabilities)} level_probabilities."
            )


@dataclass(frozen=True, eq=False, repr=False)
class Flows(Part):
    _title = "[flows]"
    mean: Any = key(matrix_for_later)
    sd: Any = key(matrix_for_later, None)


@dataclass(frozen=True, eq=False, repr=False)
class Period(Part):
    _title = "period"
    flows: Any = key(matrix_for_later, None)
    sd: Any = key(matrix_for_later, None)
    name: str | None = key(values.text, None)

    def _check(self) -> None:
        if self.flows is None and self.sd is not None:
            raise InputError("sd needs flows beside it.")


def _lengths(value: Any, name: str) -> Any:
    check = values.table_of if values.is_table(value) else values.list_of
    return check(values.positive)(value, name)


@dataclass(frozen=True, eq=False, repr=False)
class Scenario(Part):
    """One way that the whole horizon may turn out. ``demand`` gives volumes by product name."""

    _title = "scenario"
    name: str | None = key(values.text, None)
    probability: float | None = key(values.amount, None)
    flows: Any = key(matrix_for_later, None)
    demand: Mapping[str, Any] | None = key(values.table_of(PER_PERIOD), None)
    lengths: Any = key(_lengths, None)


@dataclass(frozen=True, eq=False, repr=False)
class Demand(Part):
    """How the products' volumes vary together, and how they are sampled."""

    _title = "[demand]"
    correlation: Any = key(matrix_for_later, None)
    covariance: Any = key(matrix_for_later, None)
    variance: str = key(values.one_of("exact", "independent-flows"), "exact")
    mix: str = key(values.one_of("together", "one-at-a-time"), "together")
    samples: int = key(values.count, 200)
    seed: int = key(values.whole, 0)
    shortfall_cost: float | None = key(values.amount, None)

    def _check(self) -> None:
        check_size(self.samples, MAX_SCENARIOS, "samples")
        if self.correlation is not None and self.covariance is not None:
            raise InputError("give only one of correlation and covariance.")
