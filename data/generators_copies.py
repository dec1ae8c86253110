"""Seeded plants with machine copies, for tests and benchmarks."""

import math
from typing import Any

import numpy as np

from ..problems.problem import Problem

BUSIEST = 0.9  # Each type's utilisation in its busiest scenario.


def random_copies(types: int, copies: int, products: int, scenarios: int, seed: int = 0) -> Problem:
    """A grid with a door in a corner and ``copies`` machines in all, whose products are made together.

    Routes have 3 to 5 machines and may revisit a type. Volumes vary by product and with the market.
    """
    rng = np.random.default_rng(seed)
    names = [f"M{k + 1}" for k in range(types)]
    counts = [(copies + k) // types for k in range(types)]
    work = np.zeros((products, types))
    stated: list[dict[str, Any]] = []
    for k in range(products):
        stops = np.cumsum([k, *rng.integers(1, max(2, types), rng.integers(2, 5))]) % types
        times = np.round(rng.uniform(0.5, 2, len(stops)), 1)
        np.add.at(work[k], stops, times)
        route = ["Door", *(names[stop] for stop in stops), "Door"]
        stated.append({"name": f"P{k + 1}", "route": route, "times": [0, *times.tolist(), 0]})
    market = rng.uniform(0.8, 1.2, (scenarios, 1))
    volumes = np.ceil(rng.uniform(20, 200, products) * market * 2 * rng.beta(2, 2, (scenarios, products)))
    capacities = np.ceil((volumes @ work).max(axis=0) / counts / BUSIEST)
    columns = math.ceil(math.sqrt(copies + 2))
    return Problem(
        name=f"{copies} machines of {types} types",
        floor={"kind": "grid", "rows": math.ceil((copies + 2) / columns), "columns": columns},
        departments=[
            {"name": "Door", "fixed": "A1", "door": True},
            *(
                {"name": name, "copies": count, "capacity": float(capacity)}
                for name, count, capacity in zip(names, counts, capacities, strict=True)
            ),
        ],
        products=stated,
        scenarios=[{"demand": {f"P{k + 1}": v for k, v in enumerate(row)}} for row in volumes.tolist()],
    )
