"""A sensitivity analysis, as text."""

from rich.console import Console

from ..analysis.sensitivity_result import Sensitivity
from .parts import Fact, Table
from .screen import Screen
from .wording import counted, figure, objective_figure, objective_title, percent

SIGNIFICANCE = 0.05


def facts(analysis: Sensitivity) -> list[Fact]:
    stated, result = [], analysis.result
    if result is not None and result.problem is not None:
        objective = result.problem.objective
        which = "of the first problem" if analysis.spread is None else "of the problem as given"
        stated.append(Fact(objective_title(objective), objective_figure(objective, result.objective), which))
    origin = "the given problems"
    if analysis.spread is not None:
        origin = f"the problem, and copies with each volume up to {percent(analysis.spread)} off"
    stated.append(Fact("Replications", figure(analysis.replications), origin))
    if solved := sum(effect.solved for effect in analysis.effects):
        stated += [_strongest(analysis), _layout(analysis, solved)]
        if not analysis.proven:
            stated.append(Fact("Solves", "not all proven", "a longer limit may find more changes"))
    if analysis.interrupted:
        stated.append(Fact("Interrupted", "not all cases ended", "the same analysis goes on from here"))
    return stated


def _strongest(analysis: Sensitivity) -> Fact:
    first = analysis.effects[0]
    if not first.swing or first.f == 0:
        return Fact("Strongest input", "none", "no level changes the objective")
    doubt = ", which is not significant at 5%" if first.p is not None and first.p > SIGNIFICANCE else ""
    return Fact("Strongest input", first.input, f"it moves the objective by {percent(first.swing)}{doubt}")


def _layout(analysis: Sensitivity, solved: int) -> Fact:
    if not (changed := sum(effect.changed for effect in analysis.effects)):
        return Fact("Best layout", "the same", f"in all {counted(solved, 'case')}")
    moved = [case for case in analysis.cases if case.changed]
    if any(case.kept is None for case in moved):
        remark = "in some, the old one breaks a limit"
    else:
        shares = [
            (c.kept - c.objective) / abs(c.objective) for c in moved if c.kept is not None and c.objective
        ]
        remark = f"keeping it costs at most {percent(max(0.0, *shares))} more" if shares else ""
    return Fact("Best layout", f"changes in {changed:,} of {counted(solved, 'case')}", remark)


def tables(analysis: Sensitivity) -> list[Table]:
    effects = [
        [one.input, *(figure(v, 3) for v in (one.f, one.p)), one.swing, f"{one.changed}/{one.solved}"]
        for one in analysis.effects
    ]
    levels = [
        [
            one.input,
            f"{'p =' if one.input == 'percentile' else 'x'} {figure(one.level)}",
            one.objective,
            f"{one.changed}/{one.solved}",
            one.penalty,
        ]
        for one in analysis.levels
    ]
    return [
        Table(
            "Inputs, ranked by one-way ANOVA",
            ("Input", "F", "P", "Swing", "Layout changed"),
            effects,
            "Swing is the range of the levels' mean objectives. F depends on levels and replications.",
            shares=["Swing"],
        ),
        Table(
            "Levels",
            ("Input", "Level", "Mean objective", "Layout changed", "Cost of keeping it"),
            levels,
            shares=["Cost of keeping it"],
        ),
    ]


def print_sensitivity(analysis: Sensitivity, console: Console | None = None) -> None:
    screen = Screen(console)
    screen.facts(facts(analysis))
    for table in tables(analysis):
        screen.table(table)
