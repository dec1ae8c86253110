"""The two numeric forms of demand: moments for normal costs, and outcomes for discrete ones."""

from dataclasses import dataclass, replace

import numpy as np

from .arrays import Floats, Ints
from .streams import Streams


@dataclass(frozen=True, eq=False)
class Moments:
    """Means and (co)variances of the streams' volumes. Periods are independent. Arrays may be read-only."""

    mean: Floats  # (periods, streams)
    variance: Floats  # (periods, streams)
    covariance: Floats | None = None  # (periods, products, products), whose diagonal is also in variance
    independent_flows: bool = False

    @property
    def certain(self) -> bool:
        return not self.variance.any()

    def span(self, first: int, end: int) -> "Moments":
        covariance = None if self.covariance is None else self.covariance[first:end]
        return replace(
            self, mean=self.mean[first:end], variance=self.variance[first:end], covariance=covariance
        )

    def cost_variance(self, streams: Streams, distances: Floats, period: int) -> Floats:
        """The variance of one period's handling cost, for (..., lanes) distances."""
        if self.independent_flows:
            return np.asarray(distances**2 @ self.lane_variances(streams, period))
        lengths = streams.lengths(distances)
        products = 0 if self.covariance is None else self.covariance.shape[1]
        variance = lengths[..., products:] ** 2 @ self.variance[period, products:]
        if self.covariance is not None:
            shared = lengths[..., :products]
            variance = variance + np.sum((shared @ self.covariance[period]) * shared, axis=-1)
        return np.maximum(variance, 0.0)

    def lane_variances(self, streams: Streams, period: int) -> Floats:
        """The variance of each lane's weight, with the covariance of the products on it."""
        products = 0 if self.covariance is None else self.covariance.shape[1]
        alone = streams.stream >= products
        terms = self.variance[period, streams.stream] * streams.weight**2 * alone
        variances = np.bincount(streams.lane, terms, streams.lanes).astype(np.float64)
        if self.covariance is not None:
            entries = np.flatnonzero(~alone)
            entries = entries[np.argsort(streams.lane[entries], kind="stable")]
            lanes, starts = np.unique(streams.lane[entries], return_index=True)
            for lane, group in zip(lanes, np.split(entries, starts[1:]), strict=False):
                members, weight = streams.stream[group], streams.weight[group]
                variances[lane] += weight @ self.covariance[period][np.ix_(members, members)] @ weight
        return np.maximum(variances, 0.0)


@dataclass(frozen=True, eq=False)
class Outcomes:
    """Scenarios, combinations of levels or samples, each for the whole horizon. Arrays may be read-only."""

    probability: Floats  # (outcomes,)
    volumes: Floats  # (outcomes, periods, streams)
    geometry: Ints  # (outcomes,) which of a row's sets of lengths holds; 0 on other floors
    names: tuple[str, ...]
    sampled: bool = False

    @property
    def mean(self) -> Floats:
        return np.einsum("s,stk->tk", self.probability, self.volumes)

    @property
    def certain(self) -> bool:
        return len(self.probability) == 1

    def span(self, first: int, end: int) -> "Outcomes":
        return replace(self, volumes=self.volumes[:, first:end])

    def only(self, outcome: int) -> "Outcomes":
        one = slice(outcome, outcome + 1)
        return Outcomes(np.ones(1), self.volumes[one], self.geometry[one], self.names[one])


def certain_outcome(volumes: Floats, geometry: int = 0) -> Outcomes:
    """The one outcome in which the (periods, streams) volumes are known."""
    return Outcomes(np.ones(1), volumes[None], np.array([geometry]), ("the given demand",))
