"""Random keys: any vector of them is a layout, so crossover never needs repair.

In bays a key's integer part is the bay and its fraction the order, and one more key is the direction.
In a row the keys give the order. On sites a key points at the site that its machine prefers, and in
cells each cell has a key for its site in the plant.
"""

from ...problems.arrays import Bools, Floats, Ints
from ..compilation import inner
from ..randoms import uniform
from .floor_tables import BAYS, CELLS, ROW
from .walker import Walker


@inner
def decode(w: Walker, keys: Floats, codes: Ints, taken: Bools) -> None:
    floor, machines = w.floor, len(codes)
    if floor.kind == BAYS or floor.kind == ROW:
        order = w.spare_ints
        for i in range(machines):
            position = i
            while position and keys[order[position - 1]] > keys[i]:
                order[position] = order[position - 1]
                position -= 1
            order[position] = i
        code = (
            floor.directions[int(keys[machines] * len(floor.directions))] * machines**2
            if floor.kind == BAYS
            else 0
        )
        for position in range(machines):
            if position and int(keys[order[position]]) > int(keys[order[position - 1]]):
                code = (code - 1) // machines * machines + machines
            codes[order[position]] = code
            code += 1
        if floor.kind == BAYS:
            return
    for slot in range(len(taken)):
        taken[slot] = False
    homes = w.spare_ints
    if floor.kind == CELLS:
        sites = len(floor.cell_centres)
        for cell in range(len(floor.cell_shape)):
            site = int(keys[machines + cell] * sites)
            while taken[floor.slots + site]:
                site = (site + 1) % sites
            homes[cell], taken[floor.slots + site] = site * floor.cell_slots, True
    for i in floor.by_choices:
        first, count = 0, floor.slots
        if floor.kind == CELLS:
            cell = floor.cell_of[i]
            first, count = homes[cell], floor.cell_shape[cell, 0] * floor.cell_shape[cell, 1]
        wish = codes[i] if floor.kind == ROW else int(keys[i] * count)
        # The nearest free slot that is allowed, or failing that the nearest free one.
        chosen = -1
        for k in range(count):
            slot = first + (wish + (k // 2 + 1 if k % 2 else count - k // 2)) % count
            if not taken[slot] and (chosen < 0 or floor.allowed[i, slot]):
                chosen = slot
                if floor.allowed[i, slot]:
                    break
        codes[i], taken[chosen] = chosen, True


@inner
def encode(w: Walker, stage: int, keys: Floats) -> None:
    """Keys for a stage as it stands."""
    floor, machines = w.floor, w.code.shape[1]
    for i in range(machines):
        code, within = w.code[stage, i], 0.05 + 0.9 * uniform(w.stream)
        if floor.kind == BAYS:
            direction = w.direction[stage]
            keys[i] = w.bay[stage, i] + w.spot[stage, i, 1 - direction] / floor.bay_length[direction]
            keys[machines] = (direction + 0.5) / 2
        elif floor.kind == CELLS:
            cell = floor.cell_of[i]
            keys[i] = (code % floor.cell_slots + within) / (
                floor.cell_shape[cell, 0] * floor.cell_shape[cell, 1]
            )
            keys[machines + cell] = (code // floor.cell_slots + within) / len(floor.cell_centres)
        else:
            keys[i] = (code + within) / floor.slots
