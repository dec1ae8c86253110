"""Simulated annealing over the copies' sites. An iteration is a swap, with its routing optimised again."""

import math

import numpy as np

from ...problems.instance import Instance
from ...problems.run import Run
from ..parameters import AnnealingParameters
from .arrays import Plant, plant_of
from .walker import Walker

HOT, COLD = 0.17, 0.05  # Times the median change of a swap, and times the lower quartile.
FIRST_CYCLE, LONGEST_CYCLE = 5, 300  # Steps for each pair of a machine and a site.
STAGES = 40  # The least number of temperatures in a cycle.


def anneal(instance: Instance, run: Run, parameters: AnnealingParameters | None = None) -> None:
    plant = plant_of(instance)
    run.on_each_worker(lambda part: _anneal(instance, plant, part, parameters or AnnealingParameters()))


def _anneal(instance: Instance, plant: Plant, run: Run, parameters: AnnealingParameters) -> None:
    walker = Walker(plant, run)
    given = run.start if run.plan is None else run.plan
    usable = given is not None and instance.space.permits(given[0])
    first = given[0] if given is not None and usable else instance.space.random_layout(walker.rng)
    changes = walker.calibrate(first)
    hot = parameters.start_temperature or max(HOT * np.median(changes), parameters.end_temperature or 0.0)
    cold = parameters.end_temperature or min(hot, COLD * np.quantile(changes, 0.25))
    length, number = FIRST_CYCLE * plant.allowed.size, 0
    while not run.should_stop():
        if number:
            # Every other cycle starts afresh, in case the best layout lies in a poor valley.
            afresh = number % 2 or run.plan is None
            walker.price(instance.space.random_layout(walker.rng) if afresh or run.plan is None else run.plan)
        number += 1
        if parameters.cycles is None:
            _cool(walker, hot, cold, length, 1.0)
        else:
            _cool(walker, hot, cold, math.inf, min(1.0, number / parameters.cycles))
        length = min(length * 3 // 2, LONGEST_CYCLE * plant.allowed.size)
        walker.press_rules()


def _cool(walker: Walker, hot: float, cold: float, length: float, end: float) -> None:
    """One cycle of ``length`` steps. If that is much of what is left, it lasts until the progress ``end``."""
    run, done, share = walker.run, 0, 0.0
    begun = run.progress()
    most = max(1, int(min(length, run.iteration_limit or math.inf, 1e9) / STAGES))
    for steps in run.slices(walker.step_seconds):
        walker.walk(min(steps, most), hot * (cold / hot) ** share)
        done += min(steps, most)
        by_budget, by_steps = (run.progress() - begun) / max(end - begun, 1e-12), done / length
        share = by_budget if 3 * by_budget > by_steps else by_steps
        if share >= 1:
            return
        if share > 0.5 and walker.broken:
            walker.press_rules()
