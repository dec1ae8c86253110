import datetime

import numpy as np
import pytest

from floorwise.data.reading import read
from floorwise.problems.errors import InputError

PLANT = """format = 1
products = [{ name = "Housing", route = ["Saw", "Mill"] }, { name = "Shaft", route = ["Mill", "Saw"] }]
floor = { kind = "row" }
demand = { history = "orders.csv" }
"""
ORDERS = [
    ((1, 5), "Housing", 100),
    ((1, 25), "Housing", 20),
    ((1, 31), "Shaft", 7),
    ((2, 1), "Housing", 60),
    ((4, 2), "Shaft", 9),
]
BY_MONTH = np.array([[120, 7], [60, 0], [0, 0], [0, 9]])


def orders(spell=str):
    rows = (
        f'"{spell(datetime.date(2024, *day))}",{product},{quantity}\n' for day, product, quantity in ORDERS
    )
    return "Order date,Item,Qty\n" + "".join(rows)


@pytest.fixture
def with_orders(save):
    def with_orders(text, plant=PLANT, **options):
        save(text, "orders.csv")
        return read(save(plant, "plant.toml"), **options)

    return with_orders


def moments(problem):
    sd = np.array([product.sd for product in problem.products])
    return [product.mean for product in problem.products], problem.demand.correlation * np.outer(sd, sd)


SPELLINGS = [
    *(
        "%Y-%m-%d",
        "%Y/%m/%d",
        "%Y%m%d",
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%d.%m.%y",
        "%m/%d/%y",
        "%d-%b-%y",
    ),
    *(
        "%d %B %Y",
        "%b %d, %Y",
        "%A, %B %d, %Y",
        "%Y-%m-%dT08:30:00+01:00",
        "%m/%d/%Y 9:30 PM",
        "%Y-%m",
        "%b %Y",
    ),
]


@pytest.mark.parametrize("spelling", [*SPELLINGS, "serial"])
def test_means_and_covariance_match_numpy(spelling, with_orders):
    """March has no orders, and counts as zero."""

    def spell(day):
        return (day - datetime.date(1899, 12, 30)).days if spelling == "serial" else day.strftime(spelling)

    mean, covariance = moments(with_orders(orders(spell)))
    assert mean == pytest.approx(BY_MONTH.mean(axis=0))
    assert covariance == pytest.approx(np.cov(BY_MONTH.T))


def test_an_export_with_titles_pages_and_totals(with_orders):
    header, *rows = orders().splitlines()
    text = "\n".join(["Order report", "", header, *rows[:2], "Page 2", header, *rows[2:], "Total,,196"])
    assert with_orders(text.replace("Shaft", " SHAFT", 1)) == with_orders(orders())


def test_a_workbook_with_a_sheet_of_orders(save):
    products = "product,route\nHousing,Saw > Mill\nShaft,Mill > Saw\n"
    problem = read(save({"Products": products, "Orders": orders(), "Settings": "reading.sum_by,quarter"}))
    assert [product.mean for product in problem.products] == [90, 8]


def test_past_periods_as_scenarios(with_orders):
    scenarios = with_orders(orders(), history_as="scenarios").scenarios
    assert [scenario.name for scenario in scenarios] == ["2024-01", "2024-02", "2024-03", "2024-04"]
    assert [list(scenario.demand.values()) for scenario in scenarios] == BY_MONTH.tolist()


def test_weeks_run_from_monday_across_the_new_year(with_orders):
    text = "date,product,quantity\n2024-12-29,Housing,1\n2024-12-30,Housing,2\n2025-01-05,Housing,4\n"
    plant = PLANT.replace(
        '"orders.csv"', '{ file = "orders.csv", sum_by = "week", history_as = "scenarios" }'
    )
    found = {scenario.name: scenario.demand["Housing"] for scenario in with_orders(text, plant).scenarios}
    assert found == {"2024-W52": 1, "2025-W01": 6}
    assert len(with_orders(text, plant, sum_by="quarter").scenarios) == 2


def test_more_products_than_periods_give_a_valid_covariance(with_orders):
    volumes = np.random.default_rng(0).integers(0, 500, (3, 40))
    volumes[:, 0] = 7
    text = "".join(f"2024-0{t + 1}-09,P{k},{volume}\n" for (t, k), volume in np.ndenumerate(volumes))
    products = ", ".join(f'{{ name = "P{k}", route = ["A", "B"] }}' for k in range(40))
    plant = f'format = 1\nproducts = [{products}]\nfloor.kind = "row"\ndemand.history = "orders.csv"\n'
    _, covariance = moments(with_orders("date,product,quantity\n" + text, plant))
    assert covariance == pytest.approx(np.cov(volumes.T), abs=1e-6)


def test_a_product_without_orders_keeps_its_own_demand(with_orders):
    plant = PLANT.replace("}]", '}, { name = "New", route = ["Saw", "Mill"], mean = 50, sd = 5 }]')
    problem = with_orders(orders(), plant)
    assert (problem.products[2].mean, problem.products[2].sd) == (50, 5)
    assert "no orders for 'New'" in problem.notes[0]


def test_returns_are_subtracted(with_orders):
    assert with_orders(orders() + "2024-01-30,Housing,-20\n").products[0].mean == 40


def test_an_ambiguous_date_names_its_option(with_orders):
    text = "date,product,quantity\n01/01/2024,Housing,6\n01/03/2024,Shaft,6\n"
    with pytest.raises(
        InputError, match=r"orders.csv: line 3, column 1: '01/03/2024' may be 01 March or 03 Jan.*--dates"
    ):
        with_orders(text)
    assert [with_orders(text, dates=order).products[0].mean for order in ("dmy", "mdy")] == [2, 6]


def test_orders_for_an_unknown_product_are_refused_or_skipped(with_orders):
    text = orders() + "2024-02-02,Huosing,5\n"
    with pytest.raises(
        InputError, match=r"line 7, column 2: .*did you mean 'Housing'.*--other-products skip"
    ):
        with_orders(text)
    assert with_orders(text, other_products="skip") == with_orders(orders())


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2024-02-30,Shaft,1", r"line 7, column 1: '2024-02-30' is not a date"),
        (",Shaft,1", r"line 7, column 1: the date is missing"),
        ("2024-02-03,Shaft,", r"line 7, column 3: a number is missing"),
        ("2024-02-03,Shaft,1,200", r"line 7 has 4 cells"),
        ("1900-01-01,Shaft,1", r"1900-01-01 \(line 7, column 1\).*more than 50 years"),
    ],
)
def test_a_faulty_order_is_named(row, message, with_orders):
    with pytest.raises(InputError, match=message):
        with_orders(orders() + row)


def test_a_long_history_reports_progress(with_orders):
    shares = []
    text = "date,product,quantity\n" + "2024-01-05,Housing,1\n2024-02-05,Shaft,2\n" * 30_000
    problem = with_orders(text, progress=lambda _, share: shares.append(share))
    assert [product.mean for product in problem.products] == [15_000, 30_000]
    assert 0 < shares[0] < shares[-1] <= 1
