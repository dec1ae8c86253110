"""What programs and saved files rely on. Add to the pinned files, and never take away."""

import inspect
import json
from pathlib import Path

import click
import pytest

import floorwise as fw
from floorwise.cli import floorwise, run
from floorwise.data.options import OPTIONS
from floorwise.solver.methods import METHODS, load

HERE = Path(__file__).parent
FORMAT_1 = HERE / "format1"
JSON_COMMANDS = {
    "solve": ["solve", str(FORMAT_1 / "problem.toml")],
    "robustness": ["robustness", "braglia-routes", "--periods", "5", "--samples", "100"],
    "simulate": ["simulate", "gearbox", "--replications", "2"],
    "stochastic-value": ["stochastic-value", "braglia-routes", "--iterations", "1000"],
    "study": ["study", "chan-malmborg", "--quick"],
    "compare": ["compare", "braglia-routes", "--methods", "exact", "--runs", "1", "--workers", "1"],
    "sensitivity": [
        "sensitivity",
        "braglia-routes",
        "--inputs",
        "mean",
        "--replications",
        "2",
        "--workers",
        "1",
    ],
}


def pinned(part):
    return json.loads((HERE / "public_surface.json").read_text("utf-8"))[part]


def arguments_of(subject):
    if inspect.isclass(subject) and issubclass(subject, (Exception, str)):
        return ""
    signature = inspect.signature(subject)
    parameters = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    return str(signature.replace(parameters=parameters, return_annotation=signature.empty))


def names():
    return {name: arguments_of(getattr(fw, name)) for name in fw.__all__}


def methods():
    return {name: arguments_of(load(m.parameters)) if m.parameters else "" for name, m in METHODS.items()}


def flags():
    """The flags of reading, which most commands share, are listed once."""
    reading = [f"--{option.name.replace('_', '-')}" for option in OPTIONS]
    listed = {"reading": " ".join(reading)}
    for name, command in floorwise.commands.items():
        own = [flag for p in command.params for flag in (*p.opts, *p.secondary_opts)]
        reads = set(reading) <= set(own)
        listed[name] = " ".join(
            [flag for flag in own if not (reads and flag in reading)] + ["+reading"] * reads
        )
    return listed


def fields_of(value, path=""):
    if isinstance(value, dict) and path != "details":
        return {f for key, item in value.items() for f in fields_of(item, f"{path}.{key}".lstrip("."))}
    if isinstance(value, list) and value:
        return {field for item in value for field in fields_of(item, path)}
    return {path}


@pytest.mark.parametrize("part", [names, methods, flags])
def test_names_arguments_and_flags_are_as_pinned(part):
    assert part() == pinned(part.__name__)


@pytest.mark.parametrize("command", JSON_COMMANDS)
def test_json_fields_are_as_pinned(command, capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run([*JSON_COMMANDS[command], "--json"]) == 0
    assert sorted(fields_of(json.loads(capsys.readouterr().out))) == pinned("json")[command].split()


def test_every_flag_has_help():
    options = [p for c in floorwise.commands.values() for p in c.params if isinstance(p, click.Option)]
    assert [option.name for option in options if not option.help] == []


def test_a_problem_and_a_result_of_format_1_open_whole():
    problem = fw.read(FORMAT_1 / "problem.toml")
    result = fw.read_result(FORMAT_1 / "result.json", problem)
    saved = json.loads((FORMAT_1 / "result.json").read_text("utf-8"))
    assert {key: result.to_dict()[key] for key in saved} == saved
    again = fw.evaluate(problem, result)
    assert (again.mean, again.sd) == pytest.approx((saved["mean"], saved["sd"]))
    assert again.moves == result.moves != ()
    assert fw.solve(problem).objective == pytest.approx(saved["objective"])
