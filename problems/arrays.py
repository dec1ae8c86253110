"""Array types, and the one tolerance by which limits are judged."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

TOLERANCE = 1e-9


def at_most(value: Floats | float, limit: Floats | float) -> Bools:
    """Whether value ≤ limit, within the relative tolerance."""
    return np.asarray(value <= limit + TOLERANCE * np.abs(limit))
