"""Floors whose sites are fixed: a grid, given sites and a loop. A code is a site's number."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints
from ..departments import Department
from ..errors import InfeasibleError, InputError, located, unknown
from ..floors import Grid, Loop, Sites
from .lattice import lattice
from .space import Space, check_room, measure


class SiteSpace(Space):
    sites: tuple[str, ...]
    distance: Floats  # (sites, sites)
    site_boxes: Floats | None  # (sites, 4)
    points: Floats | None = None  # (sites, 2), if the distances are measured between these

    def __init__(self, floor: Grid | Sites | Loop, departments: Sequence[Department]) -> None:
        super().__init__(departments)
        self.kind, self.floor = floor.kind, floor
        with located("[floor]"):
            if isinstance(floor, Grid):
                self._lay_grid(floor)
            elif isinstance(floor, Loop):
                self._lay_loop(floor)
            else:
                self._lay_sites(floor)
        if len(self.sites) < self.size:
            what = "machines" if self.has_copies else "departments"
            raise InfeasibleError(
                f"too few sites: there are {self.size} {what}, but {len(self.sites)} sites."
            )
        self._index = {name: k for k, name in enumerate(self.sites)}
        self.column = np.arange(len(self.sites))
        self._read_site_limits(departments, len(self.sites))
        check_room(self.allowed, self.names, self.sites.__getitem__)

    def _lay_grid(self, floor: Grid) -> None:
        grid = lattice(floor.rows, floor.columns, floor.spacing, floor.blocked)
        self.sites, self._symmetries = grid.names, grid.symmetries
        self.euclidean = floor.metric == "euclidean"
        self.site_boxes = np.hstack([grid.centres, np.broadcast_to(floor.spacing, grid.centres.shape)])
        self._measure_between(grid.centres)

    def _lay_loop(self, floor: Loop) -> None:
        place = np.arange(floor.count)
        self.sites, self.site_boxes = tuple(str(k + 1) for k in place), None
        onward = (place - place[:, None]) % floor.count
        self.distance = floor.spacing * (onward if floor.one_way else np.minimum(onward, onward.T))
        self._symmetries = [
            np.roll(way, k) for way in [place, place[::-1]][: 2 - floor.one_way] for k in place
        ]

    def _lay_sites(self, floor: Sites) -> None:
        self.sites = tuple(site.name for site in floor.sites)
        self.euclidean = floor.metric == "euclidean"
        self.site_boxes = None
        if all(site.x is not None for site in floor.sites):
            self.site_boxes = np.array([(site.x, site.y, np.nan, np.nan) for site in floor.sites])
        if floor.distances is not None:
            self.distance = floor.distances
        elif floor.aisles:
            from ..aisles import aisle_distances

            self.distance = aisle_distances(floor)
        else:
            assert self.site_boxes is not None
            self._measure_between(self.site_boxes[:, :2])

    def _measure_between(self, points: Floats) -> None:
        self.points = points
        xs, ys = points.T
        self.distance = np.array([measure(xs - x, ys - y, self.euclidean) for x, y in points])

    @cached_property
    def _symmetries(self) -> list[Ints]:
        from .symmetries import symmetries

        return symmetries(self.distance)

    def site_name(self, code: int, machine: int) -> str:
        return self.sites[code]

    def site_code(self, name: str, machine: int) -> int:
        if name in getattr(self.floor, "blocked", ()):
            raise InputError(f"site {name} is blocked.")
        if name not in self._index:
            raise unknown("site", name, self.sites)
        return self._index[name]

    def boxes(self, layout: Ints, geometry: int = 0) -> Floats | None:
        return None if self.site_boxes is None else self.site_boxes[layout]

    def distances(self, layout: Ints, first: Ints, second: Ints, geometry: int = 0) -> Floats:
        return self.distance[layout[..., first], layout[..., second]]

    def mirror_images(self, layout: Ints) -> list[Ints]:
        return [symmetry[layout] for symmetry in self._symmetries]
