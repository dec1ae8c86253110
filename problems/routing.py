"""What decides the flows where jobs choose among copies, and what else their travel costs."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .arrays import TOLERANCE, Bools, Floats, at_most
from .errors import InfeasibleError, InputError, listed
from .law import DemandLaw
from .settings import Handling

if TYPE_CHECKING:
    from .problem import Problem


@dataclass(frozen=True, eq=False)
class Routing:
    capacity: Floats  # (departments,) of each copy; infinite where there is no limit
    door: Bools  # (departments,)
    shortfall_cost: float | None
    handling: Handling
    seed: int = 0  # Of the simulations that price waiting.

    @classmethod
    def of(cls, problem: "Problem") -> "Routing":
        capacity = [np.inf if d.capacity is None else d.capacity for d in problem.departments]
        door = np.array([department.door for department in problem.departments])
        demand = problem.demand
        return cls(np.array(capacity), door, demand.shortfall_cost, problem.handling, demand.seed)

    @property
    def needs_outcomes(self) -> bool:
        """Whether cost is other than linear in the volumes."""
        return bool(
            np.isfinite(self.capacity).any() or self.handling.empty_cost or self.handling.waiting_cost
        )


def check_capacities(problem: "Problem", law: DemandLaw) -> None:
    """Without a shortfall cost, refuse demand that the machines cannot make, however rarely it comes."""
    limited = [department for department in problem.departments if department.capacity is not None]
    handling = problem.handling
    if handling.waiting_cost and not (handling.period_length or any(d.capacity for d in limited)):
        raise InputError(
            "[handling]: waiting_cost needs a period_length, the time within which a period's jobs arrive,"
            " since no department has a capacity to take it from."
        )
    if problem.demand.shortfall_cost is not None or not limited or not problem.products:
        return
    column = {department.name: k for k, department in enumerate(limited)}
    work = np.zeros((len(problem.products), len(limited)))
    for k, product in enumerate(problem.products):
        for stop, time in zip(product.route, product.times or [1.0] * len(product.route), strict=True):
            if stop in column:
                work[k, column[stop]] += time

    if law.scenarios is not None:
        loads = law.scenarios.volumes[..., : len(work)] @ work
    else:
        peak = _peak_volumes(law, work.sum(axis=1) > 0)
        loads = (peak @ work)[None] if law.mix is None else peak.T[:, :, None] * work[:, None]
    room = np.array([department.copies * (department.capacity or 0.0) for department in limited])
    over = ~at_most(loads, room)
    if not over.any():
        return

    kind = int(np.argmax(over.any(axis=(0, 1))))
    case, period = np.unravel_index(np.argmax(loads[..., kind]), loads.shape[:2])
    if law.scenarios is not None:
        scenario = f"scenario {law.scenarios.names[case]!r}"
    else:
        made = np.flatnonzero(work[:, kind] * peak[period]) if law.mix is None else np.array([case])
        volumes = [f"{law.product_names[k]} = {peak[period, k]:.10g}" for k in made[:8]]
        scenario = f"the scenario {', '.join(volumes + ['…'] * (len(made) > 8))}"
    when = f", period {period + 1}," * (loads.shape[1] > 1)
    department, load = limited[kind], loads[case, period, kind]
    has = "its one copy has" if department.copies == 1 else f"its {department.copies} copies have"
    remedy = "It has no capacity to work with"
    if department.capacity:
        remedy = f"It would need {math.ceil(load / department.capacity * (1 - TOLERANCE)):.15g} copies"
    raise InfeasibleError(
        f"in {scenario}{when} the load on {department.name!r} is {load:.10g}, but {has} a capacity of"
        f" {room[kind]:.10g}. {remedy}; or give [demand] a shortfall_cost for each unit that is not made."
    )


def _peak_volumes(law: DemandLaw, needs_capacity: Bools) -> Floats:
    """(periods, products): the most that may be asked of each product that needs capacity."""
    products = len(needs_capacity)
    peak = np.where(law.given.variance > 0, np.inf, law.given.mean)[:, :products]
    for k, (levels, _) in law.levels.items():
        peak[:, k] = levels.max()
    for k, distribution in law.distributions.items():
        if distribution.high is not None:
            peak[:, k] = distribution.high
    peak = np.where(needs_capacity if law.mix is None else needs_capacity & (law.mix > 0), peak, 0.0)
    if unbounded := [law.product_names[k] for k in np.flatnonzero(np.isinf(peak).any(axis=0))]:
        raise InputError(
            f"the demand for {listed(unbounded)} has no upper limit, so it may exceed any capacity."
            " Give [demand] a shortfall_cost for each unit that is not made, or use levels or a bounded"
            " distribution."
        )
    return peak
