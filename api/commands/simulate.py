"""``floorwise simulate``."""

from pathlib import Path
from typing import Any

import click

from . import shared


@click.command()
@click.argument("file")
@shared.layout_option
@click.option("--replications", type=int, metavar="N", help="Runs of the horizon (10 to 500, by its size).")
@shared.seed_option
@shared.report_option
@shared.json_option
@shared.reading_options
def simulate(
    file: str,
    layout: Path | None,
    replications: int | None,
    seed: int,
    report: Path | None,
    as_json: bool,
    **reading: Any,
) -> int:
    """Measure travel and waiting in a layout: the current one, or that of --layout."""
    from ..solver.simulating import simulate

    shared.check_report(report)
    problem = shared.read_problem(file, reading)
    simulation = simulate(problem, shared.read_layout(layout, problem), seed=seed, replications=replications)
    shared.warn(simulation.warnings)
    if as_json:
        click.echo(simulation.to_json())
    else:
        from ..report.terminal_simulation import print_simulation

        print_simulation(simulation)
    shared.save(simulation, report)
    return shared.INTERRUPTED if simulation.interrupted else 0
