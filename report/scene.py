"""A picture as plain shapes, in pixels from the top left, which SVG and Matplotlib draw alike."""

import unicodedata
from dataclasses import dataclass, field
from typing import NamedTuple

from ..problems.arrays import Floats
from .floor_plan import Block, FloorPlan

INK, MUTED, RULE = "#1b2733", "#5b6875", "#c5ccd3"
BLUE, AMBER, GREY = "#1f66a8", "#c26a00", "#8793a0"
LINE_HEIGHT = 1.18
MARGIN = 14

# The fill, the edge, and whether the edge is dashed.
BOX_STYLES = {
    "floor": ("#f7f8f9", "#9aa5b0", False),
    "cell": ("#eceff2", "#7c8894", False),
    "spare": ("#ffffff", RULE, True),
    "blocked": ("#b4bcc4", "#9aa5b0", False),
    "machine": ("#e2edf7", "#86a7c5", False),
    "moved": ("#fdebc8", "#d79b3a", False),
}


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float
    style: str
    department: int = -1
    hint: str = ""


class Stroke(NamedTuple):
    """A line, with an arrow's head if it has one. One that is not ``resting`` shows only when pointed at."""

    points: Floats  # (points, 2)
    width: float
    colour: str
    opacity: float = 1.0
    head: Floats | None = None  # (3, 2)
    departments: tuple[int, int] | None = None
    resting: bool = True


class Label(NamedTuple):
    """Lines of text, centred across their direction. A ``halo`` colour keeps arrows off the letters."""

    x: float
    y: float
    lines: list[str]
    size: float
    colour: str = INK
    anchor: str = "middle"  # Or "start" or "end", of the line as it is read.
    upright: bool = False  # Read from bottom to top.
    halo: str | None = None

    @property
    def extent(self) -> tuple[float, float]:
        along = self.size * max(map(text_width, self.lines), default=0.0)
        across = self.size * LINE_HEIGHT * len(self.lines)
        return (across, along) if self.upright else (along, across)


@dataclass
class Scene:
    """Drawn in the order ground, ways, boxes, flows, labels. Floor point p is at ``origin + scale · p``."""

    width: float
    height: float
    origin: tuple[float, float]
    scale: float
    ground: list[Box] = field(default_factory=list)
    ways: list[Stroke] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    flows: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def at(self, x: float, y: float) -> tuple[float, float]:
        return self.origin[0] + self.scale * x, self.origin[1] + self.scale * y


def box_of(scene: Scene, plan: FloorPlan, block: Block) -> Box:
    """The sites of a grid stand a little apart, so that each has its own edge."""
    width, height = scene.scale * block.width, scene.scale * block.height
    inset = min(3, width / 16, height / 16) if plan.kind in ("grid", "cells") and block.role != "floor" else 0
    left, top = scene.at(block.left, block.top)
    return Box(left + inset, top + inset, width - 2 * inset, height - 2 * inset, block.style)


def text_width(text: str) -> float:
    """In ems. The viewer's font is unknown, so these are the widths of a wide one."""
    return sum(map(_sign_width, text))


def _sign_width(sign: str) -> float:
    if sign in " iljtfrI.,:;!|'()[]-/\\":
        return 0.35
    if sign in "mwMW@%…" or unicodedata.east_asian_width(sign) in "WF":
        return 1.0
    return 0.0 if unicodedata.combining(sign) else 0.62 if sign.islower() or sign.isdigit() else 0.74
