"""Any demand and objective, as the arrays that the kernels read. Growth is folded into them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...problems.arrays import Bools, Floats, Ints
from ...problems.instance import Instance
from ...problems.risk import normal_weights, regret_scale
from ...problems.spaces.sites import SiteSpace
from ...problems.streams import Streams
from ...problems.volumes import Moments, Outcomes
from .floor_tables import table

MEAN, NORMAL, PERCENTILE, RANGE, LARGEST = range(5)


class Lanes(NamedTuple):
    """The lanes at each machine. Where distances are symmetric, both ways of a pair share one lane."""

    start: Ints  # (machines + 1,) into the next three
    other: Ints
    lane: Ints
    outward: Bools
    group: Ints  # (lanes,)
    weight: Floats  # (periods or stages, lanes, outcomes) cost per distance; by period only with a tariff
    variance: Floats  # (stages, lanes) per squared distance, of what travels no other lane


class Routes(NamedTuple):
    """The products' share of the variance. A part is the piece of one product's route in one group."""

    start: Ints  # (lanes + 1,) into the next two
    part: Ints
    weight: Floats
    product: Ints  # (parts,)
    group: Ints  # (parts,)
    variance: Floats  # (stages, products)
    covariance: Floats  # (stages, products, products); empty where they are independent


class Limits(NamedTuple):
    """The rules at each machine, and the devices."""

    start: Ints  # (machines + 1,) into the next three
    other: Ints
    least: Floats
    most: Floats
    ruled: Bools  # (geometries,)
    trips: Floats  # (periods, lanes, outcomes); empty without devices
    rate: Floats
    max_distance: Floats
    max_flow: Floats


class Risk(NamedTuple):
    """The objective. Outcomes are sorted by geometry; demand given by moments has one, the mean."""

    kind: int
    low: float  # NORMAL: a. PERCENTILE: p.
    high: float  # NORMAL: b.
    factor: Floats  # (groups,) multiplies each group's objective
    probability: Floats
    reference: Floats  # (groups, outcomes) LARGEST is of (cost - reference) · scale
    scale: Floats
    geometry_start: Ints  # (geometries + 1,) into the outcomes
    site_growth: Floats  # (stages,)
    move_cost: Floats  # (stages, machines); empty where moves are free
    has_current: bool
    has_own_costs: Bools  # (machines,) whether a site, a shape, a rule or a move can cost it anything


def cost_tables(instance: Instance, geometries: list[int]) -> tuple[Lanes, Routes, Limits, Risk]:
    assert instance.routing is None, "routed flows have their own search"
    instance = replace(instance, streams=_folded(instance), demand=_simplest_demand(instance))
    demand, streams, stages = instance.demand, instance.streams, instance.stages
    group = instance.group_of(streams.origin, streams.destination)
    trips, variance = np.zeros((0, 0, 0)), np.zeros((stages, 0))
    order = np.zeros(1, dtype=np.int64)
    if isinstance(demand, Moments):
        weight = instance.mean_weights[:, :, None]
        if _risk_counts(instance):
            variance = _lane_variances(instance, demand)
    else:
        order = np.argsort(demand.geometry, kind="stable")
        volumes = demand.volumes[order]
        if instance.tariff is None:
            weight = streams.lane_weights(_by_stage(instance, volumes.swapaxes(0, 1), 1)).transpose(0, 2, 1)
        else:
            trips = streams.lane_trips(volumes).transpose(1, 2, 0)
            each = (
                np.ones_like(trips)
                if instance.tariff.per_lane
                else streams.lane_weights(volumes).transpose(1, 2, 0)
            )
            weight = each * instance.growth[:, None, None]
    lanes = Lanes(
        *_adjacency(streams, instance.space.size), table(group, np.int64), table(weight), table(variance)
    )
    return (
        lanes,
        _routes(instance, group),
        _limits(instance, geometries, trips),
        _risk(instance, geometries, order),
    )


def _folded(instance: Instance) -> Streams:
    streams, space, demand = instance.streams, instance.space, instance.demand
    by_lane = instance.tariff is not None or (isinstance(demand, Moments) and demand.independent_flows)
    if by_lane or (isinstance(space, SiteSpace) and not np.array_equal(space.distance, space.distance.T)):
        return streams
    ends = streams.origin[streams.lane], streams.destination[streams.lane]
    steps = streams.stream, np.minimum(*ends), np.maximum(*ends)
    return Streams.of_steps(streams.products, streams.count, steps, streams.trips, streams.weight)


def _simplest_demand(instance: Instance) -> Moments | Outcomes:
    """Expected cost needs only the mean volumes of each geometry."""
    demand = instance.demand
    if isinstance(demand, Moments) or instance.tariff is not None or instance.objective.kind != "expected":
        return demand
    shares = np.array([demand.probability * (demand.geometry == g) for g in instance.geometries])
    chances = shares.sum(axis=1)
    volumes = np.tensordot(shares / np.maximum(chances, 1e-300)[:, None], demand.volumes, 1)
    return Outcomes(chances, volumes, np.array(instance.geometries), ())


def _risk_counts(instance: Instance) -> bool:
    demand = instance.demand
    return isinstance(demand, Moments) and not demand.certain and normal_weights(instance.objective)[1] != 0


def _by_stage(instance: Instance, by_period: Floats, power: int) -> Floats:
    growth = instance.growth**power
    if instance.relayout:
        return by_period * growth.reshape(-1, *[1] * (by_period.ndim - 1))
    return np.einsum("t,t...->...", growth, by_period)[None]


def _starts(owners: Ints, size: int) -> Ints:
    return np.append(0, np.cumsum(np.bincount(owners, minlength=size)))


def _adjacency(streams: Streams, machines: int) -> tuple[Ints, Ints, Ints, Bools]:
    back = np.flatnonzero(streams.origin != streams.destination)
    machine = np.concatenate([streams.origin, streams.destination[back]])
    order = np.argsort(machine, kind="stable")
    other = np.concatenate([streams.destination, streams.origin[back]])[order]
    lane = np.concatenate([np.arange(streams.lanes), back])[order]
    return _starts(machine, machines), other, lane, order < streams.lanes


def _lane_variances(instance: Instance, demand: Moments) -> Floats:
    if not demand.independent_flows:
        variance = demand.variance.copy()
        variance[:, : _routed(instance)] = 0.0
        demand = Moments(demand.mean, variance)
    by_period = np.array([demand.lane_variances(instance.streams, t) for t in range(instance.periods)])
    return _by_stage(instance, by_period, 2)


def _routed(instance: Instance) -> int:
    """How many streams, from the first, may travel several lanes or vary together."""
    demand, streams = instance.demand, instance.streams
    if not isinstance(demand, Moments) or demand.independent_flows or not _risk_counts(instance):
        return 0
    on_several = streams.stream[1:][np.diff(streams.stream) == 0]
    return max(
        int(on_several.max(initial=-1)) + 1, 0 if demand.covariance is None else demand.covariance.shape[1]
    )


def _routes(instance: Instance, group: Ints) -> Routes:
    demand, streams, products = instance.demand, instance.streams, _routed(instance)
    entries = np.flatnonzero(streams.stream < products)
    entries = entries[np.argsort(streams.lane[entries], kind="stable")]
    lane = streams.lane[entries]
    parts, part = np.unique(streams.stream[entries] * instance.groups + group[lane], return_inverse=True)
    variance, covariance = np.zeros((instance.stages, 0)), np.zeros((0, 0, 0))
    if products and isinstance(demand, Moments):
        variance = _by_stage(instance, demand.variance[:, :products], 2)
        if demand.covariance is not None:
            covariance = np.pad(
                _by_stage(instance, demand.covariance, 2),
                [(0, 0), *[(0, products - demand.covariance.shape[1])] * 2],
            )
            covariance[:, range(products), range(products)] = variance
    return Routes(
        _starts(lane, streams.lanes),
        table(part, np.int64),
        streams.weight[entries],
        parts // instance.groups,
        parts % instance.groups,
        table(variance),
        table(covariance),
    )


def _limits(instance: Instance, geometries: list[int], trips: Floats) -> Limits:
    rules, tariff = instance.rules, instance.tariff
    order = np.argsort(rules.first, kind="stable")
    devices = [np.zeros(0)] * 3 if tariff is None else [tariff.rate, tariff.max_distance, tariff.max_flow]
    return Limits(
        _starts(rules.first, instance.space.size),
        rules.second[order],
        rules.least[order],
        rules.most[order],
        np.isin(geometries, rules.geometries),
        table(trips),
        *map(table, devices),
    )


def _risk(instance: Instance, geometries: list[int], order: Ints) -> Risk:
    demand, objective = instance.demand, instance.objective
    reference, scale = np.zeros((instance.groups, len(order))), np.ones((instance.groups, len(order)))
    factor = np.ones(instance.groups)
    if instance.only_group is not None:
        factor = 1.0 * (np.arange(instance.groups) == instance.only_group)
    if isinstance(demand, Moments):
        kind, (low, high) = NORMAL, normal_weights(objective)
        probability, geometry = np.ones(1), np.zeros(1, dtype=np.int64)
    else:
        kind = {"expected": MEAN, "percentile": PERCENTILE, "range": RANGE, "cvar": RANGE}.get(
            objective.kind, LARGEST
        )
        low, high = (*objective._levels, 1.0, 1.0)[:2]
        probability, geometry = demand.probability[order], demand.geometry[order]
        if objective.kind == "cvar":
            factor = factor / (1 - low)
        if objective.kind == "regret":
            assert instance.references is not None
            reference = instance.references[:, order]
            scale = regret_scale(objective, reference)
    pays_moves = instance.move_cost.any() and (instance.stages > 1 or instance.current is not None)
    space = instance.space
    has_own_costs = ~space.allowed.all(axis=1) | space.site_cost.any(axis=1) | (space.kind == "bays")
    has_own_costs |= (instance.move_cost > 0) & pays_moves
    has_own_costs[instance.rules.first] = True
    return Risk(
        kind,
        float(low),
        float(high),
        factor,
        table(probability),
        table(reference),
        table(scale),
        np.append(np.searchsorted(geometry, geometries), len(geometry)),
        table(instance.stage_growth),
        table(instance.growth[: instance.stages * pays_moves, None] * instance.move_cost),
        instance.current is not None,
        has_own_costs,
    )
