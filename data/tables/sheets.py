"""Rows of cells, whether they come from a text file or from a workbook's sheet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from ...problems.limits import check_size
from ..options import Options
from .text import Cell

MAX_ROWS = 5_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 20_000_000  # Held at once. An order history is summed as it is read, and may have more.


class Row(NamedTuple):
    """A row with some content. Empty rows and comments leave their trace in ``gap`` and ``comment``."""

    line: int
    cells: list[Cell]
    gap: bool = False
    comment: str = ""

    def at(self, column: int) -> Cell:
        return self.cells[column] if column < len(self.cells) else ""

    def filled(self) -> list[int]:
        return [k for k, cell in enumerate(self.cells) if cell != ""]


@dataclass
class Sheet:
    title: str | None  # None for a text file.
    stream: Callable[[], Iterator[Row]]
    options: Options
    delimiter: str | None = None
    line_count: int = 0  # An estimate, for showing progress.
    remarks: list[str] = field(default_factory=list)  # How it was read, for the note.

    def rows(self) -> list[Row]:
        rows, cells = [], 0
        for row in self.stream():
            cells += len(row.cells) + 4  # A row itself takes the memory of a few cells.
            check_size(cells, MAX_CELLS, "cells")
            rows.append(row)
        return rows

    def remark(self, text: str) -> None:
        if text not in self.remarks:
            self.remarks.append(text)

    def place(self, line: int, column: int | None = None) -> str:
        if self.title is None:
            return f"line {line}" if column is None else f"line {line}, column {column + 1}"
        cell = f"row {line}" if column is None else f"cell {_letters(column)}{line}"
        return f"sheet {self.title!r}, {cell}"


def is_comment(cells: list[Cell]) -> bool:
    """Whether a row is a comment. A column headed # and a name such as #1 Press are not."""
    first = cells[0]
    if not isinstance(first, str) or not first.startswith(("#", "//", "```")):
        return False
    if first.startswith(("# ", "##", "//", "```")):
        return True
    return not first[1:2].isdigit() and all(cell == "" for cell in cells[1:])


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
