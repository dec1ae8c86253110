"""Turn a problem into its instance."""

import math
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Floats
from .demand_building import build_demand
from .errors import InputError, listed, located
from .floors import Bays, Cells, Grid, Loop, Row, Sites
from .instance import Instance
from .law import DemandLaw
from .layouts import encode
from .limits import MAX_MAGNITUDE, MAX_NUMBERS, check_size
from .routing import Routing, check_capacities
from .rules import build_rules
from .spaces.bays import BaySpace
from .spaces.cells import CellSpace
from .spaces.row import RowSpace
from .spaces.sites import SiteSpace
from .spaces.space import Space
from .tariff import Tariff
from .volumes import Moments, Outcomes

if TYPE_CHECKING:
    from .problem import Problem


def build_instance(problem: "Problem", periods: int, warnings: list[str]) -> tuple[Instance, DemandLaw]:
    space = _space(problem)
    _check_keys_apply(problem, warnings)
    geometry = (
        space.scenario_geometry if isinstance(space, RowSpace) else np.zeros(len(problem.scenarios), int)
    )
    streams, law = build_demand(problem, periods, geometry, warnings)
    tariff, routing = Tariff.of(problem.handling), Routing.of(problem)
    demand = _demand(problem, law)
    if isinstance(demand, Outcomes):
        check_size(
            len(demand.probability) * periods * streams.lanes,
            MAX_NUMBERS,
            "flows (outcomes × periods × lanes)",
        )
    check_capacities(problem, law)
    with located("[current]"):
        current = None if problem.current is None else encode(space, problem.current)
    instance = Instance(
        space=space,
        streams=streams,
        demand=demand,
        objective=problem.objective,
        growth=_growth(problem, periods),
        relayout=problem.horizon.policy != "robust" and periods > 1,
        move_cost=np.array([department.move_cost for department in problem.departments])[space.owner],
        current=current,
        rules=build_rules(
            problem.rules, space.departments, space.owner, sorted(set(geometry.tolist())) or [0]
        ),
        tariff=tariff,
        routing=routing if space.has_copies or routing.needs_outcomes else None,
    )
    return instance, law


def cuts_at_zero(problem: "Problem") -> bool:
    """Whether samples feed a capacity, a tariff or a simulation, where a negative volume has no meaning."""
    return bool(problem.handling.devices) or Routing.of(problem).needs_outcomes


def _space(problem: "Problem") -> Space:
    floor, departments = problem.floor, problem.departments
    if isinstance(floor, Row):
        return RowSpace(floor, departments, problem.scenarios)
    if isinstance(floor, Bays):
        return BaySpace(floor, departments)
    if isinstance(floor, Cells):
        return CellSpace(floor, problem.cells, departments)
    assert isinstance(floor, Grid | Sites | Loop)
    return SiteSpace(floor, departments)


def _check_keys_apply(problem: "Problem", warnings: list[str]) -> None:
    """Keys of another floor stay in a file whose kind of floor was changed, so they only get a warning."""
    kind = problem.floor.kind
    if problem.objective.by_cell and kind != "cells":
        raise InputError('[objective]: by_cell needs [floor] kind = "cells".')
    home = {"length": "row", "area": "bays", "max_aspect": "bays", "min_side": "bays", "cell": "cells"}
    stated = {name for department in problem.departments for name in department._document()}
    unused = [name for name in home if name in stated and home[name] != kind]
    if problem.cells and kind != "cells":
        unused.append("cells")
    if kind != "row" and any(scenario.lengths is not None for scenario in problem.scenarios):
        unused.append("lengths")
    if unused:
        warnings.append(f"A floor of kind {kind!r} makes no use of {listed(unused)}.")


def _demand(problem: "Problem", law: DemandLaw) -> Moments | Outcomes:
    kind, settings = problem.objective.kind, problem.demand
    cut = cuts_at_zero(problem)
    has_moments = kind == "expected" or (law.is_normal and kind not in ("worst", "regret"))
    if law.scenarios is None and has_moments and not cut:
        return law.moments()
    rng = np.random.default_rng(settings.seed)
    return law.outcomes(settings.samples) or law.draw(settings.samples, rng, cut_at_zero=cut)


def _growth(problem: "Problem", periods: int) -> Floats:
    factor = (1 + problem.horizon.interest) / (1 + problem.horizon.discount)
    if abs(math.log(factor)) * periods > math.log(MAX_MAGNITUDE):
        raise InputError(
            f"[horizon]: interest and discount multiply costs by {factor:g} in each of {periods} periods."
            " They are shares: 0.05 for 5%."
        )
    return np.asarray(factor ** np.arange(1.0, periods + 1))
