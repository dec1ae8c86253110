"""Price a plan on samples that it was not optimised on."""

import math
from dataclasses import replace

import numpy as np

from ..problems.arrays import Ints
from ..problems.building import cuts_at_zero
from ..problems.instance import Instance
from ..problems.problem import Problem, law_of
from ..problems.result import Estimate
from ..problems.risk import NORMAL, of_outcomes
from ..problems.run import Run
from ..problems.settings import Objective
from .pricing import full_price

FRESH_SAMPLES = 2_000
ROUTED_SAMPLES = 200  # Each needs its own routing.
RESAMPLES = 400


def fresh_estimate(problem: Problem, instance: Instance, plan: Ints, run: Run) -> Estimate | None:
    size = instance.periods * max(1, instance.streams.count, instance.streams.lanes)
    count = max(30, min(ROUTED_SAMPLES if instance.routing else FRESH_SAMPLES, 5_000_000 // size))
    rng = np.random.default_rng(np.random.SeedSequence(problem.demand.seed, spawn_key=(1,)))
    fresh = law_of(problem).draw(count, rng, cut_at_zero=cuts_at_zero(problem))
    priced = full_price(replace(instance.expected(), demand=fresh), plan)
    if priced.outcomes is None:
        run.warn(f"This layout fails on fresh samples of demand. {' '.join(priced.faults[:1])}")
        return None
    sd = float(priced.outcomes.std(ddof=1))
    objective = instance.objective
    if objective.kind in ("expected", "worst", "regret") or objective.by_cell:
        margin = NORMAL.inv_cdf(0.975) * sd / math.sqrt(count)
        return Estimate(
            str(Objective()), priced.mean, priced.mean - margin, priced.mean + margin, priced.mean, sd, count
        )
    value = float(of_outcomes(objective, priced.outcomes, fresh.probability))
    again = of_outcomes(objective, rng.choice(priced.outcomes, (RESAMPLES, count)), fresh.probability)
    low, high = np.quantile(again, [0.025, 0.975]).tolist()
    return Estimate(str(objective), value, min(low, value), max(high, value), priced.mean, sd, count)
