"""Machine copies: the bundled plant, and generated plants of 10 to 50 copies."""

import itertools
from collections.abc import Iterator
from pathlib import Path

from tables import Table, gap_percent, verdict

import floorwise as fw
from floorwise.data.generators_copies import random_copies

OPTIMUM = 564.875
METHODS = ("mip", "increasing-flow", "sa", "ga")
# Types, copies, products and scenarios.
PLANTS = ((3, 10, 5, 5), (3, 14, 6, 5), (3, 20, 10, 10), (5, 30, 15, 20), (5, 50, 20, 30))
SECONDS, LARGE_SECONDS = 8, 60


def run(shared: Path) -> Iterator[Table]:
    yield bundled_plant()
    yield methods_by_size()
    yield large_plant()


def bundled_plant() -> Table:
    problem = fw.read("machine-copies")
    proof = fw.solve(problem, "mip")
    proven = proof.status == "optimal" and abs(proof.objective - OPTIMUM) < 1e-6
    searches = [fw.solve(problem, "sa", target=OPTIMUM, time_limit=4, seed=seed) for seed in range(10)]
    worst, slowest = max(one.objective for one in searches), max(one.seconds for one in searches)
    found = abs(worst - OPTIMUM) < 1e-6
    proved_in_time, found_in_time = verdict(proven and proof.seconds <= 10), verdict(found and slowest <= 2)
    return Table(
        "machine-copies",
        f"The optimum is {OPTIMUM}. `mip` must prove it. `sa` stops when it finds it; its row has the worst"
        " cost and the longest time of ten seeds.",
        ["method", "cost", "seconds", "target", "verdict"],
        [
            ("mip", f"{proof.objective:.3f}", f"{proof.seconds:.2f}", "10 s", proved_in_time),
            ("sa", f"{worst:.3f}", f"{slowest:.2f}", "2 s", found_in_time),
        ],
    )


def methods_by_size() -> Table:
    rows = []
    for size in PLANTS:
        problem, results = random_copies(*size), {}
        for method in METHODS:
            try:
                results[method] = fw.solve(problem, method, time_limit=SECONDS)
            except fw.InputError as error:
                if "model is too large" not in str(error):
                    raise
        best = min(result.objective for result in results.values())
        rows.append((*size, f"{best:,.0f}", *(_gap_and_time(results.get(name), best) for name in METHODS)))
    return Table(
        "Methods by size",
        f"One run of at most {SECONDS} s each: the gap to the best of the four, and the seconds until the"
        " method ended. For `sa` and `ga`, which use all their time, they are the seconds until the last"
        " improvement. `mip` starts from a short `sa`, and refuses a model that it could not build in time.",
        ["types", "copies", "products", "scenarios", "best cost", *METHODS],
        rows,
    )


def _gap_and_time(result: fw.Result | None, best: float) -> str:
    if result is None:
        return "too large"
    seconds = result.convergence[-1].seconds if result.method in ("sa", "ga") else result.seconds
    proven = ", proven" * (result.status == "optimal")
    return f"{gap_percent(result.objective, best):.2f}% in {seconds:.1f} s{proven}"


def large_plant() -> Table:
    problem = random_copies(*PLANTS[-1])
    found = fw.solve(problem, time_limit=LARGE_SECONDS - 1)
    rivals = {
        "increasing-flow": fw.solve(problem, "increasing-flow", time_limit=LARGE_SECONDS).objective,
        "types grouped": min(fw.evaluate(problem, layout).objective for layout in grouped_layouts(problem)),
    }
    rows = [
        (
            name,
            f"{cost:,.0f}",
            f"{found.objective:,.0f}",
            f"{found.seconds:.1f}",
            f"{-gap_percent(found.objective, cost):.1f}%",
            verdict(found.objective < cost and found.seconds <= LARGE_SECONDS),
        )
        for name, cost in rivals.items()
    ]
    return Table(
        "50 copies, 20 products, 30 scenarios",
        f"Within {LARGE_SECONDS} s, `auto` must beat `increasing-flow`, which has as long, and the layout"
        " that groups each type: bands that wind along the rows, in the best of all orders. Every layout is"
        " priced with its cheapest routing.",
        ["rival", "its cost", "auto's cost", "auto's seconds", "saving", "verdict"],
        rows,
    )


def grouped_layouts(problem: fw.Problem) -> Iterator[dict[str, object]]:
    rows, columns = problem.floor.rows, problem.floor.columns
    winding = [
        f"{chr(ord('A') + row)}{column}"
        for row in range(rows)
        for column in range(1, columns + 1)[:: -1 if row % 2 else 1]
    ]
    door, *types = problem.departments
    for order in itertools.permutations(types):
        free = (site for site in winding if site != door.fixed)
        yield {door.name: door.fixed} | {one.name: list(itertools.islice(free, one.copies)) for one in order}
