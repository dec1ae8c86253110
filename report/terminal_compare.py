"""A comparison of methods, as text."""

import io
import itertools
from collections.abc import Callable
from typing import Any

from rich.console import Console

from ..analysis.compare_result import Comparison, Summary
from .parts import Fact, Table
from .screen import Screen
from .wording import aligned, counted, figure, percent

HEADER = ("Method", "Solved", "Best", "Mean", "Worst", "SD", "Mean gap", "Hits", "To target", "Seconds")
BEST, WORST = HEADER.index("Best"), HEADER.index("Worst")
REFERENCES = {
    "best known": "the best known value",
    "optimum": "the proven optimum",
    "bound": "the best lower bound",
    "best found": "the best value found",
}


class _Summaries(Table):
    """Methods often differ only in late digits, so the objectives keep more of them than other tables do."""

    def shown(self, most: int | None = None) -> list[list[str]]:
        lines = super().shown(most)
        solved = [(line, row) for line, row in zip(lines, self.rows, strict=False) if row[BEST] is not None]
        texts = iter(aligned([float(v or 0) for _, row in solved for v in row[BEST : WORST + 1]], 7))
        for line, _ in solved:
            line[BEST : WORST + 1] = itertools.islice(texts, WORST + 1 - BEST)
        return lines


def facts(comparison: Comparison) -> list[Fact]:
    settings = comparison.settings
    limits = [
        f"{figure(settings['time_limit'])} s" if settings["time_limit"] else "",
        f"{settings['iterations']:,} iterations" if settings["iterations"] else "",
    ]
    stated = [
        Fact(
            "Runs", counted(settings["runs"], "seed"), f"from seed {settings['seed']}, each run on one core"
        ),
        Fact("Limit of a run", " or ".join(filter(None, limits)) or "each method's default"),
    ]
    if comparison.resumed:
        stated.append(Fact("Resumed", counted(comparison.resumed, "run"), "saved earlier"))
    if comparison.interrupted:
        ended = f"{len(comparison.runs):,} of {settings['runs'] * len(comparison.summaries):,} runs ended"
        stated.append(Fact("Interrupted", ended, "the same campaign goes on from here"))
    return stated


def tables(comparison: Comparison) -> list[Table]:
    by_problem: dict[str, list[Summary]] = {}
    for summary in comparison.summaries:
        by_problem.setdefault(summary.problem, []).append(summary)
    return [
        _Summaries(label, HEADER, [_row(one) for one in some], _remark(some, comparison), shares=["Mean gap"])
        for label, some in by_problem.items()
    ]


def _row(one: Summary) -> list[Any]:
    times = [
        None if seconds is None else round(seconds, 3) for seconds in (one.seconds_to_target, one.seconds)
    ]
    return [
        one.method,
        f"{one.solved}/{one.runs}",
        one.best,
        one.mean,
        one.worst,
        one.sd,
        one.mean_gap,
        one.hits,
        *times,
    ]


def _remark(summaries: list[Summary], comparison: Comparison) -> str:
    first, share = summaries[0], comparison.settings["target_gap"]
    if first.reference_kind is None or not any(one.solved for one in summaries):
        return "No run gave a layout."
    goal = REFERENCES["best found" if first.reference_kind == "bound" else first.reference_kind]
    goal = f"{percent(share)} above {goal}" if share else goal
    provers = [f"{one.method} ({one.optimal}/{one.runs})" for one in summaries if one.optimal]
    return (
        f"The gap is to {REFERENCES[first.reference_kind]}, {figure(first.reference, 8)}. A hit reaches"
        f" {figure(first.target, 8)}, {goal}; To target is the hits' mean time in seconds."
        + (f" Proven by {', '.join(provers)}." if provers else "")
    )


def print_comparison(comparison: Comparison, console: Console | None = None) -> None:
    screen = Screen(console)
    # Folded numbers cannot be read, so a file or a narrow window gets long lines instead.
    screen.console.width = max(screen.console.width, 110)
    screen.facts(facts(comparison))
    for table in tables(comparison):
        screen.table(table)


def as_text(show: Callable[[Any, Console], None], subject: Any) -> str:
    """What ``show`` prints, and the subject's warnings."""
    text = io.StringIO()
    console = Console(file=text, width=110, color_system=None, force_jupyter=False)
    show(subject, console)
    for warning in subject.warnings:
        Screen(console).say(f"Warning: {warning}")
    return text.getvalue().rstrip()
