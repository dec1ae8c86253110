"""What the kernels keep up step by step agrees with pricing layouts in full."""

from dataclasses import replace

import numpy as np
import pytest
from random_qaps import check_plan, grid_distances, plain_qap, random_qap, with_rules

from floorwise.heuristics.qap import gain_moves, tabu_walk
from floorwise.heuristics.qap.cooling import Cooling
from floorwise.heuristics.qap.floor import nearest_sites, symmetries
from floorwise.heuristics.qap.lane_moves import find_targets
from floorwise.heuristics.qap.reduction import Reduction
from floorwise.heuristics.qap.spacing import total_breach
from floorwise.heuristics.qap.windows import polish, window_of
from floorwise.problems.run import Run


def plain_cost(data, order):
    site = order[: len(data.flow)]
    handling = np.sum(data.flow * data.distance[np.ix_(site, site)])
    return handling / (2 if data.symmetric else 1) + data.site_cost[np.arange(len(site)), site].sum()


def check_swap_table(reduction):
    data, rng = reduction.matrices, np.random.default_rng(0)
    walk = tabu_walk.TabuWalk(reduction, rng)
    penalty = walk.tables.costs[tabu_walk.PENALTY]
    walk.improve(Run(), reduction.random_order(rng), 300, 30, 50)

    def price(order):
        return plain_cost(data, order) + penalty * total_breach(data.spacing, data.distance, order, np.inf)

    order, error = walk.gains.order, 1e-9 * reduction.largest_change
    before = price(order)
    assert walk.tables.costs[tabu_walk.COST] == pytest.approx(before, abs=error)
    for i, k in zip(*np.triu_indices(reduction.n, 1, reduction.m), strict=True):
        other = order.copy()
        other[[i, k]] = order[[k, i]]
        if not data.allowed[np.arange(reduction.n), other[: reduction.n]].all():
            assert walk.tables.delta[i, k] == walk.tables.never
        else:
            delta = 0 if walk.tables.delta[i, k] == walk.tables.never else walk.tables.delta[i, k]
            assert abs(price(other) - before - delta) <= error
    return walk.tables.delta.dtype


def test_the_table_of_swaps():
    qaps = [random_qap(seed, 22, 22 + seed % 3 * 6) for seed in range(40)]
    qaps += [with_rules(random_qap(seed, 9, 9 + seed % 3), seed, 6) for seed in range(30)]
    types = {check_swap_table(Reduction(qap)).name for qap in qaps}
    assert types == {"int32", "float64"}


def test_whole_numbers_on_either_side_of_overflow():
    flow = np.random.default_rng(0).integers(1, 100, (24, 24))
    distance = np.ones((24, 24))
    distance[0, 1:] = distance[1:, 0] = 100
    types = {check_swap_table(Reduction(plain_qap(flow * 2**k, distance))).name for k in range(9, 17)}
    assert types == {"int32", "float64"}


def on_points(qap, rng, euclidean, coincide=False):
    points = rng.random((len(qap.distance), 2))
    points[1] = points[0 if coincide else 1]
    distance = np.linalg.norm(points[:, None] - points, 2 if euclidean else 1, axis=2)
    return replace(qap, distance=distance, points=points, euclidean=euclidean)


@pytest.mark.parametrize("pricing", ["gains", "lanes", "rectilinear", "euclidean"])
def test_annealing_keeps_track_of_the_cost(pricing):
    by_lanes, measured = pricing != "gains", 0
    for seed in range(60):
        qap, rng = random_qap(seed, 22, 22 + seed % 3), np.random.default_rng(seed)
        if pricing in ("rectilinear", "euclidean"):
            qap = on_points(qap, rng, pricing == "euclidean", coincide=seed % 5 == 0)
        reduction = Reduction(with_rules(qap, seed) if by_lanes and seed % 2 else qap)
        data, scale = reduction.matrices, reduction.largest_change
        cooling = Cooling(reduction, find_targets(data, bool) if by_lanes else None, rng)
        cooling.place(reduction.random_order(rng))
        cooling.cool(Run(), scale, scale / 10, 3_000, quench=False)
        order = cooling._layout.order
        assert sorted(order) == list(range(reduction.m))
        assert data.allowed[np.arange(reduction.n), order[: reduction.n]].all()
        assert cooling._state[gain_moves.COST] == pytest.approx(plain_cost(data, order), abs=1e-9 * scale)
        measured += reduction.points is not None
    assert (measured > 40) == (qap.points is not None)


def test_a_window_changes_cost_as_the_whole_layout_does():
    for seed in range(60):
        reduction, rng = Reduction(random_qap(seed, 20, 20 + seed % 3 * 4)), np.random.default_rng(seed)
        data, order = reduction.matrices, reduction.random_order(rng)
        slots, shuffle = np.sort(rng.permutation(reduction.m)[:9]), rng.permutation(min(9, reduction.m))
        window, other = window_of(data, order, slots), order.copy()
        other[slots], size = order[slots[shuffle]], len(window.flow)
        assert window.cost(shuffle[:size]) - window.cost(np.arange(size)) == pytest.approx(
            plain_cost(data, other) - plain_cost(data, order), abs=1e-9 * reduction.largest_change
        )


def test_polishing_only_gains_and_keeps_to_allowed_sites():
    gained = 0
    for seed in range(12):
        qap, run = random_qap(seed, 45, 45 + seed % 3 * 9), Run(iteration_limit=5_000)
        reduction = Reduction(qap)
        if reduction.open(run):
            before = run.cost
            polish(reduction, run)
            check_plan(qap, run)
            assert run.iterations <= 5_000
            gained += run.cost < before
    assert gained >= 9


@pytest.mark.parametrize(("shape", "count"), [((3, 4), 4), ((4, 4), 8), ((1, 5), 2)])
def test_a_grid_has_the_symmetries_of_its_outline(shape, count):
    qap = plain_qap([[0, 1], [0, 0]], grid_distances(*shape))
    assert len(np.unique(symmetries(Reduction(qap).matrices, 64), axis=0)) == count
    qap.site_cost[0] = np.arange(len(qap.distance))
    assert len(symmetries(Reduction(qap).matrices, 64)) == 1


def test_nearest_sites_agree_with_a_full_sort():
    distance = grid_distances(9, 11)
    assert np.array_equal(nearest_sites(distance, 10, bool), np.argsort(distance, kind="stable")[:, 1:11])
    assert nearest_sites(distance, 10, lambda: True) is None
