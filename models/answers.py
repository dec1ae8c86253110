"""What a solver is asked, and what it answers."""

import math
from typing import Any, NamedTuple

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ..problems.errors import InputError


class OutOfTimeError(Exception):
    """The run ended while a model was being built or handed over."""


class Answer(NamedTuple):
    """``objective`` and ``bound`` are in the model's units, and negated where it maximises."""

    objective: float = math.inf  # Infinite without a solution.
    bound: float = -math.inf  # Infinite where the model is infeasible.
    finished: bool = False  # The solver closed the gap, or showed that there is no solution.


UNBOUNDED = "the model's objective is unbounded; give limits to the variables that were added to it."


def objective_of(model: Any) -> Any:
    """The model's one active objective."""
    active = list(model.component_data_objects(pyo.Objective, active=True))
    if len(active) != 1:
        raise InputError(
            f"the model needs one active objective, but has {len(active)}."
            + " Call model.objective.deactivate() to use your own." * (len(active) > 1)
        )
    return active[0]


def largest_coefficient(model: Any) -> float:
    """Of the objective."""
    form = generate_standard_repn(objective_of(model).expr)
    return float(max(map(abs, (*form.linear_coefs, *form.quadratic_coefs)), default=0))


def power_of_two(size: float) -> float:
    """The largest power of two up to ``size``, or 1 for 0. Scaling by it loses no digits."""
    return 2.0 ** math.floor(math.log2(size)) if 0 < size < math.inf else 1.0


def objective_unit(magnitude: float | None, largest_coefficient: float) -> float:
    """What to divide an objective by, so that a solver's absolute tolerances are small beside its value."""
    return power_of_two(max((magnitude or largest_coefficient) / 2**14, largest_coefficient / 2**56))
