"""Lay out the picture of a floor: its blocks, their names, its flows and a legend."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..problems.arrays import Floats, Ints
from ..problems.handling import mean_trips
from ..problems.problem import Problem, instance_of
from .floor_plan import FloorPlan, Stage, floor_plan
from .scene import MARGIN, MUTED, Box, Label, Scene, Stroke, box_of, text_width
from .scene_flows import Flows, add_flows, arrow, most_trips
from .scene_names import add_key, add_names, add_names_below, add_site_names, fitted
from .wording import counted, figure, printable

ARC_ROOM = 100  # Above and below a row.


def _natural_width(problem: Problem) -> float:
    """A width in pixels at which the names can be read."""
    machines = instance_of(problem).space.size
    wanted = {"row": 10.4 * machines, "loop": 8.0 * machines}.get(
        problem.floor.kind, 75 * math.sqrt(machines)
    )
    return max(720.0 if machines <= 12 else 1040.0, wanted)


def floor_scenes(problem: Problem, stages: Sequence[Stage], width: float | None = None) -> list[Scene]:
    """A picture of each stage, with the arrows of all to one scale."""
    instance = instance_of(problem)
    floors = [
        (floor_plan(problem, layout, before), mean_trips(instance, layout, periods))
        for layout, before, periods in stages
    ]
    heaviest = max(most_trips(problem, plan, trips) for plan, trips in floors)
    return [
        _scene(problem, plan, trips, heaviest, width or _natural_width(problem)) for plan, trips in floors
    ]


def _scene(problem: Problem, plan: FloorPlan, trips: Floats, heaviest: float, width: float) -> Scene:
    scene, names_inside = _framed(plan, width), True
    # One line of shallow sites leaves no room for names and arrows, unless it is drawn as a row is.
    in_line = (
        len({block.y for block in plan.blocks}) == 1 and plan.kind in ("grid", "sites") and not plan.points
    )
    if plan.kind == "row" or (in_line and scene.scale * plan.outline.height < 70):
        scene, plan, names_inside = _framed_row(plan, width)
    owner = instance_of(problem).space.owner
    _add_boxes(scene, plan, owner, trips)
    labels, key = add_names(scene, plan) if names_inside else add_names_below(scene, plan)
    add_site_names(scene, plan, labels)
    meaning = add_flows(scene, problem, plan, Flows(trips, owner, heaviest), labels)
    _add_legend(scene, plan, problem.unit, meaning)
    add_key(scene, key)
    return scene


def _framed(plan: FloorPlan, width: float) -> Scene:
    floor, tallest = plan.outline, width * float(np.clip(0.2 + len(plan.blocks) / 48, 0.62, 1.0))
    # A long, narrow floor may take more height, so that its names still fit.
    usual = float(np.median([block.width for block in plan.machines]))
    tallest = max(tallest, min(1.5 * width, 70 * floor.height / usual))
    margin = MARGIN + 10 * bool(plan.points)  # An aisle may run along the very edge.
    scale = min((width - 2 * margin) / floor.width, tallest / floor.height)
    origin = (width / 2 - scale * floor.x, margin - scale * floor.top)
    return Scene(width, scale * floor.height + 2 * margin, origin, scale)


def _framed_row(plan: FloorPlan, width: float) -> tuple[Scene, FloorPlan, bool]:
    """A row has no depth, so it gets one that suits its names. Also tells whether they fit inside."""
    scale = (width - 2 * MARGIN) / plan.outline.width
    for depth, smallest in ((70, 12), (120, 9), (26, None)):
        blocks = [block._replace(height=depth / scale) for block in plan.blocks]
        above, below = (ARC_ROOM, ARC_ROOM) if smallest else (1.5 * ARC_ROOM, 0)
        origin = (MARGIN - scale * plan.outline.left, above + depth / 2 - scale * plan.outline.y)
        scene = Scene(width, above + depth + below, origin, scale)
        if smallest and all(fitted(scene, block, block.name, (smallest,)) for block in blocks):
            break
    return scene, replace(plan, kind="row", blocks=blocks), smallest is not None


def _add_boxes(scene: Scene, plan: FloorPlan, owner: Ints, trips: Floats) -> None:
    if plan.kind in ("grid", "bays", "cells"):
        scene.ground.append(box_of(scene, plan, plan.outline))
    for block in plan.blocks:
        box = box_of(scene, plan, block)
        if block.role == "machine":
            arriving, leaving = trips[:, block.machine].sum(), trips[block.machine].sum()
            size = f", {figure(block.width, 4)} × {figure(block.height, 4)}" * (plan.kind == "bays")
            traffic = f"Trips a period: {figure(arriving, 4)} in, {figure(leaving, 4)} out."
            hint = f"{block.name}, at {block.site}{size}. {traffic}"
            box = box._replace(department=int(owner[block.machine]), hint=printable(hint))
        scene.boxes.append(box)


def _add_legend(scene: Scene, plan: FloorPlan, unit: str | None, meaning: tuple[float, float] | None) -> None:
    x, y = float(MARGIN), scene.height + 6

    def place(width: float, words: str) -> float:
        """Write the words after room for a sample of this width, and give the sample's left edge."""
        nonlocal x, y
        needed = width + 6 + 11 * text_width(words)
        if x > MARGIN and x + needed > scene.width:
            x, y = MARGIN, y + 20
        scene.labels.append(Label(x + width + 6, y, [words], 11, MUTED, "start"))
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
        left = place(34, f"{counted(meaning[1], 'trip', 3)} a period")
        scene.ways.append(arrow(np.array([(left, y), (left + 34, y)]), meaning[0]))
    styles = {block.style for block in plan.blocks}
    for style in ("moved", "spare", "blocked"):
        if style in styles:
            left = place(16, style)
            scene.boxes.append(Box(left, y - 6, 16, 12, style))
    scene.height = y + 14


def _round_below(length: float) -> float:
    power = 10.0 ** math.floor(math.log10(length))
    return max(step * power for step in (1, 2, 5) if step == 1 or step * power <= length)
