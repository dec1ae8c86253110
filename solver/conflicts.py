"""Quick proofs that a set of rules cannot be kept, whatever the size of the plant."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..problems.arrays import Bools, Floats
from ..problems.instance import Instance
from ..problems.rules import Rules
from ..problems.run import Run
from ..problems.spaces.bays import BaySpace
from ..problems.spaces.cells import CellSpace
from ..problems.spaces.row import RowSpace
from ..problems.spaces.sites import SiteSpace
from ..problems.spaces.space import Space, measure

MOST_RULED = 300
MOST_TRIALS = 3_000


def refute_rules(instance: Instance, run: Run) -> bool:
    """Prove the instance infeasible, where its rules alone show that quickly."""
    refuted = is_refuted(instance.space, instance.rules)
    if refuted:
        run.raise_bound(math.inf)
    return refuted


def is_refuted(space: Space, rules: Rules) -> bool:
    if not len(rules) or len(set(rules.first.tolist())) > MOST_RULED:
        return False
    if isinstance(space, SiteSpace):
        return _no_sites_keep(space, rules)
    return any(_limits_cross(space, rules, geometry) for geometry in rules.geometries)


def least_conflict(numbers: Sequence[int], conflicts: Callable[[list[int]], bool]) -> list[int]:
    """Drop each rule without which the others still conflict."""
    kept = list(numbers)
    for number in numbers:
        if conflicts(fewer := [other for other in kept if other != number]):
            kept = fewer
    return kept


def _no_sites_keep(space: SiteSpace, rules: Rules) -> bool:
    """Place only the machines under rules, always the one with the fewest sites left."""
    ruled, entry_of = np.unique(rules.first, return_inverse=True)
    partner = np.searchsorted(ruled, rules.second)
    allowed = space.allowed[ruled].copy()
    for machine in np.flatnonzero(space.allowed.sum(axis=1) == 1):
        allowed[ruled != machine] &= ~space.allowed[machine]
    trials = 0

    def can_finish(options: Bools, waiting: Bools) -> bool:
        nonlocal trials
        if not waiting.any():
            return True
        i = int(np.argmin(np.where(waiting, options.sum(axis=1), np.inf)))
        others, entries = waiting & (np.arange(len(ruled)) != i), np.flatnonzero(entry_of == i)
        for site in np.flatnonzero(options[i]):
            trials += 1 + options.size // 20_000
            if trials > MOST_TRIALS + len(space.sites):
                return True  # Undecided.
            left = options.copy()
            left[:, site] = False
            for entry in entries:
                for distances in (space.distance[site], space.distance[:, site]):
                    left[partner[entry]] &= (distances >= rules.least[entry]) & (
                        distances <= rules.most[entry]
                    )
            if left[others].any(axis=1).all() and can_finish(left, others):
                return True
        return False

    return not can_finish(allowed, np.ones(len(ruled), dtype=bool))


def _limits_cross(space: Space, rules: Rules, geometry: int) -> bool:
    """Whether a pair's least distance exceeds its greatest, by the floor and the triangle inequality."""
    ruled, first = np.unique(rules.first, return_inverse=True)
    second = np.searchsorted(ruled, rules.second)
    least, most = (
        np.array(np.broadcast_to(limit, (len(ruled),) * 2)) for limit in _reach(space, ruled, geometry)
    )
    np.maximum.at(least, (first, second), rules.least)
    np.minimum.at(most, (first, second), rules.most)
    np.fill_diagonal(least, 0.0)
    if not (isinstance(space, CellSpace) and space.between_centres):
        for via in range(len(ruled)):
            most = np.minimum(most, most[:, via, None] + most[via])
    return bool((least > most * (1 + 1e-12)).any())


def _reach(space: Space, machines: np.ndarray, geometry: int) -> tuple[Floats | float, Floats | float]:
    """Bounds on the distance of each pair of these machines, in any layout."""
    if isinstance(space, RowSpace):
        lengths = space.lengths[geometry] + space.clearance
        touching = (lengths[machines, None] + lengths[machines]) / 2
        return touching, lengths.sum() - touching
    if isinstance(space, BaySpace):
        side = space.least_breadth[machines]
        return (side[:, None] + side) / 2, measure(
            np.array(space.width), np.array(space.height), space.euclidean
        )
    assert isinstance(space, CellSpace)
    cell = space.cell_of[machines]
    inside = 2 * np.abs(space.offsets).max(axis=1)
    across = np.ptp(space.plant.centres, axis=0) + inside.max(axis=0)
    within = measure(inside[cell, 0], inside[cell, 1], space.euclidean)
    most = np.where(cell[:, None] == cell, within, measure(across[0], across[1], space.euclidean))
    return float(space.inner_spacing.min()), most
