"""``floorwise robustness``."""

from pathlib import Path
from typing import Any

import click

from . import shared


@click.command()
@click.argument("file")
@shared.layout_option
@click.option("--time-limit", type=float, metavar="S", help="Seconds for the whole analysis (10).")
@click.option("--periods", type=int, default=200, metavar="N", help="The most periods to simulate (200).")
@click.option("--samples", type=int, default=10_000, metavar="N", help="Layouts in the cost map (10000).")
@click.option("--frontier/--no-frontier", default=True, help="Find the best layout at each percentile.")
@shared.seed_option
@click.option("--workers", type=int, metavar="N", help="Cores to use (all).")
@shared.report_option
@shared.json_option
@shared.reading_options
def robustness(file: str, layout: Path | None, report: Path | None, as_json: bool, **flags: Any) -> int:
    """Say how robust a layout is: the best one, or that of --layout."""
    from ..analysis.robustness import robustness

    reading = {option.name: flags.pop(option.name) for option in shared.OPTIONS}
    shared.check_report(report)
    problem = shared.read_problem(file, reading)
    plan = shared.read_layout(layout, problem)
    with shared.progress_shown():
        analysis = robustness(problem, plan, **flags)
    shared.warn(analysis.warnings)
    if as_json:
        click.echo(analysis.to_json())
    else:
        from ..report.terminal_robustness import print_robustness

        print_robustness(analysis)
    shared.save(analysis, report)
    return shared.INTERRUPTED if analysis.interrupted else 0
