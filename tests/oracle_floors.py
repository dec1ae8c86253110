"""The oracle's geometry: layouts, boxes, distances and limits, read straight from a problem document.

A *machine* is one copy of a department. Machines are numbered in department order.
"""

import math
from itertools import combinations, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

TOLERANCE = 1e-9


class Box(NamedTuple):
    """A centre and a size. What the floor does not define is None."""

    x: float | None = None
    y: float | None = None
    width: float | None = None
    height: float | None = None


def at_most(value, limit):
    return value <= limit + TOLERANCE * abs(limit)


def as_list(value):
    return list(value) if isinstance(value, list | tuple) else [value]


def grid_boxes(grid):
    """The open sites of a grid, by name."""
    width, height = grid.get("spacing", (1, 1))
    return {
        name: Box((column + 0.5) * width, (row + 0.5) * height, width, height)
        for row in range(grid["rows"])
        for column in range(grid["columns"])
        if (name := f"{row_letters(row)}{column + 1}") not in grid.get("blocked", ())
    }


def row_letters(row):
    return (row_letters(row // 26 - 1) if row >= 26 else "") + chr(ord("A") + row % 26)


def point_boxes(points):
    points = [point if isinstance(point, dict) else {"name": point} for point in points]
    return {point["name"]: Box(point.get("x"), point.get("y")) for point in points}


def bay_sites(letter, sizes):
    return [f"{letter}{bay + 1}.{place + 1}" for bay, size in enumerate(sizes) for place in range(size)]


class Floor:
    """The floor and the departments of a document."""

    def __init__(self, document):
        self.table = document["floor"]
        self.kind = self.table["kind"]
        self.departments = document["departments"]
        self.names = [department["name"] for department in self.departments]
        self.machines = [d for d in self.departments for _ in range(d.get("copies", 1))]
        self.copies = {
            name: [index for index, machine in enumerate(self.machines) if machine["name"] == name]
            for name in self.names
        }
        self.rules = document.get("rules", [])
        self.cells = {cell["name"]: grid_boxes(cell) for cell in document.get("cells", [])}
        self.cell_tables = {cell["name"]: cell for cell in document.get("cells", [])}
        self.sites = self._named_sites()
        self.travel = self._travel()
        # A geometry is one set of row lengths: there is one per scenario where they differ, else one.
        scenarios = document.get("scenarios", [])
        self.lengths = [self._lengths(None)]
        if any("lengths" in scenario for scenario in scenarios):
            self.lengths = [self._lengths(scenario.get("lengths")) for scenario in scenarios]
        self.geometries = range(len(self.lengths))

    def _lengths(self, given):
        if isinstance(given, list):
            given = dict(zip(self.names, given, strict=True))
        return [(given or {}).get(machine["name"], machine.get("length", 1)) for machine in self.machines]

    def _named_sites(self):
        if self.kind in ("grid", "cells"):
            return grid_boxes(self.table)
        if self.kind == "sites":
            return point_boxes(self.table["sites"])
        if self.kind == "bays":
            return {}
        count = self.table["count"] if self.kind == "loop" else len(self.machines)
        return {str(number + 1): Box() for number in range(count)}

    def _metric(self, a, b):
        if self.table.get("metric") == "euclidean":
            return math.hypot(a.x - b.x, a.y - b.y)
        return abs(a.x - b.x) + abs(a.y - b.y)

    def _travel(self):
        """The distance for each pair of site names, or None where the metric gives it."""
        pairs = list(product(enumerate(self.sites), repeat=2))
        if self.kind == "loop":
            count, spacing = self.table["count"], self.table.get("spacing", 1)
            forward = {(a, b): (j - i) % count * spacing for (i, a), (j, b) in pairs}
            if self.table.get("one_way"):
                return forward
            return {(a, b): min(forward[a, b], forward[b, a]) for a, b in forward}
        if "distances" in self.table:
            return {(a, b): self.table["distances"][i][j] for (i, a), (j, b) in pairs}
        if "aisles" not in self.table:
            return None
        points = self.sites | point_boxes(self.table.get("junctions", []))
        way = {(a, b): 0 if a == b else math.inf for a in points for b in points}
        for aisle in self.table["aisles"]:
            a, b = aisle["from"], aisle["to"]
            length = aisle["length"] if "length" in aisle else self._metric(points[a], points[b])
            way[a, b] = min(way[a, b], length)
            if not aisle.get("one_way"):
                way[b, a] = min(way[b, a], length)
        for via, a, b in product(points, repeat=3):
            way[a, b] = min(way[a, b], way[a, via] + way[via, b])
        return way

    def placement(self, layout):
        """A layout as a tuple with each machine's site."""
        return tuple(str(site) for name in self.names for site in as_list(layout[name]))

    def layout(self, values):
        """One value per machine as a dict by department, with a list where there are copies."""
        return {
            name: [values[index] for index in copies] if len(copies) > 1 else values[copies[0]]
            for name, copies in self.copies.items()
        }

    def placements(self):
        """Every way to stand the machines on the floor, limits aside. Copies are not told apart."""
        for placement in self._orders():
            if all(placement[a] < placement[b] for c in self.copies.values() for a, b in pairwise(c)):
                yield placement

    def _orders(self):
        count = len(self.machines)
        if self.kind == "bays":
            for letter, cuts in product(self.bay_letters(), range(count)):
                for ends in combinations(range(1, count), cuts):
                    sizes = [end - start for start, end in pairwise((0, *ends, count))]
                    yield from permutations(bay_sites(letter, sizes))
        elif self.kind == "cells":
            members = [self.members(cell) for cell in self.cells]
            insides = [permutations(self.cells[cell], len(self.members(cell))) for cell in self.cells]
            for homes, *inside in product(permutations(self.sites, len(self.cells)), *insides):
                site = {
                    machine: f"{home}/{place}"
                    for home, machines, places in zip(homes, members, inside, strict=True)
                    for machine, place in zip(machines, places, strict=True)
                }
                yield tuple(site[machine] for machine in range(count))
        else:
            yield from permutations(self.sites, count)

    def members(self, cell):
        return [index for index, machine in enumerate(self.machines) if machine["cell"] == cell]

    def bay_letters(self):
        return {"vertical": "V", "horizontal": "H", "either": "VH"}[self.table.get("direction", "either")]

    def is_placement(self, placement):
        """Whether every machine has a site of its own on this floor."""
        if not len(placement) == len(set(placement)) == len(self.machines):
            return False
        if self.kind == "bays":
            bays = [site.partition(".")[0][1:] for site in placement]
            sizes = [bays.count(str(bay + 1)) for bay in range(len(set(bays)))]
            return any(set(placement) == set(bay_sites(letter, sizes)) for letter in self.bay_letters())
        if self.kind == "cells":
            homes = set()
            for machine, site in zip(self.machines, placement, strict=True):
                home, _, place = site.partition("/")
                if home not in self.sites or place not in self.cells[machine["cell"]]:
                    return False
                homes.add((machine["cell"], home))
            return len(homes) == len({cell for cell, _ in homes}) == len({home for _, home in homes})
        return all(site in self.sites for site in placement)

    def boxes(self, placement, geometry=0):
        if self.kind == "row":
            return self._row_boxes(placement, self.lengths[geometry])
        if self.kind == "bays":
            return self._bay_boxes(placement)
        if self.kind == "cells":
            return [self._cell_box(m["cell"], site) for m, site in zip(self.machines, placement, strict=True)]
        return [self.sites[site] for site in placement]

    def _row_boxes(self, placement, lengths):
        boxes, edge = [None] * len(placement), 0
        for machine in sorted(range(len(placement)), key=lambda machine: int(placement[machine])):
            boxes[machine] = Box(x=edge + lengths[machine] / 2, width=lengths[machine])
            edge += lengths[machine] + self.table.get("clearance", 0)
        return boxes

    def _bay_boxes(self, placement):
        vertical = placement[0].startswith("V")
        span = self.table["height" if vertical else "width"]
        spots = [tuple(int(part) for part in site[1:].split(".")) for site in placement]
        boxes, edge = [None] * len(placement), 0
        for bay in sorted({bay for bay, _ in spots}):
            members = [spots.index(spot) for spot in sorted(spots) if spot[0] == bay]
            across, start = sum(self.machines[machine]["area"] for machine in members) / span, 0
            for machine in members:
                along = self.machines[machine]["area"] / across
                a, b = edge + across / 2, start + along / 2
                boxes[machine] = Box(a, b, across, along) if vertical else Box(b, a, along, across)
                start += along
            edge += across
        return boxes

    def _cell_box(self, cell, site):
        home, place = site.split("/")
        centre, box, grid = self.sites[home], self.cells[cell][place], self.cell_tables[cell]
        left = centre.x - grid["columns"] * box.width / 2
        top = centre.y - grid["rows"] * box.height / 2
        return Box(left + box.x, top + box.y, box.width, box.height)

    def distances(self, placement, geometry=0):
        """The matrix of distances from machine to machine."""
        if self.travel is not None:
            return np.array([[self.travel[a, b] for b in placement] for a in placement], float)
        boxes = self.boxes(placement, geometry)
        if self.kind == "row":
            return np.array([[abs(a.x - b.x) for b in boxes] for a in boxes], float)
        distances = np.array([[self._metric(a, b) for b in boxes] for a in boxes], float)
        if self.table.get("between_cells") == "centres":
            homes = [site.split("/")[0] for site in placement]
            for (i, a), (j, b) in product(enumerate(homes), repeat=2):
                if a != b:
                    distances[i, j] = self._metric(self.sites[a], self.sites[b])
        return distances

    def keeps_limits(self, placement, geometry=0):
        """Whether fixed and allowed sites, shapes and rules all hold."""
        for machine, site in zip(self.machines, placement, strict=True):
            for key in ("fixed", "allowed"):
                if key in machine and site not in map(str, as_list(machine[key])):
                    return False
        if self.kind == "bays":
            for machine, box in zip(self.machines, self.boxes(placement), strict=True):
                limits = self.table | machine
                short, long = sorted((box.width, box.height))
                if not at_most(long / short, limits.get("max_aspect", math.inf)):
                    return False
                if not at_most(limits.get("min_side", 0), short):
                    return False
        distances = self.distances(placement, geometry) if self.rules else None
        for rule in self.rules:
            low, high = rule.get("min_distance", 0), rule.get("max_distance", math.inf)
            for a, b in product(*(self.copies[name] for name in rule["departments"])):
                both_ways = () if a == b else (distances[a, b], distances[b, a])
                if not all(at_most(low, distance) and at_most(distance, high) for distance in both_ways):
                    return False
        return True

    def site_cost(self, placement):
        pairs = zip(self.machines, placement, strict=True)
        return sum(machine.get("site_costs", {}).get(site, 0) for machine, site in pairs)

    def move_costs(self, befores, afters, geometry=0):
        """The cost of going from each of some placements (rows) to each of some others (columns)."""
        if self.kind in ("row", "bays"):
            old, new = (
                np.array([[[value or 0 for value in box] for box in self.boxes(p, geometry)] for p in side])
                for side in (befores, afters)
            )
        else:
            old, new = np.array(befores), np.array(afters)
        costs = np.zeros((len(befores), len(afters)))
        for index, machine in enumerate(self.machines):
            stays = np.zeros(costs.shape, bool)
            for copy in self.copies[machine["name"]]:
                was, now = old[:, None, copy], new[None, :, index]
                stays |= was == now if old.ndim == 2 else np.isclose(was, now, TOLERANCE, 0).all(axis=-1)
            costs += machine.get("move_cost", 0) * ~stays
        return costs
