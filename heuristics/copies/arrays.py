"""What the compiled search over the copies' sites works on: one layout on fixed sites, at a plain rate."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...problems.arrays import TOLERANCE, Bools, Floats, Ints
from ...problems.instance import Instance
from ...problems.risk import regret_scale
from ...problems.second_stage import Cases, routes_of, routing_of
from ...problems.spaces.sites import SiteSpace
from ...problems.volumes import Moments
from ..compilation import source_digest

MOST_NUMBERS = 20_000_000  # In the bases of one worker.
MOST_RANKED = 10_000  # Outcomes, where the objective sorts them.

# The entries of Chain.figures.
OBJECTIVE, BROKEN, BEST, PENALTY, STALLS = range(5)


class Plant(NamedTuple):
    """A case is a distinct row of volumes. Its members are its streams that need capacity."""

    distance: Floats  # (sites, sites)
    site_cost: Floats  # (machines, sites), with the cost of leaving the current sites
    allowed: Bools  # (machines, sites)
    owner: Ints  # (machines,)
    movable: Ints  # The machines that have a choice of sites.
    ruled: Ints  # (rules, 2) machines
    span: Floats  # (rules, 2) their least and greatest distance
    first_stop: Ints  # (streams + 1,)
    copies: Ints  # (stops, 2) the first machine that serves a stop, and how many do
    load: Floats  # (stops,) the share of a copy's capacity that one unit takes
    driven: Floats  # (stops,) the vehicle's trips that bring one unit there
    weight: Floats  # (streams,)
    dropping: Floats  # (streams,) what the simplex charges for a unit not made
    room: Floats  # (machines,) 1, or 0 for a copy without any capacity
    free: Ints  # The streams that need no capacity.
    volume: Floats  # (cases, streams)
    member: Ints  # (cases, most members)
    members: Ints  # (cases,)
    case: Ints  # (outcomes, periods)
    growth: Floats  # (periods,)
    probability: Floats  # (outcomes,)
    reference: Floats  # (outcomes,) The objective is taken of (cost − reference) · scale ...
    scale: Floats
    low: float  # ... as its mean between these cumulative probabilities, or its value where they are equal,
    high: float
    factor: float  # ... times this.
    shortfall_cost: float
    empty_cost: float


class Chain(NamedTuple):
    """A layout and a simplex basis for each case. Slots 2c and 2c + 1 hold case c's present and trial basis.

    A basis has a row for each machine and then for each member. Its columns are paths through machines,
    so it stays feasible when machines move: only its costs change.
    """

    site: Ints  # (machines,)
    tenant: Ints  # (sites,) or -1
    best: Ints  # (machines,)
    figures: Floats
    between: Floats  # (machines, machines) distances
    slot: Ints  # (cases,) the present one
    inverse: Floats  # (slots, rows, rows)
    share: Floats  # (slots, rows) each column's value: a share of a volume, or of a capacity for a slack
    stream: Ints  # (slots, rows) or -1 for a slack
    path: Ints  # (slots, rows, stops) machines; the first is -1 for what is not made
    age: Ints  # (slots,) pivots since the inverse was exact
    value: Floats  # (slots,) the case's cost
    stress: Floats  # (cases,) the objective's slope in each case's cost
    free_path: Ints  # (streams, stops)
    free_length: Floats  # (streams,)
    # Scratch.
    dual: Floats
    column: Floats
    reach: Floats
    found: Ints
    freed: Floats
    called: Floats
    total: Floats
    order: Ints


def simplified(instance: Instance) -> Instance:
    """What the kernels price of an instance on fixed sites: no devices, and of normal costs the mean."""
    instance = replace(instance, tariff=None)
    return instance.expected() if isinstance(instance.demand, Moments) else instance


def prices_exactly(instance: Instance) -> bool:
    """Whether the kernels' cost is the evaluator's. Empty travel is not: ties in the routing sway it."""
    handling = routing_of(instance).handling
    plain = instance.tariff is None and not handling.empty_cost and not handling.waiting_cost
    return plain and simplified(instance).objective == instance.objective


def fits(instance: Instance) -> bool:
    if not isinstance(instance.space, SiteSpace):
        return False
    cases = Cases.of(instance.demand)
    if instance.objective.kind != "expected" and len(cases.probability) > MOST_RANKED:
        return False
    volumes = cases.volumes
    rows = instance.space.size + int(((volumes > 0) & routes_of(instance).limited).sum(axis=1).max())
    return 2 * len(volumes) * rows**2 <= MOST_NUMBERS


def plant_of(instance: Instance) -> Plant:
    """The instance has one stage."""
    instance = simplified(instance)
    space, routes, routing, rules = instance.space, routes_of(instance), routing_of(instance), instance.rules
    assert isinstance(space, SiteSpace)
    cases, growth = Cases.of(instance.demand), instance.growth
    if instance.objective.kind == "expected":
        # One period stands for all, with each case as an outcome; the mean does where cost is linear.
        shares, volumes = cases.weights(growth / growth.sum()), cases.volumes
        if not routes.limited.any() and not routing.handling.empty_cost:
            shares, volumes = np.ones(1), (shares @ volumes)[None]
        cases = Cases(volumes, cases.geometry[: len(shares)], np.arange(len(shares))[:, None], shares)
        growth = growth.sum(keepdims=True)
    active = (cases.volumes > 0) & routes.limited
    members = active.sum(axis=1)
    capacity = routing.capacity[routes.department]
    most_work = routes.time * cases.volumes.max(axis=0)[routes.stream]
    unit = np.where(capacity > 0, capacity, most_work.max(initial=0.0) or 1.0)
    door = routing.door[routes.department]

    objective, outcomes = instance.objective, len(cases.probability)
    levels = objective._levels
    low, high = {"expected": (0.0, 1.0), "cvar": (*levels, 1.0), "range": levels}.get(
        objective.kind, [levels[0] * (1 - TOLERANCE) if levels else 2.0] * 2
    )
    regret = (
        instance.references[0] if objective.kind == "regret" and instance.references is not None else None
    )
    return Plant(
        distance=_floats(space.distance),
        site_cost=_floats(instance.as_qap().site_cost),
        allowed=np.array(space.allowed, order="C"),
        owner=_ints(space.owner),
        movable=_ints(np.flatnonzero(space.allowed.sum(axis=1) > 1)),
        ruled=_ints(np.column_stack([rules.first, rules.second])),
        span=_floats(np.column_stack([rules.least, rules.most])),
        first_stop=_ints(routes.first_stop),
        copies=_ints(np.column_stack([routes.first_machine[:-1], routes.copies])[routes.department]),
        load=_floats(routes.time / unit),
        driven=_floats(routes.trips[routes.stream] * (~door & ~np.roll(door, 1) & (routes.position > 0))),
        weight=_floats(routes.weight),
        dropping=_floats(routes.dropping_costs(float(space.distance.max()))),
        room=_floats(routes.capacity > 0),
        free=_ints(np.flatnonzero(~routes.limited)),
        volume=_floats(cases.volumes),
        member=_ints(np.argsort(~active, axis=1, kind="stable")[:, : members.max()]),
        members=_ints(members),
        case=_ints(cases.index),
        growth=_floats(growth),
        probability=_floats(cases.probability),
        reference=np.zeros(outcomes) if regret is None else _floats(regret),
        scale=np.ones(outcomes) if regret is None else _floats(regret_scale(objective, regret)),
        low=float(low),
        high=float(high),
        factor=float(high - low) if objective.kind == "range" else 1.0,
        shortfall_cost=float(routing.shortfall_cost or 0.0),
        empty_cost=float(routing.handling.empty_cost),
    )


def new_chain(plant: Plant) -> Chain:
    (machines, sites), (cases, streams) = plant.allowed.shape, plant.volume.shape
    rows, stops = machines + plant.member.shape[1], int(np.diff(plant.first_stop).max(initial=1))
    return Chain(
        site=np.zeros(machines, dtype=np.int64),
        tenant=np.zeros(sites, dtype=np.int64),
        best=np.zeros(machines, dtype=np.int64),
        figures=np.array([np.inf, 0.0, np.inf, 0.0, 0.0]),
        between=np.zeros((machines, machines)),
        slot=2 * np.arange(cases, dtype=np.int64),
        inverse=np.zeros((2 * cases, rows, rows)),
        share=np.zeros((2 * cases, rows)),
        stream=np.zeros((2 * cases, rows), dtype=np.int64),
        path=np.zeros((2 * cases, rows, stops), dtype=np.int64),
        age=np.full(2 * cases, 2**62, dtype=np.int64),
        value=np.zeros(2 * cases),
        stress=np.zeros(cases),
        free_path=np.zeros((streams, stops), dtype=np.int64),
        free_length=np.zeros(streams),
        dual=np.zeros(rows),
        column=np.zeros(rows),
        reach=np.zeros((stops, machines)),
        found=np.zeros(stops, dtype=np.int64),
        freed=np.zeros(machines),
        called=np.zeros(machines),
        total=np.zeros(len(plant.probability)),
        order=np.arange(len(plant.probability), dtype=np.int64),
    )


def _floats(values: object) -> Floats:
    return np.array(values, dtype=np.float64, order="C")


def _ints(values: object) -> Ints:
    return np.array(values, dtype=np.int64, order="C")


source_digest(__name__)
