"""A layout model that the user may have changed."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..problems import values
from ..problems.arrays import TOLERANCE, Ints
from ..problems.errors import InputError
from ..problems.evaluation import cost
from ..problems.instance import Instance
from ..problems.problem import Problem
from ..problems.run import Run
from ..problems.spaces.bays import BaySpace
from .answers import objective_of
from .layouts import LayoutModel
from .proving import Rounds


class ExtendedModel(LayoutModel):
    """It is exact as it stands, for a user's own solver, and has no constraints against mirror images."""

    def __init__(
        self, instance: Instance, formulation: str, *, problem: Problem, warnings: Sequence[str]
    ) -> None:
        super().__init__(instance, formulation)
        self.problem, self.warnings = problem, tuple(warnings)
        self.cones = [deviation.add_cone() for deviation in self.deviations]
        self._cost = self.model.cost.expr
        if not isinstance(instance.space, BaySpace):
            for index in self.model.x.index_set():
                self.model.x[index]

    @staticmethod
    def of(model: Any) -> "ExtendedModel":
        extended = getattr(model, "_layouts", None)
        if not isinstance(extended, ExtendedModel) or extended.model is not model:
            raise InputError(f"expected a model that build_model made; got {values.shown(model)}.")
        return extended

    @property
    def has_own_objective(self) -> bool:
        """Whether it still minimises the problem's objective."""
        objective, stated = objective_of(self.model), self.model.component("cost")
        return bool(objective.is_minimizing() and objective.expr is stated and stated.expr is self._cost)

    def solve(self, run: Run, solver: str, starts: Sequence[Ints]) -> None:
        """Offer only what the solver has found to keep all constraints, and leave the best in the variables.

        The run's costs are the model's objective, negated where it is maximised.
        """
        self._check_binaries()
        judge = _Judge(self)
        rounds = Rounds(self, solver, judge, own_objective=judge.own_objective)
        with self._without_cones():
            try:
                for plan in starts:
                    if run.plan is None or not judge.own_objective:
                        self._try(plan, rounds, run)
                rounds.solve(run)
            finally:
                for variable, value in judge.best_values:
                    variable.set_value(value, skip_validation=True)
        self.solved = run.plan

    def _check_binaries(self) -> None:
        any_layout = self.instance.space.random_layout(np.random.default_rng(0))
        for floor in self.floors:
            if not all(flag.fixed or flag.is_integer() for flag, _ in floor.decisions(any_layout)):
                raise InputError("the model's binaries were relaxed, so its solution would be no layout.")

    def _try(self, plan: Ints, rounds: Rounds, run: Run) -> None:
        self.touch(plan)
        side = run.side(0.25)
        self.model._pinned = pyo.ConstraintList()
        try:
            for floor, layout in zip(self.floors, plan, strict=True):
                for flag, value in floor.decisions(layout):
                    self.model._pinned.add(flag == int(value))
            rounds.solve(side)
        finally:
            self.model.del_component("_pinned")
        if side.plan is not None:
            run.offer(side.cost, side.plan)

    @contextmanager
    def _without_cones(self) -> Iterator[None]:
        for cone in self.cones:
            cone.deactivate()
        try:
            yield
        finally:
            for cone in self.cones:
                cone.activate()


class _Judge:
    def __init__(self, extended: ExtendedModel) -> None:
        self._extended, self.own_objective = extended, extended.has_own_objective
        self._best = self._stated = math.inf
        self._plan: Ints = np.zeros(0, dtype=np.int64)
        self.best_values: list[tuple[Any, float | None]] = []

    def __call__(self, plan: Ints) -> float:
        model = self._extended.model
        if not self._holds_with_true_deviations(plan):
            return math.inf
        objective = objective_of(model)
        stated = float(pyo.value(objective)) * (1 if objective.is_minimizing() else -1)
        value = cost(self._extended.instance, plan) if self.own_objective else stated
        # A later solution may have the same plan with less slack, such as a cheaper routing.
        if value < self._best or (np.array_equal(plan, self._plan) and stated < self._stated):
            self._best, self._stated, self._plan = value, stated, plan
            self.best_values = [
                (variable, variable.value) for variable in model.component_data_objects(pyo.Var)
            ]
        return value

    def _holds_with_true_deviations(self, plan: Ints) -> bool:
        """Raise each standard deviation to its true value, and see if the user's constraints hold."""
        model = self._extended.model
        short = [(d.variable, d.value(plan)) for d in self._extended.deviations]
        short = [(variable, sd) for variable, sd in short if (variable.value or 0.0) < sd * (1 - 1e-7)]
        if not short:
            return True
        own = {id(family) for family in model.core.component_objects(pyo.Constraint)}
        families = (
            family for family in model.component_objects(pyo.Constraint, active=True) if id(family) not in own
        )
        added = [row for family in families for row in family.values() if row.active]
        before = [min(0.0, row.slack()) for row in added]
        for variable, sd in short:
            variable.set_value(sd)
        return all(
            row.slack() >= slack - TOLERANCE * abs(slack) for row, slack in zip(added, before, strict=True)
        )
