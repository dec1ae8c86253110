"""The simulator, against queueing theory and the formula of empty travel."""

import itertools
import json
import os
import signal

import numpy as np
import pytest

import floorwise as fw
from floorwise.cli import run
from floorwise.simulation import replications
from floorwise.simulation.replications import interval

LENGTH = 2_000


def mill(*products, copies=1, capacity=None, **parts):
    """Products, as (volume, time), that visit one type of machine. A door's trips take no vehicle."""
    return fw.Problem(
        floor=fw.Grid(1, 1 + copies),
        departments=[
            fw.Department("Door", door=True),
            fw.Department("Mill", copies=copies, capacity=capacity),
        ],
        products=[
            fw.Product(f"P{k}", ["Door", "Mill"], mean=volume, times=[0, time])
            for k, (volume, time) in enumerate(products)
        ],
        current={"Door": "A1", "Mill": [f"A{k + 2}" for k in range(copies)] if copies > 1 else "A2"},
        **{"handling": {"period_length": LENGTH}} | parts,
    )


def shuttle(volume, **handling):
    """Jobs that only ride, over a distance of 2."""
    return fw.Problem(
        floor=fw.Grid(1, 3),
        products=[fw.Product("P", ["Saw", "Pack"], mean=volume, times=[0, 0])],
        current={"Saw": "A1", "Pack": "A3"},
        handling={"period_length": LENGTH} | handling,
    )


def pollaczek_khinchine(*products):
    """The mean wait in an M/G/1 queue."""
    use = sum(volume * time for volume, time in products) / LENGTH
    return sum(volume * time**2 for volume, time in products) / LENGTH / (2 * (1 - use))


@pytest.mark.parametrize("products", [[(1_000, 1)], [(1_500, 1)], [(1_200, 0.5), (200, 3)]])
def test_one_machine_waits_as_queueing_theory_says(products):
    simulation = fw.simulate(mill(*products), replications=20)
    mean, low, high = simulation.simulated["waiting_time"]
    # Twice the 95% margin is about four standard errors.
    assert abs(mean - pollaczek_khinchine(*products)) < high - low < 0.2 * mean
    jobs, work = sum(volume for volume, _ in products), sum(volume * time for volume, time in products)
    assert simulation.machines[0].utilisation.mean == pytest.approx(work / LENGTH)
    assert simulation.simulated["flow_time"].mean == pytest.approx(simulation.waiting_time + work / jobs + 1)
    assert simulation.stable and not simulation.warnings and simulation.vehicles.utilisation.mean == 0


def test_a_batch_is_one_job():
    product = fw.Product("P", ["Door", "Mill"], mean=10_000, batch=10, times=[0, 0.1])
    simulation = fw.simulate(mill((1, 1)).replace(products=[product]), replications=10)
    assert simulation.simulated["jobs"].mean == 1_000
    assert simulation.waiting_time == pytest.approx(pollaczek_khinchine((1_000, 1)), rel=0.05)


def test_one_vehicle_is_a_queue_whose_service_includes_the_empty_return():
    simulation = fw.simulate(shuttle(1_000, speed=4), replications=10)
    assert simulation.waiting_time == pytest.approx(pollaczek_khinchine((1_000, 1)) + 0.5, rel=0.03)
    assert (simulation.vehicles.loaded, simulation.vehicles.empty) == pytest.approx((0.25, 0.25), rel=0.002)


def test_a_second_vehicle_takes_half_the_work_and_most_of_the_queue():
    simulation = fw.simulate(shuttle(1_000, speed=4, vehicles=2), replications=10)
    assert simulation.vehicles.utilisation.mean == pytest.approx(0.25, rel=0.002)
    # Half of Erlang's M/M/2 wait, 1/15, is a lower bound for fixed service times, and a close one.
    assert 1 / 30 < simulation.waiting_time - 0.5 < 1.3 / 30


def test_empty_travel_is_fu_and_kakus_where_calls_are_independent():
    """Each job rides once, so no call follows from the delivery before it."""
    trips = np.array([[0, 300, 0, 50], [20, 0, 150, 0], [0, 0, 0, 400], [80, 0, 0, 0]])
    column = [0, 1, 4, 2]
    distance = np.abs(np.subtract.outer(column, column))
    formula = sum(
        trips[:, i].sum() * trips[j].sum() * distance[i, j] for i, j in itertools.product(range(4), repeat=2)
    )
    problem = fw.Problem(
        floor=fw.Grid(1, 5),
        departments=[fw.Department(name) for name in "abcd"],
        flows=trips,
        handling={"period_length": 10_000, "empty_cost": 3},
    )
    layout = {name: f"A{k + 1}" for name, k in zip("abcd", column, strict=True)}
    simulation = fw.simulate(problem, layout, replications=20)
    assert simulation.empty_travel == pytest.approx(formula / trips.sum())
    assert simulation.simulated["empty_travel"].mean == pytest.approx(simulation.empty_travel, rel=0.015)
    assert simulation.loaded_travel == simulation.simulated["loaded_travel"].mean == (trips * distance).sum()
    assert fw.evaluate(problem, layout).periods[0].empty_travel == pytest.approx(3 * simulation.empty_travel)


def test_jobs_choose_copies_by_the_planned_flows():
    simulation = fw.simulate(mill((1_000, 1), copies=2, capacity=700), replications=10)
    assert [use.utilisation.mean for use in simulation.machines] == pytest.approx([0.35, 0.15], abs=0.01)
    assert simulation.loaded_travel == pytest.approx(700 * 1 + 300 * 2)
    # A random split of random arrivals leaves two queues of the same kind.
    theory = 0.7 * pollaczek_khinchine((700, 1)) + 0.3 * pollaczek_khinchine((300, 1))
    assert simulation.waiting_time == pytest.approx(theory, rel=0.08)


def test_units_that_are_not_made_are_no_jobs():
    problem = mill((1_000, 1), capacity=600, demand={"shortfall_cost": 50})
    assert fw.simulate(problem, replications=5).simulated["jobs"].mean == pytest.approx(600, rel=0.04)


def test_the_cost_of_waiting_is_its_price_times_all_jobs_waiting():
    problem = mill((1_000, 0.5), handling={"period_length": LENGTH, "waiting_cost": 2})
    theory = 2 * 1_000 * pollaczek_khinchine((1_000, 0.5))
    assert fw.evaluate(problem).periods[0].waiting == pytest.approx(theory, rel=0.2)


def test_all_layouts_meet_the_same_jobs():
    """The door's distance delays all jobs alike, so with common random numbers the queue is the same."""
    problem = mill((300, 4), handling={"period_length": LENGTH, "waiting_cost": 1}).replace(
        floor=fw.Grid(1, 4)
    )
    near, far = ({"Door": "A1", "Mill": site} for site in ("A2", "A4"))
    assert fw.evaluate(problem, near).periods[0].waiting == pytest.approx(
        fw.evaluate(problem, far).periods[0].waiting
    )
    one, same, other = (
        fw.simulate(problem, layout, seed=seed, replications=2).waiting_time
        for layout, seed in ((near, 1), (far, 1), (near, 2))
    )
    assert one == pytest.approx(same) and one != pytest.approx(other)


def test_an_overloaded_machine_is_called_unstable():
    scenarios = [fw.Scenario(probability=p, demand={"P0": volume}) for p, volume in ((0.8, 10), (0.2, 30))]
    simulation = fw.simulate(mill((10, 100), scenarios=scenarios), replications=5)
    assert not simulation.stable and simulation.machines[0].overload_probability == pytest.approx(0.2)
    (warning,) = simulation.warnings
    assert "'Mill' cannot be stable" in warning and "20% of periods" in warning


@pytest.mark.parametrize(("vehicles", "stable"), [(1, False), (2, True)])
def test_empty_travel_counts_towards_the_vehicles_overload(vehicles, stable):
    simulation = fw.simulate(shuttle(60, speed=0.1, vehicles=vehicles), replications=2)
    assert simulation.stable == stable
    assert any("vehicles cannot be stable" in warning for warning in simulation.warnings) != stable


def test_intervals_are_students():
    assert interval(np.array([1.0, 2, 3, 4, 5])) == pytest.approx((3, 1.0368, 4.9632), abs=1e-4)
    assert interval(np.array([2.0, 6, 8]), np.array([1.0, 3, 4])) == pytest.approx((2, 2, 2))
    assert interval(np.array([7.0])) == (7, None, None)


def test_a_plan_is_simulated_period_by_period():
    problem = shuttle(100).replace(horizon={"periods": 2, "policy": "relayout"})
    simulation = fw.simulate(problem, [problem.current, {"Saw": "A1", "Pack": "A2"}], replications=2)
    assert simulation.loaded_travel == simulation.simulated["loaded_travel"].mean == (200 + 100) / 2
    assert [(use.period, use.site) for use in simulation.machines] == [
        (1, "A1"),
        (1, "A3"),
        (2, "A1"),
        (2, "A2"),
    ]


def test_a_plant_without_a_period_length_says_what_it_assumed():
    problem = fw.read("gearbox")
    simulation = fw.simulate(problem, replications=1)
    assert any("is taken to last" in warning for warning in simulation.warnings)
    assert simulation.waiting_time > 0


def test_ctrl_c_keeps_the_replications_so_far(monkeypatch):
    add = replications.Replications.add

    def add_and_press(done, *arguments):
        add(done, *arguments)
        if len(done) == 3:
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(replications.Replications, "add", add_and_press)
    simulation = fw.simulate(mill((10, 1)), replications=1_000)
    assert (simulation.interrupted, simulation.replications) == (True, 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"replications": 0}, "replications"),
        ({"seed": -1}, "seed"),
        ({"layout": {"Door": "A1", "Mill": "A2"}}, "Mill"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(fw.InputError, match=message):
        fw.simulate(mill((10, 1), copies=2), **arguments)


def test_the_command_prints_text_json_and_a_page(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run(["simulate", "machine-copies"]) == 2
    assert "no layout to simulate" in capsys.readouterr().err
    result = fw.solve(fw.read("machine-copies"), "sa", iterations=100)
    fw.write(result, "best.json")
    line = ["simulate", "machine-copies", "--layout", "best.json", "--replications", "4", "--seed", "3"]
    assert run([*line, "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed == fw.simulate(result.problem, result, replications=4, seed=3).to_dict()
    assert printed["loaded_travel"] == pytest.approx(result.objective) and len(printed["machines"]) == 10
    assert run([*line, "--report", "page.html"]) == 0
    out, err = capsys.readouterr()
    assert "Waiting time" in out and "cannot be stable" in err
    assert "Use of the machines" in (tmp_path / "page.html").read_text("utf-8")
