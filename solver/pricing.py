"""The price that the user sees."""

import math

from ..problems.arrays import Ints
from ..problems.evaluation import Price, price
from ..problems.instance import Instance
from ..problems.run import Run


def full_price(instance: Instance, plan: Ints) -> Price:
    """With the simulated cost of waiting, where the problem has one."""
    if instance.routing is None or not instance.routing.handling.waiting_cost:
        return price(instance, plan)
    from ..simulation.waiting import waiting_costs

    return price(instance, plan, waiting_costs(instance, plan))


def offer(instance: Instance, run: Run, plan: Ints | None) -> float:
    """Offer a plan or a layout if it keeps all limits. Returns its objective, or else infinity."""
    if plan is None:
        return math.inf
    priced = full_price(instance, plan)
    objective = math.inf if priced.faults else priced.objective
    run.offer(objective, instance.stretched(plan))
    return objective
