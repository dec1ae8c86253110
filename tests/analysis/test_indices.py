import itertools
from statistics import NormalDist

import numpy as np
import oracle
import pytest
from random_problems import FLOORS, random_document

import floorwise as fw
from floorwise.analysis import indices
from floorwise.data.generators import random_plant
from floorwise.problems.layouts import encode
from floorwise.problems.problem import instance_of, law_of, problem_from

PHI = NormalDist().cdf


def indices_of(problem, layout=None, **limits):
    return fw.robustness(problem, layout, periods=0, samples=0, frontier=False, workers=1, **limits)


def any_layout(problem):
    return {
        d.name: site for d, site in zip(problem.departments, instance_of(problem).space.sites, strict=False)
    }


@pytest.mark.parametrize(
    ("name", "lpri", "lcri"), [("braglia-routes", 0.956656, 0.999985), ("braglia-flows", 0.667637, 0.938399)]
)
def test_the_examples_of_the_paper(name, lpri, lcri):
    found = indices_of(fw.read(name))
    assert (found.lpri, found.lcri) == pytest.approx((lpri, lcri), abs=5e-7)
    assert found.lcri_basis == "closed form" and found.layout_status == "optimal"


def test_the_matrices_of_the_paper():
    found = indices_of(fw.read("braglia-routes"))
    upper = np.triu_indices(5, 1)
    means, sds = np.array(found.mean_matrix)[upper], np.array(found.sd_matrix)[upper]
    assert means.tolist() == [562, 762, 1611, 358, 658, 0, 603, 0, 2118, 1462]
    assert sds.round().tolist() == [193, 121, 293, 13, 89, 0, 193, 0, 301, 336]
    assert found.flow_summary == pytest.approx((means.mean(), means.std(), sds.mean(), sds.std()))


@pytest.mark.parametrize(
    "demand", ["products", "flows", "scenarios", "levels", "one-at-a-time", "distribution"]
)
def test_lpri_agrees_with_simulated_flows(demand):
    document = random_document(3, "grid", demand, "expected", size=4, periods=2, plain=True, varying=True)
    problem = problem_from(document)
    streams = instance_of(problem).streams
    volumes = law_of(problem).draw(40_000, np.random.default_rng(0)).volumes.reshape(-1, streams.count)
    charts = streams.matrix(streams.lane_weights(volumes), 4)
    flows = [charts[:, i, j] + charts[:, j, i] for i, j in itertools.combinations(range(4), 2)]
    gaps = [a - b for a, b in itertools.combinations(flows, 2)]
    expected = np.mean([PHI(abs(gap.mean()) / gap.std()) if gap.std() > 1e-9 else 1 for gap in gaps])
    assert indices_of(problem).lpri == pytest.approx(expected, abs=0.004)


def test_correlation_that_cancels_keeps_two_lanes_in_order():
    products = [
        {"name": n, "route": r, "mean": 10, "sd": 3} for n, r in (("p", ["A", "B"]), ("q", ["B", "C"]))
    ]
    parts = {"floor": fw.Row(), "products": products}
    idle = 2 * PHI(10 / 3)
    assert indices_of(fw.Problem(**parts)).lpri == pytest.approx((idle + 0.5) / 3)
    together = fw.Problem(**parts, demand={"correlation": [[1, 1], [1, 1]]})
    assert indices_of(together).lpri == pytest.approx((idle + 1) / 3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("floor", FLOORS)
def test_lcri_agrees_with_enumeration(floor, seed):
    features = {"asymmetric": seed == 1} if floor in ("sites", "loop") else {}
    features |= {"clearance": True} if floor == "row" else {}
    document = random_document(seed, floor, "flows", "expected", plain=True, fixed=seed > 1, **features)
    document = {key: part for key, part in document.items() if key not in ("products", "demand")}
    problem, flows = problem_from(document), document["flows"]
    space = instance_of(problem).space
    layouts = [layout for layout in oracle.layouts(document) if oracle.feasible(document, layout)]
    distances = np.array([space.distance_matrix(encode(space, layout)) for layout in layouts])
    means = (distances * flows["mean"]).sum(axis=(1, 2))
    variances = ((distances * flows["sd"]) ** 2).sum(axis=(1, 2))
    expected = PHI((means.mean() - means[0]) / np.sqrt(variances.mean() + variances[0]))
    assert indices_of(problem, layouts[0]).lcri == pytest.approx(expected)


def test_sampled_lcri_is_near_the_closed_form():
    plant = random_plant(12, 20)
    idle_rule = [{"departments": [d.name for d in plant.departments[:2]], "min_distance": 0.01}]
    exact, sampled = (
        indices_of(p, any_layout(p), time_limit=100) for p in (plant, plant.replace(rules=idle_rule))
    )
    assert (exact.lcri_basis, sampled.lcri_basis) == ("closed form", "uniform sample")
    assert sampled.lcri == pytest.approx(exact.lcri, abs=0.01)


def test_lpri_from_a_part_of_the_pairs(monkeypatch):
    rng = np.random.default_rng(0)
    means = rng.uniform(0, 100, (30, 30)) * (1 - np.eye(30))
    problem = fw.Problem(floor=fw.Grid(5, 6), flows={"mean": means, "sd": means * rng.random((30, 30))})
    exact = indices_of(problem, any_layout(problem))
    monkeypatch.setattr(indices, "MOST_PAIRS", 40_000)
    estimate = indices_of(problem, any_layout(problem))
    assert estimate.lpri == pytest.approx(exact.lpri, abs=0.01)
    assert "LPRI is estimated" in " ".join(estimate.notes) and not exact.notes
