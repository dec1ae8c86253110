"""What the searches and the proofs use of a floor's shape: near sites, and symmetries."""

from collections.abc import Callable

import numpy as np

from ...problems.arrays import Floats, Ints
from .reduction import LARGE, Indices, Matrices

ROWS_AT_ONCE = 64
MOST_TRIALS = 1_000


def nearest_sites(
    distance: Floats, count: int, should_stop: Callable[[], bool], *, farthest: bool = False
) -> Indices | None:
    """For each site the ``count`` nearest others, in order; or None if told to stop."""
    m = len(distance)
    near = np.empty((m, count), dtype=np.uint32)
    for top in range(0, m if count else 0, ROWS_AT_ONCE):
        if top and should_stop():
            return None
        rows = distance[top : top + ROWS_AT_ONCE] * (-1.0 if farthest else 1.0)
        line = np.arange(len(rows))
        rows[line, top + line] = np.inf
        # Sorting by site first makes the order of ties the same on every processor.
        limit = np.partition(rows, count - 1, axis=1)[:, count - 1 : count]
        row, site = np.nonzero(rows <= limit)
        ranked = site[np.lexsort((rows[row, site], row))]
        near[top : top + ROWS_AT_ONCE] = ranked[np.searchsorted(row, line)[:, None] + np.arange(count)]
    return near


def symmetries(data: Matrices, most: int) -> Ints:
    """Up to ``most`` permutations of the sites that change no layout's cost. The identity comes first."""
    distance, m = data.distance, len(data.distance)
    found = [np.arange(m)]
    if m > LARGE:
        return np.array(found)
    traits = np.hstack([np.sort(distance, axis=1), data.site_cost.T, data.allowed.T])
    seen: dict[bytes, int] = {}
    colour = np.array([seen.setdefault(row.tobytes(), site) for site, row in enumerate(traits)])
    # An entry of the stack says which site may still map to which.
    stack = [colour[:, None] == colour]
    for _ in range(min(MOST_TRIALS, 8 * most)):
        if not stack or len(found) == most:
            break
        possible = stack.pop()
        choices = possible.sum(axis=1)
        if choices.min() == 0:
            continue
        if choices.max() == 1:
            image = possible.argmax(axis=1)
            moves_sites = len(set(image.tolist())) == m and (image != found[0]).any()
            if moves_sites and np.array_equal(distance[np.ix_(image, image)], distance):
                found.append(image)
            continue
        site = np.where(choices > 1, choices, m + 1).argmin()
        target = np.flatnonzero(possible[site])[-1]
        chosen = possible & (distance[site][:, None] == distance[target])
        chosen[site] = chosen[:, target] = False
        chosen[site, target] = True
        possible[site, target] = False
        stack += [possible, chosen]
    return np.array(found)
