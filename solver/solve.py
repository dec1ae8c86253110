"""The front door: ``solve`` and ``evaluate``."""

import math
import os
from collections.abc import Callable, Mapping
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

from ..problems import values
from ..problems.arrays import Ints
from ..problems.errors import InputError, located
from ..problems.evaluation import layout_faults
from ..problems.instance import Instance
from ..problems.layouts import encode_plan
from ..problems.problem import Problem, instance_of
from ..problems.result import Result
from ..problems.run import Run
from .announcing import announcing_compilation
from .conflicts import refute_rules
from .interrupts import stopping_on_ctrl_c
from .methods import check_serves, load, method_named
from .policies import apply, as_methods_see, references_for
from .results import evaluation_of, result_of

SEARCH_SECONDS = 10.0
PROOF_SECONDS = 60.0
MAX_WORKERS = 256

# The command line sets this, to show each run's progress.
watcher: ContextVar[Callable[[Run], None] | None] = ContextVar("watcher", default=None)


def solve(
    problem: Problem,
    method: str = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    target: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    start: Any = None,
    objective: Any = None,
    policy: str | None = None,
    solver: str | None = None,
    options: Mapping[str, Any] | None = None,
) -> Result:
    """Find the best layout, or plan of layouts, that the limits allow.

    Parameters
    ----------
    method
        ``auto`` proves what it can, and otherwise searches. The others are ``exact``, ``mip``, ``sa``,
        ``ga``, ``tabu``, ``memetic``, ``dp``, ``increasing-flow`` and ``aspiration``.
    time_limit, iterations, target
        Stop after these seconds or iterations, or at this objective. With neither of the first two, the
        limit is 10 s, or 60 s for a method that is there to prove.
    seed, workers
        With ``iterations`` as the only limit, the same seed and workers give the same result. All cores
        work by default.
    start
        A layout, a list with one for each period, or a result. The answer is no worse than a feasible start.
    objective, policy
        These replace the problem's own, as in ``"percentile:0.9"`` and ``"relayout"``.
    solver
        For ``mip``: another solver that Pyomo can reach.
    options
        The method's own parameters.
    """
    problem = adjusted(problem, objective, policy)
    instance, chosen = instance_of(problem), method_named(method)
    rolling = problem.horizon.policy == "rolling" and instance.relayout
    check_serves(chosen, as_methods_see(instance, rolling), rolling)
    if chosen.name == "aspiration":
        instance = load("solver.aspiration:with_scenarios")(problem)
    options = {} if options is None else options
    if not isinstance(options, Mapping):
        raise InputError(f"options must be a dict; got {values.shown(options)}.")
    if solver is not None and chosen.name != "mip":
        raise InputError(f"a solver goes only with the method mip, but the method is {chosen.name}.")
    if rolling and options.get("node_costs") is not None:
        raise InputError('node_costs price a whole horizon, so they need the policy "relayout" or "robust".')
    work = chosen.work({**options, **({} if solver is None else {"solver": solver})})
    if time_limit is None and iterations is None:
        time_limit = PROOF_SECONDS if chosen.proves else SEARCH_SECONDS
    run = new_run(time_limit, iterations, target, seed, workers)
    if target is not None and (rolling or chosen.name == "aspiration"):
        why = "each period of a rolling plan is solved by itself" if rolling else "aspiration has its levels"
        run.warn(f"The target is not used: {why}.")
    if chosen.name == "mip":  # Before the work that regret and relayout need first.
        wish = options.get("formulation")
        load("solver.mip:fitting_formulation")(as_methods_see(instance, rolling), run.remaining(), wish)
    if start is not None:
        with located("start"):
            run.start = instance.stretched(_plan_for(instance, start))
        for fault in [fault for layout in run.start for fault in layout_faults(instance, layout)][:1]:
            run.warn(f"The start breaks a limit, so the result may cost more. {fault}")
    with stopping_on_ctrl_c(run.interrupt), announcing_compilation():
        if refute_rules(instance, run):
            return result_of(problem, instance, run, chosen.name)
        solved = apply(chosen, work, instance, run, rolling)
        return result_of(problem, solved.instance, run, chosen.name, solved)


def evaluate(
    problem: Problem, layout: Any = None, *, objective: Any = None, time_limit: float | None = None
) -> Result:
    """Price a layout, a list with one for each period, or a result. The default is the current layout.

    A layout that breaks a limit is priced too, with the status ``infeasible`` and the reason.
    ``time_limit`` (10 s) is for regret, which needs each scenario's own optimum.
    """
    problem = adjusted(problem, objective, None)
    instance = instance_of(problem)
    if layout is None and instance.current is None:
        raise InputError(
            "there is no layout to evaluate: give one (--layout FILE), or add [current] to the problem."
        )
    plan = encode_plan(instance.space, instance.periods, problem.current if layout is None else layout)
    run = new_run(SEARCH_SECONDS if time_limit is None else time_limit, None, None, 0, None)
    with stopping_on_ctrl_c(run.interrupt), announcing_compilation():
        rolling = problem.horizon.policy == "rolling" and instance.relayout
        run.start = instance.stretched(plan[: instance.stages])
        references = references_for(instance, run, rolling, 1.0)
        if references.missing:
            raise InputError(
                "regret has no meaning here: no feasible layout was found for one of the scenarios."
            )
        if len(plan) > 1 and not instance.relayout:
            run.warn(
                "The policy is robust, but this plan has a layout for each period; its moves are counted."
            )
            references.instance = replace(references.instance, relayout=True)
        run.plan = references.instance.stretched(plan)
        return evaluation_of(problem, references.settled(run), run)


def adjusted(problem: Problem, objective: Any, policy: str | None) -> Problem:
    instance_of(problem)
    changes: dict[str, Any] = {} if objective is None else {"objective": objective}
    if policy is not None:
        changes["horizon"] = replace(problem.horizon, policy=policy)
    return problem.replace(**changes) if changes else problem


def new_run(
    time_limit: float | None, iterations: int | None, target: float | None, seed: int, workers: int | None
) -> Run:
    """A run with the user's limits, checked."""
    unlimited = time_limit is None or (isinstance(time_limit, float) and time_limit == math.inf)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    run = Run(
        math.inf if unlimited else values.positive(time_limit, "time_limit"),
        values.optional(values.count, iterations, "iterations"),
        target=-math.inf if target is None else values.number(target, "target"),
        seed=values.whole(0 if seed is None else seed, "seed"),
        workers=min(cores, MAX_WORKERS) if workers is None else values.count(workers, "workers"),
    )
    if run.workers > MAX_WORKERS:
        raise InputError(f"workers must be at most {MAX_WORKERS}; got {workers}.")
    if (watch := watcher.get()) is not None:
        watch(run)
    return run


def _plan_for(instance: Instance, start: Any) -> Ints:
    plan = encode_plan(instance.space, instance.periods, start)
    if len(plan) > instance.stages:
        raise InputError("the policy is robust, so give one layout, not one for each period.")
    return plan
