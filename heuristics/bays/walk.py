"""The compiled walk of annealing on bays, where cost is linear in the distances."""

import math

import numpy as np

from ...problems.arrays import Ints
from ...problems.spaces.bays import BaySpace
from ..compilation import inner, kernel
from ..randoms import new_stream, uniform
from ..references import by_reference
from .floor import Floor, Indices, differs, distance
from .moves import Walk, propose

# A walk's figures: the tape's cost and misfit, the best feasible cost, the temperature and the penalty.
COST, MISFIT, BEST, TEMPERATURE, PENALTY = range(5)
# What breaking a limit by a hair adds to the misfit. Without it the walk would settle just outside.
STEP = 0.05


def new_walk(space: BaySpace, floor: Floor, layout: Ints, rng: np.random.Generator) -> Walk:
    size = space.size
    order = np.argsort(layout)
    tape = np.full(2 * size + 3, size, dtype=np.uint32)
    tape[1 + np.arange(size) + space.split(layout[order])[1]] = order
    idle = np.ones(size, dtype=bool)
    idle[floor.first] = idle[floor.second] = False
    return Walk(
        tape=tape.copy(),
        trial=tape,
        best=tape.copy(),
        used=np.array([len(tape)]),
        position=np.zeros(size, dtype=np.int64),
        head=np.zeros(size, dtype=np.int64),
        tail=np.zeros(size, dtype=np.int64),
        x=np.zeros(size),
        y=np.zeros(size),
        idle=idle,
        figures=np.array([math.inf, 0.0, math.inf, 0.0, 0.0]),
        stream=new_stream(rng),
    )


def layout_of(space: BaySpace, direction: int, tape: Indices) -> Ints:
    positions = np.flatnonzero(tape < space.size)
    return space.join(direction, tape[positions].astype(np.int64), np.diff(positions) > 1)


@inner
def _place(floor: Floor, walk: Walk) -> tuple[float, float]:
    """Find the trial's centres. Returns its site and move costs, and the misfit of its shapes and sites."""
    size, trial = len(floor.area), walk.trial
    cost = misfit = edge = 0.0
    start, bay = 1, 0
    while start < walk.used[0]:
        end, total = start, 0.0
        while trial[end] < size:
            total += floor.area[trial[end]]
            end += 1
        if end > start:
            breadth, stretch, stacked = total / floor.length, floor.length / total, 0.0
            for k in range(start, end):
                i = trial[k]
                walk.x[i] = edge + breadth / 2
                walk.y[i] = (stacked + floor.area[i] / 2) * stretch
                stacked += floor.area[i]
                if breadth < floor.least_breadth[i]:
                    misfit += STEP + floor.least_breadth[i] * stretch - 1
                elif breadth > floor.most_breadth[i]:
                    misfit += STEP + breadth / floor.most_breadth[i] - 1
            if floor.places_matter:
                for k in range(start, end):
                    i = trial[k]
                    rent = floor.site_cost[i, floor.column[bay, k - start]]
                    if rent < math.inf:
                        cost += rent
                    else:
                        misfit += 1.0
                    home = floor.home[i]
                    if (
                        differs(walk.x[i], home[0])
                        or differs(walk.y[i], home[1])
                        or differs(breadth, home[2])
                    ):
                        cost += floor.move_cost[i]
            edge += breadth
            bay += 1
        start = end + 1
    for k in range(len(floor.rule_first)):
        i, j = floor.rule_first[k], floor.rule_second[k]
        apart = distance(floor, walk.x[i] - walk.x[j], walk.y[i] - walk.y[j])
        if apart < floor.rule_least[k]:
            misfit += STEP + 1 - apart / floor.rule_least[k]
        elif apart > floor.rule_most[k]:
            misfit += STEP + 1 - floor.rule_most[k] / apart
    return cost, misfit


@inner
def _handling(floor: Floor, walk: Walk) -> float:
    cost = 0.0
    for k in range(len(floor.weight)):
        i, j = floor.first[k], floor.second[k]
        cost += floor.weight[k] * distance(floor, walk.x[i] - walk.x[j], walk.y[i] - walk.y[j])
    return cost


@inner
def _accept(floor: Floor, walk: Walk) -> None:
    """Make the trial the tape, without its empty bays."""
    size, before = len(floor.area), walk.used[0]
    head = filled = 1
    for k in range(1, before):
        i = walk.trial[k]
        walk.tape[filled] = i
        if i < size:
            walk.position[i] = filled
            filled += 1
        elif filled > head:
            for position in range(head, filled):
                walk.head[walk.tape[position]] = head
                walk.tail[walk.tape[position]] = filled
            filled += 1
            head = filled
    for k in range(filled, max(filled + 1, before)):
        walk.tape[k] = walk.trial[k] = size
    walk.used[0] = filled + 1


@inner
def _advance(floor: Floor, walk: Walk, steps: int, cooling: float, rise: float, fall: float) -> None:
    figures = walk.figures
    for _ in range(steps):
        figures[TEMPERATURE] *= cooling
        if figures[COST] == math.inf or propose(floor, walk):
            cost, misfit = _place(floor, walk)
            allowance = figures[COST] + figures[PENALTY] * (figures[MISFIT] - misfit)
            allowance -= figures[TEMPERATURE] * math.log(1 - uniform(walk.stream))
            # One move hardly ever saves a fifth of the cost, so a worse misfit than that is not priced.
            if misfit == 0 or not allowance < figures[COST] - 0.2 * abs(figures[COST]):
                cost += _handling(floor, walk)
                if misfit == 0 and cost < figures[BEST]:
                    figures[BEST] = cost
                    for k in range(len(walk.best)):
                        walk.best[k] = walk.trial[k]
                if cost <= allowance:
                    figures[COST], figures[MISFIT] = cost, misfit
                    _accept(floor, walk)
        penalty = figures[PENALTY] * (fall if figures[MISFIT] == 0 else rise)
        figures[PENALTY] = min(max(penalty, figures[TEMPERATURE]), 1e6 * figures[TEMPERATURE])


@kernel
def advance(floor: Floor, walk: Walk, steps: int, cooling: float, rise: float, fall: float) -> None:
    """Try so many moves on cost + penalty · misfit. The temperature is multiplied by ``cooling`` in each.

    After each, the penalty is multiplied by ``fall`` if the tape is feasible, and else by ``rise``.
    A new walk's first step prices its start.
    """
    _advance(by_reference(floor), by_reference(walk), steps, cooling, rise, fall)
