"""The method mip against the oracle's brute force, and its promises."""

import math
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import oracle
import pytest
from oracle_bridge import close, draws_of, plan_of, problem_of
from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect
from random_problems import FLOORS, OBJECTIVES, random_document

import floorwise as fw
from floorwise.models import highs, proving
from floorwise.models.answers import Answer
from floorwise.models.layouts import LayoutModel
from floorwise.models.sizes import size_of
from floorwise.problems.problem import instance_of


def check(document, **options):
    """Returns whether mip had a model. No search helps it unless `options` say so."""
    if (problem := problem_of(document)) is None:
        return False
    try:
        result = fw.solve(problem, "mip", workers=1, options={"warm_start": False, **options})
    except fw.InputError as error:
        assert "no linear model bounds it" in str(error) or "regret:absolute" in str(error)
        return False
    draws = draws_of(problem, document)
    if problem.horizon.policy == "rolling" and instance_of(problem).relayout:
        assert oracle.is_rolling_plan(document, plan_of(result), draws)
    elif (best := oracle.optimum(document, draws)) is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective) == ("optimal", close(best.objective))
        assert all(oracle.feasible(document, layout) for layout in plan_of(result))
    return True


def drawn(seed, floor, **features):
    return random_document(seed, floor, **{"euclidean": False if floor == "bays" else None, **features})


def dense(size, seed=0, scale=1.0, **parts):
    flows = np.random.default_rng(seed).integers(1, 20, (size, size)) * (1 - np.eye(size))
    return fw.Problem(**{"floor": fw.Grid(2, math.ceil(size / 2)), "flows": flows * scale, **parts})


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_floor_and_objective(floor, objective):
    documents = (drawn(seed, floor, objective=objective, policy="robust") for seed in range(9))
    assert any(map(check, documents))


CASES = {
    "a start, and no mirror images": ({"moves": False, "plain": True}, {"warm_start": True}),
    "relayout": ({"policy": "relayout", "periods": 2, "moves": True, "size": 3}, {}),
    "moves": ({"policy": "robust", "current": True, "moves": True}, {"warm_start": True}),
    "named sites": ({"plain": True, "site_costs": True, "allowed": True, "fixed": True}, {}),
    "rules": ({"plain": True, "rules": True}, {}),
    "devices": ({"policy": "robust", "devices": True, "demand": "scenarios"}, {}),
    "negative correlation": ({"plain": True, "negative": True, "objective": "cvar"}, {}),
    "independent flows": ({"plain": True, "independent_flows": True, "objective": "cvar"}, {}),
}


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("case", CASES)
def test_every_feature(floor, case):
    features, options = CASES[case]
    assert any(check(drawn(seed, floor, **features), **options) for seed in range(20, 29))


def test_a_rolling_plan():
    assert check(drawn(1, "grid", policy="rolling", periods=2, objective="expected", moves=True))


@pytest.mark.parametrize("floor", ["grid", "sites", "loop", "row"])
@pytest.mark.parametrize("objective", ["expected", "worst"])
def test_the_compact_formulation(floor, objective):
    assert check(drawn(3, floor, objective=objective, policy="robust"), formulation="compact")


@pytest.mark.parametrize("formulation", ["linear", "quadratic"])
@pytest.mark.parametrize("floor", ["sites", "cells"])
def test_scip(floor, formulation):
    document = drawn(4, floor, objective="expected", policy="robust")
    assert check(document, solver="scip", formulation=formulation, warm_start=True)


def test_a_solver_of_the_legacy_factory():
    assert check(drawn(5, "grid", objective="worst", policy="robust"), solver="appsi_highs")


@pytest.mark.parametrize("floor", [fw.Row(), fw.Bays(4, 1)], ids=["row", "bays"])
def test_a_distance_at_a_devices_limit_does_not_get_the_cheaper_device_beyond(floor):
    devices = [{"name": "hand", "rate": 9, "max_distance": 1}, {"name": "cart", "rate": 1}]
    departments = [{"name": name, "area": 1} for name in "ABCD"]
    flows = [[0, 5, 1, 0], [0, 0, 2, 0], [0, 0, 0, 3], [1, 0, 0, 0]]
    problem = fw.Problem(floor=floor, departments=departments, flows=flows, handling={"devices": devices})
    result = fw.solve(problem, "mip", options={"warm_start": False})
    assert (result.status, result.objective) == ("optimal", close(fw.solve(problem, "exact").objective))


@pytest.mark.parametrize(
    ("seed", "features"),
    [(401, {}), (8, {"floor": "row", "policy": "robust", "size": 4, "periods": 1, "devices": True})],
    ids=["false infeasibility", "false optimum"],
)
@pytest.mark.parametrize("excess", [0, 1e-8])
def test_a_devices_limit_a_hair_above_a_distance_does_not_mislead_presolve(seed, features, excess):
    document = random_document(seed, objective="range", demand="scenarios", **features)
    for device in document["handling"]["devices"][:2]:
        device["max_distance"] *= 1 + excess
    assert check(document)


def test_a_range_over_many_scenarios_needs_few_nodes():
    scenarios = [{"flows": dense(5, seed).flows.mean} for seed in range(30)]
    problem = dense(5, floor=fw.Row(), scenarios=scenarios, objective="range:0.25:0.6")
    result = fw.solve(problem, "mip", iterations=500)
    assert (result.status, result.objective) == ("optimal", close(fw.solve(problem, "exact").objective))


@pytest.mark.parametrize("scale", [1e-6, 1e12])
@pytest.mark.parametrize("objective", ["expected", "worst", "regret", "percentile:0.6"])
def test_the_size_of_the_flows_does_not_matter(scale, objective):
    def solved(scale, method, **options):
        scenarios = [{"flows": dense(4, seed, scale).flows.mean} for seed in range(3)]
        return fw.solve(dense(4, scenarios=scenarios, objective=objective), method, options=options)

    result = solved(scale, "mip", warm_start=False)
    expected = solved(1, "exact").objective * (1 if objective == "regret" else scale)
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected, rel=1e-9, abs=0))


def test_a_huge_site_cost_does_not_drown_tiny_flows():
    departments = [{"name": name, "site_costs": {"A1": 1e9}} for name in "ABCD"] + ["E", "F"]
    problem = dense(6, scale=1e-6, departments=departments)
    result = fw.solve(problem, "mip", options={"warm_start": False})
    expected = fw.solve(problem, "exact").objective
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected, rel=1e-9, abs=0))


@pytest.mark.parametrize("floor", [fw.Grid(2, 2), fw.Row(), fw.Bays(2, 2), fw.Loop(3)], ids=lambda f: f.kind)
@pytest.mark.parametrize("size", [1, 2, 3])
def test_no_flow_at_all(floor, size):
    problem = fw.Problem(floor=floor, departments=[{"name": name, "area": 1} for name in "ABC"[:size]])
    result = fw.solve(problem, "mip", options={"warm_start": False})
    assert (result.status, result.objective) == ("optimal", 0)


def test_a_node_limit_gives_the_incumbent_and_a_true_bound_and_repeats():
    problem = dense(8)
    first, second = (fw.solve(problem, "mip", iterations=1, options={"formulation": "compact"}) for _ in "12")
    assert first.status == "feasible" and first.gap > 0
    assert 0 < first.bound <= fw.solve(problem, "exact").objective <= first.objective
    assert (first.layout, first.bound) == (second.layout, second.bound)


@pytest.mark.parametrize("floor", [fw.Grid(2, 3), fw.Row()], ids=["grid", "row"])
def test_a_solver_that_is_stopped_before_its_first_bound_still_leaves_a_gap(monkeypatch, floor):
    monkeypatch.setattr(proving, "solve_mip", lambda *_, **__: Answer())
    problem = dense(6, floor=floor)
    result, best = fw.solve(problem, "mip"), fw.solve(problem, "exact").objective
    assert result.status == "feasible" and best / 2 < result.bound < best


def test_scip_writes_no_log_for_a_long_one_would_hang_it(monkeypatch):
    logs, solve = [], ScipDirect.solve

    def logged(*arguments, **settings):
        found = solve(*arguments, **settings)
        logs.append(found.solver_log)
        return found

    monkeypatch.setattr(ScipDirect, "solve", logged)
    assert fw.solve(dense(4), "mip", solver="scip").status == "optimal" and set(logs) == {""}


def test_a_target_ends_the_solve():
    problem = dense(10)
    result = fw.solve(problem, "mip", target=1e9, options={"warm_start": False})
    assert result.status == "feasible" and result.seconds < 60


@pytest.mark.parametrize("entries", [0, math.inf], ids=["process", "thread"])
def test_ctrl_c_keeps_the_incumbent_and_ends_highs(monkeypatch, entries):
    reports = highs._reports

    def interrupted(job, run):
        for report in reports(job, run):
            if report[0] == "solution" and not run.interrupt.is_set():
                signal.raise_signal(signal.SIGINT)
            yield report

    monkeypatch.setattr(highs, "MOST_ENTRIES_IN_THREAD", entries)
    monkeypatch.setattr(highs, "_reports", interrupted)
    result = fw.solve(dense(10), "mip", time_limit=600, options={"warm_start": False})
    assert result.interrupted and result.status == "feasible"
    for thread in threading.enumerate():
        if thread.name == "HiGHS":
            thread.join(60)
            assert not thread.is_alive()


def test_a_process_of_its_own_proves_the_same(monkeypatch):
    monkeypatch.setattr(highs, "MOST_ENTRIES_IN_THREAD", 0)
    assert check(drawn(6, "grid", objective="expected", policy="robust"), warm_start=True)


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_two_solves_in_two_threads(solver):
    problems = [dense(5, seed) for seed in range(2)]
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda problem: fw.solve(problem, "mip", solver=solver), problems))
    expected = [("optimal", fw.solve(problem, "exact").objective) for problem in problems]
    assert [(result.status, result.objective) for result in results] == expected


@pytest.mark.parametrize("name", ["braglia-seven", "van-camp", "cells", "gearbox"])
def test_the_estimate_of_size_is_near_the_truth(name):
    instance = instance_of(fw.read(name)).expected()
    model = LayoutModel(instance, "linear").model
    assert 0.5 < size_of(instance, "linear").items / (model.nvariables() + model.nconstraints()) < 2


@pytest.mark.parametrize(
    ("problem", "settings", "words"),
    [
        (dense(400), {}, "too large.*GB of memory.*auto"),
        (dense(60), {"time_limit": 0.5}, "too large.*s to build.*auto"),
        (dense(4), {"solver": "hihgs"}, "unknown solver 'hihgs'; did you mean 'highs'"),
        (dense(4), {"solver": "scip", "iterations": 9}, "give 'scip' a time limit"),
        (dense(4), {"solver": "baron"}, "'baron' is not installed"),
        (dense(4), {"options": {"formulation": "quadratic"}}, "HiGHS cannot solve the quadratic"),
        (dense(4), {"options": {"formulation": "kompact"}}, "did you mean 'compact'"),
        (fw.read("cells"), {"options": {"formulation": "compact"}}, "no formulation 'compact'"),
        (fw.read("braglia-flows"), {"objective": "percentile:0.2"}, "no linear model bounds it.*exact"),
        (fw.read("van-camp").replace(floor=fw.Bays(25, 51, metric="euclidean")), {}, "Euclidean.*exact"),
    ],
)
def test_refusals_say_why(problem, settings, words):
    with pytest.raises(fw.InputError, match=words):
        fw.solve(problem, "mip", **settings)
