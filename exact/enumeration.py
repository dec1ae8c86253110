"""Price every plan with the cost kernel. It serves every floor, demand and objective, on small plants."""

import math
import threading
from collections.abc import Generator

import numpy as np

from ..heuristics.general.pricing import Pricer, pricing_seconds
from ..heuristics.general.walker import tables_of
from ..problems.arrays import Ints
from ..problems.instance import Instance
from ..problems.run import Run

BATCH_SECONDS = 0.02
MOST_LAYOUTS = 1_000_000  # That are held at once, to be combined into plans.


def enumeration_seconds(instance: Instance) -> float:
    """A rough guess, for one worker."""
    space = instance.space
    plans = instance.stages * math.log(space.count_layouts())
    listing = (1e-7 if space.kind == "bays" else 1.5e-8) * space.size
    return math.inf if plans > 100 else math.exp(plans) * (pricing_seconds(instance) + listing)


def enumerate_plans(instance: Instance, run: Run, counted: bool = True) -> None:
    """An iteration is a plan. Uncounted, it is a quick proof that no iteration limit cuts short."""
    tables, lock, finished = tables_of(instance), threading.Lock(), threading.Event()
    batches = _plans(instance, max(1, int(BATCH_SECONDS / pricing_seconds(instance))), finished)

    def work(part: Run) -> None:
        pricer = Pricer(instance, tables)
        while True:
            with lock:
                plans = next(batches, None)
            if plans is None:
                return
            if (
                counted
                and part.iteration_limit is not None
                and len(plans) > part.iteration_limit - part.iterations
            ):
                plans = plans[: max(0, part.iteration_limit - part.iterations)]
                batches.close()
            if len(plans):
                costs = pricer.costs(plans)
                part.offer(costs.min(), plans[costs.argmin()])
                part.count(len(plans) * counted)
            if _must_stop(part, counted):
                return

    # Threads would race for batches, and so for ties.
    if run.iteration_limit is None and enumeration_seconds(instance) > 0.5:
        run.on_each_worker(work)
    else:
        work(run)
    if finished.is_set():
        run.prove()


def _must_stop(run: Run, counted: bool) -> bool:
    if counted:
        return run.should_stop()
    return run.settled or run.interrupt.is_set() or (run.remaining() == 0 and run.plan is not None)


def _plans(instance: Instance, size: int, finished: threading.Event) -> Generator[Ints, None, None]:
    """Batches of layouts, or of plans. ``finished`` is set when the last has been handed out."""
    space, stages = instance.space, instance.stages
    if stages == 1:
        for layouts in space.layouts():
            yield from np.array_split(layouts, len(layouts) // size + 1)
        finished.set()
        return
    known, count = [np.zeros((0, space.size), dtype=np.int64)], 0
    for layouts in space.layouts():
        known.append(layouts)
        if (count := count + len(layouts)) > MOST_LAYOUTS:
            return
        yield layouts[:size]  # Kept throughout, each is a plan too.
    layouts = np.concatenate(known)
    for first in range(0, count**stages, size):
        numbers = np.arange(first, min(first + size, count**stages))
        digits = np.empty((len(numbers), stages), dtype=np.int64)
        for stage in range(stages):
            numbers, digits[:, stage] = np.divmod(numbers, count)
        yield layouts[digits]
    finished.set()
