"""Each fault gets one message that names the item."""

import copy
import math

import numpy as np
import pytest

import floorwise as fw

GRID = {"kind": "grid", "rows": 2, "columns": 2}
SHOP = {
    "floor": GRID,
    "departments": [{"name": "Saw"}, {"name": "Mill"}, {"name": "Paint"}],
    "products": [
        {"name": "Shaft", "route": ["Saw", "Mill"], "mean": 10, "sd": 1},
        {"name": "Cover", "route": ["Mill", "Paint"], "mean": 20, "sd": 2},
        {"name": "Lid", "route": ["Saw", "Paint"], "mean": 30, "sd": 3},
    ],
}
BAYS = {"kind": "bays", "width": 10, "height": 2}
CELLS = {
    "floor": {**GRID, "kind": "cells", "spacing": [4, 4]},
    "cells": [{"name": "One", "rows": 2, "columns": 2}],
}


def shop(each=None, saw=None, mill=None, shaft=None, **changes):
    document = {**copy.deepcopy(SHOP), **changes}
    for department in document["departments"]:
        department.update(each or {})
    document["departments"][0].update(saw or {})
    document["departments"][1].update(mill or {})
    document["products"][0].update(shaft or {})
    return document


MALFORMED = [
    (shop(shaft={"route": ["Saw", "Mil"]}), ["'Shaft'", "'Mil'", "did you mean 'Mill'"]),
    (shop(shaft={"maen": 3}), ["'Shaft'", "'maen'", "did you mean 'mean'"]),
    (shop(prodcts=[]), ["did you mean 'products'"]),
    (shop(floor={**GRID, "kind": "gird"}), ["[floor]", "did you mean 'grid'"]),
    (shop(floor={"kind": "grid", "rows": 2}), ["'columns' is missing"]),
    (shop(floor={**GRID, "rows": 2.5}), ["rows", "whole number"]),
    (shop(floor={**GRID, "rows": 10**9}), ["sites", "limit"]),
    (shop(floor={**GRID, "blocked": ["C1"]}), ["blocked", "'C1'"]),
    (shop(floor={**GRID, "blocked": ["A1"]}, saw={"fixed": "A1"}), ["'Saw'", "A1 is blocked"]),
    (shop(flows=[[0, 1, 2], [1, 0], [0, 0, 0]]), ["[flows]", "row 2 ('Mill')", "2 values", "needs 3"]),
    (shop(flows=[[0, 1, 2], [1, 0, -4], [0, 0, 0]]), ["row 2 ('Mill'), column 3 ('Paint')", "negative"]),
    (shop(flows=np.full((3, 3), math.nan)), ["row 1 ('Saw')", "nan"]),
    (shop(flows=[[0, 1, "x"], [1, 0, 0], [0, 0, 0]]), ["column 3", "'x'"]),
    (shop(mill={"name": "Saw"}), ["two departments", "'Saw'"]),
    (shop(saw={"copies": 10**7}), ["machines", "limit"]),
    (shop(current={"Saw": "A1", "Mill": "A2"}), ["[current]", "'Paint'"]),
    (shop(current={"Saw": "A1", "Mill": "A1", "Paint": "B1"}), ["'Saw' and 'Mill' both stand at A1"]),
    (shop(scenarios=[{"probability": 0.5}, {"probability": 0.3}]), ["probabilities sum to 0.8"]),
    (shop(scenarios=[{"name": "Boom", "demand": {"Shaf": 1}}]), ["'Boom'", "did you mean 'Shaft'"]),
    (shop(demand={"correlation": [[1, 1.2, 0], [1.2, 1, 0], [0, 0, 1]]}), ["'Shaft' and 'Cover'", "1.2"]),
    (
        shop(demand={"correlation": [[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]]}),
        ["semidefinite", "'Lid'"],
    ),
    (
        shop(demand={"covariance": [[1e4, 640, 4e3], [640, 100, 4e3], [4e3, 4e3, 2500]]}),
        ["'Cover' and 'Lid'", "500"],
    ),
    (shop(objective={"kind": "percentile", "p": 90}), ["p must lie", "90"]),
    (shop(objective="range:0.6:0.2"), ["low below high"]),
    (shop(objective={"by_cell": True}), ["by_cell", "cells"]),
    (shop(shaft={"mean": [1, 2, 3]}, horizon={"periods": 2}), ["'Shaft'", "3 values", "periods is 2"]),
    (shop(rules=[{"departments": ["Saw", "Pain"], "min_distance": 2}]), ["rule 1", "did you mean 'Paint'"]),
    (shop(floor=BAYS, saw={"area": 1}), ["'Mill'", "needs an area"]),
    (shop(floor=BAYS, each={"area": 1}, mill={"area": 0}), ["'Mill'", "area must be above zero"]),
    (shop(**CELLS, saw={"cell": "One"}), ["'Mill'", "no cell"]),
    (shop(**CELLS, each={"cell": "One"}, mill={"cell": "Onee"}), ["'Mill'", "did you mean 'One'"]),
    (
        shop(**{**CELLS, "floor": {**GRID, "kind": "cells"}}, each={"cell": "One"}),
        ["'One'", "2 × 2", "1 × 1"],
    ),
    (
        shop(
            floor={"kind": "sites", "sites": list("abc"), "aisles": [{"from": "a", "to": "b", "length": 1}]}
        ),
        ["'c' cannot be reached"],
    ),
]
INFEASIBLE = [
    (shop(saw={"fixed": "A1"}, mill={"fixed": "A1"}), ["'Saw' and 'Mill'", "'A1'"]),
    (shop(each={"allowed": ["A1", "B2"]}), ["'Saw', 'Mill' and 'Paint'", "'A1' and 'B2'"]),
    (shop(floor={**GRID, "rows": 1}), ["3 departments", "2 sites"]),
    (shop(floor=BAYS, each={"area": 7}), ["21", "20"]),
    (
        shop(floor=BAYS, each={"area": 1}, saw={"area": 16, "max_aspect": 2}),
        ["'Saw' fits no bay", "max_aspect 4"],
    ),
    (
        shop(**{**CELLS, "cells": [{"name": "One", "rows": 1, "columns": 2}]}, each={"cell": "One"}),
        ["3 machines"],
    ),
]


@pytest.mark.parametrize(("document", "words"), MALFORMED + INFEASIBLE)
def test_the_message_names_the_cause_and_the_place(document, words):
    with pytest.raises(fw.InputError) as caught:
        fw.Problem(**document)
    assert all(word in str(caught.value) for word in words), caught.value
    assert isinstance(caught.value, fw.InfeasibleError) == any(document is other for other, _ in INFEASIBLE)


@pytest.mark.parametrize(
    ("document", "word"),
    [
        (shop(shaft={"sd": 50}), "'Shaft' is negative"),
        (shop(scenarios=[{"probability": 0.5}, {"probability": 0.495}]), "scaled"),
        (shop(saw={"area": 4}), "no use of 'area'"),
    ],
)
def test_doubtful_input_gets_a_warning(document, word):
    assert word in " ".join(fw.Problem(**document).warnings)
    assert not fw.Problem(**SHOP).warnings


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.int32, np.int64, np.uint64, np.float16, np.float32])
def test_numpy_numbers_of_any_type_serve_and_never_overflow(dtype):
    large = 200 if np.dtype(dtype).itemsize < 4 else 2**30
    matrix = (large * (1 - np.eye(3))).astype(dtype)
    problem = fw.Problem(floor=fw.Sites(distances=matrix), flows=matrix, horizon=fw.Horizon(periods=dtype(2)))
    assert (
        fw.solve(problem, seed=np.int32(1), iterations=np.int64(50), workers=np.uint8(1)).objective
        == 12 * large**2
    )


def test_a_problem_is_immutable_and_apart_from_its_input():
    flows = np.ones((3, 3))
    problem = fw.Problem(floor=fw.Grid(2, 2), flows=flows, current={1: "A1", 2: "A2", 3: "B1"})
    flows[:] = 5
    assert fw.evaluate(problem).objective == 8
    with pytest.raises(AttributeError, match="replace"):
        problem.name = "other"
    with pytest.raises(ValueError, match="read-only"):
        problem.flows.mean[0, 1] = 2
    with pytest.raises(TypeError):
        problem.current["1"] = "B2"
