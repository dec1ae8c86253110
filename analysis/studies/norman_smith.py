"""Norman and Smith (2006): tables 1 and 2, and cost against percentile."""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.stats import norm

from ...data.reading import read
from ...problems.result import Result
from ...solver.solve import evaluate, solve
from .findings import Cell, Chart, Figure, Finding, Series, Table
from .running import AMPLE_SECONDS, Settings, finished, known

RANGES = ((0.4, 0.6), (0.25, 0.5), (0.5, 0.75), (0.25, 0.6))
PERCENTILES = (0.16, 0.31, 0.5, 0.69, 0.84, 0.93)


class Printed(NamedTuple):
    """A row of the paper's tables. ``route`` is the distance that product 1 travels, from its text."""

    value: float
    mean: float
    sd: float
    route: float


PAPER = {
    "van-camp": (
        Printed(1130.43, 5652.17, 3223.34, 29.025),
        Printed(1100.37, 5754.17, 4165.54, 39.225),
        Printed(1720.92, 5876.97, 2469.25, 19.505),
        Printed(1643.59, 5754.17, 4165.54, 39.225),
    ),
    "bazaraa": (
        Printed(1328.62, 6643.12, 1829.12, 13.085),
        Printed(1510.44, 6715.19, 2073.85, 14.225),
        Printed(1797.82, 6655.12, 1651.05, 8.570),
        Printed(2199.64, 6643.12, 1829.12, 13.085),
    ),
}


def study(settings: Settings) -> Iterator[Finding]:
    charts = []
    percentiles: list[tuple[Cell, ...]] = []
    objectives = [f"range:{low}:{high}" for low, high in RANGES] + [f"percentile:{p}" for p in PERCENTILES]
    for number, name in enumerate(PAPER, 1):
        found = settings.map(_evolved, [(name, objective, settings) for objective in objectives])
        by_range, by_percentile = found[: len(RANGES)], found[len(RANGES) :]
        proofs = [] if settings.quick else settings.map(_proven, [(result,) for result in by_range])
        yield _ranges(number, name, by_range, proofs)
        percentiles += _percentile_rows(name, by_range, by_percentile)
        charts.append(_curves(name, by_range))
    yield Table(
        "percentiles",
        "Section 4: the genetic algorithm at single percentiles",
        ("Problem", "p", "Cost", "Mean", "Sd", "Paper: as for", "Ours: as for"),
        percentiles,
        [
            "The last two columns name the first range whose layout has the same mean and sd. The paper"
            " prints no costs here.",
            "A negative cost is the normal law's doing: van Camp's product 1 has a mean of 10 and an sd of"
            " 100, so a low percentile rewards a long route for it.",
        ],
    )
    yield Figure("figures-3-4", "Cost against percentile, for the best layout of each range", charts)


def _evolved(name: str, objective: str, settings: Settings) -> Result:
    generations = settings.size(1000, 60)
    return finished(
        solve(read(name), "ga", objective=objective, iterations=generations, seed=settings.seed, workers=1)
    )


def _proven(start: Result) -> Result:
    assert start.problem is not None
    return finished(solve(start.problem, "exact", start=start, time_limit=AMPLE_SECONDS, workers=1))


def _label(span: tuple[float, float]) -> str:
    return "{:.2f}–{:.2f}".format(*span)


def _route_length(result: Result) -> float:
    """Product 1's, as the cost of one unit of it alone."""
    assert result.problem is not None
    unit = {"name": "unit", "route": result.problem.products[0].route, "mean": 1}
    return known(
        finished(evaluate(result.problem.replace(products=[unit]), result, objective="expected")).mean
    )


def _ranges(number: int, name: str, found: list[Result], proofs: list[Result]) -> Table:
    rows: list[tuple[Cell, ...]] = []
    notes = []
    for span, printed, result, proof in itertools.zip_longest(RANGES, PAPER[name], found, proofs):
        ours = [round(known(figure), 2) for figure in (result.objective, result.mean, result.sd)]
        optimum = (
            round(known(proof.objective), 2) if proof is not None and proof.status == "optimal" else None
        )
        rows.append((_label(span), "paper", *printed, None))
        rows.append(("", "ours", *ours, round(_route_length(result), 3), optimum))
        low, high = norm.pdf(norm.ppf(span))
        implied = (span[1] - span[0]) * printed.mean + (low - high) * printed.sd
        if not math.isclose(implied, printed.value, rel_tol=1e-3):
            notes.append(
                f"The paper's {printed.value:,.2f} is a misprint: its own mean and sd give {implied:,.2f}."
            )
    notes.append(
        "Ours is the genetic algorithm with local search. Other differences of under 0.1 are probably the"
        " paper's rounding. "
        + ("The optimum is proven by branch and bound." if proofs else "A quick run may miss the optimum.")
    )
    header = ("Range", "", "Objective", "Mean", "Sd", "Route of P1", "Optimum")
    return Table(f"table_{number}", f"Table {number}: {name}", header, rows, notes)


def _is_alike(one: Result, other: Result) -> bool:
    return math.isclose(known(one.mean), known(other.mean)) and math.isclose(known(one.sd), known(other.sd))


def _percentile_rows(name: str, by_range: list[Result], found: list[Result]) -> Iterator[tuple[Cell, ...]]:
    for p, result in zip(PERCENTILES, found, strict=True):
        printed = _label(RANGES[0 if p == 0.5 else 1 if p < 0.5 else 2])
        alike = (_label(span) for span, one in zip(RANGES, by_range, strict=True) if _is_alike(one, result))
        figures = (round(known(figure), 2) for figure in (result.objective, result.mean, result.sd))
        yield name, p, *figures, "none" if name == "van-camp" and p < 0.5 else printed, next(alike, "none")


def _curves(name: str, found: list[Result]) -> Chart:
    levels, series = np.linspace(0.2, 0.8, 61), []
    for k, (span, result) in enumerate(zip(RANGES, found, strict=True)):
        if not any(_is_alike(result, earlier) for earlier in found[:k]):
            series.append(Series(_label(span), levels, norm.ppf(levels, result.mean, result.sd)))
    return Chart("Percentile", "Cost", series, name)
