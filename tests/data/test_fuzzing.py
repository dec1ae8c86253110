"""Any bytes give a problem or an ``InputError``, and nothing else."""

import contextlib

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from floorwise.data.bundled import example_text
from floorwise.data.layouts import read_plan
from floorwise.data.reading import read
from floorwise.problems.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

TABLES = [
    ",A,B,C,Total\nA,0,1.5,2,3.5\nB,3,-,4,7\nC,5,6,,11\nTotal,8,7.5,6,21.5\n",
    "0,1,2\n3,0,4\n5,6,0\n",
    "Flows\n,1,2\n1,0,5\n2,6,0\n\nDistances\n0,1\n1,0\n",
    ",A,B,C\nA,,A,X\nB,,,E\nC,,,\n",
    "from,to,quantity,sd\nA,B,1,2\nB,C,3,4\n",
    "product,quantity,batch,route\nP,1,2,A > B\nQ,3,4,B > C > A\n",
    "product,step,machine,time,qty\nP,1,A,2,5\nP,2,B,3,5\n",
    "date,product,quantity\n2024-01-05,P,1\n13/02/2024,Q,2\n5 Mar 2024,P,3\n",
    "name,x,y,allowed,site costs,copies,door\nA,0,1,A1;A2,A1 = 2,1,yes\nB,1,1,,,,\nC,2,2,,,,\n",
    "department,site,period\nA,A1,1\nB,A2,1\n",
    "2\n0 1\n1 0\n0 2\n2 0\n",
    "2\n1,2\n0,1\n1,0\n",
    "2\nratio\nEuclidean\n0\n2 3\nsparse\n1 2 4\n2 4 0\n1 2 7\n",
    '{"format": 1, "layouts": [[{"department": "A", "site": "A1"}]]}',
]
SHEETS = {
    "Floor": "kind,grid\nrows,2\ncolumns,2\nspacing,1; 2",
    "Departments": TABLES[8],
    "Products": TABLES[5],
    "Flows": TABLES[0],
    "Scenarios": "name,probability\nLow,0.5\nHigh,0.5",
    "Scenario demand": "scenario,product,quantity\nLow,P,1\n2,Q,2",
    "Scenario flows": "scenario,from,to,quantity\nLow,A,B,1",
    "Settings": "setting,value\nobjective.p,\nreading.decimal,point",
}
PLANT = """format = 1
departments = ["A", "B", "C"]
products = [{ name = "P", route = ["A", "B"], mean = 1 }, { name = "Q", route = ["B", "C"], mean = 1 }]
floor = { kind = "grid", rows = 2, columns = 2 }
"""
NAMING = [
    PLANT + 'demand.history = "t.csv"',
    PLANT + 'demand.covariance = ["t.csv"]',
    PLANT + 'flows = { file = "t.csv", table = 1 }',
    PLANT + 'current = "t.csv"',
    PLANT + 'rules = "t.csv"',
    PLANT.replace('["A", "B", "C"]', '"t.csv"'),
    PLANT.replace('"grid", rows = 2, columns = 2', '"sites", distances = "t.csv"'),
    PLANT.replace('"grid", rows = 2, columns = 2', '"sites", sites = "t.csv"'),
    'format = 1\nproducts = "t.csv"',
]
SCRAPS = st.sampled_from(
    [
        *",;\t |\n\"'#-.=>:%[]{}0129AXe²٣\0",
        *(
            "",
            "\n\n",
            ",,",
            "//",
            "1e999",
            "1e29",
            "nan",
            "-1",
            "1,234",
            "1.234",
            "9" * 30,
            "Total",
            "from",
            "to",
        ),
        *("product", "route", "name", "date", "op 1,op 2", '"t.csv"', "true", "[]", '""', '"\\ud800"'),
    ]
)


@st.composite
def damaged(draw, texts):
    text = draw(st.sampled_from(texts))
    for _ in range(draw(st.integers(0, 4))):
        start = draw(st.integers(0, len(text)))
        text = text[:start] + draw(SCRAPS) + text[start + draw(st.sampled_from([0, 0, 1, 1, 2, 5, 20])) :]
    return text


ANY_TABLE = damaged(TABLES) | st.lists(SCRAPS, max_size=40).map("".join)
OPTIONS = st.sampled_from(
    [
        *({}, {}, {}, {"decimal": "comma"}, {"delimiter": "space"}, {"labels": "yes"}, {"labels": "no"}),
        *({"holds": holds} for holds in ("chart", "edges", "routes", "relationships")),
        *({"columns": "from=1,to=1"}, {"columns": "product=2,route=1"}, {"encoding": "utf-16"}),
    ]
)


def quickly(examples):
    suppressed = [HealthCheck.function_scoped_fixture, HealthCheck.too_slow]
    return settings(
        max_examples=examples,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=suppressed,
    )


def assert_problem_or_refusal(path, **options):
    with contextlib.suppress(InputError):
        assert read(path, **options).departments


@quickly(300)
@given(content=ANY_TABLE | st.binary(max_size=60), options=OPTIONS)
def test_bare_files(save, content, options):
    assert_problem_or_refusal(save(content), **options)


@quickly(200)
@given(plant=st.sampled_from(NAMING), table=ANY_TABLE)
def test_named_tables(save, plant, table):
    save(table, "t.csv")
    assert_problem_or_refusal(save(plant, "plant.toml"))


@quickly(150)
@given(plant=damaged([*NAMING, example_text("cells")]), table=st.sampled_from(TABLES))
def test_problem_files(save, plant, table):
    save(table, "t.csv")
    assert_problem_or_refusal(save(plant, "plant.toml"))


@quickly(30)
@given(
    data=st.data(),
    title=st.sampled_from([*SHEETS, "Orders", "Sites", "Current", "Period flows", "Covariance"]),
)
def test_workbooks(save, data, title):
    text = data.draw(damaged([SHEETS[title]] if title in SHEETS else TABLES)).replace("\0", "")
    assert_problem_or_refusal(save(SHEETS | {title: text}))


@quickly(30)
@given(start=st.integers(0, 4000), scrap=st.binary(max_size=4))
def test_damaged_workbook_files(save, start, scrap):
    content = save({"Data": TABLES[0]}).read_bytes()
    assert_problem_or_refusal(save(content[:start] + scrap + content[start + len(scrap) :]))


@quickly(100)
@given(content=damaged([TABLES[9], TABLES[13]]) | st.binary(max_size=60))
def test_layouts(save, content):
    with contextlib.suppress(InputError):
        assert read_plan(save(content))
