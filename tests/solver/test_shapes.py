import copy
import re

import pytest
from bay_cases import check_rectangles, plant

import floorwise as fw
from floorwise.problems.errors import InfeasibleError
from floorwise.problems.problem import problem_from


def changed(document, change):
    """Do what one piece of advice says."""
    document = copy.deepcopy(document)
    floor = document["floor"]
    for key, value, name in re.findall(r"(max_aspect|min_side) (\S+) in place of (?=[^']*'(\w+)')", change):
        next(d for d in document["departments"] if d["name"] == name)[key] = float(value)
    for key, value in re.findall(r"(max_aspect|min_side) (\S+) wherever", change):
        floor[key] = float(value)
    for width, height in re.findall(r"width (\S+) and height (\S+)", change):
        floor |= {"width": float(width), "height": float(height)}
    if "either" in change:
        floor["direction"] = "either"
    return document


@pytest.mark.parametrize(
    "limit", [{"max_aspect": 1.8}, {"min_side": 0.89, "max_aspect": 1.6}, {"min_side": 0.999}]
)
def test_each_change_that_is_named_gives_a_layout(limit):
    kinds = set()
    for seed in range(10):
        document = plant(seed, 6 + seed % 4, direction="vertical", **limit)
        if "max_aspect" not in limit:
            document["departments"][-1]["area"] = 1.0
        if seed % 2:
            document["rules"] = [{"departments": ["D0", "D1"], "min_distance": 3}]
        try:
            result = fw.solve(problem_from(document))
        except InfeasibleError:
            continue
        if result.layouts or "rule" in result.reason:
            continue
        assert result.status == "infeasible" and re.search(r"'D\d' could not be shaped", result.reason)
        for change in result.reason.removesuffix(".").split(": ")[1].split("; or "):
            eased = changed(document, change)
            check_rectangles(eased, fw.solve(problem_from(eased)).layout)
            kinds.add(change.split()[0])
    assert kinds >= {"a", next(iter(limit))}


def pair(**floor):
    departments = [{"name": "Big", "area": 16}, {"name": "Small", "area": 1}]
    return {"floor": {"kind": "bays", "width": 5, "height": 4, **floor}, "departments": departments}


@pytest.mark.parametrize(("method", "status"), [("auto", "infeasible"), ("sa", "unknown"), ("ga", "unknown")])
def test_names_the_department_and_the_least_limit(method, status):
    """Alone, Small is 0.25 × 4. Below Big it is 4.25 × 4/17, which is worse."""
    result = fw.solve(problem_from(pair(max_aspect=3, direction="vertical")), method, iterations=50)
    assert (result.status, result.layouts) == (status, ())
    assert "'Small' could not be shaped" in result.reason
    assert "max_aspect 16 in place of 3 for 'Small'" in result.reason


def test_names_the_other_direction():
    """A vertical bay needs three of these squares, which leaves one over. A horizontal one takes two."""
    departments = [{"name": name, "area": 4} for name in "ABCD"]
    floor = {"kind": "bays", "width": 4, "height": 6, "direction": "vertical", "max_aspect": 1.2}
    assert 'direction "either"' in fw.solve(problem_from({"floor": floor, "departments": departments})).reason


def test_sites_that_leave_a_gap_are_not_blamed_on_shapes():
    document = pair()
    document["departments"][0]["fixed"] = "V1.2"
    document["departments"][1]["fixed"] = "V2.1"
    result = fw.solve(problem_from(document))
    assert result.status == "infeasible"
    assert "sites of 'Big' and 'Small'" in result.reason and "shaped" not in result.reason
