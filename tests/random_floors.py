"""Random floors, departments and layouts for `random_problems`."""

import math
from itertools import pairwise

from oracle_floors import Floor, bay_sites

# Not in alphabetical order, so that code which sorts by name shows itself.
NAMES = ("Saw", "Mill", "Paint", "Drill", "Weld", "Lathe", "Pack", "Grind")


def draw_plant(draw, kind, size, copies):
    """A document with a floor and its departments, and nothing else."""
    names = [NAMES[index] if index < len(NAMES) else f"Shop {index + 1}" for index in range(size)]
    document = {"format": 1, "floor": {"kind": kind}, "departments": [{"name": name} for name in names]}
    for department in draw.sample(document["departments"], draw.randint(1, 2) if copies else 0):
        department["copies"] = draw.choice((2, 2, 3))
    count = sum(department.get("copies", 1) for department in document["departments"])
    builders = {"grid": _grid, "sites": _sites, "loop": _loop, "row": _row, "bays": _bays, "cells": _cells}
    builders[kind](draw, document, count)
    if kind not in ("loop", "row") and "distances" not in document["floor"] and draw.on("euclidean"):
        document["floor"]["metric"] = "euclidean"
    return document


def count_layouts(document):
    """How many layouts there are, limits aside."""
    floor = Floor(document)
    count = len(floor.machines)
    if floor.kind == "bays":
        orders = math.factorial(count) * 2 ** (count - 1) * len(floor.bay_letters())
    elif floor.kind == "cells":
        inside = [math.perm(len(sites), len(floor.members(cell))) for cell, sites in floor.cells.items()]
        orders = math.perm(len(floor.sites), len(floor.cells)) * math.prod(inside)
    else:
        orders = math.perm(len(floor.sites), count)
    return orders // math.prod(math.factorial(len(copies)) for copies in floor.copies.values())


def draw_placement(draw, floor):
    """A site for each machine, limits aside."""
    count = len(floor.machines)
    if floor.kind == "bays":
        ends = [end for end in range(1, count) if draw.random() < 0.5]
        sizes = [end - start for start, end in pairwise((0, *ends, count))]
        return tuple(draw.sample(bay_sites(draw.choice(floor.bay_letters()), sizes), count))
    if floor.kind == "cells":
        homes = dict(zip(floor.cells, draw.sample(list(floor.sites), len(floor.cells)), strict=True))
        free = {cell: draw.sample(list(sites), len(sites)) for cell, sites in floor.cells.items()}
        return tuple(f"{homes[m['cell']]}/{free[m['cell']].pop()}" for m in floor.machines)
    return tuple(draw.sample(list(floor.sites), count))


def _with_spare(draw, count):
    return count + (draw.choice((1, 1, 2)) if draw.on("spare") else 0)


def _shape(draw, count):
    """Rows and columns for exactly this many sites, mostly with more than one of each."""
    rows = [rows for rows in range(1, count + 1) if count % rows == 0]
    rows = draw.choices(rows, [1 if number in (1, count) else 4 for number in rows])[0]
    return {"rows": rows, "columns": count // rows}


def _grid(draw, document, count, spacings=(1, 1, 2, 2.5, 3)):
    floor = document["floor"]
    blocked = draw.randint(1, 2) if draw.on("blocked") else 0
    floor |= _shape(draw, _with_spare(draw, count) + blocked)
    floor["spacing"] = draw.choices(spacings, k=2)
    if blocked:
        floor["blocked"] = draw.sample(list(Floor(document).sites), blocked)


def _cells(draw, document, count):
    departments = document["departments"]
    names = ["West", "East", "North"][: draw.randint(2, max(2, min(3, len(departments) - 1)))]
    homes = names + draw.choices(names, k=max(0, len(departments) - len(names)))
    for department, home in zip(departments, draw.sample(homes, len(homes)), strict=False):
        department["cell"] = home
    document["cells"], widest = [], 0
    for name in names:
        members = sum(d.get("copies", 1) for d in departments if d["cell"] == name)
        if members:
            sites = members + (draw.on("spare") and draw.random() < 0.5)
            spacing = draw.choices((1, 1.5, 2), k=2)
            document["cells"].append({"name": name, **_shape(draw, sites), "spacing": spacing})
            widest = max(widest, 2 * sites)
    _grid(draw, document, len(document["cells"]), spacings=(widest, widest + 1, widest + 3.5))
    if draw.on("centres"):
        document["floor"]["between_cells"] = "centres"


def _sites(draw, document, count):
    floor, count = document["floor"], _with_spare(draw, count)
    names = [f"S{index + 1}" for index in range(count)]
    asymmetric = draw.on("asymmetric", 0.5)
    aisles = draw.on("aisles", 0 if draw.wants("distances", "diagonal") else 0.35)
    chance = 1 if draw.wants("asymmetric", "diagonal") else 0 if draw.wants("euclidean") else 0.55
    if not aisles and draw.on("distances", chance):
        floor["sites"] = names
        table = [[0 if a == b else draw.randint(1, 9) for b in names] for a in names]
        mirrored = [[table[min(i, j)][max(i, j)] for j in range(count)] for i in range(count)]
        floor["distances"] = table if asymmetric else mirrored
        if draw.on("diagonal", 0.15):
            for index in range(count):
                floor["distances"][index][index] = draw.randint(0 if index else 1, 2)
        return
    names += ["J1", "J2"][: draw.randint(0, 2) if aisles else 0]
    spots = draw.sample([(x, y) for x in range(count + 4) for y in range(6)], len(names))
    points = [{"name": name, "x": x, "y": y} for name, (x, y) in zip(names, spots, strict=True)]
    floor["sites"] = points[:count]
    if points[count:]:
        floor["junctions"] = points[count:]
    if aisles:
        # A ring reaches every site even if it is all one-way. A chord is a short cut.
        ring = draw.sample(names, len(names))
        ends = list(pairwise([*ring, ring[0]])) + ([(ring[0], ring[2])] if len(ring) > 3 else [])
        floor["aisles"] = [{"from": a, "to": b} for a, b in ends]
        for index, aisle in enumerate(floor["aisles"]):
            if draw.random() < 0.4:
                aisle["length"] = draw.randint(1, 12)
            if asymmetric and (index == 0 or draw.random() < 0.4):
                aisle["one_way"] = True


def _loop(draw, document, count):
    document["floor"] |= {"count": _with_spare(draw, count), "spacing": draw.choice((1, 2, 2.5))}
    if draw.on("asymmetric", 0.5):
        document["floor"]["one_way"] = True


def _row(draw, document, count):
    for department in document["departments"]:
        department["length"] = draw.choice((1, 2, 2, 3, 4.5, 6))
    if draw.on("clearance"):
        document["floor"]["clearance"] = draw.choice((0.5, 1, 2))


def _bays(draw, document, count):
    floor, departments = document["floor"], document["departments"]
    for department in departments:
        department["area"] = draw.choice((4, 6, 6, 8, 9, 12))
    area = sum(department["area"] * department.get("copies", 1) for department in departments)
    # Division by a power of two is exact, so the areas fill the floor to the last bit.
    side = 2 ** round(math.log2(area) / 2)
    sides = [side, area / side + (draw.choice((0.5, 2)) if draw.on("spare") else 0)]
    floor["width"], floor["height"] = draw.sample(sides, 2)
    if not draw.on("either", 0.4):
        floor["direction"] = draw.choice(("vertical", "horizontal"))
    if draw.on("shapes", 0.6):
        floor["max_aspect"] = draw.choice((4, 5, 8))
        key, value = draw.choice((("max_aspect", 3), ("max_aspect", 10), ("min_side", 1.5)))
        draw.choice(departments)[key] = value
        if draw.random() < 0.3:
            floor["min_side"] = 1
