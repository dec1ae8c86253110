"""A result as CSV or as a workbook. Either can be read back as a layout."""

from typing import Any

from ..data.cells import csv_bytes, xlsx_bytes
from ..problems.layouts import Placement
from ..problems.result import Result
from .costs import lanes_table, products_table
from .tables import detail_tables, plan_tables
from .wording import objective_title

MOST_LANES = 20_000


def result_csv(result: Result) -> bytes:
    return csv_bytes(_layout_rows(result))


def result_xlsx(result: Result) -> bytes:
    sheets: dict[str, Any] = {"Layout": _layout_rows(result), "Summary": _summary_rows(result)}
    if result.problem is not None:
        for table in [*plan_tables(result), *detail_tables(result), products_table(result)]:
            if table is not None:
                sheets[table.title] = [table.header, *table.rows]
        if (lanes := lanes_table(result)) is not None:
            sheets[lanes.title] = [lanes.header, *lanes.rows[:MOST_LANES]]
    return xlsx_bytes(sheets)


def _layout_rows(result: Result) -> list[list[Any]]:
    several = len(result.layouts) > 1
    placements = [(period, p) for period, layout in enumerate(result.layouts, 1) for p in layout.placements]
    used = [k for k in range(len(Placement._fields)) if any(p[k] is not None for _, p in placements)]
    header = [*(Placement._fields[k] for k in used), *["period"] * several]
    return [header, *([*(p[k] for k in used), *[period] * several] for period, p in placements)]


def _summary_rows(result: Result) -> list[tuple[str, Any]]:
    problem = result.problem
    rows = [
        ("Figure", "Value"),
        ("Problem", problem and problem.name),
        ("Status", result.status.value),
        ("Reason", result.reason and result.reason[:2000]),
        (objective_title(problem.objective) if problem else "Objective", result.objective),
        ("Mean cost", result.mean),
        ("Standard deviation", result.sd),
        ("Lower bound", result.bound),
        ("Gap", result.gap),
        ("With the current layout", result.current_objective),
        ("Saving", result.saving),
        ("With one layout throughout", result.robust_objective),
        ("Samples", result.samples),
        ("Method", result.method),
        ("Seconds", round(result.seconds, 3)),
        ("Seed", result.seed),
        *(("Warning", warning) for warning in result.warnings),
    ]
    return [row for row in rows if row[1] is not None]
