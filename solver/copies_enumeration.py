"""Try every layout of a routed instance. Copies have no order, so swapping two of them is no new layout."""

import itertools
import math
import threading
from collections.abc import Callable, Iterator

import numpy as np

from ..heuristics.copies.arrays import fits, plant_of, prices_exactly
from ..heuristics.copies.walker import Walker, routing_seconds
from ..heuristics.periods.paths import shortest_plan
from ..problems.arrays import Floats, Ints
from ..problems.evaluation import layout_faults
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.second_stage import Cases
from ..simulation.waiting import has_waiting
from .copies_nodes import layout_costs, node_costs, pricing_seconds
from .pricing import offer

BATCH_SECONDS = 0.02
MOST_NODES = 2_000_000
ARC_SECONDS = 2e-10  # For each pair of layouts and each stage.
PLAIN_SECONDS = 0.15  # What the plain evaluator does this quickly is not worth a compilation.


def enumeration_seconds(instance: Instance) -> float:
    """A rough guess, for one worker."""
    count, stages = instance.space.count_layouts(), instance.stages
    if count > 1e12 or (stages > 1 and count * stages > MOST_NODES):
        return math.inf
    if _compiled(instance):
        seconds = count * sum(routing_seconds(plant_of(one)) + 1e-6 for one in _stages(instance))
    else:
        seconds = count * pricing_seconds(instance)
    if stages == 1 or instance.objective.kind == "expected":
        return seconds + ARC_SECONDS * count**2 * (stages - 1)
    return seconds + math.exp(min(100.0, stages * math.log(count))) * stages * 6e-4


def enumerate_routed(instance: Instance, run: Run, counted: bool) -> None:
    """An iteration is a layout. Uncounted, it is a quick proof that no iteration limit cuts short."""
    limits = run if counted else run.part(iterations=None if run.iteration_limit is None else 1)
    if instance.stages > 1 and instance.objective.kind == "expected":
        finished = _through_network(instance, limits, counted)
    elif _compiled(instance):
        finished = _compiled_layouts(instance, limits, counted)
    else:
        finished = _plain_plans(instance, limits, counted)
    if finished and not (has_waiting(instance) and run.plan is not None):
        run.prove()


def _compiled(instance: Instance) -> bool:
    splits = instance.stages == 1 or instance.objective.kind == "expected"
    worthwhile = instance.space.count_layouts() * pricing_seconds(instance) > PLAIN_SECONDS
    return splits and worthwhile and prices_exactly(instance) and fits(instance)


def _stages(instance: Instance) -> list[Instance]:
    return [instance] if instance.stages == 1 else [instance.span(t, t + 1) for t in range(instance.stages)]


def _batches(instance: Instance, seconds: float) -> Iterator[Ints]:
    size = max(1, int(BATCH_SECONDS / seconds))
    for layouts in instance.space.layouts():
        yield from np.array_split(layouts, len(layouts) // size + 1)


def _compiled_layouts(instance: Instance, run: Run, counted: bool) -> bool:
    plant, lock = plant_of(instance), threading.Lock()
    batches = _batches(instance, routing_seconds(plant))
    ends: list[bool] = []

    def work(part: Run) -> None:
        walker = Walker(plant, part)
        for number in itertools.count():
            with lock:
                layouts = next(batches, None)
            if layouts is None or (number and part.should_stop()):
                ends.append(layouts is None and not walker.stalled)
                return
            walker.price(layouts)
            part.count(len(layouts) * counted)

    if run.iteration_limit is None:
        run.on_each_worker(work)
    else:  # Threads would race for batches, and so for ties.
        work(run)
    return all(ends)


def _plain_plans(instance: Instance, run: Run, counted: bool) -> bool:
    layouts = (one for stack in instance.space.layouts() for one in stack if not layout_faults(instance, one))
    plans = zip(layouts) if instance.stages == 1 else itertools.product(layouts, repeat=instance.stages)
    for number, plan in enumerate(plans):
        if number and run.should_stop():
            return False
        offer(instance, run, np.array(plan))
        run.count(counted)
    return True


def _through_network(instance: Instance, run: Run, counted: bool) -> bool:
    walkers: list[Walker] = []
    price: Callable[[Ints], Floats]
    if _compiled(instance):
        walkers = [Walker(plant_of(one), run.side()) for one in _stages(instance)]
        seconds = sum(routing_seconds(walker.plant) for walker in walkers)

        def price(layouts: Ints) -> Floats:
            return np.array([walker.price(layouts) for walker in walkers])
    else:
        seconds, probability = pricing_seconds(instance), Cases.of(instance.demand).probability

        def price(layouts: Ints) -> Floats:
            return node_costs(
                instance, np.array([layout_costs(instance, one) for one in layouts]), probability
            )

    stacks: list[Ints] = []
    costs = []
    for layouts in filter(len, _batches(instance, seconds)):
        if stacks and run.should_stop():
            return False
        stacks.append(layouts)
        costs.append(price(layouts))
        run.count(len(layouts) * counted)
    if not stacks or not np.isfinite(nodes := np.hstack(costs)).any(axis=1).all():
        return True
    layouts = np.vstack(stacks)
    if (shortest := shortest_plan(instance, layouts, nodes, run.side(iterations=1))) is None:
        return False
    offer(instance, run, layouts[shortest[1]])
    run.details["network_layouts"] = len(layouts)
    return not any(walker.stalled for walker in walkers)
