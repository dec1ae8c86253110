"""A study's tables, as text."""

from rich.console import Console

from ..analysis.studies.findings import Study
from .parts import Table
from .screen import Screen


def print_study(study: Study, console: Console | None = None) -> None:
    screen = Screen(console)
    screen.say(study.paper, "bold")
    screen.say(
        f"Seed {study.seed}." + study.quick * " A quick run: its samples are small, and its figures rough."
    )
    for table in study.tables:
        screen.table(Table(table.title, table.header, table.rows))
        for note in table.notes:
            screen.say(note, "dim")
