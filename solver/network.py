"""The best plan that a set of layouts allows, for any objective."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..heuristics.periods.labels import LabelSearch
from ..heuristics.periods.moves import Moves
from ..heuristics.periods.nodes import has_variance, price_nodes
from ..heuristics.periods.paths import shortest_plan, with_entry
from ..problems.arrays import Floats, Ints
from ..problems.evaluation import cost
from ..problems.instance import Instance
from ..problems.risk import normal_weights
from ..problems.run import Run
from ..problems.volumes import Moments, Outcomes
from .warm_start import weights_of_outcomes

REWEIGHTINGS = 6


class Path(NamedTuple):
    numbers: Ints | None  # Each stage's layout; None if there is no feasible plan, or no time.
    objective: float
    proven: bool  # No plan of these layouts is better.


def splits_by_period(instance: Instance) -> bool:
    """Whether the network can prove a plan: for a sum over periods, or for a normal total's mean and sd."""
    if instance.mean_factor is not None:
        return True
    return isinstance(instance.demand, Moments) and instance.groups == 1


def uncounted(run: Run, share: float = 1.0) -> Run:
    """For work on the network, which counts no iterations: only the clock and Ctrl-C stop it."""
    return run.side(share, iterations=1)


def best_path(instance: Instance, layouts: Ints, run: Run) -> Path:
    """For an instance without routing. ``run`` only says when to stop."""
    if isinstance(instance.demand, Outcomes) and not splits_by_period(instance):
        return _reweighted_path(instance, instance.demand, layouts, run)
    if (nodes := price_nodes(instance, layouts, run)) is None:
        return Path(None, math.inf, False)
    if not np.isfinite(nodes.mean).any(axis=1).all():
        return Path(None, math.inf, True)
    if has_variance(instance):
        assert nodes.variance is not None
        a, b = normal_weights(instance.objective)
        moves = Moves(instance, layouts)
        mean, growth = with_entry(instance, moves, nodes.mean), instance.growth[1 : instance.stages]
        search = LabelSearch(moves, mean, nodes.variance, growth, b / a)
        proven = search.solve(run) and splits_by_period(instance)
        numbers = search.path
    else:
        shortest = shortest_plan(instance, layouts, nodes.mean, run)
        numbers, proven = (None, False) if shortest is None else (shortest[1], True)
    return Path(numbers, math.inf if numbers is None else cost(instance, layouts[numbers]), proven)


def _reweighted_path(instance: Instance, demand: Outcomes, layouts: Ints, run: Run) -> Path:
    """Shortest paths for expected cost, with ever more weight on the outcomes that decide the objective."""
    best = Path(None, math.inf, False)
    weights: Floats = demand.probability
    for number in range(2, REWEIGHTINGS + 2):
        tilted = replace(instance.expected(), demand=replace(demand, probability=weights))
        numbers, _, proven = best_path(tilted, layouts, run)
        if numbers is None:
            return best._replace(proven=proven)
        if (objective := cost(instance, layouts[numbers])) < best.objective:
            best = Path(numbers, objective, False)
        weights = weights + (weights_of_outcomes(instance, demand, layouts[numbers]) - weights) / number
    return best
