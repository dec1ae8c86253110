"""Lay a chart's cells out as a square, with one row and one column for each name."""

import itertools
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ...problems.errors import InputError
from .chart_names import check_overlap, check_spelling, distinct_names, matched_by_name, stand_for
from .headings import heading
from .numbers import Place, is_number, place_in
from .sheets import Row, Sheet
from .table import Table, counts_up, is_sum_of, is_totals_row, is_value
from .text import DASHES, Cell, Names, folded, is_total, name_in

# A row or a column with such a heading, and no fellow of the same name, is no department.
_SIDE_HEADING = re.compile(
    r"|no|nr|id|code|name|capacity|remarks?|notes?|comments?|description"
    r"|(?:floor )?(?:area|space|length|width|size)(?: (?:m2?|sqm|sq m|sq ft|sqft|ft2?|required))?"
    r"|(?:totals?|sum|average|mean|max|min|share|percent|rank|(?:unit )?costs?)(?: .*)?"
)
_NO_FLOW = ("", 0, "0", "x", "X", *DASHES)
_PIVOT_CORNERS = {"row labels", "zeilenbeschriftungen", "etiquettes de lignes", "etiquetas de fila"}


@dataclass
class Square:
    """``names`` is None where the table has none, and so follows the problem's order."""

    sheet: Sheet
    names: list[str] | None
    cells: list[list[Cell]]
    place: Place


def square_of(table: Table, names: Names) -> Square:
    rows = [row for row in table.rows if not _is_totals(row, table.label_column, names)]
    if len(rows) < len(table.rows):
        table.sheet.remark("totals left out")
    if not rows:
        raise InputError(f"{table.place}: the table has nothing but totals.")
    if table.header is None:
        return _headerless(table.sheet, rows, names)
    return _headed(table.sheet, table.header, rows, table.label_column, names)


def _is_totals(row: Row, label: int | None, names: Names) -> bool:
    if label is not None and is_total(row.at(label)):  # Whatever remarks stand beside its sums.
        return not (names.closed and names.find(row.at(label)))
    return is_totals_row(row) and not (names.closed and names.find(row.cells[row.filled()[0]]))


def _headed(sheet: Sheet, header: Row, rows: list[Row], label: int | None, names: Names) -> Square:
    columns = _value_columns(sheet, header, rows, label, names)
    above = [header.cells[k] for k in columns]
    if label is not None:
        rows = _without_summaries(sheet, rows, label, columns, {*map(folded, above)}, names)
    elif len(rows) > max(2, len(columns)):
        rows = _without_sums(sheet, rows, columns)
    rows = _aligned(sheet, rows, columns, header)
    if label is None and len(rows) < len(columns):
        rows = _with_empty_rows(sheet, header, rows, columns)
    place = place_in(sheet, rows, columns)
    cells = [[row.at(k) for k in columns] for row in rows]
    column_places = [sheet.place(header.line, k) for k in columns]
    if label is None:
        _check_square(sheet, rows, len(columns))
        return Square(sheet, distinct_names(above, column_places, names), cells, place)
    beside = [row.at(label) for row in rows]
    if counts_up(above) and [*map(name_in, beside)] == [*map(name_in, above)]:
        # Rows that are numbered may have their names in the next column.
        texts = [k for k in (label + 1, label - 1) if k >= 0 and k not in columns]
        label = next(
            (k for k in texts if all(row.at(k) != "" and not is_value(row.at(k)) for row in rows)), label
        )
        beside = [row.at(label) for row in rows]
        sheet.remarks[:] = [remark for remark in sheet.remarks if remark != _unused(header.at(label))]
    row_places = [sheet.place(row.line, label) for row in rows]
    if len(above) == len(beside) and {*map(folded, above)} != {*map(folded, beside)}:
        for short, words, places in ((above, beside, row_places), (beside, above, column_places)):
            if stand_for(short, words):
                sheet.remark("columns taken in the order of the rows")
                return Square(sheet, distinct_names(words, places, names), cells, place)
    if names.closed and counts_up(above) and counts_up(beside) and not all(map(names.find, above + beside)):
        _check_square(sheet, rows, len(columns))
        return Square(sheet, None, cells, place)
    # A pivot table takes its names from the data, so they hold no slips.
    if heading(header.at(label)) not in _PIVOT_CORNERS:
        check_spelling(above, beside, column_places, row_places, names)
    check_overlap(sheet, header.line, above, beside, names)
    twins = {*map(name_in, above)} & {*map(name_in, beside)}
    row_names = distinct_names(beside, row_places, names, twins)
    column_names = distinct_names(above, column_places, names)
    return Square(sheet, *matched_by_name(sheet, row_names, column_names, cells), place)


def _value_columns(sheet: Sheet, header: Row, rows: list[Row], label: int | None, names: Names) -> list[int]:
    """The columns of departments, without those of totals, numbering and remarks."""
    labels = {folded(row.at(label)) for row in rows} if label is not None else set()
    columns = []
    for k in range(max(len(row.cells) for row in (header, *rows))):
        title = header.at(k)
        if k == label:
            continue
        if title != "" and (folded(title) in labels or (names.closed and names.find(title))):
            columns.append(k)
        elif is_total(title):
            sheet.remark("totals left out")
        elif title == "":
            _check_unheaded(sheet, rows, k, columns)
        elif _SIDE_HEADING.fullmatch(heading(title)) or _is_text([row.at(k) for row in rows]):
            sheet.remark(_unused(title))
        elif len(columns) > 2 and _sums_columns(rows, k, columns):
            sheet.remark("totals left out")
        else:
            columns.append(k)
    if not columns:
        raise InputError(f"{sheet.place(header.line)}: the chart has no columns of departments.")
    return columns


def _unused(title: Cell) -> str:
    return f"column {name_in(title)!r} not used"


def _sums_columns(rows: list[Row], column: int, before: Sequence[int]) -> bool:
    sample = rows[:50]
    return is_sum_of([row.at(column) for row in sample], [[row.at(k) for row in sample] for k in before])


def _is_text(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return bool(filled) and not any(map(is_value, filled))


def _check_unheaded(sheet: Sheet, rows: list[Row], column: int, before: list[int]) -> None:
    """Numbers in a column without a name are a fault, unless they number the rows or sum them."""
    cells = [row.at(column) for row in rows]
    numbered = [row for row in rows if is_number(row.at(column))]
    if not numbered or (len(rows) > 1 and counts_up(cells)):
        return
    if len(numbered) > 1 and _sums_columns(rows, column, before):
        sheet.remark("totals left out")
        return
    raise InputError(
        f"{sheet.place(numbered[0].line, column)}: {name_in(numbered[0].at(column))} stands in a column "
        "without a name. Does the row have a value too many?"
    )


def _without_summaries(
    sheet: Sheet, rows: list[Row], label: int, columns: list[int], above: set[str], names: Names
) -> list[Row]:
    """Drop the last rows if they are no departments, but sum the chart up in some way."""
    while len(rows) > 2 and folded(title := rows[-1].at(label)) not in above and not names.find(title):
        if title != "" and _SIDE_HEADING.fullmatch(heading(title)):
            sheet.remark(f"row {name_in(title)!r} not used")
            rows = rows[:-1]
        elif (title == "" or len(rows) > 3) and len(shorter := _without_sums(sheet, rows, columns)) < len(
            rows
        ):
            rows = shorter
        else:
            break
    return rows


def _without_sums(sheet: Sheet, rows: list[Row], columns: Sequence[int]) -> list[Row]:
    *others, last = ([row.at(k) for k in columns] for row in rows)
    if not is_sum_of(last, others):
        return rows
    sheet.remark("totals left out")
    return rows[:-1]


def _aligned(sheet: Sheet, rows: list[Row], columns: Sequence[int], header: Row | None = None) -> list[Row]:
    """Refuse short rows of a text file, where a lost value shifts the rest, unless they form a triangle."""
    if sheet.title is not None:
        return rows
    lacking = [max(columns[-1] + 1 - len(row.cells), 0) for row in rows]
    steps = {b - a for a, b in itertools.pairwise(lacking)}
    if len(rows) > 1 and steps == {-1} and lacking[-1] <= 1:
        return rows
    if len(rows) > 1 and steps == {1} and lacking[0] <= 1:
        first = columns[0]
        return [
            row._replace(cells=[*row.cells[:first], *[""] * count, *row.cells[first:]])
            for row, count in zip(rows, lacking, strict=True)
        ]
    for row, count in zip(rows, lacking, strict=True):
        name_only = header is not None and count == len(columns)
        if count and not name_only and not (count == 1 and row is rows[-1] and rows[0].at(columns[0]) == ""):
            raise InputError(
                f"{sheet.place(row.line)} has {max(len(columns) - count, 0)} values, but the chart has "
                f"{len(columns)} columns. Fill in the rest, with 0 where there is none."
            )
    return rows


def _with_empty_rows(sheet: Sheet, header: Row, rows: list[Row], columns: Sequence[int]) -> list[Row]:
    """Without names beside them, rows without flows are empty lines. The diagonal shows if they fit."""
    by_line = {row.line: row for row in rows}
    lines = range(header.line + 1, header.line + 1 + len(columns))
    full = [by_line.get(line, Row(line, [])) for line in lines]
    diagonal = all(row.at(k) in _NO_FLOW for row, k in zip(full, columns, strict=True))
    upper = all(row.at(k) == "" for i, row in enumerate(full) for k in columns[:i])
    # Only a triangle tells an empty last row from a lost one.
    if diagonal and (rows[-1].line == lines[-1] or (upper and rows[-1].line == lines[-2])):
        sheet.remark("empty rows have no flows")
        return full
    return rows


def _check_square(sheet: Sheet, rows: list[Row], width: int) -> None:
    if len(rows) != width:
        raise InputError(
            f"{sheet.place(rows[0].line)}: the table has {len(rows)} rows and {width} columns of values, "
            "but a chart is square. If it is a list, head its columns, for instance from, to and quantity."
        )


def _headerless(sheet: Sheet, rows: list[Row], names: Names) -> Square:
    first = min(row.filled()[0] for row in rows)
    end = max(row.filled()[-1] for row in rows) + 1
    if len(rows) == end - first + 1 and counts_up(rows[0].cells[first:end]):
        rows = rows[1:]
    beside = [row.at(first) for row in rows]
    has_names = 2 * sum(cell != "" and not is_value(cell) for cell in beside) > len(rows)
    if has_names or (end - first == len(rows) + 1 and counts_up(beside)):
        first += 1
    columns = list(range(first, end))
    if not columns:
        raise InputError(f"{sheet.place(rows[0].line)}: the table has names but no values.")
    _check_one_long_row(sheet, rows)
    # In a square, sums in the last row are totals only if the last column has them too.
    if len(rows) > max(3, len(columns) - 1) and (
        len(rows) > len(columns) or _sums_columns(rows, end - 1, columns[:-1])
    ):
        rows = _without_sums(sheet, rows, columns[:-1])
    if len(columns) == len(rows) + 1 and _sums_columns(rows, end - 1, columns[:-1]):
        sheet.remark("totals left out")
        columns.pop()
    rows = _aligned(sheet, rows, columns)
    if has_names and len(columns) == len(rows) - 1 and rows[-1].at(end) == "" and rows[0].at(first) == "":
        columns.append(end)  # The empty diagonal's last cell.
    _check_square(sheet, rows, len(columns))
    cells = [[row.at(k) for k in columns] for row in rows]
    place = place_in(sheet, rows, columns)
    if has_names:
        places = [sheet.place(row.line, first - 1) for row in rows]
        return Square(sheet, distinct_names(beside[: len(rows)], places, names), cells, place)
    return Square(sheet, None, _with_diagonal(sheet, rows, cells), place)


def _check_one_long_row(sheet: Sheet, rows: list[Row]) -> None:
    usual = sorted(len(row.cells) for row in rows)[len(rows) // 2]
    long = [row for row in rows if any(cell != "" for cell in row.cells[usual:])]
    if sheet.title is None and len(long) == 1 and sum(len(row.cells) == usual for row in rows) > 1:
        raise InputError(
            f"{sheet.place(long[0].line)} has {len(long[0].cells)} cells, but other rows have {usual}."
        )


def _with_diagonal(sheet: Sheet, rows: list[Row], cells: list[list[Cell]]) -> list[list[Cell]]:
    """Without names, an empty row or column cannot be seen. A triangle shows that it lacks them."""
    size = len(cells)
    if not any("" in line[:k] or "" in line[k + 1 :] for k, line in enumerate(cells)):
        return cells
    on_diagonal = [line[k] for k, line in enumerate(cells) if line[k] not in _NO_FLOW]
    if on_diagonal and all(cell == "" for k, line in enumerate(cells) for cell in line[:k]):
        return [*(["", *line] for line in cells), [""] * (size + 1)]
    if on_diagonal and all(cell == "" for k, line in enumerate(cells) for cell in line[k + 1 :]):
        return [[""] * (size + 1), *([*line, ""] for line in cells)]
    if on_diagonal or any(row.gap for row in rows[1:]):
        raise InputError(
            f"{sheet.place(rows[0].line)}: the chart has empty cells and no names, so its rows cannot be "
            "told for sure. Name its rows and columns, or fill the empty cells with 0."
        )
    return cells
