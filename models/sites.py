"""The quadratic assignment problem: a grid, given sites or a loop."""

from typing import Any

import numpy as np

from ..problems.arrays import Floats, Ints
from ..problems.spaces.sites import SiteSpace
from .answers import power_of_two
from .assignment import AssignmentBlock, Options, choice
from .floor import NewPlace, Size
from .sheet import Sheet, Term, dot, total


class SitesBlock(AssignmentBlock):
    """The compact formulation has no products: its big-M rows use ``reach``, from a site to a machine."""

    formulations = ("linear", "compact", "quadratic")
    space: SiteSpace

    def __init__(self, sheet: Sheet, space: SiteSpace, formulation: str, new_place: NewPlace) -> None:
        super().__init__(sheet, space, formulation, new_place, space.allowed)
        self.unit = power_of_two(space.distance.max() / 8)
        self.symmetric = bool((space.distance == space.distance.T).all())
        self._reaches: dict[tuple[int, int], Term] = {}
        full = len(space.sites) == space.size
        for code in range(len(space.sites)):
            tenants = total(sites[code] for sites in self.x if code in sites)
            sheet.require("one_tenant", tenants == 1 if full else tenants <= 1)

    @staticmethod
    def size(space: Any, formulation: str, first: Ints, second: Ints, one_sum: bool) -> Size:
        choices = space.allowed.sum(axis=1).astype(np.float64)
        places = choices.sum()
        if formulation != "compact":
            products = choices[first] @ choices[second]
            return Size(
                places + products + choices[first].sum() + choices[second].sum(), 2 * places + 3 * products
            )
        links = 2 * choices[first].sum()
        reaches = places * len(space.sites)
        return Size(5 * places + links * (not one_sum), reaches + links * (1 if one_sum else 3))

    def handling(self, flows: Floats, geometry: int) -> Any:
        return (
            self._kaufman_broeckx(flows)
            if self.formulation == "compact"
            else super().handling(flows, geometry)
        )

    def break_symmetry(self, layout: Ints, busiest: Ints) -> None:
        space, machine = self.space, busiest[0]
        images = [
            image
            for image in space.mirror_images(np.arange(len(space.sites)))
            if (space.allowed[:, image] == space.allowed).all()
            and (space.site_cost[:, image] == space.site_cost).all()
        ]
        covered: set[int] = set()
        for code in (layout[machine], *self.x[machine]):
            if code not in covered:
                covered.update(image[code] for image in images)
            elif code != layout[machine]:
                self.x[machine][code].setub(0)

    def _options(self, first: int, second: int) -> Options:
        here, there = (np.array(list(self.x[machine])) for machine in (first, second))
        flags = [list(self.x[machine].values()) for machine in (first, second)]
        return Options(flags[0], flags[1], self.space.distance[np.ix_(here, there)], here[:, None] != there)

    def _distance(self, first: int, second: int, geometry: int) -> Term:
        if self.formulation != "compact" or first == second:
            return super()._distance(first, second, geometry)
        options = self._options(first, second)
        possible = options.distance[options.together] / self.unit
        low, high = float(possible.min()), float(possible.max())
        distance = self.sheet.variable("apart", low, high)
        for code, flag in self.x[first].items():
            reach = self._reach(code, second)
            self.sheet.require("apart_is", distance >= reach.expr - max(0.0, reach.high - low) * (1 - flag))
            self.sheet.require("apart_is", distance <= reach.expr + max(0.0, high - reach.low) * (1 - flag))
        return Term(distance, low, high)

    def _reach(self, code: int, machine: int) -> Term:
        if (code, machine) not in self._reaches:
            distances = self.space.distance[code, list(self.x[machine])] / self.unit
            term = Term(
                dot(distances, self.x[machine].values()), float(distances.min()), float(distances.max())
            )
            self._reaches[code, machine] = self.sheet.named("reach", term)
        return self._reaches[code, machine]

    def _kaufman_broeckx(self, flows: Floats) -> Any:
        """One variable for each machine and site: what its flows cost beyond their Gilmore–Lawler bound."""
        distance, sites = self.space.distance / self.unit, len(self.space.sites)
        scale = power_of_two(np.abs(flows).max() / 8)
        flows = ((flows + flows.T) / 2 if self.symmetric else flows) / scale
        own = np.outer(np.diag(flows), np.diag(distance))
        flows = flows - np.diag(np.diag(flows))
        padded = np.pad(flows, ((0, 0), (0, sites - len(flows))))
        least = -np.sort(-_without_diagonal(padded)) @ np.sort(_without_diagonal(distance)).T
        most = np.sort(padded) @ np.sort(distance).T
        parts = []
        for i, places in enumerate(self.x):
            partners = np.flatnonzero(flows[i]).tolist()
            parts.append(choice(list(places.values()), (own + least)[i, list(places)]).expr)
            for k, flag in places.items():
                if partners:
                    parts.append(excess := self.sheet.variable("excess", 0, None))
                    cost = dot(flows[i, partners], [self._reach(k, j).expr for j in partners])
                    waived = float(least[i, k]) * flag + float(most[i, k]) * (1 - flag)
                    self.sheet.require("excess_is", excess >= cost - waived)
        return scale * self.unit * total(parts)


def _without_diagonal(table: Floats) -> Floats:
    return table[np.eye(len(table), table.shape[1]) == 0].reshape(len(table), -1)
