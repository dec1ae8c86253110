"""What is to be placed, and the rules that hold between two of them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from . import values
from .errors import InputError
from .floors import NAMES, aspect
from .parts import Part, key

SITE_OR_SITES = values.one_or_list(values.text)


def _sites(value: Any, name: str) -> tuple[str, ...]:
    sites = SITE_OR_SITES(value, name)
    return (sites,) if isinstance(sites, str) else sites


@dataclass(frozen=True, eq=False, repr=False)
class Department(Part):
    """A department, or a type of machine with ``copies``. The keys are those of the problem file."""

    _title = "department"
    name: str = key(values.text)
    length: float = key(values.positive, 1.0)
    area: float | None = key(values.positive, None)
    max_aspect: float | None = key(aspect, None)
    min_side: float | None = key(values.amount, None)
    cell: str | None = key(values.text, None)
    fixed: str | Sequence[str] | None = key(SITE_OR_SITES, None)
    allowed: Sequence[str] | None = key(_sites, None)
    site_costs: Mapping[str, float] = key(values.table_of(values.amount), None)
    move_cost: float = key(values.amount, 0.0)
    copies: int = key(values.count, 1)
    capacity: float | None = key(values.amount, None)
    door: bool = key(values.flag, False)

    def _check(self) -> None:
        if self.fixed is not None and len(set(sites := _sites(self.fixed, "fixed"))) != self.copies:
            raise InputError(
                f"fixed must name one site for each of its {self.copies} copies; got {len(set(sites))}."
                " To offer a choice of sites, use allowed."
            )

    @property
    def _permitted(self) -> set[str] | None:
        """The names of the sites that it may take, or None for all."""
        limits = [set(_sites(sites, "")) for sites in (self.fixed, self.allowed) if sites is not None]
        return set.intersection(*limits) if limits else None


def department_from(value: Any, place: str) -> Department:
    return Department._from(value, place) if isinstance(value, Mapping | Department) else Department(value)


@dataclass(frozen=True, eq=False, repr=False)
class Rule(Part):
    """A hard limit on the distance of two departments, in both directions and for every pair of copies."""

    _title = "rule"
    departments: Sequence[str] = key(NAMES)
    min_distance: float | None = key(values.amount, None)
    max_distance: float | None = key(values.amount, None)

    def _check(self) -> None:
        if len(self.departments) != 2:
            raise InputError(f"departments must name two departments; got {len(self.departments)}.")
        if self.min_distance is None and self.max_distance is None:
            raise InputError("give min_distance, max_distance or both.")

    def __str__(self) -> str:
        limits = (("at least", self.min_distance), ("at most", self.max_distance))
        span = " and ".join(f"{word} {limit:g}" for word, limit in limits if limit is not None)
        return f"{self.departments[0]!r} and {self.departments[1]!r} {span} apart"
