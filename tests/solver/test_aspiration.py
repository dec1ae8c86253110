import numpy as np
import oracle
import pytest
from random_problems import FLOORS, random_document

import floorwise as fw
from floorwise.problems.problem import problem_from
from floorwise.report.terminal_robustness import aspiration_tables


def aspire(problem, **options):
    problem = fw.read(problem) if isinstance(problem, str) else problem
    return fw.solve(problem, "aspiration", iterations=100_000, workers=1, options=options)


@pytest.mark.parametrize("floor", FLOORS)
def test_ranks_and_the_list_agree_with_enumeration(floor):
    document = random_document(1, floor, "scenarios", "expected", size=4, plain=True)
    layouts = [layout for layout in oracle.layouts(document) if oracle.feasible(document, layout)]
    alone = [document | {"scenarios": [one | {"probability": 1}]} for one in document["scenarios"]]
    costs = np.array([[oracle.price(one, [layout]).mean for layout in layouts] for one in (document, *alone)])
    ranks = (costs[:, None, :] >= costs[:, :, None] * (1 - 1e-9)).mean(axis=2)
    level = ranks.min(axis=0).max() - 0.1
    result = aspire(problem_from(document), level=level, scenario_levels=level, samples=40_000)
    found = result.details["aspiration"]
    assert found["highest_level"] == pytest.approx(level + 0.1, abs=0.01)
    assert (
        (ranks.min(axis=0) > level + 0.01).sum() <= found["met"] <= (ranks.min(axis=0) > level - 0.01).sum()
    )
    for listed in found["layouts"]:
        true_ranks = ranks[:, layouts.index(listed["layout"])]
        assert [listed["rank"], *listed["scenario_ranks"]] == pytest.approx(true_ranks, abs=0.01)
    assert result.objective == pytest.approx(found["layouts"][0]["cost"])


def test_the_papers_example():
    result = aspire("chan-malmborg")
    found = result.details["aspiration"]
    assert found["met"] == len(found["layouts"]) == len(aspiration_tables(result)[0].rows) > 0
    assert all(one["rank"] >= 0.995 and min(one["scenario_ranks"]) >= 0.98 for one in found["layouts"])
    assert result.status == "feasible" and result.objective >= 29214.757
    assert result.details == aspire("chan-malmborg").details


def test_search_finds_better_candidates():
    sampled, searched = (aspire("chan-malmborg", samples=300, candidates=c) for c in ("sampling", "search"))
    assert searched.objective == pytest.approx(29214.757, abs=1e-3) and searched.objective < sampled.objective


def test_levels_that_nothing_meets():
    result = aspire("chan-malmborg", level=1, scenario_levels=1)
    highest = result.details["aspiration"]["highest_level"]
    assert result.details["aspiration"]["met"] == 0 and f"{highest:.6g}" in result.warnings[-1]
    assert aspire("chan-malmborg", level=highest, scenario_levels=highest).details["aspiration"]["met"] > 0
    above = highest + 1e-5
    assert aspire("chan-malmborg", level=above, scenario_levels=above).details["aspiration"]["met"] == 0


def test_a_level_by_name():
    found = aspire("chan-malmborg", scenario_levels={"S2": 0.5}).details["aspiration"]
    assert found["scenario_levels"][:3] == [0.98, 0.5, 0.98]


def test_demand_levels_are_scenarios_and_normal_demand_has_none():
    levels = problem_from(random_document(0, "grid", "levels", "expected", plain=True))
    assert len(aspire(levels).details["aspiration"]["scenarios"]) > 1
    assert "only the overall level" in aspire("braglia-routes").warnings[-1]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"level": 98}, "level must be from 0 to 1"),
        ({"scenario_levels": [0.9, 0.9]}, "2 values, but there are 8"),
        ({"scenario_levels": {"s2": 0.9}}, "did you mean 'S2'"),
        ({"candidates": "serach"}, "did you mean 'search'"),
    ],
)
def test_bad_options(options, words):
    with pytest.raises(fw.InputError, match=words):
        aspire("chan-malmborg", **options)
