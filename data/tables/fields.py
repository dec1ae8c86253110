"""The keys of a problem's parts as cells: how each value is read from one, and written to one."""

import difflib
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from ...problems.errors import InputError, located
from ..cells import Verbatim
from .headings import find_columns, heading
from .numbers import Numbers, is_number, place_in
from .sheets import Row
from .table import Table, is_units_row
from .text import DASHES, Cell, cell_for, folded, is_total, name_in, quoted, split_outside_quotes


class Field(NamedTuple):
    kind: str  # "name", "word" (a keyword), "number" or "flag".
    shape: str  # "one", "list", "either" (one value or a list), or "map" (name = value; ...).
    help: str


Fields = Mapping[str, Field]

_YES = {"true", "yes", "y", "x", "1", "ja", "wahr", "oui", "vrai", "sí", "si"}
_NO = {"false", "no", "n", "0", "nein", "falsch", "non", "faux"}


def pieces(cell: Cell, field: Field) -> list[Cell]:
    """The items of a list in a cell, which stand between semicolons or commas."""
    if field.shape == "one" or not isinstance(cell, str):
        return [cell]
    return [*split_outside_quotes(cell, r"[;,]" if field.kind == "name" else r";|,\s")]


def _entry(piece: Cell) -> list[str]:
    parts = split_outside_quotes(str(piece), "=")
    if len(parts) != 2:
        raise InputError(f"write entries as name = value, with semicolons between them; got {piece!r}.")
    return parts


class CellReader:
    """Reads the given cells of a table, whose numbers share one decimal mark."""

    def __init__(self, table: Table, cells: list[tuple[Row, int, Field]]) -> None:
        self._sheet = table.sheet
        numeric = [(row, column, field) for row, column, field in cells if field.kind == "number"]
        items = (
            piece.rpartition("=")[2].strip() if isinstance(piece, str) else piece
            for row, column, field in numeric
            for piece in pieces(row.at(column), field)
        )
        columns = dict.fromkeys(column for _, column, _ in numeric)
        self._search = place_in(table.sheet, table.rows, columns)
        self._here = ""
        self._numbers = Numbers(table.sheet, items, lambda cell: self._here or self._search(cell))

    def value(self, row: Row, column: int, field: Field) -> Any:
        """The value in a cell, or None if it is empty."""
        cell = row.at(column)
        if cell == "" or (cell in DASHES and field.kind != "name"):
            return None
        self._here = self._sheet.place(row.line, column)
        if field.shape == "map" or (
            field.kind == "number" and field.shape == "list" and "=" in str(cell)[1:]
        ):
            with located(self._here):
                entries = [_entry(piece) for piece in pieces(cell, field)]
            # A distribution's kind is the one word among its numbers.
            return {
                name_in(key): folded(item)
                if key == "kind" and not is_number(item)
                else self._one(item, field, column)
                for key, item in entries
            }
        items = [self._one(piece, field, column) for piece in pieces(cell, field)]
        is_list = (
            field.shape == "list" or len(items) != 1 or (field.shape == "either" and str(cell).endswith(";"))
        )
        return items if is_list else items[0]

    def _one(self, cell: Cell, field: Field, column: int) -> Any:
        if field.kind == "number":
            if isinstance(cell, str) and re.fullmatch(
                "[0-9]{16,30}", cell
            ):  # A seed may be too long for a float.
                return int(cell)
            return self._numbers.read([cell], signed=True, measure=(column, field))[cell]
        if field.kind == "flag":
            if folded(cell) not in _YES | _NO:
                raise InputError(f"{self._here}: write yes or no; got {cell!r}.")
            return folded(cell) in _YES
        return folded(cell) if field.kind == "word" else name_in(cell)


def read_records(table: Table, fields: Fields, required: tuple[str, ...]) -> list[dict[str, Any]]:
    """One dict for each row, with the keys whose cells are filled."""
    assert table.header is not None
    table.check_widths()
    columns = find_columns(table.sheet, table.header, fields)
    check_unused_columns(table, fields, columns)
    reader = CellReader(table, [(row, k, fields[key]) for row in table.rows for key, k in columns.items()])
    records = []
    for row in table.rows:
        record = {key: reader.value(row, column, fields[key]) for key, column in columns.items()}
        for key in required:
            if record.get(key) is None:
                raise InputError(f"{table.sheet.place(row.line, columns.get(key))}: the {key} is missing.")
        records.append({key: value for key, value in record.items() if value is not None})
    return records


def check_unused_columns(
    table: Table, fields: Fields, columns: Mapping[str, int], also_used: Iterable[int] = ()
) -> None:
    """Name the columns that are not read, and refuse one that looks like a misspelt key."""
    assert table.header is not None
    absent = [key.replace("_", " ") for key in fields if key not in columns]
    used = {*columns.values(), *also_used}
    unused = [
        k for k in table.header.filled() if k not in used and any(cell != "" for cell in table.column(k))
    ]
    for k in unused:
        title = table.header.cells[k]
        if near := difflib.get_close_matches(heading(title), absent, n=1, cutoff=0.82):
            place = table.sheet.place(table.header.line, k)
            raise InputError(f"{place}: unknown column {name_in(title)!r}; did you mean {near[0]!r}?")
    table.remark_unused(unused)


def name_cell(name: str) -> Verbatim:
    """A name as a whole cell. One that could pass for a total, a unit or an empty cell is quoted."""
    plain = not is_total(name) and (name.isalnum() or not is_units_row(Row(0, [name])))
    return Verbatim(cell_for(name) if plain else quoted(name))


def name_item(name: str) -> str:
    """A name as an item of a list, a map or a route."""
    return quoted(name) if re.search(r"""[;,=:>→⇒⟶|"]|^[-(\['{]|-$""", name) else name_cell(name)


def cell_of(value: Any, field: Field) -> Any:
    """The cell that ``CellReader`` reads back as this value."""
    if isinstance(value, Verbatim):
        return value
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Mapping):
        return Verbatim("; ".join(f"{name_item(key)} = {_item(item)}" for key, item in value.items()) or ";")
    if isinstance(value, list):
        alone = not value or (len(value) == 1 and field.shape == "either")
        return Verbatim("; ".join(map(_item, value)) + ";" * alone)
    if isinstance(value, str):
        return name_cell(value) if field.shape == "one" else Verbatim(name_item(value))
    return str(value) if isinstance(value, int) and value > 2**53 else value


def _item(value: Any) -> str:
    if isinstance(value, str):
        return name_item(value)
    text = repr(value).removesuffix(".0")
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text  # 1.234 could be thousands.
