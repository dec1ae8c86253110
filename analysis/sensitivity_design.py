"""The experiment of a sensitivity analysis: inputs, levels and replications, and a problem for each case."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..problems import values
from ..problems.errors import InfeasibleError, InputError, located
from ..problems.limits import check_size
from ..problems.problem import Problem, law_of
from .sensitivity_scaling import Scaling

INPUTS = ("mean", "variance", "percentile")
DEFAULT_REPLICATIONS, DEFAULT_SPREAD = 5, 0.1
MAX_CASES = 100_000

Key = tuple[str, float, int]  # An input, its level and the replication.


def checked_levels(
    problems: list[Problem], inputs: Any, factors: Any, percentiles: Any
) -> dict[str, tuple[float, ...]]:
    lacks = {}
    if all(_is_certain(problem) for problem in problems):
        lacks["variance"] = "the demand is certain, so it has no variance to scale."
    if any(problem.objective.kind not in ("percentile", "cvar") for problem in problems):
        lacks["percentile"] = "the input percentile needs an objective like percentile:0.9 or cvar:0.9."
    if inputs is None:
        inputs = [name for name in INPUTS if name not in lacks]
    names = values.list_of(lambda name, _: values.one_of(*INPUTS)(name, "input"))(
        [inputs] if isinstance(inputs, str) else inputs, "inputs"
    )
    if not names:
        raise InputError("inputs is empty.")
    levels = {}
    for name in names:
        if name in lacks:
            raise InputError(lacks[name])
        key, stated = ("percentiles", percentiles) if name == "percentile" else ("factors", factors)
        levels[name] = tuple(dict.fromkeys(values.list_of(values.positive)(stated, key)))
        if len(levels[name]) < 2:
            raise InputError(f"{key} needs at least two different levels.")
    return levels


def _is_certain(problem: Problem) -> bool:
    law = law_of(problem)
    if law.scenarios is None:
        return law.given.certain
    return bool((law.scenarios.volumes == law.scenarios.volumes[0]).all())


def replications_of(
    given: list[Problem], count: Any, spread: Any, seed: int, levels: int
) -> tuple[list[Problem], float | None]:
    if len(given) > 1:
        if count is not None or spread is not None:
            raise InputError(
                "several problems are themselves the replications; leave out replications and spread."
            )
        return given, None
    count = DEFAULT_REPLICATIONS if count is None else values.count(count, "replications")
    spread = DEFAULT_SPREAD if spread is None else values.number(spread, "spread")
    if count < 2:
        raise InputError("ANOVA needs at least 2 replications.")
    if not 0 < spread < 1:
        raise InputError(f"spread must lie strictly between 0 and 1, such as 0.1; got {spread:g}.")
    check_size(count * levels, MAX_CASES, "cases")
    rng = np.random.default_rng(seed)
    return given + [Scaling(given[0], rng=rng, spread=spread).problem for _ in range(count - 1)], spread


def variants_of(
    bases: list[Problem], levels: Mapping[str, Sequence[float]], warnings: list[str]
) -> dict[Key, Problem | None]:
    """The base itself where a level changes nothing, and None where it leaves the problem infeasible."""
    variants: dict[Key, Problem | None] = {}
    for name in levels:
        for level, (number, base) in itertools.product(levels[name], enumerate(bases)):
            try:
                with located(f"{name} {level:g}"):
                    variants[name, level, number] = _variant(base, name, level, warnings)
            except InfeasibleError as error:
                variants[name, level, number] = None
                warnings.append(
                    str(error) if number == 0 else f"{name} {level:g}: a replication is infeasible."
                )
    return variants


def _variant(base: Problem, name: str, level: float, warnings: list[str]) -> Problem:
    if level == (base.objective.p if name == "percentile" else 1):
        return base
    if name == "percentile":
        return base.replace(objective=replace(base.objective, p=level))
    scaling = Scaling(base, mean=level) if name == "mean" else Scaling(base, variance=level)
    if scaling.was_cut:
        warnings.append(
            f"With the {name} times {level:g}, some volumes would be negative, and are cut at zero."
        )
    return scaling.problem
