"""The definition of every cost. Each result that a user sees is priced here, whoever found it."""

import math
from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints
from .handling import stage_costs
from .instance import Instance
from .risk import normal_weights, of_outcomes
from .volumes import Moments, Outcomes


@dataclass(frozen=True, eq=False)
class Price:
    objective: float
    mean: float
    sd: float
    # Expected costs by period, with growth: "handling", "sites", "moves", and where they arise
    # "shortfall", "empty_travel" and "waiting".
    parts: dict[str, Floats]
    outcomes: Floats | None  # The total cost in each outcome, where demand is discrete.
    faults: tuple[str, ...]  # The limits that the plan breaks.
    by_group: Floats | None = None  # (groups, outcomes): the parts of ``outcomes``


def price(instance: Instance, plan: Ints, waiting: Floats | None = None) -> Price:
    """Price a plan, feasible or not. ``waiting`` is its simulated cost of waiting: (outcomes, periods)."""
    plan = instance.stretched(plan)
    demand, growth = instance.demand, instance.growth
    probability = demand.probability if isinstance(demand, Outcomes) else np.ones(1)
    stages = [stage_costs(instance, layout, instance.periods_of(k)) for k, layout in enumerate(plan)]
    handling = np.concatenate([stage.handling for stage in stages], axis=-1) * growth
    others = {
        "sites": np.broadcast_to(instance.space.site_costs(plan), handling.shape[1:]),
        "moves": _move_costs(instance, plan),
        **{
            name: np.concatenate([stage.extras[name] for stage in stages], axis=-1)
            for name in stages[0].extras
        },
        **({} if waiting is None else {"waiting": np.broadcast_to(waiting, handling.shape[1:])}),
    }
    faults = []
    for number, (layout, stage) in enumerate(zip(plan, stages, strict=True), 1):
        when = f"Period {number}: " if instance.stages > 1 else ""
        faults += [when + fault for fault in (*layout_faults(instance, layout), *stage.faults)]
    if not np.isfinite(handling).all():
        return Price(math.inf, math.inf, math.inf, {}, None, tuple(faults))

    parts = {"handling": handling.sum(axis=0), **{name: cost * growth for name, cost in others.items()}}
    by_group = handling.sum(axis=-1)
    by_group[-1] += sum(cost @ growth for cost in others.values())
    totals = by_group.sum(axis=0)
    mean = float(totals @ probability)
    if isinstance(demand, Moments):
        a, b = normal_weights(instance.objective)
        variance = np.concatenate([stage.variance for stage in stages], axis=-1) @ growth**2
        total_variance = np.concatenate([stage.total_variance for stage in stages]) @ growth**2
        values = a * by_group[:, 0] + b * np.sqrt(variance)
    else:
        total_variance = (totals - mean) ** 2 @ probability
        values = of_outcomes(instance.objective, by_group, probability, instance.references)
    return Price(
        objective=float(values.sum() if instance.only_group is None else values[instance.only_group]),
        mean=mean,
        sd=math.sqrt(total_variance),
        parts={name: probability @ cost for name, cost in parts.items()},
        outcomes=totals if isinstance(demand, Outcomes) else None,
        faults=tuple(faults),
        by_group=by_group if isinstance(demand, Outcomes) else None,
    )


def cost(instance: Instance, plan: Ints) -> float:
    """The objective, or infinity where the plan breaks a limit."""
    priced = price(instance, plan)
    return math.inf if priced.faults else priced.objective


def layout_faults(instance: Instance, layout: Ints) -> list[str]:
    space, rules = instance.space, instance.rules
    broken: dict[int, str] = {}
    for geometry in rules.geometries if len(rules) else ():
        distances = space.distances(layout, rules.first, rules.second, geometry)
        for entry in np.flatnonzero(rules.broken(distances)):
            number = int(rules.source[entry])
            text = f"Rule {number + 1} wants {rules.stated[number]}, but they are {distances[entry]:g} apart."
            broken.setdefault(number, text)
    return [*space.faults(layout), *broken.values()]


def _move_costs(instance: Instance, plan: Ints) -> Floats:
    """(outcomes, periods) before growth. In a row, what moves depends on the outcome's lengths."""
    geometry = (
        instance.demand.geometry if isinstance(instance.demand, Outcomes) else np.zeros(1, dtype=np.int64)
    )
    costs = np.zeros((len(geometry), instance.periods))
    if instance.move_cost.any():
        before = np.vstack([plan[0] if instance.current is None else instance.current, plan[:-1]])
        for one in instance.geometries:
            costs[geometry == one, : len(plan)] = instance.space.moved(before, plan, one) @ instance.move_cost
    return costs
