"""Flexible bays, with rectilinear distances."""

import itertools
from typing import Any

import numpy as np

from ..problems.arrays import Floats, Ints
from ..problems.spaces.bays import BaySpace
from .answers import power_of_two
from .bay_sites import BaySites
from .floor import FloorBlock, NewPlace, Size, constant
from .sheet import Sheet, Term, dot, total

TANGENTS = 5


class BaysBlock(FloorBlock):
    """For each two machines, one is in a bay ``left`` of the other's, or ``above`` it in the same bay.

    The words are those of vertical bays; ``turned`` makes them horizontal. Areas are shares of their total,
    and so are breadths and positions across the bays, which makes these linear in the binaries. Positions
    along a bay are shares of its length: a machine takes area · stretch, where stretch is 1 / breadth.
    That follows exactly from the machines of a bay having one stretch and filling it.
    """

    space: BaySpace

    def __init__(self, sheet: Sheet, space: BaySpace, formulation: str, new_place: NewPlace) -> None:
        super().__init__(sheet, space)
        self.unit = power_of_two((space.width + space.height) / 8)
        self.area = (space.area / space.area.sum()).tolist()
        # By direction: the lengths, in units, of all bays together and of one bay.
        self._across, self._along = (
            space.area.sum() / space.bay_length / self.unit,
            space.bay_length / self.unit,
        )
        self.turned: Any = (
            sheet.binary("turned") if len(space.directions) == 2 else float(space.directions[0])
        )
        pairs = list(itertools.permutations(range(space.size), 2))
        self.left = {pair: sheet.binary("left") for pair in pairs}
        self.above = {pair: sheet.binary("above") for pair in pairs}
        self._add_order()
        self._add_shapes()
        self._gaps: dict[tuple[int, int], tuple[Any, Any, Term]] = {}
        self._exact: set[tuple[int, int]] = set()
        self._boxes: dict[int, list[Term]] = {}
        self._sites: BaySites | None = None
        for i in np.flatnonzero(~space.allowed[:, 0]).tolist():
            codes = [self._code_of(column) for column in np.flatnonzero(space.allowed[i]).tolist()]
            sheet.require("allowed", total(self.at(i, code) for code in codes) == 1)

    @staticmethod
    def size(space: Any, formulation: str, first: Ints, second: Ints, one_sum: bool) -> Size:
        size = float(space.size)
        return Size(1.4 * size**3 + 20 * size**2, 6 * size**3 + 12 * size * len(first))

    def others(self, machine: int) -> list[int]:
        return [k for k in range(self.space.size) if k != machine]

    def same(self, first: int, second: int) -> Any:
        return self.above[first, second] + self.above[second, first]

    def _add_order(self) -> None:
        sheet, left, above = self.sheet, self.left, self.above
        for i, j in itertools.combinations(range(self.space.size), 2):
            sheet.require("one_relation", left[i, j] + left[j, i] + self.same(i, j) == 1)
        for i, j, k in itertools.permutations(range(self.space.size), 3):
            sheet.require("bay_order", left[i, k] <= left[i, j] + left[j, k])
            if i < min(j, k):
                sheet.require("no_cycle", total(left[p] + above[p] for p in ((i, j), (j, k), (k, i))) <= 2)

    def _add_shapes(self) -> None:
        sheet, space, area = self.sheet, self.space, self.area
        # (directions, machines): the breadths at which a machine keeps its shape.
        least = np.maximum(space.least_breadth / self.unit / self._across[:, None], area)
        most = np.minimum(space.most_breadth / self.unit / self._across[:, None], 1.0)
        narrow = np.minimum(least[list(space.directions)].min(axis=0), 1.0)
        wide = np.maximum(most[list(space.directions)].max(axis=0), narrow)
        low, high = (1 / wide).tolist(), (1 / narrow).tolist()
        stretch = [sheet.variable("stretch", *limits) for limits in zip(low, high, strict=True)]
        # stacked[i, j] is above[i, j] times their stretch.
        self._stacked = stacked = {pair: sheet.variable("stacked", 0, high[pair[0]]) for pair in self.above}
        self.breadth, self.centre_across, self.centre_along, self.extent = [], [], [], []
        for i in range(space.size):
            others = self.others(i)
            shares = [area[j] for j in others]
            breadth = area[i] + dot(shares, [self.same(i, j) for j in others])
            breadth = sheet.named("breadth", Term(breadth, narrow[i], wide[i])).expr
            sheet.require("shape", breadth >= self._by_direction(least[:, i]))
            sheet.require("shape", breadth <= self._by_direction(most[:, i]))
            extent = area[i] * stretch[i]
            sheet.require("fills", extent + dot(shares, [stacked[i, j] + stacked[j, i] for j in others]) == 1)
            # These only tighten the relaxation: 1 / breadth lies above its tangents and below its chord.
            for point in np.geomspace(low[i], high[i], TANGENTS).tolist():
                sheet.require("tangent", stretch[i] >= 2 * point - point**2 * breadth)
            sheet.require("chord", stretch[i] <= low[i] + high[i] - low[i] * high[i] * breadth)
            for j in others:
                most_shared = min(high[i], high[j], 1 / (area[i] + area[j]))
                sheet.require("stacks", stacked[i, j] <= most_shared * self.above[i, j])
                sheet.require("stacks", stacked[i, j] >= max(low[i], low[j]) * self.above[i, j])
                rest, apart = stretch[i] - stacked[i, j] - stacked[j, i], 1 - self.same(i, j)
                sheet.require("stacks", rest <= high[i] * apart)
                sheet.require("stacks", rest >= low[i] * apart)
            across = breadth / 2 + dot(shares, [self.left[j, i] for j in others])
            along = extent / 2 + dot(shares, [stacked[j, i] for j in others])
            self.centre_across.append(sheet.named("across", Term(across, 0, 1)).expr)
            self.centre_along.append(sheet.named("along", Term(along, 0, 1)).expr)
            self.breadth.append(breadth)
            self.extent.append(extent)

    def _by_direction(self, values: Floats) -> Any:
        return float(values[0]) + float(values[1] - values[0]) * self.turned

    def _either(self, upright: Any, turned: Any, high: float) -> Term:
        """The one of two expressions, each from 0 to ``high``, that holds in the bays' direction."""
        if isinstance(self.turned, float):
            return Term(turned if self.turned else upright, 0.0, high)
        value = self.sheet.variable("directed", 0, high)
        for expr, waived in ((upright, self.turned), (turned, 1 - self.turned)):
            self.sheet.require("direction", value - expr <= high * waived)
            self.sheet.require("direction", expr - value <= high * waived)
        return Term(value, 0.0, high)

    def _distance(self, first: int, second: int, geometry: int) -> Term:
        return constant(0) if first == second else self._gap(first, second)[2]

    def _gap(self, i: int, j: int) -> tuple[Any, Any, Term]:
        """How far apart two centres are across the bays, along them, and in all."""
        if (i, j) not in self._gaps:
            sheet, area = self.sheet, self.area
            across, along = sheet.variable("gap_across"), sheet.variable("gap_along")
            for gap, centre in ((across, self.centre_across), (along, self.centre_along)):
                sheet.require("gap", gap >= centre[i] - centre[j])
                sheet.require("gap", gap >= centre[j] - centre[i])
            half = (area[i] + area[j]) / 2
            sheet.require("side_by_side", across >= (self.breadth[i] + self.breadth[j]) / 2 - self.same(i, j))
            sheet.require("end_to_end", along >= half * (self._stacked[i, j] + self._stacked[j, i]))
            lengths = [float(self._across[d]) * across + float(self._along[d]) * along for d in (0, 1)]
            distance = self._either(lengths[0], lengths[1], float((self._across + self._along).max()))
            if not isinstance(self.turned, float):
                least = float(self._across.min()) * across + float(self._along.min()) * along
                sheet.require("direction", distance.expr >= least)
            self._gaps[i, j] = across, along, distance
        return self._gaps[i, j]

    def make_exact(self, first: int, second: int) -> None:
        i, j = self._pair(first, second)
        if i == j or (i, j) in self._exact:
            return
        self._exact.add((i, j))
        across, along, _ = self._gap(i, j)
        higher = self.sheet.binary("higher")
        u, v = self.centre_across, self.centre_along
        self.sheet.require("exact_gap", across <= u[j] - u[i] + 2 * self.left[j, i])
        self.sheet.require("exact_gap", across <= u[i] - u[j] + 2 * self.left[i, j])
        self.sheet.require("exact_gap", along <= v[j] - v[i] + 2 * (1 - higher))
        self.sheet.require("exact_gap", along <= v[i] - v[j] + 2 * higher)

    def at(self, machine: int, code: int) -> Any:
        if self._sites is None:
            self._sites = BaySites(self.sheet, self.space, self.left, self.above, self.turned)
        return self._sites.at(machine, code)

    def _code_of(self, column: int) -> int:
        return int(np.flatnonzero(self.space.column == column)[0])

    def moved(self, machine: int, before: Any, geometry: int) -> Any:
        if isinstance(before, np.ndarray):
            old = [constant(figure / self.unit) for figure in self.space.boxes(before)[machine, :3]]
        else:
            old = before._box(machine)
        return self._changes(self._box(machine), old)

    def _box(self, i: int) -> list[Term]:
        """The centre's x and y, and the width. The height follows from the area."""
        if i not in self._boxes:
            across, along = self._across.tolist(), self._along.tolist()
            u, v, high = self.centre_across[i], self.centre_along[i], max(*across, *along)
            self._boxes[i] = [
                self._either(across[0] * u, along[1] * v, high),
                self._either(along[0] * v, across[1] * u, high),
                self._either(across[0] * self.breadth[i], along[1] * self.extent[i], high),
            ]
        return self._boxes[i]

    def decisions(self, layout: Ints) -> list[tuple[Any, bool]]:
        direction, bay, rank = (part.tolist() for part in self.space.split(layout))
        return [
            *([] if isinstance(self.turned, float) else [(self.turned, bool(direction[0]))]),
            *((flag, bay[i] < bay[j]) for (i, j), flag in self.left.items()),
            *((flag, bay[i] == bay[j] and rank[i] < rank[j]) for (i, j), flag in self.above.items()),
        ]

    def layout(self) -> Ints:
        size = self.space.size
        lefts, rank = np.zeros(size, dtype=np.int64), np.zeros(size, dtype=np.int64)
        for pair in self.left:
            lefts[pair[1]] += self.left[pair].value > 0.5
            rank[pair[1]] += self.above[pair].value > 0.5
        turned = self.turned if isinstance(self.turned, float) else self.turned.value or 0
        return np.asarray((round(turned) * size + np.unique(lefts, return_inverse=True)[1]) * size + rank)

    def break_symmetry(self, layout: Ints, busiest: Ints) -> None:
        space = self.space
        if space.allowed.shape[1] > 1 or space.size < 2:
            return
        direction, bay, _ = space.split(layout)
        i, j = sorted(busiest[:2].tolist(), key=bay.__getitem__)
        self.left[j, i].setub(0)
        along = space.boxes(layout)[:, 1 - direction[0]]
        i, j = sorted((i, j), key=along.__getitem__)
        self.sheet.require("mirror", self.centre_along[i] <= self.centre_along[j])
        if space.width == space.height and not isinstance(self.turned, float):
            self.turned.bounds = (int(direction[0]),) * 2
