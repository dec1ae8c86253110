"""Read a route sheet, with a row for each product or for each operation, or a column for each machine."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from ...problems.errors import InputError, located
from ...problems.limits import MAX_PRODUCTS
from ..options import settle
from .edges import only_numeric_column
from .fields import CellReader, Field, check_unused_columns
from .headings import candidates, find_columns, heading, stop_columns
from .numbers import is_number
from .parts import PRODUCTS
from .route_matrices import machine_columns, route_in
from .sheets import Row
from .table import Table
from .text import DASHES, Cell, Names, Percentage, name_in, split_outside_quotes

Product = dict[str, Any]

# In the order in which they are tried. The later ones also occur inside names.
_SEPARATORS = {
    "arrows": r"[-–—=]{0,3}>{1,3}|[→⇒⟶➔➜]",
    "semicolons": ";",
    "bars": r"\|",
    "commas": ",",
    "spaced dashes": r"\s[-–—]\s",
    "line breaks": r"\n",
    "dashes": "[-–—]",
    "slashes": "/",
    "spaces": r"\s",
}
_BETWEEN_LETTERS = ""  # As in the route ABCB.
_COLUMN_REMARKS = {
    "quantity": "quantity from column {!r}",
    "sd": "sd from column {!r}",
    "batch": "one trip for each {!r}, unless --trips units",
    "unit_cost": "cost of a trip from column {!r}",
}
_DEMAND = {"quantity", "levels", "distribution"}
_ONE_NUMBER = Field("number", "one", "")


def read_routes(table: Table, departments: Names, *, needs_quantity: bool) -> list[Product]:
    """The products. Without ``needs_quantity`` their demand may come from elsewhere."""
    if table.header is None:
        raise InputError(f"{table.place}: a route sheet needs a header, such as product, quantity and route.")
    if not table.rows:
        raise InputError(f"{table.place}: the route sheet has a header but no rows.")
    machines = machine_columns(table.sheet, table.header, table.rows)
    columns, stops = _columns(table, table.header, machines, needs_quantity)
    by_operation = "department" in columns
    fields = {key: PRODUCTS[key] for key in columns if key not in ("product", "route", "department", "step")}
    if by_operation:
        fields |= {key: _ONE_NUMBER for key in ("step", "times") if key in columns}
    reader = CellReader(table, [(row, columns[key], fields[key]) for row in table.rows for key in fields])
    values = [
        {key: value for key in fields if (value := reader.value(row, columns[key], fields[key])) is not None}
        for row in table.rows
    ]
    if "sd" in columns:
        _scale_percentages(table, columns["sd"], values)
    if by_operation:
        products = _by_operation(table, columns, values, departments)
    elif machines:
        table.sheet.remark("a column for each machine, with the numbers of its steps")
        routes = (route_in(table, row, machines, departments) for row in table.rows)
        products = _by_product(table, columns["product"], machines[0], routes, values)
    else:
        products = _by_product(
            table, columns["product"], stops[0], _routes(table, stops, departments), values
        )
    table.remark_look_alikes(departments)
    if needs_quantity and not columns.keys() & _DEMAND:
        table.sheet.remark("no quantities, so each product counts as one unit")
        return [product | {"mean": 1} for product in products]
    if needs_quantity and "quantity" in columns:
        _check_quantities(table, columns, products)
    return [{"mean" if key == "quantity" else key: value for key, value in each.items()} for each in products]


def _scale_percentages(table: Table, column: int, values: list[Product]) -> None:
    """An sd of 15% is that share of the quantity, and not 0.15 units."""
    assert table.header is not None
    headed = "%" in str(table.header.at(column))
    for row, numbers in zip(table.rows, values, strict=True):
        marked = isinstance(row.at(column), Percentage) or "%" in str(row.at(column))
        if "sd" not in numbers or not (marked or headed):
            continue
        if isinstance(numbers["sd"], list) or "quantity" not in numbers:
            place = table.sheet.place(row.line, column)
            raise InputError(f"{place}: an sd in percent must be one number, with a quantity in its row.")
        share = numbers["sd"] if marked else numbers["sd"] / 100
        numbers["sd"] = np.multiply(share, numbers["quantity"]).tolist()
        table.sheet.remark("sd as a percentage of the quantity")


def _check_quantities(table: Table, columns: dict[str, int], products: list[Product]) -> None:
    for name in (product["name"] for product in products if not product.keys() & _DEMAND):
        line = next(row.line for row in table.rows if name_in(row.at(columns["product"])) == name)
        raise InputError(f"{table.sheet.place(line, columns['quantity'])}: product {name!r} has no quantity.")


def _columns(
    table: Table, header: Row, machines: list[int], needs_quantity: bool
) -> tuple[dict[str, int], list[int]]:
    """The column of each field, and the columns of the stops where a row is a product."""
    sheet = table.sheet
    stops = stop_columns(header)
    # Beside a column for the route, numbered columns are something else, such as months.
    if len(stops) < 2 or any(k < min(stops) for k in candidates(sheet, header, "route")):
        stops = []
    stops = machines or stops
    form = () if stops else _route_fields(table, header)
    others = (key for key in PRODUCTS if key not in ("product", "route"))
    columns = find_columns(sheet, header, ("product", *form, *others))
    numbered = "step" in columns and all(map(is_number, table.column(columns["step"])))
    if "step" in columns and not numbered:  # Without a column of departments, the operation names one.
        columns.setdefault("department", columns.pop("step"))
    elif "step" in columns and "department" not in columns:
        texts = [k for k in candidates(sheet, header, "operation") if k != columns["step"]]
        columns |= {"department": texts[0]} if texts else {}
    if "route" in columns:  # The stops may run on into columns without a heading.
        widest = max(len(row.cells) for row in table.rows)
        end = next((k for k in header.filled() if k > columns["route"]), widest)
        stops = list(range(columns["route"], max(end, columns["route"] + 1)))
    if not stops and "department" not in columns:
        raise InputError(
            f"{table.place}: no column holds the route. Name it, as in {settle('columns', 'route=3')}, "
            "or for a row for each operation, department=3."
        )
    if "route" not in columns or stops[-1] < header.filled()[-1]:
        table.check_widths()
    if needs_quantity and not columns.keys() & _DEMAND:
        found = only_numeric_column(table, "quantity", {*columns.values(), *stops})
        columns |= {} if found is None else {"quantity": found}
    check_unused_columns(table, PRODUCTS, columns, stops)
    if sheet.options.get("trips") == "units":
        columns.pop("batch", None)
    for key, remark in _COLUMN_REMARKS.items():
        if key in columns and heading(title := header.at(columns[key])) != key.replace("_", " "):
            sheet.remark(remark.format(name_in(title)))
    return columns, stops


def _route_fields(table: Table, header: Row) -> tuple[str, ...]:
    """The fields that give the route. A heading such as Sequence may be a route or an operation's number."""
    product, route, stop = (
        candidates(table.sheet, header, key) for key in ("product", "route", "department")
    )
    named = [cell for cell in table.column(product[0]) if cell != ""]
    repeats = len(set(named)) < len(table.rows)
    texts = [k for k in route if not all(map(is_number, table.column(k)))]
    if any(re.search(_SEPARATORS["arrows"], str(cell)) for k in texts for cell in table.column(k)):
        return ("route",)
    if {*stop} - {*product, *route} and (repeats or not texts):
        return ("department", "step")
    return ("route",) if route and (texts or not repeats) else ("step",)


def _by_product(
    table: Table, named: int, first_stop: int, routes: Iterable[list[str]], values: list[Product]
) -> list[Product]:
    names, products = Names("product", MAX_PRODUCTS), []
    for row, route, numbers in zip(table.rows, routes, values, strict=True):
        with located(table.sheet.place(row.line, named)):
            if (name := name_in(row.at(named))) in names:
                raise InputError(f"product {name!r} comes twice. Give each of its routes a name of its own.")
            names.add(name or names.resolve(name))
        if not route:
            raise InputError(f"{table.sheet.place(row.line, first_stop)}: product {name!r} has no route.")
        products.append({"name": name, "route": route, **numbers})
    if single := sum(len(product["route"]) == 1 for product in products):
        table.sheet.remark(f"{single} of the routes with one stop only, and so no flow")
    return products


def _routes(table: Table, stops: list[int], departments: Names) -> Iterator[list[str]]:
    spread = any(row.at(k) != "" for row in table.rows for k in stops[1:])
    separator = None if spread else _separator(table, stops[0], departments)
    for row in table.rows:
        if separator is None:
            _check_single_stops(table, row, stops)
            route = [
                table.name(row, k, departments) for k in stops if row.at(k) != "" and row.at(k) not in DASHES
            ]
        else:
            with located(table.sheet.place(row.line, stops[0])):
                route = [
                    departments.resolve(stop) for stop in _split(row.at(stops[0]), separator, departments)
                ]
        yield route


def _check_single_stops(table: Table, row: Row, stops: list[int]) -> None:
    """A whole route among columns of single stops shows that a row's cells have shifted."""
    for k in stops:
        if len(split_outside_quotes(str(row.at(k)), _SEPARATORS["arrows"])) > 1:
            raise InputError(
                f"{table.sheet.place(row.line, k)}: {str(row.at(k))[:60]!r} is a route, but the stops stand "
                "in several columns. Does a row have a cell too many?"
            )


def _split(cell: Cell, separator: str, departments: Names) -> list[str]:
    text = cell if isinstance(cell, str) else name_in(cell)
    if (
        re.fullmatch(r"[\[({].*[\])}]", text) and departments.find(text) is None
    ):  # As a program prints a list.
        text = text[1:-1].replace("'", '"')
    stops = list(text) if separator == _BETWEEN_LETTERS else split_outside_quotes(text, separator)
    if len(stops) == 1 and departments.find(text) is None:  # This row may be typed in another way.
        for other in _SEPARATORS.values():
            if len(pieces := split_outside_quotes(text, other)) > 1 and all(map(departments.find, pieces)):
                return pieces
    return stops


def _separator(table: Table, column: int, departments: Names) -> str:
    """What stands between the stops of a route."""
    routes = [
        cell for cell in table.column(column)[:1000] if isinstance(cell, str) and not departments.find(cell)
    ]
    splits = {
        name: [split_outside_quotes(route, sign) for route in routes] for name, sign in _SEPARATORS.items()
    }
    used = [name for name in _SEPARATORS if any(len(stops) > 1 for stops in splits[name])]
    known = [name for name in used if all(departments.find(stop) for stops in splits[name] for stop in stops)]
    # A sign in just a few routes is part of a name.
    common = [
        name for name in used if name == "arrows" or 2 * sum(len(s) > 1 for s in splits[name]) >= len(routes)
    ]
    spelt_out = bool(routes) and all(re.fullmatch("[A-Z]{2,99}", route) for route in routes)
    if spelt_out and (not departments.closed or all(map(departments.find, "".join(routes)))):
        table.sheet.remark("each letter of a route is a stop")
        return _BETWEEN_LETTERS
    name = (known or common or used or ["arrows"])[0]
    digits = {stop.isdigit() for stops in splits[name] for stop in stops}
    if not known and not departments.closed and name in ("dashes", "slashes", "spaces") and len(digits) > 1:
        route = next(r for r, stops in zip(routes, splits[name], strict=True) if any(map(str.isdigit, stops)))
        line = next(row.line for row in table.rows if row.at(column) == route)
        raise InputError(
            f"{table.sheet.place(line, column)}: in {route[:60]!r}, {name} may be part of the names or stand "
            "between them. Put > between the stops, or list the departments in a problem file."
        )
    if name != "arrows":
        table.sheet.remark(f"stops between {name}")
    return _SEPARATORS[name]


def _by_operation(
    table: Table, columns: dict[str, int], values: list[Product], departments: Names
) -> list[Product]:
    names = Names("product", MAX_PRODUCTS)
    operations: dict[str, list[tuple[Row, Product]]] = {}
    name = None
    for row, numbers in zip(table.rows, values, strict=True):
        # A product is often named only in its first row.
        if name is None or row.at(columns["product"]) != "":
            name = table.name(row, columns["product"], names)
        operations.setdefault(name, []).append((row, numbers))
    table.sheet.remark("a row for each operation")
    return [_joined(table, columns, name, steps, departments) for name, steps in operations.items()]


def _joined(
    table: Table, columns: dict[str, int], name: str, steps: list[tuple[Row, Product]], departments: Names
) -> Product:
    if "step" in columns:
        steps = sorted(steps, key=lambda step: step[1]["step"])
    product: Product = {
        "name": name,
        "route": [table.name(row, columns["department"], departments) for row, _ in steps],
    }
    times = [numbers.pop("times", None) for _, numbers in steps]
    previous = None
    for row, numbers in steps:
        if "step" in columns and (previous == (previous := numbers.pop("step"))):
            place = table.sheet.place(row.line, columns["step"])
            raise InputError(f"{place}: product {name!r} has two operations numbered {previous:g}.")
        for key, value in numbers.items():
            if product.setdefault(key, value) != value:
                raise InputError(
                    f"{table.sheet.place(row.line, columns[key])}: product {name!r} has the {key} "
                    f"{value} here, but {product[key]} in another row."
                )
    if any(time is not None for time in times):
        product["times"] = [time or 0.0 for time in times]
    return product
