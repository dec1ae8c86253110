import numpy as np
import oracle
import pytest
from row_cases import anchored_row, dense_row, random_row, row_of

import floorwise as fw
from floorwise.exact.row_subsets import prove_row
from floorwise.heuristics.row import moves
from floorwise.heuristics.row.costs import layout_cost, row_costs
from floorwise.heuristics.row.search import search
from floorwise.problems.evaluation import cost, price
from floorwise.problems.run import Run


@pytest.mark.parametrize("seed", range(16))
def test_each_change_is_the_difference_of_two_full_prices(seed):
    instance, rng = random_row(seed)[1], np.random.default_rng(seed)
    row, n = row_costs(instance), instance.space.size
    line = moves.line_of(row, rng.permutation(n))
    total = layout_cost(row, line.position)
    for move in [moves.insert, moves.swap] * 8:
        total += move(row, line, *rng.integers(n, size=2))
        assert total == pytest.approx(price(instance, line.position).objective)


def test_all_gains_of_one_department():
    instance = dense_row(7)
    row, layout, changes = row_costs(instance), np.random.default_rng(0).permutation(7), np.zeros(7)
    for department in range(7):
        best = moves.best_insertion(row, moves.line_of(row, layout), department, changes, 0.0)
        others = [k for k in np.argsort(layout) if k != department]
        costs = np.array([cost(instance, np.argsort(np.insert(others, k, department))) for k in range(7)])
        assert changes == pytest.approx(costs - cost(instance, layout))
        assert costs[best] == costs.min()


@pytest.mark.parametrize("seed", range(40))
def test_it_finds_the_optimum_of_small_rows(seed):
    document, instance = random_row(seed)
    run = Run(iteration_limit=2000, seed=seed)
    search(instance, run)
    assert cost(instance, run.plan) == pytest.approx(run.cost)
    assert run.cost == pytest.approx(oracle.optimum(document).objective)


@pytest.mark.parametrize("seed", range(5))
def test_it_matches_the_proof_with_fixed_positions_and_move_costs(seed):
    instance, proof = anchored_row(15, seed), Run()
    prove_row(row_costs(instance), proof)
    run = Run(iteration_limit=100_000, target=proof.cost)
    search(instance, run)
    assert cost(instance, run.plan) == pytest.approx(proof.cost)


def test_a_seed_repeats_on_several_workers():
    runs = [Run(iteration_limit=60, seed=3, workers=2) for _ in range(2)]
    for run in runs:
        search(dense_row(60), run)
    assert runs[0].iterations == 60 and np.array_equal(runs[0].plan, runs[1].plan)


def test_one_department():
    run = Run(iteration_limit=500)
    search(row_of([[0]]), run)
    assert run.cost == 0


def test_auto_reaches_a_best_known_value(shared):
    problem = fw.read(shared / "benchmarks" / "single-row" / "AKV60_1.txt")
    result = fw.solve(problem, iterations=50_000, target=1477834, workers=1)
    assert result.objective == 1477834 and result.status == "feasible" and result.bound < 1477834
