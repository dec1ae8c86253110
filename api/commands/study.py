"""``floorwise study``."""

import json
from pathlib import Path

import click

from . import shared


@click.command()
@click.argument("name", required=False)
@click.option("--quick", is_flag=True, help="Use few problems and samples, to end in seconds.")
@click.option("--out", type=shared.PATH, metavar="FOLDER", help="Where the figures go (study-NAME).")
@shared.seed_option
@click.option("--workers", type=int, metavar="N", help="Cores to use (all; one with --quick).")
@shared.json_option
def study(
    name: str | None, quick: bool, out: Path | None, seed: int, workers: int | None, as_json: bool
) -> None:
    """Rerun a paper's experiments, or list the papers."""
    from ..analysis.studies import STUDIES

    if name is None:
        lines = (f"{known:{max(map(len, STUDIES))}}  {paper}" for known, paper in STUDIES.items())
        click.echo(json.dumps(STUDIES) if as_json else "\n".join(lines))
        return
    from ..analysis.studies.running import Settings, check_name, run_study
    from ..report.plots_study import prepare_folder, write_figures
    from ..report.terminal_study import print_study

    check_name(name)
    settings, folder = Settings(quick, seed, workers), out or Path(f"study-{name}")
    prepare_folder(folder)
    if not quick:
        shared.tell("The full study may take a minute or two; --quick takes seconds.")
    found = run_study(name, settings)
    if not as_json:
        print_study(found)
    files = write_figures(found, folder)
    if as_json:
        click.echo(found.to_json(list(map(str, files))))
    for file in files:
        shared.tell(f"Wrote {file}")
