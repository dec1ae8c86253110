"""Braglia's campaigns on generated rows of five machines."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ...data.generators_studies import BRAGLIA_MACHINES, row_of_flows, row_of_products
from ...problems.arrays import Floats
from ...problems.problem import Problem
from ..robustness import robustness
from ..robustness_result import Robustness
from .findings import Chart, Figure, Finding, Series, Table
from .running import AMPLE_SECONDS, Settings, finished, known

PERIODS = 100
CLASS_WIDTH = 0.025
MOST_SD = 0.7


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
    return found.flow_summary[varied], BRAGLIA_MACHINES * known(found.ns_norm)


def relationships(settings: Settings) -> Iterator[Finding]:
    count, rows, charts = settings.size(200, 15), [], []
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
            " fourth case, where we hold the mean of M at 1,000, its sd at 100 and the mean of S at 200.",
            "The mean of M has some effect here, probably because a flow common to all pairs favours long"
            " machines at the ends, and so steadies the order.",
        ],
    )
    yield Figure("figure-2", "Machines moved in a period, against the figures of M and S", charts)


def _indices(rng: np.random.Generator, mixed: bool) -> tuple[float | None, ...]:
    problem = row_of_products(rng, rng.uniform(0, 2 * MOST_SD) if mixed else MOST_SD)
    found = analysed(problem, None, int(rng.integers(2**31)))
    return found.lpri, found.ns_norm, found.lcri, found.total_penalty_percent


def indices(settings: Settings, count: int, mixed: bool = False) -> Floats:
    """LPRI, NS_norm, LCRI and penalty of new problems. ``mixed`` ones differ in their uncertainty."""
    cases = [(settings.rng(1, number), mixed) for number in range(count)]
    return np.array(settings.map(_indices, cases), dtype=float).T


def campaign(settings: Settings) -> Iterator[Finding]:
    count, columns, by_lpri, by_lcri = settings.size(1000, 40), [], [], []
    for title, mixed in (("Sds as in section 6", False), ("Mixed uncertainty", True)):
        lpri, moved, lcri, penalty = indices(settings, count, mixed)
        _, member, sizes = np.unique(lpri // CLASS_WIDTH, return_inverse=True, return_counts=True)
        means = [np.bincount(member, figure) / sizes for figure in (lpri, moved)]
        figures = correlation(*means), correlation(lpri, moved), lcri.min(), correlation(lcri, penalty)
        columns.append(np.round([*figures, lpri.min(), lpri.max()], 3).tolist())
        series = [
            Series("Problems", lpri, moved, "points"),
            Series("Class means", means[0], means[1], "marked"),
        ]
        by_lpri.append(Chart("LPRI", "NS_norm", series, title))
        by_lcri.append(Chart("LCRI", "Total penalty, %", [Series("", lcri, penalty, "points")], title))
    paper = {
        "r of LPRI and NS_norm, by class means": -0.996,
        "The same, by single problems": None,
        "Least LCRI of a best layout": 0.7,
        "r of LCRI and total penalty": None,
        "Least LPRI": None,
        "Largest LPRI": None,
    }
    yield Table(
        "campaign",
        f"Figures 3, 4 and 8: {count:,} problems with 20 products",
        ("", "Paper", "Ours", "Ours, mixed"),
        list(zip(paper, paper.values(), *columns, strict=True)),
        [
            "Generated. The paper gives no sds for this campaign, so they are those of its section 6: up to"
            f" {MOST_SD} of the mean. It prints r without a sign.",
            f"Such problems have much the same LPRI, so the outer classes, of width {CLASS_WIDTH}, hold few,"
            " and r is weaker and varies by seed. The paper's problems probably differ more. The last"
            f" column tests that: each problem draws its own limit for the sds, from 0 to {2 * MOST_SD}.",
            "Class means hide the scatter: LPRI says much less about one plant than their r suggests.",
        ],
    )
    yield Figure("figures-3-4", "LPRI against NS_norm", by_lpri)
    yield Figure("figure-8", "LCRI against total penalty, for each problem's best layout", by_lcri)
