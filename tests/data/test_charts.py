"""From-to charts, edge lists and relationship charts, as people save them."""

import pytest

from floorwise.problems.errors import InputError

CLEAN = ",Saw,Mill,Büro\nSaw,0,1200.5,30\nMill,10,0,4\nBüro,0,7,0\n"
LANES = {
    ("Saw", "Mill"): 1200.5,
    ("Saw", "Büro"): 30,
    ("Mill", "Saw"): 10,
    ("Mill", "Büro"): 4,
    ("Büro", "Mill"): 7,
}
EDGES = "Saw,Mill,1200.5\nSaw,Büro,30\nMill,Saw,10\nMill,Büro,4\nBüro,Mill,7\n"
TOTALS = (
    "From/To,Saw,Mill,Büro,Total\nSaw,0,1200.5,30,1230.5\nMill,10,0,4,14\nBüro,0,7,0,7\n"
    "Sum,10,1207.5,34,1251.5\n"
)
GERMAN = CLEAN.replace(",", ";")

SAME = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "accent in two encodings": CLEAN.encode().replace("ü".encode(), b"\xfc", 1),
    "decomposed accent": CLEAN.replace("ü", "u\u0308", 1),
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "Mac line ends": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "decimal comma": GERMAN.replace(".", ","),
    "thousands point": GERMAN.replace("1200.5", "1.200,5"),
    "thousands space": GERMAN.replace("1200.5", "1\u202f200,5"),
    "thousands apostrophe": GERMAN.replace("1200.5", "1'200.5"),
    "thousands comma": CLEAN.replace("1200.5", '"1,200.5"'),
    "unit": CLEAN.replace("1200.5", "1200.5 trips"),
    "separator hint": "sep=;\n" + GERMAN,
    "titles": 'Flows, March\nPlant:,North\nYear:,2024\n\n# by the "planner\n' + CLEAN + "\nSource: ERP\n",
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "comments": CLEAN.replace("30\n", "30 // checked\n# Mill, 2024\n"),
    "totals": TOTALS,
    "totals without names": TOTALS.replace("Total", "").replace("Sum", ""),
    "blank diagonal": ",Saw,Mill,Büro\nSaw,,1200.5,30\nMill,10,,4\nBüro,,7,\n",
    "dashed diagonal": ",Saw,Mill,Büro\nSaw,-,1200.5,30\nMill,10,—,4\nBüro,-,7,X\n",
    "columns in another order": ",Büro,Saw,Mill\nSaw,30,0,1200.5\nMill,4,10,0\nBüro,0,0,7\n",
    "case and spaces": CLEAN.replace(",Saw,Mill,Büro", ", SAW ,mill\u00a0,BÜRO"),
    "no corner": CLEAN[1:],
    "names above only": "Saw,Mill,Büro\n0,1200.5,30\n10,0,4\n0,7,0\n",
    "names beside only": CLEAN.partition("\n")[2],
    "numbered columns": CLEAN.replace(",Saw,Mill,Büro", "Department,1,2,3"),
    "lettered columns": CLEAN.replace(",Saw,Mill,Büro", ",A,B,C"),
    "abbreviated columns": CLEAN.replace(",Saw,Mill,Büro", ",SAW,ML,Bü."),
    "totals under other names": TOTALS.replace("Total", "Out").replace("Sum", "In"),
    "averages": CLEAN + "Average,3.3,402.5,11.3\n",
    "numbers and names": "No,Name,1,2,3\n1,Saw,0,1200.5,30\n2,Mill,10,0,4\n3,Büro,0,7,0\n",
    "From and To round it": ",,To,,\n,,Saw,Mill,Büro\nFrom,Saw,0,1200.5,30\n,Mill,10,0,4\n,Büro,0,7,0\n",
    "remarks": ",Saw,Mill,Büro,Checked by\nSaw,0,1200.5,30,AB\nMill,10,0,4,\nBüro,0,7,0,CD\n",
    "aligned with spaces": "      Saw   Mill Büro\nSaw   0 1200.5 30\nMill 10 0 4\nBüro  0 7 0\n",
    "Markdown": "| |Saw|Mill|Büro|\n|---|---|---|---|\n|Saw|0|1200.5|30|\n|Mill|10|0|4|\n|Büro|0|7|0|\n",
    "below a cost table": "Unit costs\n,Saw,Mill,Büro\nSaw,1,1,1\nMill,2,2,2\nBüro,1,1,1\nTrips\n" + CLEAN,
    "workbook": {
        "Notes": "Made in March",
        "Data": "Title\n\n" + "".join(f",{x}\n" for x in CLEAN.splitlines()),
    },
    "workbook with formulas for totals": {
        "Data": TOTALS.replace("1230.5", "=SUM(B2:D2)").replace("1207.5", "=C2+C4")
    },
    "edge list": "from,to,quantity\n" + EDGES,
    "edge list in German": "Von;Nach;Menge\n" + EDGES.replace(",", ";").replace(".", ","),
    "edge list without a header": EDGES,
    "edge list with unknown headings": "Mistä,Minne,Määrä\n" + EDGES,
    "edge list with a repeated pair": "From Dept,To Dept,Trips/day\n"
    + EDGES.replace(",7", ",3\nbüro ,MILL,4"),
    "edge list with a last line": "from,to,flow\n" + EDGES + "End of report\n",
    "edge list with a total and a footnote": "from,to,flow\n" + EDGES + "Total,,1251.5\n\nPrinted today\n",
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_a_file_as_saved_gives_the_clean_result(content, read_text, lanes):
    problem = read_text(content)
    assert lanes(problem) == LANES
    assert [department.name for department in problem.departments] == ["Saw", "Mill", "Büro"]
    assert len(problem.notes) == 1


SQUARE = [[0, 5, 2, 0], [1, 0, 3, 0], [0, 7, 0, 4], [6, 0, 0, 0]]
ROWS = "0,5,2,0\n1,0,3,0\n0,7,0,4\n6,0,0,0\n"
UPPER = [[0, 5, 2, 1], [0, 0, 3, 8], [0, 0, 0, 4], [0, 0, 0, 0]]
LOWER = [list(column) for column in zip(*UPPER, strict=True)]
UNNAMED = {
    "plain": (ROWS, SQUARE),
    "spaces": (ROWS.replace(",", " "), SQUARE),
    "as a program prints it": (str(SQUARE), SQUARE),
    "size above": ("4\n" + ROWS, SQUARE),
    "title and an empty row inside": ("Flows\n" + ROWS.replace("0\n0", "0\n\n0"), SQUARE),
    "blank diagonal": (",5,2,0\n1,,3,0\n0,7,,4\n6,0,0,\n", SQUARE),
    "dashed diagonal": ("-,5,2,0\n1,-,3,0\n0,7,-,4\n6,0,0,-\n", SQUARE),
    "crossed diagonal": ("X,5,2,0\n1,X,3,0\n0,7,X,4\n6,0,0,X\n", SQUARE),
    "below details of the export": (
        "Date,2024-01-05\nDepartment,Machining\n" + ROWS + "\nCost per trip,2",
        SQUARE,
    ),
    "numbered below a title": (
        "Trips,2024\nDept,1,2,3,4\n1,0,5,2,0\n2,1,0,3,0\n3,0,7,0,4\n4,6,0,0,0\n",
        SQUARE,
    ),
    "numbered": (",1,2,3,4\n1,0,5,2,0\n2,1,0,3,0\n3,0,7,0,4\n4,6,0,0,0\n", SQUARE),
    "numbered without a corner": ("1 2 3 4\n1 0 5 2 0\n2 1 0 3 0\n3 0 7 0 4\n4 6 0 0 0\n", SQUARE),
    "numbered above": ("1,2,3,4\n" + ROWS, SQUARE),
    "numbered beside": ("1,0,5,2,0\n2,1,0,3,0\n3,0,7,0,4\n4,6,0,0,0\n", SQUARE),
    "totals below": (ROWS + "7,12,5,4\n", SQUARE),
    "named totals below": (ROWS + "Total,12,5,4\n", SQUARE),
    "totals on both sides": ("0,5,2,0,7\n1,0,3,0,4\n0,7,0,4,11\n6,0,0,0,6\n7,12,5,4,28\n", SQUARE),
    "lower triangle": ("0\n5,0\n2,3,0\n1,8,4,0\n", LOWER),
    "lower triangle without its diagonal": ("5\n2,3\n1,8,4\n", LOWER),
    "upper triangle": ("0 5 2 1\n  0 3 8\n    0 4\n      0\n", UPPER),
    "upper triangle with empty cells": (",5,2,1\n,,3,8\n,,,4\n,,,\n", UPPER),
    "symmetric, like a numbered chart": ("0,1,2\n1,0,1\n2,1,0\n", [[0, 1, 2], [1, 0, 1], [2, 1, 0]]),
    "two by two": ("0 3\n1 0\n", [[0, 3], [1, 0]]),
    "first row like a size line": ("1 3 2\n1 0 0\n0 0 0\n", [[1, 3, 2], [1, 0, 0], [0, 0, 0]]),
    "edge list": ("1,2,5\n1,3,2\n2,1,1\n2,3,3\n3,2,7\n3,4,4\n4,1,6\n", SQUARE),
}


@pytest.mark.parametrize(("content", "matrix"), UNNAMED.values(), ids=UNNAMED)
def test_departments_without_names_are_numbered(content, matrix, read_text):
    problem = read_text(content)
    assert problem.flows.mean.tolist() == matrix
    assert [department.name for department in problem.departments] == [str(k + 1) for k in range(len(matrix))]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (",A,B,C\nA,-,5,2\nB,,-,3\nC,,,-\n", {("A", "B"): 5, ("A", "C"): 2, ("B", "C"): 3}),
        (",B,C\nA,5,2\nB,,3\n", {("A", "B"): 5, ("A", "C"): 2, ("B", "C"): 3}),
        (",A,B,C\nA\nB,5\nC,2,3\n", {("B", "A"): 5, ("C", "A"): 2, ("C", "B"): 3}),
        (
            ",Saw,Mill,Ship\nDock,9,0,0\nSaw,0,8,0\nMill,0,0,7\n",
            {("Dock", "Saw"): 9, ("Saw", "Mill"): 8, ("Mill", "Ship"): 7},
        ),
        (",10,20,30\n10,0,5,0\n20,0,0,3\n30,0,0,0\n", {("10", "20"): 5, ("20", "30"): 3}),
        (",#1 Press,a,A\n#1 Press,0,1,0\na,0,0,2\nA,0,0,0\n", {("#1 Press", "a"): 1, ("a", "A"): 2}),
        ("From,To,Cell,Area\nTo,0,1,0\nCell,0,0,2\nArea,0,0,0\n", {("To", "Cell"): 1, ("Cell", "Area"): 2}),
        (
            "            Paint shop  Saw\nPaint shop  0           4\nSaw         2           0\n",
            {("Paint shop", "Saw"): 4, ("Saw", "Paint shop"): 2},
        ),
    ],
)
def test_triangles_and_awkward_names(content, expected, read_text, lanes):
    assert lanes(read_text(content)) == expected


FAULTS = {
    "word": (CLEAN.replace("30", "about 30"), r"line 2, column 4: 'about 30' is not a number"),
    "NaN": (CLEAN.replace("30", "NaN"), r"line 2, column 4: 'NaN' is not a number"),
    "negative": (CLEAN.replace("30", "-30"), r"line 2, column 4: -30 must not be negative"),
    "spreadsheet error": ({"Data": CLEAN.replace("30", "#DIV/0!")}, r"sheet 'Data', cell D2: '#DIV/0!'"),
    "formula never worked out": ({"Data": CLEAN.replace("30", "=5*6")}, r"cell D2: the formula has no saved"),
    "short row": (CLEAN.replace("10,0,4", "10,4"), r"line 3 has 2 values, but the chart has 3"),
    "long row": (CLEAN.replace("1200.5", "1,200.5"), r"line 2, column 5: 30 stands in a column without"),
    "short row without names": (ROWS.replace("1,0,3,0", "1,0,3"), r"line 2 has 3 values"),
    "short first row without names": (ROWS.replace("0,5,2,0", "0,5,2"), r"line 1 has 3 values"),
    "long row without names": (ROWS.replace("1,0,3,0", "1,0,3,0,9"), r"line 2 has 5 cells"),
    "row missing without names": (ROWS.partition("\n")[2], r"3 rows and 4 columns"),
    "row too many without names": (ROWS + "0,1,1,1\n", r"5 rows and 4 columns"),
    "misspelt name": (CLEAN.replace("\nMill", "\nMlil"), r"the row 'Mlil' has no column.*'Mill'"),
    "name twice": (CLEAN + "Saw,0,1,1\n", r"line 5, column 1: 'Saw' comes twice"),
    "two decimal marks": (GERMAN.replace("30", "3,5"), r"'3,5' has a decimal comma, but '1200.5'"),
    "two units": (CLEAN.replace("30", "30 kg").replace(",4", ",4 t"), r"'4 t' has another unit than '30 kg'"),
    "open quote": (CLEAN.replace("Saw,0", '"Saw,0'), r"line 2 has a quotation mark that is never closed"),
    "edge without an end": (
        "from,to,flow\nSaw,,3\nSaw,Mill,1\n",
        r"line 2, column 2: the department is missing",
    ),
    "edge with a cell too many": ("from,to,flow\nSaw,Mill,1,200\n", r"line 2 has 4 cells"),
    "empty": ("\n\n", r"the file is empty"),
    "prose": ("Dear all,\nplease find it attached.\n", r"found no table of flows"),
    "old workbook": (b"\xd0\xcf\x11\xe0" + bytes(100), r"old xls workbook"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", r"plant.csv: "),
}


@pytest.mark.parametrize(("content", "message"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_named_with_its_place(content, message, read_text):
    with pytest.raises(InputError, match=message):
        read_text(content)


@pytest.mark.parametrize(
    ("content", "message", "option", "total"),
    [
        (
            ";A;B\nA;0;1.234\nB;1;0\n",
            r"line 2, column 3: '1.234' may be 1.234 or 1234.*--decimal",
            {"decimal": "comma"},
            1235,
        ),
        (";A;B\nA;0;1,250\nB;1;0\n", r"--decimal point or --decimal comma", {"decimal": "comma"}, 2.25),
        (",A,B\nA,0,1\nB,1,0\n\n,A,B\nA,0,5\nB,6,0\n", r"line 1; 2: .* line 5.*--table", {"table": 2}, 11),
        (
            "May\nfrom,to,flow\nA,B,1\nJune\nfrom,to,flow\nA,B,4\n",
            r"'May'.*'June'.*--table",
            {"table": "june"},
            4,
        ),
        (
            {"May": ",A,B\nA,0,1\nB,1,0", "June": ",A,B\nA,0,5\nB,6,0"},
            r"sheet 'May'.*--table",
            {"sheet": "june"},
            11,
        ),
        ("from,to,2023,2024\nA,B,1,2\n", r"'2023' and '2024'.*--columns", {"columns": "quantity=2024"}, 2),
        (",10,20,30\n10,,5,1\n20,5,,3\n30,1,3,\n", r"line 1: .*--labels", {"labels": "yes"}, 18),
        (",10,20,30\n10,,5,1\n20,5,,3\n30,1,3,\n", r"--labels", {"labels": "no"}, 138),
        (",Пила,B\nПила,0,2\nB,1,0\n".encode("cp1251"), r"line 1 .*--encoding", {"encoding": "cp1251"}, 3),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(content, message, option, total, read_text):
    with pytest.raises(InputError, match=message):
        read_text(content)
    assert read_text(content, **option).flows.mean.sum() == total


def test_the_note_says_how_the_file_was_read(read_text):
    (note,) = read_text(("Title\n" + TOTALS.replace(",", ";").replace(".", ",")).encode("cp1252")).notes
    for words in (
        "from-to chart of 3",
        "Windows-1252",
        "semicolons",
        "line 1 skipped",
        "totals",
        "decimal commas",
    ):
        assert words in note


def test_a_likely_slip_in_an_edge_list_is_pointed_out(read_text):
    (note,) = read_text("from,to,flow\nSaw,Assembly,1\nAsembly,Lathe A,2\nLathe A,Lathe B,1\n").notes
    assert "'Assembly' and 'Asembly' taken as two departments" in note


@pytest.mark.parametrize(
    ("count", "rows", "columns"), [(2, 1, 2), (4, 2, 2), (5, 2, 3), (10, 3, 4), (17, 4, 5)]
)
def test_a_bare_chart_gets_a_nearly_square_grid(count, rows, columns, read_text):
    floor = read_text("from,to,flow\n" + "".join(f"D{k},D{k + 1},1\n" for k in range(count - 1))).floor
    assert (floor.rows, floor.columns) == (rows, columns)


def test_the_floor_can_be_chosen(read_text):
    assert read_text(CLEAN, floor="3x4").document()["floor"] == {"kind": "grid", "rows": 3, "columns": 4}
    assert read_text(CLEAN, floor="row", clearance=2).document()["floor"] == {"kind": "row", "clearance": 2}
    with pytest.raises(InputError, match="such as 3x4"):
        read_text(CLEAN, floor="big")
    with pytest.raises(InputError, match="only to a row"):
        read_text(CLEAN, clearance=2)


def test_departments_and_distances_in_the_same_file_are_used(read_text, lanes):
    departments = "Department,Move cost\nBüro,5\nMill,6\nSaw,7\n\n"
    problem = read_text(departments + "Flows\n" + CLEAN + "\nDistances (m)\n,N,S,W\nN,0,4,5\nS,,0,6\nW,,,0\n")
    assert lanes(problem) == LANES
    assert [(d.name, d.move_cost) for d in problem.departments] == [("Büro", 5), ("Mill", 6), ("Saw", 7)]
    assert problem.floor.distances.tolist() == [[0, 4, 5], [4, 0, 6], [5, 6, 0]]


@pytest.mark.parametrize(
    "content",
    [
        ",A,B,C,D\nA,,A,e,X\nB,,,I,\nC,,,,O/2\nD,,,,\n",
        ",A,B,C,D\nA,-,A,E,X\nB,A,-,I,U\nC,E,I,-,O\nD,X,U,O,-\n",
        "from,to,rating\nA,B,A\nC,A,E\nA,D,X\nB,C,I\nC,D,O\n",
    ],
)
def test_relationship_letters_count_each_pair_once(content, read_text):
    problem = read_text(content)
    assert problem.flows.mean.tolist() == [[0, 5, 4, 0], [0, 0, 3, 1], [0, 0, 0, 2], [0, 0, 0, 0]]
    assert "A=5, E=4, I=3, O=2, U=1, X=0" in problem.notes[0]
    raised = read_text(content, weights="A=16,U=0,X=-2").flows.mean
    assert raised.tolist() == [[0, 18, 6, 0], [0, 0, 5, 2], [0, 0, 0, 4], [0, 0, 0, 0]]


def test_relationship_faults(read_text):
    with pytest.raises(InputError, match="'Saw' and 'Mill' are rated both A and E"):
        read_text(",Saw,Mill\nSaw,,A\nMill,E,\n")
    with pytest.raises(InputError, match="line 2, column 4: 'B' is not one of the letters"):
        read_text(",Saw,Mill,Ship\nSaw,,A,B\nMill,,,E\nShip,,,\n")


def test_a_title_with_as_many_words_as_columns_names_no_departments(read_text, lanes):
    assert lanes(read_text("Flow chart\n0 5\n3 0\n")) == {("1", "2"): 5, ("2", "1"): 3}
    assert lanes(read_text("Saw Mill\n0 5\n3 0\n")) == {("Saw", "Mill"): 5, ("Mill", "Saw"): 3}


def test_a_pivot_table_whose_source_and_sink_share_a_place(read_text, lanes):
    pivot = "Sum of Qty,Column Labels\nRow Labels,Dispatch,Mill,Saw\nGoods in,,,9\nMill,7,,\nSaw,,8,"
    found = lanes(read_text({"Pivot": pivot}))
    assert found == {("Goods in", "Saw"): 9, ("Saw", "Mill"): 8, ("Mill", "Dispatch"): 7}


def test_a_column_of_areas_is_no_department(read_text, lanes):
    problem = read_text("Dept,Area m2,Saw,Mill\nSaw,50,,4\nMill,80,2,\n")
    assert lanes(problem) == {("Saw", "Mill"): 4, ("Mill", "Saw"): 2}


def test_the_column_of_names_is_not_reported_as_unused(read_text, lanes):
    problem = read_text("No,Department,1,2,3\n1,Saw,,4,\n2,Mill,,,5\n3,Paint,,,\n")
    assert lanes(problem) == {("Saw", "Mill"): 4, ("Mill", "Paint"): 5}
    assert "'Department' not used" not in problem.notes[0]


def test_rows_and_columns_without_a_shared_name_are_a_chart_only_on_request(read_text, lanes):
    text = ",Saw,Mill,Drill,Paint\nDock,1,2,,\nStore,,,3,\nYard,,,,4\n"
    with pytest.raises(InputError, match="share no name"):
        read_text(text)
    assert lanes(read_text(text, holds="chart"))["Store", "Drill"] == 3


@pytest.mark.parametrize(
    "text",
    [
        ",Saw,Mill,Paint,Total,Note\nSaw,0,4,0,4,\nMill,0,0,5,5,\nPaint,0,0,0,0,\nTotal,0,4,5,9,checked\n",
        "Total,Paint,Mill,Saw,\n4,0,4,0,Saw\n5,5,0,0,Mill\n0,0,0,0,Paint\n9,5,4,0,Total\n",
        ",Saw,Mill,Paint,Note\nSaw,,4,,old\nMill,,,5,new\nPaint,,,,old\n",
    ],
)
def test_remarks_and_totals_beside_a_chart_are_no_departments(text, read_text, lanes):
    assert lanes(read_text(text)) == {("Saw", "Mill"): 4, ("Mill", "Paint"): 5}


@pytest.mark.parametrize("workbook", [False, True])
@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (",5,4\n,,3\n", {("Saw", "Mill"): 5, ("Saw", "Paint"): 4, ("Mill", "Paint"): 3}),
        (",,\n5,,\n4,3,\n", {("Mill", "Saw"): 5, ("Paint", "Saw"): 4, ("Paint", "Mill"): 3}),
        (",5,4\n,,\n1,,\n", {("Saw", "Mill"): 5, ("Saw", "Paint"): 4, ("Paint", "Saw"): 1}),
        ("-,A,E\n,-,A\n,,-\n", {("Saw", "Mill"): 5, ("Saw", "Paint"): 4, ("Mill", "Paint"): 5}),
        ("-,A,E\nA,-,I\nE,I,-\n", {("Saw", "Mill"): 5, ("Saw", "Paint"): 4, ("Mill", "Paint"): 3}),
    ],
)
def test_names_above_the_columns_alone_serve_triangles_and_letters(
    read_text, lanes, rows, expected, workbook
):
    text = "Saw,Mill,Paint\n" + rows
    assert lanes(read_text({"Chart": text} if workbook else text)) == expected


def test_a_lost_last_row_is_not_taken_for_an_empty_one(read_text):
    with pytest.raises(InputError, match="3 rows and 4 columns"):
        read_text("Saw,Mill,Paint,Ship\n,5,4,1\n2,,3,2\n1,1,,7\n")
