"""Floors on which each machine takes one of some fixed sites: what the sites and the cells share."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..problems.arrays import Bools, Floats, Ints
from ..problems.spaces.space import Space
from .floor import Bands, FloorBlock, NewPlace
from .sheet import Sheet, Steps, Term, dot, total


class Options(NamedTuple):
    """The places that decide the distance from one machine to another. Each takes exactly one."""

    first: list[Any]
    second: list[Any]
    distance: Floats  # (first, second), in the user's units
    together: Bools  # Which two places can be taken at once.


class AssignmentBlock(FloorBlock):
    """``x[i][k]`` is 1 where machine i stands at site k.

    The linear formulation has, for each pair that matters, y[k, l] = x[i][k] · x[j][l], which follows
    from Σ_l y[k, l] = x[i][k] and Σ_k y[k, l] = x[j][l].
    """

    def __init__(
        self, sheet: Sheet, space: Space, formulation: str, new_place: NewPlace, allowed: Bools
    ) -> None:
        super().__init__(sheet, space)
        self.formulation = formulation
        self.x = [{k: new_place(i, k) for k in np.flatnonzero(row).tolist()} for i, row in enumerate(allowed)]
        for sites in self.x:
            sheet.require("one_site", total(sites.values()) == 1)
        self._products: dict[tuple[int, int], dict[tuple[int, int], Any]] = {}

    @abstractmethod
    def _options(self, first: int, second: int) -> Options: ...

    def at(self, machine: int, code: int) -> Any:
        return self.x[machine].get(code, 0.0)

    def moved(self, machine: int, before: Any, geometry: int) -> Any:
        sites = self.x[machine]
        if isinstance(before, np.ndarray):
            # As a sum of the other sites, a huge move cost does not cancel against a constant.
            return total(flag for code, flag in sites.items() if code != before[machine])
        arrivals = [self.sheet.variable("arrives") for _ in sites]
        for arrives, (code, flag) in zip(arrivals, sites.items(), strict=True):
            self.sheet.require("arrival", arrives >= flag - before.at(machine, code))
        return total(arrivals)

    def decisions(self, layout: Ints) -> list[tuple[Any, bool]]:
        return [(flag, code == layout[i]) for i, sites in enumerate(self.x) for code, flag in sites.items()]

    def layout(self) -> Ints:
        return np.array([max(sites, key=lambda code: sites[code].value or 0) for sites in self.x])

    def keep_apart(self, first: int, second: int, least: float, most: float, geometry: int) -> None:
        options = self._options(first, second)
        kept = options.together & (options.distance >= least) & (options.distance <= most)
        for flag, partners in zip(options.first, kept, strict=True):
            if not partners.all():
                self.sheet.require("rule", flag <= dot(partners, options.second))

    def bands(self, first: int, second: int, limits: Sequence[float], geometry: int) -> Bands:
        flags, distances = self._cases(first, second)
        band = np.searchsorted(limits, distances)
        parts = [
            self.sheet.named("band_part", choice(flags, distances * (band == k) / self.unit))
            for k in range(len(limits))
        ]
        return Bands(parts, [dot(band == k, flags) for k in range(len(limits))], ties=False)

    def _distance(self, first: int, second: int, geometry: int) -> Term:
        flags, distances = self._cases(first, second)
        return choice(flags, distances / self.unit)

    def _cases(self, first: int, second: int) -> tuple[list[Any], Floats]:
        """Expressions of which exactly one is 1, and the distance that each stands for."""
        options = self._options(first, second)
        if first == second:
            return options.first, np.diag(options.distance)
        places = np.argwhere(options.together).tolist()
        if self.formulation == "quadratic":
            flags = [options.first[k] * options.second[m] for k, m in places]
        else:
            products = self._products_of(min(first, second), max(first, second))
            flags = [products[(k, m) if first < second else (m, k)] for k, m in places]
        return flags, options.distance[options.together]

    def _products_of(self, first: int, second: int) -> dict[tuple[int, int], Any]:
        if (first, second) not in self._products:
            options = self._options(first, second)
            y = {(k, m): self.sheet.variable("both") for k, m in np.argwhere(options.together).tolist()}
            for k, flag in enumerate(options.first):
                partners = np.flatnonzero(options.together[k]).tolist()
                self.sheet.require("pairing", total(y[k, m] for m in partners) == flag)
            for m, flag in enumerate(options.second):
                partners = np.flatnonzero(options.together[:, m]).tolist()
                self.sheet.require("pairing", total(y[k, m] for k in partners) == flag)
            self._products[first, second] = y
        return self._products[first, second]


def choice(flags: list[Any], values: Floats) -> Term:
    """The value whose flag is 1. With the least as a constant, there is a bound before a solver has one."""
    least = float(values.min())
    return Term(
        least + dot(values - least, flags), least, values.max(), partial(_steps, flags, values - least)
    )


def _steps(flags: list[Any], amounts: Floats) -> Steps:
    alike: dict[float, list[Any]] = {}
    for amount, flag in zip(amounts.tolist(), flags, strict=True):
        alike.setdefault(amount, []).append(flag)
    return [[(amount, total(group)) for amount, group in alike.items() if amount]]
