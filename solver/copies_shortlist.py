"""Search where the kernels price only part of the cost: over periods, with waiting or devices, on any floor.

Quick searches propose layouts. Only those are priced in full, and the best plan is the shortest path through
them. Single swaps, priced in full too, then polish that plan.
"""

import copy
import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..heuristics.copies.arrays import fits, simplified
from ..heuristics.copies.fixed_flows import held_flows
from ..problems import clock
from ..problems.arrays import Floats, Ints
from ..problems.evaluation import cost
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.second_stage import Cases, standard
from ..problems.spaces.cells import CellSpace
from ..problems.spaces.sites import SiteSpace
from ..simulation.waiting import has_waiting
from .copies_nodes import good_paths, layout_costs, pricing_seconds
from .methods import Work
from .pricing import offer

PRICING_ITERATIONS = 50  # What pricing a layout in full counts for.
MOST_NUMBERS = 5_000_000  # In the costs that the shortlist keeps.
MOST_LAYOUTS = 600
ALTERNATIONS = 3
IMAGES = 3  # Mirror images of a proposal that are tried where moves cost something.


class Searches(NamedTuple):
    routed: Work  # For one layout on fixed sites.
    fixed: Work  # For any instance without routing.


def search_by_shortlist(instance: Instance, run: Run, searches: Searches) -> None:
    shortlist = _Shortlist(instance, run)
    for plan in (run.plan, run.start):
        for layout in () if plan is None else plan:
            shortlist.add(layout)
    # A larger plant gains more from few long searches than from many short ones.
    share = min(0.7, instance.space.size**2 / 2_500 + 0.02)
    for number in range(2**62):
        for first, end in _spans(instance, run.plan, number, shortlist.rng):
            if shortlist.must_stop() and (number or shortlist.layouts):
                break
            side = run.side(
                share if number == 0 and end - first == instance.stages else share / instance.stages
            )
            for layout in _proposals(_span(instance, run.plan, first, end, number), side, searches, number):
                shortlist.add(layout)
            run.count(max(1, side.iterations))
            shortlist.offer_best()
        if run.plan is None and not shortlist.layouts:
            shortlist.add(instance.space.random_layout(shortlist.rng))
            shortlist.offer_best()
        shortlist.polish(run.part(share / 2))
        if shortlist.must_stop():
            break
    if instance.stages > 1:
        run.details["network_layouts"] = len(shortlist.layouts)


class _Shortlist:
    def __init__(self, instance: Instance, run: Run) -> None:
        self.instance, self.run, self.rng = instance, run, run.rng()
        self.layouts: dict[bytes, tuple[Ints, Floats]] = {}
        numbers = Cases.of(instance.demand).index.size
        self._most = max(4 * instance.stages, min(MOST_LAYOUTS, MOST_NUMBERS // numbers))
        self._offered: set[bytes] = set()
        self._pricing_seconds = 0.0
        self._has_news = False

    def must_stop(self) -> bool:
        """Also where one more layout could not be priced in time."""
        return self.run.should_stop() or (
            self.run.plan is not None and self.run.remaining() < self._pricing_seconds
        )

    def add(self, layout: Ints) -> None:
        space = self.instance.space
        layout = standard(space, layout)
        if layout.tobytes() in self.layouts or not space.permits(layout):
            return
        if self.run.plan is not None and (
            self.run.remaining() < self._pricing_seconds or self.run.interrupt.is_set()
        ):
            return
        if len(self.layouts) >= self._most:
            kept = set() if self.run.plan is None else {one.tobytes() for one in self.run.plan}
            del self.layouts[next(key for key in self.layouts if key not in kept)]
        began = clock.now()
        self.layouts[layout.tobytes()] = layout, layout_costs(self.instance, layout)
        self._pricing_seconds, self._has_news = clock.now() - began, True
        self.run.count(PRICING_ITERATIONS)
        if self.instance.stages == 1 or self.run.plan is None:
            self._offer(layout)

    def offer_best(self) -> None:
        if self.instance.stages > 1 and self._has_news:
            self._has_news = False
            layouts, costs = (np.array(column) for column in zip(*self.layouts.values(), strict=True))
            for numbers in good_paths(self.instance, layouts, costs, self.run):
                self._offer(layouts[numbers])

    def polish(self, part: Run) -> None:
        """Swap two machines in some periods of the best plan."""
        run, stages = self.run, self.instance.stages
        tries = 4 * self.instance.space.size * stages
        if part.iteration_limit is not None:
            tries = min(tries, math.ceil(part.iteration_limit / PRICING_ITERATIONS))
        for _ in range(tries):
            if run.plan is None or self.must_stop() or part.remaining() == 0:
                break
            first, last = np.sort(self.rng.integers(stages, size=2))
            plan = run.plan.copy()
            plan[first : last + 1] = _neighbour(
                self.instance, plan[self.rng.integers(first, last + 1)], self.rng
            )
            if not self.instance.space.permits(plan[first]):
                continue
            # Waiting only adds to a cost, so a plan that loses without it needs no simulation.
            if has_waiting(self.instance) and cost(self.instance, plan) >= run.cost:
                run.count(PRICING_ITERATIONS // 5)
                continue
            self.add(plan[first])
            if self.instance.objective.kind != "expected" and not self.must_stop():
                self._offer(plan)
        self.offer_best()

    def _offer(self, plan: Ints) -> None:
        plan = standard(self.instance.space, self.instance.stretched(plan))
        if plan.tobytes() not in self._offered and self.instance.space.permits(plan).all():
            self._offered.add(plan.tobytes())
            offer(self.instance, self.run, plan)


def _spans(
    instance: Instance, plan: Ints | None, number: int, rng: np.random.Generator
) -> list[tuple[int, int]]:
    """The runs of stages that get a layout of their own in this round."""
    stages = instance.stages
    if number == 0 or plan is None:
        return list(dict.fromkeys([(0, stages), *((t, t + 1) for t in range(stages))]))
    cuts = [0, *(np.flatnonzero((plan[1:] != plan[:-1]).any(axis=1)) + 1).tolist(), stages]
    drawn = np.sort(rng.integers(stages, size=(stages, 2)), axis=1).tolist()
    return list(dict.fromkeys([*pairwise(cuts), *((a, b + 1) for a, b in drawn)]))


def _span(
    instance: Instance, plan: Ints | None, first: int, end: int, number: int
) -> tuple[Instance, Ints | None]:
    """One layout for these stages, and where its search starts. It pays for the moves that it causes."""
    start = None if plan is None or number % 3 == 2 else plan[first]
    if end - first == instance.stages:
        return replace(instance, relayout=False), start
    whole = instance.expected() if instance.objective.kind == "regret" else instance
    # Now and then a layout is found as if moves were free, since its neighbours may then follow it.
    if plan is None or number % 4 == 2:
        return whole.span(first, end), start
    span = whole.span(first, end, plan[first - 1] if first else instance.current)
    if end == instance.stages or number % 4 == 0 or not isinstance(instance.space, SiteSpace):
        return span, start
    space = copy.copy(instance.space)
    stays = np.zeros((len(space.departments), len(space.sites)), dtype=bool)
    stays[space.owner, plan[end]] = True
    leaving = instance.move_cost[:, None] * ~stays[space.owner] * instance.growth[end] / span.growth.sum()
    space.site_cost = space.site_cost + leaving
    return replace(span, space=space), start


def _proposals(task: tuple[Instance, Ints | None], run: Run, searches: Searches, number: int) -> list[Ints]:
    span, start = task
    near = simplified(span)
    # The kernels know no devices and no spread of a normal cost; there, held flows take every other turn.
    if fits(span) and (number % 2 == 0 or (span.tariff is None and near.objective == span.objective)):
        run.start = None if start is None else start[None]
        searches.routed(near, run)
        found = [] if run.plan is None else [run.plan[0]]
    else:
        found = _alternate(span, start, run, searches.fixed)
    if found and span.current is None and span.move_cost.any() and pricing_seconds(span) < 0.05:
        found += span.space.mirror_images(found[-1])[1 : IMAGES + 1]
    return found


def _alternate(span: Instance, start: Ints | None, run: Run, search: Work) -> list[Ints]:
    """Place the machines for fixed flows, route for that layout, and so on."""
    layout, found = span.space.random_layout(run.rng()) if start is None else start, []
    for turn in range(ALTERNATIONS):
        if turn and run.should_stop():
            break
        layout, side = standard(span.space, layout), run.side(1 / (ALTERNATIONS - turn))
        fixed = held_flows(span, layout)
        if span.current is not None:
            fixed = replace(fixed, current=standard(span.space, span.current))
        offer(fixed, side, layout)
        search(fixed, side)
        run.count(side.iterations)
        if side.plan is None:
            break
        found.append(side.plan[0])
        if np.array_equal(standard(span.space, side.plan[0]), layout):
            break
        layout = side.plan[0]
    return found


def _neighbour(instance: Instance, layout: Ints, rng: np.random.Generator) -> Ints:
    space, near = instance.space, layout.copy()
    machine = rng.integers(space.size)
    if isinstance(space, SiteSpace):
        code = rng.choice(np.flatnonzero(space.allowed[machine]))
        near[layout == code], near[machine] = layout[machine], code
        return near
    mates = space.cell_of == space.cell_of[machine] if isinstance(space, CellSpace) else np.ones(space.size)
    other = rng.choice(np.flatnonzero(mates))
    near[[machine, other]] = layout[[other, machine]]
    return near
