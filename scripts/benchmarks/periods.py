"""Plans over several periods: the public instances, and how dp grows with the horizon."""

import time
import tracemalloc
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from tables import Table, best_known, gap_percent, verdict

import floorwise as fw

POOL, DEPARTMENTS = 2_000, 15
# Ten times the periods have 49 steps between them in place of 4.
LINEAR_RATIO = 49 / 4


def run(shared: Path) -> Iterator[Table]:
    folder = shared / "benchmarks" / "dynamic"
    known = {name: float(row["best_known"]) for name, row in best_known(folder).items()}
    problems = {name: fw.read(folder / f"{name}.toml") for name in known}
    yield proofs(problems, known)
    yield searches(problems, known)
    yield growth()


def proofs(problems: dict[str, fw.Problem], known: dict[str, float]) -> Table:
    rows = []
    for name, problem in problems.items():
        if (size := len(problem.departments)) <= 9:
            result = fw.solve(problem, "dp", time_limit=1 if size == 6 else 10)
            met = result.status == "optimal" and result.objective == known[name] and result.seconds <= 1
            target = ["1 s", verdict(met)] if size == 6 else ["none", ""]
            rows.append(
                [name, size, f"{result.objective:.0f}", result.status, f"{result.seconds:.2f}", *target]
            )
    columns = ["instance", "departments", "cost", "status", "seconds", "target", "verdict"]
    return Table("Proofs by dp", "The network of all layouts, over five periods.", columns, rows)


def searches(problems: dict[str, fw.Problem], known: dict[str, float]) -> Table:
    rows = []
    for name, problem in problems.items():
        if (size := len(problem.departments)) > 6:
            seconds, allowed = {9: (5, 0.0), 15: (30, 0.0), 30: (30, 0.2)}[size]
            result = fw.solve(problem, time_limit=seconds, target=known[name] * (1 + allowed / 100))
            gap = gap_percent(result.objective, known[name])
            figures = [f"{known[name]:.0f}", f"{result.objective:.0f}", f"{gap:.3f}", f"{result.seconds:.2f}"]
            rows.append([name, *figures, f"{allowed:g}% in {seconds} s", verdict(gap <= allowed + 1e-9)])
    return Table(
        "Plans by auto",
        "Seed 0; each run stops at its target. The seconds include the search for the robust layout, which"
        " takes up to a fifth of the limit. The reference values are upper bounds from short annealing runs.",
        ["instance", "reference", "cost", "gap %", "seconds", "target", "verdict"],
        rows,
    )


def growth() -> Table:
    (short_time, short_memory), (long_time, long_memory) = measure_dp(5), measure_dp(50)
    rows = [
        [what, f"{short:.3g}", f"{long:.3g}", f"{long / short:.1f}", verdict(long / short <= LINEAR_RATIO)]
        for what, short, long in [("seconds", short_time, long_time), ("peak MB", short_memory, long_memory)]
    ]
    return Table(
        "dp and the length of the horizon",
        f"A given pool of {POOL:,} random layouts of {DEPARTMENTS} departments, for expected cost."
        " The time is the least of three whole solves, which also read the pool."
        f" Linear growth allows a ratio of {LINEAR_RATIO:g}.",
        ["", "5 periods", "50 periods", "ratio", "verdict"],
        rows,
    )


def measure_dp(periods: int) -> tuple[float, float]:
    rng = np.random.default_rng(0)
    names = [f"D{k}" for k in range(DEPARTMENTS)]
    sites = [f"{row}{column}" for row in "ABC" for column in range(1, 6)]
    pool = [dict(zip(names, rng.permutation(sites).tolist(), strict=True)) for _ in range(POOL)]
    problem = fw.Problem(
        floor=fw.Grid(3, 5),
        departments=[{"name": name, "move_cost": rng.uniform(100, 500)} for name in names],
        horizon={"periods": periods, "policy": "relayout"},
        periods=[{"flows": rng.integers(200, size=(DEPARTMENTS, DEPARTMENTS))} for _ in range(periods)],
    )

    def seconds() -> float:
        began = time.perf_counter()
        # One iteration leaves nothing to the robust search; the network counts none.
        fw.solve(problem, "dp", iterations=1, workers=1, options={"candidates": pool})
        return time.perf_counter() - began

    least = min(seconds() for _ in range(3))
    tracemalloc.start()
    seconds()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return least, peak / 1e6
