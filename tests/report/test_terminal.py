import io
import os
import re
import subprocess
import sys

import pytest
from report_plants import AWKWARD, KINDS, plant, some_layout, some_result
from rich.cells import cell_len
from rich.console import Console

import floorwise as fw
from floorwise.problems.result import Result, Status
from floorwise.problems.run import Run
from floorwise.report.progress import progress_line, showing_progress
from floorwise.report.terminal import print_result


def printed(result, width=80, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    print_result(result, Console(file=stream, width=width))
    stream.flush()
    return stream.buffer.getvalue().decode(encoding)


def drawing(result, width=80):
    return printed(result, width).split("Expected cost")[0]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(("size", "width"), [(1, 80), (5, 24), (30, 80), (100, 60)])
def test_every_department_is_drawn_within_the_width(kind, size, width):
    names = [f"D{k}x" for k in range(size)]
    text = drawing(some_result(kind, size, names), width)
    assert sorted(re.findall(r"D\d+x", text)) == sorted(names)
    assert max(map(cell_len, text.splitlines())) <= width


def test_a_grid_shows_blocked_and_spare_sites_in_place():
    problem = fw.Problem(
        floor=fw.Grid(2, 2, blocked=["B1"]), departments=["Saw", "Mill"], flows=[[0, 1], [0, 0]]
    )
    lines = drawing(fw.evaluate(problem, {"Saw": "A2", "Mill": "B2"})).splitlines()
    assert lines[2:8] == [
        "      1      2",
        "   ┌──────┬──────┐",
        " A │      │ Saw  │",
        "   ├──────┼──────┤",
        " B │░░░░░░│ Mill │",
        "   └──────┴──────┘",
    ]


def test_bays_are_drawn_to_scale():
    departments = [{"name": "a", "area": 10}, {"name": "b", "area": 30}]
    problem = fw.Problem(floor=fw.Bays(10, 4), departments=departments, flows=[[0, 1], [0, 0]])
    lines = drawing(fw.evaluate(problem, {"a": "V1.1", "b": "V2.1"}), 81).splitlines()
    assert lines[2] == f"┌{'─' * 19}┬{'─' * 59}┐"
    assert sum(line.startswith("│") for line in lines) == 15  # 32 characters' widths are 16 lines.


def test_five_hundred_departments_are_cut_into_strips():
    names = [f"D{k}x" for k in range(500)]
    text = drawing(some_result("grid", 500, names))
    assert sorted(re.findall(r"D\d+x", text)) == sorted(names)
    assert max(map(cell_len, text.splitlines())) <= 80


@pytest.mark.parametrize("kind", KINDS)
def test_names_are_neither_markup_nor_commands(kind):
    text = printed(some_result(kind, 9, list(AWKWARD), name="[red]Plant"), 200)
    assert "\x1b" not in text
    for name in ("[red]Plant", "[bold]x[/bold]", ":smile:", r"\x1b[31mred\n"):
        assert name in text


def test_wide_letters_keep_the_borders_in_line():
    lines = drawing(some_result("grid", 9, list(AWKWARD))).splitlines()
    assert len({cell_len(line) for line in lines if "│" in line or "─" in line}) == 1


def test_a_name_too_long_for_its_box_is_given_in_full_below():
    name = "Final inspection and packing of the large planetary gearboxes for the wind turbines of the north"
    assert name in " ".join(drawing(some_result("grid", 2, [name, "Saw"])).split())


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_an_old_terminal_gets_plain_borders_and_escapes(encoding):
    text = printed(some_result("grid", 9, list(AWKWARD)), encoding=encoding)
    assert "+---" in text
    assert r"\u713c\u5165\u308c" in text


def test_only_the_periods_that_change_are_drawn():
    problem = plant("grid", 4, horizon={"periods": 4, "policy": "relayout"})
    first, second = some_layout(problem, 2), some_layout(problem, 3)
    text = printed(fw.evaluate(problem, [first, first, first, second]))
    assert re.findall(r"^Periods? \d.*", text, re.MULTILINE) == ["Periods 1 to 3", "Period 4"]
    assert text.count("┌") == 2


def test_without_a_layout_the_reason_is_given():
    result = Result(status=Status.INFEASIBLE, method="auto", reason="rule 1 fails.", problem=plant("row", 3))
    assert "No layout is feasible. Rule 1 fails." in printed(result)


def test_aisles_and_copies_get_their_tables():
    assert "Aisle traffic" in printed(some_result("aisles", 5))
    problem = fw.read("machine-copies")
    text = printed(fw.evaluate(problem, some_layout(problem, 0)), 120)
    assert "Flows between machines" in text
    assert re.search(r"\nLathe +[A-C]\d +[\d.]+ +60 +[\d.]+%", text)


def test_printing_loads_no_heavy_library():
    script = (
        "import sys, floorwise as fw; from floorwise.report.terminal import print_result;"
        "print_result(fw.evaluate(fw.read('gearbox')));"
        "assert not {'matplotlib', 'jinja2', 'scipy', 'networkx'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert "Receiving" in done.stdout


def test_the_progress_line_has_the_cost_and_the_bound():
    run = Run(iteration_limit=10)
    assert "no layout yet" in progress_line(run)
    run.offer(1234.5, [0])
    run.raise_bound(1000)
    run.count(5)
    assert re.match(r"\[====== {6}\] .* s  best 1,234.5  bound 1,000", progress_line(run))


def test_progress_is_silent_in_a_pipe(capfd):
    with showing_progress() as watch:
        watch(Run(1.0))
    assert capfd.readouterr() == ("", "")


def test_progress_shows_in_a_terminal_and_is_erased(monkeypatch):
    screen, terminal = pytest.importorskip("pty").openpty()
    with open(terminal, "w") as stream:
        monkeypatch.setattr(sys, "stderr", stream)
        with showing_progress() as watch:
            watch(Run(100.0))
            first = os.read(screen, 1000)
        os.write(terminal, b"end")
        rest = b""
        while not rest.endswith(b"end"):
            rest += os.read(screen, 1000)
    os.close(screen)
    assert b"no layout yet" in first
    assert re.search(rb"\r +\rend$", rest)
