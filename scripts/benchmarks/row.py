"""Proofs and search on the single-row instances of the literature."""

from collections.abc import Iterator
from pathlib import Path

from tables import Table, best_known, gap_percent, verdict

import floorwise as fw

PROOF_SECONDS = {"H20": 1, "N25-1": 10}
SEARCH_SECONDS = 5
CLASSES = ((5, 25), (26, 50), (51, 75), (76, 100))


def run(shared: Path) -> Iterator[Table]:
    folder = shared / "benchmarks" / "single-row"
    known = best_known(folder)
    problems = {
        name: (fw.read(folder / f"{name}.txt", clearance=float(row["clearance"])), float(row["best_known"]))
        for name, row in known.items()
    }
    yield proofs(problems)
    yield searches(problems)


def proofs(problems: dict[str, tuple[fw.Problem, float]]) -> Table:
    rows = []
    for name, limit in PROOF_SECONDS.items():
        problem, best = problems[name]
        result = fw.solve(problem, method="exact", time_limit=limit, workers=1)
        met = result.status == "optimal" and result.objective == best
        rows.append([name, f"{result.objective:g}", f"{result.seconds:.2f}", limit, verdict(met)])
    return Table(
        "Proofs for a single row",
        "`exact` on one worker. A proof counts if it ends at the known optimum.",
        ["instance", "cost", "seconds", "target", "verdict"],
        rows,
    )


def searches(problems: dict[str, tuple[fw.Problem, float]]) -> Table:
    rows = []
    for low, high in CLASSES:
        gaps, seconds = [], {}
        for name, (problem, best) in problems.items():
            if low <= len(problem.departments) <= high:
                result = fw.solve(problem, time_limit=SEARCH_SECONDS, target=best, workers=1)
                gaps.append(gap_percent(result.objective, best))
                seconds[name] = result.seconds
        slowest = max(seconds, key=seconds.__getitem__)
        rows.append(
            [
                f"{low} to {high}",
                f"{sum(gap <= 0 for gap in gaps)} of {len(gaps)}",
                f"{max(gaps):.4f}",
                f"{seconds[slowest]:.2f} ({slowest})",
                verdict(max(gaps) <= 0.01),
            ]
        )
    return Table(
        "Search in a single row",
        f"`auto` on one worker, until it reaches the best known value or for {SEARCH_SECONDS} s. Target: "
        "each instance within 0.01%. Above 25 departments the best known values come from repeated runs of "
        "a separate local search, not from published tables.",
        ["departments", "best known reached", "largest gap, %", "most seconds", "verdict"],
        rows,
    )
