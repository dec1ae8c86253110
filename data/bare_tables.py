"""Make a whole problem of a file that holds just a table of flows or routes."""

import re
from pathlib import Path
from typing import Any

from ..problems.errors import InputError
from .assembling import assemble, stand_at_own_sites
from .floors import with_floor
from .options import Options, settle
from .sources import DISTANCE_TITLE, FLOW_TITLE, Source, note
from .tables.finding import LISTS, choose_table, find_tables, title_of, without_scraps
from .tables.headings import candidates
from .tables.sheets import Sheet
from .tables.table import Table
from .tables.text import folded

_KINDS = {
    None: ("chart", "matrix", "edges", "routes"),
    "chart": ("chart", "matrix"),
    "edges": ("edges", "matrix"),
    "routes": ("routes",),
    "relationships": ("chart", "matrix", "edges"),
}


def read_bare_tables(path: Path, sheets: list[Sheet], options: Options) -> tuple[dict[str, Any], list[str]]:
    """The document and its note. A list of departments or a distance matrix in the same file is used too."""
    holds = options.get("holds")
    expected = {"routes": LISTS["routes"]} if holds == "routes" else None
    tables = [table for sheet in sheets for table in find_tables(sheet, expected)]
    rivals = without_scraps([table for table in tables if table.kind in _KINDS[holds]])
    if not rivals:
        raise _nothing_to_read(tables)
    distances = [
        table for table in rivals if table.kind != "routes" and re.match(DISTANCE_TITLE, title_of(table))
    ]
    if len(distances) != 1 or len(rivals) == 1 or "floor" in options:
        distances = []
    if "table" not in options:
        rivals = [table for table in rivals if table not in distances]
    main = choose_table(rivals, "flows", FLOW_TITLE)
    sources = [Source(sheets, chosen=main)]
    document: dict[str, Any] = (
        {"products": sources[0]} if main.kind == "routes" else {"flows": {"mean": sources[0]}}
    )
    if distances and distances[0] is not main:
        sources.append(Source(sheets, chosen=distances[0]))
        document["floor"] = {"kind": "sites", "distances": sources[-1]}
    for table in tables:
        if (
            table.kind == "departments"
            and "departments" not in document
            and _lists_departments_of(table, main)
        ):
            sources.append(Source(sheets, chosen=table))
            document["departments"] = sources[-1]
        elif table.kind not in _KINDS[holds]:
            main.sheet.remark(f"the list at {table.place} not used")
    assemble(document)
    if "floor" in document:
        stand_at_own_sites(document, sources[1])
    what = " and ".join(what for source in sources for _, what in source.accounts)
    for sheet in sheets:
        if sheet is not main.sheet and any(source.accounts[0][0] is sheet for source in sources):
            main.sheet.remarks += [f"sheet {sheet.title!r}: {remark}" for remark in sheet.remarks]
    notes = [note(path.name, main.sheet, what)]
    return with_floor({"name": path.stem.strip(), **document}, options, notes, needed=True), notes


def _lists_departments_of(table: Table, flows: Table) -> bool:
    """A line such as 'Department: Machining' in a file's heading is no list of departments."""
    assert table.header is not None
    names = {folded(cell) for cell in table.column(candidates(table.sheet, table.header, "department")[0])}
    if flows.kind == "matrix" and len(names) == len(flows.rows):
        return True
    text = " ".join(folded(cell) for row in flows.rows[:200] for cell in row.cells[:20])
    return len(names) > 1 and 2 * sum(name in text for name in list(names)[:200]) > min(len(names), 200)


def _nothing_to_read(tables: list[Table]) -> InputError:
    kinds = {table.kind for table in tables}
    if "history" in kinds:
        return InputError(
            "this is an order history, which says nothing of routes. Name it as [demand] history in a "
            "problem file, or put it on a workbook's sheet Orders beside the sheet Products."
        )
    if "plan" in kinds:
        return InputError("this is a layout, and not a problem. Give it with --layout.")
    return InputError(
        "found no table of flows. It may be a square from-to chart, a list with columns from, to and "
        "quantity, or a route sheet with columns product, quantity and route. If its headings are other "
        f"words, name them, as in {settle('columns', 'from=1,to=2,quantity=3')}."
    )
