"""Generated plants: sparse flows of uneven size, as real ones have."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import mean

from tables import Table, gap_percent, verdict

import floorwise as fw
from floorwise.data.generators import random_plant

SIZES = (50, 200, 1000)
METHODS = ("auto", "sa", "tabu", "memetic", "ga")
SEEDS = (1, 2)
FAR_BEHIND = 2.0  # Percent, several times the spread between seeds.
SOLVE_FILE = """
import sys, floorwise as fw
fw.write(fw.solve(fw.read(sys.argv[1]), time_limit=10, workers=1), sys.argv[2])
"""


def run(shared: Path) -> Iterator[Table]:
    yield methods()
    yield move_times()
    yield large_plant()


def methods() -> Table:
    rows = []
    for size in SIZES:
        plant = random_plant(size, 2 * size, seed=7)
        costs: dict[str, list[float]] = {method: [] for method in METHODS}
        for method, found in costs.items():
            for seed in SEEDS:
                found.append(fw.solve(plant, method, time_limit=10, workers=2, seed=seed).objective)
                if gap_percent(found[0], max(costs["auto"])) > FAR_BEHIND:
                    break
        best = min(map(min, costs.values()))
        gaps = {method: round(gap_percent(mean(found), best), 2) for method, found in costs.items()}
        spread = gap_percent(max(costs["auto"]), min(costs["auto"]))
        met = gaps["auto"] <= min(gaps.values())
        rows.append([size, *(f"{gap:.2f}" for gap in gaps.values()), f"{spread:.2f}", verdict(met)])
    return Table(
        "Methods on sparse plants",
        "Mean gap in percent to the best layout of any run, with 10 s and two workers, over "
        f"{len(SEEDS)} seeds; a method that is {FAR_BEHIND:g}% behind after the first is not run again. Each "
        "plant has twice as many products as departments. Target: `auto` is at least as good as each method. "
        "The spread between `auto`'s own seeds shows how much of a difference is chance.",
        ["departments", *(f"`{method}`" for method in METHODS), "spread of `auto`", "verdict"],
        rows,
    )


def move_times() -> Table:
    rows, first = [], None
    for size, products in ((300, 600), (1000, 2000), (3000, 6000), (1000, 8000)):
        plant = random_plant(size, products, seed=7)
        steps = {frozenset(step) for product in plant.products for step in pairwise(product.route)}
        lanes = 2 * sum(len(step) == 2 for step in steps) / size
        # The difference between a long run and a short one leaves out the set-up.
        short, long = (fw.solve(plant, "sa", iterations=moves, workers=1) for moves in (10**6, 11 * 10**6))
        nanoseconds = 1e9 * (long.seconds - short.seconds) / (long.iterations - short.iterations)
        first = first or nanoseconds / lanes
        growth = nanoseconds / lanes / first
        rows.append([size, f"{lanes:.0f}", f"{nanoseconds:.0f}", f"{growth:.1f}", verdict(growth <= 3)])
    return Table(
        "Time per move",
        "`sa` on one worker, without its set-up. Target: the time follows the lanes, not n². That counts as "
        "met if the time per lane at most triples, while n² grows a hundredfold.",
        ["departments", "lanes of each", "nanoseconds", "time per lane, against the first row", "verdict"],
        rows,
    )


def large_plant() -> Table:
    plant = random_plant(500, 2000, seed=7)
    fw.solve(plant, time_limit=0.5)  # Compilation is no part of the figures.
    with tempfile.TemporaryDirectory() as scratch:
        path, report = Path(scratch) / "plant.toml", Path(scratch) / "result.json"
        fw.write(plant, path)
        began = time.perf_counter()
        with subprocess.Popen([sys.executable, "-c", SOLVE_FILE, path, report]) as process:
            usage = os.wait4(process.pid, 0)[2]
        seconds, result = time.perf_counter() - began, json.loads(report.read_text("utf-8"))
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    saving = 100 * result["saving"] / result["current_objective"]
    return Table(
        "500 departments and 2,000 products",
        "A new process reads the problem file and runs `auto` with a limit of 10 s on one worker. The "
        "current layout is random. The peak memory is an upper bound, as a new process may inherit its "
        "parent's.",
        ["figure", "measured", "target", "verdict"],
        [
            ["saving on the current layout", f"{saving:.1f}%", "above 0", verdict(saving > 0)],
            [
                "time to solve",
                f"{result['seconds']:.2f} s",
                "10 s, within 10%",
                verdict(result["seconds"] <= 11),
            ],
            ["time of the whole process", f"{seconds:.2f} s", "", ""],
            ["peak memory", f"{megabytes:.0f} MB", "1 GB", verdict(megabytes <= 1000)],
        ],
    )
