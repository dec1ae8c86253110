"""``floorwise sensitivity``."""

from pathlib import Path
from typing import Any

import click

from .compare import campaign_options, check_outputs, read_problems, show_and_save
from .shared import INTERRUPTED, NO_LAYOUT


def _words(context: click.Context, parameter: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else [word.strip() for word in text.split(",")]


def _numbers(context: click.Context, parameter: click.Parameter, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(word) for word in text.split(",")]
    except ValueError:
        raise click.BadParameter(
            f"write numbers with commas between them, like 0.5,0.9; got {text!r}."
        ) from None


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="FILE...")
@click.option("--inputs", callback=_words, metavar="I,I", help="mean, variance, percentile (all that apply).")
@click.option(
    "--factors", callback=_numbers, metavar="X,X", help="For means and variances (0.75,1,1.25,1.5)."
)
@click.option(
    "--percentiles", callback=_numbers, metavar="P,P", help="The objective's p (0.6,0.75,0.9,0.99)."
)
@click.option("--replications", type=int, metavar="N", help="The problem and its perturbed copies (5).")
@click.option("--spread", type=float, metavar="SHARE", help="How far the copies' volumes may be off (0.1).")
@click.option("--method", default="auto", metavar="M", help="As for solve (auto).")
@click.option("--time-limit", type=float, metavar="S", help="Seconds for each run (0.5).")
@campaign_options
def sensitivity(
    files: tuple[str, ...], out: tuple[Path, ...], report: Path | None, as_json: bool, **flags: Any
) -> int:
    """Rank the inputs by their effect on cost and layout.

    Several files are the ANOVA's replications. For one file, they are perturbed copies of it.
    """
    from ..analysis.sensitivity import sensitivity
    from ..report.terminal_sensitivity import print_sensitivity

    check_outputs(files, out, report)
    problems = read_problems(files, flags)
    analysis = sensitivity(problems, **{name: value for name, value in flags.items() if value is not None})
    show_and_save(analysis, print_sensitivity, as_json, *out, report)
    if analysis.interrupted:
        return INTERRUPTED
    return 0 if any(effect.solved for effect in analysis.effects) else NO_LAYOUT
