"""Find the symmetries of a distance matrix."""

import numpy as np

from ..arrays import TOLERANCE, Floats, Ints

MOST = 64
MOST_SITES = 400
MOST_TRIALS = 20_000


def symmetries(distance: Floats) -> list[Ints]:
    """Renumberings of the sites that keep every distance: the identity, then as many as are quick to find."""
    sites = len(distance)
    found = [np.arange(sites)]
    if sites > MOST_SITES:
        return found
    slack = TOLERANCE * distance.max()
    profile = np.hstack([np.sort(distance, axis=1), np.sort(distance.T, axis=1), np.diag(distance)[:, None]])
    alike = np.array([(np.abs(profile - row) <= slack).all(axis=1) for row in profile])
    stack: list[list[int]] = [[]]
    for _ in range(MOST_TRIALS):
        if not stack or len(found) == MOST:
            break
        image = stack.pop()
        site = len(image)
        if site == sites:
            if image != found[0].tolist():
                found.append(np.array(image))
            continue
        options = np.setdiff1d(np.flatnonzero(alike[site]), image)
        onward = np.abs(distance[options][:, image] - distance[site, :site]) <= slack
        back = np.abs(distance.T[options][:, image] - distance[:site, site]) <= slack
        stack += [[*image, int(option)] for option in options[(onward & back).all(axis=1)]]
    return found
