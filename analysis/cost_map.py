"""Chan and Malmborg's map: the distribution of cost over random layouts, and one layout's place in it."""

import numpy as np

from ..heuristics.sampling import feasible, out_of_time
from ..heuristics.sampling_costs import OutcomePricer, no_less_than
from ..problems.arrays import Floats, Ints
from ..problems.instance import Instance
from ..problems.run import Run
from .robustness_result import CostDistribution, CostMap

CELLS = 50
MOST_ENUMERATED = 4_000_000


def cost_map(instance: Instance, layout: Ints, count: int, run: Run) -> CostMap | None:
    """None if no feasible layout was drawn."""
    pricer = OutcomePricer(instance)
    (layouts, basis), costs = pricer.sample(count, run, layout)
    if not len(layouts):
        return None
    outcomes = pricer.outcomes
    named = [("overall", 1.0)]
    if not outcomes.sampled and not outcomes.certain:
        named += zip(outcomes.names, outcomes.probability.tolist(), strict=True)
    costs = costs[: len(named)]
    own = pricer.with_overall(pricer.costs(layout[None]))[: len(named), 0]
    least, most = costs.min(axis=1), costs.max(axis=1)
    shares = _counts(costs, least, most) / len(layouts)
    true_shares = _true_shares(pricer, least, most, run)
    fits = [None] * len(named) if true_shares is None else np.minimum(shares, true_shares).sum(1).tolist()
    overall, *scenarios = (
        CostDistribution(
            name,
            probability,
            cost=float(own[k]),
            rank=float(np.mean(costs[k] >= no_less_than(own[k]))),
            least=float(least[k]),
            mean=float(costs[k].mean()),
            most=float(most[k]),
            shares=tuple(shares[k].tolist()),
            fit=fits[k],
        )
        for k, (name, probability) in enumerate(named)
    )
    return CostMap(len(layouts), basis, overall, tuple(scenarios))


def _counts(costs: Floats, least: Floats, most: Floats) -> Floats:
    """(rows, cells). A cost outside the range falls in no cell."""
    lows, highs = no_less_than(least), -no_less_than(-most) + np.finfo(float).tiny * 1e20
    counts = np.zeros((len(costs), CELLS))
    for k, (row, low, high) in enumerate(zip(costs, lows, highs, strict=True)):
        inside = row[(low <= row) & (row <= high)]
        cells = np.minimum(((inside - low) * (CELLS / (high - low))).astype(np.int64), CELLS - 1)
        counts[k] = np.bincount(cells, minlength=CELLS)
    return counts


def _true_shares(pricer: OutcomePricer, least: Floats, most: Floats, run: Run) -> Floats | None:
    """The histograms of all feasible layouts, if there is time to price them."""
    instance, budget = pricer.instance, run.side()
    expected = instance.space.count_layouts()
    if expected > MOST_ENUMERATED:
        return None
    counts, seen, total = np.zeros((len(least), CELLS)), 0, 0
    for stack in instance.space.layouts():
        for layouts in np.array_split(stack, 1 + len(stack) // (20 * pricer.batch)):
            hopeless = budget.progress() > 0.2 + 1.5 * seen / expected and instance.space.kind != "bays"
            if hopeless or out_of_time(budget):
                return None
            seen += len(layouts)
            costs = pricer.with_overall(pricer.costs(layouts[feasible(instance, layouts)]))[: len(least)]
            total += int(np.isfinite(costs[0]).sum())
            counts += _counts(np.where(np.isfinite(costs[0]), costs, np.inf), least, most)
    return counts / total
