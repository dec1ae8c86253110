"""Cells on the plant's grid, and machines on each cell's grid."""

from typing import Any

import numpy as np

from ..problems.arrays import Floats, Ints
from ..problems.spaces.cells import CellSpace
from ..problems.spaces.space import measure
from .answers import power_of_two
from .assignment import AssignmentBlock, Options
from .floor import NewPlace, Size
from .sheet import Sheet, total


class CellsBlock(AssignmentBlock):
    """A pair's products cover only what decides its distance: inner sites, the cells' sites, or both."""

    formulations = ("linear", "quadratic")
    space: CellSpace

    def __init__(self, sheet: Sheet, space: CellSpace, formulation: str, new_place: NewPlace) -> None:
        allowed = space.allowed & np.repeat(space.cell_allowed[space.cell_of], space.slots, axis=1)
        super().__init__(sheet, space, formulation, new_place, allowed)
        self.unit = power_of_two((np.ptp(space.plant.centres) + np.ptp(space.offsets)) / 8)
        self.home = [
            {k: sheet.binary("home") for k in np.flatnonzero(row).tolist()} for row in space.cell_allowed
        ]
        for site in range(len(space.plant.names)):
            sheet.require("one_cell", total(sites[site] for sites in self.home if site in sites) <= 1)
        for members, sites in zip(space.members, self.home, strict=True):
            for site, flag in sites.items():
                codes = range(site * space.slots, (site + 1) * space.slots)
                for machine in members.tolist():
                    sheet.require("in_its_cell", total(self.at(machine, code) for code in codes) == flag)
                for code in codes:
                    sheet.require(
                        "one_tenant", total(self.at(machine, code) for machine in members.tolist()) <= flag
                    )

    @staticmethod
    def size(space: Any, formulation: str, first: Ints, second: Ints, one_sum: bool) -> Size:
        sites, places = len(space.plant.names), float(space.allowed.sum())
        inside = int((space.cell_of[first] == space.cell_of[second]).sum())
        between = len(first) - inside
        if space.between_centres:
            across = min(between, len(space.cells) ** 2 / 2) * sites**2
        else:
            across = between * float(sites * space.slots) ** 2
        products = inside * space.slots**2 + across
        return Size(2 * places + products, 4 * places + 3 * products + 2 * inside * space.slots * sites)

    def decisions(self, layout: Ints) -> list[tuple[Any, bool]]:
        taken = [layout[members[0]] // self.space.slots for members in self.space.members]
        homes = [(flag, k == taken[c]) for c, sites in enumerate(self.home) for k, flag in sites.items()]
        return super().decisions(layout) + homes

    def _pair(self, first: int, second: int) -> tuple[int, int]:
        space = self.space
        if space.between_centres and space.cell_of[first] != space.cell_of[second]:
            first, second = (int(space.members[space.cell_of[machine]][0]) for machine in (first, second))
        return super()._pair(first, second)

    def _options(self, first: int, second: int) -> Options:
        inside = self.space.cell_of[first] == self.space.cell_of[second]
        flags, keys, points = zip(
            *(self._places(machine, inside) for machine in (first, second)), strict=True
        )
        apart = points[0][:, None] - points[1]
        distance = measure(apart[..., 0], apart[..., 1], self.space.euclidean)
        return Options(flags[0], flags[1], distance, keys[0][:, None] != keys[1])

    def _places(self, machine: int, inside: bool) -> tuple[list[Any], Ints, Floats]:
        """Each place's flag, a key that two machines cannot share, and its point."""
        space, cell, x = self.space, self.space.cell_of[machine], self.x[machine]
        sites, slots = np.divmod(np.array(list(x)), space.slots)
        if inside:
            slots = np.unique(slots)
            flags = [total(x[code] for code in x if code % space.slots == slot) for slot in slots]
            return flags, slots, space.offsets[cell, slots]
        if space.between_centres:
            sites = np.array(list(self.home[cell]))
            return list(self.home[cell].values()), sites, space.plant.centres[sites]
        return list(x.values()), sites, space.plant.centres[sites] + space.offsets[cell, slots]
