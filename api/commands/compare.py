"""``floorwise compare``, and what it shares with the other command that makes many solves."""

import json
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from . import shared
from .shared import BAD_INPUT, INTERRUPTED, NO_LAYOUT, PATH, F

if TYPE_CHECKING:
    from ..problems.problem import Problem


def campaign_options(command: F) -> F:
    options = [
        click.option(
            "--iterations", type=int, metavar="N", help="For each run. Alone, it makes all repeatable."
        ),
        shared.seed_option,
        shared.objective_option,
        click.option("--policy", metavar="P", help="robust, relayout or rolling."),
        click.option(
            "--workers", type=int, metavar="N", help="Runs at a time, each on one core (all cores)."
        ),
        click.option("--cluster", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler."),
        click.option(
            "--folder", type=PATH, metavar="DIR", help="Keep all runs here, and reuse those that match."
        ),
        click.option("--out", type=PATH, multiple=True, metavar="FILE", help="Save as .csv, .xlsx or .json."),
        shared.report_option,
        shared.json_option,
        shared.reading_options,
    ]
    for option in reversed(options):
        command = option(command)
    return command


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option(
    "--methods", default="auto", metavar="M,M", help="The methods of solve, such as mip,sa,ga (auto)."
)
@click.option("--runs", type=int, default=5, metavar="N", help="Seeds for each problem and method (5).")
@click.option("--best-known", type=PATH, metavar="FILE.csv", help="With the columns name and best_known.")
@click.option(
    "--target-gap", type=float, default=0.0, metavar="SHARE", help="Put the target so far above (0)."
)
@click.option("--stop-at-target", is_flag=True, help="End a run at the target. Needs --best-known.")
@click.option("--time-limit", type=float, metavar="S", help="Seconds for each run (as for solve).")
@campaign_options
def compare(
    files: tuple[str, ...],
    best_known: Path | None,
    out: tuple[Path, ...],
    report: Path | None,
    as_json: bool,
    **flags: Any,
) -> int:
    """Compare methods over problems and seeds.

    After an interruption, the same command goes on from the runs that had ended.
    """
    from ..analysis.compare import compare
    from ..analysis.compare_inputs import read_best_known
    from ..report.terminal_compare import print_comparison

    check_outputs([*files, *filter(None, [best_known])], out, report)
    known = None if best_known is None else read_best_known(best_known)
    comparison = compare(read_problems(files, flags), best_known=known, **flags)
    show_and_save(comparison, print_comparison, as_json, *out, report)
    if comparison.interrupted:
        return INTERRUPTED
    if any(summary.solved for summary in comparison.summaries):
        return 0
    return BAD_INPUT if all(trial.status == "refused" for trial in comparison.runs) else NO_LAYOUT


def read_problems(files: Sequence[str], flags: dict[str, Any]) -> dict[str, "Problem"]:
    """By label. The flags that say how to read are taken out of ``flags``."""
    from ..analysis.compare_inputs import problem_labels

    reading = {option.name: flags.pop(option.name) for option in shared.OPTIONS}
    return dict(
        zip(problem_labels(files), (shared.read_problem(file, reading) for file in files), strict=True)
    )


def check_outputs(inputs: Sequence[str | Path], out: Sequence[Path], report: Path | None) -> None:
    from ..data.files import check_writable
    from ..problems.errors import InputError

    shared.check_report(report)
    for path in out:
        if path.suffix.lower() not in (".csv", ".xlsx", ".json"):
            raise InputError(f"{path}: --out takes a name that ends in .csv, .xlsx or .json.")
        check_writable(path)
        if path.exists() and any(os.path.exists(one) and path.samefile(one) for one in inputs):
            raise InputError(f"{path}: --out would overwrite an input; choose another name.")


def show_and_save(subject: Any, show: Callable[[Any], None], as_json: bool, *paths: Path | None) -> None:
    shared.warn(subject.warnings)
    if as_json:
        click.echo(json.dumps(subject.to_dict(), allow_nan=False))
    else:
        show(subject)
    shared.save(subject, *paths)
