"""Read a layout, or a plan with one layout for each period: a saved result, or a table."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..problems import values
from ..problems.errors import InputError, located
from ..problems.limits import MAX_DEPARTMENTS, MAX_PERIODS
from .decoding import decode, is_workbook
from .files import read_whole
from .options import checked_options
from .problem_files import check_format
from .sources import sheets_in
from .tables.finding import only_list
from .tables.headings import find_columns
from .tables.table import Table
from .tables.text import Names, folded, name_in

Layout = dict[str, Any]  # Each department's site, or the list of its copies' sites.

PLAN = {"plan": [("department", "site")]}


def read_plan(
    path: str | os.PathLike[str], departments: Sequence[str] | None = None, **options: Any
) -> list[Layout]:
    """One layout for each period. With ``departments``, a table's names may differ from them in case."""
    options = {
        key: value for key, value in checked_options(options).items() if key in ("encoding", "delimiter")
    }
    with located(os.fspath(path)):
        content = read_whole(Path(path))
        text = "" if is_workbook(content) else decode(content, options.get("encoding"))[0]
        if text.lstrip().startswith("{") or Path(path).suffix.lower() == ".json":
            return _saved_plan(text)
        for sheet in sheets_in(content, options):
            for table in only_list(sheet, PLAN):
                return plan_in(table, Names("department", MAX_DEPARTMENTS, departments))
        raise InputError("a layout needs columns headed department and site, or is the JSON of solve.")


def plan_in(table: Table, departments: Names) -> list[Layout]:
    assert table.header is not None
    table.check_widths()
    columns = find_columns(table.sheet, table.header, ("site", "department", "period"))
    if not table.rows or "department" not in columns:
        raise InputError(f"{table.place}: the layout has no departments.")
    periods: dict[int, list[tuple[str, str]]] = {}
    for row in table.rows:
        name = name_in(row.at(columns["department"]))
        if departments.closed or not name:
            name = table.name(row, columns["department"], departments)
        if not (site := name_in(row.at(columns["site"]))):
            raise InputError(f"{table.sheet.place(row.line, columns['site'])}: {name!r} has no site.")
        period = folded(row.at(columns["period"])) if "period" in columns else "1"
        if period == "" and not any(table.column(columns["period"])[:MAX_DEPARTMENTS]):
            period = "1"
        if not (period.isdecimal() and len(period) < 9 and 1 <= int(period) <= MAX_PERIODS):
            place = table.sheet.place(row.line, columns["period"])
            raise InputError(
                f"{place}: the period must be a whole number from 1 to {MAX_PERIODS:,}; got {period!r}."
            )
        periods.setdefault(int(period), []).append((name, site))
    if absent := [t for t in range(1, max(periods)) if t not in periods]:
        raise InputError(f"there is a layout for period {max(periods)}, but none for period {absent[0]}.")
    return [_layout(periods[t]) for t in sorted(periods)]


def _layout(entries: list[tuple[str, str]]) -> Layout:
    sites: dict[str, list[str]] = {}
    for name, site in entries:
        sites.setdefault(name, []).append(site)
    return {name: found[0] if len(found) == 1 else found for name, found in sites.items()}


def _saved_plan(text: str) -> list[Layout]:
    try:
        result = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not valid JSON: {str(error)[:200]}.") from None
    if not isinstance(result, dict) or "layouts" not in result:
        raise InputError("this JSON has no key 'layouts', so it is not the output of solve.")
    check_format(result.get("format", 1))
    if not result["layouts"]:
        raise InputError("this result has no layout.")
    return [
        _layout(list(entries))
        for entries in values.list_of(values.list_of(_entry))(result["layouts"], "layouts")
    ]


def _entry(entry: Any, place: str) -> tuple[str, str]:
    if not isinstance(entry, dict):
        raise InputError(f"{place} must have a department and a site; got {values.shown(entry)}.")
    name, site = (values.text(entry.get(key), f"the {key} of {place}") for key in ("department", "site"))
    return name, site
