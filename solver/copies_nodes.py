"""The nodes of the layout network where flows are routed: a layout's cost in each outcome and period."""

import math
from collections.abc import Iterator

import numpy as np

from ..heuristics.periods.paths import shortest_plan
from ..problems.arrays import Floats, Ints
from ..problems.evaluation import layout_faults
from ..problems.handling import stage_costs
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.second_stage import Cases, routes_of, routing_of
from ..problems.volumes import Outcomes
from ..simulation.jobs import visits
from ..simulation.waiting import LEAST_VISITS, MOST_CASES, MOST_VISITS, waiting_costs
from .network import Path
from .pricing import offer
from .warm_start import weights_of_outcomes

REWEIGHTINGS = 3


def layout_costs(instance: Instance, layout: Ints) -> Floats:
    """(outcomes, periods) with growth and without moves; infinite where the layout breaks a limit."""
    stage = stage_costs(instance, layout, range(instance.periods))
    costs = stage.handling.sum(axis=0) + sum(stage.extras.values()) + instance.space.site_costs(layout)
    if layout_faults(instance, layout):
        return np.full(costs.shape, np.inf)
    waiting = waiting_costs(instance, layout)
    return np.asarray((costs if waiting is None else costs + waiting) * instance.growth)


def node_costs(instance: Instance, costs: Floats, weights: Floats) -> Floats:
    """(stages, layouts) from (layouts, outcomes, periods), with these weights on the outcomes."""
    finite = np.isfinite(costs)
    by_period = np.where(finite.all(axis=1), weights @ np.where(finite, costs, 0.0), np.inf).T
    return by_period if instance.relayout else by_period.sum(axis=0, keepdims=True)


def good_paths(instance: Instance, layouts: Ints, costs: Floats, run: Run) -> Iterator[Ints]:
    """The shortest path for the mean; for a risk objective, also with more weight on what decides it."""
    weights = Cases.of(instance.demand).probability
    for number in range(2, REWEIGHTINGS + 2):
        if (
            shortest := shortest_plan(instance, layouts, node_costs(instance, costs, weights), Run())
        ) is None:
            return
        yield shortest[1]
        if (
            instance.objective.kind == "expected"
            or not isinstance(instance.demand, Outcomes)
            or run.should_stop()
        ):
            return
        weights = (
            weights
            + (weights_of_outcomes(instance, instance.demand, layouts[shortest[1]]) - weights) / number
        )


def path_through(instance: Instance, layouts: Ints, run: Run) -> Path:
    """The best plan found among given layouts."""
    costs = []
    for layout in layouts:
        if run.should_stop():
            return Path(None, math.inf, False)
        costs.append(layout_costs(instance, layout))
    paths = list(good_paths(instance, layouts, np.array(costs), run))
    if instance.objective.kind != "expected":
        paths += [np.full(instance.stages, number) for number in range(len(layouts))]
    best = Path(None, math.inf, False)
    for numbers in paths:
        if (objective := offer(instance, Run(), layouts[numbers])) < best.objective:
            best = Path(numbers, objective, False)
    return best


def pricing_seconds(instance: Instance) -> float:
    """A rough guess of the plain evaluator's time for a new layout."""
    routes, cases, handling = routes_of(instance), Cases.of(instance.demand), routing_of(instance).handling
    alone = instance.tariff is not None or handling.empty_cost or handling.waiting_cost
    program = (1.5e-3 + 3e-6 * len(routes.head)) if alone else (3e-4 + 3e-7 * len(routes.head))
    seconds = 6e-4 + len(cases.volumes) * (program * routes.limited.any() + 2e-8 * len(routes.head))
    if handling.waiting_cost:
        stops = np.clip(visits(routes, cases.volumes), LEAST_VISITS, MOST_VISITS).mean()
        seconds += 1e-5 * stops * min(len(cases.volumes), MOST_CASES * instance.periods)
    return float(seconds)
