"""Open a workbook within the size limits, and give its sheets as rows of cells."""

import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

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


def workbook_sheets(content: bytes, options: Options) -> list[Sheet]:
    """The visible sheets, or the one that the option ``sheet`` names."""
    if not content.startswith(b"PK"):
        raise InputError(
            "this is an old xls workbook, or has a password. Save it as a plain xlsx or CSV file."
        )
    with _clear_errors():
        archive = zipfile.ZipFile(io.BytesIO(content))
        _check_archive(archive, len(content))
        from .xlsx_cells import Book, Page

        book = Book(content)
        pages = {title: Page(book, path) for title, path, shown in book.pages if shown or "sheet" in options}
    sheets = [
        Sheet(title, partial(_rows, title, page.lines), options, line_count=page.row_count)
        for title, page in pages.items()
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


def _rows(title: str, lines: Callable[[], Iterator[tuple[int, list[Cell]]]]) -> Iterator[Row]:
    comment, last, total = "", 0, 0
    new_row = tuple.__new__  # Quicker than Row(...), which counts in a million rows.
    for line, cells in itertools.chain.from_iterable(_blocks(lines())):
        total += len(cells)
        if line > _MAX_ROWS or total > 2 * MAX_CELLS:
            raise InputError(f"sheet {title!r} has more than {_MAX_ROWS:,} rows or {2 * MAX_CELLS:,} cells.")
        if cells and is_comment(cells):
            comment = str(cells[0]).strip("#/ ")
        elif cells:
            yield new_row(Row, (line, cells, line > last + 1, comment))
            comment, last = "", line


def _blocks(lines: Iterator[tuple[int, list[Cell]]]) -> Iterator[list[tuple[int, list[Cell]]]]:
    """A few rows at a time, so that warnings are muted only while we read."""
    while True:
        with _clear_errors():
            block = list(itertools.islice(lines, 200))
        if not block:
            return
        yield block
