"""The oracle against published values and cases worked by hand, and the random documents' promises."""

import json
import math
import tomllib
from pathlib import Path

import numpy as np
import oracle
import pytest
from oracle_floors import Floor
from random_floors import count_layouts
from random_problems import DEMANDS, FLOORS, OBJECTIVES, POLICIES, random_document, random_layout

EXAMPLES = Path(__file__).resolve().parents[1] / "data" / "examples"


def example(name, **changes):
    document = tomllib.loads((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8"))
    return document | {key: document.get(key, {}) | table for key, table in changes.items()}


def row(order):
    return {name: str(position) for position, name in enumerate(order.split(), 1)}


def plant(floor, names="ABC", **tables):
    departments = [{"name": name} | tables.pop(name, {}) for name in names]
    return {"format": 1, "floor": floor, "departments": departments, **tables}


def line(count):
    return {"kind": "grid", "rows": 1, "columns": count}


def made(route, **keys):
    return {"name": route, "route": list(route), **keys}


def some_outcomes(document):
    """Made-up draws, with volumes below every peak so that they fit the capacities."""
    rng, size = np.random.default_rng(0), len(document["departments"])
    count, periods = len(document.get("products", [])), document["horizon"]["periods"]
    chart = np.ones((size, size)) - np.eye(size)
    return [
        (0.25, [{"volumes": rng.uniform(1, 2, count), "flows": chart * rng.random()} for _ in range(periods)])
        for _ in range(4)
    ]


@pytest.mark.parametrize(
    ("name", "changes", "objective", "sd"),
    [
        ("braglia-routes", {}, 17597.5, 2499.56),
        ("braglia-flows", {}, 42683.5, 2963.69),
        ("braglia-flows", {"objective": {"kind": "percentile", "p": 0.95}}, 47558.33, 2963.69),
        ("moslemipour", {}, 5007.665, 40.7047),
        ("moslemipour", {"demand": {"variance": "independent-flows"}}, 4992.918, 29.1977),
    ],
)
def test_reference_optima(name, changes, objective, sd):
    best = oracle.optimum(example(name, **changes))
    assert (best.objective, best.sd) == pytest.approx((objective, sd), rel=2e-6)


@pytest.mark.parametrize(
    ("name", "order", "objective"),
    [
        ("braglia-routes", "1 4 5 3 2", 17597.5),
        ("braglia-seven", "6 7 1 5 4 2 3", 246366.5),
        ("braglia-flows", "2 1 3 5 4", 42683.5),
        ("chan-malmborg", "1 4 7 6 9 8 5 3 2", 29214.757),
    ],
)
def test_reference_orders(name, order, objective):
    assert oracle.price(example(name), [row(order)]).objective == pytest.approx(objective, abs=1e-3)


CENTRES = {"floor": {"between_cells": "centres"}}
BY_CELL = CENTRES | {"objective": {"by_cell": True}, "demand": {"variance": "independent-flows"}}


@pytest.mark.parametrize(
    ("name", "changes", "sites", "objective"),
    [
        ("cells", {}, "A1/A3 A1/A1 A1/A2 A2/B1 A2/B2 A2/A1 B2/A3 B2/A1 B2/A2", 31921.470),
        ("cells", CENTRES, "B2/A1 B2/A2 B2/A3 B1/A2 B1/B2 B1/A1 A1/A1 A1/A3 A1/A2", 34138.602),
        ("cells", BY_CELL, "A1/A1 A1/A2 A1/A3 B1/A2 B1/B2 B1/A1 B2/A1 B2/A3 B2/A2", 34284.155),
        ("chan-malmborg", {"objective": {"kind": "worst"}}, "9 1 2 8 5 6 7 4 3", 31294),
        ("chan-malmborg", {"objective": {"kind": "cvar", "p": 0.8}}, "1 9 2 8 7 3 4 5 6", 31228.979),
        ("chan-malmborg-devices", {}, "1 9 8 2 7 3 6 4 5", 1724.935),
        ("chan-malmborg-devices", {"handling": {"per": "unit"}}, "1 9 8 2 7 4 3 6 5", 8381.747),
        ("machine-copies", {}, "A1 A2 B4 C1 C3 B1 A3 B3 C2 A4 B2", 564.875),
    ],
)
def test_reference_values_beyond_brute_force(name, changes, sites, objective):
    """These layouts come from a local search on the oracle's prices."""
    document = example(name, **changes)
    layout = Floor(document).layout(sites.split())
    assert oracle.feasible(document, layout)
    assert oracle.price(document, [layout]).objective == pytest.approx(objective, abs=1e-3)


def test_reference_bays():
    document = example("van-camp", objective={"p": [0.4, 0.6]})
    layout = {
        name: f"V{bay}.{place}"
        for bay, names in enumerate(["2 9 6 4", "10 5 8 7", "1", "3"], 1)
        for place, name in enumerate(names.split(), 1)
    }
    price = oracle.price(document, [layout])
    assert oracle.feasible(document, layout)
    assert (price.objective, price.mean, price.sd) == pytest.approx((1130.43, 5652.17, 3223.34), abs=0.01)
    assert oracle.boxes(document, layout)["3"] == pytest.approx((47.8, 12.5, 6.4, 25))


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ({"kind": "expected"}, 29),
        ({"kind": "percentile", "p": 0.3}, 20),
        ({"kind": "percentile", "p": 0.31}, 30),
        ({"kind": "range", "p": [0.2, 0.5]}, 0.1 * 20 + 0.2 * 30),
        ({"kind": "cvar", "p": 0.5}, (0.2 * 30 + 0.3 * 40) / 0.5),
        ({"kind": "worst"}, 40),
    ],
)
def test_discrete_objectives(objective, value):
    product = made("AB", levels=[40, 10, 20, 30], level_probabilities=[0.3, 0.1, 0.2, 0.4])
    document = plant(line(2), "AB", products=[product], objective=objective)
    assert oracle.optimum(document).objective == pytest.approx(value)


def test_normal_cvar():
    objective = {"kind": "cvar", "p": 0.95}
    document = plant(line(2), "AB", products=[made("AB", mean=100, sd=10)], objective=objective)
    assert oracle.optimum(document).objective == pytest.approx(120.6271, abs=1e-4)


@pytest.mark.parametrize(("absolute", "value"), [(True, 2), (False, 2 / 13)])
def test_regret(absolute, value):
    """A line stretches one side of a triangle; stretching BC costs 15 and 15, against bests of 13 and 15."""
    scenarios = [
        {"name": "one", "flows": [[0, 8, 1], [0, 0, 3], [0, 0, 0]]},
        {"name": "two", "flows": [[0, 4, 9], [0, 0, 1], [0, 0, 0]]},
    ]
    document = plant(line(3), scenarios=scenarios, objective={"kind": "regret", "absolute": absolute})
    assert oracle.optimum(document).objective == pytest.approx(value)


def test_one_way_aisles_and_loops():
    aisles = [{"from": a, "to": b, "length": 2, "one_way": True} for a, b in ("12", "23", "31")]
    ring = {"kind": "sites", "sites": ["1", "2", "3"], "aisles": aisles}
    for floor in (ring, {"kind": "loop", "count": 3, "spacing": 2, "one_way": True}):
        document = plant(floor, products=[made("ABC", mean=1)])
        assert oracle.price(document, [row("A B C")]).objective == 4
        assert oracle.price(document, [row("C B A")]).objective == 8


def test_rolling_is_short_sighted():
    """A move of 8 saves 5 in each of two periods, which only the whole plan sees."""
    moves = {name: {"move_cost": 4} for name in "ABC"}
    document = plant({"kind": "row"}, products=[made("AC", mean=5)], current=row("A B C"), **moves)
    best = oracle.optimum(document | {"horizon": {"periods": 2, "policy": "relayout"}})
    assert best.objective == 18
    document["horizon"] = {"periods": 2, "policy": "rolling"}
    assert oracle.is_rolling_plan(document, [row("A B C")] * 2)
    assert not oracle.is_rolling_plan(document, best.plan)


def test_copies_share_the_load():
    copies = {"copies": 2, "capacity": 6, "move_cost": 100}
    document = plant(line(3), "AB", B=copies, products=[made("AB", mean=10)])
    layout = {"A": "A1", "B": ["A2", "A3"]}
    document["current"] = {"A": "A1", "B": ["A3", "A2"]}
    assert len(oracle.layouts(document)) == 3
    assert oracle.price(document, [layout]).objective == pytest.approx(6 + 4 * 2)
    assert oracle.price(document, [{"A": "A2", "B": ["A1", "A3"]}]).objective == pytest.approx(110)
    document["products"] = [made("AB", mean=13)]
    assert oracle.optimum(document) is None
    document["demand"] = {"shortfall_cost": 50}
    assert oracle.price(document, [layout]).objective == pytest.approx(6 + 6 * 2 + 50)


@pytest.mark.parametrize(("door", "empty"), [(False, 20), (True, 10)])
def test_empty_travel(door, empty):
    document = plant(line(3), A={"door": door}, products=[made("ABC", mean=10)], handling={"empty_cost": 3})
    assert oracle.price(document, [{"A": "A1", "B": "A2", "C": "A3"}]).objective == 20 + 3 * empty


def test_a_lane_without_a_device_is_infeasible():
    handling = {"devices": [{"name": "Cart", "rate": 0.5, "max_distance": 1, "max_flow": 10}]}
    document = plant({"kind": "row"}, products=[made("ABC", mean=10)], handling=handling)
    assert oracle.price(document, [row("A B C")]).objective == 10
    assert oracle.price(document, [row("A C B")]).objective == math.inf


@pytest.mark.parametrize(("samples", "sampled"), [(8, False), (7, True)])
def test_levels_are_counted_over_the_horizon(samples, sampled):
    tables = {"horizon": {"periods": 3}, "demand": {"samples": samples}}
    document = plant(line(2), "AB", products=[made("AB", levels=[1, 3])], **tables)
    assert not oracle.is_sampled(document)
    assert oracle.optimum(document).sd == pytest.approx(math.sqrt(3))
    assert oracle.is_sampled(document | {"objective": {"kind": "worst"}}) == sampled


@pytest.mark.parametrize("floor", FLOORS)
def test_layouts_are_complete_and_feasible_agrees(floor):
    plain = random_document(1, floor, plain=True)
    assert len({str(layout) for layout in oracle.layouts(plain)}) == count_layouts(plain)
    document = random_document(1, floor, rules=True, allowed=True)
    layouts = oracle.layouts(document)
    for layout in layouts[:10] + [random_layout(document, seed) for seed in range(20)]:
        assert oracle.feasible(document, layout) == (layout in layouts)


@pytest.mark.parametrize("seed", range(42))
def test_optimum_is_no_dearer_than_other_plans(seed):
    choices = (DEMANDS[seed % 7], OBJECTIVES[seed % 6], POLICIES[seed // 21])
    document = random_document(seed, None, *choices, copies=seed % 5 == 0)
    outcomes, layouts = some_outcomes(document), oracle.layouts(document)
    best = oracle.optimum(document, outcomes)
    prices = [oracle.price(document, [layout], outcomes).objective for layout in layouts[::37]]
    if best is None:
        assert all(map(math.isinf, prices))
    else:
        assert all(layout in layouts for layout in best.plan)
        assert best.objective <= min(prices) + 1e-6


@pytest.mark.parametrize("key", ["rules", "devices", "copies", "current", "by_cell", "fixed", "covariance"])
def test_features_can_be_forced(key):
    for seed in range(10):
        assert f'"{key}"' in json.dumps(random_document(seed, **{key: True}))
        assert f'"{key}"' not in json.dumps(random_document(seed, **{key: False}))


def test_documents_are_seeded():
    assert random_document(1) == random_document(1) != random_document(2)


def test_only_rules_and_shapes_leave_no_layout():
    for seed in range(30):
        assert oracle.layouts(random_document(seed, fixed=True, allowed=True, rules=False, shapes=False))
