"""Every method, on random small problems of every kind, against the oracle's brute force."""

import itertools
import runpy
from pathlib import Path

import oracle
import pytest
from oracle_bridge import close, draws_of, plan_of, problem_of
from random_problems import DEMANDS, FLOORS, OBJECTIVES, POLICIES, random_document

import floorwise as fw
from floorwise.solver.methods import METHODS

LIMITS = {
    "auto": {"time_limit": 60},  # It returns at its proof, and a slow machine must not cut that short.
    "exact": {},
    "mip": {},
    "sa": {"iterations": 30_000},
    "ga": {"iterations": 400},
    "tabu": {"iterations": 2_000},
    "memetic": {"iterations": 5_000},
    "dp": {"iterations": 100_000},
    "increasing-flow": {"iterations": 2_000},
    "aspiration": {"options": {"samples": 2_000}},
}
# These plants have the fewest layouts, and the dearest iterations.
LIMITS_WITH_COPIES = LIMITS | {"sa": {"iterations": 3_000}, "dp": {"iterations": 3_000}}
PROVING = ("auto", "exact", "mip")
ALWAYS_SERVING = ("auto", "exact", "sa", "ga", "dp")
APPROXIMATE = ("dp", "increasing-flow", "aspiration")
AXES = ((*FLOORS, "copies"), DEMANDS, OBJECTIVES, POLICIES)


def check(document):
    """Each method gives a right answer or a clear refusal. Returns those that served."""
    if (problem := problem_of(document)) is None:
        return []
    draws, served = draws_of(problem, document), []
    rolling = document["horizon"]["policy"] == "rolling" and document["horizon"]["periods"] > 1
    best = None if rolling else oracle.optimum(document, draws)
    copies = any(department.copies > 1 for department in problem.departments)
    limits, proving, approximate = LIMITS_WITH_COPIES if copies else LIMITS, PROVING, APPROXIMATE
    if copies and document["objective"]["kind"] == "range":
        # This model is too weak to finish in a test. Its layout and its bound must still be true.
        limits = limits | {"mip": {"iterations": 20, "time_limit": 1}}
        proving, approximate = ("auto", "exact"), (*APPROXIMATE, "mip")
    for method in METHODS:
        try:
            result = fw.solve(problem, method, workers=1, **limits[method])
        except fw.InputError as error:
            refused = method not in ALWAYS_SERVING and "These can: 'auto'" in str(error)
            assert refused or "regret:absolute" in str(error), method
            continue
        served.append(method)
        if not result.layouts:
            assert best is None and result.reason, method
            assert result.status == "infeasible" or method not in proving, method
            continue
        plan = plan_of(result)
        price = oracle.price(document, plan, draws)
        assert all(oracle.feasible(document, layout) for layout in plan), method
        assert result.status == "optimal" or method not in proving, method
        if rolling and document["objective"]["kind"] == "regret":
            # A scenario's own rolling plan depends on how ties are broken, and so does the regret.
            assert result.mean == close(price.mean), method
        else:
            assert result.objective == close(price.objective), method
        if method not in approximate or result.status == "optimal":
            if rolling:
                assert oracle.is_rolling_plan(document, plan, draws), method
            else:
                assert result.objective == close(best.objective), method
        if result.bound is not None:
            assert result.bound <= best.objective + 1e-6 * (1 + abs(best.objective)), method
    return served


def pytest_generate_tests(metafunc):
    """A sixth of the combinations, spread evenly, unless --every-combination is given."""
    if "combination" in metafunc.fixturenames:
        step = 1 if metafunc.config.getoption("every_combination") else 6
        numbered = enumerate(itertools.product(*map(enumerate, AXES)))
        chosen = [
            (seed, *(name for _, name in choices))
            for seed, choices in numbered
            if sum(place for place, _ in choices) % step == 0
        ]
        metafunc.parametrize("combination", chosen, ids=lambda names: "-".join(names[1:]))


def test_a_combination_gets_right_answers_or_clear_refusals(combination):
    first, floor, *others = combination
    parts = dict(zip(("demand", "objective", "policy"), others, strict=True))
    periods = None if parts["policy"] == "robust" else 2
    where = {"copies": True, "periods": periods} if floor == "copies" else {"floor": floor}
    documents = (random_document(first + 1000 * attempt, **where, **parts) for attempt in range(8))
    assert set(next(filter(None, map(check, documents)))) >= set(ALWAYS_SERVING)


@pytest.mark.parametrize("floor", ["grid", "sites", "loop"])
def test_every_method_serves_expected_cost_on_sites_with_all_its_features(floor):
    features = dict.fromkeys(["spare", "fixed", "allowed", "site_costs", "current", "moves", "flows"], True)
    for seed in range(6):
        document = random_document(
            seed, floor, None, "expected", "robust", devices=False, rules=seed < 3, **features
        )
        assert set(check(document)) == set(METHODS) - {"increasing-flow"}


def test_the_manuals_table_of_combinations_is_what_the_code_does():
    script = runpy.run_path(str(Path(__file__).resolve().parents[2] / "scripts" / "combinations.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"]()
