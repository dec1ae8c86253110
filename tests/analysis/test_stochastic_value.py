"""The value of the stochastic solution and of perfect information, against brute force."""

import json
import os
import signal
import tomllib

import numpy as np
import oracle
import pytest
from oracle_bridge import close, plan_of

import floorwise as fw
from floorwise.analysis import stochastic_value as module
from floorwise.cli import run
from floorwise.data.generators_copies import random_copies


def certain(document, demand):
    return document | {"scenarios": [{"demand": demand}]}


def test_both_values_agree_with_brute_force(tmp_path):
    problem = random_copies(2, 4, 3, 3, seed=5)
    fw.write(problem, tmp_path / "plant.toml")
    document = tomllib.loads((tmp_path / "plant.toml").read_text("utf-8"))
    document["products"] = [product | {"mean": 0} for product in document["products"]]
    demands = [scenario["demand"] for scenario in document["scenarios"]]
    for_mean = certain(document, {name: np.mean([one[name] for one in demands]) for name in demands[0]})
    best = oracle.optimum(document).objective
    perfect = np.mean([oracle.optimum(certain(document, demand)).objective for demand in demands])

    value = fw.stochastic_value(problem)
    mean_plan = [dict(value.mean_value_layouts[0])]
    assert oracle.price(for_mean, mean_plan).objective == close(oracle.optimum(for_mean).objective)
    assert oracle.price(document, plan_of(value)).objective == close(best)
    assert value.vss == close(oracle.price(document, mean_plan).objective - best)
    assert value.evpi == close(best - perfect)
    assert value.proven and not value.warnings and min(value.vss, value.evpi) > 1


def test_with_fixed_flows_the_mean_is_enough():
    """Expected cost is then linear in demand, so only knowing the scenario saves anything."""
    one, other = [[0, 9, 0], [0, 0, 9], [0, 0, 0]], [[0, 0, 9], [0, 0, 0], [0, 9, 0]]
    problem = fw.Problem(
        floor=fw.Grid(1, 3), flows=one, scenarios=[fw.Scenario(flows=one), fw.Scenario(flows=other)]
    )
    value = fw.stochastic_value(problem)
    assert (value.vss, value.stochastic_cost, value.evpi) == close((0, 22.5, 4.5))


def test_ctrl_c_leaves_the_other_outcomes_at_the_plans_cost(monkeypatch):
    solve, calls = module._solve, []

    def solve_and_press(*arguments):
        calls.append(solve(*arguments))
        if len(calls) == 3:  # The mean, all outcomes together, and the first outcome.
            os.kill(os.getpid(), signal.SIGINT)
        return calls[-1]

    problem = random_copies(2, 4, 3, 5)
    whole = fw.stochastic_value(problem)
    monkeypatch.setattr(module, "_solve", solve_and_press)
    value = fw.stochastic_value(problem)
    assert (value.interrupted, value.vss_proven, value.evpi_proven) == (True, True, False)
    assert value.vss == whole.vss and 0 <= value.evpi <= whole.evpi
    assert "Only 1 of 5 outcomes" in value.warnings[0]


def test_a_search_that_is_cut_short_says_so():
    value = fw.stochastic_value(random_copies(3, 20, 4, 3), iterations=200)
    assert not value.proven and "Not every optimum is proven" in " ".join(value.warnings)
    assert value.perfect_information_cost <= value.stochastic_cost <= value.mean_value_cost


def test_the_command_prints_text_and_json(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    problem = random_copies(2, 4, 3, 3, seed=5)
    fw.write(problem, "plant.toml")
    value = fw.stochastic_value(problem)
    assert run(["stochastic-value", "plant.toml", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == value.to_dict()
    assert run(["stochastic-value", "plant.toml"]) == 0
    assert float(capsys.readouterr().out.partition("EVPI")[2].split()[0]) == pytest.approx(
        value.evpi, rel=1e-4
    )
