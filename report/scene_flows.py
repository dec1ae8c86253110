"""The arrows of a floor's picture: along the aisles where there are any, and otherwise as arcs."""

import itertools
from typing import NamedTuple

import numpy as np

from ..problems.arrays import Floats, Ints
from ..problems.floors import Loop, Sites
from ..problems.problem import Problem
from .floor_plan import Block, FloorPlan
from .scene import BLUE, GREY, Label, Scene, Stroke

MOST_RESTING = 45  # More arrows hide the floor. The lighter ones show when a department is pointed at.
MOST_POINTED = 12  # Into each machine, and out of it.
AISLE = "#dde2e7"


class Flows(NamedTuple):
    trips: Floats  # (machines, machines)
    owner: Ints
    heaviest: float


def add_flows(
    scene: Scene, problem: Problem, plan: FloorPlan, flows: Flows, labels: list[Label]
) -> tuple[float, float] | None:
    """Gives the width of the widest arrow and its trips, for the legend."""
    floor, machines = problem.floor, plan.machines
    side = float(np.median([min(block.width, block.height) for block in machines])) * scene.scale
    widest = float(np.clip(side / 9, 3.5, 8))
    lanes = _lanes(flows.trips)
    if isinstance(floor, Loop):
        _add_track(scene, plan, floor.one_way)
    if isinstance(floor, Sites) and plan.points:
        return _along_aisles(scene, floor, plan, flows, lanes, widest)
    for rank, (i, j) in reversed(list(enumerate(lanes))):
        if plan.kind == "row":
            points = _row_arc(scene, machines[i], machines[j], all_above=not labels[i].lines)
        elif plan.kind == "loop":
            points = _loop_arc(scene, machines[i], machines[j], plan.outline)
        else:
            points = _arc(scene, (machines[i], machines[j]), (labels[i], labels[j]), side)
        stroke = arrow(points, _width(flows.trips[i, j] / flows.heaviest, widest))
        departments = int(flows.owner[i]), int(flows.owner[j])
        scene.flows.append(stroke._replace(departments=departments, resting=rank < MOST_RESTING))
    return (widest, flows.heaviest) if lanes else None


def most_trips(problem: Problem, plan: FloorPlan, trips: Floats) -> float:
    """What the widest arrow carries: the busiest aisle's trips, or else the busiest lane's."""
    if isinstance(problem.floor, Sites) and plan.points:
        from ..problems.aisles import aisle_traffic

        return float(aisle_traffic(problem.floor, _between_sites(plan, trips)).max()) or float(trips.max())
    return float(np.max(trips, where=~np.eye(len(trips), dtype=bool), initial=0.0))


def _between_sites(plan: FloorPlan, trips: Floats) -> dict[tuple[str, str], float]:
    sites = [block.site for block in plan.machines]
    return {(sites[i], sites[j]): trips[i, j] for i, j in np.argwhere(trips > 0) if i != j}


def _lanes(trips: Floats) -> list[tuple[int, int]]:
    """The lanes that are drawn, the heaviest first."""
    trips = np.where(np.eye(len(trips), dtype=bool), 0.0, trips)
    kept = np.zeros(trips.shape, dtype=bool)
    for axis in (0, 1):
        heaviest = np.argsort(-trips, axis=axis, kind="stable").take(
            range(min(MOST_POINTED, len(trips))), axis
        )
        np.put_along_axis(kept, heaviest, True, axis)
    first, second = np.nonzero(kept & (trips > 0))
    order = np.argsort(-trips[first, second], kind="stable")
    return list(zip(first[order].tolist(), second[order].tolist(), strict=True))


def _width(share: float, widest: float) -> float:
    return max(0.8, widest * share)


def arrow(points: Floats, width: float, colour: str = BLUE, opacity: float = 0.62) -> Stroke:
    """The line stops where its head begins, so that the two do not show through each other."""
    along = np.append(0.0, np.cumsum(np.hypot(*np.diff(points, axis=0).T)))
    neck_at = along[-1] - min(5 + 1.3 * width, 0.8 * along[-1])
    neck = np.array([np.interp(neck_at, along, points[:, k]) for k in (0, 1)])
    wing = _rightwards(points[-1] - neck) * (2.2 + 0.85 * width)
    head = np.array([points[-1], neck + wing, neck - wing])
    return Stroke(np.vstack([points[along < neck_at], neck]), width, colour, opacity, head)


def _rightwards(direction: Floats) -> Floats:
    return np.array([-direction[1], direction[0]]) / max(float(np.hypot(*direction)), 1e-9)


def _arc(scene: Scene, ends: tuple[Block, Block], labels: tuple[Label, Label], side: float) -> Floats:
    """From name to name. Its bow to the right parts the two directions, and skirts the names between."""
    start, end = (np.array(scene.at(block.x, block.y)) for block in ends)
    length = float(np.hypot(*(end - start)))
    bow = _rightwards(end - start) * min(0.13 * length, 0.36 * side + 0.02 * length)
    t = np.linspace(0, 1, 241)[:, None]
    points = start + t * (end - start) + 4 * t * (1 - t) * bow
    outside = np.ones(len(points), dtype=bool)
    for centre, block, label in zip((start, end), ends, labels, strict=True):
        half = scene.scale * np.array([block.width, block.height]) / 2
        outside &= (np.abs(points - centre) > np.minimum(np.array(label.extent) / 2 + 4, 0.8 * half)).any(
            axis=1
        )
    points = points[outside] if outside.sum() > 1 else points
    kept = np.linspace(0, len(points) - 1, int(np.clip(length / 18, 5, 24))).round().astype(int)
    return np.clip(points[kept], 3, [scene.width - 3, scene.height - 3])


def _row_arc(scene: Scene, origin: Block, destination: Block, all_above: bool) -> Floats:
    """Flows to the right pass above the row, and flows to the left below it, unless the names are there."""
    way = 1 if destination.x > origin.x else -1
    up = 1 if all_above else way
    x1, edge = scene.at(origin.x + way * origin.width / 6, origin.y - up * origin.height / 2)
    x2, _ = scene.at(destination.x - way * destination.width / 6, 0)
    rise = (
        (scene.at(0, origin.top)[1] - 8) * (abs(x2 - x1) / scene.width) ** 0.45 * (1 if up == way else 0.75)
    )
    angle = np.linspace(0, np.pi, 25)
    return np.column_stack([x1 + (x2 - x1) * (1 - np.cos(angle)) / 2, edge - up * rise * np.sin(angle)])


def _loop_arc(scene: Scene, origin: Block, destination: Block, floor: Block) -> Floats:
    """A curve through the middle of the loop. Flows leave and enter a block at different points."""
    gap = floor.height - 2 * origin.height
    reach = 0.5 if origin.y != destination.y else 0.85 * (abs(origin.x - destination.x) / floor.width) ** 0.45
    ends = []
    for block, shift in ((origin, 0.15), (destination, -0.15)):
        inwards = 1 if block.y < floor.y else -1
        x, y = block.x + shift * block.width, block.y + inwards * block.height / 2
        ends.append([scene.at(x, y), scene.at(x, y + inwards * reach * gap)])
    t = np.linspace(0, 1, 25)[:, None]
    weights = np.hstack([(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t**2 * (1 - t), t**3])
    return weights @ np.array(ends[0] + ends[1][::-1])


def _add_track(scene: Scene, plan: FloorPlan, one_way: bool) -> None:
    sites = sorted(plan.blocks, key=lambda block: int(block.site))
    centres = np.array([scene.at(block.x, block.y) for block in sites])
    # The last site may stop short of the corner, which the track still takes.
    track = np.vstack([centres, (centres[0, 0], centres[-1, 1]), centres[0]])
    scene.ways.append(Stroke(track, min(12, scene.scale), AISLE))
    for start, end in itertools.pairwise(track) if one_way else ():
        if start[1] != end[1] or (scene.scale > 30 and start[0] != end[0]):
            scene.ways.append(_chevron(start, end, 5))


def _chevron(start: Floats, end: Floats, size: float) -> Stroke:
    right, middle = _rightwards(end - start) * size, (start + end) / 2
    ahead = np.array([right[1], -right[0]]) / 2
    return Stroke(np.array([middle - ahead + right, middle + ahead, middle - ahead - right]), 1.5, GREY)


def _along_aisles(
    scene: Scene, floor: Sites, plan: FloorPlan, flows: Flows, lanes: list[tuple[int, int]], widest: float
) -> tuple[float, float] | None:
    """At rest, each aisle's traffic both ways. A department's own paths show when it is pointed at."""
    from ..problems.aisles import aisle_paths, aisle_traffic

    sites = [block.site for block in plan.machines]
    blocks = {block.site: block for block in plan.blocks}
    trips = _between_sites(plan, flows.trips)
    traffic = aisle_traffic(floor, trips)
    widest *= 1.2

    def way(stops: list[str], width: float) -> Floats:
        points = np.array([scene.at(*plan.points[stop]) for stop in stops])
        for end, neighbour in ((0, 1), (-1, -2)):
            if (block := blocks.get(stops[end])) is not None:
                step = np.abs(points[neighbour] - points[end]) + 1e-9
                reach = (scene.scale * np.array([block.width, block.height]) / 2 / step).min()
                points[end] += min(0.7, 0.8 * reach) * (points[neighbour] - points[end])
        return _kept_right(points, width / 2 + 1)

    for aisle, both_ways in zip(floor.aisles, traffic, strict=True):
        stops = [aisle.origin, aisle.destination]
        ends = np.array([scene.at(*plan.points[stop]) for stop in stops])
        scene.ways.insert(0, Stroke(ends, 2 * widest + 4, AISLE))
        if aisle.one_way:
            scene.ways.append(_chevron(ends[0], ends[1], widest * 0.7))
        for direction, amount in zip((stops, stops[::-1]), both_ways, strict=True):
            if amount > 0:
                width = _width(amount / flows.heaviest, widest)
                scene.flows.append(arrow(way(direction, width), width))
    paths = aisle_paths(floor, trips)
    for i, j in lanes:
        if (path := paths.get((sites[i], sites[j]))) is not None:
            width = max(1.6, _width(flows.trips[i, j] / flows.heaviest, widest))
            departments = int(flows.owner[i]), int(flows.owner[j])
            scene.flows.append(
                arrow(way(path, width), width)._replace(departments=departments, resting=False)
            )
    return (widest, flows.heaviest) if lanes else None


def _kept_right(points: Floats, offset: float) -> Floats:
    rights = np.array([_rightwards(step) for step in np.diff(points, axis=0)])
    before, after = np.vstack([rights[:1], rights]), np.vstack([rights, rights[-1:]])
    mitre = np.maximum(1 + (before * after).sum(axis=1, keepdims=True), 0.5)
    return np.asarray(points + offset * (before + after) / mitre)
