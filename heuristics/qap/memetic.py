"""Memetic search: a population whose every child takes a tabu walk. An iteration is one tabu step."""

import math
from dataclasses import dataclass

from ...problems import values
from ...problems.arrays import Ints
from ...problems.errors import InputError
from ...problems.qap import Qap
from ...problems.run import Run
from .budget import steps_left
from .floor import symmetries
from .population import Population
from .reduction import Reduction
from .tabu_walk import TabuWalk, scan_seconds

MOST_MIRRORS = 8
WALK, TENURE = 4, 2  # A child's steps and the longest ban, for each machine.


@dataclass(frozen=True)
class MemeticParameters:
    """None leaves the choice to the method, which fits it to the instance and the limit."""

    population: int | None = None  # Layouts for each worker.
    steps: int | None = None  # Tabu steps for each child.

    def __post_init__(self) -> None:
        if self.population is not None and not 2 <= values.count(self.population, "population") <= 1_000:
            raise InputError(f"population must be from 2 to 1,000; got {self.population}.")
        values.optional(values.count, self.steps, "steps")


DEFAULTS = MemeticParameters()


def memetic(qap: Qap, run: Run, parameters: MemeticParameters = DEFAULTS) -> None:
    reduction = Reduction(qap)
    if reduction.open(run):
        mirrors = symmetries(reduction.matrices, MOST_MIRRORS)
        run.on_each_worker(lambda part: breed_walks(reduction, mirrors, part, parameters))


def breed_walks(
    reduction: Reduction, mirrors: Ints, run: Run, parameters: MemeticParameters = DEFAULTS
) -> None:
    n, rng = reduction.n, run.rng(1)
    walk = TabuWalk(reduction, rng)
    steps = int(parameters.steps or max(WALK * n, 200))
    walks = steps_left(run, scan_seconds(n, reduction.m)) / steps
    size = int(parameters.population or min(100, max(2, math.sqrt(walks) / 2)))
    population = Population(reduction, mirrors, rng, size)
    population.evolve(run, lambda order, _: walk.improve(run, order, steps, TENURE * n))
