import networkx as nx
import oracle
import pytest
from random_problems import FLOORS, random_document, random_layout

import floorwise as fw
from floorwise.problems.problem import problem_from


def shortest(graph):
    length, path = nx.single_source_dijkstra(graph, "source", "sink")
    return length, [graph.nodes[node]["layout"] for node in path[1:-1]]


@pytest.mark.parametrize("floor", FLOORS)
def test_the_shortest_path_is_the_best_plan(floor):
    document = random_document(
        8, floor, "scenarios", "expected", "relayout", moves=True, current=True, interest=True, shapes=False
    )
    problem = problem_from(document)
    length, plan = shortest(fw.layout_network(problem))
    assert length == pytest.approx(oracle.optimum(document).objective)
    assert fw.evaluate(problem, plan).objective == pytest.approx(length)


def test_copies_are_interchangeable_in_the_arcs():
    document = random_document(
        2, "grid", "certain", "expected", "relayout", plain=True, periods=2, copies=True, moves=True
    )
    problem, candidates = problem_from(document), [random_layout(document, seed) for seed in range(3)]
    graph = fw.layout_network(problem, candidates)
    for a in range(3):
        for b in range(3):
            weight = nx.path_weight(graph, ["source", (1, a), (2, b), "sink"], "weight")
            assert weight == pytest.approx(oracle.price(document, [candidates[a], candidates[b]]).objective)


def test_a_large_network_keeps_the_best_plan(shared):
    graph = fw.layout_network(fw.read(shared / "benchmarks/dynamic/rosenblatt.toml"))
    assert not graph.graph["complete"]
    assert shortest(graph)[0] == 71187


def test_what_has_no_shortest_path_is_refused():
    document = random_document(1, "grid", "products", "cvar", "relayout", plain=True, periods=2)
    with pytest.raises(fw.InputError, match="not a sum over periods"):
        fw.layout_network(problem_from(document))
    with pytest.raises(fw.InputError, match="give candidates"):
        fw.layout_network(fw.read("gearbox-periods"))
