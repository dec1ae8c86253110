"""Write docs/combinations.md from the methods' own refusals: .venv/bin/python scripts/combinations.py"""

import itertools
from collections import defaultdict
from pathlib import Path
from typing import Any

import floorwise as fw
from floorwise.problems.problem import instance_of
from floorwise.solver.methods import METHODS
from floorwise.solver.policies import as_methods_see

PAGE = Path(__file__).resolve().parents[1] / "docs" / "combinations.md"
NAMES = ("a", "b", "c")
FLOORS: dict[str, dict[str, Any]] = {
    "grid": {"floor": fw.Grid(2, 2)},
    "sites": {"floor": fw.Sites(distances=[[0, 1, 2], [2, 0, 1], [1, 3, 0]])},
    "loop": {"floor": fw.Loop(3)},
    "row": {"floor": fw.Row()},
    "bays": {"floor": fw.Bays(3, 2), "departments": [fw.Department(name, area=2) for name in NAMES]},
    "cells": {
        "floor": fw.Cells(1, 2, spacing=(2, 2)),
        "cells": [fw.Cell("x", 1, 2), fw.Cell("y", 1, 2)],
        "departments": [fw.Department(name, cell=cell) for name, cell in zip(NAMES, "xxy", strict=True)],
    },
    "copies": {"floor": fw.Grid(2, 2), "departments": ["a", fw.Department("b", copies=2, capacity=99), "c"]},
}
DEMANDS: dict[str, dict[str, Any]] = {
    "certain": {"mean": 20},
    "normal": {"mean": 20, "sd": 2},
    "levels": {"levels": [10, 30]},
    "distribution": {"distribution": {"kind": "uniform", "low": 10, "high": 30}},
    "scenarios": {"mean": 20},
}
OBJECTIVES = {
    "expected": "expected",
    "percentile below 0.5": "percentile:0.3",
    "percentile above 0.5": "percentile:0.9",
    "range centred below 0.5": "range:0.2:0.6",
    "range centred above 0.5": "range:0.4:0.8",
    "cvar": "cvar:0.9",
    "worst": "worst",
    "regret": "regret",
}
POLICIES = ("robust", "rolling", "relayout")
AXES = (FLOORS, DEMANDS, OBJECTIVES, POLICIES)

INTRODUCTION = """\
# Which method serves which problem

<!-- Written by scripts/combinations.py. -->

Any floor combines with any demand, objective and policy. A method that cannot serve a problem refuses it
before any work, and names those that can.

| Method | What it is |
|---|---|
| `auto` | proves what it can within the limit, and otherwise searches |
| `exact` | the quickest proof that applies |
| `mip` | a [Pyomo model](models.md), solved by HiGHS |
| `sa`, `ga` | [annealing, and the random-key genetic algorithm](mathematics.md#methods-for-any-problem) |
| `tabu`, `memetic` | [robust tabu search, and a population over it](methods-sites.md) |
| `dp` | the shortest path through the [layout network](periods.md) |
| `increasing-flow` | the fewest links between [copies](machine-copies.md), then a QAP |
| `aspiration` | layouts that meet [aspiration levels](robustness.md#aspiration-levels) |
"""
NOTES = """\
*Copies* are machines with copies and capacities, on a grid, given sites or a loop. Handling devices, and
a price on empty travel or waiting, rule out `tabu` and `memetic`. `mip` has [further limits](models.md),
such as Euclidean bays.
"""


def problem_of(floor: str, demand: str, objective: str, policy: str) -> fw.Problem:
    scenarios = [fw.Scenario(demand={"P": volume}) for volume in (10, 30)] if demand == "scenarios" else []
    return fw.Problem(
        **FLOORS[floor],
        products=[fw.Product("P", NAMES, **DEMANDS[demand]), fw.Product("Q", ("c", "a"), mean=5)],
        scenarios=scenarios,
        demand={"samples": 10, "shortfall_cost": 50 if floor == "copies" else None},
        objective=OBJECTIVES[objective],
        horizon=fw.Horizon(2, policy),
    )


def served_by_method() -> dict[str, set[tuple[str, ...]]]:
    served: dict[str, set[tuple[str, ...]]] = {name: set() for name in METHODS}
    for combination in itertools.product(*AXES):
        rolling = combination[-1] == "rolling"
        instance = as_methods_see(instance_of(problem_of(*combination)), rolling)
        for name, method in METHODS.items():
            if method.why_not(instance, rolling) is None:
                served[name].add(combination)
    return served


def merged(combinations: set[tuple[str, ...]]) -> list[list[str]]:
    """Few rows that cover the combinations: rows that differ on one axis alone become one."""
    rows = {tuple(frozenset([value]) for value in combination) for combination in combinations}
    for axis in reversed(range(len(AXES))):
        groups = defaultdict(set)
        for row in rows:
            groups[row[:axis], row[axis + 1 :]] |= row[axis]
        rows = {(*before, frozenset(values), *after) for (before, after), values in groups.items()}
    return sorted([cell(values, list(axis)) for values, axis in zip(row, AXES, strict=True)] for row in rows)


def cell(values: frozenset[str], axis: list[str]) -> str:
    others = [value for value in axis if value not in values]
    if not others:
        return "any"
    if len(others) < min(3, len(values) - 1):
        return "any but " + " or ".join(others)
    return ", ".join(value for value in axis if value in values)


def page() -> str:
    methods = defaultdict(list)
    for name, combinations in served_by_method().items():
        methods[frozenset(combinations)].append(f"`{name}`")
    lines = ["| Method | Floor | Demand | Objective | Policy |", "|---|---|---|---|---|"]
    for served, names in methods.items():
        lines += [f"| {', '.join(names)} | {' | '.join(row)} |" for row in merged(set(served))]
    return "\n".join([INTRODUCTION, "## What each serves", "", *lines, "", NOTES])


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
