"""Write a problem as a workbook with one sheet for each part, for a planner to fill in."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..problems.floors import KINDS
from ..problems.problem import FORMAT, Problem
from .cells import Verbatim, add_sheet, new_workbook, workbook_bytes
from .files import write_whole
from .options import OPTIONS
from .tables import parts
from .tables.fields import Fields, cell_of, name_cell, name_item

Document = dict[str, Any]
Rows = list[list[Any]]

_LARGEST_CHART = 150  # Departments. More of them are written as a list of pairs.
_CORNER = "From \\ To"
_LISTS: dict[str, Fields] = {
    "Departments": parts.DEPARTMENTS,
    "Products": parts.PRODUCTS,
    "Sites": parts.POINTS,
    "Junctions": parts.POINTS,
    "Aisles": parts.AISLES,
    "Cells": parts.CELLS,
    "Rules": parts.RULES,
    "Devices": parts.DEVICES,
    "Scenarios": parts.SCENARIOS,
    "Scenario demand": parts.SCENARIO_DEMAND,
    "Periods": parts.PERIODS,
}
_ALWAYS_SHOWN = {"Departments": 5, "Products": 6}  # Their first columns. Other lists show all of theirs.
_OTHER_SHEETS = {
    "Flows": "Trips besides the products': a from-to chart, or columns from, to and quantity.",
    "Flow sd": "The standard deviation of each of those flows.",
    "Relationships": "In place of Flows: a chart of the letters A, E, I, O, U and X.",
    "Distances": "A chart of the distances between sites, in place of x and y or aisles.",
    "Orders": "An order history, with columns date, product and quantity. It gives the products' demand.",
    "Correlation": "A chart of the correlation between products. A sheet Covariance may take its place.",
    "Scenario flows": "Columns scenario, from, to and quantity.",
    "Period flows": "Columns period, from, to, quantity and sd.",
}


def write_workbook(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Write a workbook that reads back as an equal problem."""
    from openpyxl.styles import Alignment

    book = new_workbook()
    add_sheet(book, "Read me", _guide())
    for title, rows in _sheets(problem.document()):
        if len(rows) > 1 or title in ("Products", "Rules"):
            sheet = add_sheet(book, title, rows)
            sheet.freeze_panes = "B2"
            for column in sheet.iter_cols(min_col=2, max_col=2) if title in ("Settings", "Floor") else ():
                for cell in column:
                    cell.alignment = Alignment(horizontal="left")
    write_whole(path, workbook_bytes(book))


def _guide() -> Rows:
    rows: Rows = [
        ["Sheet", "Column", "What to fill in"],
        [
            "",
            "",
            "Put in your own names and numbers, and run: floorwise solve FILE.xlsx --report plan.html",
        ],
        ["", "", "Leave empty what you do not need. Add any sheet or column below by its name."],
        ["", "", "Quantities are for one period. Set horizon.periods to the periods that the layout serves."],
        ["Floor", "", "The shape of the floor. With a sheet Sites or Distances, leave its values empty."],
        ["Settings", "", "The objective, the periods and other single values."],
    ]
    for title, fields in _LISTS.items():
        rows += [
            [title * (k == 0), _heading(key), field.help] for k, (key, field) in enumerate(fields.items())
        ]
    return rows + [[title, "", text] for title, text in _OTHER_SHEETS.items()]


def _heading(key: str) -> str:
    return key.replace("_", " ")


def _sheets(document: Document) -> Iterator[tuple[str, Rows]]:
    floor, demand, flows = (document.get(key, {}) for key in ("floor", "demand", "flows"))
    departments = [department["name"] for department in document["departments"]]
    products = [product["name"] for product in document.get("products", ())]
    scenarios, periods = document.get("scenarios", []), document.get("periods", [])
    for title, records in _records(document):
        yield title, _list(title, records)
        if title == "Products":
            yield "Flows", _flows(departments, flows.get("mean"))
            yield "Flow sd", _flows(departments, flows.get("sd"))
            own = KINDS[floor["kind"]].__dataclass_fields__
            keys = sorted(parts.FLOOR, key=lambda key: key != "kind" and key not in own)
            yield "Floor", _pairs({key: parts.FLOOR[key] for key in keys}, floor)
    yield "Distances", _distances([site["name"] for site in floor.get("sites", ())], floor.get("distances"))
    for key in ("correlation", "covariance"):
        yield key.capitalize(), _between_products(products, demand.get(key))
    yield "Scenario flows", _flows_of_each("scenario", scenarios, departments)
    yield "Period flows", _flows_of_each("period", periods, departments)
    yield "Settings", _settings(document)


def _records(document: Document) -> Iterator[tuple[str, list[Document]]]:
    floor, current, scenarios = document["floor"], document.get("current", {}), document.get("scenarios", [])
    yield (
        "Departments",
        [{"department": d["name"], "current": current.get(d["name"]), **d} for d in document["departments"]],
    )
    yield (
        "Products",
        [
            p
            | {
                "product": p["name"],
                "quantity": p.get("mean"),
                "route": Verbatim(" > ".join(map(name_item, p["route"]))),
            }
            for p in document.get("products", ())
        ],
    )
    for key in ("sites", "junctions", "aisles"):
        yield key.capitalize(), floor.get(key, [])
    yield "Cells", document.get("cells", [])
    yield (
        "Rules",
        [dict(zip(("from", "to"), r["departments"], strict=True)) | r for r in document.get("rules", ())],
    )
    yield "Devices", document.get("handling", {}).get("devices", [])
    for key in ("scenarios", "periods"):
        yield key.capitalize(), [{"number": k, **item} for k, item in enumerate(document.get(key, ()), 1)]
    yield (
        "Scenario demand",
        [
            {"scenario": scenario.get("name", k), "product": product, "quantity": quantity}
            for k, scenario in enumerate(scenarios, 1)
            if "demand" in scenario
            for product, quantity in scenario["demand"].items() or [(None, None)]
        ],
    )


def _list(title: str, records: list[Document]) -> Rows:
    fields = _LISTS[title]
    shown = _ALWAYS_SHOWN.get(title, len(fields))
    keys = [key for k, key in enumerate(fields) if k < shown or any(key in record for record in records)]
    return [
        [*map(_heading, keys)],
        *([cell_of(record.get(key), fields[key]) for key in keys] for record in records),
    ]


def _pairs(fields: Fields, values: Document) -> Rows:
    rows = [[key, cell_of(values.get(key), field), field.help] for key, field in fields.items()]
    return [["setting", "value", "meaning"], *rows]


def _settings(document: Document) -> Rows:
    values = {"format": FORMAT, **document}
    for table in ("objective", "horizon", "demand", "handling"):
        values |= {f"{table}.{key}": value for key, value in document.get(table, {}).items()}
    offered = [
        option for option in OPTIONS if option.name in ("sum_by", "history_as", "other_products", "weights")
    ]
    choices = {
        option.name: f" Write {' or '.join(option.kind)}."
        for option in offered
        if isinstance(option.kind, tuple)
    }
    return _pairs(parts.SETTINGS, values) + [
        [f"reading.{option.name}", None, option.help + choices.get(option.name, "")] for option in offered
    ]


def _chart(names: Sequence[str], matrix: Rows | None, corner: str = _CORNER) -> Rows:
    if matrix is None:
        return []
    labels = [name_cell(name) for name in names]
    return [[corner, *labels], *([label, *row] for label, row in zip(labels, matrix, strict=True))]


def _flows(names: Sequence[str], matrix: Rows | None) -> Rows:
    if matrix is None or len(names) <= _LARGEST_CHART:
        return _chart(names, matrix)
    return [["from", "to", "quantity"], *_lanes(names, [matrix])]


def _distances(names: Sequence[str], matrix: Rows | None) -> Rows:
    if matrix is None or np.tril(matrix, -1).any() == np.triu(matrix, 1).any():
        return _chart(names, matrix)
    # In a chart, a triangle of zeros would stand for the other triangle.
    labels = [name_cell(name) for name in names]
    rows = [[a, b, matrix[i][j]] for i, a in enumerate(labels) for j, b in enumerate(labels)]
    return [["from", "to", "distance"], *rows]


def _lanes(names: Sequence[str], matrices: list[Rows]) -> Rows:
    """A row for each pair that has a value. A matrix of zeros keeps one row, to show that it is there."""
    labels, size = [name_cell(name) for name in names], range(len(names))
    pairs = [(i, j) for i in size for j in size if any(matrix[i][j] for matrix in matrices)] or [(0, 0)]
    return [[labels[i], labels[j], *(matrix[i][j] for matrix in matrices)] for i, j in pairs]


def _flows_of_each(what: str, items: list[Document], departments: Sequence[str]) -> Rows:
    rows: Rows = [[what, "from", "to", "quantity", *["sd"] * (what == "period")]]
    for number, item in enumerate(items, 1):
        if matrices := [item[key] for key in ("flows", "sd") if key in item]:
            label = name_cell(item["name"]) if "name" in item else number
            rows += [[label, *lane] for lane in _lanes(departments, matrices)]
    return rows


def _between_products(names: Sequence[str], value: Any) -> Rows:
    if value is None or not isinstance(value[0][0], list):
        return _chart(names, value, "Between")
    return [
        row
        for t, matrix in enumerate(value, 1)
        for row in ([f"Period {t}"], *_chart(names, matrix, "Between"), [])
    ]
