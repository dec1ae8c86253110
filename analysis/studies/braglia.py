"""Braglia, Zanoni and Zavanella (2003): its printed examples, and then its campaigns."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import optimize, stats

from ...data.generators_studies import row_of_flows
from ...data.reading import read
from ...problems.problem import Problem
from ..robustness_result import Robustness
from .braglia_campaigns import PERIODS, analysed, campaign, correlation, relationships
from .findings import Cell, Chart, Figure, Finding, Series, Table
from .running import Settings, known

# Section 3. M and S are given by the rows of their upper triangles.
SITE_COSTS = (
    (20, 42, 20, 28, 29),
    (65, 83, 63, 29, 79),
    (75, 50, 87, 95, 92),
    (57, 12, 53, 36, 92),
    (70, 47, 24, 85, 97),
)
PAPER_M = (562, 762, 1611, 358, 658, 0, 603, 0, 2118, 1462)
PAPER_S = (193, 121, 293, 13, 89, 0, 193, 0, 301, 336)
# Section 6, as far as its S can be read.
SEVEN_S = (1, 151, 0, 64, 201, 37, 72, 59, 161, 158, 41, 130, 49, 25, 0, 191, 119, 287, 22, 73, 325)
# Figure 7: each problem's LPRI, with what the text says of its least penalty.
PAPER_PENALTIES = {0.99: "near 0", 0.95: None, 0.87: None, 0.85: None, 0.8: None, 0.75: None, 0.65: "5"}


def study(settings: Settings) -> Iterator[Finding]:
    yield from _cost_by_period(settings)
    yield from _cost_distribution(settings)
    yield from relationships(settings)
    yield from campaign(settings)
    yield from _lcri_against_penalty(settings)


def _layout(order: str) -> dict[str, int]:
    return {name: position for position, name in enumerate(order.split("-"), 1)}


def _order(analysis: Robustness) -> str:
    return "-".join(sorted(analysis.layout, key=lambda name: int(analysis.layout[name])))


def _costs(analysis: Robustness) -> list[float]:
    return [period.cost for period in analysis.periods]


def _cost_by_period(settings: Settings) -> Iterator[Finding]:
    problem = read("braglia-routes")
    problem = problem.replace(
        departments=[
            replace(department, site_costs={str(site): cost for site, cost in enumerate(costs, 1)})
            for department, costs in zip(problem.departments, SITE_COSTS, strict=True)
        ]
    )
    good, bad, best = (
        analysed(problem, layout, settings.seed)
        for layout in (_layout("1-5-4-3-2"), _layout("5-2-3-1-4"), None)
    )
    lanes = np.triu_indices(5, 1)
    ours = (np.round(matrix)[lanes] for matrix in (best.mean_matrix, best.sd_matrix))
    same = sum(int((one == printed).sum()) for one, printed in zip(ours, (PAPER_M, PAPER_S), strict=True))
    yield Table(
        "five_machines",
        "Section 3: five machines over 100 periods",
        ("", "Paper", "Ours"),
        [
            ("Entries of M and S that are as printed", "20", str(same)),
            ("Best order", "1-5-4-3-2", _order(best)),
            ("Its mean cost", "247,650", f"{np.mean(_costs(best)):,.0f}"),
            ("Periods in which it is the best", "50", _wins(best)),
            ("Mean cost of 1-5-4-3-2", "247,650", f"{np.mean(_costs(good)):,.0f}"),
            ("Periods in which it is the best", "50", _wins(good)),
            ("Mean cost of 5-2-3-1-4", "312,173", f"{np.mean(_costs(bad)):,.0f}"),
            ("Periods in which it is the best", "0", _wins(bad)),
        ],
        [
            "The paper's costs and best order do not follow from its printed data: its mean flows over the"
            " whole 10 units of the row would cost only 81,340. It probably ran other lengths than it prints."
        ],
    )
    series = [Series(_order(one), range(1, PERIODS + 1), _costs(one)) for one in (good, bad, best)]
    yield Figure("figure-1", "Cost by period", [Chart("Period", "Cost", series)])


def _wins(analysis: Robustness) -> str:
    return f"{PERIODS * known(analysis.best_share):.0f}"


def _cost_distribution(settings: Settings) -> Iterator[Finding]:
    problem, sds = read("braglia-seven"), np.zeros((7, 7))
    sds[np.triu_indices(7, 1)] = SEVEN_S
    assert problem.flows is not None
    problem = problem.replace(flows=replace(problem.flows, sd=sds))
    best = analysed(problem, None, settings.seed, periods=2000)
    costs, order = np.array(_costs(best)), _order(best)
    figures = [
        ("Expected cost, M(l)", 487_643, best.mean),
        ("Its sd, √S(l)", 229_159_044**0.5, best.sd),
        ("Mean of 2,000 periods", 492_193, costs.mean()),
        ("Their sd", 15_411, costs.std(ddof=1)),
    ]
    yield Table(
        "seven_machines",
        "Section 6: seven machines",
        ("", "Paper", "Ours", "Ours, doubled"),
        [
            ("Best order", "6-7-1-5-4-2-3", max(order, order[::-1]), None),
            *((name, f"{paper:,.0f}", f"{ours:,.0f}", round(2 * ours)) for name, paper, ours in figures),
        ],
        [
            "The paper's costs are about twice ours, probably because it counts each pair in both directions."
            " Its matrix S is hard to read in our copy, so some of the entries used here may be wrong."
        ],
    )
    density, edges = np.histogram(costs, 30)
    centres = (edges[1:] + edges[:-1]) / 2
    normal = stats.norm.pdf(centres, best.mean, best.sd) * len(costs) * (edges[1] - edges[0])
    series = [Series("Simulated", centres, density, "steps"), Series("Normal law", centres, normal)]
    yield Figure("figure-5", "The best order's cost in 2,000 periods", [Chart("Cost", "Periods", series)])


def _every_order(problem: Problem, seed: int) -> list[tuple[float, float, str]]:
    """The LCRI and the penalty of each order, but for mirror images."""
    orders = ["-".join(order) for order in itertools.permutations("12345") if order[0] > order[-1]]
    found = [analysed(problem, _layout(order), seed) for order in orders]
    return [(known(one.lcri), known(one.total_penalty_percent), _order(one)) for one in found]


def _with_lpri(problem: Problem, lpri: float) -> Problem:
    """The problem with all sds scaled until it has this LPRI."""

    def scaled(power: float) -> Problem:
        assert problem.flows is not None
        return problem.replace(flows=replace(problem.flows, sd=10**power * np.array(problem.flows.sd)))

    return scaled(optimize.brentq(lambda x: analysed(scaled(x), None, 0, 0).lpri - lpri, -6, 3, xtol=1e-3))


def _lcri_against_penalty(settings: Settings) -> Iterator[Finding]:
    levels = settings.size(list(PAPER_PENALTIES), [0.99, 0.65])
    generated = row_of_flows((1000, 200, 100, 30), (0, 0), settings.rng(2))
    problems = [read("braglia-flows"), *(_with_lpri(generated, lpri) for lpri in levels)]
    printed, *others = settings.map(_every_order, [(problem, settings.seed) for problem in problems])
    lcri, penalty, _ = zip(*printed, strict=True)
    by_order = {order: index for index, _, order in printed}
    yield Table(
        "lcri",
        "Section 8: LCRI against total penalty, over the 60 orders of five machines",
        ("", "Paper", "Ours"),
        [
            ("Order with the highest LCRI", "5-3-4-1-2", max(printed)[2]),
            ("Order with the least penalty", "5-3-4-1-2", min(printed, key=lambda row: row[1])[2]),
            ("Highest LCRI", None, f"{max(lcri):.3f}"),
            ("LCRI of 5-3-4-1-2", "the highest", f"{by_order['5-3-4-1-2']:.3f}"),
            ("r of LCRI and penalty", "negative", f"{correlation(lcri, penalty):.3f}"),
        ],
        [
            "The paper's best order does not follow from its printed data. It has the two longest machines at"
            " the third and fifth place, where the best order has them at the ends."
        ],
    )
    rows: list[tuple[Cell, ...]] = []
    series = []
    for lpri, orders in zip(levels, others, strict=True):
        indices, penalties, _ = zip(*orders, strict=True)
        least, most = round(min(penalties), 2), round(max(penalties), 1)
        rows.append((lpri, PAPER_PENALTIES[lpri], least, most, round(max(indices), 3)))
        series.append(Series(f"LPRI {lpri}", indices, penalties, "points"))
    yield Table(
        "penalty_by_lpri",
        "Figure 7: the orders' total penalty in %, by the problem's LPRI",
        ("LPRI", "Least, paper", "Least, ours", "Most, ours", "Highest LCRI"),
        rows,
        ["Generated: one problem, whose sds are scaled to give each of the paper's values of LPRI."],
    )
    charts = [
        Chart("LCRI", "Total penalty, %", [Series("", lcri, penalty, "points")], "The printed problem"),
        Chart("LCRI", "Total penalty, %", series, "Generated problems"),
    ]
    yield Figure("figures-6-7", "LCRI against total penalty, for every order", charts)
