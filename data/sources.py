"""A file, a sheet or a table that stands for one part of a problem."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path

from ..problems.errors import InputError, listed, located
from .decoding import decode, is_workbook
from .files import read_whole
from .options import Options
from .tables.delimited import text_sheet
from .tables.finding import Kinds, choose_table, find_tables, only_list, without_scraps
from .tables.sheets import Sheet
from .tables.table import Table
from .tables.xlsx import workbook_sheets

FLOW_TITLE = (
    r"^(?!.*(?:cost|distance|\bsd\b|deviation)).*(?:flow|volume|trip|load|from to|rout|relation|menge).*"
)
DISTANCE_TITLE = r".*(?:distanc|entfernung).*"


@dataclass
class Source:
    """``file`` is None for a part of the file that is being read, which the caller names."""

    sheets: list[Sheet]
    file: str | None = None
    chosen: Table | None = None
    one_list: bool = False  # Whether everything below the header is one list, as on a workbook's sheet.
    accounts: list[tuple[Sheet, str]] = field(default_factory=list)  # What was read from which sheet.

    @contextmanager
    def reading(self) -> Iterator[None]:
        with located(self.file) if self.file else nullcontext():
            yield

    def matrices(self) -> list[Table]:
        if self.chosen:
            return [self.chosen]
        tables = [table for sheet in self.sheets for table in find_tables(sheet)]
        if not (found := without_scraps([t for t in tables if t.kind in ("chart", "matrix", "edges")])):
            raise InputError(f"{self._sheet_words()}there is no chart, and no list with columns from and to.")
        return found

    def matrix(self, what: str, title_pattern: str) -> Table:
        return self.chosen or choose_table(self.matrices(), what, title_pattern)

    def items(self, kinds: Kinds) -> Table:
        """The list of the one kind in ``kinds``."""
        if self.chosen:
            return self.chosen
        ((kind, marks),) = kinds.items()
        if self.one_list:
            tables = only_list(self.sheets[0], kinds)
        else:
            tables = [
                table for sheet in self.sheets for table in find_tables(sheet, kinds) if table.kind == kind
            ]
        if not tables:
            raise InputError(
                f"{self._sheet_words()}there is no table of {kind}; head its columns {listed(marks[0])}."
            )
        return choose_table(tables, kind, f".*{kind[:4]}.*")

    def _sheet_words(self) -> str:
        return f"on sheet {self.sheets[0].title!r} " if len(self.sheets) == 1 and self.sheets[0].title else ""


def sheets_in(content: bytes, options: Options, *, spaces_separate: bool = True) -> list[Sheet]:
    if is_workbook(content):
        return workbook_sheets(content, options)
    return [text_sheet(*decode(content, options.get("encoding")), options, spaces_separate=spaces_separate)]


def open_source(folder: Path, name: str, options: Options, *, spaces_separate: bool = True) -> Source:
    path = folder / name
    if "\\" in name and "\0" not in name and not path.exists():  # A path that was typed on Windows.
        path = folder / name.replace("\\", "/")
    with located(name):
        return Source(sheets_in(read_whole(path), options, spaces_separate=spaces_separate), name)


def note(file: str, sheet: Sheet, what: str) -> str:
    """The one line that says how a table was read."""
    where = file if sheet.title is None else f"sheet {sheet.title!r} of {file}"
    return f"Read {where} as {what}" + (f" ({'; '.join(sheet.remarks)})." if sheet.remarks else ".")
