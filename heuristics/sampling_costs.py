"""The cost of many layouts in each outcome of demand."""

from dataclasses import replace

import numpy as np

from ..problems.arrays import TOLERANCE, Floats, Ints
from ..problems.evaluation import price
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.spaces.sites import SiteSpace
from ..problems.spaces.space import Space
from ..problems.volumes import Outcomes, certain_outcome
from .sampling import Sample, out_of_time, sample_layouts

BATCH_NUMBERS = 30_000  # Small enough for the processor's cache, and for BLAS to start no threads.
MOST_COSTS = 30_000_000


def is_symmetric(space: Space) -> bool:
    return not isinstance(space, SiteSpace) or np.array_equal(space.distance, space.distance.T)


class OutcomePricer:
    """Prices one layout kept for the whole horizon, without its moves or its waiting.

    Demand given by moments counts as one outcome: its mean. Limits are not looked at, but a lane that no
    device carries costs infinity.
    """

    def __init__(self, instance: Instance) -> None:
        demand, space, streams = instance.demand, instance.space, instance.streams
        self.outcomes = demand if isinstance(demand, Outcomes) else certain_outcome(demand.mean)
        self.instance = replace(instance.expected(), relayout=False, current=None)
        self.batch = 1
        if instance.routing is not None:
            return
        first, second = streams.origin, streams.destination
        if is_symmetric(space):
            first, second = np.minimum(first, second), np.maximum(first, second)
        pairs, pair_of_lane = np.unique(first * space.size + second, return_inverse=True)
        self.first, self.second = np.divmod(pairs, space.size)
        self.limits, rates = self._rates()
        self.rates = np.zeros((len(rates), len(pairs), len(self.outcomes.probability)))
        for band, on_lanes in zip(self.rates, rates, strict=True):
            np.add.at(band, pair_of_lane, on_lanes.T)
        self.unserved = np.isinf(self.rates)
        self.rates[self.unserved] = 0.0
        self.has_gaps, self.has_site_costs = self.unserved.any(), space.site_cost.any()
        width = max(len(pairs), space.size, self.rates.shape[2])
        self.batch = max(1, BATCH_NUMBERS // width, min(200, 20 * BATCH_NUMBERS // width))

    def _rates(self) -> tuple[Floats, list[Floats]]:
        """The upper ends of the bands of distance, and each one's (outcomes, lanes) cost per distance."""
        instance, volumes = self.instance, self.outcomes.volumes
        streams, tariff = instance.streams, instance.tariff
        if tariff is None:
            return np.array([np.inf]), [streams.lane_weights(instance.growth @ volumes)]
        trips, weights = streams.lane_trips(volumes), streams.lane_weights(volumes)
        limits, rates = np.unique(np.append(tariff.max_distance, np.inf)), []
        for limit in limits:
            device = tariff.device(trips, np.asarray(limit))
            rate = np.where(device < 0, np.inf, tariff.rate[device] * (1.0 if tariff.per_lane else weights))
            rates.append((np.where(trips > 0, rate, 0.0) * instance.growth[:, None]).sum(axis=1))
        return limits, rates

    def costs(self, layouts: Ints, run: Run | None = None) -> Floats:
        """(layouts, outcomes). If the run's time ends, only the first layouts are priced."""
        costs = np.empty((len(layouts), len(self.outcomes.probability)), order="F")
        for first in range(0, len(layouts), self.batch):
            if first and run is not None and out_of_time(run):
                return costs[:first]
            some = slice(first, first + self.batch)
            if self.instance.routing is None:
                self._fill(layouts[some], costs[some])
            else:
                priced = price(self.instance, layouts[first])
                costs[first] = priced.mean if priced.outcomes is None else priced.outcomes
        return costs

    def _fill(self, layouts: Ints, costs: Floats) -> None:
        instance, geometries = self.instance, self.instance.geometries
        for geometry in geometries:
            alike = self.outcomes.geometry == geometry if len(geometries) > 1 else slice(None)
            distances = instance.space.distances(layouts, self.first, self.second, geometry)
            if instance.tariff is None:
                costs[:, alike] = distances @ self.rates[0][:, alike]
                continue
            total, low = np.zeros_like(costs[:, alike]), -np.inf
            for high, rates, unserved in zip(self.limits, self.rates, self.unserved, strict=True):
                inside, low = (low < distances) & (distances <= high), high
                total += (distances * inside) @ rates[:, alike]
                if self.has_gaps:
                    total[inside.astype(np.float64) @ unserved[:, alike] > 0] = np.inf
            costs[:, alike] = total
        if self.has_site_costs:
            costs += instance.space.site_costs(layouts)[:, None] * instance.growth.sum()

    def with_overall(self, costs: Floats) -> Floats:
        """(1 + outcomes, layouts): the expected cost, then each outcome's."""
        table = np.empty((1 + costs.shape[1], len(costs)))
        table[1:] = costs.T
        with np.errstate(invalid="ignore"):
            np.einsum("s,sl->l", self.outcomes.probability, table[1:], out=table[0])
        table[0, np.isnan(table[0])] = np.inf
        return table

    def sample(self, count: int, run: Run, start: Ints | None) -> tuple[Sample, Floats]:
        """Random feasible layouts, and their costs as ``with_overall`` gives them."""
        count = min(count, MOST_COSTS // (1 + len(self.outcomes.probability)))
        share = 0.75 if self.instance.routing is None else 0.2  # Routing makes pricing the slower part.
        layouts, basis = sample_layouts(self.instance, count, run.side(share), start)
        costs = self.with_overall(self.costs(layouts, run))
        layouts, served = layouts[: costs.shape[1]], np.isfinite(costs[0])
        if not served.all():
            layouts, costs = layouts[served], costs[:, served]
        return Sample(layouts, basis), costs


def entry_costs(instance: Instance, layouts: Ints, geometry: Ints) -> Floats:
    """(layouts, outcomes): the cost of the moves from the current layout, in each outcome's geometry."""
    costs = np.zeros((len(layouts), len(geometry)))
    if instance.current is not None and instance.move_cost.any():
        for one in np.unique(geometry).tolist():
            moved = instance.space.moved(instance.current, layouts, one)
            costs[:, geometry == one] = instance.growth[0] * (moved @ instance.move_cost)[:, None]
    return costs


def no_less_than(costs: Floats) -> Floats:
    """The least cost that counts as equal to each."""
    return costs - TOLERANCE * np.abs(costs)
