import pytest

from floorwise.problems.errors import InputError

PRODUCTS = [
    {"name": "Housing", "route": ["Saw", "Mill", "Paint shop", "Mill"], "mean": 1200},
    {"name": "Shaft", "route": ["Saw", "Lathe"], "mean": 30.5},
]
ARROWS = "product,quantity,route\nHousing,1200,Saw > Mill > Paint shop > Mill\nShaft,30.5,Saw > Lathe\n"
SHEETS = {
    **{
        f"stops between {sign!r}": ARROWS.replace(" > ", sign)
        for sign in (">", "->", " → ", ";", " - ", "-", "/", "|", ",")
    },
    "quoted commas": (
        'Part,Routing,Annual demand\nHousing,"Saw, Mill, Paint shop, mill",1200\nShaft,"SAW, Lathe",30.5\n'
    ),
    "one row typed otherwise": ARROWS.replace("Saw > Lathe", "Saw -> Lathe"),
    "quantity under an unknown heading": ARROWS.replace("quantity", "2024"),
    "a column for each stop": (
        "Part;Op 1;Op 2;Op 3;Op 4;Qty\nHousing;Saw;Mill;Paint shop;Mill;1200\nShaft;Saw;Lathe;-;;30,5\n"
    ),
    "stops headed like the ends of an edge": (
        "Part,Qty,Machine 1,Machine 2,Machine 3,Machine 4\nHousing,1200,Saw,Mill,Paint shop,Mill\n"
        "Shaft,30.5,Saw,Lathe,,\n"
    ),
    "operations out of order": (
        "Item,Seq,Work centre,Description,Demand\nHousing,10,Saw,cut,1200\nHousing,100,Mill,finish,1200\n"
        "Shaft,10,Saw,cut,30.5\nHousing,20,Mill,rough,1200\nHousing,30,Paint shop,prime,1200\n"
        "Shaft,20,Lathe,turn,30.5\n"
    ),
    "operations under merged cells": {
        "Data": "Part,Volume,Machine\nHousing,1200,Saw\n,,Mill\n,,Paint shop\n,,Mill\nShaft,30.5,Saw\n,,Lathe"
    },
    "operations that name their department": (
        "Part,Step,Operation,Qty\nHousing,1,Saw,1200\nHousing,2,Mill,\nHousing,3,Paint shop,\n"
        "Housing,4,Mill,\nShaft,1,Saw,30.5\nShaft,2,Lathe,\n"
    ),
}


@pytest.mark.parametrize("content", SHEETS.values(), ids=SHEETS)
def test_each_form_gives_the_same_products(content, read_text):
    assert read_text(content).document()["products"] == PRODUCTS


@pytest.mark.parametrize(
    ("route", "stops"),
    [
        ("1-2-3", ["1", "2", "3"]),
        ("1 2 3", ["1", "2", "3"]),
        ("CNC-1 > CNC-2", ["CNC-1", "CNC-2"]),
        ("CNC-1 - CNC-2", ["CNC-1", "CNC-2"]),
        ("A B", ["A", "B"]),
        ("ABCB", ["A", "B", "C", "B"]),
        ("\"['Saw', 'Mill']\"", ["Saw", "Mill"]),
    ],
)
def test_stops_with_digits_and_dashes(route, stops, read_text):
    assert list(read_text(f"part,qty,sequence\nP,5,{route}\n").products[0].route) == stops


def test_batches_make_trips_unless_told_otherwise(read_text):
    text = "part,demand,std dev,batch size,route\nP,1000,50,20,A > B\n"
    (product,) = (problem := read_text(text)).products
    assert (product.mean, product.sd, product.batch) == (1000, 50, 20)
    assert "'batch size'" in problem.notes[0]
    assert read_text(text, trips="units").products[0].batch == 1


def test_times_follow_their_operations(read_text):
    (product,) = read_text("part,op,machine,run time,qty\nP,20,B,2.5,9\nP,10,A,1,9\n").products
    assert (product.route, product.times) == (("A", "B"), (1, 2.5))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("part,qty,route\nP,5,CNC-1-CNC-2\n", r"line 2, column 3: in 'CNC-1-CNC-2', dashes may be part"),
        ("part,qty,route\nP,5,A>B\nP,6,B>A\n", r"line 3, column 1: product 'P' comes twice"),
        ("part,qty,route\nP,5,A>B\nQ,6,\n", r"line 3, column 3: product 'Q' has no route"),
        ("part,qty,route\nP,lots,A>B\n", r"line 2, column 2: 'lots' is not a number"),
        ("part,qty,route\nP,1,200,A>B\nQ,5,B>A\n", r"line 2"),
        ("part,qty,route\nP,-5,A>B\n", r"product 'P'.*negative"),
        ("part,demand 2023,demand 2024,route\nP,1,2,A>B\n", r"'demand 2023' and 'demand 2024'.*--columns"),
        ("part,op,machine,qty\nP,10,A,5\nP,10,B,5\n", r"two operations numbered 10"),
        ("part,op,machine,qty\nP,10,A,5\nP,20,B,6\n", r"line 3, column 4: product 'P' has the quantity 6"),
    ],
)
def test_a_fault_is_named_with_its_place(content, message, read_text):
    with pytest.raises(InputError, match=message):
        read_text(content)


MATRIX = (
    'Part,Description,Qty,Saw,Lathe,Mill,Paint shop\nHousing,cast,1200,1,,"2, 4",3\nShaft,bar,30.5,1,2,-,\n'
)


@pytest.mark.parametrize(
    "content",
    [
        MATRIX,
        {"Data": "Routes 2024\n\n" + MATRIX.replace("Part,", "Part / Machine,")},
        {"Products": MATRIX, "Settings": "unit,m"},
        "Part;Saw;Lathe;Mill;Paint shop;Demand\nHousing;10;0;20/40;30;1200\nShaft;10;20;0;0;30,5\n",
    ],
)
def test_a_matrix_of_parts_and_machines(content, read_text):
    assert read_text(content).document()["products"] == PRODUCTS


def test_numbered_machines_are_stops_unless_a_route_skips_one(read_text):
    header = "Part,Qty,Machine 1,Machine 2,Machine 3\n"
    assert read_text(header + "P,5,2,3,1\nQ,5,2,1,\n").products[1].route == ("2", "1")
    assert read_text(header + "P,5,2,3,1\nQ,5,2,,1\n").products[1].route == ("Machine 3", "Machine 1")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Part,Saw,Mill,Drill\nP,1,1,\nQ,,x,x\n", r"line 2, column 3: step 1 is at another machine too"),
        ("Part,Saw,Mill,Drill\nP,1,2,\nQ,2,1,3.5\n", r"line 3, column 4: '3.5' is not the number of a step"),
        ("Part,Jan,Feb,Mar,Apr\nP,5,7,9,4\nQ,20,10,15,9\nR,3,3,8,1\n", r"share no name.*--holds chart"),
        ("part,qty,route\nP,5,A>B\nQ,,B>A\n", r"line 3, column 2: product 'Q' has no quantity"),
        ("part,op,machine,qty,sd\nP,10,A,5,\nP,20,B,,5%\n", r"line 3, column 5: an sd in percent"),
    ],
)
def test_a_table_that_gives_no_sure_routes_or_demand_is_refused(content, message, read_text):
    with pytest.raises(InputError, match=message):
        read_text(content)


@pytest.mark.parametrize("load", ["Pallet qty", "Container size", "Pieces per bin"])
def test_a_carrier_gives_the_batch(load, read_text):
    (product,) = read_text(f"Part,{load},Annual qty,Route\nP,20,1000,A > B\n").products
    assert (product.mean, product.batch) == (1000, 20)


@pytest.mark.parametrize(
    ("heading", "cell"), [("sd", "15%"), ("SD (%)", "15"), ("SD %", "15 %"), ("sd", "30")]
)
def test_an_sd_in_percent_is_a_share_of_the_quantity(heading, cell, read_text):
    assert read_text(f"part,qty,{heading},route\nP,200,{cell},A > B\n").products[0].sd == pytest.approx(30)
