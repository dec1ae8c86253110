"""Draw a floor with characters. Where it is too wide it is cut into strips, or names give way to numbers."""

import math
from collections.abc import Callable, Sequence

from rich.cells import cell_len
from rich.text import Text

from .floor_plan import Block, FloorPlan
from .labels import shortened, wrapped
from .terminal_canvas import Box, Canvas
from .wording import figure, percent

MOST_LINES = 3  # Of a name in a box that is not to scale.
MOST_WIDTH = 24
LEAST_WIDTH = 8

Places = dict[tuple[int, int], Block]  # By column and row.


class FloorDrawing:
    """``lines`` is the drawing, and ``key`` has the names that it could not show in full."""

    def __init__(self, plan: FloorPlan, width: int, ascii_only: bool, safe: Callable[[str], str]) -> None:
        self.lines: list[Text] = []
        self.key: list[tuple[str, str]] = []
        self.remark = ""
        self._width, self._ascii_only = max(width, 16), ascii_only
        blocks = [block._replace(name=safe(block.name), site=safe(block.site)) for block in plan.blocks]
        match plan.kind:
            case "grid":
                self._grid(_ranked(blocks))
            case "cells":
                self._cells(blocks)
            case "row":
                self._row(sorted(blocks, key=lambda block: block.x))
            case "bays":
                self._bays([block for block in blocks if block.role == "machine"], plan.outline)
            case "loop":
                self._loop(sorted(blocks, key=lambda block: int(block.site)))
            case _:
                self._sites(blocks, plan.to_scale)

    def _grid(self, places: Places) -> None:
        """Boxes that share their borders, with the rows' letters and the columns' numbers."""
        columns = max(column for column, _ in places) + 1
        inner, height, across = self._box_size(list(places.values()), columns, self._width - 4, 1)
        for first in range(0, columns, across):
            canvas = Canvas(self._ascii_only)
            for (column, row), block in places.items():
                if first <= column < first + across:
                    left, top = 3 + (column - first) * (inner + 1), row * (height + 1)
                    box = Box(left, top, left + inner + 1, top + height + 1)
                    self._fill(canvas, box, block)
                    letters = block.site.rpartition("/")[2].rstrip("0123456789")
                    canvas.write(0, top + (height + 1) // 2, letters.rjust(2), "dim")
                    canvas.write(left + (inner + 1) // 2, -1, str(column + 1), "dim")
            self.lines += canvas.lines()

    def _cells(self, blocks: list[Block]) -> None:
        plant = _ranked([block for block in blocks if "/" not in block.site])
        inside = {
            cell.site: _ranked([block for block in blocks if block.site.startswith(f"{cell.site}/")])
            for cell in plant.values()
            if cell.role == "cell"
        }
        columns, rows = (max(place[k] for grid in inside.values() for place in grid) + 1 for k in (0, 1))
        room = (self._width - 1) // (max(column for column, _ in plant) + 1) - 4
        machines = [block for grid in inside.values() for block in grid.values()]
        inner, height, across = self._box_size(machines, columns, room, 1)
        if across < columns or columns * (inner + 1) > room:
            self._grid(plant)
            for cell in plant.values():
                if cell.role == "cell":
                    self.lines.append(Text(f"{cell.name}, at {cell.site}", "bold"))
                    self._grid(inside[cell.site])
            return
        canvas = Canvas(self._ascii_only)
        wanted = max(cell_len(f"{cell.site} {cell.name}") for cell in plant.values())
        wide, high = max(columns * (inner + 1), min(room, wanted)) + 4, rows * (height + 1) + 3
        for (column, row), cell in plant.items():
            outer = Box(column * wide, row * high, (column + 1) * wide, (row + 1) * high)
            if cell.role == "cell":
                canvas.frame(outer)
            else:
                self._fill(canvas, outer, cell)
            canvas.write(
                outer.left + 2, outer.top + 1, self._cut(f"{cell.site} {cell.name}", wide - 3), "bold"
            )
            for (k, j), block in inside.get(cell.site, {}).items():
                left, top = outer.left + 2 + k * (inner + 1), outer.top + 2 + j * (height + 1)
                self._fill(canvas, Box(left, top, left + inner + 1, top + height + 1), block)
        self.lines += canvas.lines()

    def _loop(self, blocks: list[Block]) -> None:
        across = self._box_size(blocks, len(blocks), self._width + 1, 3)[2]
        places = _ring(len(blocks), max(2, across))
        self._apart(dict(zip(places, blocks, strict=True)))
        self.remark = "The loop runs clockwise from site 1."

    def _sites(self, blocks: list[Block], to_scale: bool) -> None:
        places = _ranked(blocks)
        columns = max(column for column, _ in places) + 1
        across = self._box_size(blocks, columns, self._width + 1, 3)[2]
        self.remark = (
            "Distances are not to scale." if to_scale else "The sites are shown in their order, not in place."
        )
        if not to_scale and across < columns:
            ordered = sorted(blocks, key=lambda block: (block.y, block.x))
            places = {(k % across, k // across): block for k, block in enumerate(ordered)}
        elif len(places) * 3 < columns * (max(row for _, row in places) + 1):
            places = _snapped(blocks, min(across, math.ceil(math.sqrt(len(blocks)))))
        self._apart(places)

    def _apart(self, places: Places) -> None:
        """Boxes with gaps between them, and the site's name on the border."""
        columns = max(column for column, _ in places) + 1
        inner, height, across = self._box_size(list(places.values()), columns, self._width + 1, 3)
        for first in range(0, columns, across):
            canvas = Canvas(self._ascii_only)
            for (column, row), block in places.items():
                if first <= column < first + across:
                    left, top = (column - first) * (inner + 3), row * (height + 2)
                    self._fill(canvas, Box(left, top, left + inner + 1, top + height + 1), block)
                    canvas.write(left + 1, top, self._cut(block.site, inner), "dim")
            self.lines += [Text("continued to the right:", "dim")] * (first > 0) + canvas.lines()

    def _row(self, blocks: list[Block]) -> None:
        """To scale, but no box is narrower than its name needs. A long row runs on below."""
        room = self._width - 1
        scale = min(room, 20 * len(blocks)) / sum(block.width for block in blocks)
        least = [min(room, max(_narrowest(block.name), len(block.site)) + 1) for block in blocks]

        def spans(scale: float) -> list[int]:
            return [max(most, min(room, int(b.width * scale))) for most, b in zip(least, blocks, strict=True)]

        while sum(least) <= room < sum(spans(scale)):
            scale *= 0.97
        widths = spans(scale)
        height = max(_height(block.name, span - 1) for block, span in zip(blocks, widths, strict=True))
        canvas, left, top = Canvas(self._ascii_only), 0, 0
        for block, span in zip(blocks, widths, strict=True):
            if left + span > room:
                left, top = 0, top + height + 2
                self.remark = "The row runs on from one line to the next."
            self._fill(canvas, Box(left, top, left + span, top + height + 1), block)
            canvas.write(left + 1, top, block.site, "dim")
            left += span
        self.lines += canvas.lines()

    def _bays(self, blocks: list[Block], floor: Block) -> None:
        # A character is about twice as high as it is wide.
        most_lines = min(60, 16 + len(blocks))
        scale = min((min(self._width, 120) - 1) / floor.width, 2 * most_lines / floor.height)
        canvas = Canvas(self._ascii_only)
        canvas.frame(Box(0, 0, max(1, round(floor.width * scale)), max(1, round(floor.height * scale / 2))))
        for block in sorted(blocks, key=lambda block: [int(part) for part in block.site[1:].split(".")]):
            edges = (block.left, block.top / 2, block.left + block.width, (block.top + block.height) / 2)
            box = Box(*(round(round(edge * scale, 6)) for edge in edges))
            canvas.frame(box)
            width, height = box.right - box.left - 1, box.bottom - box.top - 1
            lines = wrapped(block.name, width, cell_len)
            if lines is None or len(lines) > height:
                lines = [block.site] if height > 0 and len(block.site) <= width else []
                self.key.append((block.site, block.name))
            canvas.centre(box, lines, _style(block))
        self.lines += canvas.lines()
        spare = 1 - sum(block.width * block.height for block in blocks) / (floor.width * floor.height)
        unused = f", and {percent(spare)} of it is spare" if spare > 1e-6 else ""
        self.remark = f"To scale: the floor is {figure(floor.width)} by {figure(floor.height)}{unused}."

    def _box_size(
        self, blocks: Sequence[Block], columns: int, room: int, border: int
    ) -> tuple[int, int, int]:
        """The inner width and height of equal boxes, and how many of them stand side by side."""
        names = [block.name for block in blocks]
        sites = max(cell_len(block.site) for block in blocks) if border > 1 else 0
        wanted = min(MOST_WIDTH, max(3, sites, *(cell_len(name) + 2 for name in names)))
        least = min(wanted, max(3, min(sites, LEAST_WIDTH), *map(_narrowest, names)))
        if (least + border) * columns > room >= (max(LEAST_WIDTH, least * 2 // 3) + border) * columns:
            least = room // columns - border  # Splitting a long word is better than splitting the floor.
        strips = math.ceil(columns / max(1, room // (least + border)))
        across = math.ceil(columns / strips)
        inner = max(1, min(wanted, room // across - border))
        return inner, max(_height(name, inner) for name in names), across

    def _fill(self, canvas: Canvas, box: Box, block: Block) -> None:
        canvas.frame(box)
        width, height = box.right - box.left - 1, box.bottom - box.top - 1
        if block.role == "blocked":
            canvas.centre(box, [("#" if self._ascii_only else "░") * width] * height, "dim")
            return
        lines = _lines(block.name, width)
        if lines is None or len(lines) > height:
            lines = [self._cut(block.name, width)]
            self.key.append((block.site, block.name))
        canvas.centre(box, lines, _style(block))

    def _cut(self, name: str, width: int) -> str:
        return shortened(name, width, cell_len, "~" if self._ascii_only else "…")


def _style(block: Block) -> str:
    return "bold yellow" if block.moved else "bold"


def _lines(name: str, width: int) -> list[str] | None:
    return wrapped(name, width, cell_len) or wrapped(name, width, cell_len, split_words=True)


def _height(name: str, width: int) -> int:
    lines = _lines(name, width)
    return len(lines) if lines and len(lines) <= MOST_LINES else 1


def _narrowest(name: str) -> int:
    """The least width at which no word is split, within reason."""
    widths = range(1, 15)
    fits = (width for width in widths if 0 < len(wrapped(name, width, cell_len) or ()) <= MOST_LINES)
    return next(fits, widths[-1])


def _ranked(blocks: Sequence[Block]) -> Places:
    column = {x: k for k, x in enumerate(sorted({block.x for block in blocks}))}
    row = {y: k for k, y in enumerate(sorted({block.y for block in blocks}))}
    return {(column[b.x], row[b.y]): b for b in sorted(blocks, key=lambda block: (block.y, block.x))}


def _ring(count: int, most_columns: int) -> list[tuple[int, int]]:
    """Places that run clockwise round a rectangle."""
    columns = min(most_columns, math.ceil(count / 2))
    sides = math.ceil(max(0, count - 2 * columns) / 2)
    return [
        *((column, 0) for column in range(columns)),
        *((columns - 1, row + 1) for row in range(sides)),
        *((column, sides + 1) for column in reversed(range(columns))),
        *((0, row + 1) for row in reversed(range(sides))),
    ][:count]


def _snapped(blocks: Sequence[Block], columns: int) -> Places:
    """Scattered sites in columns from left to right, each filled from the top."""
    ordered, rows = sorted(blocks, key=lambda block: block.x), math.ceil(len(blocks) / columns)
    return {
        (first // rows, row): block
        for first in range(0, len(blocks), rows)
        for row, block in enumerate(sorted(ordered[first : first + rows], key=lambda block: block.y))
    }
