import math

import numpy as np
import pytest
from random_qaps import brute_force, grid_distances, plain_qap, random_qap, read_qaplib, rounding
from scipy.optimize import linear_sum_assignment

from floorwise.exact.qap_bounds import lower_bound
from floorwise.problems.qap import Qap


def test_no_layout_is_below_the_bound():
    for seed in range(300):
        qap = random_qap(seed)
        best = brute_force(qap)
        assert -math.inf < lower_bound(qap) <= best + 1e-14 * abs(best) + rounding(qap), seed


def test_site_costs_alone_are_bounded_exactly():
    for seed in range(40):
        qap = random_qap(seed, 20, 20 + seed % 5)
        cost = np.random.default_rng(seed).random(qap.allowed.shape)
        rows, columns = linear_sum_assignment(np.where(qap.allowed, cost, np.inf))
        bound = lower_bound(Qap(0 * qap.flow, qap.distance, cost, qap.allowed))
        assert bound == pytest.approx(cost[rows, columns].sum(), rel=1e-10)


@pytest.mark.parametrize(("name", "published"), [("nug12", 493), ("nug20", 2057), ("nug30", 4539)])
def test_published_gilmore_lawler_bounds(shared, name, published):
    assert lower_bound(read_qaplib(shared / "benchmarks" / "qaplib" / f"{name}.dat")) == pytest.approx(
        published
    )


def test_less_time_gives_a_weaker_bound_or_none():
    qap = plain_qap(np.random.default_rng(0).random((300, 300)), grid_distances(15, 20))
    assert -math.inf == lower_bound(qap, 0.0) < lower_bound(qap, 0.01) < lower_bound(qap, 1.0)
