import json

import numpy as np
import oracle
import pytest
from random_problems import DEMANDS, random_document

import floorwise as fw
from floorwise.analysis.sensitivity_scaling import Scaling
from floorwise.cli import run
from floorwise.problems.problem import law_of, problem_from


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("floorwise.analysis.campaign_journal.default_folder", lambda: tmp_path / "cache")


@pytest.mark.parametrize("demand", [name for name in DEMANDS if name != "one-at-a-time"])
@pytest.mark.parametrize("seed", range(8))
def test_means_and_variances_scale_apart(demand, seed):
    problem = problem_from(random_document(seed, demand=demand))
    scaling = Scaling(problem, mean=1.5, variance=0.6)
    before, after = law_of(problem).moments(), law_of(scaling.problem).moments()
    assert not scaling.was_cut
    assert after.mean == pytest.approx(1.5 * before.mean)
    assert after.variance == pytest.approx(0.6 * before.variance)
    if before.covariance is not None:
        assert after.covariance == pytest.approx(0.6 * before.covariance)
    copy = law_of(Scaling(problem, rng=np.random.default_rng(0), spread=0.2).problem).moments()
    assert copy.variance * before.mean**2 == pytest.approx(before.variance * copy.mean**2)
    assert copy.mean == pytest.approx(before.mean, rel=0.2) and (copy.mean != before.mean).any()


def test_anova_of_given_problems_equals_the_textbook_formula():
    documents = [
        random_document(seed, "grid", "flows", "percentile", plain=True, size=4) for seed in range(4)
    ]
    factors = (0.5, 1, 3)

    def optimum(document, factor):
        flows = {**document["flows"], "mean": (factor * np.array(document["flows"]["mean"])).tolist()}
        return oracle.optimum({**document, "flows": flows}).objective

    table = np.array([[optimum(document, factor) for document in documents] for factor in factors])
    analysis = fw.sensitivity([problem_from(one) for one in documents], factors=factors, workers=1)
    means = next(effect for effect in analysis.effects if effect.input == "mean")
    assert means.f == pytest.approx(4 * table.mean(axis=1).var(ddof=1) / table.var(axis=1, ddof=1).mean())
    assert [level.objective for level in analysis.levels[:3]] == pytest.approx(table.mean(axis=1))
    assert [effect.f for effect in analysis.effects] == sorted((e.f for e in analysis.effects), reverse=True)
    assert analysis.proven and len(analysis.effects) == 3


def steady_against_erratic():
    """B is next to A, and so is C or the erratic D: which, depends on the percentile."""
    return fw.Problem(
        floor=fw.Row(),
        products=[
            {"name": "main", "route": ["A", "B"], "mean": 1000},
            {"name": "steady", "route": ["A", "C"], "mean": 100},
            {"name": "erratic", "route": ["A", "D"], "mean": 60, "sd": 30},
        ],
        objective="percentile:0.6",
    )


def test_a_change_of_layout_is_told_from_a_change_of_cost():
    analysis = fw.sensitivity(steady_against_erratic(), percentiles=(0.5, 0.6, 0.999), spread=0.01, workers=1)
    assert {effect.input: effect.changed for effect in analysis.effects} == {
        "mean": 0,
        "variance": 0,
        "percentile": 5,
    }
    assert analysis.effects[0].input == "mean"
    case = next(case for case in analysis.cases if case[:3] == ("percentile", 0.999, 0))
    erratic = 60 + 30 * 3.090232306
    assert (case.objective, case.kept) == pytest.approx((1200 + erratic, 1100 + 2 * erratic))
    assert "changes in 5 of 55 cases" in str(analysis)


def test_variance_does_nothing_to_expected_cost():
    analysis = fw.sensitivity(steady_against_erratic(), objective="expected", replications=2, workers=1)
    assert analysis.effects[1][:4] == ("variance", 0, 1, 0)


def test_cases_without_a_layout_are_left_out():
    devices = {"devices": [{"name": "cart", "rate": 1, "max_flow": 1200}]}
    problem = steady_against_erratic().replace(handling=devices, objective="expected", demand={"samples": 5})
    analysis = fw.sensitivity(problem, "mean", factors=(0.5, 1, 2), replications=2, workers=1)
    assert [level.solved for level in analysis.levels] == [2, 2, 0]
    assert any("no layout" in warning for warning in analysis.warnings)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"inputs": ["means"]}, "did you mean 'mean'"),
        ({"inputs": "percentile", "objective": "expected"}, "needs an objective"),
        ({"factors": [2, 2]}, "two different"),
        ({"percentiles": [0.5, 90]}, "between 0 and 1"),
        ({"replications": 1}, "at least 2"),
        ({"method": "tabu"}, "cannot serve"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(fw.InputError, match=message):
        fw.sensitivity(steady_against_erratic(), **arguments)


def test_the_command_gives_json(capsys):
    assert run(["sensitivity", "braglia-routes", "--factors", "1,2", "--workers", "1", "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["result"]["objective"] == 17597.5
    assert document["levels"][1]["objective"] == pytest.approx(2 * document["levels"][0]["objective"])


def test_percentiles_without_their_objective_get_a_warning():
    problem = fw.Problem(floor=fw.Row(), flows=np.ones((3, 3)))
    stated, usual = (
        fw.sensitivity(problem, factors=[1, 2], replications=2, workers=1, **keys).warnings
        for keys in ({"percentiles": [0.5, 0.9]}, {})
    )
    assert "percentiles are not used" in stated[0] and not usual
