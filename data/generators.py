"""Seeded plants of any size, for tests and benchmarks."""

import math
from typing import Any

import numpy as np

from ..problems.arrays import Floats
from ..problems.problem import Problem


def random_plant(departments: int, products: int, seed: int = 0) -> Problem:
    """A job shop on a grid with a few spare sites: sparse flows of uneven size, and a current layout."""
    rng = np.random.default_rng(seed)
    columns = math.ceil(math.sqrt(departments * 1.05))
    floor = {
        "kind": "grid",
        "rows": math.ceil(departments * 1.05 / columns),
        "columns": columns,
        "spacing": [7.5, 6.2],
    }
    names = [f"D{k + 1}" for k in range(departments)]
    problem = Problem(floor=floor, departments=names, products=random_products(names, products, rng))
    space = problem._instance.space
    sites = (space.site_name(code, 0) for code in space.random_layout(rng))
    return problem.replace(current=dict(zip(names, sites, strict=True)))


def random_products(names: list[str], count: int, rng: np.random.Generator) -> list[dict[str, Any]]:
    """Routes of 3 to 8 stops, mostly within a family of machines; lognormal means; sd of 10 to 50%."""
    kinship = rng.permutation(len(names))
    products = []
    for number in range(count):
        stops = [int(rng.integers(len(names)))]
        for _ in range(rng.integers(2, 8)):
            step = rng.integers(1, 8) if rng.random() < 0.8 else rng.integers(1, max(2, len(names)))
            stops.append((stops[-1] + int(step * rng.choice([-1, 1]))) % len(names))
        mean = float(rng.lognormal(5, 1))
        products.append(
            {
                "name": f"P{number + 1}",
                "route": [names[kinship[stop]] for stop in stops],
                "mean": mean,
                "sd": mean * float(rng.uniform(0.1, 0.5)),
                "batch": int(rng.choice([5, 10, 20, 50])),
            }
        )
    return products


def random_correlation(size: int, rng: np.random.Generator, factors: int = 3) -> Floats:
    """A dense correlation matrix: a few market factors drive all products, each in its own way."""
    loadings = rng.normal(size=(size, factors))
    covariance = loadings @ loadings.T + factors * np.eye(size)
    sd = np.sqrt(np.diag(covariance))
    return np.asarray(covariance / np.outer(sd, sd))


def random_cells(cells: int, machines: int, products: int, periods: int, seed: int = 0) -> Problem:
    """Cells of ``machines`` each, correlated products whose demand drifts, and a percentile objective."""
    rng = np.random.default_rng(seed)
    names = [f"M{k + 1}" for k in range(cells * machines)]
    made = random_products(names, products, rng)
    for product in made:
        # A product is made in its own cell, but for one stop in five.
        home = int(rng.integers(cells))
        visited = np.where(
            rng.random(len(product["route"])) < 0.8, home, rng.integers(cells, size=len(product["route"]))
        )
        drift = np.cumprod(rng.lognormal(0, 0.15, periods))
        product["route"] = [names[cell * machines + rng.integers(machines)] for cell in visited]
        product["mean"], product["sd"] = product["mean"] * drift, product["sd"] * drift
    inner, outer = (
        {"rows": math.ceil(k / math.ceil(k**0.5)), "columns": math.ceil(k**0.5)} for k in (machines, cells)
    )
    return Problem(
        floor={"kind": "cells", **outer, "spacing": [4 * inner["columns"] + 3, 4 * inner["rows"] + 3]},
        cells=[{"name": f"C{c + 1}", **inner, "spacing": 4} for c in range(cells)],
        departments=[{"name": name, "cell": f"C{k // machines + 1}"} for k, name in enumerate(names)],
        products=made,
        demand={"correlation": random_correlation(products, rng)},
        horizon={"periods": periods, "interest": 0.05},
        objective="percentile:0.9",
    )
