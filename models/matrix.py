"""A linear Pyomo model as a scaled sparse matrix."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from ..problems.arrays import TOLERANCE, Bools, Floats, Ints
from ..problems.errors import InputError
from .answers import OutOfTimeError, objective_of

WIDEST_ROW = 1e14  # HiGHS rejects a matrix with larger entries.


@dataclass(frozen=True, eq=False)
class Matrix:
    """Minimise cost · x + offset, with row_low ≤ A x ≤ row_high and low ≤ x ≤ high. A is stored by rows."""

    variables: list[Any]
    low: Floats
    high: Floats
    integer: Bools
    cost: Floats
    offset: float
    starts: Ints
    columns: Ints
    entries: Floats
    row_low: Floats
    row_high: Floats
    contradictory: bool  # A constraint without free variables is broken.

    def load(self, solution: Floats) -> None:
        """Give the model's variables these values."""
        rounded = np.where(self.integer, np.round(solution), solution) + 0.0
        for variable, value in zip(self.variables, rounded.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def plain_bound(self) -> float:
        """The bound that the variables' limits alone give."""
        used = self.cost != 0
        return float(self.cost[used] @ np.where(self.cost > 0, self.low, self.high)[used]) + self.offset


def matrix_of(model: Any, should_stop: Callable[[], bool]) -> Matrix:
    for special in model.component_data_objects(pyo.SOSConstraint, active=True):
        raise _not_linear(special)
    variables: list[Any] = []
    column: dict[int, int] = {}

    def linear(expression: Any, owner: Any) -> tuple[list[int], Any, float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise _not_linear(owner)
        for variable in form.linear_vars:
            if id(variable) not in column:
                column[id(variable)] = len(variables)
                variables.append(variable)
        return [column[id(variable)] for variable in form.linear_vars], form.linear_coefs, form.constant

    rows, starts, limits, contradictory = [], [0], [], False
    columns: list[int] = []
    entries: list[float] = []
    for number, row in enumerate(model.component_data_objects(pyo.Constraint, active=True)):
        if number % 64 == 63 and should_stop():
            raise OutOfTimeError
        low, body, high = row.to_bounded_expression(evaluate_bounds=True)
        places, coefficients, constant = linear(body, row)
        low, high = _limits(low, high)
        if not places:
            slack = TOLERANCE * abs(constant)
            contradictory |= not low - slack <= constant <= high + slack
            continue
        rows.append(row)
        columns += places
        entries += coefficients
        starts.append(len(columns))
        limits.append((low - constant, high - constant))

    objective = objective_of(model)
    places, coefficients, offset = linear(objective.expr, objective)
    cost = np.zeros(len(variables))
    cost[places] = coefficients
    if not (np.isfinite(cost).all() and math.isfinite(offset)):
        raise InputError(f"the objective {objective.name!r} has a coefficient that is not a finite number.")
    sense = 1.0 if objective.is_minimizing() else -1.0
    bounds = np.array([_limits(*variable.bounds) for variable in variables]).reshape(-1, 2)
    first, values = np.array(starts), np.array(entries, dtype=np.float64)
    units = _row_units(rows, first, values)
    row_limits = np.array(limits).reshape(-1, 2) / units[:, None]
    return Matrix(
        variables=variables,
        low=bounds[:, 0],
        high=bounds[:, 1],
        integer=np.array([variable.is_integer() for variable in variables], dtype=bool),
        cost=sense * cost,
        offset=sense * offset,
        starts=first,
        columns=np.array(columns, dtype=np.int64),
        entries=values / np.repeat(units, np.diff(first)),
        row_low=row_limits[:, 0],
        row_high=row_limits[:, 1],
        contradictory=contradictory,
    )


def _row_units(rows: list[Any], starts: Ints, entries: Floats) -> Floats:
    """Powers of two that bring rows of only tiny or only huge coefficients near 1."""
    if not rows:
        return np.zeros(0)
    sizes = np.abs(entries)
    largest, smallest = np.maximum.reduceat(sizes, starts[:-1]), np.minimum.reduceat(sizes, starts[:-1])
    units = np.where(largest < 1, largest, np.maximum(smallest, 1.0))
    for row in np.flatnonzero(~(largest < WIDEST_ROW * units)):
        raise InputError(
            f"constraint {rows[row].name!r} has coefficients from {smallest[row]:g} to {largest[row]:g},"
            " which is more than a solver can handle."
        )
    return np.asarray(2.0 ** np.floor(np.log2(units)))


def _limits(low: float | None, high: float | None) -> tuple[float, float]:
    return -math.inf if low is None else low, math.inf if high is None else high


def _not_linear(component: Any) -> InputError:
    return InputError(
        f"HiGHS takes linear models only, and {component.name!r} is not linear."
        " Choose a solver that takes it, such as 'scip' or 'gurobi'."
    )
