"""Moslemipour (2017): DP against SA, ten runs, ANOVA, and the effect of correlation and interest."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.generators_studies import cells_of_parts
from ...data.reading import read
from ...problems.problem import Problem
from ...solver.solve import evaluate, solve
from ..compare import compare
from ..sensitivity import sensitivity
from .findings import Cell, Chart, Figure, Finding, Series, Table
from .running import AMPLE_SECONDS, Settings, finished, known

MOVES = 20_000  # Of each run of SA.
LEVELS = (0.75, 0.85, 0.95)
TENTHS = tuple(k / 10 for k in range(1, 10))

# Tables 2 and 3, by machines and periods: the cost of DP and of SA at each level.
PAPER_SMALL = {
    (3, 4): ((7_058_400, 7_061_400), (7_168_000, 7_171_000), (7_352_300, 7_355_300)),
    (3, 5): ((9_763_100, 9_766_100), (9_914_300, 9_917_300), (10_169_000, 10_172_000)),
    (4, 4): ((19_796_000, 19_796_000), (20_200_000, 20_200_000), (20_879_191, 20_879_191)),
    (4, 5): ((26_557_000, 26_557_000), (27_113_600, 27_113_600), (28_111_316, 28_111_316)),
}
PAPER_LARGE = (23_701_190, 23_768_160, 23_881_000)  # Tables 5 to 7.
PAPER_RUNS = {"worst": 23_991_540, "mean": 23_959_537, "best": 23_701_190, "sd": 27_543}
PAPER_ANOVA = {"mean": (8.70, 2.013e-10), "variance": (0.35, 0.9305), "percentile": (2.99, 0.0034)}
TABLE_13 = {
    "i": (3763.6, 3857.1, 3926.9, 3983.8, 4009, 4094.3, 4151.3, 4225, 4314.4),
    "ii": (3649.6, 3782.9, 3879.9, 3961.8, 4037.5, 4116.3, 4198.1, 4295.1, 4428.4),
    "iii": (4344.7, 4471, 4564, 4640.3, 4712.5, 4787.4, 4865.1, 4957.9, 5085.3),
}


def study(settings: Settings) -> Iterator[Finding]:
    yield _small_problems(settings)
    yield _ten_runs(settings)
    yield from _anova(settings)
    yield from _correlation_and_interest()


def _at(problem: Problem, p: float) -> Problem:
    return problem.replace(objective=replace(problem.objective, p=p))


def _excess(cost: float, least: float) -> float:
    return round(100 * (cost / least - 1), 3)


def _cost(problem: Problem, method: str, policy: str, seed: int) -> tuple[float, bool]:
    limit: dict[str, Any] = {"iterations": MOVES} if method == "sa" else {"time_limit": AMPLE_SECONDS}
    result = finished(solve(problem, method, policy=policy, seed=seed, workers=1, **limit))
    return known(result.objective), result.status == "optimal"


def _small_problems(settings: Settings) -> Table:
    rows: list[tuple[Cell, ...]] = []
    proven = True
    for number, ((machines, periods), printed) in enumerate(PAPER_SMALL.items()):
        problem = cells_of_parts(1, machines, periods, settings.rng(0, number))
        for p, (paper_dp, paper_sa) in zip(LEVELS, printed, strict=True):
            ours: list[float] = []
            for policy in ("robust", "relayout"):
                (dp, optimal), (sa, _) = (
                    _cost(_at(problem, p), m, policy, settings.seed) for m in ("dp", "sa")
                )
                ours += round(dp), _excess(sa, dp)
                proven &= optimal
            rows.append((f"{machines}, {periods}", p, _excess(paper_sa, paper_dp), *ours))
    return Table(
        "dp_against_sa",
        "Tables 2 and 3: by how much SA misses DP, for M machines and T periods",
        ("M, T", "p", "SA %, paper", "DP, one layout", "SA %", "DP, relayout", "SA %"),
        rows,
        [
            "Generated: the paper prints no data for these. It keeps one layout, for which DP is enumeration;"
            " the last two columns let machines move, at 1,000 each. "
            + ("Every value of DP is proven." if proven else "Not every value of DP is proven."),
            "The paper's SA misses by just 3,000 at every level of two problems with six layouts each. That"
            " looks like three moves at 1,000 which only one method counts, and not like a weak search.",
        ],
    )


def _ten_runs(settings: Settings) -> Table:
    problem = cells_of_parts(3, 4, 10, settings.rng(1))
    problems = {str(p): _at(problem, p) for p in LEVELS}
    optima = [_cost(one, "exact", "robust", settings.seed)[0] for one in problems.values()]
    runs = compare(problems, "sa", 10, iterations=MOVES, seed=settings.seed, workers=settings.processes)
    first, *_ = summaries = finished(runs).summaries
    figures = [
        *(
            (f"Best at p = {s.problem}", paper, s.best)
            for s, paper in zip(summaries, PAPER_LARGE, strict=True)
        ),
        *(
            (f"{name.capitalize()} at p = 0.75", PAPER_RUNS[name], getattr(first, name))
            for name in ("mean", "worst", "sd")
        ),
    ]
    rows: list[tuple[Cell, ...]] = []
    for (name, paper, ours), optimum in itertools.zip_longest(figures, optima):
        shares = round(100 * paper / PAPER_RUNS["best"], 2), round(100 * known(ours) / known(first.best), 2)
        rows.append((name, paper, round(known(ours)), optimum and round(optimum), *shares))
    return Table(
        "ten_runs",
        "Tables 5 to 8: ten runs of SA on 12 machines in 3 cells, over 10 periods",
        ("", "Paper", "Ours", "Optimum", "%, paper", "%, ours"),
        rows,
        [
            "Generated, so only the percentages compare: they are of the first row. Ours is the paper's"
            f" model, but without its division by T. Each run has {MOVES:,} moves, and the optimum is by"
            " enumeration.",
            "The paper's sd cannot be right: ten runs with its best and its mean have an sd of at least"
            " 90,775.",
            "Its aircraft plant is left out, as that data is not in the paper.",
        ],
    )


def _anova(settings: Settings) -> Iterator[Finding]:
    count, tenths = settings.size(100, 10), settings.size(TENTHS, TENTHS[::4])
    problems = [cells_of_parts(1, 6, 3, settings.rng(2, k), correlated=False) for k in range(count)]
    design: dict[str, Any] = {"percentiles": tenths, "factors": [1 + r for r in tenths], "iterations": MOVES}
    design.update(seed=settings.seed, workers=settings.processes)
    found = finished(sensitivity(problems, **design))
    wider = finished(sensitivity([_with_variance_as_sd(one) for one in problems], ["percentile"], **design))
    effects = {effect.input: effect for effect in found.effects}
    cases = [(name, name, effects[name]) for name in PAPER_ANOVA]
    cases.append(("percentile, V as sd", "percentile", wider.effects[0]))
    yield Table(
        "anova",
        f"Table 11: one-way ANOVA of {count} problems at {len(tenths)} levels",
        ("Input", "F, paper", "F, ours", "P, paper", "P, ours", "Layout changed"),
        [
            (
                label,
                *(f"{f:.3g}" for f in (PAPER_ANOVA[name][0], one.f)),
                *(f"{p:.2g}" for p in (PAPER_ANOVA[name][1], one.p)),
                f"{one.changed} of {one.solved}",
            )
            for label, name, one in cases
        ],
        [
            "Generated, with the paper's ranges of means and variances; the parts and routes are our"
            " choice. F depends on how much the problems differ, which the paper does not say.",
            "Variances of 1,000 to 3,000 are sds of about 1% of the means, too little for them or the"
            " percentile to matter. The paper probably used them as sds, which the last row does.",
            "The paper rejects all three hypotheses, but its P = 0.93 rejects nothing. It also concludes"
            " that the layout changes, which ANOVA cannot show; the last column counts that.",
        ],
    )
    series = []
    for label, name, _ in cases:
        levels = [one for one in (found if label == name else wider).levels if one.input == name]
        means = np.array([one.objective for one in levels])
        series.append(Series(label, tenths, 100 * (means / means[0] - 1), "marked"))
    chart = Chart(
        "r: the share added to means or variances, or the percentile", "Rise of mean cost, %", series
    )
    yield Figure("table-11", "The effect of each input", [chart])


def _with_variance_as_sd(problem: Problem) -> Problem:
    return problem.replace(products=[replace(one, sd=np.square(one.sd)) for one in problem.products])


def _correlation_and_interest() -> Iterator[Finding]:
    problem = read("moslemipour")
    dependent = replace(problem.demand, variance="independent-flows")
    independent = replace(dependent, covariance=np.diag(np.diag(problem.demand.covariance)))
    level = replace(problem.horizon, interest=0.0)
    cases = {
        "i": problem.replace(demand=independent, horizon=level),
        "ii": problem.replace(demand=dependent, horizon=level),
        "iii": problem.replace(demand=independent),
    }
    layout = {"1": "A1", "2": "A2", "3": "A3"}
    ours = {
        name: [round(known(finished(evaluate(_at(case, p), layout)).objective), 1) for p in TENTHS]
        for name, case in cases.items()
    }
    columns = [source[name] for name in cases for source in (TABLE_13, ours)]
    raised = [source["iii"][4] / source["ii"][4] - 1 for source in (TABLE_13, ours)]
    yield Table(
        "table_13",
        "Table 13: independent demand (i), correlated (ii), and independent with 10% interest (iii)",
        ("p", *(f"{name}, {whose}" for name in cases for whose in ("paper", "ours"))),
        list(zip(TENTHS, *columns, strict=True)),
        [
            "Table 13 does not follow from table 12: cases i and ii must agree at p = 0.5, where the means"
            " alone give 4,250. The paper probably ran other data. Its covariance of 4,000 between parts 2"
            " and 3 is impossible, and is taken as 400.",
            "Its conclusions hold: correlation lowers the cost below p = 0.5 and raises it above. At p = 0.5,"
            f" interest adds {raised[0]:.1%} there and {raised[1]:.1%} here.",
        ],
    )
    names = {"i": "Independent", "ii": "Correlated", "iii": "Independent, with interest"}
    charts = [
        Chart("Percentile", "Cost", [Series(names[k], TENTHS, y, "marked") for k, y in source.items()], title)
        for title, source in (("Paper", TABLE_13), ("Ours", ours))
    ]
    yield Figure("figure-1", "Correlation and interest", charts)
