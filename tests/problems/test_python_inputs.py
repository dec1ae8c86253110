"""What a script hands over in place of lists and dicts."""

import numpy as np
import pytest
from scipy import sparse

import floorwise as fw

NAMES = ["a", "b", "c"]
FLOWS = np.array([[0, 9, 0], [0, 0, 1], [2, 0, 0]])
LAYOUT = {"a": "A1", "b": "A2", "c": "A3"}
COST = 9 + 1 + 2 * 2


class Series:
    """As much of a pandas series as is read."""

    ndim = 1

    def __init__(self, values, index):
        self.values, self.index = np.array(values), index

    def __array__(self, dtype=None, copy=None):
        return self.values

    def __iter__(self):
        return iter(self.values)

    def items(self):
        return zip(self.index, self.values, strict=True)


class Frame(Series):
    ndim = 2

    def __init__(self, values, index, columns):
        super().__init__(values, index)
        self.columns = columns

    def __iter__(self):
        return iter(self.columns)


def plant(**keys):
    return fw.Problem(**{"floor": fw.Grid(1, 3), "departments": NAMES, "flows": FLOWS} | keys)


@pytest.mark.parametrize(
    "flows",
    [
        Frame(FLOWS[[2, 0, 1]][:, [1, 0, 2]], list("cab"), list("bac")),
        Frame(FLOWS[[2, 0, 1]][:, [2, 0, 1]], range(3), list("cab")),
        Frame(FLOWS, range(3), range(3)),
        Frame(FLOWS, [1, 2, 3], [1, 2, 3]),
        [Series(row[::-1], NAMES[::-1]) for row in FLOWS],
    ],
)
def test_a_data_frame_is_read_by_its_labels(flows):
    assert plant(flows=flows) == plant()


def test_labels_name_the_departments_and_the_sites():
    frame = Frame(FLOWS, list("cab"), list("cab"))
    problem = fw.Problem(floor=fw.Sites(distances=frame), flows=frame)
    assert fw.evaluate(problem, {name: name for name in NAMES}).objective == 81 + 1 + 4
    sorted_rows = fw.Problem(floor=fw.Grid(1, 3), flows=Frame(FLOWS[[2, 0, 1]], [2, 0, 1], range(3)))
    assert fw.evaluate(sorted_rows, {0: "A1", 1: "A2", 2: "A3"}).objective == COST


def test_labelled_covariances_follow_the_products():
    products = [fw.Product("short", ["a", "b"], mean=50), fw.Product("long", ["a", "c"], mean=50)]
    frame = Frame([[9, 0], [0, 0]], ["long", "short"], ["long", "short"])
    problem = plant(products=products, horizon={"periods": 4}, demand={"covariance": [frame] * 4})
    assert fw.evaluate(problem, LAYOUT).sd == pytest.approx(2 * 3 * 4**0.5)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"flows": Frame(FLOWS, list("abx"), NAMES)}, "unknown label 'x'"),
        ({"flows": Frame(FLOWS, NAMES, list("aab"))}, "'a' twice"),
        ({"flows": [{0, 1, 2}] * 3}, "row 1"),
        ({"departments": Frame(FLOWS, range(3), ["name", "area", "cell"])}, "records"),
    ],
)
def test_what_cannot_be_put_in_order_is_refused(keys, words):
    with pytest.raises(fw.InputError, match=words):
        plant(**keys)


def test_a_series_gives_values_by_name():
    problem = plant(floor=fw.Row(), scenarios=[fw.Scenario(lengths=Series([5, 1, 1], list("cba")))])
    assert fw.evaluate(problem, Series([3, 2, 1], list("cba"))).objective == 9 * 1 + 1 * 3 + 2 * 4


@pytest.mark.parametrize(
    "demand",
    [
        lambda: {"flows": (iter(row) for row in FLOWS)},
        lambda: {"flows": sparse.csr_array(FLOWS)},
        lambda: {"periods": [{"flows": FLOWS}]},
        lambda: {"scenarios": [fw.Scenario(flows=FLOWS)]},
    ],
)
def test_any_matrix_numbers_the_departments(demand):
    problem = fw.Problem(floor=fw.Grid(1, 3), **demand())
    assert fw.evaluate(problem, {1: "A1", 2: "A2", 3: "A3"}).objective == COST


def test_a_result_serves_as_a_layout():
    result = fw.evaluate(plant(), LAYOUT)
    assert plant(current=result).current == LAYOUT
    plan = fw.evaluate(plant(horizon=fw.Horizon(2, "relayout")), iter([result, result]))
    assert plan.objective == 2 * COST
    with pytest.raises(fw.InputError, match="one layout, but this result has 2"):
        plant(current=plan)


def test_a_result_is_not_opened_with_another_problem(tmp_path):
    fw.write(fw.evaluate(plant(), LAYOUT), path := tmp_path / "result.json")
    assert fw.read_result(path, plant()).problem == plant()
    with pytest.raises(fw.InputError, match="not one of this problem: unknown department 'c'"):
        fw.read_result(path, plant(departments=["a", "b", "d"]))
