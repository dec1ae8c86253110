"""Write rows as CSV or xlsx. Text stays text: no name becomes a formula, and each is read back unchanged."""

import csv
import io
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ..problems.errors import InputError
from .tables.text import cell_for

Rows = Iterable[Sequence[Any]]

_MAX_CELL_LENGTH = 32_767


class Verbatim(str):
    """Text whose names are quoted already."""


def csv_bytes(rows: Rows) -> bytes:
    """UTF-8 with the byte-order mark by which Excel knows it."""
    out = io.StringIO()
    csv.writer(out).writerows([_csv_cell(value) for value in row] for row in rows)
    return out.getvalue().encode("utf-8-sig")


def _csv_cell(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = cell_for(value)
    # Spreadsheets run a cell that starts with one of these signs, but not after an apostrophe.
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """A workbook with a sheet for each title. The first row of each is its header."""
    book = new_workbook()
    for title, rows in sheets.items():
        add_sheet(book, title, rows)
    return workbook_bytes(book)


def new_workbook() -> Any:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    return book


def workbook_bytes(book: Any) -> bytes:
    out = io.BytesIO()
    try:
        book.save(out)
    except OSError as error:  # Sheets pass through temporary files.
        raise InputError(f"cannot build the workbook in the temporary folder: {error.strerror}.") from None
    return out.getvalue()


def add_sheet(book: Any, title: str, rows: Rows) -> Any:
    """Add a sheet whose header stands out and stays in view, with columns as wide as their content."""
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(re.sub(r"[\\/*?:\[\]]", " ", title)[:31])
    widths: dict[int, int] = {}
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            if value is not None and value != "":
                _put(sheet.cell(line, column), value)
                widths[column] = max(widths.get(column, 8), len(value) if isinstance(value, str) else 0)
    for cell in sheet[1]:
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F4E79")
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(width, 100) + 3
    sheet.freeze_panes = "A2"
    return sheet


def _put(cell: Any, value: Any) -> None:
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, bool):
        cell.value = value
    elif isinstance(value, numbers.Real) and math.isfinite(value):
        # openpyxl would keep 16 digits, and a float may need 17.
        cell.value, cell.data_type = repr(value).removesuffix(".0"), "n"
    else:
        text = str(value) if isinstance(value, Verbatim) else cell_for(str(value))
        if len(text) > _MAX_CELL_LENGTH:
            raise InputError(
                f"{text[:40]!r}... is longer than the {_MAX_CELL_LENGTH:,} characters of a cell."
            )
        cell.value, cell.data_type = text, "s"
        if text.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True  # So that it stays text when the cell is edited.
