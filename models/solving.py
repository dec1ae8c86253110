"""The one place that solves a Pyomo model."""

from collections.abc import Callable
from typing import Any

from ..problems import values
from ..problems.run import Run
from .answers import Answer, OutOfTimeError
from .highs import solve_with_highs
from .other_solvers import find_solver, solve_with_other

# What a solver's own tolerances may hide, as a share of the objective.
PROOF_TOLERANCE = 1e-6


def check_solver(solver: str) -> None:
    """Raise an input error unless this solver is installed."""
    if values.text(solver, "solver") != "highs":
        find_solver(solver)


def solve_mip(
    model: Any,
    run: Run,
    solver: str = "highs",
    *,
    magnitude: float | None = None,
    on_solution: Callable[[], None] = lambda: None,
) -> Answer:
    """Solve to a zero gap, or until the run should stop. HiGHS counts each node as an iteration.

    The values of the integer variables are the start. Each better solution is loaded into the variables,
    and then ``on_solution`` is called; the best stays there. ``magnitude`` is about the size of the optimum.
    Nothing is offered to the run, and no bound is raised.
    """
    try:
        if solver == "highs":
            return solve_with_highs(model, run, magnitude, on_solution)
        return solve_with_other(solver, model, run, magnitude, on_solution)
    except OutOfTimeError:
        return Answer()


def report_bound(run: Run, answer: Answer, magnitude: float = 0.0) -> None:
    """Pass a solver's bound on to the run, once its solutions have been priced and offered.

    ``magnitude`` is the size of the terms that make up the objective, where they may cancel.
    """
    if run.plan is None:
        run.raise_bound(answer.bound)
        return
    slack = PROOF_TOLERANCE * max(abs(run.cost), magnitude)
    if answer.bound > run.cost + slack:
        run.warn(
            "The solver's bound contradicts a known layout, so it is left out: the numbers span too much."
        )
    elif answer.finished and answer.bound >= run.cost - slack:
        run.prove()
    else:
        run.raise_bound(min(answer.bound, run.cost))
