"""Chan and Malmborg: the two sample problems of section 4, and then the handling devices of section 5."""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...data.generators_studies import abc_lengths, random_flows, row_of_scenarios
from ...problems.problem import Problem
from ...solver.solve import evaluate, solve
from .chan_malmborg_devices import devices, mapped
from .findings import Cell, Chart, Figure, Finding, Series, Table
from .running import AMPLE_SECONDS, Settings, finished, known

DEPARTMENTS, AREA, SAMPLES = 10, 1000, 10_000
PAPER_LENGTHS = {
    math.log(0.75) / math.log(0.25): (620, 96, 63, 48, 39, 33, 29, 26, 24, 22),
    0.25: (562, 106, 71, 55, 46, 39, 35, 31, 28, 26),
    0.5: (316, 131, 101, 85, 75, 67, 62, 58, 54, 51),
    0.75: (178, 121, 106, 98, 92, 87, 84, 81, 78, 76),
}


class Printed(NamedTuple):
    """A sample problem's levels and results. The tuples run over its scenarios."""

    level: float
    scenario_level: float
    met: int
    overall_fit: float
    fits: tuple[float, ...]
    optima: tuple[int, ...]
    found: tuple[int, ...]


PAPER = (
    Printed(
        *(0.995, 0.98, 11, 0.964),
        (0.966, 0.966, 0.964, 0.969, 0.963, 0.972, 0.962, 0.956, 0.960, 0.966),
        (19012, 18382, 18284, 19429, 17850, 20028, 19869, 20722, 20626, 18901),
        (20573, 19404, 19003, 21060, 19026, 20784, 20347, 22186, 21262, 19752),
    ),
    Printed(
        *(0.998, 0.99, 9, 0.962),
        (0.962, 0.967, 0.965, 0.966, 0.967, 0.961, 0.968, 0.936, 0.947, 0.967, 0.971, 0.966),
        (20276, 25291, 27344, 21103, 27025, 29862, 21065, 26754, 28608, 20901, 26239, 28644),
        (21498, 27322, 30023, 21483, 27559, 30434, 21335, 27415, 30170, 21529, 27195, 29793),
    ),
)


class Rerun(NamedTuple):
    """``aspiration`` is the method's own record. ``fits`` has the overall one first, or is empty."""

    aspiration: Any
    optima: list[float]
    found: list[float]
    sampled: list[float]  # The least cost in the cost map's sample.
    fits: list[float]


def study(settings: Settings) -> Iterator[Finding]:
    curves = [abc_lengths(AREA, DEPARTMENTS, fit) for fit in PAPER_LENGTHS]
    yield _lengths_table(curves)
    rng, kinds = settings.rng(0), ("uniform", "normal", "exponential", "gamma")
    first = [(random_flows("uniform", DEPARTMENTS, rng), curves[0]) for _ in range(10)]
    matrices = [random_flows(kind, DEPARTMENTS, rng) for kind in kinds]
    second = [(flows, lengths) for flows in matrices for lengths in curves[1:]]
    reruns = settings.map(_rerun, [(first, PAPER[0], settings), (second, PAPER[1], settings)])
    yield _summary(reruns)
    for number, (printed, rerun) in enumerate(zip(PAPER, reruns, strict=True), 1):
        yield _table_1(number, printed, rerun)
    yield _figure(reruns)
    yield from devices(settings)


def _lengths_table(curves: list[list[float]]) -> Table:
    rows: list[tuple[Cell, ...]] = []
    for (fit, printed), ours in zip(PAPER_LENGTHS.items(), curves, strict=True):
        rows.append((f"{fit:.4g}", "paper", " ".join(map(str, printed))))
        rows.append(("", "ours", " ".join(f"{length:.0f}" for length in ours)))
    return Table("lengths", "Section 4: lengths from ABC curves", ("w", "", "Lengths"), rows)


def _rerun(scenarios: Sequence[Any], printed: Printed, settings: Settings) -> Rerun:
    problem = row_of_scenarios(scenarios)
    limits: dict[str, Any] = {"seed": settings.seed, "workers": 1, "time_limit": AMPLE_SECONDS}
    options = {"level": printed.level, "scenario_levels": printed.scenario_level, "samples": SAMPLES}
    result = finished(solve(problem, "aspiration", options=options, **limits))
    record = result.details["aspiration"]
    layouts = [one["layout"] for one in record["layouts"]] or [result.layout]
    alone = [row_of_scenarios([scenario]) for scenario in scenarios]
    optima = [known(finished(solve(one, "exact", **limits)).objective) for one in alone]
    found = [_least_cost(one, layouts) for one in alone]
    if settings.quick:  # The fit F prices all 10! layouts.
        return Rerun(record, optima, found, [], [])
    costs = mapped(problem, SAMPLES, settings.seed)
    fits = [known(one.fit) for one in (costs.overall, *costs.scenarios)]
    return Rerun(record, optima, found, [one.least for one in costs.scenarios], fits)


def _least_cost(problem: Problem, layouts: list[Any]) -> float:
    return min(known(finished(evaluate(problem, layout)).objective) for layout in layouts)


def _excess(found: Sequence[float], optima: Sequence[float]) -> Any:
    return np.round(100 * (np.divide(found, optima) - 1), 2)


def _summary(reruns: list[Rerun]) -> Table:
    columns, notes = [], []
    for number, (printed, rerun) in enumerate(zip(PAPER, reruns, strict=True), 1):
        met, fit = rerun.aspiration["met"], f"{rerun.fits[0]:.3f}" if rerun.fits else None
        for count, overall, one in ((printed.met, str(printed.overall_fit), printed), (met, fit, rerun)):
            excess = _excess(one.found, one.optima)
            columns.append((str(count), f"{excess.mean():.2f}", f"{excess.max():.2f}", overall))
        if not met:
            notes.append(
                f"No sampled layout meets problem {number}'s levels, so table 1 has the one that comes"
                f" nearest: it meets {rerun.aspiration['highest_level']:.4f} everywhere."
                " The paper ranks by a histogram's cells, which is more lenient than our ranks."
            )
    names = ("Layouts that meet the levels", "Mean excess, %", "Largest excess, %", "Overall fit F")
    return Table(
        "sample_problems",
        f"Section 4: aspiration levels among {SAMPLES:,} random layouts",
        ("", "1, paper", "1, ours", "2, paper", "2, ours"),
        list(zip(names, *columns, strict=True)),
        [
            "Generated: the paper prints no flows. Ours are whole numbers with a mean near 5, so costs differ"
            " in scale, and only the excess over a scenario's optimum compares. How many layouts meet the"
            " levels depends on the sample, and on how much the scenarios differ.",
            "Our histograms have 50 cells and the paper's 100, which gives us a somewhat higher F."
            if reruns[0].fits
            else "A quick run leaves out F, which prices all 3,628,800 layouts.",
            *notes,
        ],
    )


def _table_1(number: int, printed: Printed, rerun: Rerun) -> Table:
    count = len(printed.optima)
    columns: tuple[Sequence[Cell], ...] = (
        [f"S{k + 1}" for k in range(count)],
        printed.optima,
        rerun.optima,
        _excess(printed.found, printed.optima).tolist(),
        _excess(rerun.found, rerun.optima).tolist(),
        printed.fits,
        [round(rerun.fits[k + 1], 3) if rerun.fits else None for k in range(count)],
    )
    return Table(
        f"table_1_problem_{number}",
        f"Table 1, problem {number}: each scenario's optimum, and the best layout that meets the levels",
        ("", "Optimum, paper", "Optimum, ours", "Excess %, paper", "Excess %, ours", "F, paper", "F, ours"),
        list(zip(*columns, strict=True)),
        ["Uniform, normal, exponential and gamma flows, each with w = 0.25, 0.5 and 0.75."] * (number == 2),
    )


def _figure(reruns: list[Rerun]) -> Figure:
    costs, ranks = [], []
    for number, rerun in enumerate(reruns, 1):
        title, scenarios = f"Problem {number}", range(1, len(rerun.optima) + 1)
        least = {"Optimum": rerun.optima, "Least in the cost map": rerun.sampled, "Table 1": rerun.found}
        series = [Series(name, scenarios, y, "marked") for name, y in least.items() if y]
        costs.append(Chart("Scenario", "Cost", series, title))
        if meeting := rerun.aspiration["layouts"]:
            series = [
                Series("", scenarios, 100 * (1 - np.array(one["scenario_ranks"])), "points")
                for one in meeting
            ]
            ranks.append(
                Chart("Scenario", "Cheaper layouts, %", series, f"{title}: the {len(meeting)} that meet")
            )
    return Figure(
        "figures-1-4", "Least costs, and the ranks of the layouts that meet the levels", costs + ranks
    )
