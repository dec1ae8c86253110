"""The routing among copies in a given layout, against the oracle's own LP and cases worked by hand."""

import numpy as np
import oracle
import pytest
from oracle_bridge import close, draws_of, problem_of
from random_problems import DEMANDS, random_document, random_layout

import floorwise as fw

LINE = {"Door": "A1", "Mill": ["A2", "A3"]}


def line(capacity=30, product=None, **parts):
    """A door and two mills in a line. A unit travels 2 by the near mill, and 4 by the far one."""
    stated = {"name": "Shaft", "route": ["Door", "Mill", "Door"], "times": [0, 1, 0]}
    return fw.Problem(
        floor=fw.Grid(1, 3),
        departments=[fw.Department("Door", door=True), fw.Department("Mill", copies=2, capacity=capacity)],
        products=[stated | (product or {"mean": 40})],
        **parts,
    )


@pytest.mark.parametrize("demand", DEMANDS)
def test_a_layout_costs_what_an_independent_lp_says(demand):
    checked = 0
    for seed in range(5):
        document = random_document(seed, None, demand, ("expected", "cvar", "worst")[seed % 3], copies=True)
        if (problem := problem_of(document)) is None:
            continue
        periods = 1 if document["horizon"]["policy"] == "robust" else document["horizon"]["periods"]
        plan = [random_layout(document, seed + period) for period in range(periods)]
        expected, result = (
            oracle.price(document, plan, draws_of(problem, document)),
            fw.evaluate(problem, plan),
        )
        assert (result.objective, result.mean) == close((expected.objective, expected.mean)), seed
        checked += 1
    assert checked >= 4


@pytest.mark.parametrize(
    "handling",
    [
        {"empty_cost": 0.7},
        {"devices": [{"name": "Cart", "rate": 1, "max_flow": 20}, {"name": "Truck", "rate": 3}]},
    ],
)
def test_empty_travel_and_devices_price_the_cheapest_routing(handling):
    """Random distances leave no two routings equally cheap."""
    distances = np.random.default_rng(0).uniform(1, 9, (7, 7)) * (1 - np.eye(7))
    routes = (["Door", "Saw", "Mill", "Door"], ["Door", "Mill", "Saw", "Mill"])
    document = {
        "format": 1,
        "floor": {"kind": "sites", "sites": list("abcdefg"), "distances": distances.tolist()},
        "departments": [
            {"name": "Door", "door": True},
            {"name": "Saw", "copies": 3, "capacity": 25},
            {"name": "Mill", "copies": 2, "capacity": 50},
        ],
        "products": [{"name": f"P{k}", "route": route, "mean": 30} for k, route in enumerate(routes)],
        "scenarios": [{"demand": {"P0": 13}}, {"demand": {"P0": 52, "P1": 17}}],
        "handling": handling,
    }
    for seed in range(4):
        layout = random_layout(document, seed)
        expected = oracle.price(document, [layout]).objective
        assert fw.evaluate(problem_of(document), layout).objective == close(expected)


def test_the_result_gives_the_flows_and_each_copys_utilisation():
    result = fw.evaluate(line(product={"levels": [20, 40], "level_probabilities": [0.5, 0.5]}), LINE)
    assert result.objective == close((20 * 2 + 30 * 2 + 10 * 4) / 2)
    flows = {
        (flow["origin_site"], flow["destination_site"]): flow["trips"] for flow in result.details["flows"]
    }
    assert flows == close({("A1", "A2"): 25, ("A2", "A1"): 25, ("A1", "A3"): 5, ("A3", "A1"): 5})
    near, far = result.details["machines"]
    assert (near["site"], far["site"]) == ("A2", "A3")
    assert (near["load"], near["utilisation"], near["peak_utilisation"]) == close((25, 25 / 30, 1))
    assert (far["load"], far["utilisation"], far["peak_utilisation"]) == close((5, 5 / 30, 10 / 30))


def test_a_route_that_revisits_a_type_skips_no_step():
    """Each saw can take one of the two visits. Balanced by type alone, both could stay by the mill."""
    problem = fw.Problem(
        floor=fw.Grid(1, 4),
        departments=[fw.Department("Saw", copies=2, capacity=10), fw.Department("Mill")],
        products=[fw.Product("Shaft", ["Saw", "Mill", "Saw", "Mill"], mean=10)],
    )
    # The far saw is cheapest as the first stop, from which it is left once and never entered.
    assert fw.evaluate(problem, {"Mill": "A1", "Saw": ["A2", "A4"]}).objective == close(10 * (3 + 1 + 1))


@pytest.mark.parametrize(("price", "handling", "unmade"), [(50, 30 * 2 + 30 * 4, 10), (3, 30 * 2, 40)])
def test_what_is_not_made_pays_the_shortfall_cost(price, handling, unmade):
    result = fw.evaluate(line(product={"mean": 70}, demand={"shortfall_cost": price}), LINE)
    assert (result.periods[0].handling, result.periods[0].shortfall) == close((handling, price * unmade))
    assert any("although there is capacity" in warning for warning in result.warnings) == (price == 3)


def test_swapping_two_copies_is_no_move():
    mill = fw.Department("Mill", copies=2, capacity=30, move_cost=100)
    problem = line(horizon={"periods": 2, "policy": "relayout"}, current=LINE)
    problem = problem.replace(departments=[fw.Department("Door", door=True, move_cost=7), mill])
    swapped = fw.evaluate(problem, [LINE | {"Mill": ["A3", "A2"]}, LINE])
    assert (swapped.moves, swapped.objective) == ((), close(2 * 100))
    moved = fw.evaluate(problem, [LINE, {"Door": "A2", "Mill": ["A3", "A1"]}])
    assert [(move.department, move.origin, move.destination) for move in moved.moves] == [
        ("Door", "A1", "A2"),
        ("Mill", "A2", "A1"),
    ]
    assert moved.objective == close(100 + 107 + 40 * 2)


def test_an_overload_names_the_scenario_the_type_the_load_and_the_copies_needed():
    scenarios = [
        fw.Scenario(name="Calm", demand={"Shaft": 60}),
        fw.Scenario(name="Boom", demand={"Shaft": 95}),
    ]
    message = r"scenario 'Boom' the load on 'Mill' is 95, but its 2 copies .* 60\. It would need 4 copies"
    with pytest.raises(fw.InfeasibleError, match=message):
        line(scenarios=scenarios)
    with pytest.raises(
        fw.InfeasibleError, match=r"scenario Shaft = 90 the load on 'Mill' is 90.* need 3 copies"
    ):
        line(product={"levels": [10, 90], "level_probabilities": [0.999, 0.001]})
    assert fw.evaluate(line(scenarios=scenarios[:1]), LINE).objective == close(30 * 2 + 30 * 4)


def test_unbounded_demand_asks_for_a_shortfall_cost():
    with pytest.raises(fw.InputError, match=r"'Shaft' has no upper limit.*shortfall_cost"):
        line(product={"mean": 10, "sd": 1})
