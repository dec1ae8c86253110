"""Increasing flow: the fewest links between copies that carry every level of demand."""

from collections import defaultdict
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from ..problems.arrays import Floats, at_most
from ..problems.run import Run
from ..problems.second_stage_routes import Routes
from .answers import OutOfTimeError
from .sheet import Sheet, Watch, dot, total
from .solving import solve_mip

MOST_FLOWS = 40_000  # Beyond these variables, all cases split their volumes in the same shares.
SECONDS_PER_FLOW = 1e-4  # To build the model and hand it over.


class Linked(NamedTuple):
    shares: Floats  # (cases, arcs) of each stream's volume; one row where all cases share it
    links: int
    proven: bool


def fewest_links(routes: Routes, volumes: Floats, run: Run, solver: str) -> Linked:
    """``volumes`` are what each case makes, so they fit the capacities."""
    shares = _staircase(routes)[None] * (volumes.max(axis=0) > 0)[routes.arc_stream]
    best = Linked(shares, len(_links_of(routes, shares)), False)
    if (routes.copies[routes.department] == 1).all():
        return best._replace(proven=True)
    flows = float(((volumes > 0) @ np.diff(routes.first_arc[routes.first_stop])).sum())
    alike = flows > min(MOST_FLOWS, run.remaining() / SECONDS_PER_FLOW / 2) and len(volumes) > 1
    if alike:
        run.warn(
            "The increasing-flow model is too large as it stands, so all scenarios split a product alike."
        )
    with suppress(OutOfTimeError):
        links = LinkModel(routes, volumes, alike, Watch(run.should_stop))
        links.start_from(shares)
        answer = solve_mip(links.model, run, solver)
        if answer.objective < best.links + 0.5:
            shares = links.shares()
            best = Linked(shares, len(_links_of(routes, shares)), answer.finished and not alike)
    return best


class LinkModel:
    """Equations 10 to 17 of Çelik, Efeoğlu and Süral, with flows as shares of a volume, for each step."""

    def __init__(self, routes: Routes, volumes: Floats, alike: bool, watch: Watch) -> None:
        self.routes, self.model = routes, pyo.ConcreteModel("increasing flow")
        self.sheet = Sheet(self.model, watch)
        self.link: dict[tuple[int, int], Any] = {}
        made = (volumes.max(axis=0, keepdims=True) if alike else volumes) > 0
        self.flow = [self._flows(np.flatnonzero(row)) for row in made]
        for case, volume in enumerate(volumes):
            self._keep_capacities(self.flow[0 if alike else case], volume)
        for lower, higher in () if alike else _next_levels(volumes):
            for arc, share in self.flow[lower].items():
                stream = routes.arc_stream[arc]
                ratio = min(1.0, float(volumes[lower, stream] / volumes[higher, stream]))
                self.sheet.require("increasing", self.flow[higher][arc] >= ratio * share)
        self.model.links = pyo.Objective(expr=total(self.link.values()))

    def start_from(self, shares: Floats) -> None:
        used = _links_of(self.routes, shares)
        for pair, flag in self.link.items():
            flag.set_value(int(pair in used))
        for flow in self.flow:
            for arc, share in flow.items():
                share.set_value(float(shares[0, arc]), skip_validation=True)

    def shares(self) -> Floats:
        shares = np.zeros((len(self.flow), len(self.routes.head)))
        for row, flow in zip(shares, self.flow, strict=True):
            row[list(flow)] = [share.value or 0.0 for share in flow.values()]
        return np.where(shares > 1e-6, shares, 0.0)

    def _flows(self, streams: Any) -> dict[int, Any]:
        routes, sheet, flow = self.routes, self.sheet, {}
        for stream in streams:
            balance: dict[int, list[Any]] = defaultdict(list)
            for arc in routes.arcs_of(stream):
                tail, head = int(routes.tail[arc]), int(routes.head[arc])
                flow[arc] = share = sheet.variable("flow")
                balance[tail].append(share)
                if not routes.is_last[head]:
                    balance[head].append(-share)
                if (pair := _pair(routes, arc)) is not None:
                    if pair not in self.link:
                        self.link[pair] = sheet.binary("link")
                    sheet.require("linked", share <= self.link[pair])
            for node, terms in balance.items():
                sheet.require("balance", total(terms) == int(node < 0))
        return flow

    def _keep_capacities(self, flow: dict[int, Any], volume: Floats) -> None:
        routes, arcs = self.routes, np.array(list(flow), dtype=np.int64)
        machine, work = (
            routes.machine[routes.head[arcs]],
            routes.arc_time[arcs] * volume[routes.arc_stream[arcs]],
        )
        for i in np.unique(machine[(work > 0) & np.isfinite(routes.capacity[machine])]):
            loads = dot(work[machine == i] / routes.capacity[i], [flow[arc] for arc in arcs[machine == i]])
            self.sheet.require("capacity", loads <= 1)


def _pair(routes: Routes, arc: int) -> tuple[int, int] | None:
    """The link that an arc needs. It serves both directions."""
    one, other = int(routes.machine[routes.tail[arc]]), int(routes.machine[routes.head[arc]])
    return None if routes.tail[arc] < 0 or one == other else (min(one, other), max(one, other))


def _links_of(routes: Routes, shares: Floats) -> set[tuple[int, int]]:
    return set(filter(None, (_pair(routes, arc) for arc in np.flatnonzero(shares.any(axis=0)).tolist())))


def _next_levels(volumes: Floats) -> list[tuple[int, int]]:
    """The pairs of cases between which no volume falls, but for those that follow from two others."""
    below = np.array([at_most(row, volumes).all(axis=1) for row in volumes])
    below &= ~np.triu(below & below.T).T  # Equal cases are taken in their order.
    steps = below.astype(np.float32)
    return [(lower, higher) for lower, higher in np.argwhere(below & (steps @ steps == 0)).tolist()]


def _staircase(routes: Routes) -> Floats:
    """Shares that always fit: each copy takes an equal slice of a volume, and passes it to the same slice."""
    stop = routes.stop[routes.head]
    width, into = routes.copies[routes.department[stop]], routes.head - routes.first_node[stop]
    entering = routes.tail < 0
    before = np.where(entering, 1, routes.copies[routes.department[stop - 1]])
    out_of = np.where(entering, 0, routes.tail - routes.first_node[routes.stop[routes.tail]])
    overlap = np.minimum((into + 1) * before, (out_of + 1) * width) - np.maximum(
        into * before, out_of * width
    )
    return np.asarray(np.maximum(overlap, 0) / (width * before))
