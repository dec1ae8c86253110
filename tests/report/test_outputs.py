import csv
import json
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl
import pytest
from matplotlib.image import imread
from report_plants import AWKWARD, KINDS, plant, some_layout, some_result

import floorwise as fw
from floorwise.data.layouts import read_plan
from floorwise.problems.result import Result, Status
from floorwise.report import outputs
from floorwise.report.dxf import literal
from floorwise.report.outputs import check_output, write_result

SVG = "{http://www.w3.org/2000/svg}"


def changing_plan(kind="grid", names=AWKWARD):
    problem = plant(kind, len(names), list(names), horizon={"periods": 3, "policy": "relayout"})
    return fw.evaluate(problem, [some_layout(problem, seed) for seed in (2, 2, 3)])


@pytest.mark.parametrize("extension", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("kind", ["grid", "aisles", "loop", "bays", "cells"])
def test_awkward_names_survive_a_round_trip(tmp_path, kind, extension):
    result = changing_plan(kind)
    write_result(result, tmp_path / f"plan{extension}")
    again = fw.evaluate(result.problem, read_plan(tmp_path / f"plan{extension}"))
    assert again.layouts == result.layouts


@pytest.mark.parametrize("extension", [".csv", ".xlsx"])
def test_copies_survive_a_round_trip(tmp_path, extension):
    problem = fw.read("machine-copies")
    result = fw.evaluate(problem, some_layout(problem, 0))
    write_result(result, tmp_path / f"plan{extension}")
    assert fw.evaluate(problem, read_plan(tmp_path / f"plan{extension}")).layouts == result.layouts


def test_spreadsheets_hold_no_formula_and_keep_numbers_as_numbers(tmp_path):
    result = some_result("aisles", 9, list(AWKWARD), name="=2+2")
    write_result(result, tmp_path / "plan.xlsx")
    write_result(result, tmp_path / "plan.csv")
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert dict(book["Summary"].values)["Expected cost"] == result.objective
    assert sorted(list(book["Aisle traffic"].values)[1:]) == sorted(
        tuple(a.values()) for a in result.details["aisles"]
    )
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)


@pytest.mark.parametrize("kind", KINDS)
def test_svg_is_well_formed_and_holds_names_as_text(tmp_path, kind):
    write_result(changing_plan(kind), tmp_path / "plan.svg")
    root = ElementTree.parse(tmp_path / "plan.svg").getroot()
    text = "".join("".join(label.itertext()) for label in root.iter(f"{SVG}text"))
    assert not list(root.iter(f"{SVG}script"))
    for words in ("<script>alert(1)</script>", "$x_1$", "Periods 1 to 2", "Period 3"):
        assert words in text


def test_png_shows_machines_that_stay_and_that_move(tmp_path):
    write_result(changing_plan(names=["$x_1$", r"$\nonsense$", "a", "b"]), tmp_path / "PLAN.PNG")
    pixels = (imread(tmp_path / "PLAN.PNG")[::8, ::8, :3] * 255).round().reshape(-1, 3)
    assert (pixels == [0xFD, 0xEB, 0xC8]).all(axis=1).mean() > 0.1


def test_dxf_has_the_floors_own_measures_with_y_upwards(tmp_path):
    ezdxf = pytest.importorskip("ezdxf")
    problem = fw.Problem(
        floor=fw.Grid(2, 1, spacing=[6, 4]), departments=["Säge", "焼入れ"], flows=[[0, 1], [0, 0]], unit="m"
    )
    write_result(fw.evaluate(problem, {"Säge": "A1", "焼入れ": "B1"}), tmp_path / "plan.dxf")
    drawing = ezdxf.readfile(tmp_path / "plan.dxf")
    assert not drawing.audit().has_errors
    assert drawing.units == ezdxf.units.M
    names = {
        text.plain_text(): tuple(text.dxf.align_point)[:2] for text in drawing.modelspace().query("TEXT")
    }
    assert names == {"Säge": (3, 6), "焼入れ": (3, 2)}
    saw = drawing.modelspace().query('LWPOLYLINE[layer=="DEPARTMENTS"]')[0]
    assert sorted(saw.get_points("xy")) == [(0, 4), (0, 8), (6, 4), (6, 8)]


def test_dxf_puts_later_layouts_on_layers_that_are_off(tmp_path):
    ezdxf = pytest.importorskip("ezdxf")
    write_result(changing_plan("aisles"), tmp_path / "plan.dxf")
    drawing = ezdxf.readfile(tmp_path / "plan.dxf")
    assert drawing.layers.get("AISLES").is_on()
    assert drawing.layers.get("P3-DEPARTMENTS").is_off()
    assert len(drawing.modelspace().query("TEXT")) == 2 * len(AWKWARD)


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("100% test", "100% test"),
        ("%%d", "%%037%%037d"),
        (r"\U+0041 ^J", "%%092U+0041 %%094J"),
        ("%<x>%", "%%037<x>%"),
        ("a\nb", r"a\nb"),
    ],
)
def test_dxf_codes_in_a_name_are_disarmed(name, written):
    assert literal(name) == written


def test_what_cannot_be_written_is_refused_beforehand(tmp_path, monkeypatch):
    with pytest.raises(fw.InputError, match=r"plan.pdf: the name must end in .json, "):
        check_output(tmp_path / "plan.pdf")
    with pytest.raises(fw.InputError, match="there is no folder"):
        check_output(tmp_path / "missing" / "plan.csv")
    monkeypatch.setattr(outputs, "find_spec", lambda name: None)
    with pytest.raises(fw.InputError, match=r"floorwise\[dxf\]"):
        check_output(tmp_path / "plan.dxf")


def test_without_a_layout_only_the_verdict_can_be_saved(tmp_path):
    result = Result(status=Status.UNKNOWN, method="sa", reason="Time ran out.", problem=plant("row", 3))
    with pytest.raises(fw.InputError, match="Time ran out"):
        write_result(result, tmp_path / "plan.svg")
    write_result(result, tmp_path / "plan.json")
    write_result(result, tmp_path / "plan.html")
    assert json.loads((tmp_path / "plan.json").read_text())["status"] == "unknown"
    assert "Time ran out" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert not (tmp_path / "plan.svg").exists()


def test_a_result_without_its_problem_can_be_listed_but_not_drawn(tmp_path):
    result = replace(some_result("grid", 3), problem=None)
    write_result(result, tmp_path / "plan.xlsx")
    assert read_plan(tmp_path / "plan.xlsx") == [dict(result.layout)]
    with pytest.raises(fw.InputError, match="its problem"):
        write_result(result, tmp_path / "plan.svg")


def test_png_warns_once_of_letters_that_no_font_has(tmp_path):
    with pytest.warns(UserWarning, match="Save it as SVG") as caught:
        write_result(some_result("grid", 2, ["\U00012000", "\U00012001"]), tmp_path / "plan.png")
    assert len(caught) == 1
