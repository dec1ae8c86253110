"""One run of a campaign: what a worker is sent, and what it sends back."""

import inspect
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ..problems.errors import InputError, located
from ..problems.problem import Problem
from ..problems.result import Result, Status
from ..problems.run import Improvement
from ..solver.solve import evaluate, solve


class Task(NamedTuple):
    problem: Problem
    method: str | Callable[..., Any]
    settings: Mapping[str, Any]  # Keywords of ``solve``, with the seed.


class Outcome(NamedTuple):
    """A result without its problem, or why there is none."""

    result: Result | None = None
    error: str | None = None
    refused: bool = False  # The method does not serve the problem.
    crashed: bool = False  # The worker died, perhaps through another task's fault.
    resumed: bool = False

    @classmethod
    def of_crash(cls, error: BaseException) -> "Outcome":
        return cls(error=f"its worker died, or could not be given the run ({described(error)})", crashed=True)


def perform(number: int, task: Task) -> tuple[int, Outcome]:
    """A run uses one core, so that its result does not depend on how many work beside it."""
    try:
        if isinstance(task.method, str):
            result = solve(task.problem, task.method, workers=1, **task.settings)
        else:
            result = _call_own_method(task.problem, task.method, task.settings)
    except (Exception, SystemExit) as error:
        refused = isinstance(error, InputError) and isinstance(task.method, str)
        return number, Outcome(error=described(error), refused=refused)
    return number, Outcome(replace(result, problem=None))


def name_of(function: Any) -> str:
    """Also of a partial function, or of an object that can be called."""
    function = getattr(function, "func", function)
    return str(getattr(function, "__name__", type(function).__name__))


def described(error: BaseException) -> str:
    text = str(error).strip().partition("\n")[0]
    return text if isinstance(error, InputError) else f"{type(error).__name__}: {text}".rstrip(": ")


def _call_own_method(problem: Problem, function: Callable[..., Any], settings: Mapping[str, Any]) -> Result:
    """Only the layout is taken on trust: its cost is computed here, and no bound or proof is kept."""
    parameters = inspect.signature(function).parameters
    takes_all = any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values())
    given = {name: value for name, value in settings.items() if takes_all or name in parameters}
    # Without a limit in the campaign, the function's own default holds.
    for name, parameter in parameters.items():
        if name in given and given[name] is None and parameter.default is not parameter.empty:
            del given[name]
    began = time.perf_counter()
    answer = function(problem, **given)
    seconds = time.perf_counter() - began
    interrupted = isinstance(answer, Result) and answer.interrupted
    if answer is None or (isinstance(answer, Result) and not answer.layouts):
        result = Result(status=Status.UNKNOWN, method="", reason="The function gave no layout.")
    else:
        with located("the function's answer"):
            result = evaluate(problem, answer, time_limit=settings.get("time_limit"))
            if result.status is Status.INFEASIBLE:
                raise InputError(f"it breaks a limit. {result.reason}")
            if problem.horizon.policy == "robust" and any(one != result.layout for one in result.layouts):
                raise InputError("the policy is robust, so it must be one layout for all periods.")
    found = () if result.objective is None else (Improvement(seconds, 0, result.objective),)
    return replace(
        result,
        method=name_of(function),
        seconds=seconds,
        seed=settings["seed"],
        convergence=found,
        interrupted=interrupted or result.interrupted,
    )
