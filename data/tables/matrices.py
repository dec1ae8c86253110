"""Read a chart or an edge list as flows, distances, or a symmetric matrix such as a covariance."""

from dataclasses import dataclass

import numpy as np

from ...problems.arrays import Floats
from ...problems.errors import InputError, listed
from ...problems.limits import check_size
from .charts import square_of
from .edges import edge_values, is_edge_list
from .numbers import Numbers, is_number
from .relationships import is_relationship_chart, relationship_flows
from .table import Table
from .text import DASHES, Names


@dataclass
class Matrix:
    """``names`` is None for a table without names. ``what`` says in words what was read."""

    names: list[str] | None
    values: Floats
    what: str

    def in_order(self, names: list[str], what: str) -> Floats:
        """The values with one row and column for each name. A name that is absent has zeros."""
        if self.names is None:
            if len(self.values) != len(names):
                raise InputError(
                    f"the table has {len(self.values)} rows, but there are {len(names)} {what}s."
                )
            return self.values
        position = {name: k for k, name in enumerate(names)}
        index = [position[name] for name in self.names]
        values = np.zeros((len(names), len(names)))
        values[np.ix_(index, index)] = self.values
        return values


def read_flows(table: Table, departments: Names, field: str = "quantity") -> Matrix:
    if is_relationship_chart(table):
        names, values = relationship_flows(table, departments)
        return Matrix(names, values, f"a relationship chart of {len(values)} departments")
    matrix = _read(table, departments, field)
    values = matrix.values = np.nan_to_num(matrix.values)
    if matrix.what == "an edge list":
        matrix.what += f" between {len(values)} departments"
        return matrix
    if len(values) > 2 and np.tril(values, -1).any() != np.triu(values, 1).any():
        table.sheet.remark("one triangle, so each pair counts once, from row to column")
    elif len(values) > 2 and values.any() and np.array_equal(values, values.T):
        table.sheet.remark("symmetric, and both directions count")
    matrix.what = f"a from-to chart of {len(values)} departments"
    return matrix


def read_distances(table: Table, sites: Names) -> Matrix:
    matrix = _read(table, sites, "distance")
    values = matrix.values
    _mirror(table, values)
    _check_complete(table, matrix, sites)
    for i, j in np.argwhere(np.isnan(values) & ~np.eye(len(values), dtype=bool))[:1]:
        ends = [matrix.names[k] if matrix.names else str(k + 1) for k in (i, j)]
        raise InputError(f"{table.place}: the table has no distance between {listed(ends)}.")
    return Matrix(matrix.names, np.nan_to_num(values), f"the distances between {len(values)} sites")


def read_symmetric(table: Table, products: Names, key: str) -> Matrix:
    """A correlation or covariance matrix. A pair that is left out is unrelated."""
    matrix = _read(table, products, "quantity", signed=True)
    _mirror(table, matrix.values)
    if key == "correlation":
        np.fill_diagonal(matrix.values, np.where(np.isnan(diagonal := matrix.values.diagonal()), 1, diagonal))
    _check_complete(table, matrix, products)
    return Matrix(matrix.names, np.nan_to_num(matrix.values), f"the {key} of {len(matrix.values)} products")


def _read(table: Table, names: Names, field: str, *, signed: bool = False) -> Matrix:
    """The values as written, with NaN for empty cells."""
    if is_edge_list(table):
        return Matrix(*edge_values(table, names, field, signed=signed), "an edge list")
    check_size(len(table.rows) - 2, names.limit, f"{names.what}s")
    square = square_of(table, names)
    for k, line in enumerate(square.cells):
        if not is_number(line[k]):  # People cross the diagonal out in many ways.
            line[k] = "" if len(str(line[k])) <= 4 else line[k]
    distinct = {cell: None for line in square.cells for cell in line if cell != "" and cell not in DASHES}
    values = Numbers(table.sheet, distinct, square.place).read(distinct, signed=signed)
    values |= dict.fromkeys(("", *DASHES), np.nan)
    return Matrix(
        square.names, np.array([[*map(values.__getitem__, line)] for line in square.cells]), "a chart"
    )


def _mirror(table: Table, values: Floats) -> None:
    """Fill a chart's triangle of zeros, and any empty cell, from the other side."""
    filled = np.nan_to_num(values) != 0
    lower = np.tri(len(values), k=-1, dtype=bool)
    for side in () if is_edge_list(table) else (lower, lower.T):
        if not filled[side].any() and filled[side.T].any():
            values[side] = np.nan
    missing = np.isnan(values) & ~np.isnan(values.T)
    values[missing] = values.T[missing]
    if missing.any():
        table.sheet.remark("given one way, and taken for both")


def _check_complete(table: Table, matrix: Matrix, names: Names) -> None:
    present = set(names.all if matrix.names is None else matrix.names)
    if absent := [name for name in names.all if name not in present]:
        raise InputError(f"{table.place}: the table has no row for {names.what} {listed(absent)}.")
