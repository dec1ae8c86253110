"""The ``floorwise`` command."""

import gc
import os
import sys
from typing import Any, NoReturn

import click

from .commands.compare import compare
from .commands.example import example
from .commands.export import export
from .commands.robustness import robustness
from .commands.sensitivity import sensitivity
from .commands.shared import BAD_INPUT, INTERRUPTED, NO_LAYOUT
from .commands.simulate import simulate
from .commands.solve import evaluate, solve
from .commands.stochastic_value import stochastic_value
from .commands.study import study
from .problems.errors import InfeasibleError, InputError


@click.group(
    commands=[
        solve,
        evaluate,
        robustness,
        simulate,
        stochastic_value,
        compare,
        sensitivity,
        export,
        study,
        example,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
@click.version_option(package_name="floorwise")
def floorwise() -> None:
    """Facility layout when demand is uncertain. To begin: floorwise solve gearbox"""


def run(arguments: list[str] | None = None) -> int:
    """Run a command, and return its exit status."""
    try:
        return int(floorwise.main(arguments, "floorwise", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except InputError as error:
        click.echo(f"Error: {error}", err=True)
        return NO_LAYOUT if isinstance(error, InfeasibleError) else BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        return INTERRUPTED
    except MemoryError:
        click.echo("Error: this machine has too little memory for the problem.", err=True)
    except OSError as error:
        click.echo(f"Error: {error}", err=True)
    return BAD_INPUT


def main() -> NoReturn:
    # Idle BLAS threads spin, and take cores from the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Collections while the libraries load, and at the exit, would double the time of a small solve.
    gc.set_threshold(100_000)
    stream: Any
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    status = run()
    gc.freeze()
    sys.exit(status)
