"""One walk of robust tabu search (Taillard, 1991), over a table of all swaps' changes of cost."""

import math

import numpy as np

from ...problems.run import Run
from ..compilation import inner, kernel
from ..randoms import Stream, new_stream, uniform
from ..references import by_reference
from .gains import Gains, build_gains, copy_order, new_gains
from .reduction import NOISE, Indices, Matrices, Reduction, keeps_rules, layout_cost
from .spacing import total_breach
from .swap_table import (
    BEST,
    BUILT,
    COST,
    PENALTY,
    PROBE,
    RECORD,
    STEP,
    USUAL,
    Tables,
    charge_rules,
    new_tables,
    refresh,
    swap,
)
from .vectors import below, lowest_bit

CALL_SECONDS = 0.004
_SURCHARGE = np.array([np.inf, 0.0])


def scan_seconds(n: int, m: int) -> float:
    """A rough time of one step."""
    return 1e-7 + 1e-8 * m + (1.5e-10 if n * m < 50_000 else 6e-10) * n * m


class TabuWalk:
    """The tables of one thread, which serve walk after walk."""

    def __init__(self, reduction: Reduction, rng: np.random.Generator) -> None:
        self.reduction, self.stream = reduction, new_stream(rng)
        self.gains = new_gains(reduction)
        self.tables = new_tables(self.gains)
        if reduction.matrices.ruled:
            self.tables.costs[PENALTY] = reduction.largest_change / 4

    def improve(
        self, run: Run, order: Indices, steps: int, tenure: float, aspiration: float = math.inf
    ) -> tuple[float, Indices]:
        """Walk from a layout, offer what is found, and return the walk's best cost and layout.

        A ban lasts for up to ``tenure`` steps. A placement not seen for ``aspiration`` steps is forced.
        """
        reduction, gains, tables = self.reduction, self.gains, self.tables
        gains.order[:] = gains.best[:] = order
        tables.counters[BUILT] = 0
        step_seconds = scan_seconds(reduction.n, reduction.m)
        target = run.target - reduction.constant
        while steps > 0 and not run.should_stop():
            work = max(1, int(min(CALL_SECONDS, run.remaining()) / step_seconds))
            most = steps if run.iteration_limit is None else min(steps, run.iteration_limit - run.iterations)
            taken = _walk(
                reduction.matrices,
                gains,
                tables,
                self.stream,
                work,
                most,
                float(tenure),
                float(aspiration),
                target,
            )
            run.count(taken)
            steps -= taken
            if taken and steps and tables.costs[BEST] + reduction.constant < run.cost:
                reduction.offer(run, gains.best)
        if reduction.matrices.ruled:
            self._adapt_penalty()
        return reduction.offer(run, gains.best), gains.best.copy()

    def _adapt_penalty(self) -> None:
        """Keep the penalty near the least at which breaking a rule does not pay."""
        costs, scale = self.tables.costs, self.reduction.largest_change
        factor = 4.0 if costs[BEST] == math.inf else 1.3 if costs[RECORD] < costs[BEST] else 0.8
        costs[PENALTY] = min(1e3 * scale, max(1e-6 * scale, factor * costs[PENALTY]))


@kernel
def _walk(
    matrices: Matrices,
    layout: Gains,
    memory: Tables,
    stream: Stream,
    work: int,
    steps: int,
    tenure: float,
    aspiration: float,
    target: float,
) -> int:
    """Go on building the tables, then take up to ``steps`` steps, within ``work`` steps' time."""
    data, gains, tables = by_reference(matrices), by_reference(layout), by_reference(memory)
    order, costs, counters, banned = gains.order, tables.costs, tables.counters, tables.banned
    n = len(banned)
    work = _build(data, gains, tables, work)
    for taken in range(min(work, steps)):
        counters[STEP] += 1
        move = _forgotten_swap(gains, tables, aspiration)
        if move < 0:
            move = _best_swap(gains, tables, min(tables.never, 2 * costs[USUAL]))
        if move < 0:
            move = _best_swap(gains, tables, tables.never)
        if move < 0:
            continue
        r, s = move >> 32, move & 0xFFFFFFFF
        costs[USUAL] += 0.03 * (max(0.0, tables.delta[r, s]) - costs[USUAL])
        costs[COST] += tables.delta[r, s]
        for slot in (r, s):
            if slot < n:
                banned[slot, order[slot]] = counters[STEP] + 1 + int(uniform(stream) ** 3 * tenure)
        swap(data, gains, tables, r, s)
        costs[RECORD] = min(costs[RECORD], costs[COST])
        if costs[COST] + NOISE * abs(costs[COST]) < costs[BEST] and keeps_rules(data, order):
            costs[BEST] = costs[COST]
            copy_order(order, gains.best)
            if costs[BEST] <= target:
                return taken + 1
    return min(work, steps)


@inner
def _build(data: Matrices, gains: Gains, tables: Tables, work: int) -> int:
    """Build the gains, then the deltas, a machine at a time. Returns the work that is left."""
    counters, banned = tables.counters, tables.banned
    n, m = banned.shape
    if counters[BUILT] < n:
        high = min(n, counters[BUILT] + work)
        build_gains(data, gains, counters[BUILT], high)
        work -= high - counters[BUILT]
        for machine in range(counters[BUILT], high):
            charge_rules(data, gains, machine, tables.costs[PENALTY])
        counters[BUILT] = high
    rows = 0
    while n <= counters[BUILT] < 2 * n and rows < 32 * work:
        i = counters[BUILT] - n
        refresh(data, gains, tables, i)
        for site in range(m):
            banned[i, site] = 0
        counters[BUILT] += 1
        rows += 1
    if counters[BUILT] < 2 * n:
        return 0
    if rows:
        counters[STEP] = 0
        costs, broken = tables.costs, total_breach(data.spacing, data.distance, gains.order, math.inf)
        costs[COST] = costs[RECORD] = layout_cost(data, gains.order) + costs[PENALTY] * broken
        costs[BEST] = math.inf if broken else costs[COST]
    return work


@inner
def _forgotten_swap(gains: Gains, tables: Tables, aspiration: float) -> int:
    """Look at one swap per step, in turn, and return it if it makes a placement that is long overdue."""
    counters, banned = tables.counters, tables.banned
    if counters[STEP] <= aspiration:
        return -1
    n, m = banned.shape
    counters[PROBE] = (counters[PROBE] + 1) % (n * m)
    i, k = counters[PROBE] % n, counters[PROBE] // n
    r, s = min(i, k), max(i, k)
    if (
        r < s
        and banned[i, gains.order[k]] < counters[STEP] - aspiration
        and tables.delta[r, s] < tables.never
    ):
        return r << 32 | s
    return -1


@inner
def _best_swap(gains: Gains, tables: Tables, least: float) -> int:
    """The cheapest swap below ``least`` that is not banned or that sets a record, as i << 32 | k; or -1.

    Branches that the processor guesses wrong would take most of the time, so they are kept few.
    """
    delta, banned, blocks, order = tables.delta, tables.banned, tables.blocks, gains.order
    step, n, move = tables.counters[STEP], np.uint32(len(delta)), -1
    record = tables.costs[RECORD] - NOISE * abs(tables.costs[RECORD]) - tables.costs[COST]
    for first in range(0, len(blocks), 48):
        flags = 0
        for bit in range(min(48, len(blocks) - first)):
            block = np.uint32(first + bit)
            hits = below(delta, blocks[block, 0], blocks[block, 1], least) & blocks[block, 2]
            flags |= int(hits != 0) << bit
        while flags:
            block = np.uint32(first + lowest_bit(flags))
            flags &= flags - 1
            i, column = blocks[block, 0], blocks[block, 1]
            hits = below(delta, i, column, least) & blocks[block, 2]
            while hits:
                k = np.uint32(column + lowest_bit(hits))
                hits &= hits - 1
                change, other = float(delta[i, k]), k if k < n else i
                free = min(banned[i, order[k]], banned[other, order[i] if k < n else order[k]]) < step
                better = (change < least) & (free | (change < record))
                move += ((np.int64(i) << 32 | k) - move) * better
                least = min(least, change + _SURCHARGE[np.uint32(better)])
    return move
