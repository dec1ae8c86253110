"""The fast paths over periods, against the plain evaluator and plain tables."""

import itertools

import numpy as np
import oracle
import pytest
from random_problems import FLOORS, random_document

from floorwise.heuristics.parameters import AnnealingParameters
from floorwise.heuristics.periods.annealing import anneal_plans
from floorwise.heuristics.periods.labels import LabelSearch
from floorwise.heuristics.periods.linear import LinearPlans, suits
from floorwise.heuristics.periods.moves import Moves
from floorwise.heuristics.periods.paths import shortest_plan
from floorwise.heuristics.periods.swaps import BEST, COST, try_swaps
from floorwise.heuristics.randoms import new_stream
from floorwise.problems.evaluation import cost
from floorwise.problems.problem import instance_of, problem_from
from floorwise.problems.run import Run


def linear_document(seed, **settings):
    floor = ("grid", "sites", "loop")[seed % 3]
    return random_document(
        seed, floor, "flows", "expected", "relayout", rules=False, devices=False, **settings
    )


def pool(seed, floor, count, periods):
    document = random_document(
        seed, floor, "certain", "expected", "relayout", size=6, periods=periods, moves=True
    )
    instance, rng = instance_of(problem_from(document)), np.random.default_rng(seed)
    layouts = np.array([instance.space.random_layout(rng) for _ in range(count)])
    arcs = np.array([instance.space.moved(layout, layouts) @ instance.move_cost for layout in layouts])
    return instance, layouts, arcs, rng


@pytest.mark.parametrize("seed", range(24))
def test_the_running_cost_of_swaps_is_the_plans_cost(seed):
    instance = instance_of(problem_from(linear_document(seed, size=7, periods=4, moves=True)))
    assert suits(instance)
    plans, rng = LinearPlans(instance), np.random.default_rng(seed)
    start = np.array([instance.space.random_layout(rng) for _ in range(4)])
    walk = plans.walk_from(start)
    try_swaps(
        plans.tables, walk, new_stream(rng), rng.exponential(size=99), 2000, plans.typical_change(start)
    )
    assert not np.array_equal(plans.plan_of(walk.tenant), start)
    assert walk.costs[COST] == pytest.approx(cost(instance, plans.plan_of(walk.tenant)))
    assert walk.costs[BEST] == pytest.approx(cost(instance, plans.plan_of(walk.best)))


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.parametrize("parameters", [AnnealingParameters(), AnnealingParameters(cycles=5)])
def test_annealing_finds_small_optima(seed, parameters):
    document, run = linear_document(seed), Run(iteration_limit=20_000)
    anneal_plans(instance_of(problem_from(document)), run, parameters)
    assert run.cost == pytest.approx(oracle.optimum(document).objective)
    assert run.iterations == 20_000


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("spread", [0.05, 1, 20])
def test_skipping_arcs_keeps_the_shortest_path(floor, spread):
    instance, layouts, arcs, rng = pool(3, floor, 150, 6)
    nodes = spread * arcs.max() * rng.normal(size=(6, 150))
    nodes[rng.random(nodes.shape) < 0.1] = np.inf
    entry = (
        0
        if instance.current is None
        else instance.space.moved(instance.current, layouts) @ instance.move_cost
    )
    lengths = nodes[0] + instance.growth[0] * entry
    for t in range(1, 6):
        lengths = (lengths[:, None] + instance.growth[t] * arcs).min(axis=0) + nodes[t]
    length, path = shortest_plan(instance, layouts, nodes, Run())
    assert length == pytest.approx(lengths.min())
    first = instance.growth[0] * np.broadcast_to(entry, 150)[path[0]]
    assert length == pytest.approx(
        first + nodes[range(6), path].sum() + arcs[path[:-1], path[1:]] @ instance.growth[1:]
    )


@pytest.mark.parametrize("risk", [-3.0, -0.5, 0.5, 3.0])
@pytest.mark.parametrize("seed", range(12))
def test_labels_equal_enumeration(seed, risk):
    """Means and variances pull against each other, so that no single shortest path settles it."""
    instance, layouts, arcs, rng = pool(seed, "grid", 8, 5)
    scale, growth = 4 * arcs.max(), instance.growth[1:]
    variance = scale**2 * rng.random((5, 8)) ** 2
    mean = 0.1 * scale * rng.random((5, 8)) - risk * variance / (2.6 * scale)
    paths = np.array(list(itertools.product(range(8), repeat=5)))
    totals = mean[range(5), paths].sum(axis=1) + arcs[paths[:, :-1], paths[:, 1:]] @ growth
    totals += risk * np.sqrt(variance[range(5), paths].sum(axis=1))
    search = LabelSearch(Moves(instance, layouts), mean, variance, growth, risk)
    assert search.solve(Run())
    assert search.value == pytest.approx(totals.min(), rel=1e-10)
    assert totals[np.ravel_multi_index(search.path, (8,) * 5)] == pytest.approx(search.value)
