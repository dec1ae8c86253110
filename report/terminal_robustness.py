"""A robustness analysis, and the layouts that meet aspiration levels, as facts and tables."""

import math
import re
from collections.abc import Mapping
from typing import Any

from rich.console import Console

from ..analysis.robustness_result import CostMap, Robustness
from ..problems.layouts import encode
from ..problems.problem import Problem, instance_of
from ..problems.result import Result
from .parts import Fact, Table
from .screen import Screen
from .wording import counted, figure, percent

MOST_ROWS = 20
WIDEST_MATRIX = 10
MOST_NAMED = 12
FLOW_UNIT = "Trips in both directions in a period, times their unit cost."
ORIGINS = {"given": "as given", "optimal": "proven optimal", "feasible": "the best found"}


def print_robustness(analysis: Robustness, console: Console | None = None) -> None:
    """Warnings are the caller's to print."""
    from .floor_plan import floor_plan
    from .summary import describe
    from .terminal import print_floor

    screen, problem = Screen(console), analysis.problem
    screen.say(f"{problem.name}: {describe(problem)}" if problem.name else describe(problem), "bold")
    screen.say()
    print_floor(screen, floor_plan(problem, encode(instance_of(problem).space, analysis.layout)))
    screen.say()
    if analysis.verdict is not None:
        screen.say(analysis.verdict.text, "bold")
        screen.say()
    screen.facts(robustness_facts(analysis))
    for table in robustness_tables(analysis):
        screen.table(table, MOST_ROWS)
    if analysis.notes:
        screen.say()
    for note in analysis.notes:
        screen.say(note, "dim")


def robustness_facts(analysis: Robustness) -> list[Fact]:
    summary = analysis.flow_summary
    facts = [
        Fact("Expected cost", figure(analysis.mean), _cost_remark(analysis)),
        Fact("LPRI", figure(analysis.lpri), "0.5 to 1: how surely one flow stays above another"),
        Fact("LCRI", figure(analysis.lcri), "0 to 1: how surely the layout beats an average one"),
    ]
    if analysis.total_penalty_percent is not None and analysis.ns_norm is not None:
        share, margin = percent(analysis.total_penalty_percent / 100), analysis.penalty_margin_percent
        share += f" ± {percent(margin / 100, 2)}" if margin else ""
        cases = counted(len(analysis.periods), "simulated period")
        facts += [
            Fact(
                "Total penalty",
                figure(analysis.total_penalty, 4),
                f"{share} of the cost of keeping the layout",
            ),
            Fact(
                "NS_norm", figure(analysis.ns_norm, 3), "the share of departments that a relayout would move"
            ),
            Fact("Best layout in", percent(analysis.best_share or 0.0), f"of {cases}, by probability"),
        ]
    return [
        *facts,
        Fact(
            "Flow means (M)",
            figure(summary.mean_of_means, 4),
            f"on average; sd {figure(summary.sd_of_means, 4)}",
        ),
        Fact(
            "Flow sds (S)", figure(summary.mean_of_sds, 4), f"on average; sd {figure(summary.sd_of_sds, 4)}"
        ),
    ]


def _cost_remark(analysis: Robustness) -> str:
    """The other figures are of one period and leave the moves out, so say where this one differs."""
    instance = instance_of(analysis.problem)
    scope = [f"over {instance.periods} periods"] * (instance.periods > 1)
    if instance.current is not None:
        moved = instance.space.moved(instance.current, encode(instance.space, analysis.layout)[None])
        scope += ["with the moves from the current layout"] * bool((moved @ instance.move_cost).any())
    return (
        f"{', '.join([*scope, f'sd {figure(analysis.sd)}'])}; the layout is {ORIGINS[analysis.layout_status]}"
    )


def robustness_tables(analysis: Robustness) -> list[Table]:
    tables = [] if analysis.cost_map is None else [_cost_map_table(analysis.cost_map)]
    if analysis.frontier:
        tables.append(_frontier_table(analysis))
    return tables + _flow_tables(analysis)


def _cost_map_table(cost_map: CostMap) -> Table:
    width = 6 if cost_map.overall.fit is None else 7
    rows = [
        (one.name, one.cost, _rank(one.rank), one.least, one.mean, one.most, one.fit and round(one.fit, 3))[
            :width
        ]
        for one in (cost_map.overall, *cost_map.scenarios)
    ]
    return Table(
        f"Cost map of {counted(cost_map.samples, 'random layout')}",
        ("Scenario", "This layout", "Rank, %", "Least", "Mean", "Most", "Fit F")[:width],
        rows,
        "Rank is the share of the random layouts that cost no less. Moves are left out.",
    )


def _frontier_table(analysis: Robustness) -> Table:
    rows = [
        (
            part.low,
            part.high,
            part.mean,
            part.sd,
            _layout_text(analysis.problem, part.layout, analysis.layout),
        )
        for part in analysis.frontier
    ]
    remark = "Each layout has the least cost at the percentiles of its row."
    return Table("Risk frontier", ("From", "To", "Mean", "SD", "Layout"), rows, remark, shares=["From", "To"])


def _flow_tables(analysis: Robustness) -> list[Table]:
    names, means, sds = analysis.departments, analysis.mean_matrix, analysis.sd_matrix
    if len(names) < 2:
        return []
    if len(names) <= WIDEST_MATRIX and sum(max(6, len(name)) + 3 for name in names) <= 80:
        return [
            Table(
                title,
                ("", *names[1:]),
                [
                    (name, *(float(f"{value:.4g}") if j > i else None for j, value in enumerate(row) if j))
                    for i, (name, row) in enumerate(zip(names[:-1], matrix, strict=False))
                ],
                FLOW_UNIT,
            )
            for title, matrix in (("M: mean flows", means), ("S: their sds", sds))
        ]
    lanes = [(i, j) for i, row in enumerate(means) for j, mean in enumerate(row) if mean or sds[i][j]]
    lanes.sort(key=lambda lane: -means[lane[0]][lane[1]])
    rows = [(names[i], names[j], means[i][j], sds[i][j]) for i, j in lanes]
    header = ("Between", "And", "Mean", "SD")
    return [Table("M and S: flows, the largest first", header, rows, FLOW_UNIT)] if rows else []


def aspiration_tables(result: Result) -> list[Table]:
    found = result.details.get("aspiration")
    if not found or not found["layouts"] or result.problem is None or result.layout is None:
        return []
    rows = [
        (
            one["cost"],
            _rank(one["rank"]),
            _rank(min(one["scenario_ranks"], default=one["rank"])),
            _layout_text(result.problem, one["layout"], result.layout),
        )
        for one in found["layouts"]
    ]
    levels = sorted(set(found["scenario_levels"]))
    spread = " to ".join(percent(level, 6) for level in sorted({*levels[:1], *levels[-1:]}))
    in_scenarios = f" and {spread} in the scenarios" if levels else ""
    remark = (
        f"A rank is the share of {counted(found['samples'], 'random layout')} that cost no less."
        f" The levels are {percent(found['level'], 6)} overall{in_scenarios}."
    )
    title = f"Layouts that meet the levels: {found['met']:,}"
    return [Table(title, ("Cost", "Rank, %", "Lowest rank, %", "Layout"), rows, remark)]


def _rank(share: float) -> float:
    """In percent, rounded down, so that 100 means that no sampled layout is better."""
    return math.floor(10_000 * share + 1e-6) / 100


def _layout_text(problem: Problem, layout: Mapping[str, Any], shown: Mapping[str, Any]) -> str:
    """A row from left to right, bays one by one, and other floors by how they differ from the one shown."""
    taken = {name: _sites(sites) for name, sites in layout.items()}
    differing = [name for name in taken if taken[name] != _sites(shown[name])]
    if not differing:
        return "as shown"
    if problem.floor.kind in ("row", "bays") and len(taken) <= 2 * MOST_NAMED:
        places = sorted(
            ([int(part) for part in re.findall(r"\d+", site)], site[0], name)
            for name in taken
            for site in taken[name]
        )
        words = ["| " * (place[1:] == [1] and place[0] > 1) + name for place, _, name in places]
        gap = ", " if any(" " in name for name in taken) else " "
        return {"V": "vertical: ", "H": "horizontal: "}.get(places[0][1], "") + gap.join(words)
    if len(differing) > MOST_NAMED:
        return f"{len(differing)} departments elsewhere"
    return ", ".join(f"{name} at {' '.join(taken[name])}" for name in differing)


def _sites(sites: Any) -> list[str]:
    return [sites] if isinstance(sites, str) else sorted(sites)
