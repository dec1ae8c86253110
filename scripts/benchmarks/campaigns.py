"""How a comparison of methods gains from a second worker."""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from tables import Table, verdict

TARGET = 1.7
RUNS, ITERATIONS = 30, 2_000_000  # About a second each; starting the workers costs as much as one or two.


def run(shared: Path) -> Iterator[Table]:
    file = shared / "benchmarks" / "qaplib" / "tai30a.dat"
    campaign(file, 1, 1, 1)  # Compiles, if that is still to do.
    (alone, first), (together, second) = (campaign(file, workers, RUNS, ITERATIONS) for workers in (1, 2))
    yield Table(
        "A campaign on one and on two workers",
        f"`floorwise compare` with {RUNS} tabu runs of {ITERATIONS:,} iterations on tai30a. The wall time"
        " is of the whole command, with the start of its workers.",
        ["one worker, s", "two workers, s", "speed-up", "target", "verdict", "same layouts"],
        [
            [
                *(f"{figure:.2f}" for figure in (alone, together, alone / together)),
                TARGET,
                verdict(alone / together >= TARGET),
                verdict(first == second),
            ]
        ],
    )


def campaign(file: Path, workers: int, runs: int, iterations: int) -> tuple[float, list[object]]:
    command = [sys.executable, "-m", "floorwise", "compare", str(file), "--methods", "tabu", "--json"]
    command += ["--runs", str(runs), "--iterations", str(iterations), "--workers", str(workers)]
    began = time.perf_counter()
    printed = subprocess.run(command, capture_output=True, check=True).stdout
    return time.perf_counter() - began, [one["layouts"] for one in json.loads(printed)["runs"]]
