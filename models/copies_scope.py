"""Which routed problems have a model, and how large it is. This file loads no Pyomo."""

import numpy as np

from ..problems.instance import Instance
from ..problems.second_stage import Cases, routes_of, routing_of
from ..problems.spaces.sites import SiteSpace
from ..problems.volumes import Moments

FORMULATIONS = ("linear", "cubic")


def why_no_model(instance: Instance) -> str | None:
    handling, demand = routing_of(instance).handling, instance.demand
    if not isinstance(instance.space, SiteSpace):
        return "the model of copies and capacities needs fixed sites: a grid, given sites or a loop"
    if handling.empty_cost or handling.waiting_cost:
        return "empty travel and waiting are not linear in the flows"
    if instance.tariff is not None:
        return "devices are chosen after the routing among copies, which no linear model can say"
    if instance.mean_factor is None and isinstance(demand, Moments):
        return f"with copies, {instance.objective} of normal demand is not linear in the flows"
    if not isinstance(demand, Moments) and demand.volumes.min(initial=0.0) < 0:
        return "some sampled volumes are negative, so a model would send them the longest way"
    return None


def model_size(instance: Instance, formulation: str) -> tuple[float, float]:
    """About how many variables and constraints there are, and how many coefficients."""
    space, routes = instance.space, routes_of(instance)
    sites = space.allowed.sum(axis=1)[routes.first_machine[routes.department]].astype(np.float64)
    ways = sites * np.where(routes.position > 0, np.roll(sites, 1), 0.0)
    items, entries = ways + 4 * sites, 3 * ways + 8 * sites
    if formulation == "cubic":
        items = entries = ways * np.diff(routes.first_arc)
    needed = np.zeros(routes.count)
    for stage in range(instance.stages):
        periods = instance.periods_of(stage)
        made = Cases.of(instance.demand.span(periods.start, periods.stop)).volumes > 0
        needed += np.where(routes.limited, made.sum(axis=0), made.any(axis=0))
    rules = len(instance.rules.stated) * instance.stages * float(space.allowed.shape[1]) ** 2
    return float(needed[routes.stream] @ items) + space.allowed.size, float(
        needed[routes.stream] @ entries
    ) + rules
