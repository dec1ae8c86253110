"""Turn a relationship chart's letters, from A (absolutely necessary) to X (undesirable), into flows."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...problems import values
from ...problems.arrays import Floats
from ...problems.errors import InputError, listed, unknown
from .charts import square_of
from .edges import edge_columns, is_edge_list
from .numbers import is_number
from .table import RATING, Table
from .text import DASHES, Cell, Names

# The usual 4, 3, 2, 1, 0, -1, raised by one because a flow is never negative.
WEIGHTS = {"A": 5.0, "E": 4.0, "I": 3.0, "O": 2.0, "U": 1.0, "X": 0.0}


def is_relationship_chart(table: Table) -> bool:
    if (holds := table.sheet.options.get("holds")) not in (None, "edges"):
        return holds == "relationships"
    if is_edge_list(table):
        cells = table.column(_rating_column(table))[:100]
    else:
        beside = table.label_column
        cells = [cell for row in table.rows[:30] for k, cell in enumerate(row.cells) if k != beside]
    letters = [cell for cell in cells if RATING.fullmatch(str(cell))]
    numbers = [cell for cell in cells if is_number(cell) and cell not in (0, "0")]
    # An x may only cross out the diagonal.
    return len(letters) > len(numbers) and not all(str(cell) in "xX" for cell in letters)


def _rating_column(table: Table) -> int:
    remarks = list(table.sheet.remarks)
    origin, destination, column = edge_columns(table, "rating")
    table.sheet.remarks[:] = remarks
    return max(origin, destination) + 1 if column is None else column


def relationship_flows(table: Table, departments: Names) -> tuple[list[str] | None, Floats]:
    """Each pair counts once, and a pair without a letter is U."""
    names: list[str] | None
    if is_edge_list(table):
        ends, column = edge_columns(table, "rating")[:2], _rating_column(table)
        pairs = [[table.name(row, k, departments) for k in ends] for row in table.rows]
        names = departments.all
        index = {name: k for k, name in enumerate(names)}
        rated = [
            (index[a], index[b], row.at(column), table.sheet.place(row.line, column))
            for (a, b), row in zip(pairs, table.rows, strict=True)
        ]
        size = len(names)
    else:
        square = square_of(table, departments)
        names, size = square.names, len(square.cells)
        rated = [
            (i, j, cell, "" if RATING.fullmatch(str(cell)) else square.place(cell))
            for i, line in enumerate(square.cells)
            for j, cell in enumerate(line)
            if i != j and cell != "" and cell not in DASHES
        ]
    weights = _weights(table)
    flows = np.triu(np.full((size, size), weights["U"]), 1)
    letters: dict[tuple[int, int], str] = {}
    for i, j, cell, place in rated:
        pair, letter = (min(i, j), max(i, j)), _letter(cell, place)
        if letters.setdefault(pair, letter) != letter:
            ends_named = listed([names[k] if names else str(k + 1) for k in pair])
            raise InputError(
                f"{place or table.place}: {ends_named} are rated both {letters[pair]} and {letter}."
            )
        flows[pair] = weights[letter] if i != j else 0
    return names, flows


def _letter(cell: Cell, place: str) -> str:
    if not (found := RATING.fullmatch(str(cell))):
        raise InputError(f"{place}: {cell!r} is not one of the letters A, E, I, O, U and X.")
    return found[1].upper()


def _weights(table: Table) -> dict[str, float]:
    given: Any = table.sheet.options.get("weights", {})
    if not isinstance(given, Mapping):
        try:
            given = {
                key.strip(): float(value)
                for key, value in (item.split("=") for item in re.split("[,;]", given))
            }
        except ValueError:
            raise InputError(
                f"weights must be written like A=16,E=8,I=4,O=2,U=1,X=0; got {given!r}."
            ) from None
    weights = dict(WEIGHTS)
    for letter, weight in given.items():
        if str(letter).upper() not in WEIGHTS:
            raise unknown("letter in weights", letter, WEIGHTS)
        weights[letter.upper()] = values.number(weight, f"the weight of {letter}")
    lift = max(0.0, -min(weights.values()))
    weights = {letter: weight + lift for letter, weight in weights.items()}
    stated = ", ".join(f"{letter}={weight:g}" for letter, weight in weights.items())
    table.sheet.remark(
        f"weights {stated}" + (f", all raised by {lift:g} so that none is negative" if lift else "")
    )
    table.sheet.remark("each pair counts once, and an empty cell is U")
    return weights
