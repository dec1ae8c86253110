"""Polish a large layout: a tabu walk rearranges a few neighbouring sites at a time."""

import math

import numpy as np

from ...problems.arrays import Ints
from ...problems.qap import Qap
from ...problems.run import Run
from .reduction import Indices, Matrices, Reduction
from .tabu_walk import TabuWalk, scan_seconds

SITES, STEPS = 32, 1_000
WINDOW_SECONDS = 0.003  # A rough time of one window.
ROUNDS = 8  # Little is gained once each site has been in so many windows.
MOST_SHARE = 0.04  # Beyond this, a slower cooling gains more.


def polishing_share(reduction: Reduction, steps: float) -> float:
    """The share that polishing deserves of a search with room for so many tabu steps."""
    if reduction.dense or reduction.matrices.ruled or reduction.m < 4 * SITES:
        return 0.0
    one_round = _steps_of_window(reduction) * reduction.m / SITES / max(1.0, steps)
    return min(MOST_SHARE, ROUNDS * one_round) if one_round < MOST_SHARE else 0.0


def polish(reduction: Reduction, run: Run) -> None:
    data, rng = reduction.matrices, run.rng(1)
    order = reduction.first_order(run, rng)
    while not run.should_stop():
        reach = data.distance[order[rng.integers(reduction.n)], order]
        slots = np.sort(np.argsort(reach, kind="stable")[:SITES])
        window, side = Reduction(window_of(data, order, slots)), run.side(iterations=STEPS)
        side.start = np.arange(np.count_nonzero(slots < reduction.n))[None]
        if window.open(side):
            TabuWalk(window, rng).improve(side, window.first_order(side, rng), STEPS, 8 * SITES)
        if side.plan is not None and not np.array_equal(side.plan, side.start):
            taken = side.plan[0]
            order[slots] = order[slots[np.concatenate([taken, np.delete(np.arange(len(slots)), taken)])]]
            reduction.offer(run, order)
        left = math.inf if run.iteration_limit is None else run.iteration_limit - run.iterations
        run.count(int(min(left, _steps_of_window(reduction))))


def window_of(data: Matrices, order: Indices, slots: Ints) -> Qap:
    """The problem of rearranging some slots, given in rising order, while all others stay."""
    sites, machines = order[slots], slots[slots < len(data.flow)]
    site_cost = data.site_cost[np.ix_(machines, sites)]
    directions = [(data.flow, data.distance.T), (data.flow.T, data.distance)]
    for flow, distance in directions[: 1 if data.symmetric else 2]:
        outside = flow[machines]
        outside[:, machines] = 0.0
        partners = np.flatnonzero(outside.any(axis=0))
        site_cost += np.einsum("ip,ps->is", outside[:, partners], distance[np.ix_(order[partners], sites)])
    inside = data.flow[np.ix_(machines, machines)] / (2 if data.symmetric else 1)
    return Qap(inside, data.distance[np.ix_(sites, sites)], site_cost, data.allowed[np.ix_(machines, sites)])


def _steps_of_window(reduction: Reduction) -> int:
    """A window's time, in tabu steps on the whole problem."""
    return math.ceil(WINDOW_SECONDS / scan_seconds(reduction.n, reduction.m))
