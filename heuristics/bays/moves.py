"""Random changes to a layout of bays.

A layout is a tape: the machines bay by bay, with a wall before the first bay and after each. The number
of machines stands for a wall. Spare walls follow, so that a move can open a bay by shifting one.
"""

from typing import NamedTuple

import numpy as np

from ...problems.arrays import Bools, Floats, Ints
from ..compilation import inlined, inner
from ..randoms import Stream, uniform
from .floor import Floor, Indices


class Walk(NamedTuple):
    """A layout on its way. A move reads ``tape`` and writes ``trial``."""

    tape: Indices  # (2 machines + 3,) It has no empty bay.
    trial: Indices
    best: Indices
    used: Ints  # (1,) the tape's length with one spare wall
    position: Ints  # (machines,) on the tape
    head: Ints  # (machines,) the first position of its bay
    tail: Ints  # (machines,) the position of the wall after its bay
    x: Floats  # (machines,) the centres in the layout that was priced last
    y: Floats
    idle: Bools  # (machines,) which have no flow
    figures: Floats  # See walk.py.
    stream: Stream


@inlined
def _below(walk: Walk, size: int) -> int:
    return int(uniform(walk.stream) * size)


@inlined
def _signed(index: np.uint32) -> int:
    return np.int64(index)  # type: ignore[return-value]  # In numba, int() would leave it unsigned.


@inner
def _reverse(tape: Indices, start: int, end: int) -> None:
    for k in range((end - start) // 2):
        tape[start + k], tape[end - 1 - k] = tape[end - 1 - k], tape[start + k]


@inner
def _shift(tape: Indices, source: int, target: int) -> None:
    moving = tape[source]
    for k in range(source, target):
        tape[k] = tape[k + 1]
    for k in range(source, target, -1):
        tape[k] = tape[k - 1]
    tape[target] = moving


@inner
def _copy(walk: Walk, start: int, end: int, target: int, turned: bool) -> int:
    for k in range(end - start):
        walk.trial[target + k] = walk.tape[end - 1 - k if turned else start + k]
    return target + end - start


@inner
def _exchange(walk: Walk, start: int, end: int, other_start: int, other_end: int) -> bool:
    """Trade two stretches, each perhaps turned round. Either may be empty. False if they overlap."""
    if other_start < start or other_end < end:
        start, end, other_start, other_end = other_start, other_end, start, end
    if end > other_start:
        return False
    turns = _below(walk, 4)
    target = _copy(walk, other_start, other_end, start, turns & 1 == 1)
    target = _copy(walk, end, other_start, target, turns < 0)
    _copy(walk, start, end, target, turns & 2 == 2)
    return True


@inner
def _partner(floor: Floor, walk: Walk) -> tuple[int, int]:
    """Two machines: any, or one and a machine close to another that it trades with."""
    size = len(floor.area)
    one, other = _below(walk, size), _below(walk, size)
    choice = uniform(walk.stream)
    if choice < 0.3 and len(floor.weight):
        pair = _below(walk, len(floor.weight))
        one, other = _signed(floor.first[pair]), _signed(floor.second[pair])
        if choice < 0.15:
            one, other = other, one
        beside = walk.tape[walk.position[other] + _below(walk, 3) - 1]
        if beside < size:
            other = _signed(beside)
    elif choice < 0.6:
        # At about the same height in the next bay.
        beyond = walk.tape[walk.head[one] - 2 if choice < 0.45 else walk.tail[one] + 1]
        if beyond < size:
            height = (walk.position[one] - walk.head[one] + uniform(walk.stream)) / (
                walk.tail[one] - walk.head[one]
            )
            other = _signed(
                walk.tape[walk.head[beyond] + int(height * (walk.tail[beyond] - walk.head[beyond]))]
            )
    return one, other


@inner
def _even_out(floor: Floor, walk: Walk, giver: int, taker: int, excess: float) -> None:
    """Move idle machines of about ``excess`` in area from the bay at one position to the bay at another."""
    size, trial = len(floor.area), walk.trial
    while excess > 0:
        while trial[giver - 1] < size:
            giver -= 1
        chosen, seen, k = 0, 0, giver
        while trial[k] < size:
            if walk.idle[trial[k]] and floor.area[trial[k]] < 2 * excess:
                seen += 1
                if uniform(walk.stream) * seen < 1:
                    chosen = k
            k += 1
        if not seen:
            return
        excess -= floor.area[trial[chosen]]
        way = _below(walk, 3) - 1
        target = taker
        while way and trial[target + min(way, 0)] < size:
            target += way
        if chosen < target:
            _shift(trial, chosen, target - 1)
            taker -= 1
        else:
            _shift(trial, chosen, target)
            giver += 1


@inner
def _trade(floor: Floor, walk: Walk, one: int, other: int) -> bool:
    """Trade stretches that begin at two machines: single machines, like areas, or one for nothing."""
    start, other_start = walk.position[one], walk.position[other]
    end, other_end = start + 1, other_start + 1
    choice = uniform(walk.stream)
    gain = floor.area[one]
    if choice > 0.5:
        while end < walk.tail[one] and uniform(walk.stream) < 0.5:
            gain += floor.area[walk.tape[end]]
            end += 1
    if choice < 0.25:
        gain -= floor.area[other]
    elif choice < 0.65:
        other_start = other_end = other_start + _below(walk, 2)
    else:
        gain -= floor.area[other]
        while other_end < walk.tail[other] and floor.area[walk.tape[other_end]] < 2 * gain:
            gain -= floor.area[walk.tape[other_end]]
            other_end += 1
        while other_start > walk.head[other] and floor.area[walk.tape[other_start - 1]] < 2 * gain:
            other_start -= 1
            gain -= floor.area[walk.tape[other_start]]
    if not _exchange(walk, start, end, other_start, other_end):
        return False
    if walk.head[one] != walk.head[other] and uniform(walk.stream) < 0.6:
        growth = other_end - other_start - (end - start)
        if start < other_start:
            other_start += growth
        else:
            start -= growth
        if gain > 0:
            _even_out(floor, walk, other_start, start, gain)
        else:
            _even_out(floor, walk, start, other_start, -gain)
    return True


@inner
def propose(floor: Floor, walk: Walk) -> bool:
    """Write a random neighbour of the tape to the trial. False if the draw gave none."""
    size, used, trial = len(floor.area), walk.used[0], walk.trial
    for k in range(used):
        trial[k] = walk.tape[k]
    one, other = _partner(floor, walk)
    here, there = walk.position[one], walk.position[other]
    head, tail = walk.head[one], walk.tail[one]
    other_head, other_tail = walk.head[other], walk.tail[other]
    choice = uniform(walk.stream)
    if choice < 0.68:
        return one != other and _trade(floor, walk, one, other)
    if choice < 0.74:  # Turn round a part of a bay.
        there = head + _below(walk, tail - head)
        _reverse(trial, min(here, there), max(here, there) + 1)
        return here != there
    if choice < 0.78:  # Trade the ends of two bays.
        if choice < 0.76:
            return _exchange(walk, here, tail, there + _below(walk, 2), other_tail)
        return _exchange(walk, head, here + 1, other_head, there + _below(walk, 2))
    if choice < 0.80:  # Trade two bays.
        return _exchange(walk, head, tail, other_head, other_tail)
    if choice < 0.89:  # Open a bay for all of one, for the end of one, or for one machine.
        start = head if choice < 0.82 else here
        end = here + 1 if choice > 0.84 else tail
        target = other_head if uniform(walk.stream) < 0.5 else other_tail
        if not _exchange(walk, start, end, target, target):
            return False
        first = target if target <= start else target - (end - start)
        _shift(trial, used - 1, first + (end - start if target == other_head else 0))
        return True
    if choice < 0.95:  # Split a bay.
        _shift(trial, used - 1, here)
        return here > head
    if choice < 0.96:  # Empty a bay into another.
        return _exchange(walk, head, tail, there, there)
    # Mirror some bays in a run: across, along, or both.
    start, end = min(head, other_head), max(tail, other_tail)
    if choice < 0.985:
        _reverse(trial, start, end)
    if choice > 0.972:
        for k in range(start, end + 1):
            if trial[k] == size:
                _reverse(trial, start, k)
                start = k + 1
    return True
