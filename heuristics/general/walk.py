"""The Metropolis walk, which is annealing when warm and a local search when cold."""

import math

import numpy as np

from ..compilation import inlined, inner
from ..randoms import uniform
from .cost import price_trial, settle
from .moves import propose
from .walker import (
    BEST,
    BROKEN,
    CHANGE,
    EXCESS,
    LEAST_PENALTY,
    NOW,
    OBJECTIVE,
    PENALTY,
    TRIAL,
    UPHILL,
    Walker,
)

BELOW_ONE = 1 - 1e-12  # An infinite temperature must not meet a logarithm of 0.


@inlined
def penalised(w: Walker, state: int) -> float:
    """A broken limit costs something by itself, and more the further it is broken."""
    return w.score[state, OBJECTIVE] + w.gauges[PENALTY] * (
        0.2 * w.score[state, BROKEN] + w.score[state, EXCESS]
    )


@inner
def note_if_best(w: Walker) -> None:
    """Keep a copy of the trial if it is the best feasible plan met."""
    if w.score[TRIAL, BROKEN] == 0 and w.score[TRIAL, OBJECTIVE] < w.gauges[BEST]:
        w.gauges[BEST] = w.score[TRIAL, OBJECTIVE]
        for stage in range(w.stages):
            best, code = w.best[stage], w.code[w.stages + stage]
            for i in range(len(best)):
                best[i] = code[i]


@inlined
def adapt_penalty(w: Walker, factor: float) -> None:
    """Press harder while limits are broken and less while not, so that the search skirts them."""
    least = w.gauges[LEAST_PENALTY]
    penalty = w.gauges[PENALTY] * (factor * factor if w.score[NOW, BROKEN] else 1 / factor)
    w.gauges[PENALTY] = min(max(penalty, least), 1e7 * least)


@inner
def walk(w: Walker, temperature: float, steps: int) -> int:
    """Try some moves. Returns how many were downhill; adds to the gauges those uphill, and all changes."""
    downhill = 0
    for _ in range(steps):
        first, end = propose(w)
        now = penalised(w, NOW)
        noise = 1e-11 * abs(now)
        allowance = max(noise, -temperature * math.log(BELOW_ONE * (1 - uniform(w.stream))))
        ceiling = max(now + 2 * noise + allowance, w.gauges[BEST])
        price_trial(w, first, end, np.bool_(False), ceiling)  # type: ignore[arg-type]
        note_if_best(w)
        rise = penalised(w, TRIAL) - now
        w.gauges[CHANGE] += abs(w.score[TRIAL, OBJECTIVE] - w.score[NOW, OBJECTIVE])
        keep = rise <= allowance
        downhill += rise < -noise
        w.gauges[UPHILL] += keep and rise > noise
        settle(w, first, end, keep)
    return downhill
