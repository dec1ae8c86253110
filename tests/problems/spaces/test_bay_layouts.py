import itertools

import numpy as np
import pytest
from bay_cases import plant

import floorwise as fw
from floorwise.problems.errors import InputError
from floorwise.problems.problem import instance_of, problem_from
from floorwise.problems.spaces.bays import rounded_up


def all_permitted(space):
    orders = np.array(list(itertools.permutations(range(space.size))))[None]
    ends = np.array(list(itertools.product([False, True], repeat=space.size - 1)), dtype=bool)[:, None]
    layouts = np.concatenate(
        [space.join(way, orders, ends).reshape(-1, space.size) for way in space.directions]
    )
    copies_ascend = ((np.diff(layouts) > 0) | (np.diff(space.owner) > 0)).all(axis=1)
    return layouts[space.permits(layouts) & copies_ascend]


@pytest.mark.parametrize("seed", range(12))
def test_lists_and_counts_each_permitted_layout_once(seed):
    document = plant(seed, 4 + seed % 2, **[{"max_aspect": 5}, {"min_side": 0.7}, {}][seed % 3])
    first, second = document["departments"][:2]
    if seed % 4 == 1:
        first |= {"copies": 2, "area": first["area"] / 2}
    if seed % 4 == 2:
        second["allowed"] = ["V1.2", "V2.1", "H2.2"]
    space = instance_of(problem_from(document)).space
    listed, expected = np.concatenate(list(space.layouts())), all_permitted(space)
    assert sorted(listed.tolist()) == sorted(expected.tolist())
    assert space.count_layouts() >= len(expected) > 0
    assert space.count_layouts() == len(expected) or "allowed" in second


def test_a_tight_floor_is_listed_without_trying_its_two_billion_layouts():
    areas = [1, 1, 1, 1, 4, 4, 16, 16, 16, 16]
    departments = [{"name": str(k), "area": area} for k, area in enumerate(areas)]
    floor = {"kind": "bays", "width": 19, "height": 4, "max_aspect": 1, "direction": "vertical"}
    space = instance_of(problem_from({"floor": floor, "departments": departments})).space
    # Squares only: the ones make a bay, the fours another, and each sixteen its own.
    assert sum(map(len, space.layouts())) == space.count_layouts() == 720 * 24 * 2


@pytest.mark.parametrize(
    ("departments", "message"),
    [
        ([{"name": "A", "area": 30}, {"name": "B", "area": 15}], "total 45, but the floor has only 40"),
        ([{"name": "A", "area": 30}, {"name": "B"}], "'B' needs an area"),
        ([{"name": "A", "area": 0}], "'A'.*area"),
        ([{"name": "A", "area": 36, "max_aspect": 2}], "'A' fits no bay.*max_aspect 2.25 in place of 2"),
    ],
)
def test_bad_areas_are_refused(departments, message):
    with pytest.raises(InputError, match=message):
        fw.Problem(floor=fw.Bays(10, 4), departments=departments)


def test_rounding_goes_up_but_not_for_noise():
    assert [rounded_up(x) for x in (2.0001, 0.1 + 0.2, 123456.0, -0.66666)] == [2.001, 0.3, 123500, -0.6666]
