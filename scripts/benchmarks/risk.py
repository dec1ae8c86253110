"""Annealing on risk objectives: moves a second, and growth with the number of scenarios."""

import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tables import Table, verdict

import floorwise as fw
from floorwise.data.generators import random_correlation, random_plant


def with_scenarios(plant: fw.Problem, count: int, objective: str) -> fw.Problem:
    rng = np.random.default_rng(count)
    scenarios = [
        fw.Scenario(demand={p.name: p.mean * rng.lognormal(0, 0.4) for p in plant.products})
        for _ in range(count)
    ]
    return plant.replace(scenarios=scenarios, objective=objective)


def moves_a_second(problem: fw.Problem, seconds: float) -> float:
    """From the first improvement on, which leaves out the search for regret's references."""
    result = fw.solve(problem, "sa", time_limit=seconds, workers=1)
    return (result.iterations or 0) / (result.seconds - result.convergence[0].seconds)


def peak_megabytes(problem: fw.Problem) -> float:
    tracemalloc.start()
    fw.solve(problem, "sa", iterations=1_000, workers=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def run(shared: Path) -> Iterator[Table]:
    plant = random_plant(100, 200, seed=1)
    correlation = random_correlation(200, np.random.default_rng(1))
    cases = [
        (
            "percentile 0.9, correlated",
            plant.replace(demand={"correlation": correlation}, objective="percentile:0.9"),
            500_000,
        ),
        ("regret, 100 scenarios", with_scenarios(plant, 100, "regret"), 200_000),
    ]
    rates = [(name, moves_a_second(problem, 4), target) for name, problem, target in cases]
    yield Table(
        "Annealing on a risk objective",
        "A generated plant of 100 departments and 200 products on a grid; `sa` for 4 s on one worker.",
        ["objective", "moves a second", "target", "verdict"],
        [(name, f"{rate:,.0f}", f"{target:,}", verdict(rate >= target)) for name, rate, target in rates],
    )
    rows = []
    for objective in ("worst", "cvar:0.9"):
        few, many = (with_scenarios(plant, count, objective) for count in (100, 1000))
        times = [1e6 / moves_a_second(problem, 2) for problem in (few, many)]
        sizes = [peak_megabytes(problem) for problem in (few, many)]
        linear = times[1] <= 10 * times[0] and sizes[1] <= 10 * sizes[0]
        rows.append([objective, *(f"{figure:.1f}" for figure in (*times, *sizes)), verdict(linear)])
    yield Table(
        "Growth with the number of scenarios",
        "The same plant; time per move, and peak memory by `tracemalloc`. Target: at most tenfold.",
        ["objective", "µs at 100", "µs at 1,000", "MB at 100", "MB at 1,000", "verdict"],
        rows,
    )
