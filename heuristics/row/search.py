"""Iterated insertion search for the expected cost of a row. An iteration tries to move each department."""

from typing import NamedTuple

import numpy as np

from ...problems.arrays import Floats, Ints
from ...problems.instance import Instance
from ...problems.run import Run
from ..compilation import inlined, inner, kernel
from ..references import by_reference
from .costs import RowCosts, first_layout, layout_cost, row_costs
from .moves import Line, best_insertion, copy_line, insert, line_of, may_swap, slide, swap

PATIENCE = 10  # Local optima without a record, per department, before a fresh start.
KICK_SHARE = 0.2  # A kick makes up to this many moves per department.
LENIENCE = 0.02  # A local optimum is kept if it is worse by less than about this share of the cost over n².
SWAP_TRIES = 4

COST, KEPT_COST, BEST_COST, STALE = range(4)


class Walk(NamedTuple):
    """A chain of local optima from one start."""

    line: Line
    kept: Line  # The local optimum that is kicked.
    best: Ints  # (n,) positions
    figures: Floats  # COST, KEPT_COST, BEST_COST, and STALE: the local optima since the last record
    random: Ints  # (1,) the generator's state
    changes: Floats  # (n,) scratch
    stops: Ints  # (n,) scratch
    noise: float  # A smaller gain may be rounding.
    lenience: float
    patience: int
    strength: int


def search(instance: Instance, run: Run) -> None:
    """For the instances that ``costs.serves``."""
    search_row(instance, row_costs(instance), run)


def search_row(instance: Instance, row: RowCosts, run: Run) -> None:
    first = first_layout(instance, run)
    run.offer(layout_cost(row, first), first)
    run.on_each_worker(lambda part: _chain(instance, row, first, part))


def iteration_seconds(row: RowCosts) -> float:
    return 1e-7 + row.weights.size * (4e-8 if row.anchored else 2e-9)


def _chain(instance: Instance, row: RowCosts, first: Ints, run: Run) -> None:
    rng = run.rng()
    walk = _walk_from(row, first, rng)
    offered = walk.figures[BEST_COST]
    for steps in run.slices(iteration_seconds(row)):
        run.count(_advance(row, walk, steps))
        if walk.figures[BEST_COST] < min(offered, run.cost):
            offered = walk.figures[BEST_COST]
            run.offer(layout_cost(row, walk.best), walk.best)
        if walk.figures[STALE] >= walk.patience:
            # From a random order, a descent seldom finds the centres at which departments have not moved.
            again = row.move_cost.any() and rng.random() < 0.5
            walk = _walk_from(row, first if again else instance.space.random_layout(rng), rng)
            offered = np.inf


def _walk_from(row: RowCosts, layout: Ints, rng: np.random.Generator) -> Walk:
    n, cost, line = len(layout), layout_cost(row, layout), line_of(row, layout)
    scale = abs(cost) + float(np.abs(line.pull).sum(axis=1) @ row.spans.mean(axis=1) + row.move_cost.sum())
    return Walk(
        line=line,
        kept=Line(line.order.copy(), line.position.copy(), line.pull.copy(), line.start.copy()),
        best=np.array(layout),
        figures=np.array([cost, cost, cost, 0.0]),
        random=rng.integers(1, 2**62, size=1),
        changes=np.zeros(n),
        stops=np.zeros(n, dtype=np.int64),
        noise=1e-13 * scale,
        lenience=LENIENCE / n**2,
        patience=max(100, PATIENCE * n),
        strength=max(3, int(KICK_SHARE * n)),
    )


@kernel
def _advance(row: RowCosts, walk: Walk, steps: int) -> int:
    return _iterate(by_reference(row), by_reference(walk), steps)


@inner
def _iterate(row: RowCosts, walk: Walk, steps: int) -> int:
    """Returns the iterations taken, which are fewer than ``steps`` once patience has run out."""
    figures = walk.figures
    for step in range(steps):
        change = _improve_anchored(row, walk) if row.anchored else _improve(row, walk)
        figures[COST] += change
        if figures[COST] < figures[BEST_COST] - walk.noise:
            figures[BEST_COST], figures[STALE] = figures[COST], 0.0
            for i in range(len(walk.best)):
                walk.best[i] = walk.line.position[i]
        if change < -walk.noise:
            continue
        figures[STALE] += 1
        if figures[STALE] >= walk.patience:
            return step + 1
        margin = walk.lenience * abs(figures[KEPT_COST]) * _below(walk, 1024) / 512
        if figures[COST] <= figures[KEPT_COST] + margin:
            copy_line(walk.line, walk.kept)
            figures[KEPT_COST] = figures[COST]
        else:
            copy_line(walk.kept, walk.line)
        figures[COST] = figures[KEPT_COST] + _kick(row, walk)
    return steps


@inner
def _improve(row: RowCosts, walk: Walk) -> float:
    line, n, change = walk.line, len(walk.best), 0.0
    first = _below(walk, n)
    for k in range(first, first + n):
        a = k if k < n else k - n
        change += insert(row, line, line.position[a], best_insertion(row, line, a, walk.changes, walk.noise))
    return change


@inner
def _improve_anchored(row: RowCosts, walk: Walk) -> float:
    """Swaps matter here: they leave the others at their positions, and often at their centres."""
    line, n, change = walk.line, len(walk.best), 0.0
    first = _below(walk, n)
    for k in range(first, first + n):
        a = k if k < n else k - n
        for step in (1, -1):
            change += slide(row, line, a, step, walk.stops, walk.noise)
        for _ in range(SWAP_TRIES):
            here, there = line.position[a], _below(walk, n)
            if may_swap(row, line, here, there):
                tried = swap(row, line, here, there)
                if tried < -walk.noise:
                    change += tried
                else:
                    swap(row, line, here, there)
    return change


@inner
def _kick(row: RowCosts, walk: Walk) -> float:
    line, n, change = walk.line, len(walk.best), 0.0
    if _below(walk, 4) == 0:
        # Single moves cannot turn a stretch round, as its members hold each other.
        one, other = _below(walk, n), _below(walk, n)
        left, right = min(one, other), max(one, other)
        for k in range((right - left + 1) // 2):
            if may_swap(row, line, left + k, right - k):
                change += swap(row, line, left + k, right - k)
        return change
    for _ in range(1 + _below(walk, walk.strength)):
        one, other = _below(walk, n), _below(walk, n)
        if may_swap(row, line, one, other):
            change += swap(row, line, one, other)
    return change


@inlined
def _below(walk: Walk, limit: int) -> int:
    """A random whole number, from Knuth's 64-bit congruential generator."""
    walk.random[0] = walk.random[0] * 6364136223846793005 + 1442695040888963407
    return ((walk.random[0] >> 33) & 0x7FFFFFFF) * limit >> 31
