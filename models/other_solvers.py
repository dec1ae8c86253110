"""Run any other installed solver, through Pyomo's new interfaces or its legacy ones."""

import logging
import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.common.base import LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import IncompatibleModelError
from pyomo.core.expr import LinearExpression

from ..problems.errors import InputError, unknown
from ..problems.run import Run
from .answers import UNBOUNDED, Answer, OutOfTimeError, largest_coefficient, objective_of, objective_unit
from .highs_search import EXACT

# To hand a model over, which the solvers' own limits leave out: for each variable or constraint, and term.
ITEM_SECONDS, TERM_SECONDS = 4e-5, 1e-5
# The legacy interfaces share no names for the time limit and the relative gap.
LEGACY_OPTIONS = {
    "cbc": ("sec", "ratio"),
    "cplex": ("timelimit", "mip_tolerances_mipgap"),
    "glpk": ("tmlim", "mipgap"),
    "gurobi": ("TimeLimit", "MIPGap"),
    "highs": ("time_limit", "mip_rel_gap"),
    "scip": ("limits/time", "limits/gap"),
    "xpress": ("maxtime", "miprelstop"),
}
# Pyomo captures the whole process's output during a solve, and two captures at once hang.
_one_at_a_time = threading.Lock()


def find_solver(name: str) -> Any:
    """A fresh solver object. A plain name such as "scip" also finds the solver's Python package."""
    names = [name, f"{name}_persistent", f"{name}_direct"] if name == "gurobi" else [name, f"{name}_direct"]
    known = [(factory, n) for factory in (SolverFactory, pyo.SolverFactory) for n in names if n in factory]
    if not known:
        choices = {*SolverFactory, *pyo.SolverFactory}
        raise unknown("solver", name, sorted(n for n in choices if not n.startswith("_")))
    for factory, spelling in known:
        with LoggingIntercept(module="pyomo", level=logging.ERROR):
            solver = factory(spelling)
            if solver.available() if factory is SolverFactory else solver.available(exception_flag=False):
                return solver
    raise InputError(f"the solver {name!r} is not installed, or has no licence; 'highs' always is there.")


def solve_with_other(
    name: str, model: Any, run: Run, magnitude: float | None, on_solution: Callable[[], None]
) -> Answer:
    while not _one_at_a_time.acquire(timeout=0.02):
        if run.should_stop():
            raise OutOfTimeError
    try:
        solver, handover = find_solver(name), _handover_seconds(model)
        with _scaled_objective(model, magnitude) as unit:
            seconds = run.remaining() - handover
            if seconds <= 0:
                raise OutOfTimeError
            if isinstance(solver, SolverBase) and not isinstance(solver, LegacySolverWrapper):
                answer = _solve_new(solver, model, run, seconds)
            else:
                answer = _solve_legacy(solver, name, model, seconds)
    except (IncompatibleModelError, NotImplementedError) as error:
        raise InputError(f"the solver {name!r} cannot take this model: {error}") from None
    finally:
        _one_at_a_time.release()
    if answer.objective < math.inf:
        on_solution()
    return Answer(answer.objective * unit, answer.bound * unit, answer.finished)


def _handover_seconds(model: Any) -> float:
    rows = [row.expr for row in model.component_data_objects(pyo.Constraint, active=True)]
    terms, waiting = 0, [*rows, objective_of(model).expr]
    while waiting:
        part = waiting.pop()
        if isinstance(part, LinearExpression):
            terms += part.nargs()
        elif hasattr(part, "args"):
            terms += 1
            waiting += part.args
    return float(ITEM_SECONDS * (model.nvariables() + len(rows)) + TERM_SECONDS * terms)


def _own_options(name: str) -> dict[str, Any]:
    if "scip" in name:
        # Its Python package keeps Pyomo's reader of the log from running, so a long log hangs it for good.
        return {"display/verblevel": 0}
    return EXACT if "highs" in name else {}


@contextmanager
def _scaled_objective(model: Any, magnitude: float | None) -> Iterator[float]:
    """Minimise the objective in a unit that suits a solver's tolerances."""
    objective = objective_of(model)
    unit = objective_unit(magnitude, largest_coefficient(model))
    objective.deactivate()
    model._scaled = pyo.Objective(expr=objective.expr * ((1 if objective.is_minimizing() else -1) / unit))
    try:
        yield unit
    finally:
        model.del_component("_scaled")
        objective.activate()


def _solve_new(solver: Any, model: Any, run: Run, seconds: float) -> Answer:
    integers = (variable for variable in model.component_data_objects(pyo.Var) if variable.is_integer())
    wishes = {
        "time_limit": seconds if seconds < math.inf else None,
        "rel_gap": 0,
        "abs_gap": 0,
        "solver_options": _own_options(solver.name),
        # SCIP's interface fails on a partial start.
        "warmstart_discrete_vars": all(variable.value is not None for variable in integers),
    }
    settings = {name: value for name, value in wishes.items() if name in solver.config}
    found = solver.solve(model, load_solutions=False, raise_exception_on_nonoptimal_result=False, **settings)
    ending = found.termination_condition
    if ending == TerminationCondition.interrupted:  # The solver took the Ctrl-C.
        run.interrupt.set()
    if ending == TerminationCondition.unbounded:
        raise InputError(UNBOUNDED)
    if ending == TerminationCondition.provenInfeasible:
        return Answer(bound=math.inf, finished=True)
    bound = _finite(found.objective_bound)
    if found.solution_status not in (SolutionStatus.optimal, SolutionStatus.feasible):
        return Answer(bound=bound)
    found.solution_loader.load_vars()
    return Answer(pyo.value(model._scaled), bound, found.solution_status == SolutionStatus.optimal)


def _solve_legacy(solver: Any, name: str, model: Any, seconds: float) -> Answer:
    family = next((family for family in LEGACY_OPTIONS if family in name), None)
    settings: dict[str, Any] = {}
    if family is not None:
        time_limit, gap = LEGACY_OPTIONS[family]
        settings["options"] = {gap: 0.0, **_own_options(name)}
        if seconds < math.inf:
            settings["options"][time_limit] = math.ceil(seconds) if family in ("glpk", "xpress") else seconds
    elif seconds < math.inf:
        settings["timelimit"] = seconds
    if name.endswith("_persistent"):
        solver.set_instance(model)
    found = solver.solve(model, load_solutions=False, **settings)
    ending = found.solver.termination_condition
    if ending == pyo.TerminationCondition.unbounded:
        raise InputError(UNBOUNDED)
    if ending == pyo.TerminationCondition.infeasible:
        return Answer(bound=math.inf, finished=True)
    bound = _finite(found.problem.lower_bound)
    if not len(found.solution) or ending == pyo.TerminationCondition.intermediateNonInteger:
        return Answer(bound=bound)
    with LoggingIntercept(module="pyomo", level=logging.ERROR):  # It warns of every stop at a limit.
        model.solutions.load_from(found)
    objective, optimal = pyo.value(model._scaled), ending == pyo.TerminationCondition.optimal
    return Answer(objective, objective if optimal and family is not None else bound, optimal)


def _finite(bound: Any) -> float:
    return float(bound) if isinstance(bound, int | float) and math.isfinite(bound) else -math.inf
