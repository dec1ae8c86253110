"""What is written reads back the same: problem files, workbooks and layouts."""

import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from random_problems import random_document

from floorwise.data.bundled import example_names
from floorwise.data.cells import csv_bytes, xlsx_bytes
from floorwise.data.layouts import read_plan
from floorwise.data.reading import read
from floorwise.data.toml_writing import toml_text, write_toml
from floorwise.data.workbook_writing import write_workbook
from floorwise.problems.errors import InfeasibleError, InputError
from floorwise.problems.problem import Problem, problem_from

AWKWARD = [
    *(
        "=1+1",
        "+A",
        "-",
        "@x",
        "'=1+1",
        "<script>",
        "$x_1$",
        " Saw ",
        "Saw",
        "saw",
        "a\nb",
        "a\tb",
        "\x07",
        '"q"',
    ),
    *(
        "a, b; c",
        "a > b",
        "k = v",
        "# note",
        "// note",
        "#N/A",
        "Total",
        "007",
        "1",
        "1.0",
        "A",
        "(m)",
        "u\u0308",
    ),
    *("department", "from", "to", "kind", "file", "5 // 6", "TRUE", "\\", "👩‍🔬"),
]


def assert_round_trips(problem, folder):
    write_toml(problem, folder / "plant.toml")
    assert read(folder / "plant.toml").document() == problem.document()
    write_workbook(problem, folder / "plant.xlsx")
    assert read(folder / "plant.xlsx").document() == problem.document()


def plant_named(names):
    """A problem that uses the names in every place that takes one."""
    flows = np.arange(len(names) ** 2).reshape(len(names), -1) / 7
    return Problem(
        name=names[0],
        floor={"kind": "sites", "sites": names, "distances": flows},
        departments=[{"name": name, "allowed": names, "site_costs": {name: 1.234}} for name in names],
        current=dict(zip(names, names, strict=True)),
        products=[
            {"name": name, "route": [*names[k : k + 2]], "mean": [1.234]} for k, name in enumerate(names)
        ],
        flows=flows,
        scenarios=[
            {"name": name, "demand": {name: 2}, "flows": flows * (k < 2)} for k, name in enumerate(names)
        ],
    )


@pytest.mark.parametrize("name", example_names())
def test_examples(name, tmp_path):
    assert_round_trips(read(name), tmp_path)


@pytest.mark.parametrize("seed", range(40))
def test_random_problems(seed, tmp_path):
    for attempt in range(seed, 10_000, 1_000):
        try:
            problem = problem_from(random_document(attempt))
        except InfeasibleError:
            continue
        return assert_round_trips(problem, tmp_path)
    pytest.fail("no feasible problem was drawn")


def test_awkward_names(tmp_path):
    assert_round_trips(plant_named(AWKWARD), tmp_path)


@settings(max_examples=15, derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.sampled_from(AWKWARD) | st.text(max_size=4).filter(str.strip), min_size=1, max_size=3, unique=True
    )
)
def test_any_names(tmp_path_factory, names):
    assert_round_trips(plant_named(names), tmp_path_factory.mktemp("names"))


def test_the_rarer_shapes_of_values(tmp_path):
    rarer = Problem(
        floor={"kind": "row"},
        departments=["A", "B"],
        products=[
            {"name": "P", "route": ["A", "B"], "mean": [1, 2]},
            {"name": "Q", "route": ["B"], "mean": 1e-7},
        ],
        demand={"covariance": [[[4, 0], [0, 0]], [[1, -0.5], [-0.5, 1]]], "seed": 2**63 + 1},
        periods=[{"name": "2025"}, {"flows": [[0, 0], [0, 0]], "sd": [[0, 1e22], [0, 0]]}],
        scenarios=[
            {},
            {"name": "1", "demand": {}, "lengths": {"B": 2}},
            {"demand": {"P": [3, 4]}, "lengths": [1, 2]},
        ],
    )
    assert_round_trips(rarer, tmp_path)


def test_distances_that_are_zero_one_way(tmp_path):
    floor = {"kind": "sites", "distances": [[0, 5], [0, 0]]}
    assert_round_trips(Problem(floor=floor, flows=[[0, 1], [2, 0]]), tmp_path)


def test_a_large_chart_is_written_as_a_list(tmp_path):
    assert_round_trips(Problem(floor={"kind": "row"}, flows=np.eye(160, k=1)), tmp_path)


def test_a_matrix_has_one_row_on_each_line():
    assert "mean = [\n  [0, 1.5],\n  [2, 0],\n]" in toml_text(
        Problem(floor={"kind": "row"}, flows=[[0, 1.5], [2, 0]])
    )


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_names_in_a_layout_stay_text(suffix, save):
    rows = [["department", "site", "x"], *([name, name, -1.5] for name in AWKWARD)]
    path = save(
        csv_bytes(rows) if suffix == "csv" else xlsx_bytes({"Costs": [["a"]], "Layout": rows}),
        f"plan.{suffix}",
    )
    assert read_plan(path) == [{name: name for name in AWKWARD}]
    if suffix == "csv":
        assert not any(line.startswith(tuple("=+-@")) for line in path.read_text("utf-8-sig").splitlines())
    else:
        assert {cell.data_type for cell in openpyxl.load_workbook(path)["Layout"]["A"]} == {"s"}


def test_a_plan_has_periods_and_copies(save):
    plan = [{"Saw": "A1", "Mill": ["A2", "B2"]}, {"Saw": "B1", "Mill": ["A1", "B2"]}]
    table = "Site;Department;Period\nB1;saw;2\nA1;Mill;2\nB2;Mill;2\nA1;Saw;1\nA2;Mill;1\nB2;MILL;1\n"
    assert read_plan(save(table), ["Saw", "Mill"]) == plan
    layouts = [
        [
            {"department": name, "site": site}
            for name, sites in layout.items()
            for site in np.atleast_1d(sites)
        ]
        for layout in plan
    ]
    assert read_plan(save(json.dumps({"format": 1, "layouts": layouts}).encode("utf-16"))) == plan


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "columns headed department and site"),
        ("department,site\nSaw,\n", "line 2, column 2: 'Saw' has no site"),
        ("department,site,period\nSaw,A1,2\n", "none for period 1"),
        ("department,site,period\nSaw,A1,0\n", "line 2, column 3: the period must be"),
        ('{"format": 1, "layouts": []}', "has no layout"),
        ('{"format": 2, "layouts": [[]]}', "format 2"),
        ('{"layouts": [[{"department": "Saw"}]]}', "the site of item 1"),
        ('{"layouts": ', "not valid JSON"),
    ],
)
def test_a_faulty_layout_is_refused(text, message, save):
    with pytest.raises(InputError, match=message):
        read_plan(save(text))
