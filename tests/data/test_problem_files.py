import pytest

from floorwise.data.bundled import example_descriptions, example_names
from floorwise.data.reading import read
from floorwise.problems.errors import InputError

PLANT = """format = 1
departments = ["Saw", "Büro"]
flows = { mean = [[0, 3], [1, 0]] }
floor = { kind = "grid", rows = 1, columns = 2 }
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_problem_file_is_known_by_its_content_in_any_encoding(encoding, save):
    problem = read(save(PLANT.replace("\n", "\r\n").encode(encoding), "plant.txt"))
    assert problem.departments[1].name == "Büro"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format = 1", "format = 2", r"format 2, but this version reads format 1. Upgrade"),
        ("format = 1", "", r"format = 1"),
        ("format = 1", "format = true", r"must be the number 1"),
        ('"grid"', "grid", r"line 4.*double quotes"),
        ("flows", "flow", r"unknown key 'flow'; did you mean 'flows'"),
        ("format = 1", "format = 1\nnotes = []", r"unknown key 'notes'"),
        ("format = 1", 'format = 1\nreading.decimals = "comma"', r"\[reading\]: .*did you mean 'decimal'"),
        ("[[0, 3], [1, 0]]", '"flws.csv"', r"flws.csv: there is no such file; did you mean 'flows.csv'"),
        (
            "[[0, 3], [1, 0]]",
            '"flows.csv"',
            r"flows.csv: line 2, column 2: unknown department 'Buro'; did you mean",
        ),
        ("[[0, 3], [1, 0]]", '"."', r"it is a folder"),
    ],
)
def test_a_fault_names_the_file_and_the_cause(old, new, message, save):
    save("from,to,flow\nSaw,Buro,3\n", "flows.csv")
    with pytest.raises(InputError, match=f"plant.toml: .*{message}"):
        read(save(PLANT.replace(old, new), "plant.toml"))


@pytest.mark.parametrize(
    "table",
    [
        "0,3\n1,0\n",
        ",BÜRO,saw\nbüro,0,1\nSaw,3,0\n",
        "from,to,flow\nBüro,Saw,1\nSaw,Büro,3\n",
        ",1,2\n1,0,3\n2,1,0\n",
    ],
)
def test_a_named_table_follows_the_order_of_the_departments(table, save):
    save(table, "flows.csv")
    named = read(save(PLANT.replace("[[0, 3], [1, 0]]", '"flows.csv"'), "named.toml"))
    assert named == read(save(PLANT, "plain.toml"))


def test_a_table_of_the_wrong_size_is_refused(save):
    save("0,3,1\n1,0,1\n2,2,0\n", "flows.csv")
    with pytest.raises(InputError, match=r"flows.csv: the table has 3 rows, but there are 2 departments"):
        read(save(PLANT.replace("[[0, 3], [1, 0]]", '"flows.csv"'), "plant.toml"))


@pytest.mark.parametrize(
    "table",
    [
        "Saw\nPaint shop\n",
        "Our list\n\nSaw\nPaint shop\n",
        "Departments\nSaw\nPaint shop\n",
        "Saw,Paint shop\n",
        "No;Name\n1;Saw\n2;Paint shop\n",
    ],
)
def test_a_list_of_departments(table, save):
    save(table, "list.csv")
    problem = read(save(PLANT.replace('["Saw", "Büro"]', '"list.csv"'), "plant.toml"))
    assert [department.name for department in problem.departments] == ["Saw", "Paint shop"]


def test_every_part_can_be_a_file(save):
    files = {
        "departments.csv": "Name;Move cost;Allowed\nSaw;1,5;north, south\nMill;;\n",
        "routes.csv": "part,qty,sd,route\nP,10,1,saw > MILL\nQ,20,2,Mill > Saw\n",
        "sites.csv": "site,x,y\nNorth,0,0\nSouth,0,-9\n",
        "junctions.csv": "junction,x,y\nGate,4,4\n",
        "aisles.csv": "from,to,length,one way\nnorth,gate,,no\nGate,South,20,\nSouth,North,3,yes\n",
        "correlation.csv": ",Q,P\nQ,1,-0.5\nP,,1\n",
        "today.csv": "department,site\nsaw,SOUTH\nMill,North\n",
        "rules.csv": "from,to,max distance\nsaw,mill,100\n",
    }
    for name, text in files.items():
        save(text, name)
    plant = """format = 1
    departments = "departments.csv"
    products = "routes.csv"
    current = "today.csv"
    rules = "rules.csv"
    demand.correlation = "correlation.csv"
    floor = { kind = "sites", sites = "sites.csv", junctions = "junctions.csv", aisles = "aisles.csv" }
    """
    problem = read(save(plant, "plant.toml"))
    assert len(problem.notes) == len(files)
    assert problem.document() == {
        "departments": [{"name": "Saw", "move_cost": 1.5, "allowed": ["North", "South"]}, {"name": "Mill"}],
        "products": [
            {"name": "P", "route": ["Saw", "Mill"], "mean": 10, "sd": 1},
            {"name": "Q", "route": ["Mill", "Saw"], "mean": 20, "sd": 2},
        ],
        "current": {"Saw": "South", "Mill": "North"},
        "rules": [{"departments": ["Saw", "Mill"], "max_distance": 100}],
        "demand": {"correlation": [[1, -0.5], [-0.5, 1]]},
        "floor": {
            "kind": "sites",
            "sites": [{"name": "North", "x": 0, "y": 0}, {"name": "South", "x": 0, "y": -9}],
            "junctions": [{"name": "Gate", "x": 4, "y": 4}],
            "aisles": [
                {"from": "North", "to": "Gate"},
                {"from": "Gate", "to": "South", "length": 20},
                {"from": "South", "to": "North", "length": 3, "one_way": True},
            ],
        },
    }


DISTANCES = PLANT.replace('"grid", rows = 1, columns = 2', '"sites", distances = "distances.csv"')


@pytest.mark.parametrize(
    "table",
    [
        ",N,S,W\nN,0,4,5\nS,0,0,6\nW,0,0,0\n",
        ",N,S,W\nN,-\nS,4,-\nW,5,6,-\n",
        "4\n5,6\n",
        "from,to,m\nN,S,4\nN,W,5\nW,S,6\n",
    ],
)
def test_one_triangle_of_distances_holds_both_ways(table, save):
    save(table, "distances.csv")
    assert read(save(DISTANCES, "plant.toml")).floor.distances.tolist() == [[0, 4, 5], [4, 0, 6], [5, 6, 0]]


def test_a_missing_distance_is_not_zero(save):
    save(",N,S,W\nN,0,4,\nS,4,0,6\nW,,6,0\n", "distances.csv")
    with pytest.raises(InputError, match="no distance between 'N' and 'W'"):
        read(save(DISTANCES, "plant.toml"))


def test_options_stand_beside_a_file_or_in_the_reading_table(save):
    save({"May": "0,1\n1,0", "June": "0,3\n1,0"}, "flows.xlsx")
    save("0;1,500\n1;0\n", "sd.csv")
    flows = '{ file = "flows.xlsx", sheet = "June" }, sd = "sd.csv"'
    problem = read(
        save(PLANT.replace("[[0, 3], [1, 0]]", flows) + '[reading]\ndecimal = "comma"\n', "plant.toml")
    )
    assert problem.document()["flows"] == {"mean": [[0, 3], [1, 0]], "sd": [[0, 1.5], [1, 0]]}


def test_examples_are_read_by_name():
    assert all(read(name).departments and example_descriptions()[name] for name in example_names())
    with pytest.raises(InputError, match="did you mean 'cells'"):
        read("cels")
