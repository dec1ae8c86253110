"""The optima of the bundled examples, which were recomputed from the papers' data."""

from dataclasses import replace

import pytest

import floorwise as fw


def order_of(result):
    return " ".join(sorted(result.layout, key=lambda name: int(result.layout[name])))


@pytest.mark.parametrize(
    ("name", "objective", "optimum", "sd", "order"),
    [
        ("braglia-routes", "expected", 17597.5, 2499.56, "1 4 5 3 2"),
        ("braglia-seven", "expected", 246366.5, None, "6 7 1 5 4 2 3"),
        ("braglia-flows", "expected", 42683.5, 2963.69, "2 1 3 5 4"),
        ("braglia-flows", "percentile:0.95", 47558.33, None, None),
        ("chan-malmborg", "expected", 29214.757, None, "1 4 7 6 9 8 5 3 2"),
        ("chan-malmborg", "worst", 31294, None, None),
        ("chan-malmborg", "regret", 0.0461346, None, None),
        ("chan-malmborg", "cvar:0.8", 31228.979, None, None),
        ("chan-malmborg-devices", "expected", 1724.935, None, None),
        ("moslemipour", None, 5007.665, 40.7047, None),
        ("cells", None, 31921.470, 2812.732, None),
    ],
)
def test_exact_proves_the_optimum(name, objective, optimum, sd, order):
    result = fw.solve(fw.read(name), "exact", objective=objective)
    assert result.status == "optimal"
    assert result.objective == result.bound == pytest.approx(optimum, rel=1e-6)
    assert sd is None or result.sd == pytest.approx(sd, rel=2e-6)
    assert order is None or order in (order_of(result), order_of(result)[::-1])


def test_each_scenario_of_chan_and_malmborg_alone():
    problem = fw.read("chan-malmborg")
    alone = [problem.replace(scenarios=[replace(scenario, probability=1)]) for scenario in problem.scenarios]
    assert [fw.solve(one).objective for one in alone] == [
        28256,
        27424,
        28420,
        30346,
        26582,
        29932,
        23380,
        30110,
    ]


def test_the_tariff_per_unit():
    problem = fw.read("chan-malmborg-devices")
    result = fw.solve(problem.replace(handling=replace(problem.handling, per="unit")), "exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(8381.747, rel=1e-6))


def test_moslemipour_with_independent_flows():
    problem = fw.read("moslemipour")
    result = fw.solve(problem.replace(demand=replace(problem.demand, variance="independent-flows")))
    assert (result.objective, result.mean, result.sd) == pytest.approx((4992.918, 4955.5, 29.1977), rel=2e-6)


def test_the_cells_example_as_the_paper_models_it():
    problem = fw.read("cells")
    centres = problem.replace(floor=replace(problem.floor, between_cells="centres"))
    paper = centres.replace(
        objective=replace(problem.objective, by_cell=True),
        demand=replace(problem.demand, variance="independent-flows"),
    )
    assert fw.solve(problem).mean == pytest.approx(29006.261, rel=1e-7)
    assert [fw.solve(one).objective for one in (centres, paper)] == pytest.approx(
        [34138.602, 34284.155], rel=1e-7
    )
