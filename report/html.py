"""The report: one page that needs no other file and no network."""

import os

from ..analysis.robustness_result import Robustness
from ..data.files import write_whole
from ..problems.errors import InputError
from ..problems.result import Result
from ..simulation.result import Simulation


def write_report(subject: object, path: str | os.PathLike[str]) -> None:
    write_whole(path, report_html(subject))


def report_html(subject: object) -> str:
    if isinstance(subject, Result):
        from .html_result import result_page

        return result_page(subject).html()
    if isinstance(subject, Robustness):
        from .html_robustness import robustness_page

        return robustness_page(subject).html()
    if isinstance(subject, Simulation):
        from .html_simulation import simulation_page

        return simulation_page(subject).html()
    raise InputError(f"there is no report of a {type(subject).__name__}.")
