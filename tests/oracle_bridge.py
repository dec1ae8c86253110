"""Hand floorwise's problems and results to the oracle."""

import numpy as np
import oracle
import pytest

import floorwise as fw
from floorwise.problems.problem import instance_of, problem_from


def problem_of(document):
    """The problem, or None where it is infeasible on sight, which the oracle must confirm."""
    try:
        return problem_from(document)
    except fw.InfeasibleError:
        assert oracle.is_sampled(document) or oracle.optimum(document) is None
        return None


def draws_of(problem, document):
    """floorwise's own samples, where the oracle needs them."""
    if not oracle.is_sampled(document):
        return None
    instance = instance_of(problem)
    streams, demand = instance.streams, instance.demand
    products, size = len(problem.products), len(problem.departments)
    assert demand.sampled

    def period(volumes):
        cells = np.where(np.arange(streams.count) < products, 0.0, volumes)
        return {
            "volumes": volumes[:products].tolist(),
            "flows": streams.matrix(streams.lane_trips(cells), size),
        }

    return [
        (p, list(map(period, volumes))) for p, volumes in zip(demand.probability, demand.volumes, strict=True)
    ]


def plan_of(result):
    return [
        {name: site if isinstance(site, str) else list(site) for name, site in layout.items()}
        for layout in result.layouts
    ]


def close(value):
    # Where a variance is zero but for rounding, its root is off by the root of that rounding.
    return pytest.approx(value, rel=1e-6, abs=1e-6)
