"""The page of a result: the answer first, then the floor, the moves, the risk and the causes of cost."""

from collections.abc import Sequence

from markupsafe import Markup

from ..problems.problem import Problem, instance_of
from ..problems.result import Result, Status
from . import plots_costs as charts
from .costs import CURRENT, is_uncertain, lanes_table, own_title, products_table, spreads
from .floor_plan import Stage, floor_plan, stages_of
from .html_page import Page, Panel, Section, chart_panel, facts_panel, table_panel
from .scene_floor import floor_scenes
from .scene_flows import MOST_RESTING
from .summary import describe, further_facts, main_facts, problem_of, verdict, why_no_layout
from .svg import scene_svg
from .tables import detail_tables, plan_tables

HALF_WIDTH = 530
MOST_FLOORS = 25


def result_page(result: Result) -> Page:
    problem = problem_of(result)
    title, subtitle = problem.name or "Layout report", describe(problem)
    if not result.layouts:
        return Page(title, subtitle, why_no_layout(result), warnings=result.warnings, notes=problem.notes)
    sections = [_floor_section(result), _plan_section(result)]
    if result.objective is not None:
        sections += [_risk_section(result), _causes_section(result)]
    sections.append(_search_section(result))
    return Page(
        title, subtitle, verdict(result), main_facts(result), sections, result.warnings, problem.notes
    )


def _floor_section(result: Result) -> Section:
    problem, stages = problem_of(result), stages_of(result)
    shown = [(stage.title if len(stages) > 1 else own_title(result), stage) for stage in stages]
    if (current := instance_of(problem).current) is not None and (current != stages[0].layout).any():
        shown.insert(0, (CURRENT, Stage(current, None, stages[0].periods)))
    return floors_section(problem, shown)


def floors_section(problem: Problem, layouts: Sequence[tuple[str, Stage]]) -> Section:
    """Layouts under their titles, with arrows to one scale."""
    shown = layouts[:MOST_FLOORS]
    plan = floor_plan(problem, shown[0][1].layout)
    narrowest = min(block.width for block in plan.machines) / plan.outline.width
    in_pairs = len(shown) > 1 and len(plan.machines) <= 25 and narrowest * HALF_WIDTH > 55
    scenes = floor_scenes(problem, [stage for _, stage in shown], HALF_WIDTH if in_pairs else None)
    panels = [
        Panel(name, Markup(scene_svg(scene, name, interactive=True)), wide=not in_pairs)
        for (name, _), scene in zip(shown, scenes, strict=True)
    ]
    flows = [flow for scene in scenes for flow in scene.flows]
    sentences = []
    if flows and plan.points:
        sentences.append("The arrows show each aisle's traffic.")
    elif flows:
        sentences.append("The wider an arrow, the more trips it carries.")
        sentences += [f"Only the {MOST_RESTING} busiest lanes are drawn."] * any(not f.resting for f in flows)
    if len(layouts) > MOST_FLOORS:
        sentences.append(f"The first {MOST_FLOORS} of {len(layouts)} layouts are drawn.")
    return Section("The floor", panels, " ".join(sentences), pointable=bool(flows))


def _plan_section(result: Result) -> Section:
    panels = [table_panel(table, 1000) for table in plan_tables(result)]
    return Section("What changes" if result.moves else "Costs", panels)


def _risk_section(result: Result) -> Section:
    found, title = spreads(result), "If demand turns out otherwise"
    if not is_uncertain(found):
        return Section(title, [])
    marks = problem_of(result).objective._levels
    reading = "Where one curve lies below another, that layout is the cheaper." if len(found) > 1 else ""
    panels = [
        chart_panel(
            "Distribution of cost",
            lambda ax: charts.plot_distribution(ax, found),
            "Further left is cheaper, and narrower is safer.",
        ),
        chart_panel(
            "Cost against percentile",
            lambda ax: charts.plot_percentiles(ax, found, marks),
            f"The right end shows the bad outcomes. {reading}",
        ),
    ]
    waits = any(period.waiting for period in result.periods)
    return Section(title, panels, "These charts leave out the cost of waiting." * waits)


def _causes_section(result: Result) -> Section:
    rankings = [table for table in (lanes_table(result), products_table(result)) if table is not None]
    panels = [table_panel(table, 10) for table in rankings]
    if rankings:
        stage, *later = stages_of(result)
        caption = "Each point is a lane. A good layout leaves the top right empty: busy lanes are short."
        title = "Distance against intensity" + f" ({stage.title.lower()})" * bool(later)
        panels.append(
            chart_panel(title, lambda ax: charts.plot_distance_intensity(ax, result, stage), caption)
        )
    panels += [table_panel(table, 30) for table in detail_tables(result)]
    return Section("Where the cost comes from", panels)


def _search_section(result: Result) -> Section:
    facts = further_facts(result)
    panels = [facts_panel("Details", facts)] if facts else []
    if len(result.convergence) > 1:
        caption = (
            ""
            if result.status == Status.OPTIMAL
            else "A long flat end suggests that more time would gain little."
        )
        panels.insert(0, chart_panel("Convergence", lambda ax: charts.plot_convergence(ax, result), caption))
    return Section("How it was found", panels)
