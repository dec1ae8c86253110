"""Search and proof on QAPLIB instances, side by side with a C yardstick and SciPy."""

import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

import numpy as np
from scipy.optimize import quadratic_assignment
from tables import Table, best_known, gap_percent, verdict

import floorwise as fw

RACED = ("nug30", "tai30a", "tai50a", "tai50b", "sko100a", "tai100a", "tai100b")
SEEDS = (1, 2, 3)


def run(shared: Path) -> Iterator[Table]:
    folder = shared / "benchmarks" / "qaplib"
    with tempfile.TemporaryDirectory() as scratch:
        program = Path(scratch) / "tabu"
        source = shared / "yardstick" / "tabu.c"
        subprocess.run(["cc", "-O3", "-march=native", "-o", program, source], check=True)
        yield step_rates(folder, program)
        yield race(folder, program)
    yield proofs(folder)


def yardstick(program: Path, path: Path, seconds: float, seed: int) -> dict[str, float]:
    output = subprocess.run([program, path, str(seconds), str(seed)], check=True, capture_output=True)
    return json.loads(output.stdout)


def matrices(path: Path) -> np.ndarray:
    numbers = np.array(path.read_text().split(), dtype=float)
    return numbers[1:].reshape(2, int(numbers[0]), -1)


def write_instance(path: Path, pair: np.ndarray) -> Path:
    np.savetxt(path, pair.reshape(-1, pair.shape[2]), "%.17g", header=str(pair.shape[2]), comments="")
    return path


def step_rates(folder: Path, program: Path) -> Table:
    rng = np.random.default_rng(1)
    lopsided = write_instance(program.with_name("asymmetric.dat"), rng.integers(0, 100, (2, 100, 100)))
    whole = folder / "sko100a.dat"
    fractional = write_instance(program.with_name("float.dat"), matrices(whole) * np.pi)
    cases = [
        ("sko100a", whole, whole, 10),
        ("tai100a", folder / "tai100a.dat", folder / "tai100a.dat", 10),
        ("nug30", folder / "nug30.dat", folder / "nug30.dat", 8),
        ("both matrices asymmetric, n = 100", lopsided, lopsided, 5),
        ("float data, n = 100", fractional, whole, 5),
    ]
    rows = []
    for name, ours, theirs, wanted in cases:
        result = fw.solve(fw.read(ours), method="tabu", time_limit=1, workers=1)
        other = yardstick(program, theirs, 1, 1)
        rate, base = result.iterations / result.seconds, other["iterations"] / other["seconds"]
        ratio = rate / base
        rows.append([name, f"{rate:,.0f}", f"{base:,.0f}", f"{ratio:.1f}", wanted, verdict(ratio >= wanted)])
    return Table(
        "Tabu steps per second",
        "One worker for 1 s. The yardstick is robust tabu search in scalar C. The float data are sko100a "
        "times π; the yardstick reads only whole numbers, so it runs on sko100a itself.",
        ["data", "floorwise", "yardstick", "ratio", "target", "verdict"],
        rows,
    )


def scipy_restarts(path: Path, seconds: float, seed: int) -> float:
    flow, distance = matrices(path)
    options = {"P0": "randomized", "rng": np.random.default_rng(seed)}
    deadline, best = time.perf_counter() + seconds, np.inf
    while time.perf_counter() < deadline:
        best = min(best, quadratic_assignment(flow, distance, options=options).fun)
    return float(best)


def race(folder: Path, program: Path) -> Table:
    known, gaps = best_known(folder), {}
    for name in RACED:
        path, best = folder / f"{name}.dat", float(known[name]["best_known"])
        problem = fw.read(path)
        costs = [
            [fw.solve(problem, time_limit=1, workers=1, seed=seed, target=best).objective for seed in SEEDS],
            [yardstick(program, path, 10, seed)["objective"] for seed in SEEDS],
            [scipy_restarts(path, 1, seed) for seed in SEEDS],
        ]
        gaps[name] = [gap_percent(mean(found), best) for found in costs]
    ours, theirs, scipy = np.mean(list(gaps.values()), axis=0)
    rows = [[name, *(f"{gap:.3f}" for gap in row), ""] for name, row in gaps.items()]
    rows.append(["mean", f"{ours:.3f}", f"{theirs:.3f}", f"{scipy:.3f}", verdict(ours <= theirs)])
    return Table(
        "One second against ten",
        "Mean gap to the best known value in percent, over 3 seeds, on one worker. SciPy's "
        "`quadratic_assignment` is restarted from random points. Target: `auto`'s mean is no larger than "
        "the yardstick's.",
        ["instance", "`auto`, 1 s", "yardstick, 10 s", "SciPy, 1 s", "verdict"],
        rows,
    )


def proofs(folder: Path) -> Table:
    known = best_known(folder)
    limits = {name: 2 for name, row in known.items() if row["n"] == "12"} | {"nug15": 20}
    rows = []
    for name, limit in limits.items():
        result = fw.solve(fw.read(folder / f"{name}.dat"), method="exact", time_limit=limit, workers=1)
        met = result.status == "optimal" and result.objective == float(known[name]["best_known"])
        rows.append([name, f"{result.objective:.0f}", f"{result.seconds:.3f}", limit, verdict(met)])
    return Table(
        "Proofs by branch and bound",
        "`exact` on one worker. A proof counts if it ends at the published optimum.",
        ["instance", "cost", "seconds", "target", "verdict"],
        rows,
    )
