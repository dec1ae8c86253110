import math

import numpy as np
import oracle
import pytest
from bay_cases import check_rectangles, plant
from random_problems import random_document

import floorwise as fw
from floorwise.heuristics.bays.construction import shaped_layout
from floorwise.heuristics.bays.floor import floor_of
from floorwise.heuristics.bays.search import feasible_layout, search
from floorwise.heuristics.bays.walk import COST, MISFIT, PENALTY, TEMPERATURE, advance, layout_of, new_walk
from floorwise.problems.errors import InfeasibleError
from floorwise.problems.evaluation import cost, price
from floorwise.problems.problem import instance_of, problem_from
from floorwise.problems.run import Run


def linear_cases(seeds, size=None):
    for seed in seeds:
        document = random_document(seed, "bays", "certain", "expected", "robust", size=size, devices=False)
        try:
            yield document, instance_of(problem_from(document))
        except InfeasibleError:
            continue


def test_every_move_leaves_a_layout_that_the_evaluator_prices_alike():
    rng = np.random.default_rng(0)
    fillers = [instance_of(problem_from(plant(seed, 2 + 3 * seed, max_aspect=6))) for seed in range(1, 8)]
    for instance in [*fillers, *(instance for _, instance in linear_cases(range(20), 7))]:
        space, way = instance.space, instance.space.directions[-1]
        floor = floor_of(instance, way, instance.mean_weights[0])
        walk = new_walk(space, floor, shaped_layout(space, rng, way), rng)
        walk.figures[[TEMPERATURE, PENALTY]] = 1e9
        for _ in range(12):
            advance(floor, walk, 200, 1.0, 1.0, 1.0)
            assert sorted(walk.tape[walk.tape < space.size]) == list(range(space.size))
            priced = price(instance, layout_of(space, way, walk.tape))
            assert (walk.figures[MISFIT] > 0) == bool(priced.faults)
            if space.allowed.all() or not priced.faults:
                assert walk.figures[COST] == pytest.approx(priced.objective, rel=1e-9)


def test_finds_the_optimum_with_rules_sites_and_moves():
    for document, instance in linear_cases(range(30)):
        run, best = Run(iteration_limit=20_000), oracle.optimum(document)
        search(instance, run)
        assert run.cost == pytest.approx(math.inf if best is None else best.objective, rel=1e-9)


@pytest.mark.parametrize(("name", "best"), [("Ba12", 8264), ("Ba14", 4627.55), ("AB20-ar03", 5372.6)])
def test_reaches_best_known_values(shared, name, best):
    instance = instance_of(fw.read(shared / "benchmarks" / "unequal-area" / f"{name}.txt"))
    run = Run(iteration_limit=30_000_000, target=best + 0.005)
    search(instance, run)
    assert cost(instance, run.plan) == pytest.approx(best, abs=0.005)


def test_a_seed_and_an_iteration_limit_settle_the_result():
    problem = problem_from(plant(3, 25, max_aspect=4))
    first, again, other = (fw.solve(problem, iterations=20_000, seed=seed, workers=2) for seed in (1, 1, 2))
    assert first.layouts == again.layouts != other.layouts
    assert first.iterations == 20_000


@pytest.mark.parametrize("size", [20, 60, 300])
def test_construction_keeps_tight_shapes_at_any_size(size):
    space = instance_of(problem_from(plant(size, size, max_aspect=3))).space
    layouts = [shaped_layout(space, np.random.default_rng(seed)) for seed in range(3)]
    for layout in layouts:
        space.check(layout)
        assert space.permits(layout)
    assert len({layout.tobytes() for layout in layouts}) == 3


def test_a_feasible_layout_keeps_fixed_sites_and_rules():
    document = plant(2, 24, max_aspect=5)
    for k, site in enumerate(["V1.1", "V2.2", "V3.1", "V4.3"]):
        document["departments"][k]["fixed"] = site
    document["rules"] = [{"departments": ["D5", "D6"], "min_distance": 8}]
    instance = instance_of(problem_from(document))
    assert not price(instance, feasible_layout(instance, Run(iteration_limit=10**6))).faults


@pytest.mark.parametrize(
    ("method", "iterations"), [("auto", 5000), ("exact", 5000), ("sa", 5000), ("ga", 20)]
)
def test_every_returned_layout_is_sound(method, iterations):
    returned = 0
    for seed in range(16):
        limits = [{"max_aspect": 4}, {"min_side": 0.8}, {"max_aspect": 6, "direction": "horizontal"}, {}]
        document = plant(seed, 6 + 2 * seed, **limits[seed % 4])
        objective = "percentile:0.9" if seed % 3 == 0 else "expected"
        document["flows"]["sd"] = (np.array(document["flows"]["mean"]) / 4).tolist()
        result = fw.solve(
            problem_from(document), method, iterations=iterations, objective=objective, workers=1
        )
        if result.layouts:
            check_rectangles(document, result.layout)
            returned += 1
    assert returned >= 14


def test_the_models_layouts_are_sound():
    for seed in range(3):
        document = plant(seed, 4, max_aspect=8, metric="rectilinear")
        result = fw.solve(problem_from(document), "mip")
        check_rectangles(document, result.layout)
        assert result.objective == pytest.approx(oracle.optimum(document).objective)
