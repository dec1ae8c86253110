"""``floorwise export``."""

from pathlib import Path
from typing import Any

import click

from . import shared


@click.command()
@click.argument("file")
@click.argument("model", type=shared.PATH)
@shared.objective_option
@click.option("--policy", metavar="P", help="robust or relayout.")
@click.option("--formulation", metavar="NAME", help="Another form of the model than the default.")
@shared.reading_options
def export(
    file: str, model: Path, objective: str | None, policy: str | None, formulation: str | None, **reading: Any
) -> None:
    """Write the problem's model as MODEL.lp or MODEL.mps, for any solver."""
    from ..solver.solve import adjusted
    from ..solver.user_models import export

    problem = adjusted(shared.read_problem(file, reading), objective, policy)
    shared.warn(problem.warnings)
    export(problem, model, formulation=formulation)
    shared.tell(f"Wrote {model}")
