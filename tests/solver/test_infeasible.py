"""A problem without a layout says why."""

import pytest

import floorwise as fw
from floorwise.data.generators import random_plant


def rule(one, other, **limits):
    return fw.Rule([f"D{one}", f"D{other}"], **limits)


@pytest.mark.parametrize("floor", [fw.Grid(7, 7), fw.Loop(45), fw.Row()])
@pytest.mark.parametrize("method", ["auto", "sa", "ga", "exact"])
def test_rules_in_conflict_are_named_in_a_large_plant(floor, method):
    rules = [
        rule(1, 2, max_distance=1),
        rule(8, 9, min_distance=2),
        rule(2, 3, max_distance=1),
        rule(1, 3, min_distance=3),
    ]
    result = fw.solve(random_plant(40, 60).replace(floor=floor, rules=rules, current=None), method)
    assert (result.status, result.layouts, result.objective) == ("infeasible", (), None)
    assert [number for number in range(1, 5) if f"rule {number}," in result.reason] == [1, 3, 4]


def test_a_conflict_that_only_enumeration_shows():
    """In a row, one department cannot touch three."""
    rules = [rule(5, 6, min_distance=2), *(rule(1, other, max_distance=1) for other in (2, 3, 4))]
    result = fw.solve(random_plant(6, 8).replace(floor=fw.Row(), rules=rules, current=None))
    assert result.status == "infeasible"
    assert [number for number in range(1, 5) if f"rule {number}," in result.reason] == [2, 3, 4]


def test_a_pair_that_no_device_can_carry_is_named():
    handling = fw.Handling(devices=[{"name": "Cart", "rate": 1, "max_flow": 5}])
    problem = fw.Problem(
        floor=fw.Grid(2, 2),
        departments=list("abc"),
        flows=[[0, 1, 0], [0, 0, 9], [0, 0, 0]],
        handling=handling,
    )
    result = fw.solve(problem)
    assert result.status == "infeasible" and "9 trips from 'b' to 'c'" in result.reason


def test_a_current_layout_that_breaks_a_rule_is_priced_but_never_returned():
    problem = fw.Problem(
        floor=fw.Grid(1, 3),
        flows=[[0, 1], [0, 0]],
        current={1: "A1", 2: "A2"},
        rules=[fw.Rule([1, 2], min_distance=2)],
    )
    today, best = fw.evaluate(problem), fw.solve(problem)
    assert (today.status, today.objective) == ("infeasible", 1) and "Rule 1" in today.reason
    assert (best.status, best.objective, best.saving) == ("optimal", 2, -1)
