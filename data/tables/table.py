"""One table of a sheet, and the tests on cells by which tables are told apart."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ...problems.errors import InputError, listed, located
from .numbers import UNITS, Numbers, is_number, place_in, rough_value
from .sheets import Row, Sheet
from .text import DASHES, Cell, Names, folded, is_total, name_in

RATING = re.compile(
    r"([AEIOUX])X?(?:\s*[/(\s]\s*\d[\d,\s]*\)?)?", re.IGNORECASE
)  # Perhaps with reason codes.
_UNIT_CELL = re.compile(rf"[(\[].*[)\]]|(?:{UNITS})(?: ?(?:/|per) ?\w+)?|[dmy]+[-/.][dmy./-]+", re.IGNORECASE)


@dataclass
class Table:
    """``kind`` is "chart" (names above the columns), "matrix" (no header), or a kind of list."""

    sheet: Sheet
    kind: str
    header: Row | None
    rows: list[Row]
    label_column: int | None = None  # Of a chart's row names.
    title: str = ""

    @property
    def line(self) -> int:
        return (self.header or self.rows[0]).line

    @property
    def place(self) -> str:
        return self.sheet.place(self.line)

    def column(self, column: int) -> list[Cell]:
        return [row.at(column) for row in self.rows]

    def numbers(self, columns: Iterable[int]) -> Numbers:
        columns = list(columns)
        cells = (cell for column in columns for cell in self.column(column))
        return Numbers(self.sheet, cells, place_in(self.sheet, self.rows, columns))

    def name(self, row: Row, column: int, names: Names) -> str:
        if (found := names.find(row.at(column))) is not None:
            return found
        with located(self.sheet.place(row.line, column)):
            return names.resolve(row.at(column))

    def remark_unused(self, columns: list[int]) -> None:
        if self.header and (titles := [name_in(self.header.cells[k]) for k in columns]):
            self.sheet.remark(f"column{'s' * (len(titles) > 1)} {listed(titles, 4)} not used")

    def remark_look_alikes(self, names: Names) -> None:
        """Where no list of departments is given, a misspelt name passes for a new one."""
        if pair := names.look_alikes():
            self.sheet.remark(f"{listed(pair)} taken as two {names.what}s")

    def check_widths(self) -> None:
        for row in self.rows if self.header else ():
            check_width(self.sheet, self.header or row, row)


def check_width(sheet: Sheet, header: Row, row: Row) -> None:
    """A cell past the header is most often the second half of a value with a delimiter in it."""
    if sheet.title is None and any(row.cells[len(header.cells) :]):
        raise InputError(
            f"{sheet.place(row.line)} has {row.filled()[-1] + 1} cells, but the header has "
            f"{len(header.cells)}. Put a value that holds a {sheet.delimiter} in double quotes."
        )


def is_value(cell: Cell) -> bool:
    """Whether a cell could stand inside a chart."""
    return cell in DASHES or is_number(cell) or bool(RATING.fullmatch(str(cell)))


def is_units_row(row: Row) -> bool:
    return all(cell == "" or cell in DASHES or _UNIT_CELL.fullmatch(str(cell)) for cell in row.cells)


def is_totals_row(row: Row) -> bool:
    first, *others = (cell for cell in row.cells if cell != "")
    return is_total(first) and all(
        cell in DASHES or is_number(cell) or str(cell)[0] == "=" for cell in others
    )


def counts_up(cells: Iterable[Cell]) -> bool:
    """Whether the cells are 1, 2, 3... or 0, 1, 2..."""
    names = [*map(folded, cells)]
    return any(names == [str(k) for k in range(start, start + len(names))] for start in (0, 1))


def is_sum_of(totals: Sequence[Cell], lines: Sequence[Sequence[Cell]]) -> bool:
    """Whether each total is the sum of its place in the lines, and not all are zero."""
    for mark in ("point", "comma"):
        sums = (
            sum(rough_value(line[k], mark) for line in lines if k < len(line)) for k in range(len(totals))
        )
        stated = [rough_value(cell, mark) for cell in totals]
        if any(stated) and all(math.isclose(a, b, rel_tol=1e-4) for a, b in zip(stated, sums, strict=True)):
            return True
    return False
