"""The default method on every QAPLIB instance at hand."""

from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from tables import Table, best_known, gap_percent, verdict

import floorwise as fw

LARGEST_GAPS = {"sko100a": 0.05, "sko100b": 0.05, "tai100b": 0.2, "tai100a": 0.9}


def run(shared: Path) -> Iterator[Table]:
    folder = shared / "benchmarks" / "qaplib"
    known, gaps, large = best_known(folder), {}, []
    for name, row in known.items():
        best = float(row["best_known"])
        result = fw.solve(fw.read(folder / f"{name}.dat"), time_limit=10, workers=2, seed=1, target=best)
        gaps[name] = gap_percent(result.objective, best)
        if int(row["n"]) > 36 or gaps[name] > 0:
            large.append(
                [name, f"{best:.0f}", f"{result.objective:.0f}", f"{gaps[name]:.3f}", f"{result.seconds:.1f}"]
            )
    small = [gap for name, gap in gaps.items() if int(known[name]["n"]) <= 36]
    reached, average = sum(gap <= 0 for gap in small), mean(gaps.values())
    yield Table(
        "QAPLIB",
        "`auto` with 10 s, two workers and seed 1. A run ends early when it reaches the best known value.",
        ["figure", "measured", "target", "verdict"],
        [
            [f"mean gap over {len(gaps)} instances", f"{average:.3f}%", "0.08%", verdict(average <= 0.08)],
            ["best known value reached, n ≤ 36", reached, len(small), verdict(reached == len(small))],
            *(
                [f"gap on {name}", f"{gaps[name]:.3f}%", f"{most}%", verdict(gaps[name] <= most)]
                for name, most in LARGEST_GAPS.items()
            ),
        ],
    )
    yield Table(
        "QAPLIB by instance",
        "The same runs: those with n > 36, and any other that missed its best known value.",
        ["instance", "best known", "found", "gap, %", "seconds"],
        large,
    )
