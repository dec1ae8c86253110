"""Lay out the picture of a floor: its blocks, their names, its flows and a legend."""

import math

import numpy as np

from ..problems.arrays import Floats, Ints
from ..problems.handling import mean_trips
from ..problems.problem import Problem, instance_of
from .floor_plan import Block, FloorPlan, Stage, floor_plan
from .labels import shortened, wrapped
from .scene import BOX_STYLES, INK, LINE_HEIGHT, MUTED, Box, Label, Scene, Stroke, text_width
from .scene_flows import Flows, add_flows, arrow
from .wording import figure, printable

MARGIN = 14
SIZES = (15, 14, 13, 12, 11, 10, 9, 8, 7)
ARC_ROOM = 100  # Above and below a row.


def trips_of(problem: Problem, stage: Stage) -> Floats:
    return mean_trips(instance_of(problem), stage.layout, stage.periods)


def natural_width(problem: Problem) -> float:
    """A width in pixels at which the names can be read."""
    machines = instance_of(problem).space.size
    wanted = 10.5 * machines if problem.floor.kind == "row" else 75 * math.sqrt(machines)
    return max(720.0 if machines <= 12 else 1040.0, wanted)


def floor_scene(problem: Problem, stage: Stage, width: float, heaviest: float | None = None) -> Scene:
    """``heaviest`` is the number of trips of the widest arrow, for pictures that are to be compared."""
    plan, trips = floor_plan(problem, stage.layout, stage.before), trips_of(problem, stage)
    scene, plan = _framed(plan, width)
    owner = instance_of(problem).space.owner
    _add_boxes(scene, plan, owner, trips)
    labels, key = _add_names(scene, plan)
    _add_site_names(scene, plan, labels)
    meaning = add_flows(scene, problem, plan, Flows(trips, owner, heaviest or trips.max()), labels)
    _add_legend(scene, plan, problem.unit, meaning)
    _add_key(scene, key)
    return scene


def _framed(plan: FloorPlan, width: float) -> tuple[Scene, FloorPlan]:
    floor, inner = plan.outline, width - 2 * MARGIN
    if plan.kind == "row":
        # A row has no depth, so it gets one that suits its names.
        scale, depth = inner / floor.width, 70 if len(plan.blocks) <= 8 else 120
        blocks = [block._replace(y=0.0, height=depth / scale) for block in plan.blocks]
        scene = Scene(width, depth + 2 * ARC_ROOM, (MARGIN, ARC_ROOM + depth / 2), scale)
        return scene, FloorPlan("row", blocks, floor._replace(y=0.0, height=depth / scale))
    tallest = width * (0.62 if len(plan.blocks) <= 40 else 1.0)
    scale = min(inner / floor.width, tallest / floor.height)
    origin = (width / 2 - scale * floor.x, MARGIN - scale * floor.top)
    return Scene(width, scale * floor.height + 2 * MARGIN, origin, scale), plan


def _box(scene: Scene, block: Block, style: str, inset: float = 0.0) -> Box:
    width, height = scene.scale * block.width, scene.scale * block.height
    inset = min(inset, width / 12, height / 12)
    left, top = scene.at(block.left, block.top)
    return Box(left + inset, top + inset, width - 2 * inset, height - 2 * inset, style)


def _style(block: Block) -> str:
    return "moved" if block.moved else block.role


def _add_boxes(scene: Scene, plan: FloorPlan, owner: Ints, trips: Floats) -> None:
    if plan.kind in ("grid", "bays", "cells"):
        scene.ground.append(_box(scene, plan.outline, "floor"))
    for block in plan.blocks:
        box = _box(scene, block, _style(block), 3 if plan.kind in ("grid", "cells") else 0)
        if block.role == "machine":
            arriving, leaving = trips[:, block.machine].sum(), trips[block.machine].sum()
            size = f", {figure(block.width, 4)} × {figure(block.height, 4)}" * (plan.kind == "bays")
            traffic = f"Trips a period: {figure(arriving, 4)} in, {figure(leaving, 4)} out."
            hint = f"{block.name}, at {block.site}{size}. {traffic}"
            box = box._replace(department=int(owner[block.machine]), hint=printable(hint))
        scene.boxes.append(box)


def _add_names(scene: Scene, plan: FloorPlan) -> tuple[list[Label], list[str]]:
    """Each machine's label, and the key to those that had room only for their site, or for nothing."""
    machines = plan.machines
    sizes = SIZES if scene.width > 600 else SIZES[2:]
    best = [fitted(scene, block, block.name, sizes) for block in machines]
    # One size for most names looks calmer than the largest for each.
    usual = float(np.percentile([label.size for label in best if label] or SIZES[-1], 15, method="lower"))
    sizes = tuple(size for size in sizes if size <= max(usual, 11 if plan.kind == "bays" else 0))
    labels, key = [], []
    for block in machines:
        label = fitted(scene, block, block.name, sizes)
        if label is None:
            key.append(printable(f"{block.site}  {block.name}"))
            label = fitted(scene, block, block.site.rpartition("/")[2], SIZES[-4:])
        labels.append(label or Label(*scene.at(block.x, block.y), [], SIZES[-1]))
    scene.labels += labels
    return labels, key


def fitted(scene: Scene, block: Block, name: str, sizes: tuple[int, ...]) -> Label | None:
    """The name at the largest size that fits the block. It is turned only where that gains much."""
    name, found = printable(name), []
    width, height = (
        max(side * 0.88 - 3, min(side - 1, 9))
        for side in (scene.scale * block.width, scene.scale * block.height)
    )
    for upright, (along, across) in ((False, (width, height)), (True, (height, width))):
        for size in sizes:
            lines = wrapped(name, along / size, text_width) if len(name) < 200 else None
            if lines and len(lines) * size * LINE_HEIGHT <= across:
                halo = BOX_STYLES[_style(block)][0]
                found.append(Label(*scene.at(block.x, block.y), lines, size, upright=upright, halo=halo))
                break
    return max(found, key=lambda label: label.size - 2.5 * label.upright, default=None)


def _add_site_names(scene: Scene, plan: FloorPlan, labels: list[Label]) -> None:
    """In the top left corner of each block that has room."""
    for block in plan.blocks:
        box = _box(scene, block, "", 3 if plan.kind in ("grid", "cells") else 0)
        if block.role == "cell":
            name = shortened(printable(f"{block.site} {block.name}"), (box.width - 12) / 10, text_width)
            scene.labels.append(
                Label(box.left + 4, box.top + 7, [name], 10, INK, False, halo=BOX_STYLES["cell"][0])
            )
            continue
        site = printable(block.site.rpartition("/")[2] if plan.kind == "cells" else block.site)
        taken = labels[block.machine].extent[1] if block.role == "machine" else 0
        size = 9 if box.height - taken > 26 else 7
        if box.height - taken > 2 * size + 2 and size * text_width(site) < box.width - 4:
            colour = INK if block.role == "blocked" else MUTED
            scene.labels.append(Label(box.left + 3, box.top + size * 0.8, [site], size, colour, False))


def _add_legend(scene: Scene, plan: FloorPlan, unit: str | None, meaning: tuple[float, float] | None) -> None:
    x, y = float(MARGIN), scene.height + 6

    def place(width: float, words: str) -> float:
        """Write the words after room for a sample of this width, and give the sample's left edge."""
        nonlocal x, y
        needed = width + 6 + 11 * text_width(words)
        if x > MARGIN and x + needed > scene.width:
            x, y = MARGIN, y + 20
        scene.labels.append(Label(x + width + 6, y, [words], 11, MUTED, False))
        x += needed + 14
        return x - needed - 14

    if plan.to_scale:
        length = _round_below(scene.width / 9 / scene.scale)
        left = place(length * scene.scale, printable(f"{figure(length)} {unit or ''}".strip()))
        right = left + length * scene.scale
        scene.ways.append(
            Stroke(np.array([(left, y - 4), (left, y + 2), (right, y + 2), (right, y - 4)]), 1.2, MUTED)
        )
    else:
        place(-6, "Not to scale")
    if meaning is not None:
        left = place(34, f"{figure(meaning[1], 3)} trips a period")
        scene.ways.append(arrow(np.array([(left, y), (left + 34, y)]), meaning[0]))
    styles = {_style(block) for block in plan.blocks}
    for style in ("moved", "spare", "blocked"):
        if style in styles:
            left = place(16, style)
            scene.boxes.append(Box(left, y - 6, 16, 12, style))
    scene.height = y + 14


def _round_below(length: float) -> float:
    power = 10.0 ** math.floor(math.log10(length))
    return max(step * power for step in (1, 2, 5) if step == 1 or step * power <= length)


def _add_key(scene: Scene, key: list[str]) -> None:
    if not key:
        return
    room = scene.width - 2 * MARGIN
    span = min(room, 10 * max(map(text_width, key)) + 14)
    columns, y = int(room // span), scene.height + 4
    key.sort(key=lambda entry: (len(entry.split("  ")[0]), entry))
    for first in range(0, len(key), columns):
        entries = [
            wrapped(entry, span / 10, text_width, split_words=True) or []
            for entry in key[first : first + columns]
        ]
        for column, lines in enumerate(entries):
            middle = y + 5 * LINE_HEIGHT * len(lines)
            scene.labels.append(Label(MARGIN + column * span, middle, lines, 10, INK, False))
        y += 10 * LINE_HEIGHT * max(map(len, entries)) + 2
    scene.height = y + 8
