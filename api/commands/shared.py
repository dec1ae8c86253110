"""What the commands have in common."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from ..data.options import OPTIONS

if TYPE_CHECKING:
    from ..problems.problem import Problem

BAD_INPUT, NO_LAYOUT, INTERRUPTED = 2, 3, 130
F = TypeVar("F", bound=Callable[..., Any])
PATH = click.Path(path_type=Path)

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object in place of text.")
seed_option = click.option("--seed", type=int, default=0, metavar="N", help="The random seed (0).")
report_option = click.option("--report", type=PATH, metavar="FILE.html", help="Write a report of one page.")
layout_option = click.option(
    "--layout",
    type=PATH,
    metavar="FILE",
    help="The JSON of solve, or a table of department, site and period.",
)
objective_option = click.option(
    "--objective", metavar="SPEC", help="expected, percentile:0.9, range:0.25:0.6, cvar:0.9, worst or regret."
)


def reading_options(command: F) -> F:
    """The flags that say how to read FILE. They reach the command as ``**reading``."""
    for option in reversed(OPTIONS):
        kind = click.Choice(option.kind) if isinstance(option.kind, tuple) else option.kind
        command = click.option(f"--{option.name.replace('_', '-')}", type=kind, help=option.help)(command)
    return command


def read_problem(file: str, reading: Mapping[str, Any]) -> "Problem":
    """Read FILE, and say on standard error how it was read."""
    from ..data.reading import read

    shown: dict[str, int] = {}

    def progress(label: str, fraction: float) -> None:
        if shown.get(label) != (quarter := int(4 * fraction)):
            shown[label] = quarter
            tell(f"{label}: {fraction:.0%}")

    problem = read(file, progress=progress, **reading)
    for note in problem.notes:
        tell(note)
    return problem


def read_layout(path: Path | None, problem: "Problem") -> Any:
    """The plan of --layout, checked against the problem; None without the flag."""
    if path is None:
        return None
    from ..data.layouts import read_plan
    from ..problems.errors import located
    from ..problems.layouts import encode_plan
    from ..problems.problem import instance_of

    instance = instance_of(problem)
    plan = read_plan(path, instance.space.departments)
    with located(path):
        encode_plan(instance.space, instance.periods, plan)
    return plan


def check_report(path: Path | None) -> None:
    """Refuse a report that could not be written, before any work."""
    if path is not None:
        from ..data.files import check_writable
        from ..problems.errors import InputError

        if path.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{path}: a report's name ends in .html; other formats go with --out.")
        check_writable(path)


def save(subject: object, *paths: Path | None) -> None:
    from ..files import write

    for path in filter(None, paths):
        write(subject, path)
        tell(f"Wrote {path}")


def parse_options(
    context: click.Context, parameter: click.Parameter, pairs: tuple[str, ...]
) -> dict[str, Any]:
    """KEY=VALUE pairs. A value is read as JSON where it is JSON, and is otherwise text."""
    options = {}
    for pair in pairs:
        name, sign, value = pair.partition("=")
        if not sign:
            raise click.BadParameter(f"write it as KEY=VALUE; got {pair!r}.")
        try:
            options[name.replace("-", "_")] = json.loads(value)
        except ValueError:
            options[name.replace("-", "_")] = value
    return options


def tell(text: str) -> None:
    """Progress and warnings go to standard error."""
    click.echo("".join(c if c.isprintable() else repr(c)[1:-1] for c in text), err=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


@contextmanager
def progress_shown() -> Iterator[None]:
    """Show the progress of each solve inside, where standard error is a terminal."""
    from ..report.progress import showing_progress
    from ..solver.solve import watcher

    with showing_progress() as watch:
        token = watcher.set(watch)
        try:
            yield
        finally:
            watcher.reset(token)
