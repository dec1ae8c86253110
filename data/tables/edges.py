"""Read an edge list: a row for each pair, with from, to and a value."""

import math

import numpy as np

from ...problems.arrays import Floats
from ...problems.errors import InputError
from .headings import candidates, find_columns, heading, which_column
from .numbers import is_number
from .table import Table
from .text import DASHES, Names, folded, name_in


def is_edge_list(table: Table) -> bool:
    """Without known headings, three columns whose first two share names are one."""
    if table.kind != "matrix" or table.sheet.options.get("holds") == "chart":
        return table.kind == "edges"
    if table.sheet.options.get("holds") == "edges":
        return True
    first = table.rows[0].filled()[0]
    if any(row.filled() != [first, first + 1, first + 2] for row in table.rows[:100]):
        return False
    origins, destinations = ({*map(folded, table.column(k))} for k in (first, first + 1))
    if not origins & destinations:
        return False
    ends = origins | destinations
    if all(end.isdigit() for end in ends):
        return len(table.rows) > 4  # Fewer rows may be a chart, perhaps with a fault.
    return any(not is_number(end) for end in destinations - DASHES - {"x"})


def edge_columns(table: Table, field: str) -> tuple[int, int, int | None]:
    """The columns of from, to and the value."""
    if table.header is None:
        first = min(row.filled()[0] for row in table.rows)
        table.sheet.remark(f"columns taken as from, to and {field}")
        return first, first + 1, first + 2
    columns = find_columns(table.sheet, table.header, ("from", "to", field))
    if "to" not in columns:
        raise InputError(f"{table.place}: from and to must be two columns.")
    return columns["from"], columns["to"], columns.get(field)


def only_numeric_column(table: Table, field: str, taken: set[int]) -> int | None:
    """The column for a field that no heading names, if just one holds numbers."""
    assert table.header is not None
    numeric = [
        k
        for k in table.header.filled()
        if k not in taken and 2 * sum(map(is_number, table.column(k)[:100])) > min(len(table.rows), 100)
    ]
    if len(numeric) > 1:
        raise which_column(table.sheet, table.header, field, numeric)
    return numeric[0] if numeric else None


def edge_values(table: Table, names: Names, field: str, *, signed: bool = False) -> tuple[list[str], Floats]:
    """The names in the order met, and the value of each pair, or NaN. Repeated flows add up."""
    if not table.rows:
        raise InputError(f"{table.place}: the list has a header but no rows.")
    table.check_widths()
    origin, destination, column = edge_columns(table, field)
    if column is None:
        column = only_numeric_column(table, field, {origin, destination})
    if column is not None and table.header is not None and heading(table.header.at(column)) != field:
        table.sheet.remark(f"{field} from column {name_in(table.header.at(column))!r}")
    if field != "sd" and table.header is not None:
        used = {origin, destination, column, *candidates(table.sheet, table.header, "sd")}
        table.remark_unused([k for k in table.header.filled() if k not in used])
    if column is not None:
        cells, none = table.column(column), (DASHES | {""} if field == "sd" else DASHES)
        numbers = table.numbers([column]).read((cell for cell in cells if cell not in none), signed=signed)
        amounts = [numbers.get(cell, 0.0) for cell in cells]
    elif field == "quantity":
        table.sheet.remark("no quantities, so each row is one trip")
        amounts = [1.0] * len(table.rows)
    else:
        raise InputError(f"{table.place}: there is no column for the {field}.")
    index: dict[str, int] = {}
    pairs: dict[tuple[int, ...], float] = {}
    for row, amount in zip(table.rows, amounts, strict=True):
        pair = tuple(index.setdefault(table.name(row, k, names), len(index)) for k in (origin, destination))
        if pair in pairs and field == "quantity" and not signed:
            table.sheet.remark("repeated pairs added up")
            pairs[pair] += amount
        elif pair in pairs and field == "sd":  # The rows are independent.
            pairs[pair] = math.hypot(pairs[pair], amount)
        elif pairs.setdefault(pair, amount) != amount:
            raise InputError(
                f"{table.sheet.place(row.line)}: this pair has another {field} in an earlier row."
            )
    table.remark_look_alikes(names)
    values = np.full((len(index), len(index)), np.nan)
    values[tuple(np.array(list(pairs)).T)] = list(pairs.values())
    return list(index), values
