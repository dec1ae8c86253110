import datetime
import io
import re
import zipfile

import openpyxl
import pytest

from floorwise.data.reading import read
from floorwise.data.tables import xlsx_cells
from floorwise.data.tables.xlsx import workbook_sheets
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


def test_yes_under_fixed_keeps_a_department_where_it_stands(read_text):
    departments = "Name,Current,Fixed,Moving cost\nSaw,a2,Yes,5\nMill,A1,no,7"
    saw, mill = read_text(PARTS | {"departments": departments}).document()["departments"]
    assert (saw, mill) == ({"name": "Saw", "fixed": "A2", "move_cost": 5}, {"name": "Mill", "move_cost": 7})
    with pytest.raises(InputError, match="'Saw' has no current site"):
        read_text(PARTS | {"departments": "Name,Fixed\nSaw,yes\nMill,"})


def test_sites_beside_a_grid_that_was_left_in(read_text):
    with pytest.raises(InputError, match=r"'Sites' gives the sites.*'kind', 'rows', 'columns' and 'blocked'"):
        read_text(PARTS | {"Sites": "name,x,y\nA1,0,0\nA2,5,0"})


def test_an_sd_that_excel_shows_as_a_percentage(save):
    path = save({"Data": "part,qty,sd,route\nP,200,0.15,A > B\nQ,200,0.15,A > B\nR,200,0.15,A > B"})
    book = openpyxl.load_workbook(path)
    book["Data"]["C2"].number_format, book["Data"]["C3"].number_format = "0%", "0.0%"
    book.save(path)
    assert [product.sd for product in read(path).products] == pytest.approx([30, 30, 0.15])


# Each value with the cell that it is read as.
ODD_CELLS = [
    (" a <b> & </c> ", "a <b> & </c>"),
    ("two\nlines é", "two\nlines é"),
    (None, ""),
    (-1.5e-7, -1.5e-7),
    (12.25, 12.25),
    (True, "True"),
    ("=1+1", "=?"),
    (datetime.date(2024, 2, 29), "2024-02-29"),
    (datetime.datetime(2024, 3, 1, 23, 30), "2024-03-01"),
    (datetime.time(6, 0), "06:00:00"),
]


@pytest.mark.parametrize(
    ("change", "is_usual"),
    [
        (lambda xml: xml, True),
        (
            lambda xml: xml.replace(b"><c ", b">\n  <c ").replace(b"<sheetData>", b'<sheetData><row r="1"/>'),
            True,
        ),
        (lambda xml: re.sub(rb"<c (r=\S+) (s=\S+) ", rb"<c \2 \1 ", xml), False),
        (lambda xml: xml.replace(b"<sheetData>", b'<sheetData><!-- <c r="A1"><v>1</v></c> -->'), False),
        (lambda xml: re.sub(rb' r="[E-J]7"', b"", xml), False),
        (lambda xml: re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x="), False),
    ],
)
def test_each_form_of_a_sheets_xml_gives_the_same_cells(change, is_usual, tmp_path, monkeypatch):
    monkeypatch.setattr(xlsx_cells, "_BLOCK_BYTES", 700)
    values, cells = map(list, zip(*ODD_CELLS, strict=True))
    book, lines = openpyxl.Workbook(), (2, 3, 4, 7, 8)
    for line in lines:
        for column, value in enumerate(values, 1):
            book.active.cell(line, column, value)
        book.active.cell(line, 30).number_format = "0.00"
    book.save(tmp_path / "odd.xlsx")
    content = repacked(tmp_path / "odd.xlsx", change)
    if is_usual:
        monkeypatch.delattr(xlsx_cells.Page, "_any_lines")
    (sheet,) = workbook_sheets(content, {})
    assert [row[:3] for row in sheet.rows()] == [(line, cells, line in (2, 7)) for line in lines]
