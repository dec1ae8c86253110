"""A floor of bays in one direction, as the kernels see it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problems.arrays import TOLERANCE, Floats, Ints
from ...problems.instance import Instance
from ...problems.spaces.bays import BaySpace
from ..compilation import inlined

Indices = NDArray[np.uint32]  # Unsigned, so that numba does not test each one for counting from the end.


class Floor(NamedTuple):
    """x runs across the bays and y along them. Pairs are unordered."""

    length: float  # of each bay
    euclidean: bool
    area: Floats  # (machines,)
    least_breadth: Floats
    most_breadth: Floats
    first: Indices  # (pairs,)
    second: Indices
    weight: Floats  # Cost per unit of distance.
    rule_first: Indices  # (rules,)
    rule_second: Indices
    rule_least: Floats
    rule_most: Floats
    places_matter: bool  # Without it, the fields below change no cost.
    column: Ints  # (bays, ranks) each site's column in the next
    site_cost: Floats  # (machines, columns); infinite where the site is not allowed
    move_cost: Floats  # (machines,)
    home: Floats  # (machines, 3) x, y and breadth in the current layout


def bay_space(instance: Instance) -> BaySpace:
    assert isinstance(instance.space, BaySpace)
    return instance.space


def floor_of(instance: Instance, direction: int, lane_weights: Floats, place_factor: float = 1.0) -> Floor:
    """The floor whose cost is lane_weights · distances + place_factor · (site and move costs)."""
    space, streams, rules = bay_space(instance), instance.streams, instance.rules
    size = space.size
    weights = np.zeros((size, size))
    weights[streams.origin, streams.destination] = lane_weights
    weights = np.triu(weights + weights.T, 1)
    first, second = np.nonzero(weights)
    ruled = rules.first < rules.second
    site_cost = np.where(space.allowed, space.site_cost * instance.stage_growth[0] * place_factor, np.inf)
    move_cost, home = np.zeros(size), np.zeros((size, 3))
    if instance.current is not None:
        move_cost = instance.move_cost * instance.growth[0] * place_factor
        home = space.boxes(instance.current)[:, [1, 0, 3] if direction else [0, 1, 2]]
    return Floor(
        length=float(space.bay_length[direction]),
        euclidean=space.euclidean,
        area=_floats(space.area),
        least_breadth=_floats(space.least_breadth),
        most_breadth=_floats(space.most_breadth),
        first=first.astype(np.uint32),
        second=second.astype(np.uint32),
        weight=weights[first, second],
        rule_first=rules.first[ruled].astype(np.uint32),
        rule_second=rules.second[ruled].astype(np.uint32),
        rule_least=rules.least[ruled],
        rule_most=rules.most[ruled],
        places_matter=bool(site_cost.any() or move_cost.any()),
        column=space.column.reshape(2, size, size)[direction].copy(),
        site_cost=site_cost,
        move_cost=_floats(move_cost),
        home=_floats(home),
    )


def distinct_floors(instance: Instance, lane_weights: Floats, place_factor: float = 1.0) -> dict[int, Floor]:
    """The floor in each direction, but only one where the other is its mirror image."""
    space = bay_space(instance)
    floors = {way: floor_of(instance, way, lane_weights, place_factor) for way in space.directions}
    if len(floors) == 2 and space.width == space.height and not floors[0].places_matter:
        del floors[1]
    return floors


def _floats(values: Floats) -> Floats:
    return np.array(values, dtype=np.float64, order="C")


@inlined
def distance(floor: Floor, dx: float, dy: float) -> float:
    return np.sqrt(dx * dx + dy * dy) if floor.euclidean else abs(dx) + abs(dy)


@inlined
def differs(one: float, other: float) -> bool:
    return abs(one - other) > TOLERANCE * max(one, other)
