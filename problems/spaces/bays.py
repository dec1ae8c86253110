"""Flexible bays. With n machines, a code is direction · n² + bay · n + rank; direction 1 is horizontal."""

import copy
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import TOLERANCE, Bools, Floats, Ints, at_most
from ..departments import Department
from ..errors import InfeasibleError, InputError, located
from ..floors import Bays
from ..limits import check_size
from .bay_layouts import MAX_COUNTED, count_shaped, shaped_layouts
from .space import Space, check_room, sites_named

MAX_BAY_DEPARTMENTS = 1_000


class BaySpace(Space):
    """A bay's breadth is its total area over its length. That breadth is one side of each machine in it."""

    kind = "bays"
    directions: tuple[int, ...]
    bay_length: Floats  # (2,) by direction: the floor's height, and its width
    area: Floats  # (machines,)
    max_aspect: Floats  # Infinite where there is no limit.
    min_side: Floats
    least_breadth: Floats  # The bay breadths at which a machine keeps its shape limits, with the tolerance.
    most_breadth: Floats

    def __init__(self, floor: Bays, departments: Sequence[Department]) -> None:
        super().__init__(departments)
        check_size(self.size, MAX_BAY_DEPARTMENTS, "departments in bays")
        self._floor, self._departments = floor, tuple(departments)
        self.width, self.height, self.euclidean = floor.width, floor.height, floor.metric == "euclidean"
        self.directions = {"vertical": (0,), "horizontal": (1,), "either": (0, 1)}[floor.direction]
        self.bay_length = np.array([floor.height, floor.width])
        for department in departments:
            if department.area is None:
                raise InputError(f"department {department.name!r} needs an area on a floor of bays.")
        machines = [departments[k] for k in self.owner.tolist()]
        self.area = np.array([machine.area for machine in machines])
        self.max_aspect = np.array([m.max_aspect or floor.max_aspect or math.inf for m in machines])
        self.min_side = np.array(
            [(floor.min_side if m.min_side is None else m.min_side) or 0.0 for m in machines]
        )
        if not at_most(self.area.sum(), floor.width * floor.height):
            raise InfeasibleError(
                f"the departments' areas total {self.area.sum():.10g}, but the floor has only"
                f" {floor.width * floor.height:.10g} ({floor.width:g} × {floor.height:g})."
            )
        self._find_breadths()
        self._check_shapes()
        self._read_named_sites(departments)

    def with_limits(self, max_aspect: Floats, min_side: Floats) -> "BaySpace":
        other = copy.copy(self)
        vars(other).pop("_log_count", None)
        other.max_aspect, other.min_side = max_aspect, min_side
        other._find_breadths()
        return other

    def with_floor(self, **changes: Any) -> "BaySpace":
        """The stated departments on a floor with other keys. Raises an input error where they cannot fit."""
        return BaySpace(replace(self._floor, **changes), self._departments)

    def _find_breadths(self) -> None:
        shortest = np.sqrt(self.area / (self.max_aspect * (1 + TOLERANCE)))
        self.least_breadth = np.maximum(shortest, self.min_side * (1 - TOLERANCE))
        with np.errstate(divide="ignore"):
            self.most_breadth = self.area / self.least_breadth

    def _check_shapes(self) -> None:
        lengths = self.bay_length[list(self.directions)]
        for i, name in enumerate(self.names):
            narrowest = np.maximum(self.area[i] / lengths, self.least_breadth[i])
            if not (narrowest <= np.minimum(self.area.sum() / lengths, self.most_breadth[i])).any():
                widest = self.area.sum() / lengths
                breadth = np.clip(math.sqrt(self.area[i]), self.area[i] / lengths, widest)
                side = float(np.minimum(breadth, self.area[i] / breadth).max())
                raise InfeasibleError(
                    f"department {name!r} fits no bay of this floor: at best it is {side:.4g} ×"
                    f" {self.area[i] / side:.4g}, which needs {self.needs(i, side)}."
                )

    def _read_named_sites(self, departments: Sequence[Department]) -> None:
        """Few of the 2n² codes are ever named, so all others share column 0."""
        named = set()
        for department in departments:
            with located(f"department {department.name!r}"):
                named |= {self.site_code(name, 0) for name in sites_named(department)}
        codes = sorted(named)
        self.column = np.zeros(2 * self.size**2, dtype=np.int64)
        self.column[codes] = np.arange(1, len(codes) + 1)
        self._read_site_limits(departments, len(codes) + 1)
        bound = np.flatnonzero(~self.allowed[:, 0])
        check_room(
            self.allowed[bound, 1:], [self.names[i] for i in bound], lambda k: self.site_name(codes[k], 0)
        )

    def split(self, layout: Ints) -> tuple[Ints, Ints, Ints]:
        """Each code's direction, bay and rank, from 0."""
        return layout // self.size**2, layout // self.size % self.size, layout % self.size

    def join(self, direction: int | Ints, order: Ints, ends: Bools) -> Ints:
        """The codes of machines in ``order`` (..., n), where ``ends`` (..., n - 1) marks a bay's last."""
        starts = np.concatenate([np.ones((*ends.shape[:-1], 1), dtype=bool), ends], axis=-1)
        position = np.arange(self.size)
        rank = position - np.maximum.accumulate(np.where(starts, position, 0), axis=-1)
        codes = (
            np.asarray(direction)[..., None] * self.size + np.cumsum(starts, axis=-1) - 1
        ) * self.size + rank
        codes, places = np.broadcast_arrays(codes, np.argsort(order, axis=-1))
        return np.take_along_axis(codes, places, axis=-1)

    def site_name(self, code: int, machine: int) -> str:
        direction, bay, rank = self.split(np.asarray(code))
        return f"{'VH'[direction]}{bay + 1}.{rank + 1}"

    def site_code(self, name: str, machine: int) -> int:
        if not (match := re.fullmatch(r"([VH])([1-9][0-9]{0,5})\.([1-9][0-9]{0,5})", name)):
            raise InputError(
                f"unknown site {name!r}; in bays a site is like 'V2.3': bay 2, third from the top."
            )
        direction, bay, rank = "VH".index(match[1]), int(match[2]) - 1, int(match[3]) - 1
        if direction not in self.directions:
            raise InputError(f"site {name} lies in a bay of the direction that this floor rules out.")
        if bay + rank >= self.size:
            raise InputError(f"{self.size} departments are too few to reach site {name}.")
        return (direction * self.size + bay) * self.size + rank

    def boxes(self, layout: Ints, geometry: int = 0) -> Floats:
        order = np.argsort(layout, axis=-1)
        direction, _, rank = self.split(np.take_along_axis(layout, order, axis=-1))
        area = self.area[order]
        stacked = area.copy()  # The area up to each machine, in its own bay: summed so for precision.
        for k in range(1, self.size):
            stacked[..., k] += np.where(rank[..., k] > 0, stacked[..., k - 1], 0.0)
        total = stacked.copy()
        for k in reversed(range(self.size - 1)):
            total[..., k] = np.where(rank[..., k + 1] > 0, total[..., k + 1], total[..., k])
        breadth = total / self.bay_length[direction]
        across = np.cumsum(np.where(rank == 0, breadth, 0.0), axis=-1) - breadth / 2
        boxes = np.stack([across, (stacked - area / 2) / breadth, breadth, area / breadth], axis=-1)
        boxes = np.where(direction[..., None] == 1, boxes[..., [1, 0, 3, 2]], boxes)
        return np.take_along_axis(boxes, np.argsort(order, axis=-1)[..., None], axis=-2)

    def _places(self, layout: Ints, geometry: int) -> Floats:
        return self.boxes(layout)

    def misshapen(self, layout: Ints) -> Bools:
        """(..., machines): which break their shape limits."""
        return np.asarray(self.boxes(layout)[..., 2:].min(axis=-1) < self.least_breadth)

    def permits(self, layout: Ints) -> Bools:
        return super().permits(layout) & ~self.misshapen(layout).any(axis=-1)

    def faults(self, layout: Ints) -> list[str]:
        sides = self.boxes(layout)[:, 2:]
        return super().faults(layout) + [
            f"{self.names[i]!r} is {sides[i, 0]:.4g} × {sides[i, 1]:.4g},"
            f" which needs {self.needs(i, sides[i].min())}."
            for i in np.flatnonzero(self.misshapen(layout)).tolist()
        ]

    def needs(self, machine: int, side: float) -> str:
        """The limits that would let a machine have this shorter side, rounded so that they do."""
        ratio, needs = self.area[machine] / side**2, []
        if not at_most(ratio, self.max_aspect[machine]):
            needs.append(f"max_aspect {rounded_up(ratio):.10g} in place of {self.max_aspect[machine]:.10g}")
        if side < self.min_side[machine] * (1 - TOLERANCE):
            needs.append(f"min_side {-rounded_up(-side):.10g} in place of {self.min_side[machine]:.10g}")
        return " and ".join(needs) or "looser limits"

    def check(self, layout: Ints) -> None:
        super().check(layout)
        taken = set(layout.tolist())
        if len(set(self.split(layout)[0].tolist())) > 1:
            raise InputError("vertical and horizontal bays cannot be mixed.")
        for code, (_, bay, rank) in zip(layout, zip(*self.split(layout), strict=True), strict=True):
            before = code - 1 if rank else code - self.size if bay else code
            if before not in taken:
                raise InputError(
                    f"site {self.site_name(code, 0)} is taken, but {self.site_name(before, 0)} is not."
                )

    def random_layout(self, rng: np.random.Generator) -> Ints:
        ends = rng.random(self.size - 1) < 0.5
        return self.join(int(rng.choice(self.directions)), rng.permutation(self.size), ends)

    def mirror_images(self, layout: Ints) -> list[Ints]:
        direction, bay, rank = self.split(layout)
        ways = [direction, 1 - direction][: 1 + (self.width == self.height and len(self.directions) == 2)]
        options = itertools.product(ways, (bay, bay.max() - bay), (rank, np.bincount(bay)[bay] - 1 - rank))
        return [(way * self.size + bays) * self.size + ranks for way, bays, ranks in options]

    def count_layouts(self) -> float:
        return self._without_copy_orders(self._log_count)

    @cached_property
    def _log_count(self) -> float:
        if self.size <= MAX_COUNTED:
            return math.log(max(1.0, count_shaped(self)))
        return math.lgamma(self.size + 1) + (self.size - 1) * math.log(2) + math.log(len(self.directions))

    def layouts(self) -> Iterator[Ints]:
        for direction in self.directions:
            for layouts in shaped_layouts(self, direction):
                yield layouts[self.permits(layouts)] if len(layouts) else layouts


def rounded_up(value: float, digits: int = 4) -> float:
    """To so many significant digits. An excess well within the tolerance is rounding, and is dropped."""
    places = digits - 1 - math.floor(math.log10(abs(value)))
    return round(math.ceil((value - abs(value) * TOLERANCE / 4) * 10.0**places) / 10.0**places, places)
