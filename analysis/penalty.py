"""Simulate periods, and compare keeping one layout with taking each period's own optimum."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..heuristics.sampling_costs import OutcomePricer
from ..problems.arrays import TOLERANCE, Floats, Ints
from ..problems.instance import Instance
from ..problems.law import DemandLaw
from ..problems.risk import NORMAL
from ..problems.run import Run
from ..problems.spaces.space import Space
from ..problems.volumes import Outcomes
from .penalty_optima import changes, own_optima
from .robustness_result import SimulatedPeriod

MOST_VOLUMES = 5_000_000


@dataclass(frozen=True, eq=False)
class Penalty:
    """Arrays run over the simulated periods. Their costs are without interest and discount."""

    names: list[str]
    probability: Floats
    growth: Floats  # Of the horizon, had every period the growth of this one.
    kept: Floats
    best: Floats
    moved: Ints
    single: Floats  # The cost of the best single layout that is known.
    change_cost: float  # Of the moves from the analysed layout to that one.
    move_cost: Floats  # From that layout to the period's optimum, and back where demand changes again.
    net_saving: Floats  # Of that move, or 0 where it does not pay.
    complete: bool  # Whether these are all the outcomes of demand, not a sample.
    proven: bool
    unserved: int  # The periods left out, because no device carries one of their lanes.

    def mean(self, values: Floats) -> float:
        return float(self.probability @ values)

    @property
    def total(self) -> float:
        return self.mean(self.growth * (self.kept - self.best))

    @property
    def percent(self) -> float:
        cost = abs(self.mean(self.growth * self.kept))
        return 100 * self.total / cost if cost else 0.0

    @property
    def margin_percent(self) -> float | None:
        """Half the 95% interval of ``percent``, as of a ratio of two means."""
        count, cost = len(self.kept), abs(self.mean(self.growth * self.kept))
        if self.complete or count < 2 or not cost:
            return None
        residuals = self.growth * (self.kept - self.best - self.percent / 100 * self.kept)
        return 100 * NORMAL.inv_cdf(0.975) * math.sqrt(self.mean(residuals**2) / (count - 1)) / cost

    def periods(self) -> tuple[SimulatedPeriod, ...]:
        columns = (self.probability, self.kept, self.best, self.moved)
        return tuple(map(SimulatedPeriod, self.names, *(column.tolist() for column in columns)))


def simulate(instance: Instance, law: DemandLaw, known: Ints, count: int, run: Run) -> Penalty | None:
    """``known`` has the analysed layout, then other good single layouts. None if no period was solved."""
    outcomes, numbers, growth, trips = _periods(instance, law, count, run.rng())
    cases = replace(instance.expected(), demand=outcomes, growth=np.ones(1), relayout=False, current=None)
    # With routing, pricing the known layouts afterwards takes time too.
    layouts, best, proven = own_optima(cases, known, run.side(1.0 if cases.routing is None else 0.9))
    if not len(best):
        return None
    done = slice(len(best))
    solved = Outcomes(outcomes.probability[done], outcomes.volumes[done], outcomes.geometry[done], ())
    costs = OutcomePricer(replace(cases, demand=solved)).costs(known)
    served = np.flatnonzero(np.isfinite(costs[0]) & np.isfinite(best) & (solved.probability > 0))
    if not len(served):
        return None
    served = served[np.argsort(numbers[served])]
    layouts, best, costs = layouts[served], best[served], costs[:, served]
    probability = solved.probability[served] / solved.probability[served].sum()
    is_best = np.abs(costs[0] - best) <= TOLERANCE * np.abs(best)
    layouts[is_best], best[is_best] = known[0], costs[0, is_best]
    single = int(np.argmin(costs @ probability))
    moved, move_cost, gain = _moves(cases, known[0], known[single], layouts, solved.geometry[served], trips)
    images = _images(cases.space, known[single])
    saving = costs[single] - best + gain
    return Penalty(
        names=[outcomes.names[k] for k in served],
        probability=probability,
        growth=growth[served],
        kept=costs[0],
        best=best,
        moved=moved,
        single=costs[single],
        change_cost=float((cases.space.moved(known[0], images) @ cases.move_cost).min()),
        move_cost=move_cost,
        net_saving=np.where(saving > TOLERANCE * np.abs(best), saving, 0.0),
        complete=not outcomes.sampled and done.stop == len(outcomes.names),
        proven=proven,
        unserved=int(np.count_nonzero(solved.probability)) - len(served),
    )


def _periods(
    instance: Instance, law: DemandLaw, count: int, rng: np.random.Generator
) -> tuple[Outcomes, Ints, Floats, float]:
    """One outcome for each period to simulate, its number and growth, and how often its moves are paid.

    A scenario with steady demand needs one move for the whole horizon. Otherwise the way back counts too.
    """
    periods = instance.periods
    whole = law.outcomes(count)
    steady = whole is not None and bool((whole.volumes == whole.volumes[:, :1]).all())
    stages = 1 if steady else periods
    if whole is None or len(whole.names) * stages > count:
        horizons = min(math.ceil(count / stages), max(1, MOST_VOLUMES // max(1, law.given.mean.size)))
        whole = law.draw(horizons, rng, cut_at_zero=True)
    # In random order, so that the first few are a fair sample if time runs out.
    numbers = rng.permutation(len(whole.names) * stages)[:count]
    outcome, period = np.divmod(numbers, stages)
    names = tuple(
        whole.names[k] + f", period {t + 1}" * (stages > 1) for k, t in zip(outcome, period, strict=True)
    )
    chances = whole.probability[outcome] / whole.probability[outcome].sum()
    cases = Outcomes(
        chances, whole.volumes[outcome, period, None], whole.geometry[outcome], names, whole.sampled
    )
    growth = np.full(len(names), instance.growth.sum()) if steady else periods * instance.growth[period]
    return cases, numbers, growth, 1 / periods if steady and law.scenarios is not None else 2.0


def _images(space: Space, layout: Ints) -> Ints:
    """The layout, then its permitted mirror images."""
    images = np.array(space.mirror_images(layout))
    return images[space.permits(images) | (np.arange(len(images)) == 0)]


def _moves(
    cases: Instance, kept: Ints, single: Ints, optima: Ints, geometry: Ints, trips: float
) -> tuple[Ints, Floats, Floats]:
    """Three figures for each optimum, from the best of its permitted mirror images.

    They are the fewest changes from ``kept``, the cost of the moves from ``single``, and what the image
    with its moves adds to the optimum's saving.
    """
    space, known = cases.space, dict[bytes, tuple[int, float, float]]()
    keys = [layout.tobytes() + one.tobytes() for layout, one in zip(optima, geometry, strict=True)]
    for key, layout, one in zip(keys, optima, geometry.tolist(), strict=True):
        if key not in known:
            images = _images(space, layout)
            moves = np.zeros(len(images))
            if cases.move_cost.any():
                moves = space.moved(single, images, one) @ cases.move_cost * trips
            sites = space.site_costs(images)
            gains = sites[0] - sites - moves
            known[key] = changes(space, kept, images).min(), moves[gains.argmax()], gains.max()
    moved, move_cost, gain = np.array([known[key] for key in keys]).T
    return moved.astype(np.int64), move_cost, gain
