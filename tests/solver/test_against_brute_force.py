"""Every method, on random small problems of every kind, against the oracle's brute force."""

import oracle
import pytest
from oracle_bridge import close, draws_of, plan_of, problem_of
from random_problems import FLOORS, OBJECTIVES, random_document

import floorwise as fw

LIMITS = {
    "auto": {},
    "exact": {},
    "dp": {"iterations": 100_000},
    "sa": {"iterations": 30_000},
    "ga": {"iterations": 400},
    "tabu": {"iterations": 2_000},
    "memetic": {"iterations": 5_000},
}


def check(document, methods=LIMITS):
    """Returns the methods that served."""
    if (problem := problem_of(document)) is None:
        return []
    draws, served = draws_of(problem, document), []
    rolling = document["horizon"]["policy"] == "rolling" and document["horizon"]["periods"] > 1
    best = None if rolling else oracle.optimum(document, draws)
    for method in methods:
        where = f"{method} on {document['name']}"
        try:
            result = fw.solve(problem, method, workers=1, **LIMITS[method])
        except fw.InputError as error:
            assert "absolute" in str(error) or (
                method in ("tabu", "memetic", "dp") and "These can: 'auto'" in str(error)
            ), where
            continue
        served.append(method)
        proves = method in ("auto", "exact")
        if not result.layouts:
            assert best is None and result.reason, where
            assert result.status == "infeasible" or not proves, where
            continue
        plan = plan_of(result)
        assert all(oracle.feasible(document, layout) for layout in plan), where
        assert result.objective == close(oracle.price(document, plan, draws).objective), where
        assert result.status == "optimal" or not proves, where
        if rolling:
            assert oracle.is_rolling_plan(document, plan, draws), where
            continue
        if method != "dp" or result.status == "optimal":
            assert result.objective == close(best.objective), where
        assert result.bound is None or result.bound <= best.objective + 1e-6 * (1 + abs(best.objective)), (
            where
        )
    return served


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_method_finds_the_optimum(floor, objective):
    first = 1000 * FLOORS.index(floor) + 100 * OBJECTIVES.index(objective)
    served = [check(random_document(first + seed, floor, None, objective)) for seed in range(6)]
    assert {"auto", "exact", "sa", "ga"} <= {method for methods in served for method in methods}


@pytest.mark.parametrize("floor", ["grid", "sites", "loop"])
def test_every_method_serves_expected_cost_on_sites_with_all_its_features(floor):
    for seed in range(8):
        features = dict.fromkeys(
            ["spare", "fixed", "allowed", "site_costs", "current", "moves", "flows"], True
        )
        document = random_document(
            seed, floor, None, "expected", "robust", devices=False, rules=seed < 4, **features
        )
        assert check(document) == list(LIMITS)
