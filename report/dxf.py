"""A plan as a DXF drawing, in the floor's own units, with y upwards as in CAD."""

import io
import re
from typing import Any

from ..problems.floors import Sites
from ..problems.result import Result
from .floor_plan import Block, FloorPlan, floor_plan, stages_of
from .scene import text_width
from .summary import problem_of
from .wording import printable

_UNITS = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "km": 7, "yd": 10}
_LAYERS = {
    "machine": "DEPARTMENTS",
    "spare": "SPARE",
    "blocked": "BLOCKED",
    "cell": "CELLS",
    "floor": "FLOOR",
}
_COLOURS = {"DEPARTMENTS": 5, "SPARE": 9, "BLOCKED": 1, "CELLS": 3, "AISLES": 8}

# What CAD programs read as a code in a line of text: %%d, %<field>%, \U+0041 and ^J.
_CODES = re.compile(r"%(?=[%<\\^])|(?<=%)%|\\(?=[UuMm]\+)|\^")


def literal(name: str) -> str:
    """The name, with the signs that would begin a code given by their numbers."""
    return _CODES.sub(lambda sign: f"%%{ord(sign[0]):03d}", printable(name))


def plan_dxf(result: Result) -> bytes:
    """Each further layout of a plan lies on layers of its own, such as P3-DEPARTMENTS, which are off."""
    import ezdxf

    problem = problem_of(result)
    plans = [(stage, floor_plan(problem, stage.layout)) for stage in stages_of(result)]
    first = plans[0][1]
    drawing = ezdxf.new("R2010", units=_UNITS.get(problem.unit or "", 0) if first.to_scale else 0)
    drawing.styles.get("Standard").dxf.font = "arial.ttf"
    for stage, plan in plans:
        sheet = _Sheet(drawing, plan, f"P{stage.periods.start + 1}-" if stage.periods.start else "")
        for block in [plan.outline] * (plan.kind in ("grid", "bays", "cells")) + plan.blocks:
            sheet.add_block(block)
        if isinstance(problem.floor, Sites) and plan.points:
            for aisle in problem.floor.aisles:
                sheet.add_line([plan.points[aisle.origin], plan.points[aisle.destination]], "AISLES")
    floor = first.outline
    drawing.set_modelspace_vport(1.1 * max(floor.height, floor.width / 1.5), (floor.x, floor.y))
    out = io.StringIO()
    drawing.write(out)
    return drawing.encode(out.getvalue())


class _Sheet:
    def __init__(self, drawing: Any, plan: FloorPlan, prefix: str) -> None:
        self._drawing, self._prefix, self._middle = drawing, prefix, plan.outline.y

    def add_line(self, points: list[tuple[float, float]], layer: str, close: bool = False) -> None:
        turned = [self._turned(*point) for point in points]
        self._drawing.modelspace().add_lwpolyline(turned, close=close, dxfattribs=self._on(layer))

    def add_block(self, block: Block) -> None:
        left, top, right, bottom = block.left, block.top, block.left + block.width, block.top + block.height
        self.add_line([(left, top), (right, top), (right, bottom), (left, bottom)], _LAYERS[block.role], True)
        ems = max(1.0, text_width(printable(block.name))) * 1.4  # CAD's text height is that of a capital.
        if block.role == "machine":
            upright = block.height > 1.5 * block.width and ems > 5
            along, across = (block.height, block.width) if upright else (block.width, block.height)
            self._add_text(block.name, block.x, block.y, min(0.9 * along / ems, across / 6), 90 * upright)
        elif block.role == "cell":
            size = min(0.9 * block.width / ems, block.height / 25)
            self._add_text(block.name, block.x, top + size, size, 0)

    def _add_text(self, name: str, x: float, y: float, size: float, rotation: float) -> None:
        from ezdxf.enums import TextEntityAlignment

        space = self._drawing.modelspace()
        text = space.add_text(literal(name), height=size, rotation=rotation, dxfattribs=self._on("NAMES"))
        text.set_placement(self._turned(x, y), align=TextEntityAlignment.MIDDLE_CENTER)

    def _turned(self, x: float, y: float) -> tuple[float, float]:
        return x, 2 * self._middle - y

    def _on(self, layer: str) -> dict[str, str]:
        name = self._prefix + layer
        if name not in self._drawing.layers:
            added = self._drawing.layers.add(name, color=_COLOURS.get(layer, 7))
            if self._prefix:
                added.off()
        return {"layer": name}
