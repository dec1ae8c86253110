import io
import zipfile

import pytest

from floorwise.data.reading import read
from floorwise.problems.errors import InputError

PARTS = {
    "Floor": "Kind,Grid\nRows,2\nColumns,2\nBlocked,b2",
    "departments": "Shop\n\nName,Current site,Move cost (€),Owner\nSaw,a1,100,AB\nMill,A2,,CD\nTotal,,100",
    "Routes": "Part,Route,Demand\nP,saw -> mill,10",
    "Scenario demand": "scenario,product,quantity\nLow,p,5\nHigh,P,20",
    "Settings": "Setting,Value\nobjective kind,Percentile\nobjective p,90%",
    "Scribbles": "to do",
}


def test_a_workbook_typed_by_hand(read_text):
    problem = read_text(PARTS)
    assert problem.document() == {
        "floor": {"kind": "grid", "rows": 2, "columns": 2, "blocked": ["B2"]},
        "departments": [{"name": "Saw", "move_cost": 100}, {"name": "Mill"}],
        "current": {"Saw": "A1", "Mill": "A2"},
        "products": [{"name": "P", "route": ["Saw", "Mill"], "mean": 10}],
        "scenarios": [{"name": "Low", "demand": {"P": 5}}, {"name": "High", "demand": {"P": 20}}],
        "objective": {"kind": "percentile", "p": 0.9},
    }
    (note,) = problem.notes
    assert "'Owner' not used" in note
    assert "'Scribbles'" in note


def test_sheets_of_flows_and_distances_are_enough(read_text):
    problem = read_text({"Flows": ",A,B\nA,0,2\nB,1,0", "Distances": ",N,S\nN,0,7\nS,8,0"})
    assert [site.name for site in problem.floor.sites] == ["N", "S"]
    assert problem.floor.distances.tolist() == [[0, 7], [8, 0]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Routes": "Part,Route,Demand\nP,Saw > Mlil,10"}, r"sheet 'Routes', cell B2: .*did you mean 'Mill'"),
        (
            {"departments": "Name,Move cots\nSaw,1\nMill,2"},
            r"cell B1: unknown column 'Move cots'; did you mean",
        ),
        ({"Floor": "Kind,grid\nRows,two"}, r"sheet 'Floor', cell B2: 'two' is not a number"),
        ({"Floor": "Kind,grid\nColums,2"}, r"cell A2: unknown setting 'Colums'; did you mean 'columns'"),
        ({"Settings": "format,2"}, r"format 2"),
        ({"Rulles": "from,to\nSaw,Mill"}, r"unknown sheet 'Rulles'; did you mean 'Rules'"),
        ({"Products": "Part,Route\nP,Saw"}, r"'Routes' and 'Products' both hold"),
    ],
)
def test_a_fault_names_its_sheet_and_cell(change, message, read_text):
    with pytest.raises(InputError, match=message):
        read_text(PARTS | change)


def repacked(path, change):
    out = io.BytesIO()
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return out.getvalue()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda xml: xml + b" " * 30_000_000, "bytes of unpacked workbook are more than the limit"),
        (lambda xml: b'<!DOCTYPE x [<!ENTITY a "b">]>' + xml, "declares a document type"),
        (lambda xml: xml.replace(b'<row r="2"', b'<row r="99999999999"'), "more than 1,048,576 rows"),
        (lambda xml: xml[:-40], "not a readable xlsx workbook"),
    ],
)
def test_a_workbook_that_is_damaged_or_unpacks_too_far_is_refused(change, message, save):
    with pytest.raises(InputError, match=message):
        read(save(repacked(save({"Data": "0,1\n1,0"}), change), "other.xlsx"))


def test_distances_between_the_departments_are_todays_layout(read_text):
    problem = read_text(
        {"Flows": ",Saw,Mill\nSaw,0,2\nMill,1,0", "Distances": ",MILL,SAW\nMILL,0,7\nSAW,8,0"}
    )
    assert problem.current == {"Saw": "SAW", "Mill": "MILL"}


@pytest.mark.parametrize(
    ("first", "second", "names"), [("1", "2", [None, None]), ("May", "June", ["May", "June"])]
)
def test_periods_are_known_from_their_flows(first, second, names, read_text):
    flows = f"period,from,to,quantity\n{first},A,B,5\n{second},B,A,7"
    problem = read_text({"Period flows": flows, "Departments": "name\nA\nB"})
    assert [period.name for period in problem.periods] == names
    assert [period.flows.tolist() for period in problem.periods] == [[[0, 5], [0, 0]], [[0, 0], [7, 0]]]
    assert "not used" not in problem.notes[0]
