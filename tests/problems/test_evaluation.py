"""The plain evaluator against the oracle and against Monte Carlo."""

import math
import pickle

import numpy as np
import oracle
import pytest
from oracle_bridge import close, draws_of, problem_of
from random_problems import DEMANDS, FLOORS, random_document, random_layout

import floorwise as fw
from floorwise.problems.layouts import decode
from floorwise.problems.problem import instance_of, law_of


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("demand", DEMANDS)
def test_any_plan_costs_what_the_oracle_says(floor, demand):
    for seed in range(10):
        objective = ("expected", "percentile", "range", "cvar", "worst")[seed % 5]
        document = random_document(seed + 100 * DEMANDS.index(demand), floor, demand, objective)
        if (problem := problem_of(document)) is None:
            continue
        plan = [random_layout(document, seed + t) for t in range(instance_of(problem).stages)]
        result, wanted = fw.evaluate(problem, plan), oracle.price(document, plan, draws_of(problem, document))
        feasible = math.isfinite(wanted.objective) and all(
            oracle.feasible(document, layout) for layout in plan
        )
        assert result.status == ("feasible" if feasible else "infeasible")
        if math.isfinite(wanted.objective):
            assert (result.objective, result.mean, result.sd) == close(
                (wanted.objective, wanted.mean, wanted.sd)
            )
            assert sum(sum(period[1:]) for period in result.periods) == close(result.mean)
            assert sum(move.cost for move in result.moves) == close(
                sum(period.moves for period in result.periods)
            )
        for place in result.layout.placements:
            for ours, theirs in zip(
                place[2:], oracle.boxes(document, plan[0])[place.department], strict=True
            ):
                assert theirs is None or ours == close(theirs)


@pytest.mark.parametrize("floor", FLOORS)
def test_a_floor_lists_each_permitted_layout_once(floor):
    for seed in range(12):
        document = random_document(seed, floor, "certain", "expected", "robust", rules=False, devices=False)
        if (problem := problem_of(document)) is None:
            continue
        space = instance_of(problem).space
        listed = [sorted(decode(space, layout).items()) for stack in space.layouts() for layout in stack]
        assert sorted(listed) == sorted(sorted(layout.items()) for layout in oracle.layouts(document))
        assert len(listed) <= space.count_layouts()


@pytest.mark.parametrize("floor", FLOORS)
def test_mirror_images_keep_all_distances(floor):
    images = 0
    for seed in range(12):
        space = instance_of(
            fw.Problem(**_bare(random_document(seed, floor, plain=True, spare=seed % 2 == 0)))
        ).space
        layout = space.random_layout(np.random.default_rng(seed))
        for image in space.mirror_images(layout):
            space.check(image)
            assert space.distance_matrix(image) == pytest.approx(space.distance_matrix(layout))
            images += 1
    assert images > 12 or floor == "sites"


def test_the_symmetries_of_given_distances_are_found():
    square = fw.Sites([("a", 0, 0), ("b", 1, 0), ("c", 0, 1), ("d", 1, 1)])
    space = instance_of(fw.Problem(floor=square, departments=list("wxyz"))).space
    assert len({tuple(image) for image in space.mirror_images(np.arange(4))}) == 8


@pytest.mark.parametrize("demand", ["products", "flows", "levels", "one-at-a-time", "distribution"])
def test_the_analytic_mean_and_sd_agree_with_monte_carlo(demand):
    for seed in range(4):
        document = random_document(
            seed,
            "grid",
            demand,
            "expected",
            "robust",
            plain=True,
            periods=2,
            interest=True,
            varying=True,
            batches=True,
            correlation=True,
            negative=seed % 2 == 0,
        )
        problem = fw.Problem(**_bare(document))
        instance, result = instance_of(problem), fw.evaluate(problem, random_layout(document, seed))
        layout = np.array([instance.space.sites.index(site) for site in result.layout.values()])
        streams, count = instance.streams, 40_000
        lengths = streams.lengths(instance.space.distances(layout, streams.origin, streams.destination))
        costs = law_of(problem).draw(count, np.random.default_rng(seed)).volumes @ lengths @ instance.growth
        assert costs.mean() == pytest.approx(result.mean, abs=4.5 * result.sd / math.sqrt(count) + 1e-9)
        assert costs.std() == pytest.approx(result.sd, rel=0.03, abs=1e-9)


def test_problems_survive_pickling_and_their_document():
    for seed in range(60):
        if (problem := problem_of(random_document(seed))) is not None:
            assert pickle.loads(pickle.dumps(problem)) == problem == fw.Problem(**problem.document())
            assert problem != problem.replace(name="another")


def _bare(document):
    return {key: value for key, value in document.items() if key != "format"}
