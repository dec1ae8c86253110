"""Where a trial puts the machines, and how far apart they are."""

import math

from ...problems.arrays import TOLERANCE, Floats, Ints
from ..compilation import inlined, inner
from .floor_tables import BAYS, CELLS, ROW, SITES
from .walker import Walker

# A position that differs by less is the same one, summed in another order.
ROUNDING = 1e-13


@inlined
def touch(w: Walker, stage: int, machine: int) -> None:
    if not w.is_touched[stage, machine]:
        w.is_touched[stage, machine] = True
        w.touched[stage, w.touched_count[stage]] = machine
        w.touched_count[stage] += 1


@inner
def exchange(w: Walker, stage: int, one: int, other: int) -> None:
    """The tenants of two slots trade places in the trial."""
    first, second = w.tenant[stage, one], w.tenant[stage, other]
    w.tenant[stage, one], w.tenant[stage, other] = second, first
    if first >= 0:
        w.slot[w.stages + stage, first] = other
        touch(w, stage, first)
    if second >= 0:
        w.slot[w.stages + stage, second] = one
        touch(w, stage, second)


@inner
def assign(w: Walker, stage: int, codes: Ints) -> None:
    """Make a whole layout the trial of a stage."""
    machines, trial = len(codes), w.stages + stage
    slot, tenant, before = w.slot[trial], w.tenant[stage], w.spare_ints
    for i in range(machines):
        tenant[slot[i]] = -1
        slot[i] = codes[i]
        before[i + 1] = 0
        touch(w, stage, i)
    if w.floor.kind == BAYS:
        w.direction[trial] = codes[0] // (machines * machines)
        before[0] = 0
        for i in range(machines):
            w.bay[trial, i] = codes[i] // machines % machines
            before[w.bay[trial, i] + 1] += 1
        for bay in range(machines):
            before[bay + 1] += before[bay]
        for i in range(machines):
            slot[i] = before[w.bay[trial, i]] + codes[i] % machines
    for i in range(machines):
        tenant[slot[i]] = i


@inner
def locate(w: Walker, stage: int) -> None:
    """Work out the trial's codes and positions from its slots, and touch all that this shifts."""
    floor, trial = w.floor, w.stages + stage
    if floor.kind == BAYS:
        _locate_in_bays(w, stage)
        return
    for k in range(w.touched_count[stage]):
        i = w.touched[stage, k]
        w.code[trial, i] = w.slot[trial, i]
        if floor.kind == CELLS:
            site, inside = divmod(w.slot[trial, i], floor.cell_slots)
            for axis in range(2):
                centre = floor.cell_centres[site, axis]
                w.spot[trial, i, axis] = centre + floor.offsets[floor.cell_of[i], inside, axis]
                w.spot[trial, i, 2 + axis] = centre
    if floor.kind == ROW:
        spot, order = w.spot[trial], w.tenant[stage]
        for geometry in range(len(floor.lengths)):
            lengths, edge = floor.lengths[geometry], -floor.clearance / 2
            for i in order:
                x = edge + lengths[i] / 2
                edge += lengths[i]
                if abs(x - spot[i, geometry]) > ROUNDING * x:
                    spot[i, geometry] = x
                    touch(w, stage, i)


@inner
def _locate_in_bays(w: Walker, stage: int) -> None:
    trial = w.stages + stage
    order, area, label, spot = w.tenant[stage], w.floor.area, w.bay[trial], w.spot[trial]
    machines, direction = len(order), w.direction[trial]
    first, bay, edge = 0, 0, 0.0
    while first < machines:
        end, total = first, 0.0
        while end < machines and label[order[end]] == label[order[first]]:
            total += area[order[end]]
            end += 1
        breadth, along = total / w.floor.bay_length[direction], 0.0
        for position in range(first, end):
            i = order[position]
            side = area[i] / breadth
            x, y, width, height = edge + breadth / 2, along + side / 2, breadth, side
            if direction:
                x, y, width, height = y, x, height, width
            along += side
            code = (direction * machines + bay) * machines + position - first
            shift = abs(x - spot[i, 0]) + abs(y - spot[i, 1]) + abs(width - spot[i, 2])
            if shift > ROUNDING * (x + y) or code != w.code[trial, i] or label[i] != bay:
                spot[i, 0], spot[i, 1], spot[i, 2], spot[i, 3] = x, y, width, height
                w.code[trial, i], label[i] = code, bay
                touch(w, stage, i)
        first, bay, edge = end, bay + 1, edge + breadth


@inlined
def distance(w: Walker, code: Ints, spot: Floats, origin: int, destination: int, geometry: int) -> float:
    """In the layer whose codes and spots these are."""
    floor = w.floor
    if floor.kind == SITES:
        return floor.distance[code[origin], code[destination]]
    if floor.kind == ROW:
        return abs(spot[origin, geometry] - spot[destination, geometry])
    axis = 2 if floor.between_centres and floor.cell_of[origin] != floor.cell_of[destination] else 0
    dx, dy = (
        spot[origin, axis] - spot[destination, axis],
        spot[origin, axis + 1] - spot[destination, axis + 1],
    )
    return math.sqrt(dx * dx + dy * dy) if floor.euclidean else abs(dx) + abs(dy)


@inner
def has_moved(w: Walker, before: int, after: int, machine: int, geometry: int) -> bool:
    """Between two layers."""
    if w.floor.kind == SITES or w.floor.kind == CELLS:
        return w.code[before, machine] != w.code[after, machine]
    for figure in range(geometry, geometry + 1 if w.floor.kind == ROW else 4):
        old, new = w.spot[before, machine, figure], w.spot[after, machine, figure]
        if abs(old - new) > TOLERANCE * max(old, new):
            return True
    return False
