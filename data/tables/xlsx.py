"""Open a workbook within the size limits, and give its sheets as rows of cells."""

import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from ...problems.errors import InputError
from ...problems.limits import check_size
from ..options import Options
from .sheets import MAX_CELLS, Row, Sheet, is_comment
from .text import Cell, Names

MAX_UNPACKED_BYTES = 400_000_000
MAX_PARTS = 2_000
_MAX_ROWS = 1_048_576  # As in Excel.
_MAX_PACKING = 200  # Real sheets unpack to some 10 times their size, and never near this.
_MAX_SIDE_PART_BYTES = 20_000_000  # Styles and the like, which are parsed whole.

UNSAVED_FORMULA = "=?"  # Stands for a formula that no spreadsheet program has worked out yet.
_UNSAVED = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def workbook_sheets(content: bytes, options: Options) -> list[Sheet]:
    """The visible sheets, or the one that the option ``sheet`` names."""
    if not content.startswith(b"PK"):
        raise InputError(
            "this is an old xls workbook, or has a password. Save it as a plain xlsx or CSV file."
        )
    with _clear_errors():
        archive = zipfile.ZipFile(io.BytesIO(content))
        _check_archive(archive, len(content))
        import openpyxl

        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        pages = [page for page in book.worksheets if "sheet" in options or page.sheet_state == "visible"]
        sheets = [
            Sheet(page.title, partial(_rows, page, archive), options, line_count=page.max_row or 0)
            for page in pages
        ]
    return [_chosen(sheets, options["sheet"])] if "sheet" in options else sheets


def _chosen(sheets: list[Sheet], wanted: str) -> Sheet:
    titles = [str(sheet.title) for sheet in sheets]
    names = Names("sheet", MAX_PARTS, titles)
    if names.find(wanted) is None and wanted in map(str, range(1, len(sheets) + 1)):
        return sheets[int(wanted) - 1]
    return sheets[titles.index(names.resolve(wanted))]


@contextmanager
def _clear_errors() -> Iterator[None]:
    """A damaged workbook makes the libraries raise errors of many kinds."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", module="openpyxl"
            )  # On styles and extensions, which we do not use.
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"not a readable xlsx workbook ({str(error)[:100] or type(error).__name__})."
        ) from None


def _check_archive(archive: zipfile.ZipFile, packed: int) -> None:
    """The sizes in a zip file's index bind, because unpacking stops at them."""
    parts = archive.infolist()
    check_size(len(parts), MAX_PARTS, "parts in a workbook")
    limit = min(MAX_UNPACKED_BYTES, max(_MAX_PACKING * packed, _MAX_SIDE_PART_BYTES))
    check_size(sum(part.file_size for part in parts), limit, "bytes of unpacked workbook")
    if "[Content_Types].xml" not in archive.namelist():
        raise InputError("this is a zip or OpenDocument file. Save the table as xlsx or CSV.")
    for part in parts:
        if re.search(r"styles|workbook|theme|content_types|docprops|\.rels", part.filename.lower()):
            check_size(part.file_size, _MAX_SIDE_PART_BYTES, f"bytes in the workbook's {part.filename}")
        if part.filename.endswith((".xml", ".rels")):
            with archive.open(part) as file:
                if b"<!DOCTYPE" in file.read(4096):  # Its entities could unpack without limit.
                    raise InputError(
                        f"the workbook's {part.filename} declares a document type, which is not allowed."
                    )


def _unsaved_formulas(page: Any, archive: zipfile.ZipFile) -> dict[int, list[int]]:
    """The columns, by row, of formulas without a value. They would pass for empty cells."""
    from openpyxl.utils.cell import coordinate_to_tuple

    found: dict[int, list[int]] = {}
    with archive.open(page._worksheet_path) as file:
        tail = b""
        while block := file.read(1 << 20):
            for name in _UNSAVED.findall(tail + block) if b"<f" in tail + block else ():
                line, column = coordinate_to_tuple(name.decode())
                found.setdefault(line, []).append(column - 1)
            tail = block[-10_000:]
    return found


def _rows(page: Any, archive: zipfile.ZipFile) -> Iterator[Row]:
    gap, comment = False, ""
    for line, cells in enumerate(itertools.chain.from_iterable(_blocks(page, archive)), 1):
        if not cells:
            gap = True
        elif is_comment(cells):
            gap, comment = True, str(cells[0]).strip("#/ ")
        else:
            yield Row(line, cells, gap, comment)
            gap, comment = False, ""


def _blocks(page: Any, archive: zipfile.ZipFile) -> Iterator[list[list[Cell]]]:
    """The cells of all rows, a few rows at a time, so that warnings are muted only while we read."""
    with _clear_errors():
        unsaved = _unsaved_formulas(page, archive)
        page.reset_dimensions()  # Some programs state them wrongly.
        rows = enumerate(page.iter_rows(values_only=True), 1)
    total = 0
    while True:
        block = []
        with _clear_errors():
            for line, values in itertools.islice(rows, 200):
                total += len(values)
                if line > _MAX_ROWS or total > 2 * MAX_CELLS:
                    limits = f"{_MAX_ROWS:,} rows or {2 * MAX_CELLS:,} cells"
                    raise InputError(f"sheet {page.title!r} has more than {limits}.")
                block.append(_cells(values, unsaved.get(line, ())))
        if not block:
            return
        yield block


def _cells(values: Iterable[Any], unsaved: Iterable[int]) -> list[Cell]:
    cells = [_cell(value) for value in values]
    for column in unsaved:
        cells[column] = UNSAVED_FORMULA
    while cells and cells[-1] == "":
        cells.pop()
    return cells


def _cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return str(value).strip()
