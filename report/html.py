"""The report: one page that needs no other file and no network."""

import os

from ..analysis.compare_result import Comparison
from ..analysis.robustness_result import Robustness
from ..analysis.sensitivity_result import Sensitivity
from ..data.files import write_whole
from ..problems.errors import InputError, located
from ..problems.result import Result
from ..simulation.result import Simulation
from .html_compare import comparison_page, sensitivity_page
from .html_result import result_page
from .html_robustness import robustness_page
from .html_simulation import simulation_page


def write_report(subject: object, path: str | os.PathLike[str]) -> None:
    with located(path):
        html = report_html(subject)
    write_whole(path, html)


def report_html(subject: object) -> str:
    match subject:
        case Result():
            page = result_page(subject)
        case Robustness():
            page = robustness_page(subject)
        case Simulation():
            page = simulation_page(subject)
        case Comparison():
            page = comparison_page(subject)
        case Sensitivity():
            page = sensitivity_page(subject)
        case _:
            raise InputError(f"a {type(subject).__name__} has no report; save it as .json.")
    return page.html()
