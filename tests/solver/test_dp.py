import itertools
import math

import numpy as np
import oracle
import pytest
from random_problems import FLOORS, random_document, random_layout

import floorwise as fw
from floorwise.problems.problem import instance_of, problem_from
from floorwise.solver.network import splits_by_period


def solved(document, **settings):
    return fw.solve(problem_from(document), "dp", **{"iterations": 3000, "workers": 1, **settings})


def with_move_costs(document, cost):
    return {**document, "departments": [{**one, "move_cost": cost} for one in document["departments"]]}


def assert_proves_the_optimum(document):
    result, best = solved(document), oracle.optimum(document)
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert result.objective == pytest.approx(best.objective, rel=1e-9)
        assert result.objective <= result.robust_objective + 1e-9 * abs(result.objective)


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("seed", range(6))
def test_expected_cost_equals_enumeration(floor, seed):
    """With whatever rules, sites, devices, lengths, growth and current layout the seed draws."""
    demand = ("certain", "scenarios")[seed % 2]
    assert_proves_the_optimum(random_document(seed, floor, demand, "expected", "relayout", moves=True))


@pytest.mark.parametrize("objective", ["percentile", "range", "cvar"])
@pytest.mark.parametrize("seed", range(10))
def test_normal_risk_equals_enumeration(objective, seed):
    demand = ("products", "flows")[seed % 2]
    document = random_document(seed, None, demand, objective, "relayout", devices=False, by_cell=False)
    assert_proves_the_optimum(document)


@pytest.mark.parametrize("objective", ["percentile", "cvar", "worst", "regret"])
def test_discrete_risk_gives_a_good_plan_and_claims_no_proof(objective):
    document = random_document(
        4, "grid", "scenarios", objective, "relayout", plain=True, moves=True, periods=2
    )
    assert not splits_by_period(instance_of(problem_from(document)))
    result = solved(document, iterations=20_000)
    assert result.objective == pytest.approx(oracle.optimum(document).objective)
    needs_no_proof = result.objective == 0  # No regret is below zero.
    assert result.status == ("optimal" if needs_no_proof else "feasible")
    assert needs_no_proof or any("proves nothing" in warning for warning in result.warnings)


@pytest.mark.parametrize("floor", FLOORS)
def test_free_moves_give_each_periods_own_optimum(floor):
    document = random_document(
        5, floor, "products", "expected", "relayout", plain=True, periods=3, varying=True
    )
    own = [
        {
            **document,
            "horizon": {"periods": 1},
            "products": [
                {**one, "mean": np.broadcast_to(one["mean"], 3)[t].item(), "sd": 0}
                for one in document["products"]
            ],
        }
        for t in range(3)
    ]
    result = solved(with_move_costs(document, 0))
    assert [period.handling for period in result.periods] == pytest.approx(
        [oracle.optimum(one).mean for one in own]
    )


@pytest.mark.parametrize("floor", FLOORS)
def test_huge_move_costs_give_the_robust_layout(floor):
    document = random_document(
        6, floor, "products", "expected", "relayout", plain=True, periods=3, varying=True
    )
    result = solved(with_move_costs(document, 1e12))
    robust = oracle.optimum({**document, "horizon": {**document["horizon"], "policy": "robust"}})
    assert not result.moves
    assert result.objective == result.robust_objective == pytest.approx(robust.objective)


@pytest.mark.parametrize(
    ("name", "optimum"), [("rosenblatt", 71187), ("d6-1", 105628), ("d6-2", 103985), ("d6-3", 106439)]
)
def test_published_optima_are_proven(shared, name, optimum):
    result = fw.solve(fw.read(shared / f"benchmarks/dynamic/{name}.toml"), "dp", workers=1)
    assert (result.status, result.objective) == ("optimal", optimum)


@pytest.mark.parametrize("method", ["auto", "dp", "sa"])
def test_searches_are_repeatable_and_near_the_best_known_plan(shared, method):
    problem = fw.read(shared / "benchmarks/dynamic/d15-1.toml")
    first, again = (fw.solve(problem, method, iterations=400_000, workers=2, seed=4) for _ in range(2))
    assert first.layouts == again.layouts
    assert first.objective <= 1.01 * 480453 < first.robust_objective
    assert first.status == "feasible"
    assert (method == "dp") == any("heuristic" in warning for warning in first.warnings)


@pytest.mark.parametrize("floor", ["row", "bays", "cells", "loop"])
def test_the_pool_serves_floors_with_too_many_layouts(floor):
    document = random_document(
        2, floor, "products", "percentile", "relayout", plain=True, size=12, periods=3, varying=True
    )
    names = [department["name"] for department in document["departments"]]
    # Each period has a product of its own, so that no single layout suits them all.
    document["products"] = [
        {"name": str(t), "route": names[t :: t + 1], "mean": [100 * (t == k) for k in range(3)], "sd": 1}
        for t in range(3)
    ]
    result = solved(with_move_costs(document, 0.01), iterations=20_000)
    assert result.objective < result.robust_objective
    assert result.objective == pytest.approx(
        oracle.price(with_move_costs(document, 0.01), [dict(layout) for layout in result.layouts]).objective
    )


def test_one_period_gives_the_best_layout():
    result = fw.solve(fw.read("braglia-routes"), "dp")
    assert (result.status, result.objective) == ("optimal", 17597.5)


class TestOwnNetwork:
    document = random_document(
        1, "grid", "products", "expected", "relayout", plain=True, periods=3, size=4,
        varying=True, moves=True, current=True, interest=True,
    )  # fmt: skip
    candidates = (random_layout(document, 1), random_layout(document, 2), random_layout(document, 3))

    def test_candidates_give_their_best_path(self):
        plans = itertools.product(self.candidates, repeat=3)
        best = min(oracle.price(self.document, list(plan)).objective for plan in plans)
        result = solved(self.document, options={"candidates": self.candidates})
        path = [self.candidates[number] for number in result.details["path"]]
        assert oracle.price(self.document, path).objective == pytest.approx(best)
        assert result.objective == pytest.approx(min(best, result.robust_objective))
        assert result.status == "feasible"

    def test_node_costs_decide_the_plan(self):
        table = [[1e9, 0, None], [0, 1e9, math.inf], [1e9, 1e9, 0]]
        result = solved(self.document, options={"candidates": self.candidates, "node_costs": table})
        assert [dict(layout) for layout in result.layouts] == [self.candidates[k] for k in (1, 0, 2)]
        assert result.details["path_length"] == pytest.approx(sum(move.cost for move in result.moves))

    def test_a_function_prices_every_layout(self):
        name, wanted = next(iter(self.candidates[0])), ["A1", "A2", "A1"]
        result = solved(
            self.document,
            options={"node_costs": lambda t, layout: 0 if layout[name] == wanted[t - 1] else 1e9},
        )
        assert [layout[name] for layout in result.layouts] == wanted

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"candidates": []}, "list of layouts"),
            ({"candidates": [3]}, r"candidates\[0\]"),
            ({"node_costs": [[1]]}, "needs the candidates"),
            ({"candidates": candidates, "node_costs": [[1, 2, 3]]}, "3 rows of 3"),
            ({"candidates": candidates, "node_costs": np.full((3, 3), np.nan)}, "finite number"),
            ({"candidates": candidates, "node_costs": lambda t, _: math.inf if t == 2 else 0}, "period 2"),
        ],
    )
    def test_bad_input_is_named(self, options, message):
        with pytest.raises(fw.InputError, match=message):
            solved(self.document, options=options)

    def test_node_costs_are_refused_for_a_rolling_plan(self):
        with pytest.raises(fw.InputError, match="whole horizon"):
            solved(self.document, policy="rolling", options={"node_costs": lambda *_: 0})
