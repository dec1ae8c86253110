"""Plants of every floor kind and any size, and results for them, for the tests of what is drawn."""

import itertools
import math

import numpy as np

import floorwise as fw
from floorwise.problems.layouts import decode
from floorwise.problems.problem import instance_of

KINDS = ("grid", "sites", "scattered", "aisles", "distances", "loop", "row", "bays", "cells")
TRADES = ("Saw", "Lathe", "Heat treatment", "Mill", "Paint shop", "Assembly", "Deburr", "Goods in", "Test")
AWKWARD = (
    "<script>alert(1)</script>",
    "=1+1",
    "$x_1$",
    "[bold]x[/bold]",
    r"%%d \P ^J \U+0041",
    "\x1b[31mred\n",
    "焼入れ",
    "_a & 'b\"",
    ":smile:",
)


def plant(kind, size, names=None, **parts):
    rng = np.random.default_rng(size)
    names = names or [TRADES[k % 9] + f" {k // 9 + 1}" * (size > 9) for k in range(size)]
    departments = [{"name": name, "move_cost": 20} for name in names]
    columns = math.ceil(math.sqrt(size + 2))
    rows = math.ceil((size + 2) / columns)
    sites = [
        {"name": f"S{k + 1}", "x": 12 * (k % columns), "y": 14 * (k // columns)} for k in range(size + 1)
    ]
    if kind == "grid":
        floor = {"kind": kind, "rows": rows, "columns": columns, "spacing": [12, 8], "blocked": ["A2"]}
    elif kind == "sites":
        floor = {"kind": kind, "sites": sites}
    elif kind == "scattered":
        spots = [
            {**site, "x": site["x"] + 6 * rng.random(), "y": site["y"] + 8 * rng.random()} for site in sites
        ]
        floor = {"kind": "sites", "sites": spots}
    elif kind == "aisles":
        floor = {"kind": "sites", "sites": sites, **_aisles(sites, columns)}
    elif kind == "distances":
        floor = {"kind": "sites", "distances": rng.integers(1, 30, (size, size)) * (1 - np.eye(size))}
    elif kind == "loop":
        floor = {"kind": kind, "count": size + 1, "one_way": True}
    elif kind == "row":
        floor = {"kind": kind, "clearance": 0.5}
        departments = [{**d, "length": int(rng.integers(2, 9))} for d in departments]
    elif kind == "bays":
        departments = [{**d, "area": int(rng.integers(20, 120))} for d in departments]
        side = math.sqrt(sum(d["area"] for d in departments))
        floor = {"kind": kind, "width": math.ceil(1.4 * side), "height": math.ceil(side / 1.3)}
    else:
        cells = math.ceil(math.sqrt(size / 2))
        inner, outer = math.ceil(math.sqrt(math.ceil(size / cells))), math.ceil(math.sqrt(cells + 1))
        floor = {"kind": kind, "rows": math.ceil((cells + 1) / outer), "columns": outer}
        floor["spacing"] = [4 * inner + 2, 3 * inner + 2]
        parts["cells"] = [
            {"name": f"Cell {k + 1}", "rows": inner, "columns": inner, "spacing": [4, 3]}
            for k in range(cells)
        ]
        departments = [{**d, "cell": f"Cell {k % cells + 1}"} for k, d in enumerate(departments)]
    products = [
        {
            "name": names[k] if k < 9 else f"Part {k}",
            "route": [names[i] for i in rng.permutation(size)[:4]],
            "mean": (mean := 400 / (k + 1)),
            "sd": mean / 4,
        }
        for k in range(max(1, size // 2))
    ]
    problem = fw.Problem(floor=floor, departments=departments, products=products, unit="m", **parts)
    return problem.replace(current=some_layout(problem, 1))


def _aisles(sites, columns):
    junctions = [{"name": f"J{k + 1}", "x": site["x"], "y": site["y"] + 7} for k, site in enumerate(sites)]
    ways = [(site["name"], junction["name"]) for site, junction in zip(sites, junctions, strict=True)]
    ways += [(a["name"], b["name"]) for a, b in itertools.pairwise(junctions) if a["y"] == b["y"]]
    spine = [{"name": f"W{k}", "x": -10, "y": first["y"]} for k, first in enumerate(junctions[::columns])]
    ways += [(a["name"], b["name"]) for a, b in zip(spine, junctions[::columns], strict=True)]
    ways += [(a["name"], b["name"]) for a, b in itertools.pairwise(spine)]
    return {"junctions": junctions + spine, "aisles": [{"from": a, "to": b} for a, b in ways]}


def some_layout(problem, seed):
    space, rng = instance_of(problem).space, np.random.default_rng(seed)
    if space.kind == "bays":
        ends = np.arange(1, space.size) % math.ceil(math.sqrt(space.size)) == 0
        return dict(decode(space, space.join(0, rng.permutation(space.size), ends)))
    return dict(decode(space, space.random_layout(rng)))


def some_result(kind, size, names=None, **parts):
    problem = plant(kind, size, names, **parts)
    return fw.evaluate(problem, some_layout(problem, 2))
