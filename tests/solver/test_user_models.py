"""build_model, solve_model and export, against brute force over the layouts that keep what was added."""

import itertools
import random

import highspy
import oracle
import pyomo.environ as pyo
import pyscipopt
import pytest
from oracle_bridge import close, draws_of, plan_of, problem_of
from oracle_floors import Floor
from random_problems import FLOORS, random_document

import floorwise as fw
from floorwise.solver import user_models

NAMES = ["Saw", "Mill", "Paint", "Dock"]
FLOWS = [[0, 9, 1, 0], [0, 0, 7, 0], [0, 0, 0, 5], [0, 0, 0, 0]]
IN_ORDER = dict(zip(NAMES, ["A1", "A2", "A3", "A4"], strict=True))


def line(**parts):
    """Four sites in a line, whose optimum of 23 has Saw and Dock at the ends."""
    return fw.Problem(**{"floor": fw.Grid(1, 4), "departments": NAMES, "flows": FLOWS, **parts})


def risky():
    return line(
        flows={"mean": FLOWS, "sd": [[0, 1, 9, 0], [0] * 4, [0] * 4, [8, 0, 0, 0]]}, objective="cvar:0.9"
    )


def drawn(seed, floor, **features):
    return random_document(seed, floor, **{"euclidean": False if floor == "bays" else None, **features})


def read_optimum(path):
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None


def check_added_constraint(document, kind, formulation=None):
    """The constraint is one that the unconstrained optimum breaks, where there is such."""
    problem, floor = problem_of(document), Floor(document)
    draws, layouts = draws_of(problem, document), oracle.layouts(document)
    costs = sorted(
        ((oracle.price(document, [one], draws).objective, one) for one in layouts), key=lambda c: c[0]
    )
    model = fw.build_model(problem, formulation)
    i, j = random.Random(document["name"]).sample(range(len(floor.names)), 2)
    a, b, best = floor.names[i], floor.names[j], costs[0][1]

    def distance(layout):
        return floor.distances(floor.placement(layout))[i, j]

    relation, keeps = {
        "nearer": (
            model.distance[a, b] <= 0.9 * distance(best),
            lambda one: distance(one) <= 0.9 * distance(best),
        ),
        "farther": (
            model.distance[a, b] >= 1.1 * distance(best),
            lambda one: distance(one) >= 1.1 * distance(best),
        ),
        "site": (model.x[a, costs[-1][1][a]] == 1, lambda one: one[a] == costs[-1][1][a]),
    }[kind]
    model.added = pyo.Constraint(expr=relation)
    result = fw.solve_model(model, start=best)
    expected = next((cost for cost, one in costs if keeps(one)), None)
    if expected is None:
        assert result.status == "infeasible" and "were added" in result.reason
        return
    assert (result.status, result.objective) == ("optimal", close(expected))
    assert keeps(layout := plan_of(result)[0])
    assert pyo.value(model.distance[a, b]) == pytest.approx(distance(layout), rel=1e-5)


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("kind", ["nearer", "farther", "site"])
def test_an_added_constraint_gives_the_best_layout_that_keeps_it(floor, kind):
    check_added_constraint(drawn(1, floor, plain=True, objective="cvar", asymmetric=True), kind)


@pytest.mark.parametrize("kind", ["nearer", "farther"])
def test_the_compact_formulation_has_exact_distances_too(kind):
    check_added_constraint(
        drawn(2, "sites", plain=True, objective="expected", asymmetric=True), kind, "compact"
    )


@pytest.mark.parametrize("solver", ["highs", "scip", "appsi_highs"])
def test_a_model_is_solved_again_after_each_constraint(solver):
    model = fw.build_model(line(current=IN_ORDER))
    assert fw.solve_model(model, solver).objective == 23
    model.near = pyo.Constraint(expr=model.distance["Saw", "Dock"] <= 1)
    result = fw.solve_model(model, solver, start=IN_ORDER)
    assert (result.status, result.objective, result.bound) == ("optimal", 33, 33)
    model.far = pyo.Constraint(expr=model.distance["Dock", "Saw"] >= 2)
    assert fw.solve_model(model, solver).status == "infeasible"
    model.near.deactivate()
    assert fw.solve_model(model, solver).objective == 23


@pytest.mark.parametrize(("apart", "words"), [(1, "were added"), (2, "rules conflict")])
def test_the_problems_rules_are_blamed_only_if_they_are_at_fault(monkeypatch, apart, words):
    monkeypatch.setattr(user_models, "short_search", lambda instance, run: run.side())  # It finds nothing.
    rules = [{"departments": pair, "min_distance": apart} for pair in itertools.combinations(NAMES[:3], 2)]
    model = fw.build_model(line(rules=rules))
    model.far = pyo.Constraint(expr=model.distance["Saw", "Dock"] >= 4)
    result = fw.solve_model(model)
    assert result.status == "infeasible" and words in result.reason


def test_a_clone_is_a_model_of_its_own():
    model = fw.build_model(line())
    clone = model.clone()
    clone.near = pyo.Constraint(expr=clone.distance["Saw", "Dock"] <= 1)
    assert (fw.solve_model(clone).objective, fw.solve_model(model).objective) == (33, 23)


def test_the_variables_hold_the_result_even_those_first_used_afterwards():
    model = fw.build_model(line())
    model.x["Saw", "A4"].fix(1)
    result = fw.solve_model(model)
    assert {name: site for name, site in model.x if model.x[name, site].value} == result.layout
    assert result.layout["Saw"] == "A4" and pyo.value(model.cost) == close(23)
    assert [pyo.value(distance) for distance in model.distance["Saw", :]] == [0, 1, 2, 3]


def test_a_site_that_is_not_allowed_cannot_be_taken():
    model = fw.build_model(line(departments=[{"name": "Saw", "fixed": "A1"}, *NAMES[1:]]))
    model.x["Saw", "A2"].fix(1)
    assert fw.solve_model(model).status == "infeasible"


def test_periods_are_the_last_index():
    model = fw.build_model(line(horizon={"periods": 2, "policy": "relayout"}))
    model.near = pyo.Constraint(expr=model.distance["Saw", "Dock", 2] <= 1)
    model.x["Saw", "A4", 1].fix(1)
    result = fw.solve_model(model)
    assert [period.handling for period in result.periods] == [23, 33] and result.layout["Saw"] == "A4"


def replace_objective(model):
    model.objective.deactivate()
    model.own = pyo.Objective(expr=100 - model.cost - 50 * model.distance["Saw", "Dock"], sense=pyo.maximize)


def extend_objective(model):
    model.objective.expr += 50 * model.distance["Saw", "Dock"]


@pytest.mark.parametrize(("change", "value"), [(replace_objective, 17), (extend_objective, 83)])
@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_changed_objective_proves_nothing_of_the_problems_own(change, value, solver):
    model = fw.build_model(line(current=IN_ORDER))
    change(model)
    result = fw.solve_model(model, solver)
    assert (result.status, result.objective, result.bound) == ("feasible", 33, None)
    assert result.details["model_status"] == "optimal" and "objective was changed" in result.warnings[0]
    assert result.details["model_objective"] == result.details["model_bound"] == close(value)


@pytest.mark.parametrize(("slack", "status"), [(1.001, "feasible"), (0.999, "infeasible")])
def test_a_limit_on_a_cost_with_a_standard_deviation_is_exact(slack, status):
    model = fw.build_model(risky())
    model.budget = pyo.Constraint(expr=model.cost <= slack * fw.solve(risky(), "exact").objective)
    model.objective.set_value(-model.distance["Saw", "Paint"])
    result = fw.solve_model(model)
    assert result.status == status and (result.objective or 0) <= pyo.value(model.budget.upper)


def test_the_model_of_a_standard_deviation_is_exact_for_a_solver_of_the_users_own():
    model = fw.build_model(risky())
    pyo.SolverFactory("scip_direct").solve(model)
    assert pyo.value(model.objective) == pytest.approx(fw.solve(risky(), "exact").objective, rel=1e-4)


def test_a_constraint_that_is_not_linear_needs_another_solver():
    model = fw.build_model(line())
    model.round = pyo.Constraint(expr=model.distance["Saw", "Dock"] ** 2 <= 1)
    with pytest.raises(fw.InputError, match=r"'round' is not linear.*scip"):
        fw.solve_model(model)
    assert fw.solve_model(model, "scip").objective == 33


def share_a_site(model):
    model.core.layout1.one_tenant.deactivate()
    model.x["Saw", "A1"].fix(1)
    model.x["Dock", "A1"].fix(1)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda m: m.add_component("own", pyo.Objective(expr=m.cost)), "one active objective, but has 2"),
        (lambda m: pyo.TransformationFactory("core.relax_integer_vars").apply_to(m), "relaxed"),
        (share_a_site, "no layout"),
        (lambda m: (m.add_component("v", pyo.Var()), m.objective.set_value(m.v)), "unbounded"),
        (
            lambda m: m.add_component("c", pyo.Constraint(expr=1e16 * m.x["Saw", "A1"] <= m.x["Mill", "A1"])),
            "'c' has",
        ),
    ],
)
def test_a_spoilt_model_is_refused(spoil, words):
    model = fw.build_model(line())
    spoil(model)
    with pytest.raises(fw.InputError, match=words):
        fw.solve_model(model)


def test_other_models_and_problems_without_one_are_refused():
    with pytest.raises(fw.InputError, match="build_model"):
        fw.solve_model(pyo.ConcreteModel())
    with pytest.raises(fw.InputError, match="rolling"):
        fw.build_model(line(horizon={"periods": 2, "policy": "rolling"}))
    with pytest.raises(fw.InputError, match="has no model"):
        fw.build_model(risky().replace(objective="percentile:0.1"))


def check_export(document, path):
    problem = problem_of(document)
    fw.export(problem, path)
    best = oracle.optimum(document, draws_of(problem, document))
    assert read_optimum(path) == (best and pytest.approx(best.objective, rel=1e-5, abs=1e-5))


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize(("ending", "objective"), [("lp", "regret"), ("mps", "range")])
def test_a_file_has_the_problems_optimum(tmp_path, floor, ending, objective):
    document = drawn(7, floor, demand="scenarios", objective=objective, policy="robust", devices=False)
    check_export(document, tmp_path / f"model.{ending}")


@pytest.mark.parametrize("ending", ["lp", "MPS"])
def test_a_file_keeps_names_apart_and_has_the_users_additions(tmp_path, ending):
    names = ["Paint shop", "paint-shop", "车间", "仓库"]
    model = fw.build_model(line(departments=names))
    model.inflow, model.free = pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(0, 0))
    model.near = pyo.Constraint(expr=model.distance[names[0], names[3]] <= model.inflow + model.free)
    fw.export(model, path := tmp_path / f"model.{ending}")
    assert read_optimum(path) == close(33) and "x(Paint_shop_A1)" in path.read_text("ascii")


@pytest.mark.parametrize("ending", ["lp", "mps"])
def test_scip_reads_a_quadratic_file_with_a_standard_deviation(tmp_path, ending):
    fw.export(risky(), path := tmp_path / f"model.{ending}", "quadratic")
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.readProblem(str(path))
    scip.optimize()
    assert scip.getObjVal() == close(fw.solve(risky(), "exact").objective)


def test_what_no_file_can_hold_is_refused_and_nothing_is_written(tmp_path):
    model = fw.build_model(line())
    model.steep = pyo.Constraint(expr=pyo.exp(model.distance["Saw", "Dock"]) <= 9)
    devices = [{"name": "hand", "rate": 9, "max_distance": 1}, {"name": "cart", "rate": 1}]
    departments = [{"name": name, "area": 1} for name in NAMES]
    tied = line(floor=fw.Bays(4, 1), departments=departments, handling={"devices": devices})
    for source, name, words in [
        (risky(), "a.lp", "square root"),
        (tied, "a.lp", "cannot hold this tariff"),
        (model, "a.lp", "cannot hold 'steep'"),
        (model, "a.mps", "cannot hold 'steep'"),
        (line(), "a.txt", r"\.lp or \.mps"),
        (line(), "missing/a.lp", "no folder"),
    ]:
        with pytest.raises(fw.InputError, match=words):
            fw.export(source, tmp_path / name)
    assert not list(tmp_path.iterdir())
