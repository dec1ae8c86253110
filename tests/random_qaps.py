"""Small seeded QAPs that mix every feature, and their optima by brute force."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from floorwise.problems.qap import Qap
from floorwise.problems.rules import Rules


def grid_distances(rows, columns):
    points = np.indices((rows, columns)).reshape(2, -1).T
    return np.abs(points[:, None] - points).sum(axis=2).astype(float)


def plain_qap(flow, distance):
    shape = (len(flow), len(distance))
    return Qap(np.array(flow, float), np.array(distance, float), np.zeros(shape), np.ones(shape, bool))


def random_qap(seed, n=None, m=None):
    rng = np.random.default_rng(seed)
    n = n or int(rng.integers(1, 7))
    m = m or n + int(rng.choice([0, 0, 1, 2]))

    def chance(share):
        return rng.random() < share

    def matrix(*shape):
        return rng.integers(0, 10, shape).astype(float) if whole else 10 * rng.random(shape)

    whole = chance(0.5)
    flow, distance = matrix(n, n) * (rng.random((n, n)) < rng.choice([0, 0.3, 0.6, 1, 1])), matrix(m, m)
    if chance(0.2):
        flow -= 3 * (flow != 0)
    if chance(0.3):
        flow += flow.T
    if chance(0.3) and n > 2:
        flow[1], flow[:, 1] = flow[0], flow[:, 0]
        flow[1, 1], flow[0, 1], flow[1, 0] = flow[0, 0], *[rng.choice([0, flow.max()])] * 2
    if chance(0.4):
        distance = grid_distances(*((2, m // 2) if m % 2 == 0 else (1, m)))
    elif chance(0.4):
        distance += distance.T
    elif chance(0.3):
        distance *= rng.random((m, m)) < 0.3
    site_cost = matrix(n, m) * chance(0.4)
    allowed = rng.random((n, m)) < rng.choice([0.15, 0.5, 0.9, 1, 1, 1])
    home = rng.permutation(m)[:n]
    allowed[rng.random(n) < 0.3 * chance(0.3)] = False
    allowed[np.arange(n), home] = True
    scale = rng.choice([1e-6, 1, 1, 1, 1e7, 1e12])
    return Qap(scale * flow, distance, scale * site_cost, allowed)


def with_rules(qap, seed, count=None):
    """Add least and greatest distances between random pairs. They may leave no layout."""
    rng, n = np.random.default_rng([seed, 1]), len(qap.flow)
    count = (count or int(rng.integers(1, 4))) if n > 1 else 0
    pairs = np.array([rng.permutation(n)[:2] for _ in range(count)], dtype=int).reshape(-1, 2)
    limit, apart = np.quantile(qap.distance, rng.uniform(0.4, 0.7, count)), rng.random(count) < 0.5
    least, most = np.tile(limit * apart, 2), np.tile(np.where(apart, np.inf, limit), 2)
    first, second = np.concatenate([pairs, pairs[:, ::-1]]).T
    return replace(qap, rules=Rules(first, second, least, most, np.tile(np.arange(count), 2)))


def brute_force(qap):
    n, m = qap.allowed.shape
    sites = np.array(list(permutations(range(m), n)))
    sites = sites[qap.allowed[np.arange(n), sites].all(axis=1)]
    lengths = qap.distance[sites[:, qap.rules.first], sites[:, qap.rules.second]]
    sites = sites[~qap.rules.broken(lengths).any(axis=1)]
    handling = (qap.flow * qap.distance[sites[:, :, None], sites[:, None, :]]).sum(axis=(1, 2))
    return (handling + qap.site_cost[np.arange(n), sites].sum(axis=1)).min(initial=np.inf)


def check_plan(qap, run):
    """The run's plan keeps to the rules, and costs what the run says."""
    (site,) = run.plan
    assert len(set(site)) == len(site) == len(qap.flow)
    assert qap.allowed[np.arange(len(site)), site].all()
    assert not qap.rules.broken(qap.distance[site[qap.rules.first], site[qap.rules.second]]).any()
    assert abs(run.cost - qap.cost(site)) <= 1e-12 * abs(run.cost) + rounding(qap)


def rounding(qap):
    """The error of any sum in which flows of both signs cancel."""
    return 1e-14 * -qap.flow.clip(max=0).sum() * qap.distance.max()


def read_qaplib(path):
    numbers = np.array(path.read_text().split(), dtype=float)
    return plain_qap(*numbers[1:].reshape(2, int(numbers[0]), -1))
