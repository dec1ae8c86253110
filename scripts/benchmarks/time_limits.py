"""Whether each method keeps its time limit, on plants that it cannot finish."""

import time
from collections.abc import Iterator
from pathlib import Path

from proofs import bays, relayout, shop
from tables import Table, verdict

import floorwise as fw
from floorwise.data.generators import random_cells, random_plant
from floorwise.data.generators_copies import random_copies
from floorwise.problems import clock
from floorwise.solver.methods import METHODS

SECONDS = 1.0
MARGIN = 0.3


def plants() -> dict[str, fw.Problem]:
    return {
        "grid, 20 departments": random_plant(20, 60),
        "grid, 1,000": random_plant(1000, 2000),
        "grid, 200, percentile": random_plant(200, 400).replace(objective="percentile:0.9"),
        "grid, 50, regret": random_plant(50, 100).replace(objective="regret"),
        "row, 300": shop(fw.Row(), 300, length=(1, 5)),
        "bays, 100": bays(100),
        "cells, 100": random_cells(10, 10, 100, 10),
        "relayout, 100": relayout(100),
        "copies, 50": random_copies(5, 50, 20, 30),
    }


def seconds(problem: fw.Problem, method: str) -> float | None:
    """Wall time, measured outside the solve. A run that compiled or loaded a library is repeated."""
    for _ in range(3):
        began, counted = time.perf_counter(), clock.now()
        try:
            fw.solve(problem, method, time_limit=SECONDS)
        except fw.InputError:
            return None
        wall = time.perf_counter() - began
        if wall - (clock.now() - counted) < 0.02:
            break
    return wall


def run(shared: Path) -> Iterator[Table]:
    rows = []
    for name, problem in plants().items():
        times = {method: took for method in METHODS if (took := seconds(problem, method)) is not None}
        slowest = max(times, key=times.__getitem__)
        kept = times[slowest] <= SECONDS + MARGIN
        rows.append([name, len(times), f"`{slowest}`", f"{times[slowest]:.2f}", verdict(kept)])
    yield Table(
        "Time limits",
        f"Wall time of `fw.solve` with a limit of {SECONDS:g} s, for every method that serves. The target is"
        f" {SECONDS + MARGIN:g} s.",
        ["plant", "methods", "slowest", "seconds", "verdict"],
        rows,
    )
