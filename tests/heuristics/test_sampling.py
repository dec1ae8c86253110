from collections import Counter

import numpy as np
import oracle
import pytest
from random_problems import FLOORS, random_document
from row_cases import dense_row
from scipy.stats import chisquare

from floorwise.heuristics import sampling
from floorwise.heuristics.sampling_costs import OutcomePricer
from floorwise.problems.evaluation import layout_faults, price
from floorwise.problems.layouts import encode
from floorwise.problems.problem import instance_of, problem_from
from floorwise.problems.run import Run


def limited(floor, seed):
    """An instance with limits, and its feasible layouts by the oracle."""
    document = random_document(seed, floor, "certain", "expected", plain=True, allowed=True, rules=seed > 0)
    instance = instance_of(problem_from(document))
    layouts = [layout for layout in oracle.layouts(document) if oracle.feasible(document, layout)]
    return instance, {tuple(encode(instance.space, layout)) for layout in layouts}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("floor", FLOORS)
def test_every_feasible_layout_is_as_likely(floor, seed):
    instance, feasible = limited(floor, seed)
    layouts, basis = sampling.sample_layouts(instance, 40 * max(1, len(feasible)), Run(seed=seed))
    counts = Counter(map(tuple, layouts))
    assert basis == sampling.UNIFORM and set(counts) == feasible
    assert len(counts) < 2 or chisquare(list(counts.values())).pvalue > 1e-4


@pytest.mark.parametrize("floor", FLOORS)
def test_random_walks_spread_evenly(floor):
    instance, feasible = limited(floor, 0)
    run = Run()
    counts = Counter(map(tuple, sampling._walk(instance, np.array([min(feasible)]), 30_000, run, run.rng())))
    assert set(counts) == feasible
    assert sum(abs(count / 30_000 - 1 / len(feasible)) for count in counts.values()) < 0.2


def test_rules_that_rejection_cannot_meet_lead_to_walks():
    rules = [{"departments": [f"D{k}", f"D{k + 1}"], "max_distance": 4} for k in range(0, 16, 2)]
    instance = dense_row(30, rules=rules)
    layouts, basis = sampling.sample_layouts(instance, 400, Run(), np.arange(30))
    assert basis == sampling.WALK and len(np.unique(layouts, axis=0)) == 400
    assert not any(layout_faults(instance, layout) for layout in layouts[::20])


def test_zones_are_sampled_without_waste():
    zones = {k: {"allowed": [str(20 * (k // 20) + j + 1) for j in range(20)]} for k in range(40)}
    layouts, basis = sampling.sample_layouts(dense_row(50, limits=zones), 500, Run())
    assert basis == sampling.UNIFORM and len(layouts) == 500 and (layouts[:, :20] < 20).all()


@pytest.mark.parametrize("seed", range(40))
def test_costs_agree_with_the_plain_evaluator(seed):
    instance = instance_of(problem_from(random_document(seed, policy="robust", devices=seed % 2 == 0)))
    pricer, rng = OutcomePricer(instance), np.random.default_rng(seed)
    layouts = np.array([instance.space.random_layout(rng) for _ in range(4)])
    for layout, costs in zip(layouts, pricer.with_overall(pricer.costs(layouts)).T, strict=True):
        priced = price(pricer.instance, layout)
        assert costs[0] == pytest.approx(priced.mean)
        assert priced.outcomes is None or costs[1:] == pytest.approx(priced.outcomes)
