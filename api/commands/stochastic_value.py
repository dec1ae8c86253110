"""``floorwise stochastic-value``."""

from typing import Any

import click

from . import shared


@click.command("stochastic-value")
@click.argument("file")
@click.option("--time-limit", type=float, metavar="S", help="Seconds for all the solves together (60).")
@click.option(
    "--iterations", type=int, metavar="N", help="Stop after these. Alone, it makes a run repeatable."
)
@shared.seed_option
@click.option("--workers", type=int, metavar="N", help="Cores to use (all).")
@shared.json_option
@shared.reading_options
def stochastic_value(file: str, as_json: bool, **flags: Any) -> int:
    """Say what it saves to plan for uncertain demand, and to know it."""
    from ..analysis.stochastic_value import stochastic_value

    reading = {option.name: flags.pop(option.name) for option in shared.OPTIONS}
    problem = shared.read_problem(file, reading)
    with shared.progress_shown():
        value = stochastic_value(problem, **flags)
    shared.warn(value.warnings)
    if as_json:
        click.echo(value.to_json())
    else:
        from ..report.terminal_stochastic_value import print_stochastic_value

        print_stochastic_value(value)
    return shared.INTERRUPTED if value.interrupted else 0
