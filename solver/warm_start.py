"""Start a search for a risk objective from the optima of linear costs, which have fast kernels."""

import math
from dataclasses import replace

import numpy as np

from ..problems.arrays import Floats, Ints
from ..problems.evaluation import cost, price
from ..problems.instance import Instance
from ..problems.risk import normal_weights, regret_scale
from ..problems.run import Run
from ..problems.settings import Objective
from ..problems.spaces.bays import BaySpace
from ..problems.spaces.cells import CellSpace
from ..problems.spaces.row import RowSpace
from ..problems.spaces.sites import SiteSpace
from ..problems.volumes import Moments, Outcomes
from .methods import Work

ROUNDS = 4


def start_from_linear_costs(instance: Instance, run: Run, solve: Work) -> None:
    """Offer the expected-cost optimum, then the optima of the objective's tangents at the best plan."""
    if instance.is_linear or isinstance(instance.space, CellSpace) or instance.only_group is not None:
        return
    linear = replace(instance.expected(), tariff=None)
    if not linear.is_linear and not (
        isinstance(instance.space, RowSpace) and instance.objective.kind != "expected"
    ):
        return
    side = _solve_beside(linear, instance, run, solve, 0.15)
    if instance.tariff is None and math.isfinite(factor := _least_multiple_of_mean(instance)):
        run.raise_bound(factor * side.bound)
    if (
        instance.tariff is not None
        or not isinstance(instance.space, SiteSpace | RowSpace | BaySpace)
        or instance.stages > 1
    ):
        return
    # Averaging the tangents keeps a convex objective's rounds from swinging between two plans.
    average: Floats | float = 0.0
    for number in range(1, ROUNDS + 1):
        if run.plan is None or run.should_stop():
            return
        demand = instance.demand
        if isinstance(demand, Outcomes):
            average += (weights_of_outcomes(instance, demand, run.plan) - average) / number
            tilted = replace(
                linear, demand=replace(demand, probability=(np.asarray(average) + demand.probability) / 2)
            )
        elif not demand.independent_flows:
            average += (_risky_volumes(instance, demand, run.plan) - average) / number
            tilted = replace(linear, demand=Moments(np.asarray(average), np.zeros_like(demand.variance)))
        else:
            return
        _solve_beside(tilted, instance, run, solve, 0.05)


def _solve_beside(linear: Instance, instance: Instance, run: Run, solve: Work, share: float) -> Run:
    side = run.side(share)
    if run.plan is not None:
        side.offer(cost(linear, run.plan), run.plan)
    solve(linear, side)
    for plan in [] if side.plan is None else [side.plan]:
        run.offer(cost(instance, plan), plan)
    return side


def _least_multiple_of_mean(instance: Instance) -> float:
    """A factor a with objective ≥ a · mean, or NaN."""
    objective: Objective = instance.objective
    if isinstance(instance.demand, Moments):
        a, b = normal_weights(objective)
        return a if b >= 0 else math.nan
    return 1.0 if objective.kind in ("cvar", "worst") else math.nan


def _risky_volumes(instance: Instance, demand: Moments, plan: Ints) -> Floats:
    """The volumes at which the plan's handling cost is mean + (b / a) · sd."""
    streams, (a, b) = instance.streams, normal_weights(instance.objective)
    lengths = streams.lengths(instance.space.distances(plan[0], streams.origin, streams.destination))
    pull = demand.variance * lengths
    if demand.covariance is not None:
        products = demand.covariance.shape[1]
        pull[:, :products] = demand.covariance @ lengths[:products]
    sd = math.sqrt(max(0.0, float(instance.growth**2 @ pull @ lengths)))
    return demand.mean + (b / a / sd * instance.growth[:, None] * pull if sd else 0.0)


def weights_of_outcomes(instance: Instance, demand: Outcomes, plan: Ints) -> Floats:
    """Probabilities that stress the outcomes which decide the plan's objective."""
    costs, objective = price(instance, plan).outcomes, instance.objective
    assert costs is not None
    if objective.kind == "regret":
        assert instance.references is not None
        costs = (costs - instance.references[0]) * regret_scale(objective, instance.references[0])
    order = np.argsort(costs)
    levels = objective._levels
    low, high = {"range": levels, "cvar": (*levels, 1.0)}.get(objective.kind, (0.9, 1.0))
    if objective.kind == "percentile":
        low, high = levels[0] - 0.1, levels[0] + 0.1
    weights = np.empty(len(costs))
    weights[order] = np.diff(np.clip(np.cumsum(demand.probability[order]), low, high), prepend=max(0.0, low))
    return weights / weights.sum()
