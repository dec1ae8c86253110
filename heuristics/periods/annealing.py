"""Annealing of whole plans for a linear cost on fixed sites. An iteration tries one pair of sites."""

import math
from functools import partial

import numpy as np

from ...problems.arrays import Floats, Ints
from ...problems.instance import Instance
from ...problems.run import Run
from ..parameters import AnnealingParameters
from ..randoms import new_stream
from .linear import LinearPlans
from .swaps import BEST, COST, try_swaps

HOT, COLD = 0.45, 0.006  # The share of a quick cooling's whole gain that is still to come at either end.
QUENCH = 0.04  # The share of a cooling that settles the lightest machines.
FIRST_SWEEPS, MOST_SWEEPS = 200, 200_000  # Of one cooling. Beyond the most, restarts do more good.
SLACK_SIZE = 4096


def anneal_plans(instance: Instance, run: Run, parameters: AnnealingParameters | None = None) -> None:
    """For an instance that ``linear.suits``."""
    plans = LinearPlans(instance)
    run.on_each_worker(partial(_anneal, plans, parameters or AnnealingParameters()))


def _anneal(plans: LinearPlans, parameters: AnnealingParameters, run: Run) -> None:
    given = run.plan
    chain = _Chain(plans, run)
    hot, cold = parameters.start_temperature, parameters.end_temperature
    if hot is None or cold is None:
        found = chain.probe()
        hot = hot or max(found[0], cold or 0.0)
        cold = cold or min(found[1], hot / 3)
    if parameters.cycles is not None:
        for left in range(parameters.cycles, 0, -1):
            if run.should_stop():
                return
            chain.place(given if left == parameters.cycles else None)
            chain.cool(run.part(1 / left), hot, cold, math.inf if _is_limited(run) else MOST_SWEEPS)
        return
    sweeps, tuned = FIRST_SWEEPS, parameters.start_temperature is None
    while not run.should_stop():
        if tuned and run.plan is not None:
            chain.place(run.plan)
            chain.cool(run.part(), hot * (cold / hot) ** chain.rng.uniform(0.3, 0.7), cold, sweeps / 3)
        if run.should_stop():
            return
        chain.place(None if tuned or sweeps > FIRST_SWEEPS else given)
        # A cooling that would leave too little for a longer one takes all that is left.
        last = chain.pairs_left() < 3 * sweeps * chain.sweep
        chain.cool(run.part(), hot, cold, math.inf if last else sweeps)
        sweeps = min(2 * sweeps, MOST_SWEEPS)


def _is_limited(run: Run) -> bool:
    return run.iteration_limit is not None or math.isfinite(run.deadline)


def _temperature(hot: float, cold: float, share: float) -> float:
    if share <= 1 - QUENCH or hot == cold:
        return float(hot * (cold / hot) ** (share / (1 - QUENCH)))
    return float(cold * 1e-3 ** ((share - 1 + QUENCH) / QUENCH))


class _Chain:
    def __init__(self, plans: LinearPlans, run: Run) -> None:
        self.plans, self.run, self.rng = plans, run, run.rng()
        self.sweep = plans.sites * (plans.sites - 1) // 2
        self.pair_seconds = plans.periods * (5e-9 + 2e-12 * plans.machines * plans.sites)
        self._stream = new_stream(self.rng)
        self._slack: Floats = self.rng.permutation(-np.log((np.arange(SLACK_SIZE) + 0.5) / SLACK_SIZE))
        self.place(None)

    def place(self, plan: Ints | None) -> None:
        """Stand on a plan, or else on one random layout throughout."""
        if plan is None:
            plan = self.plans.space.random_layout(self.rng)
        self.walk = self.plans.walk_from(self.plans.instance.stretched(plan))
        self._offered = math.inf
        self._offer()

    def pairs_left(self) -> float:
        run = self.run
        if run.iteration_limit is not None:
            return run.iteration_limit - run.iterations
        return run.remaining() * (run.iterations / run.elapsed() if run.iterations else 1 / self.pair_seconds)

    def probe(self) -> tuple[float, float]:
        """Cool quickly through a wide range, and return the temperatures between which most is gained."""
        level = self.plans.typical_change(self.plans.plan_of(self.walk.tenant))
        sweeps = min(max(4, 1000 / self.sweep), self.pairs_left() / 400 / self.sweep)
        levels, costs = [level], [self.walk.costs[COST]]
        while len(levels) < 60 and not self.run.should_stop():
            self.cool(self.run, level, level, sweeps)
            levels.append(level)
            costs.append(self.walk.costs[COST])
            level *= 0.75
            if len(costs) > 15 and np.ptp(costs[-5:]) <= COLD / 4 * (max(costs) - costs[-1]):
                break
        ahead = np.maximum.accumulate(np.array(costs)[::-1])[::-1] - min(costs)
        hot = levels[max(0, int(np.sum(ahead > HOT * ahead[0])) - 1)]
        cold = levels[min(len(levels) - 1, int(np.sum(ahead > COLD * ahead[0])))]
        return hot, min(cold, hot / 3)

    def cool(self, run: Run, hot: float, cold: float, sweeps: float) -> None:
        """Fall from hot to cold in so many sweeps, or faster where the run would end first."""
        pairs = min(max(1.0, sweeps * self.sweep), 1e18)
        length = min(pairs, run.iteration_limit or math.inf)
        stair = math.ceil(length if hot == cold else max(length / 100, min(length / 20, 2_000)))
        done = 0
        for steps in run.slices(self.pair_seconds):
            end = min(done + steps, math.ceil(pairs))
            while done < end:
                share = done / pairs if hot == cold else max(done / pairs, run.progress())
                steps = min(stair, end - done)
                temperature = _temperature(hot, cold, share)
                try_swaps(self.plans.tables, self.walk, self._stream, self._slack, steps, temperature)
                run.count(steps)
                done += steps
            self._offer()
            if done >= pairs:
                return

    def _offer(self) -> None:
        """The kernel's running sum drifts, so the plan is priced anew."""
        if self.walk.costs[BEST] < min(self._offered, self.run.cost):
            self._offered = self.walk.costs[BEST]
            plan = self.plans.plan_of(self.walk.best)
            self.run.offer(self.plans.cost(plan), plan)
