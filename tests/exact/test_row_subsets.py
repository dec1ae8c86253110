import csv

import numpy as np
import oracle
import pytest
from row_cases import dense_row, least_cost, random_row, row_of

import floorwise as fw
from floorwise.exact import row_auto, row_subsets
from floorwise.exact.row_bounds import lower_bound
from floorwise.heuristics.row.costs import row_costs
from floorwise.problems.evaluation import cost
from floorwise.problems.problem import instance_of
from floorwise.problems.run import Run


def proved(instance):
    run = Run()
    row_subsets.prove_row(row_costs(instance), run)
    assert run.proven and cost(instance, run.plan) == pytest.approx(run.cost, rel=1e-11)
    return run.cost


@pytest.mark.parametrize("seed", range(60))
def test_optimum_and_bound_agree_with_brute_force(seed):
    document, instance = random_row(seed)
    best = oracle.optimum(document).objective
    assert row_subsets.serves(instance)
    assert proved(instance) == pytest.approx(best)
    assert lower_bound(row_costs(instance)) <= best * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(10))
def test_data_of_very_different_sizes(seed):
    rng = np.random.default_rng(seed)
    flows = 10 ** rng.uniform(-6, 12, (5, 5)) * (rng.random((5, 5)) < 0.5) * (1 - np.eye(5))
    instance = row_of(flows, 10 ** rng.uniform(-1, 3, 5))
    best = least_cost(instance)
    assert proved(instance) == pytest.approx(best, rel=1e-10)
    assert lower_bound(row_costs(instance)) <= best * (1 + 1e-10)


@pytest.mark.parametrize("n", [1, 2, 7])
def test_no_flow_costs_nothing(n):
    assert proved(row_of(np.zeros((n, n)))) == 0


def test_the_bound_is_tight_for_three_departments():
    instance = dense_row(3)
    assert lower_bound(row_costs(instance)) == pytest.approx(least_cost(instance))


@pytest.mark.parametrize(
    ("name", "optimum"),
    [("braglia-routes", 17597.5), ("braglia-seven", 246366.5), ("chan-malmborg", 29214.757)],
)
def test_the_papers_examples(name, optimum):
    assert proved(instance_of(fw.read(name))) == pytest.approx(optimum, abs=1e-3)


def test_known_optima_of_the_literature(shared):
    folder = shared / "benchmarks" / "single-row"
    known = csv.DictReader((folder / "best_known.csv").read_text().splitlines())
    small = [row for row in known if int(row["n"]) <= 20]
    assert len(small) >= 17
    for row in small:
        problem = fw.read(folder / f"{row['name']}.txt", clearance=float(row["clearance"]))
        result = fw.solve(problem, method="exact")
        assert (result.status, result.objective) == ("optimal", float(row["best_known"]))


@pytest.mark.parametrize("limits", [None, {0: {"fixed": "2"}, 1: {"site_costs": {"1": 30}}}])
def test_a_batch_answers_each_matrix(limits):
    flows = np.random.default_rng(1).random((6, 5, 5)) * (1 - np.eye(5))
    instances = [row_of(matrix, [1, 2, 3, 4, 5], limits) for matrix in flows]
    layouts = row_subsets.best_layouts(instances[0], flows)
    for instance, layout in zip(instances, layouts, strict=True):
        assert cost(instance, layout) == pytest.approx(least_cost(instance))


def test_a_proof_that_is_cut_short_leaves_a_layout_and_a_true_bound():
    instance, run = dense_row(20), Run(iteration_limit=200)
    row_auto.prove(instance, run)
    assert not run.proven and run.iterations <= 200
    assert 0 < run.bound < proved(instance) <= run.cost == pytest.approx(cost(instance, run.plan))


def test_an_interrupt_proves_nothing():
    instance, run = dense_row(8), Run()
    run.interrupt.set()
    row_auto.prove(instance, run)
    assert run.plan is not None and not run.proven


def test_auto_makes_a_quick_proof_under_any_iteration_limit():
    run = Run(iteration_limit=1)
    row_auto.prove_or_search(dense_row(14), run)
    assert run.proven and run.iterations <= 1


def test_what_is_not_served():
    assert row_subsets.serves(dense_row(27)) and not row_subsets.serves(dense_row(28))
    assert not row_subsets.serves(dense_row(4, rules=[{"departments": ["D0", "D1"], "min_distance": 3}]))
    assert not row_subsets.serves(instance_of(fw.read("chan-malmborg-devices")))
