"""A quick way to a layout whose departments have the right shapes."""

import numpy as np

from ...problems.arrays import Bools, Ints
from ...problems.spaces.bays import BaySpace

# How far each attempt strays from the order of area, before a last one that keeps it.
SHUFFLES = (1.0, 0.3, 0.1, 0.5)
MOST_STEPS = 1_000  # Attempts × machines, so that a hopeless large floor is soon given up.


def shaped_layout(space: BaySpace, rng: np.random.Generator, direction: int | None = None) -> Ints:
    """A random layout that keeps the shape limits or, where they are very tight, comes close.

    Departments of like area suit bays of like breadth. So they are put roughly in order of area, and
    that order is cut into bays in the best way. Rules and allowed sites are not looked at.
    """
    directions = rng.permutation(space.directions).tolist() if direction is None else [direction]
    ideal = np.log(space.area) / 2
    leeway = np.clip(np.log(space.most_breadth) - ideal, 0.0, np.ptp(ideal) + 1.0)
    attempts = []
    for shuffle in (*SHUFFLES[: MOST_STEPS // space.size], 0.0):
        order = np.argsort(ideal + leeway * shuffle * rng.uniform(-1, 1, space.size))
        for way in directions:
            misfit, ends = _best_cuts(space, order, way, rng)
            attempts.append((misfit, way, order, ends))
            if misfit == 0:
                return _shuffled(space, way, order, ends, rng)
    return _shuffled(space, *min(attempts, key=lambda attempt: attempt[0])[1:], rng)


def _best_cuts(space: BaySpace, order: Ints, direction: int, rng: np.random.Generator) -> tuple[float, Bools]:
    """The least total misfit of bays that are runs of ``order``, and where they end. Ties fall at random."""
    share = space.area[order] / space.bay_length[direction]
    least, most = space.least_breadth[order], space.most_breadth[order]
    misfit, last_bay = np.zeros(space.size + 1), np.zeros(space.size + 1, dtype=np.int64)
    for end in range(1, space.size + 1):
        back = slice(end - 1, None, -1)
        breadth = np.cumsum(share[back])
        strain = np.maximum(
            np.maximum.accumulate(least[back]) / breadth, breadth / np.minimum.accumulate(most[back])
        )
        totals = misfit[back] + np.maximum(strain - 1, 0.0) * np.arange(1, end + 1)
        misfit[end] = totals.min()
        ties = np.flatnonzero(totals == misfit[end])
        last_bay[end] = 1 + ties[rng.integers(len(ties))]
    ends = np.zeros(space.size - 1, dtype=bool)
    end = space.size
    while (end := end - last_bay[end]) > 0:
        ends[end - 1] = True
    return float(misfit[-1]), ends


def _shuffled(space: BaySpace, direction: int, order: Ints, ends: Bools, rng: np.random.Generator) -> Ints:
    """The same bays, in a random order and each in a random order."""
    bay = np.concatenate([[0], np.cumsum(ends)])
    bay = rng.permutation(bay[-1] + 1)[bay]
    positions = np.argsort(bay + rng.random(space.size))
    return space.join(direction, order[positions], np.diff(bay[positions]) > 0)
