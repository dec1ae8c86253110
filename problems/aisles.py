"""Distances and traffic along a floor's aisles."""

import itertools
from collections import defaultdict
from collections.abc import Mapping

import networkx as nx
import numpy as np

from .arrays import Floats
from .errors import InputError, listed, located, unknown
from .floors import Sites
from .spaces.space import measure


def aisle_graph(floor: Sites) -> nx.DiGraph:
    """Sites and junctions by name. An edge has its ``length``, and the number of its ``aisle``."""
    points = {point.name: point for point in floor.sites + floor.junctions}
    graph = nx.DiGraph()
    graph.add_nodes_from(points)
    for number, aisle in enumerate(floor.aisles):
        ends, length = (aisle.origin, aisle.destination), aisle.length
        with located(f"aisle {number + 1}, from {ends[0]!r} to {ends[1]!r}"):
            for end in ends:
                if end not in points:
                    raise unknown("site or junction", end, points)
                if length is None and points[end].x is None:
                    raise InputError(f"it needs a length, because {end!r} has no x and y.")
        if length is None:
            one, other = (points[end] for end in ends)
            length = float(measure(one.x - other.x, one.y - other.y, floor.metric == "euclidean"))
        for way in [ends] if aisle.one_way else [ends, ends[::-1]]:
            if not graph.has_edge(*way) or length < graph.edges[way]["length"]:
                graph.add_edge(*way, length=length, aisle=number)
    return graph


def aisle_distances(floor: Sites) -> Floats:
    graph, names = aisle_graph(floor), [site.name for site in floor.sites]
    _check_reach(graph, names)
    if len(names) * graph.number_of_edges() > 200_000:  # From here SciPy's speed repays its import.
        from scipy.sparse.csgraph import dijkstra

        lengths = nx.to_scipy_sparse_array(graph, weight="length", dtype=float)
        return np.array([dijkstra(lengths, indices=k)[: len(names)] for k in range(len(names))])
    reached = (nx.single_source_dijkstra_path_length(graph, name, weight="length") for name in names)
    return np.array([[lengths[name] for name in names] for lengths in reached], dtype=np.float64)


def _check_reach(graph: nx.DiGraph, sites: list[str]) -> None:
    joined = max(
        nx.strongly_connected_components(graph), key=lambda part: (len(part & {*sites}), sites[0] in part)
    )
    if apart := [name for name in sites if name not in joined]:
        hub = next(name for name in sites if name in joined)
        reachable = nx.descendants(graph, hub)
        if unreached := [name for name in apart if name not in reachable]:
            raise InputError(f"{_sites(unreached)} cannot be reached from {hub!r} along the aisles.")
        raise InputError(
            f"{_sites(apart)} can be reached, but the one-way aisles lead no way back to {hub!r}."
        )


def aisle_paths(floor: Sites, pairs: Mapping[tuple[str, str], float]) -> dict[tuple[str, str], list[str]]:
    """A shortest way, as sites and junctions, for each pair of sites that the aisles join."""
    graph, wanted = aisle_graph(floor), defaultdict(list)
    for origin, destination in pairs:
        wanted[origin].append(destination)
    paths = {}
    for origin, destinations in wanted.items():
        ways = nx.single_source_dijkstra_path(graph, origin, weight="length")
        paths.update({(origin, end): ways[end] for end in destinations if end in ways})
    return paths


def aisle_traffic(floor: Sites, trips: Mapping[tuple[str, str], float]) -> Floats:
    """(aisles, 2): the trips along each aisle and against it, from the trips between sites."""
    graph, traffic = aisle_graph(floor), np.zeros((len(floor.aisles), 2))
    for pair, path in aisle_paths(floor, trips).items():
        for step in itertools.pairwise(path):
            number = graph.edges[step]["aisle"]
            traffic[number, int(step[0] != floor.aisles[number].origin)] += trips[pair]
    return traffic


def _sites(names: list[str]) -> str:
    return f"site{'s' * (len(names) > 1)} {listed(names)}"
