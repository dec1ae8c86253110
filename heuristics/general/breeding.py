"""The genetic algorithm's kernel: breed one child at a time, and let it replace the least fit."""

import math
from typing import NamedTuple

from ...problems.arrays import Bools, Floats, Ints
from ..compilation import inner, kernel
from ..randoms import uniform
from ..references import by_reference
from .cost import load
from .floor_tables import BAYS
from .keys import decode, encode
from .moves import pick
from .walk import adapt_penalty, note_if_best, walk
from .walker import BROKEN, NOW, OBJECTIVE, Walker

MEMBERS, STALE, PATIENCE_LEFT = range(3)  # Entries of `counts`.
BEST_OF_ALL, BEST_FEASIBLE = range(2)  # Entries of `records`.
CHUNK = 32


class Population(NamedTuple):
    keys: Floats  # (size + 1, stages, keys) the last is the child
    cost: Floats  # (size,)
    broken: Floats  # (size,)
    crossover: float
    mutation: float
    severity: float
    patience: int  # A local search ends after this many moves without gain; 0 switches it off.
    staleness: int  # All start anew after this many children without a record.
    counts: Ints
    records: Floats
    plan: Ints  # (stages, machines) of the child
    taken: Bools  # Scratch for decoding.


@kernel
def breed(walker: Walker, population: Population, given: bool, children: int, moves: int) -> int:
    """Finish up to ``children``, and return how many. A local search that outlasts ``moves`` goes on later.

    With ``given``, the first child is ``population.plan``.
    """
    w, people, born = by_reference(walker), by_reference(population), 0
    counts, child = people.counts, people.keys[len(people.cost)]
    while born < children and moves > 0:
        if counts[PATIENCE_LEFT] <= 0:
            if not given:
                _conceive(w, people)
                for stage in range(w.stages):
                    decode(w, child[stage], people.plan[stage], people.taken)
            load(w, people.plan)
            note_if_best(w)
            counts[PATIENCE_LEFT] = people.patience
            moves -= len(child[0])
        while counts[PATIENCE_LEFT] > 0 and moves > 0:
            gained = walk(w, 0.0, min(CHUNK, counts[PATIENCE_LEFT]))
            counts[PATIENCE_LEFT] = people.patience if gained else counts[PATIENCE_LEFT] - CHUNK
            moves -= CHUNK
        if counts[PATIENCE_LEFT] <= 0:
            for stage in range(w.stages * (given or people.patience > 0)):
                encode(w, stage, child[stage])
            adapt_penalty(w, 1.1)
            _admit(people, w.score[NOW, OBJECTIVE], w.score[NOW, BROKEN])
            born += 1
        given = False
    return born


@inner
def _fitness(people: Population, cost: float, broken: float) -> float:
    """Norman and Smith's adaptive penalty. Until a feasible plan is known, fewer broken limits win."""
    best, feasible = people.records[BEST_OF_ALL], people.records[BEST_FEASIBLE]
    if not broken:
        return cost
    if feasible == math.inf:
        return cost + 1e3 * (abs(best) + 1e-30) * broken
    return cost + (feasible - best) * broken**people.severity


@inner
def _parent(w: Walker, people: Population) -> tuple[float, int]:
    """The fitter of two drawn at random."""
    one, other = pick(w, len(people.cost)), pick(w, len(people.cost))
    fit = _fitness(people, people.cost[one], people.broken[one])
    rival = _fitness(people, people.cost[other], people.broken[other])
    return (fit, one) if fit <= rival else (rival, other)


@inner
def _conceive(w: Walker, people: Population) -> None:
    """Random keys while the population fills; then uniform crossover and mutation."""
    size, machines = len(people.cost), w.code.shape[1]
    child, founding = people.keys[size], people.counts[MEMBERS] < size
    better = worse = size
    bays = 1.0
    if not founding:
        (fit, better), (rival, worse) = _parent(w, people), _parent(w, people)
        if rival < fit:
            better, worse = worse, better
    if w.floor.kind == BAYS:
        bays = float(int(1 + machines ** uniform(w.stream)))
        if not founding:
            bays = 0.0
            for key in people.keys[better, 0]:
                bays = max(bays, int(key) + 1.5)
    # Whole stages are sometimes spliced; otherwise a machine takes all its stages from one parent.
    cut = pick(w, w.stages) if uniform(w.stream) < 0.3 else 0
    for gene in range(child.shape[1]):
        source = better if uniform(w.stream) < people.crossover else worse
        mutates = founding or uniform(w.stream) < people.mutation
        fresh = uniform(w.stream) * (bays if gene < machines else 1.0)
        first, end = (0, w.stages) if founding else (pick(w, w.stages), pick(w, w.stages) + 1)
        for stage in range(w.stages):
            if cut:
                source = better if stage < cut else worse
            inside = first <= stage < end or first >= end
            child[stage, gene] = fresh if mutates and inside else people.keys[source, stage, gene]


@inner
def _admit(people: Population, cost: float, broken: float) -> None:
    counts, records, size = people.counts, people.records, len(people.cost)
    counts[STALE] += 1
    records[BEST_OF_ALL] = min(records[BEST_OF_ALL], cost)
    if not broken and cost < records[BEST_FEASIBLE]:
        if cost < records[BEST_FEASIBLE] - 1e-9 * abs(cost):
            counts[STALE] = 0
        records[BEST_FEASIBLE] = cost
    place = counts[MEMBERS]
    if place < size:
        counts[MEMBERS] += 1
        counts[STALE] = 0
    else:
        worst = _fitness(people, cost, broken)
        for member in range(size):
            if people.broken[member] == broken and abs(people.cost[member] - cost) <= 1e-9 * abs(cost):
                place = size  # A twin would only crowd out variety.
                break
            fitness = _fitness(people, people.cost[member], people.broken[member])
            if fitness > worst:
                place, worst = member, fitness
    if place < size:
        people.cost[place], people.broken[place] = cost, broken
        for stage in range(people.keys.shape[1]):
            for gene in range(people.keys.shape[2]):
                people.keys[place, stage, gene] = people.keys[size, stage, gene]
    if counts[STALE] > people.staleness:
        counts[MEMBERS] = counts[STALE] = 0
        records[BEST_OF_ALL] = records[BEST_FEASIBLE] = math.inf
