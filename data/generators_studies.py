"""Problems like those that the papers describe but do not print. What a paper leaves open is chosen here."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..problems.arrays import Floats
from ..problems.problem import Problem
from .generators import random_correlation

BRAGLIA_MACHINES = 5


def _names(count: int) -> list[str]:
    return [str(number) for number in range(1, count + 1)]


def _route(names: Sequence[str], fewest: int, most: int, rng: np.random.Generator) -> list[str]:
    """It visits no machine twice."""
    return [names[k] for k in rng.permutation(len(names))[: rng.integers(fewest, most + 1)]]


def _braglia_machines(site_costs: tuple[float, float], rng: np.random.Generator) -> list[dict[str, Any]]:
    names = _names(BRAGLIA_MACHINES)
    return [
        {
            "name": name,
            "length": int(rng.integers(1, 6)),
            "site_costs": {site: rng.uniform(*site_costs) for site in names},
        }
        for name in names
    ]


def row_of_flows(
    summary: Sequence[float], site_costs: tuple[float, float], rng: np.random.Generator
) -> Problem:
    """Braglia's five machines. ``summary`` is the mean and sd of the entries of M, and then of S.

    The matrices have just those figures, unless an entry had to be cut at zero.
    """
    lanes, matrices = np.triu_indices(BRAGLIA_MACHINES, 1), np.zeros((2, BRAGLIA_MACHINES, BRAGLIA_MACHINES))
    for matrix, mean, sd in zip(matrices, summary[::2], summary[1::2], strict=True):
        draws = rng.random(len(lanes[0]))
        matrix[lanes] = np.maximum(0.0, mean + sd * (draws - draws.mean()) / draws.std())
    flows = {"mean": matrices[0], "sd": matrices[1]}
    return Problem(floor={"kind": "row"}, departments=_braglia_machines(site_costs, rng), flows=flows)


def row_of_products(rng: np.random.Generator, most_sd: float = 0.7) -> Problem:
    """Braglia's five machines and 20 products, with means up to 1,000. ``most_sd`` is a share of the mean."""
    names = _names(BRAGLIA_MACHINES)
    products = [
        {
            "name": f"P{k}",
            "route": _route(names, 2, 5, rng),
            "mean": mean,
            "sd": mean * rng.uniform(0, most_sd),
        }
        for k, mean in enumerate(rng.uniform(0, 1000, 20).tolist(), 1)
    ]
    return Problem(floor={"kind": "row"}, departments=_braglia_machines((100, 1000), rng), products=products)


def abc_lengths(total: float, count: int, fit: float) -> list[float]:
    """Whole lengths on the ABC curve, on which the share x of the departments takes x ** fit of the space."""
    return np.round(total * np.diff((np.arange(count + 1) / count) ** fit)).tolist()


def random_flows(distribution: str, count: int, rng: np.random.Generator) -> Floats:
    """Whole flows with a mean near 5. Uniform ones run from 1 to 9, as in Chan and Malmborg's table 2."""
    draws: dict[str, Callable[[tuple[int, int]], Any]] = {
        "uniform": lambda size: rng.integers(1, 10, size),
        "normal": lambda size: rng.normal(5, 2, size),
        "exponential": lambda size: rng.exponential(5, size),
        "gamma": lambda size: rng.gamma(2, 2.5, size),
    }
    return np.asarray(np.maximum(0.0, np.round(draws[distribution]((count, count)))) * (1 - np.eye(count)))


def row_of_scenarios(scenarios: Sequence[tuple[Floats, list[float]]]) -> Problem:
    """Equally likely scenarios, each with its flows and its departments' lengths."""
    lengths = scenarios[0][1]
    return Problem(
        floor={"kind": "row"},
        departments=[{"name": str(k), "length": length} for k, length in enumerate(lengths, 1)],
        scenarios=[
            {"name": f"S{k}", "flows": flows, "lengths": own} for k, (flows, own) in enumerate(scenarios, 1)
        ],
    )


def cells_of_parts(
    cells: int, machines: int, periods: int, rng: np.random.Generator, *, correlated: bool = True
) -> Problem:
    """Moslemipour's model: cells of ``machines`` each, and ten parts in batches of 50 at a cost of 5.

    In each period, a part's mean is from 1,000 to 10,000 and its variance from 1,000 to 3,000.
    """
    names, parts = _names(cells * machines), 10
    products = [
        {
            "name": f"P{k}",
            "route": _route(names, 2, min(6, len(names)), rng),
            "mean": rng.uniform(1000, 10_000, periods),
            "sd": np.sqrt(rng.uniform(1000, 3000, periods)),
            "batch": 50,
            "unit_cost": 5,
        }
        for k in range(1, parts + 1)
    ]
    demand: dict[str, Any] = {"variance": "independent-flows"}
    if correlated:
        demand["correlation"] = [random_correlation(parts, rng) for _ in range(periods)]
    rows = 1 if machines % 2 else 2
    grid = {"rows": rows, "columns": machines // rows, "spacing": 10}
    stated: dict[str, Any] = {
        "floor": {"kind": "grid", **grid},
        "departments": [{"name": name, "move_cost": 1000} for name in names],
    }
    if cells > 1:
        stated = {
            "floor": {
                "kind": "cells",
                "rows": 1,
                "columns": cells,
                "spacing": 30,
                "between_cells": "centres",
            },
            "cells": [{"name": f"C{k + 1}", **grid} for k in range(cells)],
            "departments": [{"name": name, "cell": f"C{k // machines + 1}"} for k, name in enumerate(names)],
        }
    return Problem(
        **stated,
        products=products,
        demand=demand,
        horizon={"periods": periods, "interest": 0.1 * correlated},
        objective={"kind": "percentile", "p": 0.75, "by_cell": cells > 1},
    )


def plant_of_copies(types: int, products: int, rng: np.random.Generator) -> Problem:
    """Çelik's plant: ten machines and a door on twelve sites, 10 m apart, and one vehicle.

    One product is made in each of four periods, at one of three levels. Its chance changes by period.
    """
    names = [f"M{k}" for k in range(1, types + 1)]
    peaks = 10.0 * rng.integers(18, 28, products)
    routes = [_route(names, min(3, types - 1), min(4, types), rng) for _ in peaks]
    chances = rng.dirichlet(np.ones(products), 4).T
    departments: list[dict[str, Any]] = [{"name": "Door", "fixed": "A1", "door": True}]
    for k, name in enumerate(names):
        # The largest demand for a type needs all its copies.
        most = max((peak for peak, route in zip(peaks, routes, strict=True) if name in route), default=10.0)
        copies = (10 + k) // types
        departments.append({"name": name, "copies": copies, "capacity": float(np.ceil(most / copies / 0.9))})
    return Problem(
        floor={"kind": "grid", "rows": 3, "columns": 4, "spacing": 10},
        departments=departments,
        products=[
            {
                "name": f"P{k}",
                "route": ["Door", *route, "Door"],
                "probability": chance,
                "levels": [peak / 3, 2 * peak / 3, peak],
                "level_probabilities": [0.25, 0.5, 0.25],
                "batch": 10,
                "unit_cost": 10,
            }
            for k, (peak, route, chance) in enumerate(zip(peaks, routes, chances, strict=True), 1)
        ],
        demand={"mix": "one-at-a-time", "samples": 1000},
        horizon={"periods": 4, "policy": "relayout"},
        handling={"speed": 50, "period_length": 160},
    )
