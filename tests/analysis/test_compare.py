import csv
import json
import os
import pickle
import random
import signal
import statistics

import numpy as np
import pytest
from joblib.externals.loky import get_reusable_executor

import floorwise as fw
from floorwise.cli import run


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setattr("floorwise.analysis.campaign_journal.default_folder", lambda: tmp_path / "cache")


@pytest.fixture(scope="module", autouse=True)
def no_workers_left():
    yield
    get_reusable_executor().shutdown()


def plant(seed=0, size=12):
    flows = np.random.default_rng(seed).integers(9, size=(size, size))
    return fw.Problem(floor=fw.Grid(size // 3, 3), flows=flows, name=f"plant {seed}")


def shuffling():
    """Made here, so that it reaches other processes by value."""

    def shuffled(problem, seed):
        sites = [f"{row}{column}" for row in "ABCD"[: problem.floor.rows] for column in (1, 2, 3)]
        random.Random(seed).shuffle(sites)
        return {department.name: site for department, site in zip(problem.departments, sites, strict=True)}

    return shuffled


def findings(comparison):
    return [(t.problem, t.method, t.seed, t.status, t.result and t.result.layouts) for t in comparison.runs]


def test_the_figures_are_those_of_separate_solves():
    costs = [fw.solve(plant(), "sa", iterations=300, seed=seed, workers=1).objective for seed in range(7, 11)]
    known = min(costs) - 10
    comparison = fw.compare(
        plant(),
        "sa",
        4,
        iterations=300,
        seed=7,
        workers=1,
        best_known={"plant 0": known},
        target_gap=10 / known,
    )
    (summary,) = comparison.summaries
    assert len(set(costs)) > 1
    assert (summary.best, summary.mean, summary.worst) == (min(costs), statistics.mean(costs), max(costs))
    assert summary.sd == pytest.approx(np.std(costs, ddof=1))
    assert summary.mean_gap == pytest.approx(np.mean(costs) / known - 1)
    assert summary.hits == costs.count(min(costs))
    hit = comparison.runs[costs.index(min(costs))]
    assert hit.seconds_to_target == hit.result.convergence[-1].seconds
    assert pickle.loads(pickle.dumps(comparison)).to_dict() == comparison.to_dict()


def test_a_function_is_priced_anew_and_measured_against_the_optimum():
    problem, shuffled = plant(size=6), shuffling()

    def boastful(problem):
        honest = fw.evaluate(problem, shuffled(problem, 0))
        return fw.Result(
            status=fw.Status.OPTIMAL, method="", objective=1.0, bound=1.0, layouts=honest.layouts
        )

    exact, own = fw.compare(problem, ["exact", boastful], 1, workers=1).summaries
    assert (own.method, own.optimal, own.reference_kind) == ("boastful", 0, "optimum")
    assert own.best == fw.evaluate(problem, shuffled(problem, 0)).objective
    assert own.mean_gap == pytest.approx(own.best / exact.best - 1)


def test_failures_and_refusals_lose_no_other_run():
    shuffled = shuffling()

    def moody(problem, seed):
        return [lambda: 1 / 0, lambda: {"1": "A1"}, lambda: None, lambda: shuffled(problem, 0)][seed]()

    comparison = fw.compare([plant(), "braglia-routes"], [moody, "tabu"], 4, iterations=20, workers=1)
    statuses = [trial.status for trial in comparison.runs]
    assert statuses[:8] == ["failed", "failed", "unknown", *["feasible"] * 5]
    assert statuses[12:] == ["refused"] * 4
    assert "ZeroDivisionError" in str(comparison)
    json.dumps(comparison.to_dict(), allow_nan=False)


def test_an_interrupted_campaign_resumes(tmp_path, monkeypatch):
    shuffled, log = shuffling(), tmp_path / "log"

    def fragile(problem, seed):
        with open(log, "a") as file:
            file.write(str(seed))
        if seed == 2 and os.getenv("STOP"):
            signal.raise_signal(signal.SIGINT)
        return shuffled(problem, seed)

    monkeypatch.setenv("STOP", "1")
    first = fw.compare(plant(), fragile, 4, workers=1)
    monkeypatch.delenv("STOP")
    second = fw.compare(plant(), fragile, 4, workers=1)
    assert (first.interrupted, len(first.runs), second.interrupted, second.resumed) == (True, 2, False, 2)
    assert log.read_text() == "01223"
    assert not list((tmp_path / "cache").iterdir())
    assert findings(second) == findings(fw.compare(plant(), fragile, 4, workers=1))


def test_only_an_unchanged_run_is_reused(tmp_path):
    shuffled = shuffling()

    def resumed(problem=None, methods="sa", **settings):
        settings = {"iterations": 50, "workers": 1, "folder": tmp_path, **settings}
        return fw.compare(problem or plant(), methods, 2, **settings).resumed

    def shifted(by):
        return lambda problem, seed: shuffled(problem, seed + by)

    assert [resumed(), resumed(), resumed(seed=1)] == [0, 2, 1]
    assert resumed(plant(1).replace(name="plant 0")) == 0
    assert resumed(iterations=51) == resumed(objective="cvar:0.9") == 0
    assert resumed(methods=[{"method": "sa", "options": {"cycles": 2}}]) == 0
    assert [resumed(methods=shifted(by)) for by in (1, 1, 2)] == [0, 2, 0]
    assert resumed(methods=lambda problem, seed: shuffled(problem, seed * 3)) == 0
    assert resumed(methods=lambda problem, seed: shuffled(problem, seed * 4)) == 0
    for path in tmp_path.glob("*.json"):
        path.write_text("{")
    assert resumed() == 0


def deadly(shuffled):
    def dies(problem, seed):
        if seed == 1:
            os._exit(1)
        return shuffled(problem, seed)

    return dies


def test_results_do_not_depend_on_the_workers_and_survive_one_that_dies():
    alone = fw.compare(plant(), {"sa": "sa", "own": shuffling()}, 2, iterations=300, workers=1)
    together = fw.compare(plant(), {"sa": "sa", "own": deadly(shuffling())}, 2, iterations=300, workers=2)
    assert findings(together) == [*findings(alone)[:3], ("plant 0", "own", 1, "failed", None)]


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    import dask

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        distributed.LocalCluster(
            host="127.0.0.1",
            n_workers=1,
            threads_per_worker=1,
            dashboard_address="127.0.0.1:0",
            silence_logs=50,
        ) as local,
    ):
        yield local.scheduler_address


def test_a_cluster_gives_the_same_results_though_workers_die(cluster, tmp_path):
    shuffled, mark, home = shuffling(), tmp_path / "died", os.getpid()

    def own(problem, seed):
        assert os.getpid() != home
        if seed == 0 and not mark.exists():
            mark.touch()
            os._exit(1)
        return shuffled(problem, seed)

    alone = fw.compare(plant(), {"sa": "sa", "own": shuffled}, 2, iterations=300, workers=1)
    assert findings(fw.compare(plant(), ["sa", own], 2, iterations=300, cluster=cluster)) == findings(alone)
    assert mark.exists()
    (lost,) = fw.compare(plant(), deadly(shuffled), 1, seed=1, cluster=cluster).runs
    assert lost.status == "failed"
    assert "KilledWorker" in lost.error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"problems": []}, "no problems"),
        ({"methods": "sa,tabo"}, "did you mean 'tabu'"),
        ({"methods": [{"method": "sa", "options": {"cycle": 1}}]}, "did you mean 'cycles'"),
        ({"runs": 0}, "runs"),
        ({"time_limit": -1}, "time_limit"),
        ({"best_known": {"other": 1}}, "names none"),
        ({"stop_at_target": True}, "best known value is needed"),
        ({"folder": __file__}, "cannot keep runs"),
    ],
)
def test_bad_input_is_refused_before_any_run(arguments, message):
    with pytest.raises(fw.InputError, match=message):
        fw.compare(**{"problems": plant(), **arguments})


def test_the_command_prints_and_saves(tmp_path, capsys):
    known, table = tmp_path / "known.csv", tmp_path / "out.csv"
    known.write_text("name,best_known\nbraglia-routes,17597.5\nother,\n")
    command = ["compare", "braglia-routes", "--methods", "exact,sa", "--runs", "2", "--workers", "1"]
    command += ["--best-known", str(known), "--stop-at-target"]
    assert run([*command, "--json", "--out", str(table), "--out", str(tmp_path / "out.xlsx")]) == 0
    assert [one["hits"] for one in json.loads(capsys.readouterr().out)["summaries"]] == [2, 2]
    with table.open(encoding="utf-8-sig") as file:
        assert [float(row["best"]) for row in csv.DictReader(file)] == [17597.5] * 2
    assert run(command) == 0
    assert capsys.readouterr().out.count("17,597.5 ") >= 6
    assert run(["compare", "braglia-routes", "--methods", "tabu", "--workers", "1"]) == 2
    assert run([*command, "--out", str(known)]) == 2


def test_a_best_known_value_that_a_proof_rules_out_gets_a_warning():
    problem = plant(size=6)
    optimum = fw.solve(problem).objective
    doubted, trusted = (
        fw.compare(problem, "exact", 1, best_known={problem.name: known}, workers=1).warnings
        for known in (optimum / 2, optimum)
    )
    assert "below the proven bound" in doubted[0] and not trusted
