import json
import pickle

import numpy as np
import oracle
import pytest
from random_problems import FLOORS, random_document

import floorwise as fw
from floorwise.analysis import frontier, penalty_optima
from floorwise.cli import run
from floorwise.problems.problem import problem_from

OWN_OPTIMA = [28256, 27424, 28420, 30346, 26582, 29932, 23380, 30110]
BRAGLIA = {"1": 1, "2": 2, "3": 3, "4": 4, "5": 5}


def analyse(problem, layout=None, **limits):
    return fw.robustness(problem, layout, **{"time_limit": 100, "workers": 1, **limits})


@pytest.fixture(scope="module")
def chan():
    return analyse(fw.read("chan-malmborg"))


def test_penalty_rests_on_each_scenarios_optimum(chan):
    assert [period.best_cost for period in chan.periods] == OWN_OPTIMA
    best = np.dot([period.probability for period in chan.periods], OWN_OPTIMA)
    assert chan.total_penalty == pytest.approx(29214.757 - best, abs=1e-3)
    assert chan.total_penalty_percent == pytest.approx(100 * (1 - best / 29214.757), abs=1e-5)
    assert chan.periods_proven and chan.penalty_margin_percent is None and chan.best_share == 0


def test_the_cost_map(chan):
    overall, scenarios = chan.cost_map.overall, chan.cost_map.scenarios
    assert overall.rank == 1 and overall.cost == pytest.approx(29214.757, abs=1e-3)
    for scenario, best in zip(scenarios, OWN_OPTIMA, strict=True):
        assert best <= scenario.least < scenario.mean < scenario.most
        assert 0.95 < scenario.fit < 0.995 and sum(scenario.shares) == pytest.approx(1)


def test_ranks_agree_with_enumeration():
    document = random_document(1, "grid", "scenarios", "expected", size=4, plain=True)
    layouts = list(oracle.layouts(document))
    costs = np.array([oracle.price(document, [layout]).mean for layout in layouts])
    middle = int(np.argsort(costs)[len(costs) // 2])
    overall = analyse(problem_from(document), layouts[middle], samples=40_000).cost_map.overall
    assert overall.rank == pytest.approx(np.mean(costs >= costs[middle] - 1e-9), abs=0.01)
    assert overall.mean == pytest.approx(costs.mean(), rel=0.01) and overall.fit > 0.98


@pytest.mark.parametrize("listing", [True, False])
@pytest.mark.parametrize("floor", FLOORS)
def test_penalty_agrees_with_brute_force(floor, listing, monkeypatch):
    monkeypatch.setattr(penalty_optima, "MOST_COSTS", penalty_optima.MOST_COSTS * listing)
    features = {"site_costs": True, "interest": True}
    document = random_document(2, floor, "scenarios", "expected", "robust", periods=2, plain=True, **features)
    found = analyse(problem_from(document), samples=0, frontier=False)
    scenarios = document["scenarios"]
    chances = np.array([scenario.get("probability", 1) for scenario in scenarios])
    own = [oracle.optimum(document | {"scenarios": [s | {"probability": 1}]}).objective for s in scenarios]
    expected = oracle.optimum(document).objective - chances @ own / chances.sum()
    assert found.total_penalty == pytest.approx(expected, abs=1e-6) and found.periods_proven


def two_markets(move_cost, swing, *, foreseen=False):
    """B belongs between A and C in one market, and C between A and B in the other."""
    high, low = 100 + swing, 100 - swing
    charts = [[[0, a, b], [0, 0, 200], [0, 0, 0]] for a, b in ((high, low), (low, high))]
    departments = [{"name": name, "move_cost": move_cost} for name in "ABC"]
    demand = {"scenarios": [{"flows": chart} for chart in charts]}
    if foreseen:
        demand = {"periods": [{"flows": chart} for chart in charts for _ in range(3)]}
    return fw.Problem(floor=fw.Row(), departments=departments, **demand)


def test_figures_of_a_case_worked_by_hand():
    found = analyse(two_markets(10, 90), {"A": 1, "B": 2, "C": 3})
    assert [(period.cost, period.best_cost, period.moved) for period in found.periods] == [
        (410, 410, 0),
        (590, 410, 2),
    ]
    assert (found.total_penalty, found.total_penalty_percent, found.best_share) == (90, 18, 0.5)
    assert found.ns_norm == pytest.approx(1 / 3)
    assert (found.verdict.move_cost, found.verdict.net_saving) == (10, 80)


@pytest.mark.parametrize(
    ("problem", "advice", "kind"),
    [
        (two_markets(10, 90), "move", "reconfigurable"),
        (two_markets(1000, 90), "keep", "distributed"),
        (two_markets(0, 1), "keep", "robust"),
        (two_markets(150, 90, foreseen=True), "move", "dynamic"),
        (two_markets(1000, 90, foreseen=True), "keep", "robust"),
    ],
)
def test_the_four_types(problem, advice, kind):
    verdict = analyse(problem).verdict
    assert (verdict.advice, verdict.layout_type) == (advice, kind) and kind in verdict.text


def test_a_better_layout_that_the_horizon_does_not_repay():
    departments = [{"name": name, "move_cost": 100} for name in "ABC"]
    problem = fw.Problem(floor=fw.Row(), departments=departments, flows=[[0, 0, 50], [0, 0, 0], [0, 0, 0]])
    verdict = analyse(problem, {"A": 1, "B": 2, "C": 3}).verdict
    assert verdict.single_layout_saving == 50
    assert "costs 200, or the savings of 4.0 periods, so it does not pay back" in verdict.text
    verdict = analyse(problem.replace(horizon={"periods": 5}), {"A": 1, "B": 2, "C": 3}).verdict
    assert "so it pays back" in verdict.text


def test_changes_that_cannot_be_foreseen_are_not_planned_ahead():
    verdict = analyse(two_markets(0, 20)).verdict
    assert verdict.uncertainty < 0.25 and verdict.layout_type == "reconfigurable"
    assert verdict.text.startswith("Plan to move, if moves are cheap.")
    assert analyse(two_markets(0, 20, foreseen=True)).verdict.layout_type == "dynamic"


def test_a_tiny_saving_is_called_too_little():
    verdict = analyse(two_markets(0.25, 1)).verdict
    assert verdict.advice == "keep" and verdict.net_saving == pytest.approx(0.75)
    assert "too little to act on" in verdict.text


@pytest.mark.parametrize(("today", "pays"), [(None, True), ("ABC", True), ("ACB", False), ("BAC", True)])
def test_the_saving_of_planned_moves_is_that_of_the_relayout_policy(today, pays):
    problem = two_markets(150, 90, foreseen=True)
    if today:
        problem = problem.replace(current={name: k for k, name in enumerate(today, 1)})
    single, plan = (fw.solve(problem, policy=policy).objective for policy in ("robust", "relayout"))
    assert (single > plan) == pays
    assert analyse(problem).verdict.net_saving == pytest.approx((single - plan) / 6)


def test_a_poor_layout_is_not_taken_for_changing_demand():
    found = analyse(fw.read("braglia-routes"), BRAGLIA)
    assert found.total_penalty_percent > 20 and found.verdict.advice == "keep"
    assert "better single layout" in found.verdict.text


@pytest.mark.parametrize("listing", [True, False])
@pytest.mark.parametrize("demand", ["flows", "products", "scenarios", "levels"])
@pytest.mark.parametrize("seed", range(2))
def test_the_frontier_agrees_with_brute_force(seed, demand, listing, monkeypatch):
    monkeypatch.setattr(frontier, "MOST_NUMBERS", frontier.MOST_NUMBERS * listing)
    document = random_document(seed, "row", demand, "expected", size=4, plain=True, current=True, moves=True)
    found = analyse(problem_from(document), periods=0, samples=0)
    assert found.frontier_proven == (listing or demand in ("flows", "products"))
    lows, highs = zip(*(segment[:2] for segment in found.frontier), strict=True)
    assert (0.01, *highs) == (*lows, 0.99)
    for segment in found.frontier:
        inside = [segment.low + 1e-6, (segment.low + segment.high) / 2, segment.high]
        solved = [p for p in frontier.PERCENTILES if segment.low < p <= segment.high]
        for p in inside if found.frontier_proven else solved:
            at_p = document | {"objective": {"kind": "percentile", "p": p}}
            cost = oracle.price(at_p, [dict(segment.layout)]).objective
            assert cost == pytest.approx(oracle.optimum(at_p).objective)


def test_where_two_layouts_cross():
    flows = {"mean": [[0, 100, 90], [0, 0, 500], [0, 0, 0]], "sd": [[0, 0, 30], [0, 0, 0], [0, 0, 0]]}
    risky, safe = analyse(fw.Problem(floor=fw.Row(), flows=flows)).frontier
    assert (risky.mean, risky.sd, safe.mean, safe.sd) == (780, 60, 790, 30)
    assert risky.high == safe.low == pytest.approx(0.630559, abs=1e-6)  # Φ(10 / 30)


@pytest.mark.parametrize("seed", range(24))
def test_every_kind_of_problem_gets_an_answer(seed):
    document = random_document(seed, rules=False, devices=False)
    found = analyse(problem_from(document), periods=8, samples=200, time_limit=20)
    assert 0.5 <= found.lpri <= 1 and 0 <= found.lcri <= 1 and 0 <= found.ns_norm <= 1
    assert found.total_penalty >= 0 and json.loads(found.to_json())["lpri"] == found.lpri


@pytest.mark.parametrize("flows", [[[0]], [[0, 0], [0, 0]], [[0, 1, 0], [0, 0, 1], [0, 0, 0]]])
def test_certain_demand_says_what_does_not_apply(flows):
    found = analyse(fw.Problem(floor=fw.Row(), flows=flows))
    assert (found.lpri, found.total_penalty, found.ns_norm, found.frontier) == (1, 0, 0, ())
    assert found.verdict.advice == "keep" and "no risk frontier" in " ".join(found.notes)


def test_copies():
    problem = fw.read("machine-copies")
    found = analyse(
        problem, fw.solve(problem, iterations=1), periods=2, samples=5, frontier=False, time_limit=2
    )
    assert 0.5 <= found.lpri <= 1 and "nearest copies" in " ".join(found.notes)


def test_a_seed_repeats_and_the_result_pickles():
    problem = fw.read("braglia-flows")
    first = analyse(problem, seed=4)
    assert first == analyse(problem, seed=4) == pickle.loads(pickle.dumps(first))
    assert first.total_penalty != analyse(problem, seed=5).total_penalty


def test_a_layout_that_breaks_a_rule_gets_a_warning():
    problem = fw.read("braglia-routes").replace(rules=[{"departments": ["1", "5"], "max_distance": 2}])
    assert "Rule 1" in analyse(problem, BRAGLIA).warnings[-1]


@pytest.mark.parametrize(
    ("limits", "words"),
    [({"periods": -1}, "periods"), ({"samples": 2.5}, "samples"), ({"time_limit": float("inf")}, "finite")],
)
def test_bad_limits(limits, words):
    with pytest.raises(fw.InputError, match=words):
        analyse(fw.read("braglia-routes"), **limits)


def test_the_command(capsys, tmp_path):
    assert run(["robustness", "braglia-routes"]) == 0
    assert "0.956656" in capsys.readouterr().out
    path = tmp_path / "layout.csv"
    path.write_text("department,site\n" + "".join(f"{name},{site}\n" for name, site in BRAGLIA.items()))
    assert run(["robustness", "braglia-routes", "--layout", str(path), "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["layout_status"] == "given" and figures["total_penalty_percent"] > 20
    assert figures["lcri"] < 0.99 and figures["ns_norm"] > 0
