"""A random-key genetic algorithm over the copies' sites. An iteration is a layout that is routed.

Each site has a key. The machines take the sites in the order of their keys, and the copies of a type are
neighbours in that order, so a key says which type a site gets and no crossover is spent on swapping copies.
"""

import numpy as np

from ...problems import clock
from ...problems.arrays import Floats, Ints
from ...problems.instance import Instance
from ...problems.run import Run
from ..parameters import GeneticParameters
from .arrays import Plant, plant_of
from .walker import Walker

LOCAL_STEPS = 8  # For each machine of a child.
WARMTH = 0.02  # The local search's temperature, times the median change of a swap.


def evolve(instance: Instance, run: Run, parameters: GeneticParameters | None = None) -> None:
    plant = plant_of(instance)
    run.on_each_worker(lambda part: _evolve(instance, plant, part, parameters or GeneticParameters()))


def _evolve(instance: Instance, plant: Plant, run: Run, parameters: GeneticParameters) -> None:
    walker, space, sites = Walker(plant, run), instance.space, plant.allowed.shape[1]
    rng = walker.rng
    size = parameters.population or (8 if parameters.local_search else 40)
    mutation = 2 / sites if parameters.mutation is None else parameters.mutation
    change = float(np.median(walker.calibrate(space.random_layout(rng))))
    starts = [plan[0] for plan in (run.plan, run.start) if plan is not None and space.permits(plan[0])]
    keys: list[Floats] = []
    fitness: list[float] = []
    idle = 0
    while not run.should_stop():
        if len(keys) < size:
            layout = starts.pop() if starts else space.random_layout(rng)
        else:
            better, worse = sorted(rng.choice(size, 2, replace=False), key=fitness.__getitem__)
            child = np.where(rng.random(sites) < parameters.crossover, keys[better], keys[worse])
            layout = _decoded(plant, np.where(rng.random(sites) < mutation, rng.random(sites), child))
        walker.price(layout)
        run.count(1)
        if parameters.local_search:
            _improve(walker, WARMTH * change)
        value = walker.objective
        if walker.broken:
            value += change * min(walker.broken, 1e3) ** min(parameters.severity, 50)
        idle += 1
        if len(keys) < size:
            keys.append(_encoded(walker.layout, sites, rng))
            fitness.append(value)
        elif value < max(fitness) and not np.isclose(fitness, value, rtol=1e-12, atol=0).any():
            weakest = int(np.argmax(fitness))
            keys[weakest], fitness[weakest], idle = _encoded(walker.layout, sites, rng), value, 0
        elif idle > 10 * size:  # The population has converged; only its best stays.
            best = int(np.argmin(fitness))
            keys, fitness, idle = [keys[best]], [fitness[best]], 0


def _improve(walker: Walker, temperature: float) -> None:
    left = LOCAL_STEPS * len(walker.layout)
    for steps in walker.run.slices(walker.step_seconds):
        walker.walk(min(steps, left), temperature)
        left -= steps
        if left <= 0:
            break
    walker.press_rules()


def _encoded(layout: Ints, sites: int, rng: np.random.Generator) -> Floats:
    keys = np.empty(sites)
    keys[np.concatenate([layout, np.setdiff1d(np.arange(sites), layout)])] = np.arange(sites)
    return (keys + rng.random(sites)) / sites


def _decoded(plant: Plant, keys: Floats) -> Ints:
    """Where sites are ruled out, the permitted layout that is nearest to the order of the keys."""
    machines, sites = plant.allowed.shape
    layout = np.argsort(keys)[:machines]
    if plant.allowed[np.arange(machines), layout].all():
        return layout
    with clock.paused():
        from scipy.optimize import linear_sum_assignment

    misfit = np.abs(keys * sites - np.arange(sites)[:, None] - 0.5) ** 2
    misfit[:machines][~plant.allowed] = np.inf
    return np.asarray(linear_sum_assignment(misfit)[1][:machines])
