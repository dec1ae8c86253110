"""The search for one layout of bays whose cost is linear in the distances: annealing with restarts."""

import itertools
import math
from dataclasses import replace
from functools import partial

import numpy as np

from ...problems import clock
from ...problems.arrays import Ints
from ...problems.evaluation import cost
from ...problems.instance import Instance
from ...problems.run import Run
from ...problems.spaces.bays import BaySpace
from ...problems.volumes import Moments
from .construction import shaped_layout
from .floor import Floor, bay_space, distinct_floors
from .walk import BEST, PENALTY, TEMPERATURE, advance, layout_of, new_walk

# Temperatures are in units of one machine's cost in a random layout.
HOT = (0.25, 1.5)
WARM = (0.02, 0.15)
COLD = 0.04  # Divided by the root of the number of machines, as a machine's side is.
FEASIBLE_SHARE = (0.35, 0.9)  # The penalty adapts so that a walk is feasible for such a share of its steps.
# A cycle's moves for each pair of machines: at first, and at most.
SHORTEST, LONGEST = 30, 1500
GROWTH = 1.25
LARGE = 60  # With more machines, a few long cycles beat many short ones.


def serves(instance: Instance) -> bool:
    """Rules, allowed sites, and the costs of sites and moves are all served."""
    return isinstance(instance.space, BaySpace) and instance.is_linear and instance.stages == 1


def search(instance: Instance, run: Run) -> None:
    """An iteration is one move tried."""
    space = bay_space(instance)
    floors = distinct_floors(instance, instance.mean_weights[0])
    floors = {way: floor for way, floor in floors.items() if _has_sites_for_all(floor)}
    if not floors:
        run.prove()
        return
    if run.plan is None:
        layout = shaped_layout(space, run.rng(), next(iter(floors)) if len(floors) == 1 else None)
        run.offer(cost(instance, layout), layout)
    run.on_each_worker(partial(_chain, instance, floors, run))


def feasible_layout(instance: Instance, run: Run) -> Ints | None:
    """Any layout that keeps the shapes, the allowed sites and the rules. ``run`` must be a side run."""
    nothing = np.zeros((instance.periods, instance.streams.count))
    plain = replace(instance.expected(), relayout=False, current=None, tariff=None, routing=None)
    run.target = math.inf
    search(replace(plain, demand=Moments(nothing, nothing)), run)
    return None if run.plan is None else run.plan[0]


def _has_sites_for_all(floor: Floor) -> bool:
    columns = np.append(floor.column[floor.column > 0], 0)
    return bool(np.isfinite(floor.site_cost[:, columns]).any(axis=1).all())


def _chain(instance: Instance, floors: dict[int, Floor], whole: Run, run: Run) -> None:
    """Cycles of varied length and heat, as no one setting suits every floor. Every third is a reheat."""
    space, rng = bay_space(instance), run.rng()
    # Threads learn from each other only where the result may depend on the clock.
    known = whole if run.iteration_limit is None else run
    given = [instance.stretched(plan)[0] for plan in (run.start, instance.current) if plan is not None]
    ways = rng.permutation(list(floors)).tolist()
    effort, haste = float(SHORTEST), max(1.0, space.size / LARGE)
    for cycle in itertools.count():
        if run.cost == 0 and (instance.mean_weights >= 0).all():
            run.prove()
        if run.should_stop():
            return
        best = None if known.plan is None else known.plan[0]
        old = given[cycle % len(given)] if given and (best is None or rng.random() < 0.4) else best
        if old is not None and _way(space, old) in floors and cycle % 3 == (0 if given else 2):
            layout, heat = old, _draw(rng, *WARM)
        else:
            way = ways[cycle % len(ways)]
            if best is not None and _way(space, best) in floors and cycle >= 12 and rng.random() < 0.3:
                way = _way(space, best)
            layout, heat = shaped_layout(space, rng, way), _draw(rng, *HOT)
        moves = int(_draw(rng, min(effort, SHORTEST * haste**2), effort) * space.size**2)
        _cool(space, floors[_way(space, layout)], layout, heat, moves, rng, run)
        effort = min(LONGEST, effort * GROWTH * haste)


def _draw(rng: np.random.Generator, low: float, high: float) -> float:
    return low * (high / low) ** rng.random()


def _way(space: BaySpace, layout: Ints) -> int:
    return int(space.split(layout)[0][0])


def _cool(
    space: BaySpace, floor: Floor, layout: Ints, heat: float, moves: int, rng: np.random.Generator, run: Run
) -> None:
    """One cycle. It cools faster where the run would otherwise end first."""
    unit = _cost_of_one(floor)
    cold = unit * min(heat, COLD / math.sqrt(space.size))
    walk = new_walk(space, floor, layout, rng)
    walk.figures[TEMPERATURE], walk.figures[PENALTY] = heat * unit, 3 * unit
    done, began, share = 0, clock.now(), rng.uniform(*FEASIBLE_SHARE)
    for steps in run.slices(2e-7 + 1e-8 * space.size + 2e-9 * (len(floor.weight) + len(floor.rule_first))):
        left: float = moves - done
        if run.iteration_limit is not None:
            left = min(left, run.iteration_limit - run.iterations)
        elif clock.now() - began > 0.02 * run.remaining() and done:
            left = min(left, done / (clock.now() - began) * run.remaining())
        steps = min(steps, moves - done)
        cooling = (cold / walk.figures[TEMPERATURE]) ** (1 / max(left, steps))
        pace = min(0.05, max(1e-4, 100 / (done + left + 1)))
        advance(floor, walk, steps, cooling, 1 + pace * share, 1 - pace * (1 - share))
        run.count(steps)
        done += steps
        if walk.figures[BEST] < run.cost:
            run.offer(walk.figures[BEST], layout_of(space, _way(space, layout), walk.best))
        if done >= moves:
            return


def _cost_of_one(floor: Floor) -> float:
    handling = np.abs(floor.weight).sum() * (floor.length + floor.area.sum() / floor.length) / 3
    sites = np.where(np.isfinite(floor.site_cost), floor.site_cost, 0.0).max(axis=1).sum()
    return float(handling + sites + floor.move_cost.sum()) / len(floor.area) or 1.0
