"""The compiled simplex and its objective, against the plain evaluator."""

import numpy as np
import pytest
from oracle_bridge import close, problem_of
from random_problems import OBJECTIVES, random_document

import floorwise as fw
from floorwise.data.generators_copies import random_copies
from floorwise.heuristics.copies import simplex
from floorwise.heuristics.copies.arrays import plant_of, prices_exactly
from floorwise.heuristics.copies.fixed_flows import equivalent, held_flows
from floorwise.heuristics.copies.walker import Walker
from floorwise.problems.evaluation import cost, price
from floorwise.problems.problem import instance_of
from floorwise.problems.run import Run
from floorwise.problems.second_stage import standard
from floorwise.solver.policies import references_for


def layouts_of(instance, count):
    rng = np.random.default_rng(0)
    return np.array([instance.space.random_layout(rng) for _ in range(count)])


def check(instance, count=4, steps=200):
    """Layouts far apart, and then those that the annealing reaches by warm bases and abandoned trials."""
    run, layouts = Run(), layouts_of(instance, count)
    walker = Walker(plant_of(instance), run)
    assert walker.price(layouts).tolist() == close([cost(instance, layout) for layout in layouts])
    temperature = float(np.median(walker.calibrate(layouts[0])))
    for _ in range(2):
        walker.walk(steps, temperature)
        assert instance.space.permits(walker.layout)
        assert walker.objective == close(price(instance, walker.layout).objective)
    assert run.plan is None or run.cost == close(cost(instance, run.plan))
    assert not walker.stalled
    return walker


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_random_small_plants(objective):
    checked = 0
    for seed in range(100, 107):
        if (
            problem := problem_of(random_document(seed, None, None, objective, "robust", copies=True))
        ) is None:
            continue
        instance = references_for(instance_of(problem), Run(), False, 1.0).instance
        if instance.objective.kind == objective and prices_exactly(instance):
            check(instance)
            checked += 1
    assert checked >= 4


@pytest.mark.parametrize("objective", ["expected", "cvar:0.7"])
def test_a_plant_large_enough_to_wear_out_its_bases(objective):
    instance = instance_of(random_copies(4, 20, 8, 3).replace(objective=objective))
    walker = check(instance, steps=1_000)
    walker.chain.age[:] = simplex.OLDEST + 1
    assert walker.price(walker.layout)[0] == close(cost(instance, walker.layout))


@pytest.mark.parametrize("shortfall_cost", [0.5, 20, 1e9])
def test_shortfall_costs_of_any_size(shortfall_cost):
    plant = random_copies(3, 9, 4, 3).replace(demand={"shortfall_cost": shortfall_cost})
    door, *machines = plant.departments
    scarce = [fw.Department(one.name, copies=one.copies, capacity=0.7 * one.capacity) for one in machines]
    instance = instance_of(plant.replace(departments=[door, *scarce]))
    assert price(instance, check(instance).layout).parts["shortfall"].sum() > 0


def test_empty_travel_where_no_two_routings_tie():
    points = np.random.default_rng(1).random((10, 2))
    plant = random_copies(3, 8, 4, 3)
    # Distances that differ by direction leave no route as long as its reverse.
    distances = np.hypot(*(points[:, None] - points).T) * np.random.default_rng(2).uniform(1, 1.2, (10, 10))
    problem = plant.replace(
        floor=fw.Sites(distances=distances),
        departments=[fw.Department("Door", door=True), *plant.departments[1:]],
        handling={"empty_cost": 0.7},
    )
    instance = instance_of(problem)
    assert price(instance, check(instance).layout).parts["empty_travel"].sum() > 0


@pytest.mark.parametrize("objective", ["expected", "worst"])
def test_held_flows_cost_the_same_in_their_own_layout_and_no_less_in_others(objective):
    instance = instance_of(random_copies(3, 8, 4, 3).replace(objective=objective))
    own, *others = standard(instance.space, layouts_of(instance, 5))
    held = held_flows(instance, own)
    assert cost(held, own) == close(cost(instance, own))
    assert all(cost(held, layout) >= cost(instance, layout) * (1 - 1e-9) for layout in others)


def test_without_copies_empty_travel_is_a_fixed_flow():
    for seed in range(6):
        document = random_document(seed, "grid", "scenarios", "cvar", "robust", empty=True, devices=False)
        instance = instance_of(problem_of(document))
        for layout in layouts_of(instance, 2):
            assert price(equivalent(instance), layout).objective == close(price(instance, layout).objective)
