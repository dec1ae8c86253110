"""Put the content of tables into a document, in the places where sources stand for it.

Names in tables are matched to the problem's own, whatever their letter case and spacing.
"""

import re
from collections.abc import Callable
from typing import Any

from ..problems import values
from ..problems.errors import InputError
from ..problems.limits import MAX_DEPARTMENTS, MAX_PRODUCTS, MAX_SITES
from .layouts import PLAN, plan_in
from .options import Progress
from .past_demand import apply_history
from .sources import DISTANCE_TITLE, FLOW_TITLE, Source
from .tables import parts
from .tables.fields import Fields, read_records
from .tables.finding import LISTS, choose_table
from .tables.headings import candidates, heading
from .tables.matrices import Matrix, read_distances, read_flows, read_symmetric
from .tables.routes import read_routes
from .tables.table import Table
from .tables.text import Names, folded, name_in

Document = dict[str, Any]

# For each list: its columns, those by which its header is known, and those that every row must fill.
_LISTS: dict[str, tuple[Fields, tuple[str, ...], tuple[str, ...]]] = {
    "departments": (parts.DEPARTMENTS, ("department",), ("department",)),
    "sites": (parts.POINTS, ("name",), ("name",)),
    "junctions": (parts.POINTS, ("name",), ("name",)),
    "aisles": (parts.AISLES, ("from", "to"), ("from", "to")),
    "cells": (parts.CELLS, ("name", "rows"), ("name", "rows", "columns")),
    "rules": (parts.RULES, ("from", "to"), ("from", "to")),
    "devices": (parts.DEVICES, ("name", "rate"), ("name", "rate")),
    "scenarios": (parts.SCENARIOS, ("name",), ()),
}


_STAYS = {"yes": True, "true": True, "x": True, "no": False, "false": False}
_LIST_HEADING = re.compile(
    r"(?:.* )?(?:name|departments|machines|sites)|department|dept|machine|site|location|id"
)


def assemble(document: Document, progress: Progress | None = None) -> None:
    floor = _part(document, "floor")
    for holder, key in (
        (document, "cells"),
        (document, "scenarios"),
        (_part(document, "handling"), "devices"),
    ):
        if isinstance(holder.get(key), Source):
            holder[key] = read_list(holder[key], key)
    _read_floor(floor)
    site_name = _site_speller(floor)
    if isinstance(document.get("departments"), Source):
        _read_departments(document, site_name, names_in(floor, "sites", MAX_SITES))
    departments = names_in(document, "departments", MAX_DEPARTMENTS)
    _read_demand(document, departments)
    if isinstance(source := document.get("rules"), Source):
        document["rules"] = [
            {"departments": [_spelt(departments, rule.pop(end)) for end in ("from", "to")], **rule}
            for rule in read_list(source, "rules")
        ]
    if isinstance(source := document.get("current"), Source):
        with source.reading():
            table = source.items(PLAN)
            layout = plan_in(table, departments)[0]
        document["current"] = {name: _each(site_name, sites) for name, sites in layout.items()}
        source.accounts.append((table.sheet, "the current layout"))
    demand = _part(document, "demand")
    for key in ("correlation", "covariance"):
        if key in demand:
            demand[key] = _read_between_products(
                demand[key], key, names_in(document, "products", MAX_PRODUCTS)
            )
    if isinstance(demand.get("history"), Source):
        apply_history(
            document, demand.pop("history"), names_in(document, "products", MAX_PRODUCTS).all, progress
        )


def stand_at_own_sites(document: Document, distances: Source) -> None:
    """Where a planner's distances are between the departments themselves, they describe today's layout."""
    sites = names_in(document["floor"], "sites", MAX_SITES)
    current = {name: sites.find(name) for name in names_in(document, "departments", MAX_DEPARTMENTS).all}
    if "current" not in document and current and all(current.values()):
        document["current"] = current
        distances.accounts[0][0].remark("each department stands today on the site of its name")


def _part(document: Document, key: str) -> Document:
    """A table of the document. One of the wrong type is left for the problem to refuse."""
    return document[key] if isinstance(document.get(key), dict) else {}


def names_in(holder: Document, key: str, limit: int) -> Names:
    """The names of a list of items. If there is no such list, any name is welcome."""

    def name(item: Any, place: str) -> str:
        item = item[0] if isinstance(item, list) and item else item
        return values.text(item.get("name") if isinstance(item, dict) else item, f"the name of {place}")

    return Names(
        key.removesuffix("s"), limit, values.list_of(name)(holder[key], key) if key in holder else None
    )


def read_list(source: Source, key: str) -> list[Document]:
    fields, mark, required = _LISTS[key]
    with source.reading():
        if key in ("departments", "sites") and not source.chosen and (names := _bare_names(source)):
            source.accounts.append((source.sheets[0], f"a list of {_counted(len(names), key)}"))
            return [{required[0]: name} for name in names]
        table = source.items({key: [mark]})
        records = read_records(table, fields, required)
        if not records and key == "aisles":
            raise InputError(f"{table.place}: the list has a header but no aisles.")
    source.accounts.append((table.sheet, f"a list of {_counted(len(records), key)}"))
    return [{name: value for name, value in record.items() if name != "number"} for record in records]


def _counted(count: int, plural: str) -> str:
    return f"{count} {plural.removesuffix('s') if count == 1 else plural}"


def _bare_names(source: Source) -> list[str]:
    """The names of a list that is one column or one row, without a header."""
    sheet = source.sheets[0]
    rows = sheet.rows() if len(source.sheets) == 1 else []
    cells = [row.cells[k] for row in rows for k in row.filled()]
    words = [heading(row.cells[k]) for row in rows[:3] for k in row.filled()]
    headed = any(_LIST_HEADING.fullmatch(word) for word in words)
    if headed or (len(rows) > 1 and len(cells) > len(rows)):
        return []
    if len(rows) > 2 and rows[1].gap and not rows[2].gap:
        sheet.remark(f"{sheet.place(rows[0].line)} taken as a title")
        cells = cells[1:]
    return [name_in(cell) for cell in cells]


def _spelt(names: Names, name: str) -> str:
    """The problem's own spelling of a name. An unknown one is left for the problem to refuse."""
    return name if name in names else names.find(name) or name


def _each(spell: Callable[[str], str], value: Any) -> Any:
    if isinstance(value, dict):
        return {spell(name): item for name, item in value.items()}
    return [*map(spell, value)] if isinstance(value, list) else spell(value)


def _site_speller(floor: Document) -> Callable[[str], str]:
    if floor.get("kind") != "sites":
        return str.upper
    sites = names_in(floor, "sites", MAX_SITES)
    return lambda name: _spelt(sites, name)


def _read_floor(floor: Document) -> None:
    for key in ("sites", "junctions"):
        if isinstance(floor.get(key), Source):
            floor[key] = read_list(floor[key], key)
    if isinstance(source := floor.get("distances"), Source):
        sites = names_in(floor, "sites", MAX_SITES)
        with source.reading():
            table = source.matrix("distances", DISTANCE_TITLE)
            matrix = read_distances(table, sites)
            floor["distances"] = matrix.in_order(sites.all, "site") if sites.all else matrix.values
        if sites.all and not sites.closed:
            floor["sites"] = sites.all
        source.accounts.append((table.sheet, matrix.what))
    if isinstance(source := floor.get("aisles"), Source):
        known = [name for key in ("sites", "junctions") for name in names_in(floor, key, 4 * MAX_SITES).all]
        places = Names("place", len(known), known)
        floor["aisles"] = [
            aisle | {end: _spelt(places, aisle[end]) for end in ("from", "to")}
            for aisle in read_list(source, "aisles")
        ]


def _read_departments(document: Document, site_name: Callable[[str], str], sites: Names) -> None:
    cells = names_in(document, "cells", MAX_SITES)
    departments, current = [], {}
    for record in read_list(document["departments"], "departments"):
        name = record.pop("department")
        _fix_at_current(name, record, sites)
        for key in record.keys() & {"current", "fixed", "allowed", "site_costs"}:
            record[key] = _each(site_name, record[key])
        if "cell" in record:
            record["cell"] = _spelt(cells, record["cell"])
        if "current" in record:
            current[name] = record.pop("current")
        departments.append({"name": name, **record})
    document["departments"] = departments
    if current and document.setdefault("current", current) is not current:
        raise InputError("the current layout is given twice: on its own, and in the list of departments.")


def _fix_at_current(name: str, record: Document, sites: Names) -> None:
    """Under the heading fixed, yes means that the department stays where it is."""
    fixed = record.get("fixed")
    if not isinstance(fixed, str) or sites.find(fixed) or folded(fixed) not in _STAYS:
        return
    if not _STAYS[folded(fixed)]:
        del record["fixed"]
    elif "current" in record:
        record["fixed"] = record["current"]
    else:
        raise InputError(f"department {name!r} has no current site, so write its site under fixed.")


def _read_demand(document: Document, departments: Names) -> None:
    """Read the flows and the routes. Where no departments are listed, these name them."""
    matrices = _read_flows(document, departments)
    if isinstance(source := document.get("products"), Source):
        stated_elsewhere = "history" in _part(document, "demand") or "scenarios" in document
        with source.reading():
            table = source.items({"routes": LISTS["routes"]})
            document["products"] = read_routes(table, departments, needs_quantity=not stated_elsewhere)
        source.accounts.append(
            (table.sheet, f"a route sheet of {_counted(len(document['products']), 'products')}")
        )
    if not departments.closed:
        _name_departments(document, departments, [matrix for *_, matrix in matrices])
    for holder, key, source, matrix in matrices:
        with source.reading():
            holder[key] = matrix.in_order(departments.all, "department")


def _name_departments(document: Document, departments: Names, matrices: list[Matrix]) -> None:
    """Complete the departments that tables have named: by the stops of other routes, or by number."""
    if matrices and not departments.all:
        for k in range(len(matrices[0].values)):
            departments.add(str(k + 1))
    elif (departments.all or "flows" not in document) and isinstance(document.get("products"), list):
        for product in document["products"]:
            route = product.get("route", ()) if isinstance(product, dict) else ()
            for stop in values.list_of(values.text)(route, "route"):
                departments.add(stop)
    if departments.all:
        document["departments"] = departments.all


def _read_flows(document: Document, departments: Names) -> list[tuple[Document, str, Source, Matrix]]:
    """Each matrix of flows or of their deviations, with the place where it belongs."""
    holders = [(_part(document, "flows"), "mean", True)]
    for part in ("scenarios", "periods"):
        items = document[part] if isinstance(document.get(part), list) else []
        holders += [(item, "flows", part == "periods") for item in items if isinstance(item, dict)]
    found = []
    for holder, main, takes_sd in holders:
        for key in (main, "sd"):
            if isinstance(source := holder.get(key), Source):
                with source.reading():
                    table = source.matrix(
                        *(
                            ("deviations", r".*(?:\bsd\b|deviation).*")
                            if key == "sd"
                            else ("flows", FLOW_TITLE)
                        )
                    )
                    listed_sd = _has_sd_column(table)
                    matrix = read_flows(table, departments, "sd" if key == "sd" and listed_sd else "quantity")
                    found.append((holder, key, source, matrix))
                    if key == main and takes_sd and listed_sd and "sd" not in holder:
                        found.append((holder, "sd", source, read_flows(table, departments, "sd")))
                source.accounts.append((table.sheet, matrix.what))
    return found


def _has_sd_column(table: Table) -> bool:
    columns = candidates(table.sheet, table.header, "sd") if table.kind == "edges" and table.header else []
    return any(cell != "" for k in columns for cell in table.column(k))


def _read_between_products(value: Any, key: str, products: Names) -> Any:
    """A correlation or covariance. Tables titled Period 1, Period 2 and so on give one for each period."""
    if isinstance(value, list):
        return [
            _read_between_products(item, key, products) if isinstance(item, Source) else item
            for item in value
        ]
    if not isinstance(value, Source):
        return value
    with value.reading():
        if not products.closed:
            raise InputError(f"{key} is in product order, but there are no products.")
        tables = value.matrices()
        by_period = all(heading(table.title) == f"period {t}" for t, table in enumerate(tables, 1))
        tables = tables if by_period else [choose_table(tables, key, f".*{key}.*")]
        matrices = [read_symmetric(table, products, key) for table in tables]
        stack = [matrix.in_order(products.all, "product") for matrix in matrices]
    value.accounts.append((tables[0].sheet, matrices[0].what))
    return stack if by_period else stack[0]
