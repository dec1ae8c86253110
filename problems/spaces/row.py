"""The single row. A code is a position, counted from 0."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..arrays import Floats, Ints
from ..departments import Department
from ..errors import InputError, located, unknown
from ..floors import Row
from ..products import Scenario
from .space import Space, check_room


class RowSpace(Space):
    """Geometry 0 has the departments' own lengths, and each further one a scenario's."""

    kind = "row"
    lengths: Floats  # (geometries, machines)
    scenario_geometry: Ints

    def __init__(self, floor: Row, departments: Sequence[Department], scenarios: Sequence[Scenario]) -> None:
        super().__init__(departments)
        self.clearance = floor.clearance
        own = tuple(department.length for department in departments)
        sets, geometry = {own: 0}, []
        for number, scenario in enumerate(scenarios, 1):
            with located(f"scenario {scenario.name or str(number)!r}"):
                geometry.append(sets.setdefault(self._lengths_of(scenario, own), len(sets)))
        self.lengths = np.ascontiguousarray(np.array(list(sets))[:, self.owner])
        self.geometries, self.scenario_geometry = len(sets), np.array(geometry, dtype=np.int64)
        self.column = np.arange(self.size)
        self._read_site_limits(departments, self.size)
        check_room(self.allowed, self.names, lambda code: str(code + 1))

    def _lengths_of(self, scenario: Scenario, own: tuple[float, ...]) -> tuple[float, ...]:
        lengths = own if scenario.lengths is None else scenario.lengths
        if isinstance(lengths, Mapping):
            for name in set(lengths) - set(self.departments):
                raise unknown("department", name, self.departments)
            return tuple(
                lengths.get(name, length) for name, length in zip(self.departments, own, strict=True)
            )
        if len(lengths) != len(own):
            raise InputError(f"lengths has {len(lengths)} values, but there are {len(own)} departments.")
        return lengths

    def site_name(self, code: int, machine: int) -> str:
        return str(code + 1)

    def site_code(self, name: str, machine: int) -> int:
        if not (name.isascii() and name.isdigit() and len(name) < 9 and 1 <= int(name) <= self.size):
            raise InputError(f"unknown site {name!r}; the row's positions are 1 to {self.size}.")
        return int(name) - 1

    def centres(self, layout: Ints, geometry: int = 0) -> Floats:
        lengths = self.lengths[geometry]
        ends = np.cumsum((lengths + self.clearance)[np.argsort(layout, axis=-1)], axis=-1) - self.clearance
        return np.take_along_axis(ends, layout, axis=-1) - lengths / 2

    def boxes(self, layout: Ints, geometry: int = 0) -> Floats:
        return np.stack(
            np.broadcast_arrays(self.centres(layout, geometry), 0.5, self.lengths[geometry], 1.0), -1
        )

    def distances(self, layout: Ints, first: Ints, second: Ints, geometry: int = 0) -> Floats:
        centres = self.centres(layout, geometry)
        return np.abs(centres[..., first] - centres[..., second])

    def _places(self, layout: Ints, geometry: int) -> Floats:
        return self.centres(layout, geometry)[..., None]

    def mirror_images(self, layout: Ints) -> list[Ints]:
        return [layout, self.size - 1 - layout]
