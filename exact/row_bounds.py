"""Cheap lower bounds on the expected cost of a row.

Two centres lie half of each one's span apart, plus the spans of all who stand between them. The first
part is the same in every order, so only the second needs a bound.
"""

import math

import numpy as np

from ..heuristics.row.costs import RowCosts
from ..problems.arrays import Floats

MOST_TRIPLES = 4_000_000
MOST_SORTED = 500_000


def lower_bound(row: RowCosts) -> float:
    if row.weights.min() < 0:
        return -math.inf
    geometries, n = row.spans.shape
    sites = np.where(row.allowed, row.site_cost, np.inf).min(axis=1).sum()
    ends = np.sum(row.weights.sum(axis=2) * row.spans) / 2
    between = 0.0
    if row.weights.size <= MOST_SORTED:
        between = sum(map(_by_stars, row.weights, row.spans))
    if geometries * n**3 <= MOST_TRIPLES:
        between = max(between, _by_triples(row))
    return float(sites + ends + between)


def _by_stars(weights: Floats, spans: Floats) -> float:
    """Good for sparse flows: each department's partners queue on its two sides, like jobs on two machines.

    With Smith's order on one machine, jobs wait W in all. On two, they wait at least W/2 - Σ w·span/4.
    """
    order = np.argsort(-weights / spans, axis=1)
    queued, lengths = np.take_along_axis(weights, order, axis=1), spans[order]
    waiting = np.sum(queued[:, 1:] * np.cumsum(lengths, axis=1)[:, :-1], axis=1)
    return float(np.maximum(0.0, waiting / 2 - weights @ spans / 4).sum() / 2)


def _by_triples(row: RowCosts) -> float:
    """Good for dense flows: of any three departments, one stands between the other two."""
    middle = np.einsum("gk,gij->kij", row.spans, row.weights)
    total = 0.0
    for k in range(len(middle) - 2):
        others = middle[k + 1 :, k, k + 1 :]
        least = np.minimum(middle[k, k + 1 :, k + 1 :], np.minimum(others, others.T))
        total += np.triu(least, 1).sum()
    return float(total)
