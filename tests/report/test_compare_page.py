import html
import re

import numpy as np
import pytest
from report_plants import plant

import floorwise as fw
from floorwise.analysis.compare_result import Comparison, Summary, Trial
from floorwise.problems.result import Result, Status
from floorwise.problems.run import Improvement
from floorwise.report.html import report_html
from floorwise.report.plots_compare import median_progress

SETTINGS = {"time_limit": 1.0, "iterations": None, "runs": 2, "seed": 0, "target_gap": 0.0}


def run(objective, *points):
    convergence = tuple(Improvement(seconds, 0, cost) for seconds, cost in points)
    return Result(
        status=Status.FEASIBLE, method="m", objective=objective, seconds=1.0, convergence=convergence
    )


def comparison(objectives):
    """From {(problem, method): each seed's objective, or None for a failed run}."""
    summaries, trials = [], []
    for (problem, method), values in objectives.items():
        found = [value for value in values if value is not None]
        mean = float(np.mean(found)) if found else None
        stated = {
            "problem": problem,
            "method": method,
            "runs": len(values),
            "solved": len(found),
            "mean": mean,
        }
        summaries.append(Summary(**{**dict.fromkeys(Summary._fields), **stated}))
        for seed, value in enumerate(values):
            outcome = (
                ("failed", None, "<i>Out of memory") if value is None else ("feasible", run(value), None)
            )
            trials.append(Trial(problem, method, seed, *outcome, None))
    return Comparison(
        summaries=tuple(summaries),
        runs=tuple(trials),
        settings=SETTINGS,
        resumed=0,
        interrupted=False,
        warnings=(),
        problems={},
    )


@pytest.mark.parametrize(
    ("objectives", "verdict"),
    [
        ({("p", "sa"): [1, 5], ("p", "ga"): [2, 2]}, "Method ga has the lowest mean objective."),
        (
            {("p", "sa"): [0.1 + 0.2], ("p", "ga"): [0.3]},
            "Methods sa and ga each have the lowest mean objective.",
        ),
        (
            {("p", "sa"): [1], ("p", "ga"): [1], ("q", "sa"): [3], ("q", "ga"): [4]},
            "Method sa has the lowest mean objective on 2 of 2 problems, ties included.",
        ),
        ({("p", "sa"): [None, None]}, "No method gave a layout in every run."),
    ],
)
def test_the_verdict_names_the_lowest_mean(objectives, verdict):
    assert html.unescape(re.search('"verdict">(.*)</p>', report_html(comparison(objectives)))[1]) == verdict


def test_a_method_that_failed_cannot_win_and_its_reason_is_shown(opened):
    page = opened(comparison({("<p>", "$a$"): [1, None], ("<p>", "_b"): [2, 3]}))
    assert (
        page.locator(".verdict").text_content().startswith("Method _b has the lowest mean objective, among")
    )
    assert "<i>Out of memory" in page.locator("td").all_text_contents()
    assert page.locator(".chart text").all_text_contents().count("$a$") == 2


def test_the_median_run_at_each_time():
    runs = [run(5, (0.1, 9), (0.5, 5)), run(6, (0.3, 6)), run(1)]
    assert median_progress(runs, np.array([0.2, 0.4, 0.6, 1.0])).tolist() == [np.inf, 9, 6, 5]


def test_a_real_comparison_and_sensitivity_analysis_get_their_pages(opened):
    problem = plant("row", 4, name="Shop", objective="percentile:0.9")
    page = opened(fw.compare([problem], methods=["exact"], runs=2, workers=1))
    assert page.locator("h2").all_text_contents() == ["Shop"]
    assert page.locator(".chart").count() == 2
    page = opened(fw.sensitivity(problem, workers=1))
    assert {"mean", "variance", "percentile"} <= {*page.locator(".chart text").all_text_contents()}
