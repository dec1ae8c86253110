"""Branch and bound for one layout of flexible bays, under any demand and objective.

A linear function that never exceeds the objective prunes the tree, and the layouts that it lets through
are priced in full. The tree is searched in passes with a rising cutoff, so that a search that is cut
short still leaves a bound.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..heuristics.bays.floor import Floor, bay_space, distinct_floors
from ..problems import clock
from ..problems.arrays import TOLERANCE, Floats, Ints
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.volumes import Outcomes
from .bays_bounds import Minorant, cost_to_go, least_separation_cost, minorant, table_steps
from .bays_tree import CUTOFF, DEPTH, FOUND, LEAF_BOUND, LEAST_CUT_OFF, NO_TABLE, Guide, explore, new_tree

TABLE_STEP_SECONDS = 2e-9
UNTIMED_TABLE_STEPS = 3**14  # Under an iteration limit, the choice of a table may not depend on the clock.
# Each pass's cutoff, as a share of the way from the first bound to the best known cost.
PASSES = (0.05, 0.12, 0.2, 0.3, 0.45, 0.65, 1.0)


def may_prove(instance: Instance, seconds: float) -> bool:
    """Whether a proof has a chance in this time: at least its table of bounds must be quick to fill."""
    steps = table_steps(_twins(instance)) * len(bay_space(instance).directions)
    return steps < math.inf and steps * TABLE_STEP_SECONDS <= seconds / 3


def search_bays(instance: Instance, run: Run) -> None:
    """Prove the best layout, or that there is none. An iteration is a node. A good start saves much."""
    below = minorant(instance, None if run.plan is None else run.plan[0])
    floors = distinct_floors(instance, below.weights, below.factor)
    roots = {way: least_separation_cost(floor) + below.offset for way, floor in floors.items()}
    run.raise_bound(min(run.cost, *roots.values()))
    twin = _twins(instance)
    timed = run.iteration_limit is None
    tabulate = may_prove(instance, run.remaining()) if timed else table_steps(twin) <= UNTIMED_TABLE_STEPS
    guides = {}
    for way, floor in floors.items():
        to_go = cost_to_go(floor, twin, run) if tabulate else NO_TABLE
        if to_go is None:
            return
        guides[way] = _guide(floor, twin, to_go)
        if tabulate and (to_go[-1] == math.inf or (floor.weight >= 0).all()):
            roots[way] = max(roots[way], math.inf if to_go[-1] == math.inf else to_go[-1] + below.offset)
    root = min(roots.values())
    run.raise_bound(min(run.cost, root))

    search = _Search(instance, run, below, floors, guides)
    for share in PASSES:
        if run.should_stop():
            return
        rising = share < 1 and math.isfinite(run.cost - root)
        cutoff = root + share * (run.cost - root) if rising else math.inf
        if cutoff > run.bound:
            bounds = [-math.inf] * run.workers
            run.together([partial(search.one_pass, cutoff, bounds, k) for k in range(run.workers)])
            if min(bounds) == -math.inf:
                return
            run.raise_bound(min(run.cost, *bounds) if rising else run.cost)


@dataclass(frozen=True)
class _Search:
    instance: Instance
    whole: Run
    below: Minorant
    floors: dict[int, Floor]
    guides: dict[int, Guide]

    def one_pass(self, cutoff: float, bounds: list[float], share: int, run: Run) -> None:
        """Search one worker's share below the cutoff. At its end, note the least bound left out."""
        size, offset = self.instance.space.size, self.below.offset
        batch, price = self._pricing()
        # Threads learn from each other only where the result may depend on the clock.
        known = self.whole if run.iteration_limit is None else run
        least = math.inf
        for way, floor in self.floors.items():
            tree = new_tree(size, batch, share, len(bounds))
            for steps in run.slices(4e-9 * (4 * size + len(floor.weight) + len(floor.rule_first))):
                slack = TOLERANCE / 10 * abs(known.cost) if known.cost < math.inf else 0.0
                tree.figures[CUTOFF] = min(cutoff, known.cost - slack) - offset
                run.count(explore(floor, self.guides[way], tree, steps))
                if found := tree.counters[FOUND]:
                    layouts = tree.leaves[:found] + way * size**2
                    costs = tree.figures[[LEAF_BOUND]] if price is None else price(layouts[:, None])
                    run.offer(costs.min(), layouts[costs.argmin()])
                    tree.counters[FOUND] = 0
                if tree.counters[DEPTH] < 0:
                    break
            else:
                return
            least = min(least, tree.figures[LEAST_CUT_OFF])
        bounds[share] = least + offset if least < math.inf else least

    def _pricing(self) -> tuple[int, Callable[[Ints], Floats] | None]:
        """How many leaves to price at once, and how. Where the bound is exact, each leaf is a new best."""
        if self.below.is_exact:
            return 1, None
        with clock.paused():
            from ..heuristics.general.pricing import Pricer
        instance = self.instance
        outcomes = len(instance.demand.probability) if isinstance(instance.demand, Outcomes) else 1
        work = (instance.space.size + len(instance.streams.lane)) * instance.periods * outcomes
        return max(1, min(2048, 2_000_000 // work)), Pricer(instance).costs


def _twins(instance: Instance) -> Ints:
    """For each filler, the filler before it that is just like it; otherwise -1."""
    space, streams, rules = bay_space(instance), instance.streams, instance.rules
    plain = np.asarray(space.allowed.all(axis=1) & ~space.site_cost.any(axis=1))
    plain[np.concatenate([streams.origin, streams.destination, rules.first])] = False
    if instance.current is not None:
        plain &= instance.move_cost == 0
    twin = np.full(space.size, -1, dtype=np.int64)
    last: dict[tuple[float, float], int] = {}
    for i in np.flatnonzero(plain).tolist():
        kind = (space.area[i], space.least_breadth[i])
        twin[i], last[kind] = last.get(kind, -1), i
    return twin


def _guide(floor: Floor, twin: Ints, to_go: Floats) -> Guide:
    size = len(twin)
    rent = np.zeros((size, size + 1))
    if not floor.places_matter:
        ends = np.concatenate([floor.first, floor.second])
        traffic = np.bincount(ends, np.abs(np.tile(floor.weight, 2)), size)
        return Guide(to_go, twin, int(traffic.argmax()) if len(ends) else -1, rent, rent)
    rent[:, size] = np.inf
    for bay in range(size):
        rent[:, bay] = floor.site_cost[:, np.unique(floor.column[bay, : size - bay])].min(axis=1)
    return Guide(to_go, twin, -1, rent, np.minimum.accumulate(rent[:, ::-1], axis=1)[:, ::-1].copy())
