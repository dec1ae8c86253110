"""Each simulated period's own optimum, by the quickest means that applies."""

from typing import NamedTuple

import numpy as np

from ..heuristics.sampling import every_layout, out_of_time
from ..heuristics.sampling_costs import OutcomePricer, no_less_than
from ..problems.arrays import Floats, Ints
from ..problems.evaluation import price
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.spaces.space import Space
from ..problems.volumes import Outcomes
from ..solver.auto import auto
from ..solver.methods import load

MOST_COSTS = 10_000_000
FEW_DISTANCES, MOST_DISTANCES = 1_000_000, 30_000_000
FEWEST_PERIODS = 8  # That share the time, however large the plant.


class Optima(NamedTuple):
    """For the first periods, as many as there was time for. A period without a layout costs infinity."""

    layouts: Ints
    costs: Floats
    proven: bool


def own_optima(cases: Instance, known: Ints, run: Run) -> Optima:
    """``cases`` has one outcome for each period. ``known`` are good layouts, the analysed one first."""
    return (
        _by_listing(cases, known[0], run, FEW_DISTANCES)
        or _by_subsets(cases, run)
        or _by_listing(cases, known[0], run, MOST_DISTANCES)
        or _one_by_one(cases, known, run)
    )


def changes(space: Space, before: Ints, after: Ints) -> Ints:
    """How many machines of each of ``after`` stand at a site where no copy of their department stood."""
    if not space.has_copies:
        return np.asarray((before != after).sum(axis=-1))
    kinds = len(space.departments)
    return np.asarray(np.isin(after * kinds + space.owner, before * kinds + space.owner, invert=True).sum(-1))


def _outcomes(cases: Instance) -> Outcomes:
    assert isinstance(cases.demand, Outcomes)
    return cases.demand


def _by_listing(cases: Instance, layout: Ints, run: Run, distances: int) -> Optima | None:
    """Price every layout in every period. Of equally good layouts, this finds the nearest."""
    # Where lengths differ, so do the layouts that the rules leave to each period.
    if cases.routing is not None or (len(cases.rules) and len(cases.rules.geometries) > 1):
        return None
    most = min(
        MOST_COSTS / len(_outcomes(cases).names), distances / max(cases.streams.lanes, cases.space.size)
    )
    layouts = every_layout(cases, run.side(0.2), most)
    if layouts is None or not len(layouts):
        return None
    layouts = layouts[np.argsort(changes(cases.space, layout, layouts), kind="stable")]
    costs = OutcomePricer(cases).costs(layouts, run.side(0.7))
    if len(costs) < len(layouts):
        return None
    least = costs.min(axis=0)
    with np.errstate(invalid="ignore"):
        nearest = np.argmax(costs <= -no_less_than(-least), axis=0)
    return Optima(layouts[nearest], least, True)


def _by_subsets(cases: Instance, run: Run) -> Optima | None:
    space, streams, outcomes = cases.space, cases.streams, _outcomes(cases)
    if space.kind != "row" or len(cases.geometries) > 1 or not load("exact.row_subsets:serves")(cases):
        return None
    if load("exact.row_subsets:seconds_needed")(cases) * len(outcomes.names) > run.remaining():
        return None
    weights = streams.lane_weights(outcomes.volumes[:, 0])
    layouts = load("exact.row_subsets:best_layouts")(cases, streams.matrix(weights, space.size), run)
    distances = space.distances(layouts, streams.origin, streams.destination, cases.geometries[0])
    costs = (distances * weights[: len(layouts)]).sum(axis=1) + space.site_costs(layouts)
    return Optima(layouts, costs, True)


def _one_by_one(cases: Instance, known: Ints, run: Run) -> Optima:
    outcomes, size = _outcomes(cases), cases.space.size
    count = len(outcomes.names)
    # A few periods that are well solved say more than many that are not.
    useful = 0.2 if cases.routing is not None else 0.03 + 2e-5 * size**2
    useful = min(useful, run.remaining() / FEWEST_PERIODS)
    solved: dict[bytes, Run] = {}
    sides = []
    for k in range(count):
        twin = outcomes.geometry[k].tobytes() + outcomes.volumes[k].tobytes()
        if twin not in solved:
            if out_of_time(run) or run.remaining() < useful / 2:
                break
            one = cases.outcome(k)
            side = run.side(seconds=max(useful, run.remaining() / (count - k)))
            for layout in known:
                if not (priced := price(one, layout)).faults:
                    side.offer(priced.objective, layout)
            auto(one, side)
            solved[twin] = side
        sides.append(solved[twin])
    layouts = np.array([known[0] if side.plan is None else side.plan[0] for side in sides], dtype=np.int64)
    costs = np.array([side.cost for side in sides])
    return Optima(layouts.reshape(-1, size), costs, all(side.proven for side in sides))
