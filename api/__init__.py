"""Facility layout when demand is uncertain. Only the names in ``__all__`` are public."""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analysis.compare import compare
    from .analysis.robustness import robustness
    from .analysis.sensitivity import sensitivity
    from .analysis.stochastic_value import stochastic_value
    from .data.reading import read
    from .files import read_result, write
    from .problems.departments import Department, Rule
    from .problems.errors import InfeasibleError, InputError
    from .problems.floors import Bays, Cell, Cells, Grid, Loop, Row, Sites
    from .problems.problem import Problem
    from .problems.products import Demand, Product, Scenario
    from .problems.result import Result, Status
    from .problems.settings import Handling, Horizon, Objective
    from .report.plots import plot
    from .solver.network_graph import layout_network
    from .solver.simulating import simulate
    from .solver.solve import evaluate, solve
    from .solver.user_models import build_model, export, solve_model

# Each name loads when it is first used, so that importing the package costs nothing.
_HOMES = {
    "analysis.compare": ["compare"],
    "analysis.robustness": ["robustness"],
    "analysis.sensitivity": ["sensitivity"],
    "analysis.stochastic_value": ["stochastic_value"],
    "data.reading": ["read"],
    "files": ["read_result", "write"],
    "problems.departments": ["Department", "Rule"],
    "problems.errors": ["InfeasibleError", "InputError"],
    "problems.floors": ["Bays", "Cell", "Cells", "Grid", "Loop", "Row", "Sites"],
    "problems.problem": ["Problem"],
    "problems.products": ["Demand", "Product", "Scenario"],
    "problems.result": ["Result", "Status"],
    "problems.settings": ["Handling", "Horizon", "Objective"],
    "report.plots": ["plot"],
    "solver.network_graph": ["layout_network"],
    "solver.simulating": ["simulate"],
    "solver.solve": ["evaluate", "solve"],
    "solver.user_models": ["build_model", "export", "solve_model"],
}

__all__ = [
    "Bays",
    "Cell",
    "Cells",
    "Demand",
    "Department",
    "Grid",
    "Handling",
    "Horizon",
    "InfeasibleError",
    "InputError",
    "Loop",
    "Objective",
    "Problem",
    "Product",
    "Result",
    "Row",
    "Rule",
    "Scenario",
    "Sites",
    "Status",
    "build_model",
    "compare",
    "evaluate",
    "export",
    "layout_network",
    "plot",
    "read",
    "read_result",
    "robustness",
    "sensitivity",
    "simulate",
    "solve",
    "solve_model",
    "stochastic_value",
    "write",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f".{home}", __name__), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
