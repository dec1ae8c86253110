"""The time from the shell to an answer: compiled, and the first time."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from tables import Table, verdict

FIRST_SOLVES = [
    "gearbox",
    "gearbox --objective percentile:0.9",
    "chan-malmborg",
    "van-camp",
    "machine-copies",
    "gearbox-periods",
]


def seconds(arguments: str, **variables: str) -> float:
    began = time.perf_counter()
    command = [sys.executable, "-m", "floorwise", *arguments.split()]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | variables)
    return time.perf_counter() - began


def run(shared: Path) -> Iterator[Table]:
    rows = []
    for arguments, target in (("--help", 0.4), ("solve braglia-seven", 1.5), ("solve gearbox", 1.5)):
        seconds(arguments)
        rows.append((arguments, statistics.median(seconds(arguments) for _ in range(5)), target))
    for example in FIRST_SOLVES:
        with tempfile.TemporaryDirectory() as cache:
            first, again = (
                seconds(f"solve {example} --time-limit 1", NUMBA_CACHE_DIR=cache) for _ in range(2)
            )
        rows.append((f"solve {example}: first compilation", first - again, 20))
    yield Table(
        "Start-up",
        "Wall time from the shell, the median of 5. A compilation is a 1 s solve with an empty cache,"
        " less the same again.",
        ["command", "seconds", "target", "verdict"],
        [(name, f"{took:.2f}", target, verdict(took <= target)) for name, took, target in rows],
    )
