"""One walk of robust tabu search (Taillard, 1991), over a table of all swaps' changes of cost."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problems.arrays import Floats, Ints
from ...problems.run import Run
from ..compilation import inner, kernel
from ..references import by_reference
from .gains import INT32_MAX, Gains, build_gains, copy_order, new_gains, note_change, spread_change
from .randoms import Stream, new_stream, uniform
from .reduction import Indices, Matrices, Reduction, keeps_rules, layout_cost
from .spacing import breach, total_breach
from .vectors import BLOCK, add_differences, aligned_zeros, below, lowest_bit

CALL_SECONDS = 0.004
# The cost and its RECORD include the PENALTY for broken rules. BEST is the least cost with none broken.
COST, RECORD, BEST, PENALTY = range(4)
BUILT, STEP, PROBE = 0, 1, 2
NOISE = 1e-13  # A smaller share of the cost is rounding, not an improvement.


class Tables(NamedTuple):
    delta: NDArray[Any]  # (n, m) the change of cost if slots i < k swap; the rest is of no meaning
    slot_change: NDArray[Any]  # (m,) the distance change by slot
    fresh: NDArray[Any]  # (m,) one slot's deltas
    banned: Ints  # (n, m) the step until which a machine may not return to a site
    costs: Floats  # COST, RECORD, BEST, PENALTY
    counters: Ints  # BUILT, STEP, PROBE
    never: float  # the delta of a swap that is forbidden or changes nothing


def scan_seconds(n: int, m: int) -> float:
    """A rough time of one step."""
    return 1e-7 + 1e-8 * m + (1.5e-10 if n * m < 50_000 else 6e-10) * n * m


class TabuWalk:
    """The tables of one thread, which serve walk after walk."""

    def __init__(self, reduction: Reduction, rng: np.random.Generator) -> None:
        self.reduction, self.stream = reduction, new_stream(rng)
        n, m = reduction.n, reduction.m
        self.gains = new_gains(reduction)
        gain = self.gains.gain
        rows = aligned_zeros((n + 2, gain.shape[1]), gain.dtype.type)
        never = float(INT32_MAX) if gain.dtype == np.int32 else math.inf
        banned = np.zeros((n, m), np.int64)
        self.tables = Tables(
            rows[:n], rows[n], rows[n + 1], banned, np.zeros(4), np.zeros(3, np.int64), never
        )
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
    n, m = banned.shape
    work = _build(data, gains, tables, work)
    for taken in range(min(work, steps)):
        counters[STEP] += 1
        move = _forgotten_swap(gains, tables, aspiration)
        if move < 0:
            move = _best_swap(gains, tables)
        if move < 0:
            continue
        r, s = move // m, move % m
        costs[COST] += tables.delta[r, s]
        for slot in (r, s):
            if slot < n:
                banned[slot, order[slot]] = counters[STEP] + 1 + int(uniform(stream) ** 3 * tenure)
        _swap(data, gains, tables, r, s)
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
            _charge_rules(data, gains, machine, tables.costs[PENALTY])
        counters[BUILT] = high
    rows = 0
    while n <= counters[BUILT] < 2 * n and rows < 32 * work:
        i = counters[BUILT] - n
        _refresh(data, gains, tables, i)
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
def _best_swap(gains: Gains, tables: Tables) -> int:
    """The cheapest swap that is not banned or that beats the best layout, as i · m + k; or -1."""
    delta, banned, order, step = tables.delta, tables.banned, gains.order, tables.counters[STEP]
    n, m = banned.shape
    record = tables.costs[RECORD] - NOISE * abs(tables.costs[RECORD]) - tables.costs[COST]
    least, move = tables.never, -1
    for i in range(n):
        wanted = -1 << ((i + 1) % BLOCK)
        for block in range((i + 1) // BLOCK, delta.shape[1] // BLOCK):
            hits = below(delta, i, block * BLOCK, least) & wanted
            wanted = -1
            while hits:
                k = np.uint32(block * BLOCK + lowest_bit(hits))
                hits &= hits - 1
                if k >= m or delta[i, k] >= least:
                    continue
                if (
                    banned[i, order[k]] < step
                    or (k < n and banned[k, order[i]] < step)
                    or delta[i, k] < record
                ):
                    least, move = float(delta[i, k]), i * m + k
    return move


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
        return r * m + s
    return -1


@inner
def _swap(data: Matrices, gains: Gains, tables: Tables, r: int, s: int) -> None:
    order, flow_change, distance_change = gains.order, gains.flow_change, gains.distance_change
    delta, slot_change = tables.delta, tables.slot_change
    for direction in range(1 if data.symmetric else 2):
        note_change(data, gains, r, s, direction)
        spread_change(gains)
        for slot in range(len(order)):
            slot_change[slot] = distance_change[order[slot]]
        for i in range(len(delta)):
            x, y = flow_change[i], slot_change[i]
            for block in range((i + 1) // BLOCK, delta.shape[1] // BLOCK):
                add_differences(delta, i, block * BLOCK, x, flow_change, y, slot_change)
    if data.ruled:
        for slot in (r, s):
            _charge_rules(data, gains, slot, -tables.costs[PENALTY])
    order[r], order[s] = order[s], order[r]
    if data.ruled:
        for slot in (r, s):
            _charge_rules(data, gains, slot, tables.costs[PENALTY])
        for slot in (r, s):
            for entry in range(data.spacing.first[slot], data.spacing.first[slot + 1]):
                _refresh(data, gains, tables, np.int64(data.spacing.other[entry]))
    _refresh(data, gains, tables, r)
    _refresh(data, gains, tables, s)


@inner
def _charge_rules(data: Matrices, gains: Gains, slot: int, penalty: float) -> None:
    """Add to the gains of the machines that share a rule with this one what they would pay on each site."""
    spacing, here = data.spacing, gains.order[slot]
    for entry in range(spacing.first[slot], spacing.first[slot + 1]):
        for site in range(len(data.distance)):
            gains.gain[spacing.other[entry], site] += penalty * breach(
                spacing, data.distance, entry, here, site
            )


@inner
def _refresh(data: Matrices, gains: Gains, tables: Tables, slot: int) -> None:
    """Price all swaps of one slot anew, from the gains."""
    order, gain, delta, fresh = gains.order, gains.gain, tables.delta, tables.fresh
    flow, distance, diagonal, kind, allowed = data.flow, data.distance, data.diagonal, data.kind, data.allowed
    n, m = allowed.shape
    r = np.uint32(slot)
    u, never = order[r], tables.never
    if r >= n:
        for k in range(n):
            barred = kind[k] == kind[r] or not allowed[k, u]
            delta[k, r] = never if barred else gain[k, u] - gain[k, order[k]]
        return
    own, own_diagonal, own_kind, symmetric = gain[r, u], diagonal[u], kind[r], data.symmetric
    for k in range(n):
        v = order[k]
        if symmetric:
            between = flow[r, k] * (2 * distance[u, v] - own_diagonal - diagonal[v])
        else:
            between = (flow[r, k] + flow[k, r]) * (
                distance[u, v] + distance[v, u] - own_diagonal - diagonal[v]
            )
        change = (gain[r, v] - own) + (gain[k, u] - gain[k, v]) + between
        fresh[k] = never if kind[k] == own_kind else change
    for spare in range(m - n):
        k = np.uint32(n + spare)
        fresh[k] = never if kind[k] == own_kind else gain[r, order[k]] - own
    if data.ruled:
        _correct_ruled_pairs(data, gains, tables, r)
    if data.restricted:
        for k in range(m):
            if not allowed[r, order[k]] or (k < n and not allowed[k, u]):
                fresh[k] = never
    for k in range(m):
        delta[r, k] = fresh[k]
    for k in range(r):
        delta[k, r] = fresh[k]


@inner
def _correct_ruled_pairs(data: Matrices, gains: Gains, tables: Tables, r: np.uint32) -> None:
    """The gains take each machine of a swap to join the other on its site, when in fact they pass."""
    spacing, distance, u = data.spacing, data.distance, gains.order[r]
    for entry in range(spacing.first[r], spacing.first[r + 1]):
        k = spacing.other[entry]
        v = gains.order[k]
        apart = breach(spacing, distance, entry, u, v) + breach(spacing, distance, entry, v, u)
        joined = breach(spacing, distance, entry, u, u) + breach(spacing, distance, entry, v, v)
        tables.fresh[k] += tables.costs[PENALTY] * (apart - joined)
