"""Find the tables of a sheet among its titles, notes and empty rows."""

import itertools
import re
from collections.abc import Mapping, Sequence

from ...problems.errors import InputError
from ...problems.limits import MAX_PERIODS, check_size
from ..options import settle
from .chart_finding import chart_at, is_square, matrices_at, starts_chart
from .headings import candidates, heading, stop_columns
from .numbers import is_number
from .parts import DEPARTMENTS
from .route_matrices import SAMPLE_ROWS, machine_columns
from .sheets import Row, Sheet
from .table import Table, is_totals_row, is_units_row
from .text import name_in

Kinds = Mapping[str, Sequence[Sequence[str]]]  # For each kind of list, the sets of fields that mark it.

LISTS: Kinds = {
    "edges": [("from", "to")],
    "routes": [("product", "route"), ("product", "department"), ("product", "step"), ("product", "stops")],
    "history": [("date", "product")],
    "plan": [("department", "site")],
    "departments": [("department",)],
}
_DEPARTMENT_KEYS = [key for key in DEPARTMENTS if key != "department"]
# The search for a table ends after this much else.
_MAX_STRAY_ROWS = 300
_MAX_STRAY_CELLS = 10_000


def list_kind(sheet: Sheet, row: Row, kinds: Kinds) -> str | None:
    """The kind of list that this row is the header of."""
    if len(row.cells) > 500:
        return None
    for kind, marks in kinds.items():
        for fields in marks:
            found = [stop_columns(row)[1:] if f == "stops" else candidates(sheet, row, f) for f in fields]
            distinct = {column for columns in found for column in columns}
            if (
                all(found)
                and len(distinct) >= len(fields)
                and not (kind == "edges" and _has_stops(sheet, row, distinct))
            ):
                return kind
    return None


def _has_stops(sheet: Sheet, row: Row, ends: set[int]) -> bool:
    """Machine 1 and Machine 2 may be the ends of an edge, or the first stops of a route."""
    stops = stop_columns(row)
    return ends <= {*stops} and (len(stops) > 2 or bool(candidates(sheet, row, "product")))


def find_tables(sheet: Sheet, expected: Kinds | None = None) -> list[Table]:
    """The tables from top to bottom. ``expected`` are kinds of list to look for before the usual ones."""
    kinds = {
        **(expected or {}),
        **{kind: marks for kind, marks in LISTS.items() if kind not in (expected or ())},
    }
    rows = sheet.rows()
    tables: list[Table] = []
    stray: list[Row] = []
    start = stray_cells = 0
    while start < len(rows) and len(stray) < _MAX_STRAY_ROWS and stray_cells < _MAX_STRAY_CELLS:
        found, end = _tables_at(sheet, rows, start, kinds)
        for table in found:
            first = table.header or table.rows[0]
            above = stray[-1] if stray and table is found[0] and stray[-1] is rows[start - 1] else None
            table.title = first.comment or (name_in(above.cells[above.filled()[0]]) if above else "")
        if not found or found[0].header is None:
            used = {row.line for table in found for row in table.rows}
            stray += [row for row in rows[start:end] if row.line not in used]
        stray_cells += 0 if found else len(rows[start].filled())
        tables += found
        check_size(len(tables), MAX_PERIODS, "tables in one sheet")
        start = end
    if skipped := [row.line for row in stray + rows[start:]]:
        _remark_skipped(sheet, skipped)
    return tables


def only_list(sheet: Sheet, kinds: Kinds) -> list[Table]:
    """The list, if there is one, of a sheet that holds nothing else below its titles."""
    rows = sheet.rows()
    for start in range(min(len(rows), _MAX_STRAY_ROWS)):
        if kind := _list_at(sheet, rows, start, kinds, alone=True):
            return [Table(sheet, kind, rows[start], _items(sheet, rows[start], rows[start + 1 :], kind))]
    return []


def without_scraps(tables: list[Table]) -> list[Table]:
    """Leave out blocks of numbers that are much smaller than the largest table, such as a list of sizes."""
    sizes = [sum(len(row.filled()) for row in table.rows) for table in tables]
    kept = []
    for table, size in zip(tables, sizes, strict=True):
        if (
            table.kind == "matrix"
            and 2 * size < max(sizes)
            and not (len(table.rows) > 2 and is_square(table.rows))
        ):
            _remark_skipped(table.sheet, [row.line for row in table.rows])
        else:
            kept.append(table)
    return kept


def _tables_at(sheet: Sheet, rows: list[Row], start: int, kinds: Kinds) -> tuple[list[Table], int]:
    """The tables that begin at a row, and the row after them."""
    chart = chart_at(sheet, rows, start, evident=True)
    kind = None if chart else _list_at(sheet, rows, start, kinds)
    # The word Department without any of its keys may as well be the corner of a chart, or part of a title.
    if kind == "departments" and next(iter(kinds)) != kind and len(rows[start].filled()) > 1:
        kind = kind if any(candidates(sheet, rows[start], key) for key in _DEPARTMENT_KEYS) else None
    if not chart and kind is None:
        chart = chart_at(sheet, rows, start, evident=False)
    if chart:
        return [chart[0]], chart[1]
    if kind:
        end = _list_end(sheet, rows, start, kinds, kind)
        return [Table(sheet, kind, rows[start], _items(sheet, rows[start], rows[start + 1 : end], kind))], end
    return matrices_at(sheet, rows, start)


def _list_at(sheet: Sheet, rows: list[Row], start: int, kinds: Kinds, *, alone: bool = False) -> str | None:
    kind = list_kind(sheet, rows[start], kinds)
    if kind is None and "routes" in kinds:
        sample = rows[start + 1 : start + 1 + SAMPLE_ROWS]
        kind = "routes" if machine_columns(sheet, rows[start], sample) else None
    if kind is None or start + 1 == len(rows):
        return kind
    width, below = len(rows[start].filled()), rows[start + 1]
    if width == 1:  # A title can read like the header of a list of names.
        return (
            kind
            if len(below.filled()) == 1 and heading(below.cells[0]) not in ("name", "department")
            else None
        )
    is_upper_header = len(below.filled()) > width and (
        list_kind(sheet, below, kinds) or (not alone and starts_chart(sheet, rows, start + 1))
    )
    return None if is_upper_header else kind


def _list_end(sheet: Sheet, rows: list[Row], start: int, kinds: Kinds, kind: str) -> int:
    """The row after a list: the next table's first, less any titles and footnotes above that."""
    header, first = rows[start], start + 1

    def is_text_line(k: int) -> bool:
        return k > first and len(header.filled()) > 1 and rows[k].filled() == header.filled()[:1]

    end = len(rows)
    for k in range(first + 1, len(rows)):
        titled = is_text_line(k - 1)
        if _starts_another(sheet, rows, k, start, kinds, apart=rows[k].gap or titled):
            end = k - 1 if titled and not rows[k].gap else k
            break
    # Straight below the list, a few words may be an item that lacks its values, but not a sentence.
    for k in itertools.takewhile(is_text_line, range(end - 1, first, -1)):
        is_sentence = re.search(r":|\S \S+ \S", str(rows[k].at(header.filled()[0])))
        if rows[k].gap or (is_sentence and kind != "departments"):
            end = k
    return end


def _starts_another(sheet: Sheet, rows: list[Row], k: int, start: int, kinds: Kinds, *, apart: bool) -> bool:
    """Whether row k, below the header of a list at ``start``, begins the next table."""
    row, header = rows[k], rows[start]
    numeric = [is_number(cell) for cell in row.cells if cell != ""]
    if len(numeric) < 2:
        return False
    # The same header straight below is only a new page.
    if not any(numeric) and (apart or row.cells != header.cells) and _is_header(sheet, row, kinds):
        return True
    if apart and all(numeric) and not is_number(rows[start + 1].at(header.filled()[0])):
        return not is_number(rows[k - 1].at(header.filled()[0]))
    stands_out = apart or row.at(header.filled()[0]) == "" or len(numeric) > len(header.filled())
    return stands_out and starts_chart(sheet, rows, k)


def _is_header(sheet: Sheet, row: Row, kinds: Kinds) -> bool:
    """A single heading proves nothing here, as a department may be called Machine."""
    marks = {kind: [fields for fields in marks if len(fields) > 1] for kind, marks in kinds.items()}
    marks["departments"] = [("department", key) for key in _DEPARTMENT_KEYS if key not in ("cell", "door")]
    return list_kind(sheet, row, marks) is not None


def _items(sheet: Sheet, header: Row, rows: list[Row], kind: str) -> list[Row]:
    """A list's rows, without units, totals, and the header repeated on each page."""
    if rows and is_units_row(rows[0]) and not str(rows[0].at(header.filled()[0])).isalnum():
        rows = rows[1:]
    items = [row for row in rows if row.cells != header.cells]
    if kind != "plan" and len(kept := [row for row in items if not is_totals_row(row)]) < len(items):
        sheet.remark("totals left out")
        return kept
    return items


def _remark_skipped(sheet: Sheet, lines: list[int]) -> None:
    word = "line" if sheet.title is None else "row"
    spans: list[list[int]] = []
    for line in lines:
        if spans and line == spans[-1][1] + 1:
            spans[-1][1] = line
        else:
            spans.append([line, line])
    shown = [f"{first}–{last}" if last > first else str(first) for first, last in spans[:6]]
    sheet.remark(f"{word}{'s' * (len(lines) > 1)} {', '.join(shown)}{' and more' * (len(spans) > 6)} skipped")


def choose_table(tables: list[Table], what: str, title_pattern: str) -> Table:
    """The one table to read: the only one, or the one that its title or the option ``table`` picks."""
    wanted: str = tables[0].sheet.options.get("table", "")
    if wanted in map(str, range(1, len(tables) + 1)):
        return _instead_of(tables[int(wanted) - 1], tables)
    if not wanted and len(tables) == 1:
        return tables[0]
    pattern = re.escape(heading(wanted) or wanted) if wanted else title_pattern
    for whole in (re.fullmatch, re.search):
        if len(fitting := [table for table in tables if whole(pattern, title_of(table))]) == 1:
            return _instead_of(fitting[0], tables)
    choices = "; ".join(f"{k}: {describe(table)}" for k, table in enumerate(tables[:10], 1))
    raise InputError(f"which table holds the {what} ({choices})? Choose one, as in {settle('table', 1)}.")


def _instead_of(chosen: Table, tables: list[Table]) -> Table:
    if len(tables) > 1:
        chosen.sheet.remark(f"{describe(chosen)}, of {len(tables)} tables")
    return chosen


def title_of(table: Table) -> str:
    """All that may say what a table holds: its title, its sheet's, and a chart's corner."""
    corner = table.header.at(table.label_column) if table.header and table.label_column is not None else ""
    return " ".join(filter(None, map(heading, (table.title, table.sheet.title or "", corner))))


def describe(table: Table) -> str:
    return (
        f"the table {table.title[:40]!r} at {table.place}" if table.title else f"the table at {table.place}"
    )
