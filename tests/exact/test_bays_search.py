import math

import numpy as np
import oracle
import pytest
from bay_cases import plant
from random_problems import DEMANDS, OBJECTIVES, random_document

import floorwise as fw
from floorwise.exact.bays_bounds import minorant
from floorwise.exact.bays_search import may_prove, search_bays
from floorwise.heuristics.general.pricing import Pricer
from floorwise.problems.errors import InfeasibleError
from floorwise.problems.evaluation import cost, price
from floorwise.problems.problem import instance_of, problem_from
from floorwise.problems.run import Run

RANGES = ("range:0.4:0.6", "range:0.25:0.5", "range:0.5:0.75", "range:0.25:0.6")


def least_cost(instance):
    pricer = Pricer(instance)
    return min(pricer.costs(some).min(initial=math.inf) for some in instance.space.layouts())


@pytest.mark.parametrize(
    ("example", "values"),
    [("van-camp", (1130.43, 1100.44, 1669.66, 1728.35)), ("bazaraa", (1328.62, 1510.47, 1797.79, 2199.67))],
)
def test_proves_the_examples(example, values):
    for objective, value in zip(RANGES, values, strict=True):
        result = fw.solve(fw.read(example), "exact", objective=objective, iterations=10**9, workers=1)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(value, abs=0.005)


@pytest.mark.parametrize(("objective", "value"), [(RANGES[1], 945.45), (RANGES[3], 1678.53)])
def test_horizontal_bays_lower_two_of_van_camps_optima(objective, value):
    document = fw.read("van-camp").document()
    document["floor"] = {**document["floor"], "direction": "either"}
    result = fw.solve(problem_from(document), "exact", objective=objective, iterations=10**9)
    assert (result.status, result.objective) == ("optimal", pytest.approx(value, abs=0.005))


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_agrees_with_brute_force(objective):
    compared = 0
    for seed in range(14):
        document = random_document(seed, "bays", DEMANDS[seed % len(DEMANDS)], objective, "robust")
        if oracle.is_sampled(document):
            continue
        best = oracle.optimum(document)
        try:
            result = fw.solve(problem_from(document), "exact", iterations=10**7, workers=1 + seed % 2)
        except InfeasibleError:
            assert best is None
            continue
        assert result.status == ("infeasible" if best is None else "optimal"), seed
        assert result.objective == (best and pytest.approx(best.objective, rel=1e-8, abs=1e-9)), seed
        compared += 1
    assert compared >= 4


def priced_instances(seeds, size):
    for seed in seeds:
        document = random_document(seed, "bays", None, OBJECTIVES[seed % 5], "robust", size=size)
        try:
            yield seed, instance_of(problem_from(document))
        except InfeasibleError:
            continue


def test_agrees_with_enumeration_from_any_start():
    for seed, instance in priced_instances(range(60), 5):
        run, least = Run(workers=1 + seed % 3), least_cost(instance)
        for layout in [instance.space.random_layout(run.rng(k)) for k in range(seed % 2 * 10)]:
            run.offer(cost(instance, layout), layout)
        search_bays(instance, run)
        assert run.proven and run.cost == pytest.approx(least, rel=1e-9), seed
        assert run.plan is None or cost(instance, run.plan) == pytest.approx(least, rel=1e-9), seed


def test_the_minorant_never_exceeds_the_objective():
    rng = np.random.default_rng(0)
    for seed, instance in priced_instances(range(60, 140), 6):
        space, streams = instance.space, instance.streams
        layouts = [space.random_layout(rng) for _ in range(4)]
        below = minorant(instance, layouts[0])
        for layout in layouts:
            priced = price(instance, layout)
            if math.isfinite(priced.objective):
                places = priced.parts["sites"].sum() + priced.parts["moves"].sum()
                handling = below.weights @ space.distances(layout, streams.origin, streams.destination)
                value = handling + below.factor * places + below.offset
                assert value <= priced.objective + 1e-9 * abs(priced.objective), seed


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("scale", [1e-6, 1e12])
def test_fillers_and_mirror_images_lose_nothing_and_every_bound_is_true(seed, scale):
    document = plant(seed, 7, max_aspect=4)
    document["flows"]["mean"] = (np.array(document["flows"]["mean"]) * scale).tolist()
    instance = instance_of(problem_from(document))
    least = least_cost(instance)
    layout = next((some[0] for some in instance.space.layouts() if len(some)), None)
    for nodes in (1, 30, 300, 3000, 10**9):
        run = Run(iteration_limit=nodes)
        if layout is not None:
            run.offer(cost(instance, layout), layout)
        search_bays(instance, run)
        assert run.bound <= least * (1 + 1e-9) and run.iterations <= nodes
    assert run.proven and run.cost == pytest.approx(least, rel=1e-9)


def test_fixed_sites_let_it_prove_a_floor_too_large_for_the_table():
    document = plant(1, 40, direction="vertical")
    for k, department in enumerate(document["departments"][:37]):
        department["fixed"] = f"V{k // 5 + 1}.{k % 5 + 1}"
    instance, run = instance_of(problem_from(document)), Run(iteration_limit=10**7)
    assert not may_prove(instance, math.inf)
    search_bays(instance, run)
    assert run.proven and run.cost == pytest.approx(cost(instance, run.plan))


@pytest.mark.parametrize("size", [1, 30])
def test_a_floor_without_flows_is_proven_at_no_cost(size):
    document = plant(0, size)
    del document["flows"]
    for method in ("auto", "exact"):
        result = fw.solve(problem_from(document), method, iterations=1000)
        assert (result.status, result.objective) == ("optimal", 0)
