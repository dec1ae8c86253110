"""The methods for machine copies, against brute force and the bundled plant's known optimum."""

import itertools
from dataclasses import replace

import numpy as np
import oracle
import pyomo.environ as pyo
import pytest
from ctrl_c import pressed_at_the_first_layout
from oracle_bridge import close, draws_of, plan_of, problem_of
from random_problems import OBJECTIVES, random_document

import floorwise as fw
from floorwise.data.generators_copies import random_copies
from floorwise.models.increasing_flow import fewest_links
from floorwise.problems import clock
from floorwise.problems.problem import instance_of
from floorwise.problems.run import Run
from floorwise.problems.second_stage import Cases, routes_of

OPTIMUM = 564.875
LIMITS = {
    "auto": {},
    "exact": {},
    "mip": {"options": {"warm_start": False}},
    "sa": {"iterations": 1_500},
    "ga": {"iterations": 1_500},
}


def agrees_with_brute_force(document, methods):
    problem = problem_of(document)
    draws = draws_of(problem, document)
    best = oracle.optimum(document, draws)
    for method in methods:
        result, where = (
            fw.solve(problem, method, workers=1, **LIMITS.get(method, {})),
            (method, document["name"]),
        )
        if best is None:
            assert not result.layouts, where
            continue
        plan = plan_of(result)
        assert all(oracle.feasible(document, layout) for layout in plan), where
        assert result.objective == close(best.objective), where
        assert result.objective == close(oracle.price(document, plan, draws).objective), where
        assert result.status == "optimal" or method in ("sa", "ga"), where


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_every_method_finds_the_optimum_of_small_plants(objective):
    for seed, demand in enumerate(("scenarios", "one-at-a-time"), 10 * OBJECTIVES.index(objective)):
        agrees_with_brute_force(random_document(seed, None, demand, objective, "robust", copies=True), LIMITS)


@pytest.mark.parametrize("objective", ["expected", "worst"])
def test_the_best_plan_over_periods(objective):
    for seed in range(2):
        document = random_document(seed, None, "scenarios", objective, "relayout", periods=2, copies=True)
        agrees_with_brute_force(document, ["auto", "mip", "dp"])


def test_a_rolling_plan_is_best_at_each_step():
    document = random_document(3, None, "scenarios", "expected", "rolling", periods=3, copies=True)
    assert oracle.is_rolling_plan(document, plan_of(fw.solve(problem_of(document))))


def test_copies_in_a_row_where_no_kernel_routes():
    document = {
        "format": 1,
        "name": "Row",
        "floor": {"kind": "row"},
        "departments": [
            {"name": "Saw", "copies": 2, "capacity": 30, "length": 2},
            {"name": "Mill", "length": 5},
            {"name": "Pack", "length": 1},
        ],
        "products": [
            {"name": "Shaft", "route": ["Saw", "Mill", "Pack"], "mean": 35},
            {"name": "Pin", "route": ["Saw", "Pack"], "mean": 20},
        ],
    }
    problem = problem_of(document)
    places = itertools.permutations("1234")
    best = min(fw.evaluate(problem, {"Saw": [a, b], "Mill": c, "Pack": d}).objective for a, b, c, d in places)
    assert fw.solve(problem).objective == close(best)
    assert fw.solve(problem, "sa", iterations=2_000, workers=1).objective == close(best)
    with pytest.raises(fw.InputError, match="needs fixed sites"):
        fw.solve(problem, "mip")


def test_mip_proves_the_bundled_plant():
    result = fw.solve(fw.read("machine-copies"), "mip", time_limit=600)
    assert (result.status, result.objective, result.bound) == ("optimal", close(OPTIMUM), close(OPTIMUM))


@pytest.mark.parametrize("method", ["sa", "ga"])
def test_the_searches_find_the_bundled_plants_optimum(method):
    result = fw.solve(fw.read("machine-copies"), method, iterations=100_000, target=OPTIMUM, workers=1)
    assert result.objective == close(OPTIMUM)


def model_cost(problem, layout, formulation, solver):
    model = fw.build_model(problem, formulation)
    model.held = pyo.ConstraintList()
    for name, sites in layout.items():
        for site in np.atleast_1d(sites).tolist():
            model.held.add(model.x[name, site] == 1)
    assert fw.solve_model(model, solver, start=layout).status == "optimal"
    return pyo.value(model.cost)


def test_the_papers_cubic_form_prices_a_layout_alike():
    pytest.importorskip("pyscipopt")
    problem = random_copies(2, 4, 2, 2)
    assert fw.build_model(problem, "cubic").cost.polynomial_degree() == 3
    for first, second in ((["A2", "B3"], ["A3", "B1"]), (["B2", "B3"], ["A2", "B1"])):
        layout = {"Door": "A1", "M1": first, "M2": second}
        expected = fw.evaluate(problem, layout).objective
        assert model_cost(problem, layout, "linear", "highs") == close(expected)
        assert model_cost(problem, layout, "cubic", "scip") == pytest.approx(expected, rel=1e-5)
    with pytest.raises(fw.InputError, match="HiGHS cannot solve the cubic"):
        fw.solve(problem, "mip", options={"formulation": "cubic"})


@pytest.mark.parametrize(("peak", "links"), [(10, 1), (20, 2), (30, 4)])
def test_increasing_flow_finds_the_fewest_links(peak, links):
    """At 30 all three saws work, and one must feed both mills, since 15 is no multiple of 10."""
    problem = fw.Problem(
        floor=fw.Grid(2, 3),
        departments=[
            fw.Department("Saw", copies=3, capacity=10),
            fw.Department("Mill", copies=2, capacity=15),
        ],
        products=[fw.Product("Shaft", ["Saw", "Mill"], levels=[5, peak], level_probabilities=[0.5, 0.5])],
    )
    result = fw.solve(problem, "increasing-flow")
    assert (result.details["links"], result.details["links_proven"]) == (links, True)
    assert result.objective == close((5 + peak) / 2)


def test_increasing_flows_never_fall_and_keep_the_capacities():
    instance = instance_of(fw.read("machine-copies"))
    routes, volumes = routes_of(instance), Cases.of(instance.demand).volumes
    units = fewest_links(routes, volumes, Run(), "highs").shares * volumes[:, routes.arc_stream]
    rising = [
        (a, b) for a, b in itertools.permutations(range(len(volumes)), 2) if all(volumes[a] <= volumes[b])
    ]
    assert len(rising) == 5 * 3 and all((units[a] <= units[b] + 1e-4).all() for a, b in rising)
    for row, volume in zip(units, volumes, strict=True):
        assert np.bincount(routes.stop[routes.head], row) == pytest.approx(volume[routes.stream], abs=1e-3)
        assert (
            np.bincount(routes.machine[routes.head], row * routes.arc_time) <= routes.capacity + 1e-4
        ).all()


def test_increasing_flow_reports_both_costs():
    problem = fw.read("machine-copies")
    result = fw.solve(problem, "increasing-flow")
    assert result.status == "feasible" and result.objective == close(fw.evaluate(problem, result).objective)
    assert OPTIMUM <= result.objective < result.details["fixed_flow_cost"]


def test_dearer_relayouts_bring_fewer_moves_and_more_handling():
    """On loaded travel alone, which is quick to price."""
    bundled = fw.read("machine-copies-periods")
    plant = bundled.replace(handling={}, demand=replace(bundled.demand, samples=20))
    moves, handling = [], []
    for price in (1, 20, 100, 200, 1000):
        departments = [replace(one, move_cost=price) for one in plant.departments]
        result = fw.solve(plant.replace(departments=departments), iterations=1_500, workers=1)
        assert sum(period.moves for period in result.periods) == close(price * len(result.moves))
        moves.append(len(result.moves))
        handling.append(round(sum(period.handling for period in result.periods), 6))
    assert moves == sorted(moves, reverse=True) and moves[1] > moves[-1] == 0
    assert handling == sorted(handling) and handling[0] < handling[-1]


def test_a_plan_pays_for_empty_travel_and_waiting_and_is_never_called_optimal():
    problem = random_copies(2, 3, 2, 2).replace(
        floor=fw.Grid(2, 2),
        horizon={"periods": 2, "policy": "relayout"},
        handling={"empty_cost": 0.5, "waiting_cost": 0.1, "speed": 20},
    )
    layouts = [
        {"Door": "A1", "M1": site, "M2": sorted({"A2", "B1", "B2"} - {site})} for site in ("A2", "B1", "B2")
    ]
    best = min(fw.evaluate(problem, list(plan)).objective for plan in itertools.product(layouts, repeat=2))
    result = fw.solve(problem)
    assert (result.status, result.bound, result.objective) == ("feasible", None, close(best))
    assert all(period.empty_travel > 0 and period.waiting > 0 for period in result.periods)


def test_the_shortlist_finds_the_plan_that_is_proven_best():
    document = random_document(5, "grid", "scenarios", "expected", "relayout", periods=3, copies=True)
    agrees_with_brute_force(document, ["sa"])


def test_the_bundled_plan_beats_its_best_single_layout():
    bundled = fw.read("machine-copies-periods")
    problem = bundled.replace(demand=replace(bundled.demand, samples=2))
    result = fw.solve(problem, iterations=1_000, workers=1)
    assert result.moves and result.objective < result.robust_objective
    assert result.objective == close(fw.evaluate(problem, result).objective)


@pytest.mark.parametrize("method", ["auto", "sa", "ga"])
def test_a_seed_and_an_iteration_limit_repeat_the_result(method):
    problem = random_copies(3, 20, 5, 3)
    one, again, other = (
        fw.solve(problem, method, iterations=300, seed=seed, workers=2) for seed in (1, 1, 2)
    )
    assert one.layouts == again.layouts != other.layouts


ENDLESS = {
    "one layout": random_copies(3, 16, 4, 3),
    "a plan": random_copies(3, 16, 4, 3).replace(
        horizon={"periods": 2, "policy": "relayout"}, handling={"empty_cost": 1}
    ),
}


@pytest.mark.parametrize(
    ("plant", "method"),
    [("one layout", method) for method in ("auto", "exact", "mip", "sa", "ga")] + [("a plan", "dp")],
)
def test_ctrl_c_keeps_the_best_layout_so_far(plant, method):
    """The signal comes with the first layout found. Without it, the solve would take an hour."""
    with pressed_at_the_first_layout():
        # A plan's first layout comes only after a share of the budget, so that must be small.
        result = fw.solve(
            ENDLESS[plant], method, time_limit=3600, iterations=2_000 if plant == "a plan" else None
        )
    assert result.interrupted and (result.iterations or 0) < 1_000
    assert result.objective == close(fw.evaluate(result.problem, result).objective)


@pytest.mark.parametrize("plant", ENDLESS)
@pytest.mark.parametrize("method", ["auto", "exact", "sa", "ga", "dp", "increasing-flow"])
def test_the_time_limit_ends_every_method(plant, method, monkeypatch):
    """On a clock that gains a millisecond at each look, so that the machine's load does not matter."""
    ticks = itertools.count()
    monkeypatch.setattr(clock, "now", lambda: next(ticks) / 1000)
    result = fw.solve(ENDLESS[plant], method, time_limit=0.1, workers=1)
    assert result.status == "feasible" and result.seconds < 0.2
