"""``floorwise solve`` and ``floorwise evaluate``."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from . import shared
from .shared import INTERRUPTED, NO_LAYOUT, PATH

if TYPE_CHECKING:
    from ..problems.result import Result

out_option = click.option(
    "--out", type=PATH, multiple=True, metavar="FILE", help="Save as .json, .csv, .xlsx, .svg, .png or .dxf."
)


@click.command()
@click.argument("file")
@click.option(
    "--method",
    default="auto",
    metavar="M",
    help="auto (default), exact, mip, sa, ga, tabu, memetic, dp, increasing-flow or aspiration.",
)
@click.option(
    "--time-limit", type=float, metavar="S", help="Seconds (10; 60 for exact, mip and increasing-flow)."
)
@click.option(
    "--iterations", type=int, metavar="N", help="Stop after these. Alone, it makes a run repeatable."
)
@click.option("--target", type=float, metavar="COST", help="Stop once the objective is this low.")
@shared.seed_option
@click.option("--workers", type=int, metavar="N", help="Cores to use (all).")
@shared.objective_option
@click.option("--policy", metavar="P", help="robust, relayout or rolling.")
@click.option("--start", type=PATH, metavar="FILE", help="A layout to start from, as for evaluate --layout.")
@click.option("--solver", metavar="NAME", help="For mip: another installed solver.")
@click.option(
    "--option",
    "options",
    multiple=True,
    callback=shared.parse_options,
    metavar="KEY=VALUE",
    help="A parameter of the method.",
)
@out_option
@shared.report_option
@shared.json_option
@shared.reading_options
def solve(
    file: str, start: Path | None, out: tuple[Path, ...], report: Path | None, as_json: bool, **flags: Any
) -> int:
    """Find the best layout.

    FILE is a problem file, a workbook, a from-to chart or route sheet, a benchmark file or an example's name.
    """
    from ..solver.solve import solve

    reading = {option.name: flags.pop(option.name) for option in shared.OPTIONS}
    _check_outputs(file, out, report)
    with _infeasible_as_json(as_json, flags["method"], flags["seed"]):
        problem = shared.read_problem(file, reading)
        first = shared.read_layout(start, problem)
        with shared.progress_shown():
            result = solve(problem, start=first, **flags)
    return _finish(result, as_json, out, report)


@click.command()
@click.argument("file")
@shared.layout_option
@shared.objective_option
@out_option
@shared.report_option
@shared.json_option
@shared.reading_options
def evaluate(
    file: str,
    layout: Path | None,
    objective: str | None,
    out: tuple[Path, ...],
    report: Path | None,
    as_json: bool,
    **reading: Any,
) -> int:
    """Price a layout: the current one, or that of --layout."""
    from ..solver.solve import evaluate

    _check_outputs(file, out, report)
    with _infeasible_as_json(as_json, "evaluate", 0):
        problem = shared.read_problem(file, reading)
        result = evaluate(problem, shared.read_layout(layout, problem), objective=objective)
    return _finish(result, as_json, out, report)


def _check_outputs(file: str, out: tuple[Path, ...], report: Path | None) -> None:
    from ..data.files import check_writable
    from ..problems.errors import InputError

    shared.check_report(report)
    for path in out:
        from ..report.outputs import check_output

        check_output(path)
        check_writable(path)
        if path.exists() and Path(file).exists() and path.samefile(file):
            raise InputError(f"{path}: --out would overwrite the problem itself; choose another name.")


@contextmanager
def _infeasible_as_json(as_json: bool, method: str, seed: int) -> Iterator[None]:
    """A script that asked for JSON gets it also where the problem is infeasible on sight."""
    from ..problems.errors import InfeasibleError
    from ..problems.result import Result, Status

    try:
        yield
    except InfeasibleError as error:
        if as_json:
            click.echo(
                Result(status=Status.INFEASIBLE, method=method, seed=seed, reason=str(error)).to_json()
            )
        raise


def _finish(result: "Result", as_json: bool, out: tuple[Path, ...], report: Path | None) -> int:
    """Print before saving, so that a full disk loses nothing."""
    shared.warn(result.warnings)
    if result.reason is not None:
        shared.tell(result.reason)
    if as_json:
        click.echo(result.to_json())
    elif result.layouts:
        from ..report.terminal import print_result

        print_result(result)
    if result.layouts:
        shared.save(result, *out, report)
    if result.interrupted:
        return INTERRUPTED
    return 0 if result.status in ("optimal", "feasible") else NO_LAYOUT
