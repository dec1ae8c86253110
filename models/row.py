"""The single row, by betweenness."""

import itertools
import math
from functools import cached_property, partial
from typing import Any

import numpy as np

from ..problems.arrays import Ints
from ..problems.spaces.row import RowSpace
from .answers import power_of_two
from .floor import FloorBlock, NewPlace, Size, constant
from .sheet import Sheet, Term, dot, total

FINEST_STEP = 1e-4  # Of the row's length: a solver cannot be trusted to tell closer distances apart.


class RowBlock(FloorBlock):
    """``between(i, j, k)`` is 1 where k stands between i and j, which makes each distance linear.

    The linear formulation says, for each four machines, that one of them splits the others in two. That
    is strong and leaves the direction open, so the order is added only where a position matters. The
    compact formulation has the order alone.
    """

    formulations = ("linear", "compact")
    space: RowSpace

    def __init__(self, sheet: Sheet, space: RowSpace, formulation: str, new_place: NewPlace) -> None:
        super().__init__(sheet, space)
        widths = space.lengths + space.clearance
        self.unit = power_of_two(widths.sum(axis=1).max() / 8)
        self._widths = widths / self.unit
        self._new_place, machines = new_place, range(space.size)
        self._between: dict[tuple[int, int, int], Any] = {}
        self._before: dict[tuple[int, int], Any] = {}
        self._x: list[list[Any]] = []
        for i, j, k in itertools.combinations(machines, 3):
            middles = {triple: sheet.binary("between") for triple in ((i, j, k), (i, k, j), (j, k, i))}
            sheet.require("one_middle", total(middles.values()) == 1)
            self._between.update(middles)
        if formulation == "compact":
            self._add_order()
        else:
            for i, j, k in itertools.combinations(machines, 3):
                for other in sorted(set(machines) - {i, j, k}):
                    a, b, c = (self._between[*pair, other] for pair in ((i, j), (i, k), (j, k)))
                    for relation in (a + b + c <= 2, a - b - c <= 0, b - a - c <= 0, c - a - b <= 0):
                        sheet.require("splits", relation)
        for machine, code in np.argwhere(~space.allowed).tolist():
            sheet.require("not_allowed", self.at(machine, code) <= 0)

    @staticmethod
    def size(space: Any, formulation: str, first: Ints, second: Ints, one_sum: bool) -> Size:
        rows = 16 * math.comb(space.size, 3) + 16 * math.comb(space.size, 4) * (formulation == "linear")
        return Size(rows, 3 * rows + len(first) * space.size * space.geometries)

    def at(self, machine: int, code: int) -> Any:
        if not self._x:
            places = range(self.space.size)
            self._x = [[self._new_place(i, k) for k in places] for i in places]
            for i, flags in enumerate(self._x):
                self.sheet.require("one_site", total(flags) == 1)
                self.sheet.require("one_tenant", total(row[i] for row in self._x) == 1)
                self.sheet.require("position", dot(places, flags) == total(self._ahead_of(i)))
        return self._x[machine][code]

    def moved(self, machine: int, before: Any, geometry: int) -> Any:
        if isinstance(before, np.ndarray):
            ahead = before < before[machine]
            old = constant(self._widths[geometry] @ ahead)
        else:
            old = before._start(machine, geometry)
        return self._changes([self._start(machine, geometry)], [old])

    def decisions(self, layout: Ints) -> list[tuple[Any, bool]]:
        at = layout.tolist()
        return [
            *((flag, (at[i] < at[k]) != (at[j] < at[k])) for (i, j, k), flag in self._between.items()),
            *((flag, at[i] < at[j]) for (i, j), flag in self._before.items()),
            *((flag, at[i] == k) for i, flags in enumerate(self._x) for k, flag in enumerate(flags)),
        ]

    def layout(self) -> Ints:
        size = self.space.size
        if self._before:
            ahead = np.zeros(size)
            for (i, j), flag in self._before.items():
                ahead[j if (flag.value or 0) > 0.5 else i] += 1
        else:
            gaps = np.ones((size, size)) - np.eye(size)
            for (i, j, _), flag in self._between.items():
                gaps[i, j] = gaps[j, i] = gaps[i, j] + flag.value
            ahead = gaps[gaps.max(axis=1).argmax()]
        return np.argsort(np.argsort(ahead, kind="stable"))

    def _distance(self, first: int, second: int, geometry: int) -> Term:
        if first == second:
            return constant(0)
        widths = self._widths[geometry]
        others = [k for k in range(self.space.size) if k not in (first, second)]
        least = float(widths[first] + widths[second]) / 2
        flags = [self._between[first, second, k] for k in others]
        steps = [[step] for step in zip(widths[others].tolist(), flags, strict=True)]
        most = least + float(widths[others].sum())
        return Term(least + dot(widths[others], flags), least, most, partial(list, steps))

    def _next_distance(self, limit: float, geometry: int) -> float | None:
        step = self._steps[geometry]
        return (math.floor(limit / step) + 1) * step if step else None

    @cached_property
    def _steps(self) -> list[float]:
        """By geometry: a length of which each distance is a multiple, or 0 if it would be too fine."""
        steps = []
        for widths in self._widths * self.unit:
            digit = 10.0 ** math.floor(math.log10(widths.sum() * FINEST_STEP))
            whole = np.round(widths / digit)
            step = math.gcd(*whole.astype(int).tolist()) * digit / 2
            steps.append(step if np.allclose(whole * digit, widths, rtol=1e-12, atol=0) else 0.0)
        return steps

    def _start(self, machine: int, geometry: int) -> Term:
        others = np.delete(self._widths[geometry], machine)
        return Term(dot(others, self._ahead_of(machine)), 0.0, float(others.sum()))

    def _ahead_of(self, machine: int) -> list[Any]:
        self._add_order()
        return [self._precedes(other, machine) for other in range(self.space.size) if other != machine]

    def _precedes(self, first: int, second: int) -> Any:
        return self._before[first, second] if first < second else 1 - self._before[second, first]

    def _add_order(self) -> None:
        """k is between i and j where just one of them is before it. One middle in three bars cycles."""
        if self._before:
            return
        pairs = itertools.combinations(range(self.space.size), 2)
        self._before = {pair: self.sheet.binary("before") for pair in pairs}
        for (i, j, k), between in self._between.items():
            a, b = self._precedes(i, k), self._precedes(j, k)
            for relation in (between >= a - b, between >= b - a, between <= a + b, between <= 2 - a - b):
                self.sheet.require("order", relation)
