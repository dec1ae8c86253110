"""The cells of a workbook's sheets.

openpyxl says what a cell means, but takes half a minute over a million rows. A long sheet repeats its dates,
names and quantities, so where its XML has the usual form, each distinct cell is handed to openpyxl just once.
"""

import datetime
import io
import itertools
import re
from collections.abc import Iterator
from typing import Any

from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS_MAX_SIZE
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils import column_index_from_string
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
from openpyxl.xml.constants import SHEET_MAIN_NS
from openpyxl.xml.functions import fromstring

from .text import UNSAVED_FORMULA, Cell, Percentage

Line = tuple[int, list[Cell]]

_BLOCK_BYTES = 1 << 15  # A larger block outlives more garbage collections, and is slower.
_LONGEST_ROW = 1 << 21  # Bytes.
_MOST_REMEMBERED = 200_000
_BUILT_IN_PERCENTAGES = (9, 10)
_OPENING = re.compile(
    rb'(?:<\?xml version="1.0"(?: encoding="(?i:utf-8)")?(?: standalone="\w+")? ?\?>)?\s*'
    rb'<worksheet[^>]*\sxmlns="%s"[^!]*?<sheetData>' % SHEET_MAIN_NS.encode()
)
_ADDRESS = re.compile(rb'<(?:c r="([A-Z]+)[0-9]+"|row r="([0-9]+)")')
# What may stand between two addresses.
_AFTER_ROW = re.compile(rb"[^<>]*>\s*(?:</row>\s*)?")
_AFTER_CELL = re.compile(rb"([^<>]*(?:/>|>[^<]*(?:<(?!/c>|c[\s>/]|!)[^<]*)*</c>))\s*(?:</row>\s*)?")
_NUMBER = re.compile(rb'(?: s="([0-9]+)")?(?: t="n")?><v>([0-9]{1,15})(\.[0-9]+)?</v></c>')


class Book:
    """A workbook's strings and formats. ``pages`` has each sheet's title, file and whether it is visible."""

    def __init__(self, content: bytes) -> None:
        # load_workbook would parse each sheet that does not state its size, just to find that out.
        reader: Any = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        apply_stylesheet(reader.archive, reader.wb)
        self.archive, self.strings, self.formats = reader.archive, reader.shared_strings, reader.wb
        self.pages: list[tuple[str, str, bool]] = [
            (sheet.name, link.target, sheet.state == "visible")
            for sheet, link in reader.parser.find_sheets()
            if link.target in reader.valid_files and "chartsheet" not in link.Type
        ]
        custom = enumerate(self.formats._number_formats, BUILTIN_FORMATS_MAX_SIZE)
        # A percent sign in quotes or after a backslash is only a label, and does not scale the number.
        marks = {*_BUILT_IN_PERCENTAGES, *(k for k, code in custom if "%" in re.sub(r'".*?"|\\.', "", code))}
        self.percentages = {k for k, style in enumerate(self.formats._cell_styles) if style.numFmtId in marks}


class _UnusualError(Exception):
    """The XML is not as spreadsheet programs write it."""


class Page:
    """One sheet. ``row_count`` is an estimate."""

    def __init__(self, book: Book, path: str) -> None:
        self.book, self.path = book, path
        with book.archive.open(path) as file:
            start = file.read(_BLOCK_BYTES)
        self.row_count = start.count(b"</row>") * book.archive.getinfo(path).file_size // max(len(start), 1)

    def lines(self) -> Iterator[Line]:
        """Each row's number and cells."""
        done = 0
        try:
            for block in self._usual_blocks():
                yield from block
                done += len(block)
        except _UnusualError:
            yield from itertools.islice(self._any_lines(), done, None)

    def _any_lines(self) -> Iterator[Line]:
        with self.book.archive.open(self.path) as file:
            for line, found in _Parser(file, self.book).parse():
                cells: list[Cell] = []
                for column, cell in found:
                    _put(cells, column, cell)
                yield line, cells

    def _usual_blocks(self) -> Iterator[list[Line]]:
        parser, columns, row_forms = _Parser(None, self.book), dict[bytes, int](), set[bytes]()
        known: dict[bytes, Cell] = {}
        for xml_of_rows in self._whole_rows():
            pieces = iter(_ADDRESS.split(xml_of_rows))
            if next(pieces).strip():
                raise _UnusualError
            block, cells = list[Line](), list[Cell]()
            for letters, number, xml in zip(pieces, pieces, pieces, strict=True):
                if number:
                    if xml not in row_forms and not _AFTER_ROW.fullmatch(xml):
                        raise _UnusualError
                    row_forms.add(xml)
                    block.append((int(number), cells := []))
                    continue
                if (cell := known.get(xml)) is None:
                    cell = known[xml] = parser.cell_in(xml, known)
                if (column := columns.get(letters)) is None:
                    column = columns[letters] = column_index_from_string(letters.decode()) - 1
                if column == len(cells) and cell != "":
                    cells.append(cell)
                else:
                    _put(cells, column, cell)
            yield block
            if len(known) > _MOST_REMEMBERED:
                known.clear()

    def _whole_rows(self) -> Iterator[bytes]:
        """The XML of all rows, in pieces."""
        with self.book.archive.open(self.path) as file:
            rest = file.read(_BLOCK_BYTES)
            if not (opening := _OPENING.match(rest)):
                raise _UnusualError
            rest = rest[opening.end() :]
            while len(rest) < _LONGEST_ROW and (block := file.read(_BLOCK_BYTES)):
                rows, end, rest = (rest + block).rpartition(b"</row>")
                yield rows + end
        rows, end, rest = rest.partition(b"</sheetData>")
        if not rest.rstrip().endswith(b"</worksheet>"):
            raise _UnusualError
        yield rows


def _put(cells: list[Cell], column: int, cell: Cell) -> None:
    if cell != "":
        cells += [""] * (column + 1 - len(cells))
        cells[column] = cell


class _Parser(WorkSheetParser):
    def __init__(self, file: Any, book: Book) -> None:
        formats, self.percentages = book.formats, book.percentages
        super().__init__(
            file, book.strings, True, formats.epoch, formats._date_formats, formats._timedelta_formats
        )

    def cell_in(self, xml: bytes, known: dict[bytes, Cell]) -> Cell:
        """The cell whose XML goes on like this after its address."""
        if not (alone := _AFTER_CELL.fullmatch(xml)):
            raise _UnusualError
        xml = alone[1]
        if number := _NUMBER.fullmatch(xml):  # Order numbers and times of day seldom repeat.
            style, whole, fraction = int(number[1] or 0), number[2], number[3] or b""
            if style not in self.date_formats and style not in self.percentages:
                return float(whole + fraction)
            if style in self.date_formats and style not in self.timedelta_formats and int(whole):
                xml = b' s="%d"><v>%s</v></c>' % (style, whole)
        if xml not in known:
            known[xml] = self.parse_cell(fromstring(b'<c xmlns="%s"%s' % (SHEET_MAIN_NS.encode(), xml)))[1]
        return known[xml]

    def parse_cell(self, element: Any) -> tuple[int, Cell]:
        found = super().parse_cell(element)
        column, value = found["column"] - 1, found["value"]
        if value is None:
            # A formula without a value would pass for an empty cell.
            unsaved = element.find(FORMULA_TAG) is not None and element.get("t") != "str"
            return column, UNSAVED_FORMULA if unsaved else ""
        if isinstance(value, datetime.date):
            return column, value.isoformat()[:10]
        if isinstance(value, int | float) and not isinstance(value, bool):
            return column, Percentage(value) if found["style_id"] in self.percentages else float(value)
        return column, str(value).strip()
