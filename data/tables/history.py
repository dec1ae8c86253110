"""Sum an order history by period, and describe demand by it."""

import itertools
from array import array
from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np

from ...problems.arrays import Floats, Ints
from ...problems.errors import InputError, listed, located
from ...problems.limits import MAX_NUMBERS, check_size
from ..options import Progress, settle
from .dates import read_dates, without_time
from .finding import list_kind
from .headings import find_columns
from .numbers import Numbers
from .sheets import Row, Sheet
from .table import check_width, is_totals_row, is_units_row
from .text import Cell, Names, is_total, name_in

MAX_YEARS = 50

_FIELDS = ("date", "product", "quantity")
_BLOCK = 500  # Rows. A larger block outlives more garbage collections, and is slower.
_ROWS_BETWEEN_REPORTS = 25_000


class _Column:
    """A column as codes of its distinct cells, which are few however long the file is."""

    def __init__(self, sheet: Sheet, index: int) -> None:
        self.sheet, self.index = sheet, index
        self.code_of: dict[Cell, int] = {}
        self._codes, self._first_lines = array("q"), array("q")

    def extend(self, cells: list[Cell], rows: list[Row]) -> None:
        if not all(map(self.code_of.__contains__, cells)):
            for cell, row in zip(cells, rows, strict=True):
                if cell not in self.code_of:
                    self.code_of[cell] = len(self.code_of)
                    self._first_lines.append(row.line)
        self._codes.extend(map(self.code_of.__getitem__, cells))

    def place(self, cell: Cell) -> str:
        return self.sheet.place(self._first_lines[self.code_of[cell]], self.index)

    def each_row(self, values: list[Any]) -> Any:
        """The value in each row, from one for each distinct cell."""
        return np.array(values)[np.asarray(self._codes)]


def has_history(sheet: Sheet) -> bool:
    return _header(sheet, sheet.stream()) is not None


def _header(sheet: Sheet, rows: Iterator[Row]) -> Row | None:
    return next(
        (row for row in itertools.islice(rows, 100) if list_kind(sheet, row, {"orders": [_FIELDS[:2]]})), None
    )


def read_history(
    sheet: Sheet, products: list[str], progress: Progress | None
) -> tuple[list[str], Floats, str]:
    """The periods' names, the (periods, products) quantities, and what was read in words."""
    dates, items, quantities = _columns(sheet, progress)
    product = items.each_row(_product_numbers(items, products))
    kept = product >= 0
    if not kept.any():
        raise InputError("none of the orders is for a product of this problem.")
    amounts = Numbers(sheet, quantities.code_of, quantities.place).read(quantities.code_of, signed=True)
    unit = sheet.options.get("sum_by", "month")
    period, names = _periods(dates, unit)
    check_size(len(names) * len(products), MAX_NUMBERS, "volumes (periods × products)")
    totals = np.bincount(
        (period * len(products) + product)[kept],
        quantities.each_row(list(amounts.values()))[kept],
        len(names) * len(products),
    ).reshape(len(names), -1)
    if min(amounts.values()) < 0:
        sheet.remark(
            "negative quantities subtracted" + ", but no period below zero" * bool((totals < 0).any())
        )
    if empty := len(names) - len(np.unique(period[kept])):
        sheet.remark(f"{empty} {unit}{'s' * (empty > 1)} without orders counted as zero")
    span = f"{len(names)} {unit}s, {names[0]} to {names[-1]}" if len(names) > 1 else f"the {unit} {names[0]}"
    return names, np.maximum(totals, 0), f"{int(kept.sum()):,} orders over {span}"


def _columns(sheet: Sheet, progress: Progress | None) -> list[_Column]:
    rows = sheet.stream()
    header = _header(sheet, rows)
    found = find_columns(sheet, header, _FIELDS) if header else {}
    if header is None or len(found) < len(_FIELDS):
        raise InputError(
            "an order history needs columns headed date, product and quantity. "
            f"Name any that is headed otherwise, as in {settle('columns', 'quantity=Ordered')}."
        )
    sheet.remark(f"columns {listed([name_in(header.at(k)) for k in found.values()])}")
    columns = [_Column(sheet, k) for k in found.values()]
    orders = _orders(sheet, header, rows, list(found.values()))
    reported = 0
    while block := list(itertools.islice(orders, _BLOCK)):
        for column in columns:
            cells = [row.cells[column.index] for row in block]
            if column is columns[0]:
                cells = [without_time(cell) if isinstance(cell, str) else cell for cell in cells]
            column.extend(cells, block)
        if progress and sheet.line_count and block[-1].line >= reported + _ROWS_BETWEEN_REPORTS:
            reported = block[-1].line
            progress("Reading orders", min(reported / sheet.line_count, 1.0))
    if progress and reported:
        progress("Reading orders", 1.0)
    if not columns[0].code_of:
        raise InputError("the order history has a header but no orders.")
    return columns


def _orders(sheet: Sheet, header: Row, rows: Iterator[Row], columns: list[int]) -> Iterator[Row]:
    """The rows that are orders, each long enough for the columns."""
    dated, named, counted = columns
    width, needed, date_heading = len(header.cells), max(columns) + 1, header.cells[dated]
    for row in rows:
        cells = row.cells
        if len(cells) > width:
            check_width(sheet, header, row)
        elif len(cells) < needed:
            cells += [""] * (needed - len(cells))
        day = cells[dated]
        complete = day != "" and cells[named] != "" and cells[counted] != ""
        if complete and (not isinstance(day, str) or day[0].isdigit()):
            yield row
        elif is_totals_row(row) or is_total(day):
            sheet.remark("totals left out")
        elif len(row.filled()) == 1 and not str(cells[row.filled()[0]])[0].isdigit():
            sheet.remark("lines of text skipped")
        elif day != date_heading and not is_units_row(row):
            yield row


def _product_numbers(items: _Column, products: list[str]) -> list[int]:
    """For each distinct cell, the product's place in the problem, or -1 if its orders are skipped."""
    names = Names("product", len(products), products)
    index = {name: k for k, name in enumerate(products)}
    others = [cell for cell in items.code_of if names.find(cell) is None]
    if others and ("" in others or items.sheet.options.get("other_products") != "skip"):
        cell = "" if "" in others else others[0]
        try:
            with located(items.place(cell)):
                names.resolve(cell)
        except InputError as error:
            advice = f" To leave out products without a route, use {settle('other_products', 'skip')}."
            raise InputError(f"{error}{advice * (cell != '')}") from None
    if others:
        items.sheet.remark(f"orders for {listed([name_in(cell) for cell in others], 3)} skipped")
    return [index.get(names.find(cell) or "", -1) for cell in items.code_of]


def _periods(dates: _Column, unit: str) -> tuple[Ints, list[str]]:
    """Each row's period, and the names of all periods from the first order to the last."""
    days = read_dates(dates.sheet, dates.code_of, dates.place)
    first, last = min(days, key=days.__getitem__), max(days, key=days.__getitem__)
    if days[last].year - days[first].year > MAX_YEARS:
        raise InputError(
            f"the orders run from {days[first]} ({dates.place(first)}) to {days[last]} "
            f"({dates.place(last)}), which is more than {MAX_YEARS} years. Is one of these dates wrong?"
        )
    if unit == "week" and len(set(days.values())) > 2 and all(day.day == 1 for day in days.values()):
        raise InputError("the dates name only months, so the orders cannot be summed by week.")
    start, end = _period_number(days[first], unit), _period_number(days[last], unit)
    period = dates.each_row([_period_number(day, unit) - start for day in days.values()])
    return period, [_period_name(number, unit) for number in range(start, end + 1)]


def _period_number(day: date, unit: str) -> int:
    if unit == "week":
        return (day.toordinal() - 1) // 7  # Day 1 was a Monday.
    return (12 * day.year + day.month - 1) // (3 if unit == "quarter" else 1)


def _period_name(number: int, unit: str) -> str:
    if unit == "week":
        year, week, _ = date.fromordinal(7 * number + 1).isocalendar()
        return f"{year}-W{week:02}"
    return f"{number // 4}-Q{number % 4 + 1}" if unit == "quarter" else f"{number // 12}-{number % 12 + 1:02}"
