"""Braglia's campaigns on generated rows of five machines."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...data.generators_studies import BRAGLIA_MACHINES, row_of_flows, row_of_products
from ...problems.problem import Problem
from ..robustness import robustness
from ..robustness_result import Robustness
from .findings import Chart, Figure, Finding, Series, Table
from .running import AMPLE_SECONDS, Settings, finished

PERIODS = 100
CLASS_WIDTH = 0.025


class Relationship(NamedTuple):
    """One of the four figures of M and S is drawn from ``span``, in place of its entry in ``summary``."""

    name: str
    span: tuple[float, float]
    summary: tuple[float, float, float, float]
    paper: str


RELATIONSHIPS = (
    Relationship("Mean of M", (1000, 3000), (0, 50, 300, 50), "little effect"),
    Relationship("Sd of M", (0, 400), (1000, 0, 100, 50), "fewer moves"),
    Relationship("Mean of S", (10, 310), (1000, 100, 0, 10), "more moves"),
    Relationship("Sd of S", (0, 100), (1000, 100, 200, 0), "little effect"),
)


def analysed(problem: Problem, layout: Any, seed: int, periods: int = PERIODS) -> Robustness:
    settings: dict[str, Any] = {"samples": 0, "frontier": False, "workers": 1, "time_limit": AMPLE_SECONDS}
    return finished(robustness(problem, layout, seed=seed, periods=periods, **settings))


def correlation(x: Any, y: Any) -> float:
    """Pearson's r; NaN where it has no meaning."""
    return float(np.corrcoef(x, y)[0, 1]) if np.ptp(x) and np.ptp(y) else float("nan")


def _moves(varied: int, rng: np.random.Generator) -> tuple[float, float]:
    """The varied figure of a new problem, and the mean number of machines that move in a period."""
    summary = list(RELATIONSHIPS[varied].summary)
    summary[varied] = rng.uniform(*RELATIONSHIPS[varied].span)
    found = analysed(row_of_flows(summary, (10, 100), rng), None, int(rng.integers(2**31)))
    return found.flow_summary[varied], BRAGLIA_MACHINES * (found.ns_norm or 0.0)


def relationships(settings: Settings) -> Iterator[Finding]:
    count, rows, charts = settings.size(200, 20), [], []
    for k, one in enumerate(RELATIONSHIPS):
        x, moves = np.transpose(settings.map(_moves, [(k, settings.rng(0, k, n)) for n in range(count)]))
        r = round(correlation(x, moves), 2)
        rows.append((one.name, "{:,} to {:,}".format(*one.span), one.paper, r))
        charts.append(Chart(one.name, "Machines moved", [Series("", x, moves, "points")], f"r = {r:.2f}"))
    yield Table(
        "relationships",
        f"Figure 2: what makes machines move, over 4 × {count} problems",
        ("Raised", "Range", "Paper", "Our r"),
        rows,
        [
            "Generated, with the paper's ranges. Our copy lacks its values of r and the settings of the"
            " fourth case, where we hold the mean of M at 1,000, its sd at 100 and the mean of S at 200."
        ],
    )
    yield Figure("figure-2", "Machines moved in a period, against the figures of M and S", charts)


def _indices(rng: np.random.Generator) -> tuple[float | None, ...]:
    found = analysed(row_of_products(rng), None, int(rng.integers(2**31)))
    return found.lpri, found.ns_norm, found.lcri, found.total_penalty_percent


def campaign(settings: Settings) -> Iterator[Finding]:
    count = settings.size(1000, 60)
    found = settings.map(_indices, [(settings.rng(1, number),) for number in range(count)])
    lpri, moved, lcri, penalty = np.array(found, dtype=float).T
    _, member, sizes = np.unique(lpri // CLASS_WIDTH, return_inverse=True, return_counts=True)
    class_lpri, class_moved = (np.bincount(member, figure) / sizes for figure in (lpri, moved))
    yield Table(
        "campaign",
        f"Figures 3, 4 and 8: {count:,} problems with 20 products",
        ("", "Paper", "Ours"),
        [
            ("r of LPRI and NS_norm, by class means", -0.996, round(correlation(class_lpri, class_moved), 3)),
            ("The same, by single problems", None, round(correlation(lpri, moved), 3)),
            ("Least LCRI of a best layout", 0.7, round(float(lcri.min()), 3)),
            ("r of LCRI and total penalty", None, round(correlation(lcri, penalty), 3)),
        ],
        [
            "Generated. The paper gives no sds for this campaign, so they are those of its section 6: up to"
            " 0.7 of the mean. It prints r without a sign.",
            f"LPRI runs from {lpri.min():.2f} to {lpri.max():.2f} here, in {len(sizes)} classes of width"
            f" {CLASS_WIDTH}; the smallest has {sizes.min()} of the problems. Small classes make r vary by"
            " seed. The paper's problems probably span more, as it speaks of values from 0.65 to 0.99.",
            "Class means hide the scatter: LPRI says much less about one plant than their r suggests.",
        ],
    )
    series = [
        Series("Problems", lpri, moved, "points"),
        Series("Class means", class_lpri, class_moved, "marked"),
    ]
    yield Figure("figures-3-4", "LPRI against NS_norm", [Chart("LPRI", "NS_norm", series)])
    chart = Chart("LCRI", "Total penalty, %", [Series("", lcri, penalty, "points")])
    yield Figure("figure-8", "LCRI against total penalty, for each problem's best layout", [chart])
