"""The size at which proof stops being practical, on each floor. It also draws docs/images/proofs.png."""

import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from tables import Table

import floorwise as fw
from floorwise.data.generators import random_cells, random_products
from floorwise.data.generators_copies import random_copies

SECONDS = 10
CHART = Path(__file__).resolve().parents[2] / "docs" / "images" / "proofs.png"


def shop(floor: object, size: int, **ranges: tuple[float, float]) -> fw.Problem:
    """As many products as departments. Each of ``ranges`` is a department's key, drawn uniformly."""
    rng = np.random.default_rng(size)
    names = [f"D{k + 1}" for k in range(size)]
    departments = [
        {"name": name, **{key: rng.uniform(*ends) for key, ends in ranges.items()}} for name in names
    ]
    return fw.Problem(floor=floor, departments=departments, products=random_products(names, size, rng))


def grid(size: int, **ranges: tuple[float, float]) -> fw.Problem:
    columns = math.ceil(math.sqrt(size))
    return shop(fw.Grid(math.ceil(size / columns), columns), size, **ranges)


def sites(size: int) -> fw.Problem:
    places = np.random.default_rng(size).uniform(0, 100, (size, 2))
    return shop(fw.Sites([{"name": f"S{k}", "x": x, "y": y} for k, (x, y) in enumerate(places)]), size)


def bays(size: int) -> fw.Problem:
    problem = shop(fw.Bays(100, 100), size, area=(10, 40))
    side = math.sqrt(sum(department.area for department in problem.departments))
    return problem.replace(floor=fw.Bays(1.25 * side, 0.8 * side, max_aspect=4))


def relayout(size: int) -> fw.Problem:
    problem, rng = grid(size, move_cost=(2, 10)), np.random.default_rng(size)
    products = [p | {"mean": p["mean"] * rng.lognormal(0, 1, 3)} for p in problem.document()["products"]]
    return problem.replace(products=products, horizon=fw.Horizon(3, "relayout"))


FAMILIES: dict[str, tuple[Callable[[int], fw.Problem], Sequence[int]]] = {
    "grid": (grid, range(6, 41, 2)),
    "sites": (sites, range(6, 41, 2)),
    "loop": (lambda size: shop(fw.Loop(size), size), range(6, 41, 2)),
    "row": (lambda size: shop(fw.Row(), size, length=(1, 5)), range(6, 41, 2)),
    "bays": (bays, range(5, 31)),
    "cells": (
        lambda size: random_cells(2, size // 2, size, 1).replace(objective="expected"),
        range(6, 41, 2),
    ),
    "copies": (lambda size: random_copies(3, size, 5, 3), range(6, 41, 2)),
    "grid, percentile 0.9": (lambda size: grid(size).replace(objective="percentile:0.9"), range(6, 41, 2)),
    "grid, relayout in 3 periods": (relayout, range(5, 31)),
}


def proof_seconds(problem: fw.Problem, method: str) -> float | None:
    try:
        result = fw.solve(problem, method, time_limit=SECONDS)
    except fw.InputError:  # The model is too large.
        return None
    return result.seconds if result.status == "optimal" else None


def climb(make: Callable[[int], fw.Problem], sizes: Sequence[int], method: str) -> dict[int, float]:
    times = {}
    for size in sizes:
        if (seconds := proof_seconds(make(size), method)) is None:
            break
        times[size] = seconds
    return times


def run(shared: Path) -> Iterator[Table]:
    figure, rows = Figure(figsize=(9, 6.5), layout="constrained"), []
    for axis, (name, (make, sizes)) in zip(
        figure.subplots(3, 3, sharey=True).flat, FAMILIES.items(), strict=True
    ):
        times = {method: climb(make, sizes, method) for method in ("exact", "mip")}
        proven = sorted({*times["exact"], *times["mip"]}, reverse=True)
        by_auto = next((size for size in proven if proof_seconds(make(size), "auto") is not None), "none")
        rows.append([name, *(max(series, default="none") for series in times.values()), by_auto])
        for method, series in times.items():
            axis.semilogy(list(series), list(series.values()), "o-", markersize=4, label=method)
        axis.axhline(SECONDS, color="grey", linestyle=":")
        axis.set_title(name, fontsize=10)
        axis.xaxis.get_major_locator().set_params(integer=True)
    figure.axes[0].legend()
    figure.supxlabel("departments")
    figure.supylabel("seconds to a proof")
    figure.savefig(CHART, dpi=90)
    yield Table(
        "Where proof stops",
        f"The most departments proven within {SECONDS} s on all cores, going up until the first failure."
        " One seeded plant of each size, with as many products as departments, and expected cost. The cells"
        " are two; the copies are of 3 types, with 5 products and 3 scenarios. `auto` is tried downwards from"
        " the largest.\n\n![Seconds to a proof, by size](images/proofs.png)",
        ["floor", "`exact`", "`mip`", "`auto`"],
        rows,
    )
