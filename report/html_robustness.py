"""The page of a robustness analysis: the verdict, and then the evidence."""

from ..analysis.robustness_result import Robustness
from ..problems.layouts import encode
from ..problems.problem import instance_of
from .costs import is_uncertain, spreads_of
from .floor_plan import Stage
from .html_page import Page, Section, chart_panel, facts_panel, table_panel
from .html_result import floors_section
from .parts import Fact
from .plots_costs import plot_distribution, plot_percentiles
from .plots_robustness import MOST_SCENARIOS, plot_cost_map, plot_periods
from .summary import describe
from .terminal_robustness import robustness_facts, robustness_tables
from .wording import figure, percent

MOST_RIVALS = 5


def robustness_page(analysis: Robustness) -> Page:
    problem, facts = analysis.problem, robustness_facts(analysis)
    instance = instance_of(problem)
    layout = encode(instance.space, analysis.layout)
    tables = [table_panel(table, 30, wide=len(table.header) > 4) for table in robustness_tables(analysis)]
    sections = [
        floors_section(problem, [("This layout", Stage(layout, None, range(instance.periods)))]),
        _evidence(analysis),
        Section("The figures", [facts_panel("Indices", facts, wide=True), *tables]),
    ]
    verdict = (
        "No periods were simulated, so there is no verdict."
        if analysis.verdict is None
        else analysis.verdict.text
    )
    return Page(
        f"{problem.name}: robustness" if problem.name else "Robustness",
        describe(problem),
        verdict,
        _answer(analysis, facts),
        sections,
        analysis.warnings,
        (*analysis.notes, *problem.notes),
    )


def _answer(analysis: Robustness, facts: list[Fact]) -> list[Fact]:
    if (verdict := analysis.verdict) is None:
        return facts[:3]
    limit = "at most" if analysis.periods_proven else "by the best layouts found"
    advice = "keep one layout" if verdict.advice == "keep" else "plan to move"
    return [
        Fact("Advice", advice, f"a {verdict.layout_type} layout fits"),
        Fact(
            "A relayout is worth",
            figure(verdict.relayout_worth, 4),
            f"a period, {limit}, before paying for the moves",
        ),
        facts[0],
    ]


def _evidence(analysis: Robustness) -> Section:
    panels = []
    if len(analysis.periods) > 1:
        caption = (
            "The shaded gap is what a new layout for every period would save, before the cost of moving."
        )
        panels.append(chart_panel("Keeping against moving", lambda ax: plot_periods(ax, analysis), caption))
    if (cost_map := analysis.cost_map) is not None:
        caption = "The further left the point lies, the better the layout. Moves are left out."
        caption += f" The first {MOST_SCENARIOS} scenarios are drawn." * (
            len(cost_map.scenarios) > MOST_SCENARIOS
        )
        panels.append(chart_panel("Cost map", lambda ax: plot_cost_map(ax, cost_map), caption))
    others = [part for part in analysis.frontier if part.layout != analysis.layout]
    widest = sorted(
        sorted(others, key=lambda part: part.low - part.high)[:MOST_RIVALS], key=lambda part: part.low
    )
    rivals = [(f"Best at {percent(part.low)} to {percent(part.high)}", part.layout) for part in widest]
    found = spreads_of(analysis.problem, [("This layout", analysis.layout), *rivals])
    if is_uncertain(found):
        caption = "Where one curve lies below another, that layout is the cheaper." * bool(rivals)
        panels += [
            chart_panel("Distribution of cost", lambda ax: plot_distribution(ax, found[:1])),
            chart_panel("Cost against percentile", lambda ax: plot_percentiles(ax, found), caption),
        ]
    return Section("If demand turns out otherwise", panels)
