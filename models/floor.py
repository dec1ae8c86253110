"""What every floor's block offers: distances, and all else that costs and rules are built on."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..problems.arrays import TOLERANCE, Floats, Ints
from ..problems.spaces.space import Space
from .sheet import Sheet, Term, dot, total

NewPlace = Callable[[int, int], Any]  # (machine, code) -> its binary in the model's ``x``


class Bands(NamedTuple):
    """A distance, split by the band in which it lies: one part is the distance, and the others are 0."""

    parts: list[Term]
    chosen: list[Any]  # 1 for the band that holds it.
    ties: bool  # A distance at a band's very limit may count for the band above.


class Size(NamedTuple):
    """About how large a model is."""

    items: float  # Variables and constraints.
    entries: float  # Nonzero coefficients.


class FloorBlock(ABC):
    """One layout. Lengths are in multiples of ``unit``, so that the solver sees numbers near 1."""

    formulations: tuple[str, ...] = ("linear",)
    symmetric = True
    unit: float

    def __init__(self, sheet: Sheet, space: Space) -> None:
        self.sheet, self.space = sheet, space
        self._distances: dict[tuple[int, int, int], Term] = {}

    @staticmethod
    @abstractmethod
    def size(space: Any, formulation: str, first: Ints, second: Ints, one_sum: bool) -> Size:
        """With these pairs' distances; ``one_sum`` if only their weighted sum is needed."""

    @abstractmethod
    def _distance(self, first: int, second: int, geometry: int) -> Term: ...

    @abstractmethod
    def at(self, machine: int, code: int) -> Any:
        """1 where the machine stands at this site, else 0."""

    @abstractmethod
    def moved(self, machine: int, before: Any, geometry: int) -> Any:
        """At least 1 where the machine stands elsewhere than in ``before``: a block or a layout."""

    @abstractmethod
    def decisions(self, layout: Ints) -> list[tuple[Any, bool]]:
        """The binaries that make up a layout, with their values in this one."""

    @abstractmethod
    def layout(self) -> Ints:
        """The layout that the variables hold."""

    def distance(self, first: int, second: int, geometry: int = 0) -> Term:
        """A variable that is at least the distance, and can equal it. See ``make_exact``."""
        key = (*self._pair(first, second), geometry)
        if key not in self._distances:
            self._distances[key] = self.sheet.named("distance", self._distance(*key))
        return self._distances[key]

    def make_exact(self, first: int, second: int) -> None:  # noqa: B027
        """Keep this distance from exceeding the true one, where the floor does not do so anyway."""

    def break_symmetry(self, layout: Ints, busiest: Ints) -> None:  # noqa: B027
        """Rule out mirror images, but not this layout. ``busiest`` lists the machines by their flow."""

    def handling(self, flows: Floats, geometry: int) -> Any:
        """Σ flows · distances in the user's units, for an objective that is minimised."""
        merged: dict[tuple[int, int], float] = {}
        for first, second in np.argwhere(flows).tolist():
            pair = self._pair(first, second)
            merged[pair] = merged.get(pair, 0.0) + flows[first, second] * self.unit
        for pair, weight in merged.items():
            if weight < 0:
                self.make_exact(*pair)
        return dot(merged.values(), [self._distance(*pair, geometry).expr for pair in merged])

    def site_cost(self) -> Term:
        """In the user's units."""
        costs = self.space.site_cost * self.space.allowed
        places = [(i, self._code_of(column)) for i, column in np.argwhere(costs).tolist()]
        expr = dot(costs[costs != 0], [self.at(*place) for place in places])
        return Term(expr, np.minimum(costs, 0).min(axis=1).sum(), np.maximum(costs, 0).max(axis=1).sum())

    def keep_apart(self, first: int, second: int, least: float, most: float, geometry: int) -> None:
        distance = self.distance(first, second, geometry)
        if least > distance.low * self.unit:
            self.make_exact(first, second)
            self.sheet.require("least_distance", distance.expr >= least / (1 - TOLERANCE) / self.unit)
        if most < distance.high * self.unit:
            self.sheet.require("greatest_distance", distance.expr <= _as_stated(most) / self.unit)

    def bands(self, first: int, second: int, limits: Sequence[float], geometry: int) -> Bands:
        """Band k holds the distances above ``limits[k - 1]``, up to ``limits[k]``."""
        self.make_exact(first, second)
        sheet, distance = self.sheet, self.distance(first, second, geometry)
        beyond = [self._next_distance(limit, geometry) for limit in limits[:-1]]
        above = [low or _as_stated(limit) for low, limit in zip(beyond, limits, strict=False)]
        parts, chosen = [], [sheet.binary("band") for _ in limits]
        for low, limit, flag in zip([0.0, *above], limits, chosen, strict=True):
            high = min(_as_stated(limit) / self.unit, distance.high)
            parts.append(Term(sheet.variable("band_part", 0, high), 0.0, high))
            sheet.require("band_limits", parts[-1].expr <= high * flag)
            sheet.require("band_limits", parts[-1].expr >= min(low / self.unit, 2 * distance.high + 1) * flag)
        sheet.require("one_band", total(chosen) == 1)
        sheet.require("band_sum", total(part.expr for part in parts) == distance.expr)
        return Bands(parts, chosen, ties=None in beyond)

    def differs(self, layout: Ints) -> Any:
        """0 for this layout, and at least 1 for any other."""
        return total(1 - flag if value else flag for flag, value in self.decisions(layout))

    def _pair(self, first: int, second: int) -> tuple[int, int]:
        return (second, first) if self.symmetric and second < first else (first, second)

    def _code_of(self, column: int) -> int:
        return column

    def _next_distance(self, limit: float, geometry: int) -> float | None:
        """The least distance above ``limit``, where the floor has gaps between its distances."""
        return None

    def _changes(self, now: Sequence[Term], before: Sequence[Term]) -> Any:
        """A binary that is 1 where any of these figures differs from what it was."""
        moved = self.sheet.binary("moved")
        for new, old in zip(now, before, strict=True):
            self.sheet.require("stays", new.expr - old.expr <= max(0.0, float(new.high - old.low)) * moved)
            self.sheet.require("stays", old.expr - new.expr <= max(0.0, float(old.high - new.low)) * moved)
        return moved


def constant(value: float) -> Term:
    return Term(float(value), float(value), float(value))


def _as_stated(most: float) -> float:
    """An upper limit without its tolerance. A solver has its own, and near misses unsettle its presolve."""
    return most / (1 + TOLERANCE)
