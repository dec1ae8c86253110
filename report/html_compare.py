"""The pages of a comparison of methods and of a sensitivity analysis."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial

from ..analysis.compare_result import Comparison
from ..analysis.sensitivity_result import Sensitivity
from ..problems.arrays import at_most
from ..problems.result import Result
from . import terminal_compare, terminal_sensitivity
from .html_page import Page, Section, chart_panel, table_panel
from .parts import Table
from .plots_compare import plot_levels, plot_objectives, plot_progress
from .summary import describe
from .wording import counted

MOST_CHARTED = 20


def comparison_page(comparison: Comparison) -> Page:
    runs: dict[str, dict[str, list[Result]]] = defaultdict(lambda: defaultdict(list))
    for trial in comparison.runs:
        if trial.result is not None and trial.result.objective is not None:
            runs[trial.problem][trial.method].append(trial.result)
    sections = []
    for number, table in enumerate(terminal_compare.tables(comparison)):
        panels, found = [table_panel(replace(table, title=""), wide=True)], runs[table.title]
        if found and number < MOST_CHARTED:
            panels += [
                chart_panel("Every run", partial(plot_objectives, runs=found), "The stroke is the mean."),
                chart_panel("Convergence", partial(plot_progress, runs=found), "The median over the seeds."),
            ]
        problem = comparison.problems.get(table.title)
        sections.append(Section(table.title, panels, describe(problem) if problem else ""))
    errors = Counter((trial.problem, trial.method, trial.error) for trial in comparison.runs if trial.error)
    failures = Table(
        "", ("Problem", "Method", "Reason", "Runs"), [(*key, count) for key, count in errors.items()]
    )
    methods = {summary.method for summary in comparison.summaries}
    return Page(
        "Comparison of methods",
        f"{counted(len(methods), 'method')} on {counted(len(sections), 'problem')}",
        _winners(comparison),
        terminal_compare.facts(comparison),
        [
            *sections,
            Section("Runs that were refused or failed", [table_panel(failures, wide=True)] * bool(errors)),
        ],
        comparison.warnings,
        [f"The first {MOST_CHARTED} problems have charts."] * (len(sections) > MOST_CHARTED),
    )


def _winners(comparison: Comparison) -> str:
    """A mean of fewer runs is no fair rival, so only methods that always gave a layout can win."""
    means: dict[str, dict[str, float]] = {summary.problem: {} for summary in comparison.summaries}
    for summary in comparison.summaries:
        if summary.mean is not None and summary.solved == summary.runs:
            means[summary.problem][summary.method] = summary.mean
    wins = Counter(
        method
        for found in means.values()
        for method, mean in found.items()
        if at_most(mean, min(found.values()))
    )
    if not wins:
        return "No method gave a layout in every run."
    most = max(wins.values())
    *others, last = [method for method in wins if wins[method] == most]
    who = f"Methods {', '.join(others)} and {last} each have" if others else f"Method {last} has"
    where = f" on {most} of {len(means)} problems, ties included" * (len(means) > 1)
    among = ", among those that gave a layout in every run" * any(
        s.solved < s.runs for s in comparison.summaries
    )
    return f"{who} the lowest mean objective{where}{among}."


def sensitivity_page(analysis: Sensitivity) -> Page:
    problem = analysis.result and analysis.result.problem
    facts = terminal_sensitivity.facts(analysis)
    panels = [table_panel(table) for table in terminal_sensitivity.tables(analysis)]
    verdict = "No case was solved."
    if solved := sum(effect.solved for effect in analysis.effects):
        panels.insert(0, chart_panel("The objective at each level", partial(plot_levels, analysis=analysis)))
        changed = sum(effect.changed for effect in analysis.effects)
        verdict = f"A better layout was found in {changed or 'none'} of the {counted(solved, 'case')}."
    return Page(
        f"{problem.name}: sensitivity" if problem and problem.name else "Sensitivity",
        describe(problem) if problem else "",
        verdict,
        facts,
        [Section("What matters most", panels)],
        analysis.warnings,
    )
