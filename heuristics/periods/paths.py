"""The shortest path through the layout network, for costs that add up over the periods."""

from typing import NamedTuple

import numpy as np

from ...problems.arrays import TOLERANCE, Floats, Ints
from ...problems.instance import Instance
from ...problems.run import Run
from .moves import Moves


class Reach(NamedTuple):
    """The shortest paths to the nodes. A node that no good path needs may have an infinite length."""

    length: Floats  # (stages, layouts), with the node's own cost
    before: Ints  # (stages, layouts) the layout of the stage before

    def shortest(self) -> tuple[float, Ints]:
        path = np.empty(len(self.length), dtype=np.int64)
        path[-1] = np.argmin(self.length[-1])
        for stage in range(len(path) - 1, 0, -1):
            path[stage - 1] = self.before[stage, path[stage]]
        return float(self.length[-1, path[-1]]), path


def shortest_plan(
    instance: Instance, layouts: Ints, node_costs: Floats, run: Run
) -> tuple[float, Ints] | None:
    """The length of the shortest path, and its layout's number in each stage.

    ``node_costs`` is (stages, layouts), with growth, and infinite where a layout is ruled out. The moves
    are added here. The result is None where no path is finite, or where the run stops first.
    """
    if not np.isfinite(node_costs).any(axis=1).all():
        return None
    moves = Moves(instance, layouts)
    reach = reach_nodes(
        moves, with_entry(instance, moves, node_costs), instance.growth[1 : instance.stages], run
    )
    return None if reach is None else reach.shortest()


def with_entry(instance: Instance, moves: Moves, node_costs: Floats) -> Floats:
    """The node costs, where the first stage's include the moves from the current layout."""
    costs = np.array(node_costs, dtype=np.float64)
    costs[0] += instance.growth[0] * moves.entry
    return costs


def reach_nodes(
    moves: Moves, node_costs: Floats, growth: Floats, run: Run, slack: float = 0.0
) -> Reach | None:
    """Lengths that are exact on every path within ``slack`` of the shortest; None if the run stops.

    ``growth`` weighs the moves between stages. Each stage needs a node of finite cost.
    """
    stages, count = node_costs.shape
    length, before = np.empty((stages, count)), np.zeros((stages, count), dtype=np.int64)
    # A node that trails the best of its stage by more than all moves out of it can cost never catches up.
    lead = np.append(growth * moves.total, 0.0) + slack
    everyone = np.arange(count)

    def limit(lengths: Floats, stage: int) -> float:
        best = float(lengths.min())
        return best + lead[stage] + TOLERANCE * (abs(best) + lead[stage])

    length[0] = np.where(node_costs[0] <= limit(node_costs[0], 0), node_costs[0], np.inf)
    for stage in range(1, stages):
        if run.should_stop():
            return None
        last, own = length[stage - 1], node_costs[stage]
        leader = np.argmin(last, keepdims=True)
        from_leader = last[leader] + growth[stage - 1] * moves.between(leader, everyone)[0]
        arrival, origin = np.minimum(last, from_leader), np.where(last <= from_leader, everyone, leader)
        ceiling = np.minimum(arrival, limit(arrival + own, stage) - own)
        if (arcs := moves.cheapest_arcs(last, growth[stage - 1], ceiling, run)) is None:
            return None
        values, found = arcs
        total = np.where(found < 0, arrival, values) + own
        length[stage] = np.where(total <= limit(total, stage), total, np.inf)
        before[stage] = np.where(found < 0, origin, found)
    return Reach(length, before)
