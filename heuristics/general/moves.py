"""Each floor's moves. A move is drawn once, and made in the trial of a run of stages."""

from ..compilation import inlined, inner
from ..randoms import uniform
from .floor_tables import BAYS, CELLS, ROW
from .geometry import assign, exchange, touch
from .walker import Walker

LONGEST_CHAIN = 8


@inlined
def pick(w: Walker, choices: int) -> int:
    return int(uniform(w.stream) * choices)


@inner
def propose(w: Walker) -> tuple[int, int]:
    """Change the trial of the stages first ≤ s < end, and return those two."""
    floor, stages = w.floor, w.stages
    first, end = pick(w, stages) if stages > 1 else stages - 1, stages
    if stages > 1:
        other = (
            first if uniform(w.stream) < 0.3 else pick(w, stages + 2) - 1
        )  # Runs to either end are common.
        first, end = max(0, min(first, other)), min(stages, max(first, other) + 1)
    a, slot = floor.movable[pick(w, len(floor.movable))], -1
    if len(w.risk.move_cost) and uniform(w.stream) < 0.1:
        # Undo a move: of one machine, or of all, by following the stage before or after.
        beside = end if end < stages and uniform(w.stream) < 0.5 else first - 1
        if beside >= 0 or w.risk.has_current:
            codes = w.code[beside if beside >= 0 else 2 * stages]
            if uniform(w.stream) * len(codes) < 0.5:
                for stage in range(first, end):
                    assign(w, stage, codes)
                return first, end
            slot = codes[a]
    if floor.kind == BAYS:
        b, kind, side = pick(w, floor.slots), uniform(w.stream), pick(w, 2)
        for stage in range(first, end):
            _move_in_bays(w, stage, a, b, kind, side)
    elif floor.kind == CELLS:
        _move_in_cells(w, first, end, a, slot)
    elif floor.kind == ROW:
        _move_in_row(w, first, end, a, slot)
    else:
        _swap(w, first, end, a, slot if slot >= 0 else _site_for(w, first, a), slot < 0)
    return first, end


@inner
def _site_for(w: Walker, stage: int, machine: int) -> int:
    floor, lanes = w.floor, w.lanes
    options = floor.option_start[machine + 1] - floor.option_start[machine]
    if options:
        return floor.options[floor.option_start[machine] + pick(w, options)]
    partners = lanes.start[machine + 1] - lanes.start[machine]
    kind = uniform(w.stream)
    if len(floor.near) and kind < 0.7:
        # On a large floor most sites are hopeless: try those beside it, or beside one that it trades with.
        anchor = lanes.other[lanes.start[machine] + pick(w, partners)] if partners and kind < 0.4 else machine
        return floor.near[w.slot[stage, anchor], pick(w, floor.near.shape[1])]
    return pick(w, floor.slots)


@inner
def _swap(w: Walker, first: int, end: int, a: int, slot: int, follows_tenant: bool) -> None:
    """Put a in the slot; or, in the later stages, wherever the slot's first tenant stands."""
    floor, b = w.floor, w.tenant[first, slot]
    for stage in range(first, end):
        origin = w.slot[stage, a]
        exchange(w, stage, origin, w.slot[stage, b] if follows_tenant and b >= 0 else slot)
        # Swaps alone cannot reach every allowed layout, so one that may not stand here ousts another.
        for _ in range(LONGEST_CHAIN * (len(floor.options) > 0)):
            ousted = w.tenant[stage, origin]
            if ousted < 0 or floor.allowed[ousted, origin]:
                break
            exchange(w, stage, origin, _site_for(w, stage, ousted))


@inner
def _shift(w: Walker, stage: int, origin: int, destination: int) -> None:
    """Take one out of the sequence and put it in elsewhere."""
    step = 1 if destination > origin else -1
    for slot in range(origin, destination, step):
        exchange(w, stage, slot, slot + step)


@inner
def _reverse(w: Walker, stage: int, one: int, other: int) -> None:
    """Reverse the slots between two, both included."""
    low, high = min(one, other), max(one, other)
    for k in range((high - low + 1) // 2):
        exchange(w, stage, low + k, high - k)


@inner
def _move_in_row(w: Walker, first: int, end: int, a: int, slot: int) -> None:
    floor, kind = w.floor, uniform(w.stream)
    if slot < 0 and floor.option_start[a + 1] > floor.option_start[a]:
        slot, kind = _site_for(w, first, a), 0.0
    elif slot < 0:
        # Short moves are both cheaper to price and likelier to help.
        reach = int(floor.slots ** uniform(w.stream))
        slot = (w.slot[first, a] + (reach if pick(w, 2) else floor.slots - reach)) % floor.slots
    if kind < 0.35:
        _swap(w, first, end, a, slot, kind > 0.1)
        return
    for stage in range(first, end):
        if kind < 0.9:
            _shift(w, stage, w.slot[stage, a], slot)
        else:
            _reverse(w, stage, w.slot[stage, a], slot)


@inner
def _move_in_cells(w: Walker, first: int, end: int, a: int, slot: int) -> None:
    floor, size = w.floor, w.floor.cell_slots
    rows, columns = floor.cell_shape[floor.cell_of[a], 0], floor.cell_shape[floor.cell_of[a], 1]
    # Moving a cell costs as much as moving all its machines, so it is tried that much less often.
    whole = uniform(w.stream) * (rows * columns + 1) < 1
    inside, b, site, mirror = -1, -1, -1, 0
    if not whole:
        inside = slot % size if slot >= 0 else pick(w, rows * columns)
        b = -1 if slot >= 0 else w.tenant[first, w.slot[first, a] // size * size + inside]
    elif uniform(w.stream) < 0.3:
        mirror = 1 + pick(w, 3)
    else:
        site, mirror = slot // size if slot >= 0 else pick(w, len(floor.cell_centres)), max(0, pick(w, 8) - 4)
    for stage in range(first, end):
        home = w.slot[stage, a] // size * size
        if not whole:
            exchange(w, stage, w.slot[stage, a], w.slot[stage, b] if b >= 0 else home + inside)
        for row in range(rows * (mirror & 1)):
            _reverse(w, stage, home + row * columns, home + (row + 1) * columns - 1)
        if mirror & 2:
            _reverse(w, stage, home, home + rows * columns - 1)
        for k in range(size * (site >= 0)):
            exchange(w, stage, home + k, site * size + k)


@inner
def _bay_end(w: Walker, stage: int, slot: int, step: int) -> int:
    """The first (step -1) or last (step 1) slot of the bay that holds a slot."""
    order, label = w.tenant[stage], w.bay[w.stages + stage]
    while 0 <= slot + step < len(order) and label[order[slot + step]] == label[order[slot]]:
        slot += step
    return slot


@inner
def _move_in_bays(w: Walker, stage: int, a: int, b: int, kind: float, side: int) -> None:
    trial, step = w.stages + stage, 2 * side - 1
    down = abs(step)  # As a literal, 1 would have numba compile _bay_end again.
    order, label, slot = w.tenant[stage], w.bay[trial], w.slot[trial]
    machines, here, there = len(order), slot[a], slot[b]
    touch(w, stage, a)
    if kind < 0.45:  # Swap two; or one for the other and its neighbour.
        beside = order[there + step] if kind < 0.1 and 0 <= there + step < machines else a
        joins = beside != a and label[beside] == label[b]
        exchange(w, stage, here, there)
        label[a], label[b] = label[b], label[a]
        if joins:
            label[beside] = label[b]
            _shift(w, stage, there + step, here)
            touch(w, stage, beside)
    elif kind < 0.75:  # Put one beside another, or in a new bay beside the other's.
        alone = kind >= 0.7
        if alone:
            there = _bay_end(w, stage, there, step)
        label[a] = machines if alone else label[b]
        if there != here:
            _shift(w, stage, here, there + side - (here < there))
    elif kind < 0.85:  # The rest of a bay becomes a bay of its own, or joins the next.
        edge = _bay_end(w, stage, here, step)
        joined = label[order[edge + step]] if kind < 0.8 and 0 <= edge + step < machines else machines
        for position in range(here, edge + step, step):
            label[order[position]] = joined
            touch(w, stage, order[position])
    elif kind < 0.99:  # Reverse a bay, a part of one, or the order of several.
        low, high = min(here, there), max(here, there)
        if label[a] != label[b]:
            low, high = _bay_end(w, stage, low, -down), _bay_end(w, stage, high, down)
            if kind < 0.9:
                high = _bay_end(w, stage, low, down)
        _reverse(w, stage, low, high)
        while kind >= 0.93 and low <= high:  # Each bay keeps its own order.
            edge = min(high, _bay_end(w, stage, low, down))
            _reverse(w, stage, low, edge)
            low = edge + 1
    elif len(w.floor.directions) > 1:
        w.direction[trial] = 1 - w.direction[trial]
