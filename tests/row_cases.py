"""Small rows with every feature that the row's own methods take."""

import itertools

import numpy as np
from random_problems import random_document

from floorwise.problems.evaluation import cost
from floorwise.problems.problem import Problem, instance_of, problem_from


def random_row(seed):
    """A document and its instance. Odd seeds have lengths that differ by scenario."""
    demand = "scenarios" if seed % 2 else ("certain", "products", "flows")[seed % 3]
    features = {"lengths": True} if seed % 2 else {}
    if seed % 4 > 1:
        features |= {"current": True, "moves": True}
    document = random_document(
        seed, "row", demand, "expected", "robust", size=3 + seed % 3, rules=False, devices=False, **features
    )
    return document, instance_of(problem_from(document))


def row_of(flows, lengths=None, limits=None, **parts):
    lengths = np.ones(len(flows)) if lengths is None else lengths
    departments = [
        {"name": f"D{k}", "length": float(length), **(limits or {}).get(k, {})}
        for k, length in enumerate(lengths)
    ]
    flows = {"mean": np.asarray(flows, dtype=float).tolist()}
    return instance_of(Problem(floor={"kind": "row"}, departments=departments, flows=flows, **parts))


def dense_row(n, seed=0, **parts):
    rng = np.random.default_rng(seed)
    return row_of(rng.integers(0, 9, (n, n)) * (1 - np.eye(n)), rng.integers(1, 5, n), **parts)


def anchored_row(n, seed):
    rng = np.random.default_rng(seed)
    limits = {
        k: {"move_cost": float(rng.integers(0, 120)), "site_costs": {str(rng.integers(1, n + 1)): 50.0}}
        for k in range(n)
    }
    limits[0]["fixed"], limits[1]["fixed"], limits[2]["allowed"] = "3", str(n - 3), ["1", "3", "5", str(n)]
    current = {f"D{k}": str(position + 1) for k, position in enumerate(rng.permutation(n))}
    return dense_row(n, seed, limits=limits, current=current)


def least_cost(instance):
    return min(cost(instance, np.array(p)) for p in itertools.permutations(range(instance.space.size)))
