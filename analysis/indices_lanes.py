"""The means and covariances of the flows on lanes, in a period taken at random from the horizon."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..problems.arrays import Floats, Ints
from ..problems.law import DemandLaw
from ..problems.streams import Streams

ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Lanes:
    """Pairs of departments with flow, weighted by unit cost. The covariance is ``alone + left @ right.T``."""

    first: Ints
    second: Ints
    mean: Floats
    alone: Any  # Sparse (lanes, lanes), from the streams that are independent.
    left: Floats  # (lanes, factors)
    right: Floats
    foreseen: Floats  # The part of the variance that is the change of the mean from period to period.

    @cached_property
    def variance(self) -> Floats:
        return np.maximum(self.alone.diagonal() + np.einsum("ak,ak->a", self.left, self.right), 0.0)

    def covariances(self, rows: Ints) -> Floats:
        """(rows, lanes)."""
        return np.asarray(self.alone[rows].toarray() + self.left[rows] @ self.right.T)

    @property
    def uncertainty(self) -> float:
        """The total sd within a period, over the total mean."""
        total = self.mean.sum()
        return float(np.sqrt(np.maximum(self.variance - self.foreseen, 0.0)).sum() / total) if total else 0.0


def lanes_of(streams: Streams, law: DemandLaw, size: int, *, ordered: bool = False) -> Lanes:
    first, second = streams.origin[streams.lane], streams.destination[streams.lane]
    between = first != second
    if not ordered:
        first, second = np.minimum(first, second), np.maximum(first, second)
    pairs, lane = np.unique((first * size + second)[between], return_inverse=True)
    load = sparse.csr_array(
        (streams.weight[between], (lane, streams.stream[between])), shape=(len(pairs), streams.count)
    )
    moments = None if law.scenarios is not None else law.moments()
    by_period = load @ (law.scenarios or moments).mean.T  # type: ignore[union-attr]
    mean, periods = by_period.mean(axis=1), by_period.shape[1]
    change = _apart(by_period, mean) / np.sqrt(periods)
    variance = np.zeros(streams.count)
    if moments is None:
        assert law.scenarios is not None
        chances = np.repeat(law.scenarios.probability, periods) / periods
        flows = load @ law.scenarios.volumes.reshape(len(chances), streams.count).T
        left = right = _apart(flows, mean) * np.sqrt(chances)
    else:
        variance, left, right = moments.variance.mean(axis=0), change, change
        if moments.covariance is not None:
            products = moments.covariance.shape[1]
            variance[:products] = 0.0
            routes = load[:, :products].toarray()
            left = np.hstack([change, routes @ moments.covariance.mean(axis=0)])
            right = np.hstack([change, routes])
    weighted = sparse.csr_array((load.data * variance[load.indices], load.indices, load.indptr), load.shape)
    alone = weighted @ load.T
    return Lanes(pairs // size, pairs % size, mean, alone, left, right, (change**2).sum(axis=1))


def _apart(flows: Floats, mean: Floats) -> Floats:
    """Deviations from the mean. Rounding must not make a constant flow look uncertain."""
    apart = flows - mean[:, None]
    return np.where(np.abs(apart) > ROUNDING * np.abs(flows), apart, 0.0)
