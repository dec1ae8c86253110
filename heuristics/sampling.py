"""Uniform samples of the layouts that keep the floor's limits and the rules."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..problems.arrays import Bools, Ints
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.spaces.bays import BaySpace
from .bays.construction import shaped_layout
from .sampling_proposals import nudged, proposer

UNIFORM, WALK = "uniform sample", "random walk"

BATCH_CODES = 100_000
PILOT_CODES = 1_500_000
PILOT_HITS = 30  # With fewer feasible layouts in the pilot, rejection is too slow.
MOST_LISTED = 200_000
MOST_CODES = 50_000_000
CHAINS = 200
BURN_IN = 20  # Steps per machine.


class Sample(NamedTuple):
    layouts: Ints
    basis: str


def out_of_time(run: Run) -> bool:
    """Unlike ``should_stop``, this pays no heed to iterations, targets or proofs."""
    return run.interrupt.is_set() or run.remaining() == 0


def feasible(instance: Instance, layouts: Ints) -> Bools:
    space, rules = instance.space, instance.rules
    unlimited = space.kind != "bays" and space.allowed.all()
    kept = np.ones(len(layouts), dtype=bool) if unlimited else space.permits(layouts)
    for geometry in rules.geometries if len(rules) else ():
        kept &= ~rules.broken(space.distances(layouts, rules.first, rules.second, geometry)).any(axis=-1)
    return kept


def every_layout(instance: Instance, run: Run, most: float) -> Ints | None:
    """All feasible layouts, unless there may be more than ``most`` or time runs out."""
    if instance.space.count_layouts() > min(most, MOST_CODES / instance.space.size):
        return None
    stacks = [np.zeros((0, instance.space.size), dtype=np.int64)]
    for layouts in instance.space.layouts():
        if len(stacks) > 1 and out_of_time(run):
            return None
        stacks.append(layouts[feasible(instance, layouts)])
    return np.concatenate(stacks)


def sample_layouts(instance: Instance, count: int, run: Run, start: Ints | None = None) -> Sample:
    """Draw with replacement. There are fewer than ``count`` if time or memory runs out, or none is found.

    Random layouts that break a limit are rejected. Where nearly all do, the draws come from a list of all
    layouts. Where that would be too long, they come from random walks among feasible layouts, which need
    ``start`` and are uniform only in the long run.
    """
    n, rng = instance.space.size, run.rng()
    count = min(count, MOST_CODES // n)
    stacks, found = [], 0
    for tried, layouts in _survivors(instance, count, rng):
        stacks.append(layouts)
        found += len(layouts)
        rare = found < PILOT_HITS and tried * n >= PILOT_CODES
        if found >= count or rare or out_of_time(run):
            break
        if found < PILOT_HITS and run.progress() > 0.3 and run.iteration_limit is None:
            break
    drawn = np.concatenate(stacks)[:count]
    if found >= min(count, PILOT_HITS):
        return Sample(drawn, UNIFORM)
    if (listed := every_layout(instance, run, MOST_LISTED)) is not None:
        return Sample(listed[rng.integers(len(listed), size=count)] if len(listed) else listed, UNIFORM)
    return Sample(_walk(instance, _starts(instance, drawn, start, run, rng), count, run, rng), WALK)


def _survivors(instance: Instance, count: int, rng: np.random.Generator) -> Iterator[tuple[int, Ints]]:
    """Batches of feasible layouts, with the number tried so far."""
    space, tried = instance.space, 0
    draw = proposer(space)
    batch = max(1, BATCH_CODES // max(space.size, space.allowed.shape[1] // 4, len(instance.rules)))
    while tried < max(3 * count, MOST_CODES // space.size):
        size = batch if tried else min(batch, count)
        layouts, tried = draw(size, rng), tried + size
        yield tried, layouts[feasible(instance, layouts)]


def _starts(instance: Instance, drawn: Ints, start: Ints | None, run: Run, rng: np.random.Generator) -> Ints:
    """Feasible layouts from several sources, since limits may cut the walks off from each other."""
    space = instance.space
    starts = [*drawn, *(() if start is None else space.mirror_images(start))]
    for _ in range(CHAINS // 4):
        starts.append(shaped_layout(space, rng) if isinstance(space, BaySpace) else space.random_layout(rng))
        if out_of_time(run) or (run.iteration_limit is None and run.progress() > 0.5):
            break
    stack = np.array(starts)
    return stack[feasible(instance, stack)]


def _walk(instance: Instance, starts: Ints, count: int, run: Run, rng: np.random.Generator) -> Ints:
    if not len(starts):
        return starts
    space = instance.space
    layouts = starts[np.arange(CHAINS) % len(starts)]

    def advance(steps: int, budget: Run) -> None:
        for _ in range(steps):
            if out_of_time(budget):
                return
            changed = nudged(space, layouts, rng)
            if rng.random() < 0.3:  # Some feasible layouts are two changes from the nearest other.
                changed = nudged(space, changed, rng)
            np.copyto(layouts, changed, where=feasible(instance, changed)[:, None])

    advance(BURN_IN * space.size, run.side(0.6))
    stacks = [layouts.copy()]
    while len(stacks) * CHAINS < count and not out_of_time(run):
        advance(space.size, run)
        stacks.append(layouts.copy())
    return np.concatenate(stacks)[:count]
