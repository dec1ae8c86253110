"""The geometry of a layout, for everything that draws one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..problems.arrays import Floats, Ints
from ..problems.errors import InputError
from ..problems.floors import Bays, Cells, Grid, Loop, Sites
from ..problems.instance import Instance
from ..problems.layouts import Layout, encode_plan
from ..problems.problem import Problem, instance_of
from ..problems.result import Result
from ..problems.spaces.cells import CellSpace
from ..problems.spaces.lattice import lattice
from .summary import problem_of, why_no_layout

XY = tuple[float, float]


class Block(NamedTuple):
    """A rectangle by its centre, from the top left. Its role is machine, spare, blocked or cell."""

    role: str
    site: str
    x: float
    y: float
    width: float
    height: float
    name: str = ""
    machine: int = -1
    moved: bool = False

    @property
    def style(self) -> str:
        return "moved" if self.moved else self.role

    @property
    def left(self) -> float:
        return self.x - self.width / 2

    @property
    def top(self) -> float:
        return self.y - self.height / 2


@dataclass(frozen=True)
class FloorPlan:
    """Without ``to_scale`` the floor has no coordinates, and the blocks are only a sketch."""

    kind: str
    blocks: list[Block]
    outline: Block
    to_scale: bool = True
    points: dict[str, XY] = field(default_factory=dict)  # The sites and junctions, where aisles can be drawn.

    @property
    def machines(self) -> list[Block]:
        return sorted((block for block in self.blocks if block.role == "machine"), key=lambda b: b.machine)


class Stage(NamedTuple):
    """A layout and the periods, from 0, through which it stands."""

    layout: Ints
    before: Ints | None
    periods: range

    @property
    def title(self) -> str:
        first, last = self.periods[0] + 1, self.periods[-1] + 1
        return f"Period {first}" if first == last else f"Periods {first} to {last}"


def plan_of(result: Result) -> Ints:
    instance = instance_of(problem_of(result))
    if not result.layouts:
        raise InputError(f"there is nothing to draw or list. {why_no_layout(result)}")
    return encode_plan(instance.space, instance.periods, result)


def stages_of(result: Result) -> list[Stage]:
    return _stages(instance_of(problem_of(result)), plan_of(result))


def stages_in(problem: Problem, layouts: Sequence[Layout]) -> list[Stage]:
    instance = instance_of(problem)
    return _stages(instance, encode_plan(instance.space, instance.periods, layouts))


def _stages(instance: Instance, plan: Ints) -> list[Stage]:
    """A stage for each run of periods with the same layout."""
    starts = [0, *(t for t in range(1, len(plan)) if (plan[t] != plan[t - 1]).any())]
    return [
        Stage(plan[first], plan[first - 1] if first else instance.current, range(first, end))
        for first, end in zip(starts, [*starts[1:], instance.periods], strict=True)
    ]


def floor_plan(problem: Problem, layout: Ints, before: Ints | None = None) -> FloorPlan:
    """Machines that stand elsewhere than ``before`` are marked as moved."""
    floor, space = problem.floor, instance_of(problem).space
    moved = np.zeros(space.size, dtype=bool) if before is None else space.moved(before, layout)
    boxes = space.boxes(layout)
    empty = _empty_floor(problem, layout)
    places = {block.site: block for block in empty.blocks if block.role == "spare"}
    machines = []
    for i, (name, code) in enumerate(zip(space.names, layout.tolist(), strict=True)):
        site = space.site_name(code, i)
        if site in places:
            x, y, width, height = places.pop(site)[2:6]
        else:
            assert boxes is not None
            x, y, width, height = boxes[i].tolist()
        machines.append(Block("machine", site, x, y, width, height, name, i, bool(moved[i])))
    blocks = [*(block for block in empty.blocks if block.role != "spare"), *places.values(), *machines]
    if floor.kind == "bays":
        blocks += _spare_strip(empty.outline, machines)
    outline = _around(blocks, empty.points) if floor.kind == "row" else empty.outline
    return replace(empty, blocks=blocks, outline=outline)


def _empty_floor(problem: Problem, layout: Ints) -> FloorPlan:
    floor, space = problem.floor, instance_of(problem).space
    if isinstance(floor, Sites):
        return _given_sites(floor)
    if isinstance(floor, Loop):
        return _loop(floor.count)
    if not isinstance(floor, Grid | Cells):
        width, height = (floor.width, floor.height) if isinstance(floor, Bays) else (1.0, 1.0)
        return FloorPlan(floor.kind, [], Block("floor", "", width / 2, height / 2, width, height))
    grid = lattice(floor.rows, floor.columns, floor.spacing)
    blocked = set(floor.blocked)
    blocks = {
        name: Block("blocked" if name in blocked else "spare", name, x, y, *floor.spacing)
        for name, (x, y) in zip(grid.names, grid.centres.tolist(), strict=True)
    }
    if isinstance(space, CellSpace):
        for cell, (name, members) in enumerate(zip(space.cells, space.members, strict=True)):
            site = blocks[space.plant.names[layout[members[0]] // space.slots]]
            blocks[site.site] = site._replace(role="cell", name=name)
            for slot, (dx, dy) in zip(space.inner[cell].names, space.offsets[cell].tolist(), strict=False):
                inner = f"{site.site}/{slot}"
                blocks[inner] = Block(
                    "spare", inner, site.x + dx, site.y + dy, *space.inner_spacing[cell].tolist()
                )
    return FloorPlan(floor.kind, list(blocks.values()), _around(list(blocks.values()), {}))


def _loop(count: int) -> FloorPlan:
    """Two facing lines of sites, clockwise. With many sites they grow deep, to hold upright names."""
    columns = -(-count // 2)
    depth, gap = (1.2 if columns <= 9 else 0.26 * columns), max(1.6, 0.5 * columns)
    places = [(k, 0) if k < columns else (2 * columns - 1 - k, 1) for k in range(count)]
    blocks = [
        Block("spare", str(k + 1), 2.3 * column + 1, (depth + gap) * side + depth / 2, 2.0, depth)
        for k, (column, side) in enumerate(places)
    ]
    return FloorPlan("loop", blocks, _around(blocks, {}), to_scale=False)


def _sketch(sites: list[str]) -> FloorPlan:
    columns = math.ceil(math.sqrt(len(sites)))
    blocks = [
        Block("spare", site, 2.3 * (k % columns) + 1, 1.5 * (k // columns) + 0.6, 2.0, 1.2)
        for k, site in enumerate(sites)
    ]
    return FloorPlan("sites", blocks, _around(blocks, {}), to_scale=False)


def _spare_strip(floor: Block, machines: list[Block]) -> list[Block]:
    """What the bays leave of the floor, at its far end."""
    used = _around(machines, {})
    if (rest := floor.width - used.width) > 1e-6 * floor.width:
        return [floor._replace(role="spare", x=used.width + rest / 2, width=rest)]
    if (rest := floor.height - used.height) > 1e-6 * floor.height:
        return [floor._replace(role="spare", y=used.height + rest / 2, height=rest)]
    return []


def _given_sites(floor: Sites) -> FloorPlan:
    names = [site.name for site in floor.sites]
    centres = [(site.x, site.y) for site in floor.sites]
    if any(x is None for x, _ in centres) or len(set(centres)) < len(centres):
        return _sketch(names)
    everything = floor.sites + floor.junctions
    has_aisles = bool(floor.aisles) and all(point.x is not None for point in everything)
    points = {point.name: (point.x, point.y) for point in everything} if has_aisles else {}
    sizes = _site_sizes(np.array(centres), np.array(list(points.values()) or centres))
    blocks = [
        Block("spare", name, x, y, width, height)
        for name, (x, y), (width, height) in zip(names, centres, sizes.tolist(), strict=True)
    ]
    return FloorPlan("sites", blocks, _around(blocks, points), points=points)


def _site_sizes(centres: Floats, points: Floats) -> Floats:
    """A site is only a point. Its box keeps clear of other sites, and of junctions that are not too near."""
    options = []
    for shape in (np.array([2.0, 1.0]), np.array([1.4, 1.0])):
        room = np.maximum(_room(centres, points, shape), 0.6 * _room(centres, centres, shape))
        options.append(0.8 * np.minimum(room, np.median(room))[:, None] * shape)
    return max(options, key=lambda sizes: sizes.prod(axis=1).sum())


def _room(centres: Floats, points: Floats, shape: Floats) -> Floats:
    gaps = ((np.abs(points - centre) / shape).max(axis=1) for centre in centres)
    return np.array([gap[gap > 0].min() if gap.any() else 1.0 for gap in gaps])


def _around(blocks: list[Block], points: dict[str, XY]) -> Block:
    corners = [(b.x + side * b.width / 2, b.y + side * b.height / 2) for b in blocks for side in (-1, 1)]
    extent = np.array([*corners, *points.values()])
    low, high = extent.min(axis=0), extent.max(axis=0)
    return Block("floor", "", *((low + high) / 2).tolist(), *(high - low).tolist())
