"""Routes as a matrix: a row for each part, a column for each machine, and step numbers in the cells."""

import itertools
import re

from ...problems.errors import InputError
from .headings import candidates, stop_columns
from .numbers import is_number
from .parts import PRODUCTS
from .sheets import Row, Sheet
from .table import Table, is_totals_row
from .text import DASHES, Cell, Names, folded, is_total, name_in

SAMPLE_ROWS = 50

_TICKS = {"x", "✓", "✔"}


def machine_columns(sheet: Sheet, header: Row, rows: list[Row]) -> list[int]:
    """The columns of machines, or none if this is no such matrix."""
    if not candidates(sheet, header, "product") or any(
        candidates(sheet, header, field) for field in ("route", "department", "step")
    ):
        return []
    sample = [row for row in rows[:SAMPLE_ROWS] if not is_totals_row(row)]
    fields = {k for field in PRODUCTS for k in candidates(sheet, header, field)}
    columns = [
        k
        for k in header.filled()
        if k not in fields and not is_total(header.cells[k]) and not _is_text([row.at(k) for row in sample])
    ]
    lines = [[_steps(row.at(k)) for k in columns] for row in sample]
    # Under Machine 1, Machine 2 and so on stand a route's stops, unless some routes skip a column.
    skips = any(not before and after for line in lines for before, after in itertools.pairwise(line))
    if stop_columns(header)[1:] and not skips:
        return []
    routes = [line for line in lines if sum(map(bool, line)) > 1]
    return columns if 2 * sum(map(_is_route, routes)) > len(routes) else []


def _is_text(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != "" and cell not in DASHES]
    return bool(filled) and not any(_steps(cell) or is_number(cell) for cell in filled)


def _steps(cell: Cell) -> list[int] | None:
    """The step numbers in a cell, or None if it holds something else."""
    text = folded(cell)
    if text in ("", "0") or text in DASHES:
        return []
    if text in _TICKS:
        return [1]
    if not re.fullmatch(r"[0-9]{1,4}(?:[,;/& ]+[0-9]{1,4})*", text):
        return None
    return [*map(int, re.findall("[0-9]+", text))]


def _is_route(line: list[list[int] | None]) -> bool:
    """Whether the steps are 1, 2, 3 or 10, 20, 30, or just ticks. Demand by month is none of these."""
    steps = sorted(step for cell in line for step in cell or ())
    return {*steps} == {1} or any(steps == [unit * (k + 1) for k in range(len(steps))] for unit in (1, 10))


def route_in(table: Table, row: Row, columns: list[int], departments: Names) -> list[str]:
    assert table.header is not None
    column_of: dict[int, int] = {}
    for k in columns:
        place = table.sheet.place(row.line, k)
        if (steps := _steps(row.at(k))) is None:
            raise InputError(f"{place}: {name_in(row.at(k))[:60]!r} is not the number of a step.")
        for step in steps:
            if column_of.setdefault(step, k) != k:
                raise InputError(
                    f"{place}: step {step} is at another machine too, so the order of the route is not "
                    "known. Number each part's steps 1, 2, 3 and so on."
                )
    return [table.name(table.header, k, departments) for _, k in sorted(column_of.items())]
