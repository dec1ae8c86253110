import csv

import numpy as np
import pytest

from floorwise.data.reading import read
from floorwise.problems.errors import InputError


def test_a_qaplib_file_has_flows_and_then_distances(read_text):
    problem = read_text("2\n\n1 2 3\n4\n\n5 6\n7 8")
    assert problem.flows.mean.tolist() == [[1, 2], [3, 4]]
    assert problem.floor.distances.tolist() == [[5, 6], [7, 8]]
    assert read_text("2 99\n1 2\n3 4\n5 6\n7 8\n") == problem


def test_a_row_file_counts_each_pair_once(read_text):
    problem = read_text("3\n4,5,6\n0,1,2\n1,0,3\n2,3,0\n", clearance=10)
    assert problem.flows.mean.tolist() == [[0, 1, 2], [0, 0, 3], [0, 0, 0]]
    assert ([department.length for department in problem.departments], problem.floor.clearance) == (
        [4, 5, 6],
        10,
    )


def test_full_and_sparse_unequal_area_files_agree(read_text):
    head = "2\nratio\nEuclidean\n9.5\n2 3\n"
    problem = read_text(head + "full\n1 0 7 2 4\n2 1 0 4 0\n")
    assert problem == read_text(head + "sparse\n1 2 4\n2 4 0\n\n1 2 7\n2 1 1\n")
    assert problem.document()["departments"] == [
        {"name": "1", "area": 2, "max_aspect": 4},
        {"name": "2", "area": 4},
    ]
    assert problem.flows.mean.tolist() == [[0, 7], [1, 0]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3\n" + "0 1 2\n" * 5, "followed by 15 numbers, but a QAPLIB file has 18"),
        ("900000000\n1 2 3\n", "more than the limit"),
        ("2\n0 1\n1 0\n0 1-2\n1 0\n", "line 4: '1-2' is not a number"),
        ("2 side Rectilinear 0 2 3 sparse 1 2 1 2 4 1 1 3 5", "not between departments 1 to 2"),
    ],
)
def test_a_damaged_file_is_refused(text, message, read_text):
    with pytest.raises(InputError, match=message):
        read_text(text)


def best_known(folder):
    with (folder / "best_known.csv").open() as file:
        return list(csv.DictReader(file))


def test_published_qaplib_solutions_have_their_cost(shared):
    folder = shared / "benchmarks" / "qaplib"
    rows = [row for row in best_known(folder) if row["sln_form"] == "direct" and int(row["n"]) <= 30]
    assert rows
    for row in rows:
        problem = read(folder / f"{row['name']}.dat")
        sites = np.array((folder / f"{row['name']}.sln").read_text().replace(",", " ").split()[2:], int) - 1
        assert (problem.flows.mean * problem.floor.distances[np.ix_(sites, sites)]).sum() == int(
            row["sln_cost"]
        )


def test_published_row_orders_have_their_cost(shared):
    folder = shared / "benchmarks" / "single-row"
    for row in best_known(folder):
        problem = read(folder / f"{row['name']}.txt", clearance=float(row["clearance"]))
        order = np.array(row["order"].split(), int) - 1
        room = (
            np.array([department.length for department in problem.departments])[order]
            + problem.floor.clearance
        )
        centres = np.cumsum(room) - room / 2
        cost = (problem.flows.mean[np.ix_(order, order)] * np.abs(centres[:, None] - centres)).sum()
        assert cost == float(row["best_known"]), row["name"]


def test_every_unequal_area_file_is_read(shared):
    folder = shared / "benchmarks" / "unequal-area"
    for row in best_known(folder):
        assert len(read(folder / f"{row['name']}.txt").departments) == int(row["n"])


@pytest.mark.parametrize(
    ("name", "departments", "count", "total", "samples"),
    [
        (
            "lab-edge-list.csv",
            8,
            8,
            1550,
            {("Courier Dock", "Accessioning"): 500, ("Hematology", "Cold Storage"): 30},
        ),
        ("unlabelled-transport-matrix.csv", 17, 50, 27503, {("1", "2"): 2500, ("17", "1"): 4000}),
        ("workshop-upper-triangle.xlsx", 33, 76, 377210, {("MAL", "SH"): 89781, ("GRS", "QC"): 56969}),
        ("furniture-plant-lower-triangle.txt", 8, 19, 3030, {("Finishing", "Cutting"): 750}),
        ("stacked-volume-and-cost.txt", 15, 21, 8130, {("3", "4"): 1200, ("15", "3"): 50}),
    ],
)
def test_real_planners_files(name, departments, count, total, samples, shared, lanes):
    problem = read(shared / "inputs" / name)
    flows = lanes(problem)
    assert (len(problem.departments), len(flows), sum(flows.values())) == (departments, count, total)
    assert samples.items() <= flows.items()


@pytest.mark.parametrize(("trips", "total"), [("units", 126_000), ("batches", 2280)])
def test_a_real_route_sheet(trips, total, shared):
    problem = read(shared / "inputs" / "route-sheet-with-arrows.csv", trips=trips)
    assert len(problem.departments) == 8
    assert sum(p.mean / p.batch * (len(p.route) - 1) for p in problem.products) == total
