"""The whole model: a floor's block for each stage, the rules, and the objective on their distances."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ..problems.arrays import Bools, Ints
from ..problems.errors import InputError
from ..problems.instance import Instance
from ..problems.risk import normal_weights
from ..problems.volumes import Moments
from . import costs
from .deviation import Deviation
from .floor import FloorBlock
from .names import add_names
from .risk import add_risk
from .scope import sd_weight
from .sheet import Sheet, Watch, total
from .sizes import block_of


class LayoutModel:
    """``model`` is the Pyomo model, which keeps this as ``_layouts``. Its own parts are in ``model.core``.

    With standard deviations or ties, it is a relaxation that ``touch`` and ``settle_ties`` make exact at
    one plan after another.
    """

    def __init__(
        self, instance: Instance, formulation: str, should_stop: Callable[[], bool] | None = None
    ) -> None:
        self.instance, self.formulation = instance, formulation
        self.model = model = pyo.ConcreteModel("floorwise")
        model._layouts = self
        add_names(model, instance.space, instance.stages)
        self.sheet = Sheet(model, Watch(should_stop)).section("core")
        self.floors: list[FloorBlock] = [
            block_of(instance)(
                self.sheet.section(f"layout{stage + 1}"),
                instance.space,  # type: ignore[arg-type]
                formulation,
                partial(self._new_place, stage),
            )
            for stage in range(instance.stages)
        ]
        self.deviations: list[Deviation] = []
        self.ties: list[costs.Tie] = []
        self.solved: Ints | None = None  # The plan that the variables were left with.
        self._add_rules()
        groups = range(instance.groups) if instance.only_group is None else [instance.only_group]
        model.cost = pyo.Expression(expr=total([self._objective(group) for group in groups]))
        model.objective = pyo.Objective(expr=model.cost)
        self.sheet.watch.should_stop = None

    def plan(self) -> Ints:
        return np.array([floor.layout() for floor in self.floors], dtype=np.int64)

    def start_from(self, plan: Ints | None) -> None:
        for variable in self.model.component_data_objects(pyo.Var):
            if variable.is_integer() and not variable.fixed:
                variable.set_value(None)
        for floor, layout in zip(self.floors, () if plan is None else plan, strict=False):
            for flag, value in floor.decisions(layout):
                if not flag.fixed:
                    flag.set_value(int(value), skip_validation=True)

    def differs(self, plan: Ints) -> Any:
        """0 for this plan, and at least 1 for any other."""
        return total(floor.differs(layout) for floor, layout in zip(self.floors, plan, strict=True))

    def exclude(self, plan: Ints) -> None:
        self.sheet.require("excluded", self.differs(plan) >= 1)

    def touch(self, plan: Ints) -> bool:
        """Make the standard deviations exact at this plan. Returns whether the model changed."""
        return sum(deviation.touch(plan) for deviation in self.deviations) > 0

    def settle_ties(self, plan: Ints) -> bool:
        """Forbid the wrong devices that the variables hold for this plan. Returns whether there were any."""
        return sum(tie.settle(plan) for tie in self.ties) > 0

    def break_symmetry(self, plan: Ints) -> None:
        """Only for the model as it was built: a user's constraints may tell mirror images apart."""
        instance = self.instance
        if not instance.move_cost.any() or (instance.stages == 1 and instance.current is None):
            flows = np.abs(instance.mean_flows()[0])
            busiest = np.argsort(-flows.sum(axis=0) - flows.sum(axis=1), kind="stable")
            self.floors[0].break_symmetry(plan[0], busiest)

    def define(self, name: str, index: tuple[Any, ...], variable: Any) -> None:
        """Tie a new entry of ``model.x`` or ``model.distance`` to its floor."""
        space, stage = self.instance.space, index[2] - 1 if len(index) > 2 else 0
        floor, machine = self.floors[stage], space.departments.index(index[0])
        layout = None if self.solved is None else self.solved[stage]
        if name == "distance":
            other = space.departments.index(index[1])
            floor.make_exact(machine, other)
            self.sheet.require("distance_is", variable == floor.unit * floor.distance(machine, other).expr)
            if layout is not None:
                variable.set_value(float(space.distances(layout, np.array([machine]), np.array([other]))[0]))
            return
        try:
            code = space.site_code(index[1], machine)
        except InputError:  # An inner site that only other cells have.
            code = -1
        if (flag := floor.at(machine, code)) is not variable:
            self.sheet.require("x_is", variable == flag)
        if layout is not None:
            variable.set_value(int(layout[machine] == code))

    def _new_place(self, stage: int, machine: int, code: int) -> Any:
        self.sheet.watch.tick()
        space, x = self.instance.space, self.model.x
        index = (
            space.names[machine],
            space.site_name(code, machine),
            *[stage + 1] * (self.instance.stages > 1),
        )
        return x[index] if index in x else x.create(index)

    def _add_rules(self) -> None:
        rules = self.instance.rules
        entries = (rules.first.tolist(), rules.second.tolist(), rules.least.tolist(), rules.most.tolist())
        for floor in self.floors:
            for geometry in rules.geometries:
                for first, second, least, most in zip(*entries, strict=True):
                    floor.keep_apart(first, second, least, most, geometry)

    def _objective(self, group: int) -> Any:
        instance, floors, streams = self.instance, self.floors, self.instance.streams
        lanes: Bools = instance.group_of(streams.origin, streams.destination) == group
        probability = costs.outcomes_of(instance)[0]
        sheet = self.sheet.section(f"risk{group + 1}")
        by_mean = isinstance(instance.demand, Moments) or instance.mean_factor is not None
        columns = list(costs.other_columns(instance, floors)) if group == instance.groups - 1 else []
        if instance.tariff is not None:
            columns += costs.tariff_columns(instance, floors, lanes, self.ties)
        elif not by_mean:
            columns += costs.handling_columns(instance, floors, lanes)
        table = costs.gathered(columns, len(probability))
        if not by_mean:
            references = None if instance.references is None else instance.references[group]
            return add_risk(sheet, instance.objective, table, probability, references)
        mean = table.of(probability @ table.table)
        if instance.tariff is None:
            mean += total(costs.mean_handling(instance, floors, lanes))
        value = normal_weights(instance.objective)[0] * mean
        if sd_weight(instance) and lanes.any():
            self.deviations.append(deviation := Deviation(sheet, instance, floors, lanes))
            value += sd_weight(instance) * deviation.unit * deviation.variable
        return value
