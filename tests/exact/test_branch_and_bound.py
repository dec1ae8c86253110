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

from floorwise.exact import branch_and_bound_tree
from floorwise.exact.branch_and_bound import branch_and_bound
from floorwise.exact.branch_and_bound_tree import Tree, rank
from floorwise.exact.qap_auto import prove_or_search
from floorwise.heuristics.qap.reduction import Reduction
from floorwise.problems.run import Run


def from_a_random_layout(qap, run):
    """Without a warm start, a node that is wrongly cut off shows as a wrong optimum."""
    reduction = Reduction(qap)
    if reduction.open(run):
        Tree(reduction, rank(reduction, run)).search(run)


@pytest.mark.parametrize("method", [from_a_random_layout, branch_and_bound, prove_or_search])
def test_proofs_agree_with_brute_force(method):
    for seed in range(500 if method is from_a_random_layout else 80):
        qap, run = random_qap(seed), Run(seed=seed, workers=1 + seed % 2)
        method(qap, run)
        check_plan(qap, run)
        assert run.proven, seed
        assert run.cost == pytest.approx(brute_force(qap), rel=1e-10, abs=rounding(qap)), seed


@pytest.mark.parametrize("method", [from_a_random_layout, branch_and_bound, prove_or_search])
def test_rules_are_kept_or_proven_to_conflict(method):
    conflicts = 0
    for seed in range(300 if method is from_a_random_layout else 80):
        qap, run = with_rules(random_qap(seed), seed), Run(seed=seed)
        method(qap, run)
        assert run.proven, seed
        assert run.cost == pytest.approx(brute_force(qap), rel=1e-10, abs=rounding(qap)), seed
        if run.plan is None:
            conflicts += 1
        else:
            check_plan(qap, run)
    assert conflicts > 5


@pytest.mark.parametrize("shape", [(2, 4), (3, 3), (1, 8)])
def test_symmetries_cut_off_no_optimum(shape):
    for seed in range(8):
        flow = np.random.default_rng(seed).integers(0, 9, (6, 6)) ** 2
        qap, run = plain_qap(flow, grid_distances(*shape)), Run(seed=seed)
        from_a_random_layout(qap, run)
        assert run.cost == run.bound == brute_force(qap)


def test_flows_of_very_different_sizes():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        qap, run = plain_qap(10 ** rng.uniform(-6, 12, (6, 6)), grid_distances(2, 4)), Run()
        from_a_random_layout(qap, run)
        assert run.proven
        assert run.cost == pytest.approx(brute_force(qap), rel=1e-10)


@pytest.mark.parametrize("most_open", [1, 1000])
def test_an_unfinished_proof_gives_a_true_bound(monkeypatch, most_open):
    monkeypatch.setattr(branch_and_bound_tree, "MOST_OPEN", most_open)
    unfinished = 0
    for seed in range(40):
        qap = random_qap(seed, 7, 7)
        best, reduction, run = brute_force(qap), Reduction(qap), Run()
        if not reduction.open(run):
            continue
        tree = Tree(reduction, rank(reduction, run))
        while not run.proven:
            tree.search(run.part(iterations=3))
            assert run.bound <= best + 1e-10 * abs(best) + rounding(qap)
            unfinished += np.isfinite(run.bound) and not run.proven
    assert unfinished > 100


@pytest.mark.parametrize(("name", "optimum"), [("nug12", 578), ("chr12a", 9552), ("tai12b", 39464925)])
def test_published_optima_are_proven(shared, name, optimum):
    qap, run = read_qaplib(shared / "benchmarks" / "qaplib" / f"{name}.dat"), Run(workers=2)
    branch_and_bound(qap, run)
    assert run.cost == run.bound == optimum


@pytest.mark.parametrize("method", [branch_and_bound, prove_or_search])
@pytest.mark.parametrize("n", [30, 200])
def test_a_hopeless_proof_leaves_a_layout_and_a_bound(method, n):
    qap = plain_qap(np.random.default_rng(0).random((n, n)), grid_distances(10, n // 10))
    first, second = Run(iteration_limit=500, workers=2), Run(iteration_limit=500, workers=2)
    method(qap, first)
    method(qap, second)
    check_plan(qap, first)
    assert 0.5 * first.cost < first.bound < first.cost
    assert (first.cost, first.bound) == (second.cost, second.bound)
