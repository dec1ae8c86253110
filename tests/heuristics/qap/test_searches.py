from dataclasses import replace

import numpy as np
import pytest
from random_qaps import (
    brute_force,
    check_plan,
    grid_distances,
    plain_qap,
    random_qap,
    read_qaplib,
    rounding,
    with_rules,
)

from floorwise.data.generators import random_plant
from floorwise.heuristics.parameters import AnnealingParameters
from floorwise.heuristics.qap.annealing import anneal
from floorwise.heuristics.qap.memetic import MemeticParameters, memetic
from floorwise.heuristics.qap.portfolio import search
from floorwise.heuristics.qap.tabu import TabuParameters, tabu
from floorwise.problems.errors import InputError
from floorwise.problems.qap import Qap
from floorwise.problems.run import Run

METHODS = [tabu, memetic, anneal, search]


def solved(method, qap, steps, start=None, **settings):
    run = Run(iteration_limit=steps * (30 if method is anneal else 1), **settings)
    run.start = start
    method(qap, run)
    check_plan(qap, run)
    assert run.iterations <= run.iteration_limit
    return run


@pytest.mark.parametrize("method", METHODS)
def test_small_problems_reach_the_optimum(method):
    for seed in range(150):
        qap = random_qap(seed)
        best = brute_force(qap)
        run = solved(method, qap, 10_000, target=best + rounding(qap))
        assert run.cost == pytest.approx(best, rel=1e-9, abs=rounding(qap)), seed
        assert run.bound <= best + 1e-12 * abs(best) + rounding(qap)


@pytest.mark.parametrize("method", METHODS)
def test_rules_are_kept(method):
    for seed in range(150):
        qap = with_rules(random_qap(seed), seed)
        best = brute_force(qap)
        if best == np.inf:
            run = Run(iteration_limit=300)
            method(qap, run)
            assert run.plan is None
        else:
            run = solved(method, qap, 20_000, target=best + rounding(qap))
            assert run.cost == pytest.approx(best, rel=1e-9, abs=rounding(qap)), seed


@pytest.mark.parametrize("method", METHODS)
def test_many_rules_on_a_large_floor_are_kept(method):
    flow = np.random.default_rng(0).random((100, 100)) ** 60
    solved(method, with_rules(plain_qap(flow, grid_distances(10, 11)), 0, 60), 3_000)


@pytest.mark.parametrize("method", METHODS)
def test_layouts_that_no_swap_connects(method):
    """Each machine may take its own site or the next, so the only other layout moves all seven."""
    allowed = np.eye(7, dtype=bool) | np.roll(np.eye(7, dtype=bool), 1, axis=1)
    qap = Qap(np.ones((7, 7)), grid_distances(1, 7), np.eye(7), allowed)
    run = solved(method, qap, 5_000, start=np.arange(7)[None])
    assert run.plan.tolist() == [[1, 2, 3, 4, 5, 6, 0]]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [(25, 30), (90, 120)])
def test_a_seed_and_an_iteration_limit_fix_the_result(method, size):
    qap = plain_qap(np.random.default_rng(0).random((size[0],) * 2) > 0.95, grid_distances(10, size[1] // 10))
    first, second = (solved(method, qap, 3_000, seed=3, workers=2) for _ in range(2))
    assert first.iterations == first.iteration_limit
    assert np.array_equal(first.plan, second.plan)


@pytest.mark.parametrize("method", METHODS)
def test_a_start_is_never_made_worse(method):
    for seed in range(6):
        qap = random_qap(seed, 12, 12 + seed % 2)
        good = solved(search, qap, 2_000)
        assert solved(method, qap, 1, start=good.plan).cost <= good.cost + 1e-12 * abs(good.cost)


@pytest.mark.parametrize("method", METHODS)
def test_an_interrupted_run_still_has_a_layout(method):
    qap, run = random_qap(5, 30, 30), Run()
    run.interrupt.set()
    method(qap, run)
    check_plan(qap, run)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("name", "optimum"), [("nug12", 578), ("tai12b", 39464925), ("nug22", 3596)])
def test_published_optima(shared, method, name, optimum):
    qap = read_qaplib(shared / "benchmarks" / "qaplib" / f"{name}.dat")
    assert solved(method, qap, 300_000, target=optimum).cost == optimum


def test_a_long_chain_of_machines_is_laid_nearly_end_to_end():
    """A route through 150 machines needs 149 steps of length 1. A random layout needs about 1,300."""
    qap = plain_qap(np.eye(150, k=1), grid_distances(13, 14))
    assert solved(search, qap, 10_000).cost <= 1.15 * 149


def test_a_large_plant_is_cooled_and_polished_repeatably():
    plant = random_plant(140, 280)
    qap = plant.replace(floor=replace(plant.floor, metric="euclidean"))._instance.as_qap()
    first, second = (solved(search, qap, 100_000, workers=2) for _ in range(2))
    assert np.array_equal(first.plan, second.plan)
    assert first.cost < solved(tabu, qap, 1_000).cost


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        (tabu, [TabuParameters(tenure=2), TabuParameters(aspiration=5)]),
        (memetic, [MemeticParameters(population=30), MemeticParameters(steps=7)]),
        (
            anneal,
            [
                AnnealingParameters(start_temperature=1e-3),
                AnnealingParameters(end_temperature=1e4),
                AnnealingParameters(cycles=2),
            ],
        ),
    ],
)
def test_each_parameter_changes_the_search(method, settings):
    qap = plain_qap(np.random.default_rng(0).random((40, 40)), grid_distances(5, 8))
    costs = []
    for arguments in [(), *zip(settings)]:
        run = Run(iteration_limit=50_000 if method is anneal else 2_000)
        method(qap, run, *arguments)
        costs.append(run.cost)
    assert costs[0] not in costs[1:]


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        (TabuParameters, "tenure", -1),
        (TabuParameters, "aspiration", 0),
        (MemeticParameters, "population", 1),
        (MemeticParameters, "steps", 2.5),
    ],
)
def test_bad_parameters_are_named(kind, name, value):
    with pytest.raises(InputError, match=name):
        kind(**{name: value})
