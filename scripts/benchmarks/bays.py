"""Flexible bays: Norman and Smith's examples, and the public instances with departments of unequal area."""

import itertools
import math
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from tables import Table, best_known, gap_percent, verdict

import floorwise as fw

RANGES = ("0.4:0.6", "0.25:0.5", "0.5:0.75", "0.25:0.6")
VALUES = {"van-camp": (1130.43, 1100.44, 1669.66, 1728.35), "bazaraa": (1328.62, 1510.47, 1797.79, 2199.67)}
ROUNDING = 0.005  # The reference values have two decimals.
SEEDS = 10
SMALL = 19
CLOSE = 1e-8


def run(shared: Path) -> Iterator[Table]:
    folder = shared / "benchmarks" / "unequal-area"
    yield _genetic()
    yield _proofs(folder)
    yield _public(folder)


def _cases() -> Iterator[tuple[str, str, fw.Problem, float]]:
    for name, values in VALUES.items():
        for levels, value in zip(RANGES, values, strict=True):
            yield name, levels.replace(":", "–"), fw.read(name).replace(objective=f"range:{levels}"), value


def _genetic() -> Table:
    rows = []
    for name, levels, problem, value in _cases():
        target = value + ROUNDING
        results = [fw.solve(problem, "ga", time_limit=5, target=target, seed=seed) for seed in range(SEEDS)]
        hits = sum(result.objective is not None and result.objective <= target for result in results)
        seconds = [result.seconds for result in results]
        rows.append(
            [name, levels, value, hits, f"{median(seconds):.2f}", f"{max(seconds):.2f}", verdict(hits >= 9)]
        )
    return Table(
        "Bays: the genetic algorithm on Norman and Smith's examples",
        f"`ga` with {SEEDS} seeds, each stopped at the optimum or after 5 s. The target is 9 hits.",
        ["example", "range", "optimum", "hits", "median s", "slowest s", "target"],
        rows,
    )


def _proofs(folder: Path) -> Table:
    cases = [(f"{name} {levels}", "exact", problem, value, 20) for name, levels, problem, value in _cases()]
    cases.append(("O7", "mip", fw.read(folder / "O7.txt"), float(best_known(folder)["O7"]["best_known"]), 60))
    rows = []
    for name, method, problem, value, limit in cases:
        result = fw.solve(problem, method, time_limit=limit)
        found = math.inf if result.objective is None else result.objective
        met = result.status == "optimal" and abs(found - value) <= ROUNDING
        rows.append(
            [name, method, value, f"{found:.2f}", result.status, f"{result.seconds:.2f}", limit, verdict(met)]
        )
    return Table(
        "Bays: proofs",
        "Each is to be proven optimal, at the reference value, within the limit.",
        ["problem", "method", "reference", "found", "status", "s", "limit s", "target"],
        rows,
    )


def _public(folder: Path) -> Table:
    rows = []
    for name, known in best_known(folder).items():
        path, best, small = folder / f"{name}.txt", float(known["best_known"]), int(known["n"]) <= SMALL
        # Up to 12 departments there is no early stop, so that the table shows what is proven.
        target = best + ROUNDING if int(known["n"]) > 12 else None
        result = fw.solve(fw.read(path), time_limit=10 if small else 60, target=target)
        if result.objective is None:
            rows.append([name, known["n"], known["best_known"], *["-"] * 5, verdict(False)])
            continue
        goal = best + ROUNDING if small else best * 1.01
        reached = next((f"{step.seconds:.2f}" for step in result.convergence if step.objective <= goal), "-")
        fault = first_fault(path.read_text(), result)
        gap = f"{round(gap_percent(result.objective, best), 2) + 0:.2f}"
        figures = [f"{result.objective:.2f}", gap, result.status, reached, fault or "passed"]
        rows.append(
            [name, known["n"], known["best_known"], *figures, verdict(result.objective <= goal and not fault)]
        )
    return Table(
        "Bays: public instances of unequal area",
        f"`auto`. The target is the best known flexible-bay value in 10 s up to {SMALL} departments, and"
        " within 1% of it in 60 s beyond. Above 12 departments a run stops once it reaches the best known"
        " value. The check reads the file anew, and tests the rectangles' areas, shapes, overlaps and cost.",
        ["instance", "n", "best known", "found", "gap %", "status", "s to target", "check", "target"],
        rows,
    )


def first_fault(text: str, result: fw.Result) -> str | None:
    """Check a result against an instance's text. It shares no code with the reader or the evaluator."""
    count, limit_kind, metric, _, width, height, form, *tokens = text.split()
    size, numbers = int(count), [float(token) for token in tokens]
    length = size + 3 if form == "full" else 3
    rows = [numbers[k * length : (k + 1) * length] for k in range(size)]
    flows = [(row[0], j, flow) for row in rows for j, flow in enumerate(row[1:-2], 1)]
    flows += zip(*(numbers[size * length + k :: 3] for k in range(3)), strict=True)
    assert result.layout is not None and result.objective is not None
    box = {int(p.department): (p.x, p.y, p.width, p.height) for p in result.layout.placements}
    for number, *_, area, limit in rows:
        x, y, wide, high = box[int(number)]
        short, long = sorted((wide, high))
        if not math.isclose(short * long, area, rel_tol=CLOSE):
            return f"area of {number:g}"
        if limit and (long / short / limit if limit_kind == "ratio" else limit / short) > 1 + CLOSE:
            return f"shape of {number:g}"
        for centre, side, room in ((x, wide, float(width)), (y, high, float(height))):
            if abs(2 * centre - room) + side > room * (1 + CLOSE):
                return f"{number:g} is outside"
    for (i, a), (j, b) in itertools.combinations(box.items(), 2):
        if all(2 * abs(a[k] - b[k]) < (a[k + 2] + b[k + 2]) * (1 - CLOSE) for k in (0, 1)):
            return f"{i} overlaps {j}"
    cost = 0.0
    for i, j, flow in flows:
        dx, dy = (abs(box[int(i)][k] - box[int(j)][k]) for k in (0, 1))
        cost += flow * (math.hypot(dx, dy) if metric == "Euclidean" else dx + dy)
    return None if math.isclose(cost, result.objective, rel_tol=CLOSE) else f"cost is {cost:.2f}"
