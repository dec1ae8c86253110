"""Brute force on problem documents, which shares no code with floorwise and so can check any method.

A *document* is the dict that tomllib gives for a problem file, with its matrices inline. A *layout* maps
each department's name to its site, or to a list of sites for copies. A *plan* is a list of layouts: one,
or one per period.

`outcomes` is needed only where `is_sampled` holds, and is ignored elsewhere. It is a list of
(probability, [{"volumes": by product, "flows": the from-to chart without the products} for each period]).

Where the file format is silent:

- The diagonal of a from-to chart counts. Its cells take the nearest copies and none of their capacity.
- Each scenario with its own row lengths has its own distances and moves. Rules hold in all of them.
- A move into a period takes that period's growth factor. Each site newly taken by a type is one move.
- Levels are enumerated when their combinations over the whole horizon number at most `samples`.
- Beside scenarios, all other demand stays at its mean.
- A pair without trips needs no device. A pair with trips and no device makes the plan infeasible.
- Copies are routed for the least handling and shortfall cost; devices and empty travel price that routing.
- Like devices and capacities, a cost on empty travel makes demand discrete.
- Regret's best is the optimum of the problem that has only that scenario, by group under `by_cell`.
- Each rolling step is a one-period problem whose current layout is the one before it.
"""

import math
import pickle
from dataclasses import dataclass
from functools import cached_property, lru_cache
from statistics import NormalDist

import numpy as np
from oracle_demand import Demand
from oracle_floors import TOLERANCE, Floor
from oracle_handling import Handling

MOST_PLANS = 1_000_000


@dataclass(frozen=True)
class Price:
    """A plan's figures. They are infinite if it overloads a machine or has trips that no device takes."""

    objective: float
    mean: float
    sd: float
    plan: list


def layouts(document):
    """Every layout that keeps fixed and allowed sites, shapes and rules."""
    floor = Floor(document)
    return [floor.layout(p) for p in floor.placements() if all(_limits_kept(floor, p))]


def feasible(document, layout):
    """Whether this is one of `layouts(document)`, with its copies in any order."""
    floor = Floor(document)
    if set(layout) != set(floor.names):
        return False
    if any(np.size(layout[name]) != len(copies) for name, copies in floor.copies.items()):
        return False
    placement = floor.placement(layout)
    return floor.is_placement(placement) and all(_limits_kept(floor, placement))


def boxes(document, layout):
    """Each department's (x, y, width, height), or a list of them for copies. A row has its own lengths."""
    floor = Floor(document | {"scenarios": []})
    return floor.layout(floor.boxes(floor.placement(layout)))


def is_sampled(document):
    """Whether the objective is taken on random draws, so that the oracle needs `outcomes`."""
    return Demand(document).form == "sampled"


def price(document, plan, outcomes=None):
    """The `Price` of a plan, whether or not its layouts keep the limits."""
    return _plant(pickle.dumps((document, outcomes))).price(plan)


def optimum(document, outcomes=None):
    """The `Price` of a best plan under the robust or the relayout policy, or None if there is none."""
    plant = _plant(pickle.dumps((document, outcomes)))
    if plant.policy == "rolling":
        raise ValueError("A rolling plan is no optimum; check it with is_rolling_plan.")
    if not plant.candidates:
        return None
    plans, totals = plant.all_plans
    values = plant.values(totals, best=totals.min(axis=0))
    if np.isinf(values.min()):
        return None
    chosen = plans[values.argmin(), : 1 if plant.policy == "robust" else None]
    return plant.price([plant.floor.layout(plant.candidates[index]) for index in chosen])


def is_rolling_plan(document, plan, outcomes=None):
    """Whether each period's layout is optimal for that period alone, given the layout before it."""
    plant = _plant(pickle.dumps((document, outcomes)))
    if not all(feasible(document, layout) for layout in plan):
        return False
    before = plant.current
    for period, placement in enumerate(plant.by_period(plan)):
        totals = plant.step(period, before)
        values = plant.values(totals, best=totals.min(axis=0))
        own = plant.standing(placement)[period] + plant.moving([before], [placement], period)[0, 0]
        value = plant.values(own[None], best=totals.min(axis=0))[0]
        if np.isinf(value) or value > values.min() + 1e-7 * max(1, abs(values.min())):
            return False
        before = placement
    return True


@lru_cache(maxsize=2)
def _plant(pickled):
    """Kept by content, so that pricing many plans finds regret's optima only once."""
    return _Plant(*pickle.loads(pickled))


def _limits_kept(floor, placement):
    return [floor.keeps_limits(placement, geometry) for geometry in floor.geometries]


def _density(p):
    return NormalDist().pdf(NormalDist().inv_cdf(p)) if 0 < p < 1 else 0.0


def normal_objective(objective, mean, sd):
    kind, p = objective.get("kind", "expected"), objective.get("p")
    if kind == "percentile":
        return mean + NormalDist().inv_cdf(p) * sd
    if kind == "range":
        return (p[1] - p[0]) * mean + (_density(p[0]) - _density(p[1])) * sd
    if kind == "cvar":
        return mean + _density(p) / (1 - p) * sd
    return mean


def discrete_objective(objective, costs, chances, best):
    """The objective of costs whose last axis runs over the outcomes."""
    kind, p = objective.get("kind", "expected"), objective.get("p")
    if kind == "expected":
        return costs @ chances
    if kind == "worst":
        return costs.max(axis=-1)
    if kind == "regret":
        if objective.get("absolute"):
            return (costs - best).max(axis=-1)
        if not (best > 0).all():
            raise ValueError("A best cost of 0 needs absolute regret.")
        return ((costs - best) / best).max(axis=-1)
    ascending, shares = np.sort(costs, axis=-1), chances[np.argsort(costs, axis=-1)]
    reached = shares.cumsum(axis=-1)
    if kind == "percentile":
        return np.where(reached >= p * (1 - TOLERANCE), ascending, np.inf).min(axis=-1)
    low, high = p if kind == "range" else (p, 1)
    integral = (ascending * (reached.clip(low, high) - (reached - shares).clip(low, high))).sum(axis=-1)
    return integral if kind == "range" else integral / (1 - p)


class _Plant:
    """A document's costs, as *ledgers* that add up over periods and moves.

    A ledger has a row for each group: under `by_cell` one per cell, and last the one that takes all other
    costs. Its columns are the cost in each outcome, or the cost's mean and variance.
    """

    def __init__(self, document, outcomes):
        self.floor, demand = Floor(document), Demand(document)
        self.document = document
        self.handling = Handling(document, self.floor, demand.streams)
        self.objective = document.get("objective", {})
        self.current = self.floor.placement(document["current"]) if document.get("current") else None
        horizon = document.get("horizon", {})
        self.policy, self.periods = horizon.get("policy", "robust"), demand.periods
        factor = (1 + horizon.get("interest", 0)) / (1 + horizon.get("discount", 0))
        self.growth = factor ** np.arange(1.0, self.periods + 1)
        self.by_moments = demand.form == "moments"
        if self.by_moments:
            moments = [demand.moments(period) for period in range(self.periods)]
            self.means, self.covariances = (np.array(part) for part in zip(*moments, strict=True))
            self.geometry_of = np.zeros(2, int)
        else:
            self.chances, self.volumes = demand.outcomes(outcomes)
            self.geometry_of = np.arange(len(self.chances)) % len(self.floor.geometries)
        cells = self.floor.cells if self.objective.get("by_cell") else ()
        count = len(self.floor.machines)
        inside = [np.isin(range(count), self.floor.members(cell)) for cell in cells]
        own_lanes = [np.outer(members, members) for members in inside]
        self.lanes_of_group = np.array([*own_lanes, np.ones((count, count)) - sum(own_lanes)])
        # The ledger of a certain cost of 1 that belongs to no cell.
        self.unit = np.zeros((len(self.lanes_of_group), len(self.geometry_of)))
        self.unit[-1] = [1, 0] if self.by_moments else 1

    def standing(self, placement):
        """Each period's ledger for a placement, without moves."""
        ledgers = np.zeros((self.periods, *self.unit.shape))
        if self.by_moments:
            distances = self.floor.distances(placement) * self.lanes_of_group
            means, variances = self.handling.moments(distances, self.means, self.covariances)
            ledgers[:, :, 0], ledgers[:, :, 1] = means, variances * self.growth[:, None]
        else:
            for geometry in self.floor.geometries:
                columns = self.geometry_of == geometry
                volumes = self.volumes[columns].reshape(-1, self.volumes.shape[2])
                lanes, other = self.handling.costs(self.floor.distances(placement, geometry), volumes)
                groups = (lanes[:, None] * self.lanes_of_group).sum(axis=(2, 3))
                groups[:, -1] += other
                groups[np.isinf(other)] = np.inf
                ledgers[:, :, columns] = groups.reshape(columns.sum(), self.periods, -1).transpose(1, 2, 0)
        return (ledgers + self.floor.site_cost(placement) * self.unit) * self.growth[:, None, None]

    def moving(self, befores, afters, period):
        """The ledger of each move into a period, by placement before and placement after."""
        if befores == [None]:
            return np.zeros((1, len(afters), *self.unit.shape))
        costs = np.stack([self.floor.move_costs(befores, afters, g) for g in self.floor.geometries], axis=-1)
        return self.growth[period] * costs[:, :, None, self.geometry_of] * self.unit

    def values(self, totals, best):
        """The objective of each ledger in a stack."""
        possible = np.isfinite(totals).all(axis=(1, 2))
        values, totals = np.full(len(totals), np.inf), totals[possible]
        if self.by_moments:
            groups = normal_objective(self.objective, totals[..., 0], np.sqrt(totals[..., 1].clip(0)))
        else:
            groups = discrete_objective(self.objective, totals, self.chances, best)
        values[possible] = groups.sum(axis=1)
        return values

    @cached_property
    def candidates(self):
        """The placements that keep the limits in at least one scenario."""
        return [p for p in self.floor.placements() if any(_limits_kept(self.floor, p))]

    @cached_property
    def table(self):
        """The candidates' ledgers by period, infinite in the scenarios in which a limit is broken."""
        table = np.array([self.standing(placement) for placement in self.candidates])
        if len(self.floor.geometries) > 1:
            kept = np.array([_limits_kept(self.floor, placement) for placement in self.candidates])
            table = np.where(kept[:, None, None, :], table, np.inf)
        return table

    def step(self, period, before):
        """Each candidate's ledger for one period, with the move into it."""
        return self.table[:, period] + self.moving([before], self.candidates, period)[0]

    @cached_property
    def all_plans(self):
        """Every plan as a row of candidates' numbers, and its ledger."""
        count = len(self.candidates)
        if self.policy == "robust":
            totals = self.step(0, self.current) + self.table[:, 1:].sum(axis=1)
            return np.arange(count)[:, None], totals
        if count**self.periods > MOST_PLANS:
            raise ValueError(f"{count} layouts over {self.periods} periods are too many for brute force.")
        plans = np.indices([count] * self.periods).reshape(self.periods, -1).T
        totals = self.step(0, self.current)[plans[:, 0]]
        for period in range(1, self.periods):
            moves = self.moving(self.candidates, self.candidates, period)
            totals += self.table[plans[:, period], period] + moves[plans[:, period - 1], plans[:, period]]
        return plans, totals

    def own_best(self):
        """The ledger of what each group would cost in each outcome, if that were the whole problem."""
        if self.policy != "rolling":
            return self.all_plans[1].min(axis=0)
        best = np.zeros(self.unit.shape)
        for entry in np.ndindex(best.shape):
            before = self.current
            for period in range(self.periods):
                costs = self.step(period, before)[:, *entry]
                best[entry] += costs.min()
                before = self.candidates[costs.argmin()]
        return best

    def by_period(self, plan):
        if len(plan) not in (1, self.periods):
            raise ValueError(f"A plan has 1 or {self.periods} layouts, not {len(plan)}.")
        return [self.floor.placement(layout) for layout in plan] * (self.periods // len(plan))

    def price(self, plan):
        placements = self.by_period(plan)
        standing = {placement: self.standing(placement) for placement in set(placements)}
        total, before = 0, self.current
        for period, placement in enumerate(placements):
            total = total + standing[placement][period] + self.moving([before], [placement], period)[0, 0]
            before = placement
        if np.isinf(total).any():
            return Price(math.inf, math.inf, math.inf, plan)
        best = self.own_best() if self.objective.get("kind") == "regret" else None
        objective = float(self.values(total[None], best)[0])
        if not self.by_moments:
            costs = total.sum(axis=0)
            mean = costs @ self.chances
            variance = (costs - mean) ** 2 @ self.chances
        elif self.objective.get("by_cell"):
            # The groups are correlated, so the total's variance does not follow from theirs.
            whole = price(self.document | {"objective": self.objective | {"by_cell": False}}, plan)
            mean, variance = whole.mean, whole.sd**2
        else:
            mean, variance = total[0]
        return Price(objective, float(mean), math.sqrt(max(variance, 0)), plan)
