"""The two-stage stochastic program of machine copies: place the types, then route each outcome's volumes."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..problems.arrays import Floats, Ints
from ..problems.errors import InputError, listed
from ..problems.instance import Instance
from ..problems.problem import Problem
from ..problems.risk import normal_weights
from ..problems.second_stage import Cases, routes_of
from ..problems.spaces.sites import SiteSpace
from .copies_scope import FORMULATIONS, model_size
from .copies_sites import CopiesBlock, TypesBlock
from .costs import Column, gathered, outcomes_of
from .extended import ExtendedModel
from .floor import Size
from .names import add_names
from .risk import add_risk
from .sheet import Sheet, Term, Watch
from .sizes import check_fits


def routed_formulation(instance: Instance, wish: str | None, seconds: float = math.inf) -> str:
    """Refuses a model that is too large, before any of it is built."""
    if wish is not None and wish not in FORMULATIONS:
        raise InputError(
            f"copies and capacities have no formulation {wish!r}; they have {listed(FORMULATIONS)}."
        )
    check_fits(Size(*model_size(instance, wish or "linear")), seconds)
    return wish or "linear"


class RoutedModel(ExtendedModel):
    """Its blocks take the place of the floors'. Every objective rises with each outcome's cost, so minimising
    it also finds the routings."""

    def __init__(
        self,
        instance: Instance,
        formulation: str,
        should_stop: Callable[[], bool] | None = None,
        *,
        problem: Problem | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        space = instance.space
        assert isinstance(space, SiteSpace)
        self.instance, self.formulation, self.warnings = instance, formulation, tuple(warnings)
        self.deviations, self.ties, self.cones, self.solved = [], [], [], None
        self.model = model = pyo.ConcreteModel("floorwise")
        model._layouts = self
        add_names(model, space, instance.stages)
        self.sheet = Sheet(model, Watch(should_stop)).section("core")
        block = CopiesBlock if formulation == "cubic" else TypesBlock
        self.blocks = [
            block(
                self.sheet.section(f"layout{k + 1}"), space, routes_of(instance), partial(self._new_place, k)
            )
            for k in range(instance.stages)
        ]
        self.floors = self.blocks  # type: ignore[assignment]
        for one in self.blocks:
            one.keep(instance.rules)
        model.cost = pyo.Expression(expr=self._objective(0))
        model.objective = pyo.Objective(expr=model.cost)
        self._cost, self.sheet.watch.should_stop = model.cost.expr, None
        if problem is not None:
            self.problem = problem
            for index in model.x.index_set():
                model.x[index]

    def break_symmetry(self, plan: Ints) -> None:
        """Indexing by site has removed the symmetry that matters, that of the copies."""

    def define(self, name: str, index: tuple[Any, ...], variable: Any) -> None:
        space, stage = self.instance.space, index[2] - 1 if len(index) > 2 else 0
        if name == "x":  # The allowed sites have their variables already.
            self.sheet.require("x_is", variable == 0)
            variable.set_value(0)
            return
        block, kinds = self.blocks[stage], [space.departments.index(department) for department in index[:2]]
        for kind in kinds:
            if block.routes.copies[kind] > 1:
                del self.model.distance[index]
                raise InputError(
                    f"{space.departments[kind]!r} has several copies, so no one distance; constrain"
                    " its sites with model.x, or give a rule, which holds for every pair of copies."
                )
        self.sheet.require("distance_is", variable == block.distance(*kinds))
        if self.solved is not None:
            first, second = block.routes.first_machine[kinds, None]
            variable.set_value(float(space.distances(self.solved[stage], first, second)[0]))

    def _objective(self, group: int) -> Any:
        instance, probability = self.instance, outcomes_of(self.instance)[0]
        columns = [column for stage in range(instance.stages) for column in self._routing_columns(stage)]
        columns += [(term, np.full(len(probability), factor)) for term, factor in self._first_stage_terms()]
        costs = gathered(columns, len(probability))
        if instance.mean_factor is not None:
            return normal_weights(instance.objective)[0] * costs.of(probability @ costs.table)
        references = None if instance.references is None else instance.references[group]
        return add_risk(self.sheet.section("risk"), instance.objective, costs, probability, references)

    def _first_stage_terms(self) -> Iterator[tuple[Term, float]]:
        instance = self.instance
        for stage, (before, block) in enumerate(
            zip([instance.current, *self.blocks], self.blocks, strict=False)
        ):
            yield block.site_cost(), instance.stage_growth[stage]
            for kind, cost in enumerate(instance.move_cost[block.firsts]):
                if cost and before is not None:
                    yield block.moved(kind, before), cost * instance.growth[stage]

    def _routing_columns(self, stage: int) -> Iterator[Column]:
        instance, block, routes = self.instance, self.blocks[stage], routes_of(self.instance)
        periods = instance.periods_of(stage)
        cases, growth = Cases.of(instance.demand.span(periods.start, periods.stop)), instance.growth[periods]

        def columns(volumes: dict[int, float], units: Callable[[int], Floats]) -> Iterator[Column]:
            for stream, (travel, unmade) in block.route(volumes).items():
                if instance.mean_factor is None:
                    travel = block.sheet.named("travel", travel)
                yield travel, units(stream) * routes.weight[stream] * block.unit
                if not isinstance(unmade, float):
                    yield Term(unmade, 0.0, 1.0), units(stream) * (routes.shortfall_cost or 0.0)

        # A stream that needs no capacity takes the same way in every outcome.
        free = np.flatnonzero(~routes.limited & cases.volumes.any(axis=0)).tolist()
        yield from columns(
            dict.fromkeys(free, 0.0), lambda stream: cases.volumes[cases.index, stream] @ growth
        )
        for case, volumes in enumerate(cases.volumes):
            members = np.flatnonzero(routes.limited & (volumes > 0)).tolist()
            units = np.outer(volumes, (cases.index == case) @ growth)
            yield from columns({stream: volumes[stream] for stream in members}, units.__getitem__)
