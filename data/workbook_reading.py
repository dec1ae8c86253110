"""Read a workbook that has one sheet for each part of a problem."""

import difflib
import re
from pathlib import Path
from typing import Any

from ..problems.errors import InputError, listed, located, unknown
from ..problems.limits import MAX_PERIODS, MAX_PRODUCTS, MAX_SCENARIOS, check_size
from .assembling import assemble, names_in, read_list, stand_at_own_sites
from .bare_tables import read_bare_tables
from .floors import with_floor
from .options import OPTIONS, Options, Progress, checked_options
from .problem_files import check_format
from .sources import Source
from .tables import parts
from .tables.fields import CellReader, Field, Fields, read_records
from .tables.headings import find_columns, heading
from .tables.sheets import Row, Sheet
from .tables.table import Table
from .tables.text import Cell, Names, name_in
from .tables.xlsx import workbook_sheets

Document = dict[str, Any]

# The sheets that stand for one key of the problem: its table, and the key.
_PLACES = {
    "departments": ("", "departments"),
    "products": ("", "products"),
    "current": ("", "current"),
    "cells": ("", "cells"),
    "rules": ("", "rules"),
    "flows": ("flows", "mean"),
    "relationships": ("flows", "mean"),
    "flow sd": ("flows", "sd"),
    "sites": ("floor", "sites"),
    "distances": ("floor", "distances"),
    "aisles": ("floor", "aisles"),
    "junctions": ("floor", "junctions"),
    "orders": ("demand", "history"),
    "correlation": ("demand", "correlation"),
    "covariance": ("demand", "covariance"),
    "devices": ("handling", "devices"),
}
_TITLES = (
    *_PLACES,
    "settings",
    "floor",
    "scenarios",
    "scenario demand",
    "scenario flows",
    "periods",
    "period flows",
)
_OTHER_TITLES = {
    "routes": "products",
    "routings": "products",
    "route sheet": "products",
    "from to": "flows",
    "from to chart": "flows",
    "history": "orders",
    "order history": "orders",
    "current layout": "current",
}
_DEMAND = {"products", "flows", "relationships", "scenario flows", "period flows"}
_READING: Fields = {
    f"reading.{option.name}": Field("number" if option.kind is float else "name", "one", option.help)
    for option in OPTIONS
}


def read_workbook(
    path: Path, content: bytes, options: Options, progress: Progress | None
) -> tuple[Document, list[str]]:
    """The document and its note. A workbook without sheets of parts is searched for a table of flows."""
    sheets = workbook_sheets(content, options)
    titles = [_part_of(sheet) for sheet in sheets]
    if len(set(titles) - {None}) < 2 or not set(titles) & {*_DEMAND, "settings"}:
        return read_bare_tables(path, sheets, options)
    by_part = _by_part(sheets, titles)
    document, stated = _settings(by_part)
    options = stated | dict(options)
    sources = {}
    for part, sheet in by_part.items():
        sheet.options = options
        if part in ("settings", "floor") or not _is_empty(sheet):
            sources[part] = Source([sheet], one_list=True)
    for part in sources.keys() & _PLACES.keys():
        table, key = _PLACES[part]
        holder = document.setdefault(table, {}) if table else document
        if holder.setdefault(key, sources[part]) is not sources[part]:
            raise InputError("the sheets Flows and Relationships both give the flows; keep one.")
    if sources.keys() & {"sites", "distances"}:
        _settle_on_sites(document["floor"], sources.get("sites") or sources["distances"])
    _add_scenarios(document, sources)
    _add_periods(document, sources)
    assemble(document, progress)
    if "distances" in sources and "sites" not in sources:
        stand_at_own_sites(document, sources["distances"])
    if "scenario demand" in sources:
        _add_scenario_demand(document, sources["scenario demand"])
    notes = [_note(path, sources, [s for s, part in zip(sheets, titles, strict=True) if part is None])]
    return with_floor(document, options, notes, needed=True), notes


def _settle_on_sites(floor: Document, source: Source) -> None:
    """A workbook that began as an example may still have that example's grid."""
    floor.setdefault("kind", "sites")
    kept = {"metric": floor.get("metric"), "kind": "sites"}
    if left := [key for key in parts.FLOOR if key in floor and floor[key] != kept.get(key)]:
        raise InputError(
            f"the sheet {source.sheets[0].title!r} gives the sites, but the sheet Floor describes another "
            f"floor. Empty its {listed(left)}."
        )


def _part_of(sheet: Sheet) -> str | None:
    title = heading(sheet.title or "")
    return _OTHER_TITLES.get(title) or next((part for part in _TITLES if part in (title, f"{title}s")), None)


def _by_part(sheets: list[Sheet], titles: list[str | None]) -> dict[str, Sheet]:
    found: dict[str, Sheet] = {}
    for sheet, part in zip(sheets, titles, strict=True):
        if part is not None and found.setdefault(part, sheet) is not sheet:
            raise InputError(
                f"the sheets {found[part].title!r} and {sheet.title!r} both hold the {part}; keep one."
            )
        absent = [title for title in _TITLES if title not in titles]
        if part is None and (near := difflib.get_close_matches(heading(sheet.title or ""), absent, 1, 0.82)):
            raise InputError(f"unknown sheet {sheet.title!r}; did you mean {near[0].capitalize()!r}?")
    return found


def _is_empty(sheet: Sheet) -> bool:
    """Whether a sheet has at most a header."""
    rows = sheet.stream()
    return next(rows, None) is None or next(rows, None) is None


def _settings(by_part: dict[str, Sheet]) -> tuple[Document, dict[str, Any]]:
    """The document's single values, and the options for reading the other sheets."""
    document: Document = {}
    if "settings" in by_part:
        for name, value in _pairs(by_part["settings"], {**parts.SETTINGS, **_READING}).items():
            table, _, key = name.rpartition(".")
            (document.setdefault(table, {}) if table else document)[key] = value
    check_format(document.pop("format", 1))
    if "floor" in by_part and (floor := _pairs(by_part["floor"], parts.FLOOR)):
        document["floor"] = floor | (
            {"blocked": [*map(str.upper, floor["blocked"])]} if "blocked" in floor else {}
        )
    with located("sheet 'Settings'"):
        return document, checked_options(document.pop("reading", {}))


def _pairs(sheet: Sheet, fields: Fields) -> Document:
    """The values of a sheet whose rows each have a setting's name, and then its value."""
    keys = {heading(key): key for key in fields}
    rows = sheet.rows()
    first = min((row.filled()[0] for row in rows), default=0)
    named, column, below = first, first + 1, 0
    for k, row in enumerate(rows[:20]):
        if "value" in (words := [*map(heading, row.cells)]):
            column, below = words.index("value"), k + 1
            named = words.index("setting") if "setting" in words else first
            break
    filled: dict[str, Row] = {}
    for row in rows[below:]:
        if row.at(column) != "":
            with located(sheet.place(row.line, named)):
                if (key := keys.get(heading(row.at(named)))) is None:
                    raise unknown("setting", name_in(row.at(named)), fields)
                if filled.setdefault(key, row) is not row:
                    raise InputError(f"{key} is set twice.")
    cells = [(row, column, fields[key]) for key, row in filled.items()]
    reader = CellReader(Table(sheet, "settings", None, rows), cells)
    found = {key: reader.value(row, column, fields[key]) for key, row in filled.items()}
    return {key: value for key, value in found.items() if value is not None}


def _grouped(
    source: Source, what: str, fields: tuple[str, ...], items: list[Document], limit: int
) -> list[tuple[Document, Table]]:
    """The rows of a sheet for each scenario or period, which they give by name or by number.

    If no sheet lists the items, they are added as they are met.
    """
    table = source.items({f"{what}s": [(what, *fields)]})
    assert table.header is not None
    column = find_columns(table.sheet, table.header, [what])[what]
    numbers = [_number_in(cell) for cell in table.column(column)]
    if not items and what == "period" and None not in numbers:
        check_size(last := max(filter(None, numbers), default=0), limit, "periods")
        items += [{} for _ in range(last)]
    listed_count = len(items)
    index = {item["name"]: k for k, item in enumerate(items) if "name" in item}
    names = Names(what, limit, index if items else None)
    groups: dict[int, list[Row]] = {}
    for row, number in zip(table.rows, numbers, strict=True):
        cell = row.at(column)
        if number is not None and number <= listed_count:
            # Digits may also be a name, but a true number stands first for an item without one.
            unnamed = "name" not in items[number - 1] and not isinstance(cell, str)
            if unnamed or names.find(cell) is None:
                groups.setdefault(number - 1, []).append(row)
                continue
        name = table.name(row, column, names)
        if name not in index:
            index[name] = len(items)
            items.append({"name": name})
        groups.setdefault(index[name], []).append(row)
    # The column is spent, and should not be reported as unused.
    header = table.header._replace(
        cells=["" if k == column else cell for k, cell in enumerate(table.header.cells)]
    )
    return [(items[k], Table(table.sheet, "edges", header, rows)) for k, rows in groups.items()]


def _number_in(cell: Cell) -> int | None:
    return int(name) if re.fullmatch("[1-9][0-9]{0,8}", name := name_in(cell)) else None


def _add_flows(source: Source, what: str, items: list[Document], limit: int) -> None:
    for item, table in _grouped(source, what, ("from", "to"), items, limit):
        item["flows"] = Source(source.sheets, chosen=table)


def _add_scenarios(document: Document, sources: dict[str, Source]) -> None:
    scenarios = read_list(sources["scenarios"], "scenarios") if "scenarios" in sources else []
    if "scenario flows" in sources:
        _add_flows(sources["scenario flows"], "scenario", scenarios, MAX_SCENARIOS)
    if scenarios or "scenario demand" in sources:
        document["scenarios"] = scenarios


def _add_scenario_demand(document: Document, source: Source) -> None:
    products = names_in(document, "products", MAX_PRODUCTS)
    for scenario, table in _grouped(source, "scenario", ("product",), document["scenarios"], MAX_SCENARIOS):
        assert table.header is not None
        column = find_columns(table.sheet, table.header, ["product"])["product"]
        demand = scenario["demand"] = {}
        for row, record in zip(table.rows, read_records(table, parts.SCENARIO_DEMAND, ()), strict=True):
            if record.keys() & {"product", "quantity"}:
                name = table.name(row, column, products)
                if name in demand or "quantity" not in record:
                    raise InputError(
                        f"{table.sheet.place(row.line)}: give {name!r} one quantity in each scenario."
                    )
                demand[name] = record["quantity"]


def _add_periods(document: Document, sources: dict[str, Source]) -> None:
    periods = []
    if "periods" in sources:
        records = read_records(sources["periods"].items({"periods": [("name",)]}), parts.PERIODS, ())
        periods = [{"name": record["name"]} if "name" in record else {} for record in records]
    if "period flows" in sources:
        _add_flows(sources["period flows"], "period", periods, MAX_PERIODS)
    if periods:
        document["periods"] = periods


def _note(path: Path, sources: dict[str, Source], unused: list[Sheet]) -> str:
    described = []
    for part, source in sources.items():
        sheet = source.sheets[0]
        remarks = [what for _, what in source.accounts if part == "orders"] + sheet.remarks
        described.append(f"{sheet.title} ({'; '.join(remarks)})" if remarks else f"{sheet.title}")
    others = [sheet.title for sheet in unused if heading(sheet.title or "") != "read me"]
    return f"Read {path.name} from its sheets {', '.join(described)}" + (
        f"; not {listed(others)}." if others else "."
    )
