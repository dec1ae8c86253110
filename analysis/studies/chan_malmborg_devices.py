"""Chan and Malmborg's tables 3 and 4: the histograms of cost with handling devices, and their fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...data.reading import read
from ...problems.arrays import Floats
from ...problems.problem import Problem
from ..robustness import robustness
from ..robustness_result import CostMap
from .findings import Chart, Figure, Finding, Series, Table
from .running import AMPLE_SECONDS, Settings, finished

# For each scenario, the thousandths of all layouts in each of 50 cells.
TABLE_3 = (
    "5 18 18 23 37 45 42 27 7 0 0 0 0 0 0 0 0 4 12 20 24 21 31 41 37 24 8"
    " 0 0 0 5 13 23 28 26 32 38 31 26 21 26 34 40 52 52 43 33 19 10 2",
    "4 17 19 22 37 45 43 28 8 0 0 0 0 0 0 0 0 4 12 20 24 21 31 41 37 24 7"
    " 0 0 0 5 14 23 28 26 33 38 32 25 21 27 36 40 52 52 43 32 17 9 2",
    "4 17 20 22 39 46 42 26 6 0 0 0 0 0 0 0 0 4 13 21 25 22 33 43 36 22 6"
    " 0 0 0 6 15 24 29 26 34 39 30 25 21 28 37 42 54 50 42 30 16 8 1",
    "4 17 19 22 37 46 43 27 7 0 0 0 0 0 0 0 0 4 12 21 24 20 32 42 37 23 6"
    " 0 0 0 6 14 24 29 25 34 39 31 25 21 27 36 41 54 51 42 31 16 8 1",
    "4 16 19 23 37 46 43 28 7 0 0 0 0 0 0 0 0 4 12 20 24 22 32 42 37 23 6"
    " 0 0 0 5 14 24 29 26 34 39 31 25 21 27 36 41 54 51 43 31 16 9 2",
    "4 17 19 21 36 45 43 29 8 0 0 0 0 0 0 0 0 5 12 20 24 20 31 41 37 24 7"
    " 0 0 0 6 15 24 28 25 34 38 31 26 21 28 36 41 53 51 42 31 16 8 1",
    "4 17 19 22 37 45 44 28 7 0 0 0 0 0 0 0 0 3 12 21 24 20 32 41 38 24 7"
    " 0 0 0 5 13 23 28 26 33 39 32 25 20 27 35 40 53 52 43 32 17 9 2",
    "4 17 19 23 39 46 43 26 6 0 0 0 0 0 0 0 0 4 12 21 24 21 33 42 37 22 6"
    " 0 0 0 6 14 24 29 26 34 38 31 25 21 27 36 42 53 51 42 30 16 8 1",
)
# For each size of sample, the least and the largest F of the table's nine rows.
TABLE_4 = {
    1_000: (0.833, 0.839),
    2_500: (0.816, 0.824),
    5_000: (0.801, 0.81),
    7_500: (0.803, 0.81),
    10_000: (0.817, 0.823),
    20_000: (0.82, 0.827),
    50_000: (0.814, 0.826),
    90_000: (0.813, 0.823),
}


def mapped(problem: Problem, samples: int, seed: int) -> CostMap:
    any_layout = {department.name: position for position, department in enumerate(problem.departments, 1)}
    found = robustness(
        problem,
        any_layout,
        seed=seed,
        samples=samples,
        periods=0,
        frontier=False,
        workers=1,
        time_limit=AMPLE_SECONDS,
    )
    costs = finished(found).cost_map
    assert costs is not None
    return costs


def _overlap(one: Floats, other: Floats) -> Floats:
    """The fit F of each row."""
    return np.asarray(np.minimum(one, other).sum(axis=1))


def _span(figures: Floats) -> str:
    return f"{figures.min():.3f} to {figures.max():.3f}"


def devices(settings: Settings) -> Iterator[Finding]:
    problem, many = read("chan-malmborg-devices"), settings.size(1_000_000, 50_000)
    by_unit = problem.replace(handling=replace(problem.handling, per="unit"))
    sizes = settings.size(list(TABLE_4), [1_000, 50_000])
    # A quick run takes table 3 from the largest sample of table 4.
    cases = [(by_unit, many), *((problem, size) for size in dict.fromkeys([*sizes, many]))]
    maps = settings.map(mapped, [(*case, settings.seed) for case in cases])
    printed = np.array([row.split() for row in TABLE_3], dtype=float) / 1000
    per_unit, per_lane = (np.array([one.shares for one in maps[k].scenarios]) for k in (0, -1))
    fits = (_overlap(printed, ours).round(3).tolist() for ours in (per_lane, per_unit))
    yield Table(
        "table_3",
        f"Table 3: the fit F of the paper's histograms and ours, from {many:,} layouts",
        ("Scenario", "Cost per lane", "Cost per unit"),
        list(zip((one.name for one in maps[0].scenarios), *fits, strict=True)),
        [
            "F is the share that two histograms have in common. The paper's equation 2 prices a lane by its"
            " length, whatever its flow; the last column multiplies by the flow, as a plant would.",
            "The rest of the difference is probably the paper's three decimals, and the edges of its cells.",
        ],
    )
    cells = range(1, printed.shape[1] + 1)
    charts = [
        Chart(
            "Cell",
            "Share of layouts",
            [Series("Paper", cells, printed[k], "steps"), Series("Ours", cells, per_lane[k], "steps")],
            one.name,
        )
        for k, one in enumerate(maps[-1].scenarios)
    ]
    yield Figure("figure-5", "Histograms of cost with four handling devices", charts)

    ours = np.array(
        [[one.fit for one in (found.overall, *found.scenarios)] for found in maps[1 : 1 + len(sizes)]]
    )
    paper = np.array([TABLE_4[size] for size in sizes])
    yield Table(
        "table_4",
        "Table 4: the fit F of a sample to all 362,880 layouts, over the scenarios",
        ("Sample", "Paper", "Ours"),
        [(size, _span(theirs), _span(own)) for size, theirs, own in zip(sizes, paper, ours, strict=True)],
        [
            "The paper finds that larger samples fit no better. But a uniform sample's F must tend to 1, as"
            " ours does. Its two histograms probably have cells with different edges: its own table 3,"
            f" shifted by one cell, fits itself with F = {_span(_overlap(printed[:, 1:], printed[:, :-1]))}."
        ],
    )
    series = [
        Series(name, sizes, fit.mean(axis=1), "marked") for name, fit in (("Paper", paper), ("Ours", ours))
    ]
    yield Figure("table-4", "Fit against the size of the sample", [Chart("Layouts", "F", series, log_x=True)])
