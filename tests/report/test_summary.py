from dataclasses import replace

import pytest

import floorwise as fw
from floorwise.problems.result import Estimate, Status
from floorwise.report.parts import Table
from floorwise.report.summary import further_facts, main_facts, verdict
from floorwise.report.tables import plan_tables
from floorwise.report.terminal_robustness import robustness_facts
from floorwise.report.wording import figure

BETTER = {"a": "A1", "b": "A2"}


def shop(move_cost, mean=10, **parts):
    """Today a and b stand 3 apart. Moving b next to a saves 2 for each unit."""
    return fw.Problem(
        floor=fw.Grid(1, 4),
        departments=["a", {"name": "b", "move_cost": move_cost}],
        products=[{"name": "p", "route": ["a", "b"], "mean": mean}],
        current={"a": "A1", "b": "A4"},
        **parts,
    )


def said(result):
    return {fact.label: f"{fact.value}; {fact.remark}" for fact in main_facts(result) + further_facts(result)}


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (shop(5), "costing 5; paid back in 0.25 of a period"),
        (shop(20), "paid back in 1 period"),
        (shop(50, horizon={"periods": 4}), "paid back in 2.5 periods"),
        (shop(50, [5, 10, 40], horizon={"periods": 3}), "paid back in 2.2 periods"),  # 10 + 20 + 80 / 4
        (shop(30, horizon={"periods": 2, "interest": 1.0}), "costing 60; paid back in 1.2 periods"),
        (shop(50, horizon={"periods": 2}), "do not pay back within 2 periods"),
        (shop(0), "no cost of moving is given"),
    ],
)
def test_payback_follows_the_savings_period_by_period(problem, words):
    assert said(fw.evaluate(problem, BETTER))["Moves"].endswith(words)


def test_a_saving_is_net_of_the_moves_and_a_loss_is_called_one():
    gain, loss = fw.evaluate(shop(5), BETTER), fw.evaluate(shop(50), BETTER)
    assert said(gain)["Saving"].startswith("15 (50%); against 30")
    assert verdict(gain) == "Moving 1 department lowers the expected cost by 15 (50%)."
    assert "Saving" not in said(loss)
    assert verdict(loss) == "Moving 1 department raises the expected cost by 30 (100%)."


def test_the_advice_to_keep_a_layout_names_the_horizon_that_it_rests_on():
    result = fw.solve(
        shop(50, horizon={"periods": 2}).replace(
            departments=[{"name": name, "move_cost": 50} for name in "ab"]
        )
    )
    assert verdict(result).startswith(
        "Keep the current layout, if moves must pay for themselves within 2 periods."
    )
    assert "within 2 periods (horizon.periods)" in said(result)["Moves"]


def test_tables_say_that_their_costs_are_discounted():
    moves, periods = plan_tables(fw.evaluate(shop(5, horizon={"periods": 2, "discount": 0.25}), BETTER))
    assert moves.rows[0][-1] == 4
    assert moves.remark == periods.remark == "Costs are after 25% discount a period."
    assert not any(table.remark for table in plan_tables(fw.evaluate(shop(5), BETTER)))


def test_a_robustness_analysis_says_what_its_cost_includes():
    problem = shop(5, horizon={"periods": 2})
    moved, kept = (
        robustness_facts(fw.robustness(problem, layout, periods=0, samples=0))[0]
        for layout in (BETTER, problem.current)
    )
    assert moved.value == "25" and moved.remark.startswith("over 2 periods, with the moves from the current")
    assert kept.value == "60" and "moves" not in kept.remark


def test_later_moves_are_set_against_the_whole_horizon():
    problem = shop(5, horizon={"periods": 3, "policy": "relayout"})
    facts = said(fw.evaluate(problem, [problem.current, BETTER, BETTER]))
    assert facts["Moves"] == "1; costing 5; the other expected costs fall by 40"


def test_only_a_proof_is_called_proven():
    found = replace(fw.evaluate(shop(5), BETTER), method="sa")
    assert said(found)["Status"] == "best found; not proven optimal"
    assert "not proven" in verdict(found)
    assert said(replace(found, bound=12.0))["Status"].endswith("no layout is below 12 (gap 20%)")
    proven = replace(found, status=Status.OPTIMAL, bound=15.0)
    assert said(proven)["Status"] == "proven optimal; no layout does better"
    assert "step by step" in said(replace(proven, bound=None))["Status"]


def test_a_sample_is_named_with_its_fresh_estimate():
    estimate = Estimate("cvar", 16.0, 15.5, 16.5, 14.0, 1.0, 5000)
    result = replace(
        fw.evaluate(shop(5), BETTER), status=Status.OPTIMAL, bound=15.0, samples=200, estimate=estimate
    )
    assert "on the sample" in verdict(result)
    assert said(result)["Sample"].startswith("200 draws")
    assert said(result)["Fresh estimate"] == "16; the objective on 5,000 new draws; 95% interval 15.5 to 16.5"


def test_a_plan_is_set_against_one_layout():
    result = replace(fw.evaluate(shop(5), BETTER), robust_objective=18.0)
    assert said(result)["One layout throughout"] == "18; this plan is 3 lower"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1234567.8, "1,234,568"),
        (0.1 + 0.2, "0.3"),
        (-0.0, "0"),
        (1000.0, "1,000"),
        (2.5e-7, "2.5e-07"),
        (None, "n/a"),
    ],
)
def test_figures(value, text):
    assert figure(value) == text


def test_a_column_shares_its_decimals_but_never_shows_a_small_cost_as_zero():
    table = Table("", ["Cost", "Share"], [[1200.25, 0.5], [30.0, 0.125], [0.004, None]], shares=["Share"])
    assert table.shown() == [["1,200.25", "50.0%"], ["30.00", "12.5%"], ["0.004", ""]]
