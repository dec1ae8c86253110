"""A problem in numbers: what every method and model works on."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .arrays import Floats, Ints
from .qap import Qap
from .risk import normal_weights
from .routing import Routing
from .rules import Rules
from .settings import Objective
from .spaces.cells import CellSpace
from .spaces.sites import SiteSpace
from .spaces.space import Space
from .streams import Streams
from .tariff import Tariff
from .volumes import Moments, Outcomes


@dataclass(frozen=True, eq=False)
class Instance:
    """A plan is an array (stages, machines) of site codes: one stage, or one per period with ``relayout``.

    Methods derive smaller instances with the functions here, or with ``dataclasses.replace``.
    """

    space: Space
    streams: Streams
    demand: Moments | Outcomes
    objective: Objective
    growth: Floats  # (periods,) multiplies each cost of a period, and of the moves into it
    relayout: bool
    move_cost: Floats  # (machines,)
    current: Ints | None  # It may break limits.
    rules: Rules
    tariff: Tariff | None = None  # With one, demand is outcomes.
    routing: Routing | None = None  # With copies, capacities, or a cost of empty travel or waiting.
    references: Floats | None = None  # (groups, outcomes) the best costs, for regret
    only_group: int | None = None  # Count this group of by_cell alone, to find its reference.

    @property
    def periods(self) -> int:
        return len(self.growth)

    @property
    def stages(self) -> int:
        return self.periods if self.relayout else 1

    def periods_of(self, stage: int) -> range:
        return range(stage, stage + 1) if self.relayout else range(self.periods)

    @cached_property
    def stage_growth(self) -> Floats:
        """The weight of a cost that is paid in each period of a stage. A move's is ``growth[stage]``."""
        return self.growth if self.relayout else self.growth.sum(keepdims=True)

    @cached_property
    def geometries(self) -> tuple[int, ...]:
        """The geometries in which costs arise."""
        return (
            tuple(sorted(set(self.demand.geometry.tolist()))) if isinstance(self.demand, Outcomes) else (0,)
        )

    @property
    def groups(self) -> int:
        """The objective is summed over groups. The last has the lanes between cells, and all other costs."""
        return (
            len(self.space.cells) + 1 if self.objective.by_cell and isinstance(self.space, CellSpace) else 1
        )

    def group_of(self, first: Ints, second: Ints) -> Ints:
        """The group of each pair of machines."""
        if self.groups == 1 or not isinstance(self.space, CellSpace):
            return np.zeros(len(first), dtype=np.int64)
        cell = self.space.cell_of
        return np.where(cell[first] == cell[second], cell[first], self.groups - 1)

    @cached_property
    def mean_factor(self) -> float | None:
        """The factor by which the objective is a multiple of the expected cost, where it is one."""
        if self.objective.kind == "regret" or self.only_group is not None:
            return None
        a, b = normal_weights(self.objective)
        is_mean = self.objective.kind == "expected" or (b == 0 and isinstance(self.demand, Moments))
        return a if is_mean or self.demand.certain else None

    @property
    def is_linear(self) -> bool:
        """Whether the objective is the expected cost, and that is linear in one set of distances."""
        simple = self.tariff is None and self.routing is None and len(self.geometries) == 1
        return simple and self.objective.kind == "expected" and self.only_group is None

    @cached_property
    def mean_weights(self) -> Floats:
        """(stages, lanes): the expected cost per unit of distance, with growth."""
        volumes = self.demand.mean * self.growth[:, None]
        return self.streams.lane_weights(volumes if self.relayout else volumes.sum(axis=0, keepdims=True))

    def mean_flows(self) -> Floats:
        """``mean_weights`` as (stages, machines, machines), without routing."""
        return self.streams.matrix(self.mean_weights, self.space.size)

    def as_qap(self) -> Qap:
        """The expected cost of one stage on fixed sites, without tariff or routing."""
        space = self.space
        assert isinstance(space, SiteSpace) and self.stages == 1
        site_cost = space.site_cost * self.stage_growth[0]
        if self.current is not None:
            stays = np.zeros((len(space.departments), len(space.sites)), dtype=bool)
            stays[space.owner, self.current] = True
            site_cost += self.growth[0] * self.move_cost[:, None] * ~stays[space.owner]
        flow = self.mean_flows()[0]
        return Qap(flow, space.distance, site_cost, space.allowed, self.rules, space.points, space.euclidean)

    def expected(self) -> "Instance":
        return replace(self, objective=Objective(), references=None, only_group=None)

    def span(self, first: int, end: int, current: Ints | None = None) -> "Instance":
        """One layout for the periods first ≤ t < end, coming from ``current``."""
        demand, growth = self.demand.span(first, end), self.growth[first:end]
        return replace(self, demand=demand, growth=growth, relayout=False, current=current, references=None)

    def outcome(self, number: int) -> "Instance":
        """The cost in one outcome, as if that were certain."""
        assert isinstance(self.demand, Outcomes)
        rules = replace(self.rules, geometries=(int(self.demand.geometry[number]),))
        return replace(self.expected(), demand=self.demand.only(number), rules=rules)

    def stretched(self, plan: Ints) -> Ints:
        """A single layout, repeated for each stage; a whole plan stays as it is."""
        return np.array(np.broadcast_to(plan, (self.stages, self.space.size)), dtype=np.int64, order="C")
