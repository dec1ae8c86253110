"""Random numbers for the kernels: a few instructions each, from a state that lives in an array."""

import numpy as np
from numpy.typing import NDArray

from .compilation import inlined

Stream = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> Stream:
    # A whole cache line, so that two threads never share one.
    return rng.integers(2**63, size=16, dtype=np.uint64)[8:]


@inlined
def uniform(stream: Stream) -> float:
    """A number in [0, 1), from the high bits of Knuth's linear congruential generator."""
    stream[0] = stream[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(stream[0] >> np.uint64(11)) * 2.0**-53


@inlined
def index_below(stream: Stream, size: int) -> np.uint32:
    return np.uint32(int(uniform(stream) * size))
