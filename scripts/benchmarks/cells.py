"""A large cellular plant: how far ten seeds differ."""

from collections.abc import Iterator
from pathlib import Path

from tables import Table, gap_percent, verdict

import floorwise as fw
from floorwise.data.generators import random_cells

SECONDS = 10


def run(shared: Path) -> Iterator[Table]:
    problem = random_cells(cells=10, machines=10, products=100, periods=10, seed=1)
    costs = [fw.solve(problem, time_limit=SECONDS, seed=seed).objective for seed in range(10)]
    spread = gap_percent(max(costs), min(costs))
    yield Table(
        "Cells",
        "100 machines in 10 cells, 100 correlated products, 10 periods, percentile 0.9; `auto` with ten seeds"
        f" for {SECONDS} s each, where the target allows 30 s.",
        ["best", "worst", "spread", "target", "verdict"],
        [(f"{min(costs):,.0f}", f"{max(costs):,.0f}", f"{spread:.2f}%", "0.5%", verdict(spread <= 0.5))],
    )
