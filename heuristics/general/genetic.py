"""The random-key genetic algorithm, for any floor, demand, objective and horizon. An iteration is a child."""

import math

import numpy as np

from ...problems.instance import Instance
from ...problems.limits import MAX_NUMBERS, check_size
from ...problems.run import SLICE_SECONDS, Run
from ..parameters import GeneticParameters
from .breeding import Population, breed
from .chain import Chain
from .pricing import Pricer
from .walker import BEST, Tables, tables_of


def evolve(instance: Instance, run: Run, parameters: GeneticParameters | None = None) -> None:
    tables = tables_of(instance)
    run.on_each_worker(lambda part: _evolve(instance, tables, part, parameters or GeneticParameters()))


def _evolve(instance: Instance, tables: Tables, run: Run, parameters: GeneticParameters) -> None:
    chain = Chain(instance, tables, run)
    given = chain.given_plan()
    chain.typical_change()
    if given is None and parameters.local_search and instance.space.kind == "bays":
        given = chain.random_plan()  # So that at least one founder has the right shapes.
    people = _population(chain, parameters)
    if given is not None:
        people.plan[:] = given
    walker, pricer, offered = chain.walker, Pricer(instance, tables), math.inf
    moves = int(SLICE_SECONDS / chain.move_seconds) + 1
    while not run.should_stop():
        children = 2**40 if run.iteration_limit is None else run.iteration_limit - run.iterations
        run.count(breed(walker, people, given is not None, children, moves))
        given = None
        # The walker may be in the middle of a local search, so another prices its find from nothing.
        if walker.gauges[BEST] < offered:
            offered = walker.gauges[BEST] = pricer.costs(walker.best[None])[0]
            run.offer(offered, walker.best)


def _population(chain: Chain, parameters: GeneticParameters) -> Population:
    floor, stages, machines = chain.walker.floor, chain.instance.stages, chain.instance.space.size
    choices = (
        max(floor.cell_slots, len(floor.cell_centres))
        if len(floor.cell_of)
        else min(floor.slots, 40 + machines // 4)
    )
    patience = (20 + machines * choices) * stages if parameters.local_search else 0
    size = parameters.population or 100
    if parameters.population is None and parameters.local_search:
        # A population that the budget cannot turn over many times never gets to combine anything.
        run = chain.run
        children = run.iteration_limit or run.remaining() / (8 * patience * chain.move_seconds)
        size = int(np.clip(math.sqrt(children), 4, 40))
    genes = machines + max(1, len(floor.cell_shape))
    check_size((size + 1) * stages * genes, MAX_NUMBERS, "keys in the population")
    return Population(
        keys=np.zeros((size + 1, stages, genes)),
        cost=np.zeros(size),
        broken=np.zeros(size),
        crossover=float(parameters.crossover),
        mutation=float(min(0.3, 1 / machines) if parameters.mutation is None else parameters.mutation),
        severity=float(parameters.severity),
        patience=patience,
        staleness=int(size) * (15 if parameters.local_search else 20 * machines * stages),
        counts=np.zeros(3, dtype=np.int64),
        records=np.full(2, math.inf),
        plan=np.zeros((stages, machines), dtype=np.int64),
        taken=np.zeros(floor.slots + len(floor.cell_centres), dtype=bool),
    )
