"""The horizon, the means of handling and the objective, as the user describes them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from . import values
from .errors import InputError
from .limits import MAX_PERIODS, check_size
from .parts import Part, key

POLICIES = ("robust", "relayout", "rolling")
OBJECTIVES = ("expected", "percentile", "range", "cvar", "worst", "regret")


def _rate(value: Any, name: str) -> float:
    if (rate := values.number(value, name)) <= -1:
        raise InputError(f"{name} is a share per period, such as 0.05, and above -1; got {rate:g}.")
    return rate


@dataclass(frozen=True, eq=False, repr=False)
class Horizon(Part):
    """Each cost of period t = 1…T is multiplied by ``((1 + interest) / (1 + discount)) ** t``."""

    _title = "[horizon]"
    periods: int | None = key(values.count, None)
    policy: str = key(values.one_of(*POLICIES), "robust")
    interest: float = key(_rate, 0.0)
    discount: float = key(_rate, 0.0)

    def _check(self) -> None:
        check_size(self.periods or 1, MAX_PERIODS, "periods")


@dataclass(frozen=True, eq=False, repr=False)
class Device(Part):
    _title = "device"
    name: str = key(values.text)
    rate: float = key(values.amount)
    max_distance: float | None = key(values.amount, None)
    max_flow: float | None = key(values.amount, None)


@dataclass(frozen=True, eq=False, repr=False)
class Handling(Part):
    """The devices and their tariff, and the vehicles that the simulation uses."""

    _title = "[handling]"
    devices: Any = key(values.list_of(Device._from), ())
    per: str = key(values.one_of("unit", "lane"), "unit")
    speed: float = key(values.positive, 1.0)
    vehicles: int = key(values.count, 1)
    period_length: float | None = key(values.positive, None)
    empty_cost: float = key(values.amount, 0.0)
    waiting_cost: float = key(values.amount, 0.0)

    def _check(self) -> None:
        if self.per == "lane" and not self.devices:
            raise InputError('per = "lane" needs devices.')


@dataclass(frozen=True, eq=False, repr=False)
class Objective(Part):
    """What is minimised of the total cost. ``p`` is a probability, or [low, high] for a range."""

    _title = "[objective]"
    kind: str = key(values.one_of(*OBJECTIVES), "expected")
    p: Any = key(values.one_or_list(values.number), None)
    absolute: bool = key(values.flag, False)
    by_cell: bool = key(values.flag, False)

    def _check(self) -> None:
        if self.kind == "range":
            if not isinstance(self.p, tuple) or len(self.p) != 2:
                raise InputError("range needs p = [low, high], as in range:0.25:0.6.")
            if not self.p[0] < self.p[1]:
                raise InputError(f"p must be [low, high] with low below high; got {list(self.p)}.")
        elif self.kind in ("percentile", "cvar"):
            if not isinstance(self.p, float):
                raise InputError(f"{self.kind} needs one probability p, as in {self.kind}:0.9.")
        elif self.p is not None:
            raise InputError(f"{self.kind} takes no p; percentile, range and cvar do.")
        for p in self._levels:
            if not 0 < p < 1:
                raise InputError(f"p must lie strictly between 0 and 1, such as 0.9; got {p:g}.")
        if self.absolute and self.kind != "regret":
            raise InputError("absolute goes only with regret.")

    @property
    def _levels(self) -> tuple[float, ...]:
        return () if self.p is None else self.p if isinstance(self.p, tuple) else (self.p,)

    def __str__(self) -> str:
        return ":".join([self.kind, *(f"{p:.12g}" for p in self._levels), *["absolute"] * self.absolute])


def objective_from(value: Any, before: Objective | None = None) -> Objective:
    """An objective from a table or a text like ``range:0.25:0.6``. A text keeps the switches ``before``."""
    if isinstance(value, Mapping | Objective) or not isinstance(value, str):
        return Objective._from(value, "objective")
    kind, *rest = (word.strip() for word in value.split(":"))
    before = before or Objective()
    absolute = rest == ["absolute"] or (kind == "regret" and before.absolute)
    try:
        levels = [float(word) for word in rest if rest != ["absolute"]]
    except ValueError:
        raise InputError(f"cannot read the objective {value!r}; write it like percentile:0.9.") from None
    p = levels[0] if len(levels) == 1 else levels or None
    return Objective(kind, p, absolute, before.by_cell)
