"""Rolling plans, and the work that comes before a method."""

import oracle
import pytest
from oracle_bridge import close, problem_of
from random_problems import random_document

import floorwise as fw
from floorwise.data.generators import random_plant
from floorwise.problems.problem import instance_of
from floorwise.problems.run import Run
from floorwise.solver.methods import METHODS
from floorwise.solver.policies import apply

LAYOUT = {"a": "A1", "b": "A2", "c": "A3"}
# Two moves save 11 in the first period, and cost 10. The second period would pay 9 to have them undone.
THERE_AND_BACK = fw.Problem(
    floor=fw.Grid(1, 3),
    departments=[fw.Department(name, move_cost=5) for name in "abc"],
    products=[fw.Product("x", ["a", "c"], mean=[11, 0]), fw.Product("y", ["a", "b", "c"], mean=[0, 9])],
    horizon=fw.Horizon(2, "rolling"),
    current=LAYOUT,
)


def test_a_rolling_plan_that_costs_more_than_staying_says_so():
    result = fw.solve(THERE_AND_BACK)
    assert (result.objective, result.current_objective) == (10 + 11 + 27, 22 + 18)
    assert "more than keeping the current layout" in result.warnings[0]
    assert not fw.solve(THERE_AND_BACK.replace(current=None)).warnings


def test_aspiration_refuses_a_rolling_plan():
    with pytest.raises(fw.InputError, match=r"not a rolling plan. These can: 'auto'.*'dp'\.$"):
        fw.solve(THERE_AND_BACK, "aspiration")


def test_arguments_that_have_no_effect_are_named():
    assert "target is not used" in " ".join(fw.solve(THERE_AND_BACK, target=100).warnings)
    with pytest.raises(fw.InputError, match="only with the method mip"):
        fw.solve(THERE_AND_BACK, solver="highs")


def test_a_rolling_plan_gives_its_path_through_the_candidates():
    candidates = iter([LAYOUT, {"a": "A1", "c": "A2", "b": "A3"}])
    assert fw.solve(THERE_AND_BACK, "dp", options={"candidates": candidates}).details["path"] == [1, 1]


def test_a_rolling_plan_that_is_stopped_keeps_the_best_single_layout():
    instance, run, calls = instance_of(fw.read("gearbox-periods").replace(current=None)), Run(60, 20_000), []
    annealing = METHODS["sa"].work({})

    def stop_after_the_single_layout(step, side):
        annealing(step, side)
        calls.append(side.cost)
        run.interrupt.set()

    apply(METHODS["sa"], stop_after_the_single_layout, instance, run, rolling=True)
    assert run.cost == pytest.approx(calls[0])


def test_the_target_ends_the_search_for_the_robust_layout_too():
    result = fw.solve(fw.read("gearbox-periods"), "sa", target=1e12, iterations=10**7)
    assert result.objective > 1.2 * fw.solve(result.problem, "sa", iterations=100_000).objective


def test_regret_is_measured_where_only_the_start_is_known_to_be_feasible():
    plant = random_plant(30, 50)
    instance = instance_of(plant)
    names, apart = instance.space.departments, instance.space.distance_matrix(instance.current)
    problem = plant.replace(
        rules=[
            fw.Rule([names[i], names[j]], apart[i, j], apart[i, j]) for i in range(30) for j in range(0, i, 5)
        ],
        scenarios=[fw.Scenario(demand={product.name: 900}) for product in plant.products[:3]],
        current=None,
        objective="regret",
    )
    assert fw.solve(problem, start=plant.current, time_limit=1e-6).objective == pytest.approx(0, abs=1e-9)
    assert fw.evaluate(problem, plant.current, time_limit=1e-6).objective == pytest.approx(0, abs=1e-9)
    assert fw.solve(problem, time_limit=1e-6).status == "unknown"


def test_a_start_that_breaks_a_limit_gets_a_warning():
    problem = THERE_AND_BACK.replace(current=None, rules=[fw.Rule(["a", "c"], max_distance=1)])
    assert "start breaks a limit" in fw.solve(problem, start=LAYOUT).warnings[0]


def test_devices_that_fail_only_on_samples_say_so():
    problem = fw.Problem(
        floor=fw.Grid(1, 2),
        products=[fw.Product("x", ["a", "b"], mean=10, sd=2)],
        handling={"devices": [{"name": "Cart", "rate": 1, "max_flow": 11}]},
    )
    assert "in every sample of demand" in fw.solve(problem).reason


@pytest.mark.parametrize("policy", ["robust", "relayout"])
def test_regret_by_cell_measures_each_cell_against_its_own_best(policy):
    for seed in range(3):
        document = random_document(seed, "cells", "scenarios", "regret", policy, by_cell=True)
        result = fw.solve(problem_of(document))
        assert result.status == "optimal" and result.objective == close(oracle.optimum(document).objective)
