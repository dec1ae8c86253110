"""What holds for every method."""

import itertools
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from ctrl_c import pressed_at_the_first_layout

import floorwise as fw
from floorwise.data.generators import random_plant
from floorwise.solver.methods import METHODS

OPTIMISERS = ["auto", "exact", "mip", "sa", "ga", "tabu", "memetic", "dp"]
SEARCHES = ["auto", "sa", "ga", "tabu", "memetic"]
FLOWS = np.array([[0, 5, 2, 0], [1, 0, 3, 7], [0, 0, 0, 1], [4, 0, 9, 0]], dtype=float)
FLOORS = {
    "grid": {"floor": fw.Grid(1, 1)},
    "row": {"floor": fw.Row()},
    "bays": {"floor": fw.Bays(2, 2)},
    "cells": {"floor": fw.Cells(1, 1), "cells": [fw.Cell("c", 1, 1)]},
}


def limit(method):
    return (
        {"iterations": {"sa": 20_000, "ga": 100}.get(method, 3_000)} if method not in ("exact", "mip") else {}
    )


@pytest.mark.parametrize("method", OPTIMISERS)
@pytest.mark.parametrize("scale", [0, 1e-6, 1e12])
def test_flows_of_any_magnitude(method, scale):
    sites = [(x, y) for x in range(3) for y in range(2)]
    best = min(
        sum(
            FLOWS[i, j] * (abs(a[0] - b[0]) + abs(a[1] - b[1]))
            for i, a in enumerate(p)
            for j, b in enumerate(p)
        )
        for p in itertools.permutations(sites, 4)
    )
    result = fw.solve(fw.Problem(floor=fw.Grid(2, 3), flows=FLOWS * scale), method, **limit(method))
    assert result.objective == pytest.approx(best * scale, rel=1e-9, abs=0)


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("method", ["auto", "exact", "mip", "sa", "ga", "dp"])
def test_one_department(floor, method):
    problem = fw.Problem(**FLOORS[floor], departments=[fw.Department("Only", area=1, cell="c")])
    result = fw.solve(problem, method, **limit(method))
    assert (list(result.layout), result.objective) == (["Only"], 0)


@pytest.mark.parametrize("method", SEARCHES)
@pytest.mark.parametrize("objective", ["expected", "percentile:0.9"])
def test_a_seed_and_an_iteration_limit_repeat_the_result(method, objective):
    if objective != "expected" and method in ("tabu", "memetic"):
        with pytest.raises(fw.InputError, match=r"expected cost.*These can: 'auto'.*'sa'"):
            fw.solve(random_plant(30, 40), method, objective=objective)
        return
    problem = random_plant(40, 60).replace(objective=objective, current=None)
    iterations = {"ga": 6, "sa": 20_000}.get(method, 200)
    one, again, other = (
        fw.solve(problem, method, iterations=iterations, seed=seed, workers=2) for seed in (1, 1, 2)
    )
    assert one.layouts == again.layouts != other.layouts
    assert one.iterations == again.iterations <= iterations


@pytest.mark.parametrize("method", [*SEARCHES, "exact", "dp"])
def test_the_result_is_never_worse_than_the_start_or_the_current_layout(method):
    problem = random_plant(25, 40)
    good = fw.solve(problem, "tabu", iterations=3_000)
    assert fw.solve(problem, method, iterations=1, start=good).objective <= good.objective
    today = fw.solve(problem.replace(current=good.layout), method, iterations=1)
    assert today.objective <= good.objective == today.current_objective


@pytest.mark.parametrize("method", SEARCHES)
def test_a_search_stops_at_its_target_and_records_its_convergence(method):
    problem = random_plant(20, 30)
    target = 0.8 * fw.evaluate(problem).objective
    result = fw.solve(problem, method, target=target, iterations=10**9)
    costs = [point.objective for point in result.convergence]
    assert result.objective <= target and (result.iterations or 0) < 10**8
    assert costs == sorted(costs, reverse=True) and costs[-1] == pytest.approx(result.objective)


@pytest.mark.parametrize("method", METHODS)
def test_ctrl_c_keeps_the_best_layout_so_far(method):
    """The signal comes with the first layout found. Without it, the solve would take an hour."""
    problem = fw.read("machine-copies") if method == "increasing-flow" else random_plant(18, 60)
    with pressed_at_the_first_layout():
        result = fw.solve(problem.replace(current=None), method, time_limit=3600)
    assert result.interrupted
    assert fw.evaluate(result.problem, result).objective == result.objective
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("method", ["auto", "mip", "sa"])
def test_two_solves_in_two_threads(method):
    problems = [fw.Problem(floor=fw.Grid(2, 3), flows=flows) for flows in (FLOWS, FLOWS**2)]
    with ThreadPoolExecutor(2) as pool:
        together = list(pool.map(lambda problem: fw.solve(problem, method, **limit(method)), problems))
    assert [result.objective for result in together] == [fw.solve(one, "exact").objective for one in problems]


def test_a_result_can_be_pickled_and_saved(tmp_path):
    result = fw.solve(fw.read("moslemipour"), objective="worst", policy="relayout")
    fw.write(result, tmp_path / "result.json")
    assert pickle.loads(pickle.dumps(result)) == result == fw.read_result(tmp_path / "result.json")


def test_a_sampled_result_is_priced_again_on_fresh_samples():
    products = [fw.Product("P", ["a", "b"], distribution={"kind": "uniform", "low": 0, "high": 100})]
    problem = fw.Problem(
        floor=fw.Grid(1, 2), products=products, objective="percentile:0.9", demand={"samples": 20}
    )
    result = fw.solve(problem)
    assert result.samples == 20 and result.objective == fw.evaluate(problem, result).objective
    assert result.estimate.low < 90 < result.estimate.high < result.estimate.low + 4


def test_regret_says_when_its_references_are_not_proven():
    plant = random_plant(30, 50)
    scenarios = [fw.Scenario(demand={product.name: 900}) for product in plant.products[:3]]
    result = fw.solve(plant.replace(scenarios=scenarios), objective="regret", iterations=2_000)
    assert (result.status, result.bound) == ("feasible", None) and result.objective >= 0
    assert "optimum is proven" in " ".join(result.warnings)
