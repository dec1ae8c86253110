"""One thread's annealing: its layout, its choice of temperatures, and the fall from one to another."""

import math
from functools import cache

import numpy as np

from ...problems.arrays import Floats
from ...problems.run import Run
from ..randoms import new_stream
from .budget import steps_left
from .gain_moves import BEST, COST, ROW, try_gain_moves
from .gains import Gains, new_gains
from .lane_moves import NEAR_SITES, Targets, new_placement, try_lane_moves
from .reduction import Indices, Reduction

HOT, COLD = 0.6, 0.004  # The share of a quick cooling's whole gain that is still to come at either end.
HURRIED = 200  # With fewer sweeps than this, a large plant has no time to try temperatures.
WIDEST = 1000  # The largest ratio of the two temperatures.
QUENCH = 0.04  # The share of a cooling that settles the lightest machines.


def is_tight(reduction: Reduction) -> bool:
    """Whether so many sites are ruled out that most swaps are."""
    return reduction.matrices.restricted and bool(reduction.matrices.allowed.mean() < 0.7)


def suits_gains(reduction: Reduction, moves: float) -> bool:
    """Whether the gain matrix is better than lists of lanes, given room for so many of its moves."""
    n, m = reduction.n, reduction.m
    if reduction.matrices.ruled or is_tight(reduction):
        return False
    most_sites, least_sweeps = (400, 100) if reduction.dense else (128, 1500)
    return m <= min(most_sites, 2 * n + 20) and (m <= 40 or moves >= least_sweeps * n * m / 2)


@cache
def _slack() -> Floats:
    """Exponential variates. A move is accepted if it costs less than the temperature times one of them."""
    size = 2048
    return np.random.default_rng(0).permutation(-np.log((np.arange(size) + 0.5) / size))


class Cooling:
    """Moves go by lanes if there are ``targets``, else by gains. ``unit`` moves count as an iteration."""

    def __init__(
        self, reduction: Reduction, targets: Targets | None, rng: np.random.Generator, unit: int = 1
    ) -> None:
        self.reduction, self.rng, self.unit = reduction, rng, unit
        self.move_seconds = move_seconds(reduction, by_lanes=targets is not None)
        # The moves in which each machine tries each of its likely sites about once.
        self.sweep = reduction.n * (reduction.m // 2 + 1 if targets is None else 2 * NEAR_SITES)
        self._targets, self._stream, self._state = targets, new_stream(rng), np.zeros(4)
        # A broken rule costs stiffness / temperature, so that rules harden as the layout freezes.
        self._stiffness, self._strictness = 0.0, 1.0
        self._layout = new_gains(reduction) if targets is None else new_placement(reduction)

    def place(self, order: Indices) -> None:
        self._layout.order[:] = self._layout.best[:] = order
        self._state[BEST] = self.reduction.cost(order)
        self._state[ROW] = -1

    def temperatures(self, run: Run) -> tuple[float, float]:
        """Cool a random layout quickly, and return the temperatures between which most is gained."""
        reduction = self.reduction
        self.place(reduction.random_order(self.rng))
        level, room = reduction.largest_change, steps_left(run, self.iteration_seconds)
        if (sweeps := room * self.unit / self.sweep) < HURRIED and reduction.n > 100:
            hot = reduction.usual_change / (4 if sweeps < 20 else 1)
            return hot, reduction.usual_change / (40 if sweeps < 20 else 100)
        self._stiffness = level**2
        stage = max(1, int(min(max(self.sweep, 500) / self.unit, room / 400)))
        levels: list[float] = []
        costs: list[float] = []
        while len(levels) < 120 and not run.should_stop():
            if self._targets is None:
                self._try(run, stage, level, 0.0, swaps=2 * reduction.n)
            else:
                self._fall(run, level, 0.7 * level, stage)
            level *= 0.7
            levels.append(level)
            costs.append(self._state[COST])
            if len(costs) > 12 and np.ptp(costs[-5:]) <= COLD / 8 * (max(costs) - costs[-1]):
                break
        reduction.offer(run, self._layout.best)
        if not costs:
            return level, level
        ahead = np.maximum.accumulate(np.array(costs)[::-1])[::-1] - min(costs)
        whole = np.mean(costs[:3]) - min(costs)
        hot = levels[max(0, int(np.sum(ahead > HOT * whole)) - 1)]
        cold = levels[min(len(levels) - 1, int(np.sum(ahead > COLD * whole)))]
        return hot, min(max(cold, hot / WIDEST), hot / 4)

    @property
    def best_cost(self) -> float:
        """The least cost since the last placing."""
        return float(self._state[BEST])

    @property
    def iteration_seconds(self) -> float:
        return self.unit * self.move_seconds

    def cool(
        self, run: Run, hot: float, cold: float, iterations: int | None = None, *, quench: bool = True
    ) -> tuple[float, Indices]:
        """Cool for so many iterations, or else for the whole run. Returns the best cost and layout."""
        if iterations is None and run.iteration_limit is not None:
            iterations = run.iteration_limit - run.iterations
        self._stiffness = self._strictness * hot**2
        share = QUENCH if quench else 0.0
        if iterations is None:
            self._fall(run.part(1 - share), hot, cold, None)
            self._fall(run.part(), cold, cold / 1000, None)
        else:
            last = int(share * iterations)
            self._fall(run, hot, cold, iterations - last)
            self._fall(run, cold, cold / 1000, last)
        if self.reduction.matrices.ruled and self.reduction.cost(self._layout.order) == math.inf:
            self._strictness = min(1e6, 4 * self._strictness)
        return self.reduction.offer(run, self._layout.best), self._layout.best.copy()

    def _fall(self, run: Run, hot: float, cold: float, iterations: int | None) -> None:
        span, done, share = math.log(hot / cold), 0, 0.0
        pace = 1 / iterations if iterations else 0.0  # The share of the fall that an iteration makes.
        offered = self._state[BEST]
        for steps in run.slices(self.iteration_seconds) if iterations != 0 else ():
            if iterations is not None:
                steps = min(steps, iterations - done)
            decay = span * min(pace, (1 - share) / steps) / self.unit
            self._try(run, steps, hot * math.exp(-span * share), decay)
            done += steps
            if done == iterations:
                return
            if self._state[BEST] < min(offered, run.cost - self.reduction.constant):
                offered = self._state[BEST]
                self.reduction.offer(run, self._layout.best)
            reached = run.progress() if iterations is None else done / iterations
            pace, share = (reached - share) / steps, reached

    def _try(
        self, run: Run, iterations: int, temperature: float, decay: float, swaps: float = math.inf
    ) -> None:
        """Take and count some iterations. By gains, they end early after about so many swaps."""
        data, layout, moves = self.reduction.matrices, self._layout, int(iterations * self.unit)
        shared, tried = (self._state, self._stream, _slack()), 0
        if isinstance(layout, Gains):
            # A swap takes far longer than a refusal, so it is swaps that limit the length of a call.
            batch = int(min(swaps, 1 + 10_000_000 // layout.gain.size))
            while tried < moves and swaps > 0 and not (tried and run.should_stop()):
                level = temperature * math.exp(-decay * tried)
                tried += try_gain_moves(data, layout, *shared, moves - tried, level, decay, batch)
                swaps -= batch
        elif self._targets is not None:
            tried = moves
            try_lane_moves(
                data, self._targets, layout, *shared, moves, float(temperature), decay, self._stiffness
            )
        run.count(math.ceil(tried / self.unit))


def move_seconds(reduction: Reduction, *, by_lanes: bool) -> float:
    """A rough time of one move."""
    if by_lanes and reduction.points is not None:
        return 6e-8 + 1.5e-9 * reduction.degree
    if by_lanes:
        return 2e-8 + (2e-9 if reduction.m < 1000 else 5e-9) * reduction.degree
    return 5e-9 + 5e-13 * reduction.n * reduction.m
