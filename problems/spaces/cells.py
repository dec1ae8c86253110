"""Cells on the plant's grid, and machines on each cell's grid. A code is plant site · slots + inner site."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..arrays import Bools, Floats, Ints, at_most
from ..departments import Department
from ..errors import InfeasibleError, InputError, located, unknown
from ..floors import Cell, Cells
from ..limits import MAX_SITES, check_size
from ..matching import CrowdedError, random_assignment
from .lattice import lattice
from .space import Space, check_room, measure


class CellSpace(Space):
    kind = "cells"
    cell_of: Ints  # (machines,)
    slots: int  # The most inner sites that any cell has.
    offsets: Floats  # (cells, slots, 2) of each inner site from its cell's centre
    cell_allowed: Bools  # (cells, plant sites): where all of a cell's machines find an allowed site

    def __init__(self, floor: Cells, cells: Sequence[Cell], departments: Sequence[Department]) -> None:
        super().__init__(departments)
        self.euclidean, self.between_centres = floor.metric == "euclidean", floor.between_cells == "centres"
        self.cells = tuple(cell.name for cell in cells)
        self.cell_of = np.array([self._cell_number(department) for department in departments])[self.owner]
        self.members = [np.flatnonzero(self.cell_of == c) for c in range(len(cells))]
        with located("[floor]"):
            self.plant = lattice(floor.rows, floor.columns, floor.spacing, floor.blocked)
        for cell, members in zip(cells, self.members, strict=True):
            _check_cell(cell, len(members), floor)
        if len(cells) > len(self.plant.names):
            raise InfeasibleError(
                f"too few sites: there are {len(cells)} cells, but {len(self.plant.names)} sites."
            )
        self.slots = max(cell.rows * cell.columns for cell in cells)
        check_size(
            self.slots * len(self.plant.names), 4 * MAX_SITES, "sites (the plant's × the largest cell's)"
        )
        self.inner = [lattice(cell.rows, cell.columns, cell.spacing) for cell in cells]
        self.shapes = np.array([(cell.rows, cell.columns) for cell in cells])
        self.inner_spacing = np.array([cell.spacing for cell in cells])
        self.offsets = np.zeros((len(cells), self.slots, 2))
        for offsets, grid in zip(self.offsets, self.inner, strict=True):
            offsets[: len(grid.names)] = grid.centres - (grid.centres[0] + grid.centres[-1]) / 2
        self.column = np.arange(self.slots * len(self.plant.names))
        self._read_site_limits(departments, len(self.column))
        self.allowed &= (
            self.column % self.slots < np.array([len(g.names) for g in self.inner])[self.cell_of, None]
        )
        self.cell_allowed = np.array([self._sites_with_room(cell) for cell in range(len(cells))])
        with located("cells"):
            check_room(self.cell_allowed, self.cells, self.plant.names.__getitem__)

    def _cell_number(self, department: Department) -> int:
        with located(f"department {department.name!r}"):
            if department.cell is None:
                raise InputError("it is in no cell; give it the key cell.")
            if department.cell not in self.cells:
                raise unknown("cell", department.cell, self.cells)
        return self.cells.index(department.cell)

    def _inside(self, cell: int, site: int) -> Bools:
        return self.allowed[self.members[cell], site * self.slots : (site + 1) * self.slots]

    def _sites_with_room(self, cell: int) -> list[bool]:
        known: dict[bytes, bool] = {}
        for site in range(len(self.plant.names)):
            if (pattern := self._inside(cell, site).tobytes()) not in known:
                try:
                    random_assignment(self._inside(cell, site), np.random.default_rng(0))
                    known[pattern] = True
                except CrowdedError:
                    known[pattern] = False
        if not any(known.values()):
            members = self.members[cell]
            names = [self.names[i] for i in members]
            with located(f"cell {self.cells[cell]!r}"):
                check_room(self.allowed[members], names, lambda code: self.site_name(code, members[0]))
                raise InfeasibleError("fixed and allowed put its machines at different sites of the plant.")
        return [known[self._inside(cell, site).tobytes()] for site in range(len(self.plant.names))]

    def site_name(self, code: int, machine: int) -> str:
        site, slot = divmod(int(code), self.slots)
        return f"{self.plant.names[site]}/{self.inner[self.cell_of[machine]].names[slot]}"

    def site_code(self, name: str, machine: int) -> int:
        site, slash, slot = name.partition("/")
        if not slash:
            raise InputError(
                f"unknown site {name!r}; write the cell's site and the one inside it, like 'A2/B1'."
            )
        with located(repr(name)):
            return self.plant.index(site) * self.slots + self.inner[self.cell_of[machine]].index(slot)

    def boxes(self, layout: Ints, geometry: int = 0) -> Floats:
        centres = self.plant.centres[layout // self.slots] + self.offsets[self.cell_of, layout % self.slots]
        return np.concatenate(np.broadcast_arrays(centres, self.inner_spacing[self.cell_of]), axis=-1)

    def distances(self, layout: Ints, first: Ints, second: Ints, geometry: int = 0) -> Floats:
        centres = self.plant.centres[layout // self.slots]
        offsets = self.offsets[self.cell_of, layout % self.slots]
        inside = offsets[..., first, :] - offsets[..., second, :]
        if self.between_centres:
            inside = inside * (self.cell_of[first] == self.cell_of[second])[:, None]
        apart = centres[..., first, :] - centres[..., second, :] + inside
        return measure(apart[..., 0], apart[..., 1], self.euclidean)

    def check(self, layout: Ints) -> None:
        super().check(layout)
        tenant: dict[int, str] = {}
        for name, members in zip(self.cells, self.members, strict=True):
            site, *others = np.unique(layout[members] // self.slots).tolist()
            if others:
                where = f"{self.plant.names[site]} and {self.plant.names[others[0]]}"
                raise InputError(f"the machines of cell {name!r} are split between {where}.")
            if tenant.setdefault(site, name) != name:
                raise InputError(
                    f"cells {tenant[site]!r} and {name!r} both stand at {self.plant.names[site]}."
                )

    def random_layout(self, rng: np.random.Generator) -> Ints:
        layout = np.empty(self.size, dtype=np.int64)
        for cell, site in enumerate(random_assignment(self.cell_allowed, rng)):
            layout[self.members[cell]] = site * self.slots + random_assignment(self._inside(cell, site), rng)
        return layout

    def mirror_images(self, layout: Ints) -> list[Ints]:
        images = []
        for outer, reflection in zip(self.plant.symmetries, self.plant.reflections, strict=True):
            if all(reflection in grid.reflections for grid in self.inner):
                image = outer[layout // self.slots] * self.slots
                for grid, members in zip(self.inner, self.members, strict=True):
                    inner = grid.symmetries[grid.reflections.index(reflection)]
                    image[members] += inner[layout[members] % self.slots]
                images.append(image)
        return images

    def count_layouts(self) -> float:
        grids = [(len(self.plant.names), len(self.cells))]
        grids += [
            (len(grid.names), len(members)) for grid, members in zip(self.inner, self.members, strict=True)
        ]
        return self._without_copy_orders(sum(math.lgamma(m + 1) - math.lgamma(m - n + 1) for m, n in grids))

    @cached_property
    def _choices(self) -> Ints:
        return self.cell_of

    def _open_sites(self, begun: Ints, placed: Ints, machine: int) -> Bools:
        cell = self.cell_of[machine]
        site_of_code = self.column // self.slots
        free = super()._open_sites(begun, placed, machine) & self.cell_allowed[cell, site_of_code]
        if len(placed) and self.cell_of[placed[-1]] == cell:
            return free & (site_of_code == begun[:, -1:] // self.slots)
        taken = np.zeros((len(begun), len(self.plant.names)), dtype=bool)
        taken[np.arange(len(begun))[:, None], begun // self.slots] = True
        return free & ~taken[:, site_of_code]


def _check_cell(cell: Cell, machines: int, floor: Cells) -> None:
    with located(f"cell {cell.name!r}"):
        if not machines:
            raise InputError("no department belongs to it.")
        if machines > cell.rows * cell.columns:
            raise InfeasibleError(f"it has {machines} machines, but only {cell.rows * cell.columns} sites.")
        width, height = cell.columns * cell.spacing[0], cell.rows * cell.spacing[1]
        if not (at_most(width, floor.spacing[0]) and at_most(height, floor.spacing[1])):
            raise InputError(
                f"it measures {width:g} × {height:g}, which is too large for the floor's spacing of"
                f" {floor.spacing[0]:g} × {floor.spacing[1]:g}."
            )
