"""The layout network as a NetworkX graph."""

import itertools
import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..heuristics.periods.moves import Moves
from ..heuristics.periods.nodes import price_nodes
from ..heuristics.periods.paths import shortest_plan
from ..problems.arrays import Floats, Ints
from ..problems.errors import InputError
from ..problems.instance import Instance
from ..problems.layouts import decode
from ..problems.limits import check_size
from ..problems.problem import Problem, instance_of
from ..problems.run import Run
from .announcing import announcing_compilation
from .network_inputs import candidate_layouts, given_node_costs
from .pricing import full_price

if TYPE_CHECKING:
    import networkx

DEFAULT_ARCS = 200_000
MOST_ARCS = 5_000_000  # NetworkX needs about 300 bytes for each.


def layout_network(problem: Problem, candidates: Any = None, node_costs: Any = None) -> "networkx.DiGraph":
    """The network whose shortest path from ``"source"`` to ``"sink"`` is the best relayout plan.

    Each other node is (period, candidate), with periods from 1 and candidates from 0, and has a ``layout``
    and a ``cost``. An arc has a ``move_cost``, and a ``weight`` that adds the cost of the node it enters.
    All include interest and discount. A layout that is ruled out in a period has no node there.

    Parameters
    ----------
    candidates
        Layouts, or results, which stand for all their layouts. The default is every layout. If those need
        over 200,000 arcs, each period keeps its cheapest and the best plan's, and ``graph["complete"]``
        is false.
    node_costs
        In place of a period's handling and site costs, before interest and discount: a table
        [period][candidate], or a function of the period and the layout. Infinity rules a node out.
    """
    instance = instance_of(problem)
    instance, run = replace(instance, relayout=instance.periods > 1), Run()
    factor = 1.0 if node_costs is not None else instance.mean_factor
    if factor is None:
        raise InputError(
            f"the objective {instance.objective} is not a sum over periods, so no shortest path is its best"
            ' plan. Give node_costs, use problem.replace(objective="expected"), or solve with method="dp".'
        )
    with announcing_compilation():
        layouts = candidate_layouts(instance, candidates, node_costs, run)
        assert layouts is not None
        costs = _node_costs(instance, layouts, node_costs, run)
        kept = [np.flatnonzero(np.isfinite(row)) for row in costs]
        complete = candidates is not None or _arcs(kept) <= DEFAULT_ARCS
        if not complete:
            kept = _cheapest_nodes(instance, layouts, costs, kept, run)
        check_size(_arcs(kept), MOST_ARCS, "arcs")
        graph = _graph(instance, layouts, factor * costs, kept, factor)
    graph.graph["complete"] = complete
    return graph


def _node_costs(instance: Instance, layouts: Ints, node_costs: Any, run: Run) -> Floats:
    if node_costs is not None:
        costs = given_node_costs(instance, layouts, node_costs, run)
        assert costs is not None
        return costs
    if instance.routing is None:
        nodes = price_nodes(instance.expected(), layouts, run)
        assert nodes is not None
        return nodes.mean
    spans = [instance.expected().span(t, t + 1) for t in range(instance.periods)]
    prices = ([full_price(span, layout) for layout in layouts] for span in spans)
    return np.array([[math.inf if price.faults else price.mean for price in row] for row in prices])


def _arcs(kept: list[Ints]) -> int:
    return sum(len(before) * len(after) for before, after in itertools.pairwise(kept))


def _cheapest_nodes(
    instance: Instance, layouts: Ints, costs: Floats, kept: list[Ints], run: Run
) -> list[Ints]:
    most = max(1, math.isqrt(DEFAULT_ARCS // (instance.periods - 1)) - 1)
    kept = [
        nodes[np.argsort(row[nodes], kind="stable")[:most]] for nodes, row in zip(kept, costs, strict=True)
    ]
    if (shortest := shortest_plan(instance, layouts, costs, run)) is None:
        return kept
    return [np.union1d(nodes, [best]) for nodes, best in zip(kept, shortest[1], strict=True)]


def _graph(
    instance: Instance, layouts: Ints, costs: Floats, kept: list[Ints], factor: float
) -> "networkx.DiGraph":
    import networkx

    moves, graph = Moves(instance, layouts), networkx.DiGraph()
    named = {
        number: decode(instance.space, layouts[number]) for number in np.unique(np.hstack(kept)).tolist()
    }
    graph.add_node("source")
    tails: list[Any] = ["source"]
    for t, numbers in enumerate(kept):
        heads = [(t + 1, number) for number in numbers.tolist()]
        own = costs[t, numbers].tolist()
        for head, cost in zip(heads, own, strict=True):
            graph.add_node(head, layout=named[head[1]], cost=cost)
        moving = moves.between(kept[t - 1], numbers) if t else moves.entry[None, numbers]
        graph.add_edges_from(
            (tail, head, {"weight": move + cost, "move_cost": move})
            for tail, row in zip(tails, (factor * instance.growth[t] * moving).tolist(), strict=True)
            for head, move, cost in zip(heads, row, own, strict=True)
        )
        tails = heads
    graph.add_node("sink")
    graph.add_edges_from((tail, "sink", {"weight": 0.0, "move_cost": 0.0}) for tail in tails)
    return graph
