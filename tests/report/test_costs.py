import numpy as np
import oracle
import pytest
from random_problems import random_document, random_layout

import floorwise as fw
from floorwise.problems.problem import instance_of, problem_from
from floorwise.report.costs import handling_costs, lanes_table, products_table, spreads
from floorwise.report.floor_plan import plan_of


def line(**parts):
    products = [
        {"name": "p", "route": ["a", "b", "c"], "mean": 10, "unit_cost": 2},
        {
            "name": "q",
            "route": ["a", "c"],
            "levels": [0, 100],
            "level_probabilities": [0.75, 0.25],
            "batch": 5,
        },
    ]
    return fw.Problem(
        floor=fw.Grid(1, 3), products=products, current={"a": "A1", "b": "A3", "c": "A2"}, **parts
    )


IN_ORDER = {"a": "A1", "b": "A2", "c": "A3"}


def test_lanes_and_products_by_hand():
    result = fw.evaluate(line(), IN_ORDER)
    assert lanes_table(result).rows == [
        ["a", "b", 10, 1, 20, 0.4],
        ["b", "c", 10, 1, 20, 0.4],
        ["a", "c", 5, 2, 10, 0.2],
    ]
    assert products_table(result).rows == [["p", 60, 40, 0.8], ["q", 5, 10, 0.2]]


def test_each_product_pays_its_own_devices_rate():
    devices = [{"name": "hand", "rate": 1, "max_distance": 1}, {"name": "truck", "rate": 7}]
    result = fw.evaluate(line(handling={"devices": devices}), IN_ORDER)
    assert [(row[0], row[2]) for row in products_table(result).rows] == [("q", 70), ("p", 40)]


@pytest.mark.parametrize("seed", range(40))
def test_lanes_add_up_to_the_handling_cost(seed):
    document = random_document(seed, objective="expected")
    problem = problem_from(document)
    instance = instance_of(problem)
    result = fw.evaluate(problem, [random_layout(document, seed + k) for k in range(instance.stages)])
    if instance.routing is not None or result.objective is None:
        assert products_table(result) is None
        return
    by_lane, by_stream = handling_costs(instance, plan_of(result))
    handling = sum(period.handling for period in result.periods)
    assert by_lane.sum() == pytest.approx(handling)
    if problem.handling.per == "unit":
        assert by_stream.sum() == pytest.approx(handling)


def test_levels_are_not_drawn_as_a_normal_cost():
    (_, proposed), (_, current) = spreads(fw.evaluate(line(), IN_ORDER))
    levels = np.array([0.01, 0.75, 0.76])
    assert proposed.percentiles(levels).tolist() == [40, 40, 80]
    assert current.percentiles(levels).tolist() == [60, 60, 80]


@pytest.mark.parametrize("name", ["braglia-flows", "chan-malmborg"])
def test_percentiles_agree_with_the_oracle(name):
    problem = fw.read(name)
    layout = {department.name: str(k + 1) for k, department in enumerate(problem.departments)}
    ((_, spread),) = spreads(fw.evaluate(problem, layout))
    for p in (0.1, 0.5, 0.93):
        document = {**problem.document(), "objective": {"kind": "percentile", "p": p}}
        assert spread.percentiles(np.array([p]))[0] == pytest.approx(
            oracle.price(document, [layout]).objective
        )
