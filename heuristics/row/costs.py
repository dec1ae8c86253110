"""The expected cost of one layout of a row, in the arrays that its kernels read."""

from typing import NamedTuple

import numpy as np

from ...problems.arrays import TOLERANCE, Bools, Floats, Ints
from ...problems.instance import Instance
from ...problems.run import Run
from ...problems.spaces.row import RowSpace
from ...problems.volumes import Outcomes
from ..compilation import inlined

MOST_WEIGHTS = 30_000_000


class RowCosts(NamedTuple):
    """Handling costs add up over the sets of lengths, here called geometries."""

    weights: Floats  # (geometries, n, n) symmetric with a zero diagonal; a pair counts once
    spans: Floats  # (geometries, n) length plus clearance
    site_cost: Floats  # (n, positions)
    allowed: Bools  # (n, positions)
    move_cost: Floats  # (geometries, n)
    home: Floats  # (geometries, n) the total span to a department's left in the current layout
    slack: Floats  # (geometries, n) how far from home it has not yet moved
    anchored: bool  # Whether anything but the distances matters.


def serves(instance: Instance) -> bool:
    """Whether this is the expected cost of one layout of a row, without devices, copies or rules."""
    return (
        isinstance(instance.space, RowSpace)
        and instance.objective.kind == "expected"
        and instance.stages == 1
        and instance.tariff is None
        and instance.routing is None
        and not len(instance.rules)
        and len(instance.geometries) * instance.space.size**2 <= MOST_WEIGHTS
    )


def row_costs(instance: Instance) -> RowCosts:
    space, demand, geometries = instance.space, instance.demand, list(instance.geometries)
    assert isinstance(space, RowSpace)
    chance = np.ones(1)
    if isinstance(demand, Outcomes) and len(geometries) > 1:
        which = np.searchsorted(geometries, demand.geometry)
        chance = np.bincount(which, demand.probability).astype(np.float64)
        volumes = np.zeros((len(geometries), instance.streams.count))
        np.add.at(volumes, which, demand.probability[:, None] * (instance.growth @ demand.volumes))
        flows = instance.streams.matrix(instance.streams.lane_weights(volumes), space.size)
    else:
        flows = instance.mean_flows()
    lengths = space.lengths[geometries]
    move_cost, centres = np.zeros_like(lengths), lengths / 2
    if instance.current is not None:
        move_cost = instance.growth[0] * np.outer(chance, instance.move_cost)
        centres = np.array([space.centres(instance.current, geometry) for geometry in geometries])
    site_cost = space.site_cost * instance.stage_growth[0]
    return RowCosts(
        weights=pair_weights(flows),
        spans=lengths + space.clearance,
        site_cost=site_cost,
        allowed=np.array(space.allowed),
        move_cost=move_cost,
        home=centres - lengths / 2,
        slack=TOLERANCE * centres,
        anchored=bool(site_cost.any() or move_cost.any() or not space.allowed.all()),
    )


def pair_weights(flows: Floats) -> Floats:
    """Both directions of (..., n, n) from-to matrices together."""
    return np.ascontiguousarray((flows + np.swapaxes(flows, -1, -2)) * (1 - np.eye(flows.shape[-1])))


def layout_cost(row: RowCosts, layout: Ints) -> float:
    starts = np.cumsum(row.spans[:, np.argsort(layout)], axis=1)[:, layout] - row.spans
    centres = starts + row.spans / 2
    handling = sum(np.sum(w * np.abs(x[:, None] - x)) for w, x in zip(row.weights, centres, strict=True)) / 2
    moves = row.move_cost[np.abs(starts - row.home) > row.slack].sum()
    return float(handling + moves + row.site_cost[np.arange(len(layout)), layout].sum())


def first_layout(instance: Instance, run: Run) -> Ints:
    """The best layout so far, the user's start, the current layout or a random one: the first permitted."""
    for known in (run.plan, run.start, instance.current):
        if known is not None and instance.space.permits(known.reshape(-1)):
            return known.reshape(-1)
    return instance.space.random_layout(run.rng())


@inlined
def move_charge(row: RowCosts, geometry: int, department: int, start: float) -> float:
    """What a department pays for standing with this total span to its left."""
    moved = abs(start - row.home[geometry, department]) > row.slack[geometry, department]
    return row.move_cost[geometry, department] if moved else 0.0
