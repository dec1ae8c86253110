"""The network of all layouts."""

import math

import numpy as np

from ..heuristics.periods.nodes import keeps_limits, pricing_work
from ..problems.arrays import Ints
from ..problems.instance import Instance
from ..problems.run import Run
from .network import best_path, splits_by_period, uncounted

MOST_LAYOUTS = 500_000
MOST_NUMBERS = 12_000_000  # In any one table of the network.
UNTIMED_SECONDS = 10.0  # What a proof may take under an iteration limit, where the clock must not decide.


def network_seconds(instance: Instance) -> float:
    """A rough guess of the time for the network of all layouts; infinite where it does not fit in memory."""
    count, columns = instance.space.count_layouts(), instance.space.size * len(instance.geometries)
    if count > MOST_LAYOUTS or count * max(instance.periods, columns) > MOST_NUMBERS:
        return math.inf
    passes = 1 if instance.mean_factor is not None else 5
    return count * (1e-8 * pricing_work(instance) + 5e-7 * instance.stages * passes)


def network_fits(instance: Instance, run: Run) -> bool:
    """Whether a proof by the network of all layouts is worth trying within the run's limits."""
    if instance.routing is not None or not splits_by_period(instance):
        return False
    seconds = network_seconds(instance)
    return seconds < math.inf and seconds <= (
        run.remaining() if run.iteration_limit is None else UNTIMED_SECONDS
    )


def all_layouts(instance: Instance, run: Run) -> Ints | None:
    """Those that keep to the floor's limits and the rules. None if the run stops first."""
    stacks = [np.zeros((0, instance.space.size), dtype=np.int64)]
    for stack in instance.space.layouts():
        if run.should_stop():
            return None
        stacks.append(stack[keeps_limits(instance, stack)] if len(stack) else stack)
    return np.vstack(stacks)


def solve_whole_network(instance: Instance, run: Run, share: float = 1.0) -> None:
    """Offer the best path through all layouts, and prove it where the objective and the time allow."""
    limits = uncounted(run, share)
    if (layouts := all_layouts(instance, limits)) is None:
        return
    path = best_path(instance, layouts, limits)
    if path.numbers is not None:
        run.offer(path.objective, layouts[path.numbers])
    if path.proven and (path.numbers is None or math.isfinite(path.objective)):
        run.details["network_layouts"] = len(layouts)
        run.prove()
