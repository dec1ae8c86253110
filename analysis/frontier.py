"""The risk frontier: the layouts that are best at some percentile of cost, and where they cross."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..heuristics.sampling import every_layout, out_of_time
from ..heuristics.sampling_costs import OutcomePricer, entry_costs
from ..problems.arrays import TOLERANCE, Floats, Ints
from ..problems.evaluation import price
from ..problems.instance import Instance
from ..problems.layouts import decode
from ..problems.risk import NORMAL
from ..problems.run import Run
from ..problems.settings import Objective
from ..problems.volumes import Moments, Outcomes
from ..solver.auto import auto
from ..solver.policies import solve_plainly
from .robustness_result import FrontierSegment

LOWEST, HIGHEST = 0.01, 0.99
PERCENTILES = (HIGHEST, LOWEST, 0.5, 0.9, 0.75, 0.25, 0.1)  # For discrete demand.
MOST_SOLVES = 40
MOST_NUMBERS = 30_000_000
DIGITS = 10  # Costs that agree this far are equal, as those of mirror images are.


class Piece(NamedTuple):
    member: int  # The layout's number in the pool.
    low: float
    high: float
    cost_at_low: float
    cost_at_high: float


def risk_frontier(instance: Instance, known: Ints, run: Run) -> tuple[tuple[FrontierSegment, ...], bool]:
    """The segments, and whether they are proven. ``known`` are feasible layouts, which win ties.

    The instance has one stage, and the demand that a percentile is taken of.
    """
    demand = instance.demand
    each = (
        instance.periods * len(instance.streams.lane)
        if isinstance(demand, Moments)
        else 8 * len(demand.names)
    )
    most = MOST_NUMBERS / max(each, instance.streams.lanes, instance.space.size)
    listed = None if instance.routing is not None else every_layout(instance, run.side(0.2), most)
    if listed is not None:
        pool = np.concatenate([known, listed])
        figures = _figures(instance, pool, run.side(0.5))
        pieces = _envelope(instance, figures)
        if len(figures) == len(pool):
            return _segments(instance, pool, figures, pieces), True
        known = np.concatenate([known, pool[[piece.member for piece in pieces]]])
    return _by_solving(instance, known, run)


def _by_solving(instance: Instance, pool: Ints, run: Run) -> tuple[tuple[FrontierSegment, ...], bool]:
    """Under normal demand the frontier is concave in z, so proofs at its ends and corners prove all of it."""
    normal = isinstance(instance.demand, Moments)
    figures, done, proven = _figures(instance, pool), list[float](), normal
    while True:
        pieces = _envelope(instance, figures)
        wanted = [HIGHEST, LOWEST, *(piece.low for piece in pieces[1:])] if normal else PERCENTILES
        left = [p for p in wanted if not any(abs(p - other) < 1e-9 for other in done)]
        if not left or out_of_time(run) or len(done) == MOST_SOLVES:
            return _segments(instance, pool, figures, pieces) if done else (), proven and not left
        p = left[0]
        side = run.side(1 / (len(left) + 2 * normal))
        side.start = next((pool[piece.member][None] for piece in pieces if p <= piece.high), None)
        solve_plainly(auto, replace(instance, objective=Objective("percentile", p=p)), side)
        done.append(p)
        proven = proven and side.proven
        if side.plan is not None:
            pool = np.concatenate([pool, side.plan])
            figures = np.concatenate([figures, _figures(instance, side.plan)])


def _figures(instance: Instance, layouts: Ints, run: Run | None = None) -> Floats:
    """For each layout, its cost in each outcome, or its mean and sd. If time ends, only for the first."""
    demand, streams = instance.demand, instance.streams
    if isinstance(demand, Moments) and instance.routing is not None:
        prices = [price(instance.expected(), layout) for layout in layouts]
        return np.array([(priced.mean, priced.sd) for priced in prices]).reshape(-1, 2)
    pricer = OutcomePricer(instance)
    parts = [np.zeros((0, 2 if isinstance(demand, Moments) else len(demand.names)))]
    for first in range(0, len(layouts), pricer.batch):
        if first and run is not None and out_of_time(run):
            break
        some = layouts[first : first + pricer.batch]
        costs = pricer.costs(some) + entry_costs(instance, some, pricer.outcomes.geometry)
        if isinstance(demand, Moments):
            distances = instance.space.distances(some, streams.origin, streams.destination)
            variances = [demand.cost_variance(streams, distances, t) for t in range(instance.periods)]
            costs = np.column_stack([costs, np.sqrt(instance.growth**2 @ np.array(variances))])
        parts.append(costs)
    return np.concatenate(parts)


def _envelope(instance: Instance, figures: Floats) -> list[Piece]:
    served = np.flatnonzero(np.isfinite(figures).all(axis=1))
    if not len(served):
        return []
    figures = figures[served]
    if isinstance(instance.demand, Outcomes):
        pieces = _steps(figures, instance.demand.probability)
    else:
        pieces = _lines(figures[:, 0], figures[:, 1])
    return [piece._replace(member=int(served[piece.member])) for piece in pieces]


def _lines(mean: Floats, sd: Floats) -> list[Piece]:
    """The least of the lines mean + z · sd. Each gives way to the first flatter one that crosses it."""
    z, end = NORMAL.inv_cdf(LOWEST), NORMAL.inv_cdf(HIGHEST)
    slack, pieces, low = TOLERANCE * (np.abs(mean).min() + sd.min()), [], LOWEST
    while True:
        costs = mean + z * sd
        level = costs <= costs.min() + slack
        line = int(np.argmax(level & (sd <= sd[level].min() + slack)))
        flatter = sd < sd[line] - slack
        z = float(((mean[flatter] - mean[line]) / (sd[line] - sd[flatter])).min(initial=end))
        high = NORMAL.cdf(z) if z < end else HIGHEST
        pieces.append(Piece(line, low, high, float(costs[line]), float(mean[line] + z * sd[line])))
        if z >= end:
            return pieces
        low = high


def _steps(costs: Floats, probability: Floats) -> list[Piece]:
    """Take all costs in rising order. A layout is best where it is the first to reach a probability."""
    order = np.argsort(costs, axis=1)
    costs = np.take_along_axis(costs, order, axis=1)
    reach = np.minimum(np.round(np.cumsum(probability[order], axis=1), 12), HIGHEST)
    rounded = np.round(costs / (np.abs(costs).max() or 1.0), DIGITS)
    member, step = np.nonzero((rounded <= rounded[:, -1].min()) & (reach > LOWEST))
    ranked = np.lexsort((member, -reach[member, step], rounded[member, step]))
    member, step = member[ranked], step[ranked]
    records = np.diff(np.maximum.accumulate(reach[member, step]), prepend=LOWEST) > 0
    pieces: list[Piece] = []
    for layout, k in zip(member[records].tolist(), step[records].tolist(), strict=True):
        high, cost = float(reach[layout, k]), float(costs[layout, k])
        last = pieces[-1].member if pieces else layout
        # The layout before stays where it does as well.
        if pieces and rounded[last, np.argmax(reach[last] >= high)] <= rounded[layout, k]:
            pieces[-1] = pieces[-1]._replace(high=high, cost_at_high=cost)
        else:
            pieces.append(Piece(layout, pieces[-1].high if pieces else LOWEST, high, cost, cost))
    return pieces


def _segments(
    instance: Instance, pool: Ints, figures: Floats, pieces: list[Piece]
) -> tuple[FrontierSegment, ...]:
    segments = []
    for member, *ends in pieces:
        mean, sd = figures[member, 0], figures[member, -1]
        if isinstance(instance.demand, Outcomes):
            mean = figures[member] @ instance.demand.probability
            sd = np.sqrt((figures[member] - mean) ** 2 @ instance.demand.probability)
        low, high, cost_at_low, cost_at_high = ends
        layout = decode(instance.space, pool[member])
        segments.append(FrontierSegment(low, high, cost_at_low, cost_at_high, float(mean), float(sd), layout))
    return tuple(segments)
