"""Hand a problem's Pyomo model to the user, solve it after their changes, or write it to a file."""

import math
import os
from pathlib import Path
from typing import Any

from ..data.files import check_writable, write_whole
from ..models.answers import objective_of
from ..models.copies import RoutedModel
from ..models.extended import ExtendedModel
from ..models.scope import FORMULATIONS, refusal
from ..models.solving import check_solver
from ..models.writing import model_text
from ..problems import values
from ..problems.arrays import Ints
from ..problems.errors import InputError, located
from ..problems.evaluation import cost
from ..problems.instance import Instance
from ..problems.layouts import encode_plan
from ..problems.problem import Problem, instance_of
from ..problems.result import Result, Status
from ..problems.run import Run
from .announcing import announcing_compilation
from .auto import auto
from .interrupts import stopping_on_ctrl_c
from .mip import fitting_formulation, short_search
from .policies import references_for
from .results import result_of
from .solve import PROOF_SECONDS, new_run

DIAGNOSIS_SECONDS = 5.0


def build_model(problem: Problem, formulation: str | None = None) -> Any:
    """The problem as a plain Pyomo model, to which you can add variables and constraints.

    ``model.x[department, site]`` is 1 where the department stands there, and ``model.distance[a, b]`` is the
    distance from one department to another. Under the policy ``relayout`` both take the period, from 1,
    as a last index. ``model.objective`` minimises ``model.cost``.

    ``formulation`` is "linear", "compact", "quadratic" or, with copies, "cubic".
    By default the problem's size decides.
    """
    instance = instance_of(problem)
    values.optional(values.one_of(*FORMULATIONS), formulation, "formulation")
    if problem.horizon.policy == "rolling" and instance.relayout:
        raise InputError(
            "a rolling plan is one model for each period, not one in all; use the policy relayout."
        )
    if (reason := refusal(instance)) is not None:
        raise InputError(f"this problem has no model: {reason}.")
    formulation = fitting_formulation(instance, math.inf, formulation)
    run = new_run(PROOF_SECONDS, None, None, 0, None)
    with announcing_compilation():
        references = references_for(instance, run, False, 1.0)
    if not references.proven and references.instance.objective != instance.objective:
        raise InputError(
            "regret needs each scenario's own optimum, but no feasible layout was found for one."
        )
    build = ExtendedModel if instance.routing is None else RoutedModel
    return build(references.instance, formulation, problem=problem, warnings=run.warnings).model


def solve_model(
    model: Any,
    solver: str = "highs",
    *,
    time_limit: float | None = PROOF_SECONDS,
    start: Any = None,
    seed: int = 0,
) -> Result:
    """Solve a model of ``build_model``, and leave the solution in its variables.

    ``solver`` is any installed one that Pyomo can reach. ``start`` is a layout, a list with one for each
    period, or a result; it is used only if it keeps the model's constraints.

    The result's figures are always the problem's own. If you changed the objective, it has no bound and is
    not called optimal: see ``details["model_status"]``, ``["model_objective"]`` and ``["model_bound"]``.
    """
    extended = ExtendedModel.of(model)
    problem, instance, own_objective = extended.problem, extended.instance, extended.has_own_objective
    check_solver(solver)
    run = new_run(time_limit, None, None, seed, None)
    run.warnings += extended.warnings
    run.details["formulation"] = extended.formulation
    if start is not None:
        with located("start"):
            plan = encode_plan(instance.space, instance.periods, start)
            if len(plan) > instance.stages:
                raise InputError("the policy is robust, so give one layout, not one for each period.")
        run.start = instance.stretched(plan)
    with stopping_on_ctrl_c(run.interrupt), announcing_compilation():
        found = short_search(instance, run).plan
        starts = _starts(instance, [found, run.start, instance.current, extended.solved])
        extended.solve(run, solver, starts)
        if not own_objective:
            _set_objective_aside(run, 1 if objective_of(model).is_minimizing() else -1)
        elif run.plan is not None and extended.warnings:  # Regret's references are not proven.
            run.bound = -math.inf
        if run.plan is None:
            own = None if starts else _feasibility(instance, run)
            if own is None or own.plan is not None:
                return _without_layout(problem, run, "the constraints that were added to the model")
            if not own.proven:
                return _without_layout(problem, run, "both the problem's limits and the model's constraints")
            run.prove()
        return result_of(problem, instance, run, "mip")


def export(problem_or_model: Any, path: str | os.PathLike[str], formulation: str | None = None) -> None:
    """Write a problem's model, or a model of ``build_model``, as an LP or MPS file, by the path's ending."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in ("lp", "mps"):
        raise InputError(f"cannot write {path}: a model's file must end in .lp or .mps.")
    check_writable(path)
    if isinstance(problem_or_model, Problem):
        problem_or_model = build_model(problem_or_model, formulation)
    extended = ExtendedModel.of(problem_or_model)
    if formulation not in (None, extended.formulation):
        raise InputError(f"the model is already built, with the formulation {extended.formulation!r}.")
    if extended.cones and extended.formulation != "quadratic":
        raise InputError(
            f"a linear file cannot hold {extended.instance.objective} of normal demand: it has a"
            " square root. Solve it with the method mip, or export the objective expected."
        )
    if extended.ties:
        raise InputError(
            "a file cannot hold this tariff: on this floor, a solver cannot tell a distance at a device's"
            " max_distance from one just beyond it, where a cheaper device serves."
            " Solve it with the method mip."
        )
    if extended.warnings:
        raise InputError("a file cannot hold this regret: not every scenario's own optimum could be proven.")
    write_whole(path, model_text(extended.model, kind))


def _starts(instance: Instance, plans: list[Ints | None]) -> list[Ints]:
    """The distinct feasible ones, the best first."""
    whole = {plan.tobytes(): plan for plan in (instance.stretched(p) for p in plans if p is not None)}
    priced = sorted(((cost(instance, plan), plan) for plan in whole.values()), key=lambda pair: pair[0])
    return [plan for value, plan in priced if value < math.inf]


def _set_objective_aside(run: Run, sense: int) -> None:
    """Move the figures of the user's objective to the details, since they say nothing of the problem's."""
    if run.plan is None:
        run.bound = math.inf if run.proven else -math.inf
        return
    run.details.update(
        model_status="optimal" if run.proven else "feasible",
        model_objective=sense * run.cost,
        model_bound=sense * run.bound if math.isfinite(run.bound) else None,
    )
    run.warn(
        "The model's objective was changed. The result gives the problem's own objective for the layout;"
        f" yours is {sense * run.cost:.10g}, which is {'' if run.proven else 'not '}proven optimal."
    )
    run.bound = -math.inf
    run.convergence.clear()


def _feasibility(instance: Instance, run: Run) -> Run:
    """A search for any layout of the problem alone. Its rules are blamed only if they are proven at fault."""
    # Not a side of the run, which would stop at once where the run is settled.
    seconds = min(DIAGNOSIS_SECONDS, run.remaining() / 2)
    side = Run(seconds, target=math.inf, seed=run.seed, workers=run.workers)
    side.interrupt = run.interrupt
    if not side.should_stop():
        auto(instance, side)
    return side


def _without_layout(problem: Problem, run: Run, cause: str) -> Result:
    verdict = "No layout keeps" if run.proven else "No layout was found, before the search ended, that keeps"
    return Result(
        status=Status.INFEASIBLE if run.proven else Status.UNKNOWN,
        method="mip",
        reason=f"{verdict} {cause}.",
        seconds=run.elapsed(),
        seed=run.seed,
        warnings=(*problem.warnings, *run.warnings),
        interrupted=run.interrupt.is_set(),
        problem=problem,
    )
