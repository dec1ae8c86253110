"""The commands, as a script or a user meets them."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from floorwise.cli import run
from floorwise.data.bundled import example_names

PLANT = """
format = 1
departments = [{name = "Saw"}, {name = "Mill", fixed = "A3"}, {name = "Dock", fixed = "A1"}]
products = [{name = "Shaft", route = ["Dock", "Saw", "Mill"], mean = 10}]
floor = {kind = "grid", rows = 2, columns = 3}
current = {Saw = "B2", Mill = "A3", Dock = "A1"}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plant.toml").write_text(PLANT)


@pytest.fixture
def command(capsys):
    return lambda line: (run(line.split()), *capsys.readouterr())


def in_a_new_process(code, **variables):
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | variables
    )
    assert done.returncode == 0, done.stderr
    return done


def test_solve_draws_the_floor_and_gives_the_saving_and_the_moves(command):
    status, out, _ = command("solve plant.toml")
    assert status == 0
    assert any(
        line.split("│")[1:4] == [f"{name:^{len(line.split('│')[1])}}" for name in ("Dock", "Saw", "Mill")]
        for line in out.splitlines()
        if "│" in line
    )
    assert "50" in out.partition("Saving")[2].splitlines()[0]
    assert ["Saw", "B2", "A2"] in [line.split()[:3] for line in out.splitlines()]


def test_json_is_one_object_and_feeds_evaluate(command):
    status, out, _ = command("solve plant.toml --json")
    result = json.loads(out)
    assert (status, result["status"], result["objective"], result["bound"]) == (0, "optimal", 20, 20)
    assert result["layouts"][0][0] == {
        "department": "Saw",
        "site": "A2",
        "x": 1.5,
        "y": 0.5,
        "width": 1,
        "height": 1,
    }
    Path("best.json").write_text(out)
    assert json.loads(command("evaluate plant.toml --layout best.json --json")[1])["objective"] == 20
    assert json.loads(command("evaluate plant.toml --json")[1])["objective"] == 40


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve nowhere.toml", "nowhere.toml"),
        ("solve gearbx", "gearbox"),
        ("solve plant.toml --method tabo", "did you mean 'tabu'"),
        ("solve plant.toml --objective percentile:95", "between 0 and 1"),
        ("solve plant.toml --time-limit -1", "time_limit"),
        ("solve plant.toml --workers 0", "workers"),
        ("solve plant.toml --seed x", "--seed"),
        ("solve plant.toml --policy rolin", "did you mean 'rolling'"),
        ("solve plant.toml --method sa --option cycle=2", "did you mean 'cycles'"),
        ("solve plant.toml --out plan.pdf", "plan.pdf"),
        ("solve plant.toml --out no/such/plan.json", "plan.json"),
        ("solve braglia-flows --method tabu", "These can: 'auto'"),
        ("evaluate braglia-flows", "--layout"),
        ("example gearbx", "did you mean 'gearbox'"),
    ],
)
def test_bad_input_is_status_2_and_one_message(command, line, words):
    status, out, err = command(line)
    assert (status, out) == (2, "") and words in err


def test_a_fault_in_a_file_names_the_file(command):
    Path("plant.toml").write_text(PLANT.replace('"Saw", "Mill"]', '"Saw", "Mil"]'))
    status, _, err = command("solve plant.toml")
    assert status == 2 and all(word in err for word in ("plant.toml", "'Shaft'", "route", "'Mil'", "'Mill'"))


@pytest.mark.parametrize(
    "text",
    [
        PLANT.replace('fixed = "A3"', 'fixed = "A1"'),
        PLANT + 'rules = [{departments = ["Dock", "Mill"], max_distance = 1}]',
    ],
)
def test_an_infeasible_problem_is_status_3(command, text):
    Path("plant.toml").write_text(text)
    status, out, err = command("solve plant.toml --json")
    assert (status, json.loads(out)["status"], json.loads(out)["layouts"]) == (3, "infeasible", [])
    assert "'Dock'" in err and "'Mill'" in err


@pytest.mark.parametrize("name", example_names())
def test_each_example_is_listed_copied_and_solved(command, name):
    assert name in command("example")[1].split()
    assert command(f"example {name}")[0] == 0
    assert command(f"example {name}")[0] == 2, "the user's copy is never overwritten"
    status, out, _ = command(f"solve {name}.toml --iterations 300 --workers 1 --json")
    assert status == 0 and json.loads(out)["objective"] > 0


def test_a_full_disk_loses_neither_the_answer_nor_the_old_file(command, monkeypatch):
    def no_space(_):
        raise OSError(28, "No space left on device")

    Path("plan.json").write_text("old")
    monkeypatch.setattr(os, "fsync", no_space)
    status, out, err = command("solve plant.toml --out plan.json")
    assert status == 2 and "plan.json: the disk is full" in err and "Saw" in out
    assert Path("plan.json").read_text() == "old" and sorted(os.listdir()) == ["plan.json", "plant.toml"]


def test_help_loads_no_heavy_library():
    code = (
        "import sys, floorwise.cli as cli; cli.run(['solve', '--help']); print(*sys.modules, file=sys.stderr)"
    )
    assert not {"numpy", "numba", "pyomo", "scipy", "rich", "matplotlib"} & set(
        in_a_new_process(code).stderr.split()
    )


def test_a_solve_works_with_nowhere_to_keep_compiled_code():
    """As in a read-only installation without a home: a file stands where the cache's folder would be."""
    code = """
import numba.core.caching as caching
del caching.CacheImpl._locator_classes[1:]  # All but the user's folder.
import floorwise as fw
print(fw.solve(fw.read("braglia-flows")).objective)
"""
    done = in_a_new_process(code, NUMBA_CACHE_DIR=os.path.abspath("plant.toml"))
    assert done.stdout.strip() == "42683.5" and "Compiling" in done.stderr
