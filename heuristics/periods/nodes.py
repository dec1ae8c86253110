"""The nodes of the layout network: what each layout of a pool costs in each stage."""

from typing import NamedTuple

import numpy as np

from ...problems.arrays import Bools, Floats, Ints
from ...problems.instance import Instance
from ...problems.run import Run
from ...problems.volumes import Moments, Outcomes

NUMBERS_AT_ONCE = 400_000


class Nodes(NamedTuple):
    """(stages, layouts), with growth and site costs."""

    mean: Floats  # Infinite where a layout breaks a limit.
    variance: Floats | None


def has_variance(instance: Instance) -> bool:
    """Whether the objective weighs the sd of a normal cost."""
    return isinstance(instance.demand, Moments) and instance.mean_factor is None


def pricing_work(instance: Instance) -> int:
    """Roughly the numbers that pricing one layout goes through."""
    demand, streams = instance.demand, instance.streams
    work = (streams.lanes + len(instance.rules) + 8 * instance.space.size) * len(instance.geometries)
    if isinstance(demand, Outcomes) and instance.tariff is not None:
        work += 2 * streams.lanes * len(demand.probability) * instance.periods
    if has_variance(instance):
        work += len(streams.lane) * instance.periods
    return work + instance.periods * (1 + streams.lanes // 20)


def price_nodes(instance: Instance, layouts: Ints, run: Run) -> Nodes | None:
    """For an instance without routing. None if the run stops first."""
    space, streams, demand = instance.space, instance.streams, instance.demand
    mean = np.zeros((instance.periods, len(layouts)))
    variance = np.zeros_like(mean) if has_variance(instance) else None
    weights = {geometry: _mean_weights(instance, geometry) for geometry in instance.geometries}
    chunk = max(1, NUMBERS_AT_ONCE // (len(streams.lane) + len(instance.rules) + 8 * space.size))
    for first in range(0, len(layouts), chunk):
        some = slice(first, first + chunk)
        mean[:, some] = np.where(
            keeps_limits(instance, layouts[some]), space.site_costs(layouts[some]), np.inf
        )
        for geometry in instance.geometries:
            if run.should_stop():
                return None
            distances = space.distances(layouts[some], streams.origin, streams.destination, geometry)
            if instance.tariff is None:
                mean[:, some] += weights[geometry] @ distances.T
            elif (costs := _tariff_costs(instance, distances, geometry, run)) is not None:
                mean[:, some] += costs
            else:
                return None
            if variance is not None and isinstance(demand, Moments):
                for period in range(instance.periods):
                    if run.should_stop():
                        return None
                    variance[period, some] = demand.cost_variance(streams, distances, period)
    growth = instance.growth[:, None]
    return Nodes(
        _by_stage(instance, mean * growth),
        None if variance is None else _by_stage(instance, variance * growth**2),
    )


def keeps_limits(instance: Instance, layouts: Ints) -> Bools:
    """Which layouts keep to allowed sites, shapes and rules."""
    space, rules = instance.space, instance.rules
    kept = space.permits(layouts)
    for geometry in rules.geometries if len(rules) else ():
        kept = kept & ~rules.broken(space.distances(layouts, rules.first, rules.second, geometry)).any(
            axis=-1
        )
    return kept


def _by_stage(instance: Instance, by_period: Floats) -> Floats:
    return by_period if instance.relayout else by_period.sum(axis=0, keepdims=True)


def _mean_weights(instance: Instance, geometry: int) -> Floats:
    """(periods, lanes): the share of the expected cost per unit of distance that arises in one geometry."""
    demand = instance.demand
    if isinstance(demand, Moments):
        return instance.streams.lane_weights(demand.mean)
    inside = demand.geometry == geometry
    return instance.streams.lane_weights(np.tensordot(demand.probability[inside], demand.volumes[inside], 1))


def _tariff_costs(instance: Instance, distances: Floats, geometry: int, run: Run) -> Floats | None:
    demand, streams, tariff = instance.demand, instance.streams, instance.tariff
    assert isinstance(demand, Outcomes) and tariff is not None
    expected = np.zeros((instance.periods, len(distances)))
    for outcome in np.flatnonzero(demand.geometry == geometry):
        trips, weights = (
            streams.lane_trips(demand.volumes[outcome]),
            streams.lane_weights(demand.volumes[outcome]),
        )
        for period in range(instance.periods):
            if run.should_stop():
                return None
            costs = tariff.costs(trips[period], weights[period], distances).sum(axis=-1)
            # A lane without a device rules the layout out, also in an outcome that has no probability.
            expected[period] += np.multiply(
                costs, demand.probability[outcome], out=costs, where=costs < np.inf
            )
    return expected
