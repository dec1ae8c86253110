"""Simulated annealing for any floor, demand, objective and horizon. An iteration is one move tried."""

import math

import numpy as np

from ...problems.instance import Instance
from ...problems.run import SLICE_SECONDS, Run
from ..parameters import AnnealingParameters
from .cell_places import placer_for
from .chain import Chain
from .walker import UPHILL, tables_of

LEVELS = 20  # Temperatures that the probe tries, each half the one before.
# The shares of moves that go uphill where a cycle starts, and where it ends.
HOT_SHARE, COLD_SHARE = 0.12, 0.001
LONGEST_CYCLE = 3_000  # Moves for each pair of machines and each stage. Beyond it, restarts do more good.
LONGEST_CYCLE_IN_CELLS = 20
# The temperature, in typical changes, at which machines still move freely but their cells stay in place.
MACHINE_HEAT = 0.25
MOST_REHEATED_CELLS = 3


def anneal(instance: Instance, run: Run, parameters: AnnealingParameters | None = None) -> None:
    tables = tables_of(instance)
    run.on_each_worker(
        lambda part: _Annealer(Chain(instance, tables, part), parameters or AnnealingParameters()).go()
    )


class _Annealer:
    def __init__(self, chain: Chain, parameters: AnnealingParameters) -> None:
        self.chain, self.run, self.parameters = chain, chain.run, parameters
        floor, machines = chain.walker.floor, chain.instance.space.size
        # A cell's place is settled while its machines still boil, and no slower cooling settles it better.
        self.has_cells = len(floor.cell_shape) > 1
        choices = floor.cell_slots + len(floor.cell_centres) if self.has_cells else machines
        self.pairs = chain.instance.stages * machines * choices + 20
        self.longest = (LONGEST_CYCLE_IN_CELLS if self.has_cells else LONGEST_CYCLE) * self.pairs
        self.moves_a_second = 1 / chain.move_seconds

    def go(self) -> None:
        chain, run, parameters = self.chain, self.run, self.parameters
        given = chain.given_plan()
        change = chain.typical_change()
        hot, cold = parameters.start_temperature, parameters.end_temperature
        if hot is None or cold is None:
            found = self.probe(change)
            hot = hot or max(found[0], cold or 0.0, 1.5 * change * self.has_cells)
            cold = cold or min(found[1], hot / 10)
        if given is not None:
            chain.stand_on(given)
        if parameters.cycles is not None:
            for cycle in range(parameters.cycles):
                if run.should_stop():
                    break
                self.cool(hot, cold, min(self.moves_left() / (parameters.cycles - cycle), 1e15))
        elif parameters.start_temperature is None and given is not None:
            # With too few moves to build a good plan anew, all go to mending the given one.
            hurried = self.moves_left() < 20 * self.pairs
            self.cool(_between(hot, cold, 0.55), cold, self.moves_left() if hurried else 4 * self.pairs)
        # Placed cells start cooler, which would override a start temperature that the user gave.
        placer = placer_for(chain.instance) if parameters.start_temperature is None else None
        warm = max(cold, min(hot, MACHINE_HEAT * change))
        length, cycle = 8.0 * self.pairs, 0
        while not run.should_stop():
            left, cycle = self.moves_left(), cycle + 1
            if cycle % 3 == 0 and run.plan is not None and left > 3 * length:
                chain.stand_on(run.plan)
                self.cool(_between(hot, cold, chain.rng.uniform(0.2, 0.6)), cold, length / 2)
                if self.has_cells:
                    self.reheat_cells(warm, cold, length)
                continue
            heat = hot
            # Now and then annealing places the cells, as it sees costs that the placer does not.
            if placer is not None and cycle % 6 != 2 and (cycle > 1 or given is None):
                chain.stand_on(placer.layout(chain.rng))
                heat = warm
            elif cycle > 1:
                chain.stand_on(chain.random_plan())
            self.cool(heat, cold, left if left < 4 * length else length)
            length = min(2 * length, self.longest)

    def reheat_cells(self, hot: float, cold: float, moves: float) -> None:
        """Anneal a few cells at a time, since a whole cycle loses in one cell what it gains in another."""
        chain, run, whole = self.chain, self.run, self.chain.walker
        floor, end = whole.floor, run.iterations + moves
        cell_of = floor.cell_of[floor.movable]
        while run.plan is not None and run.iterations < end and not run.should_stop():
            chosen = np.isin(
                cell_of, chain.rng.choice(cell_of, chain.rng.integers(1, MOST_REHEATED_CELLS + 1))
            )
            chain.stand_on(run.plan)
            chain.walker = whole._replace(floor=floor._replace(movable=floor.movable[chosen]))
            self.cool(hot, cold, 8 * self.pairs * chosen.mean())
            chain.walker = whole

    def moves_left(self) -> float:
        run = self.run
        if run.iteration_limit is not None:
            return run.iteration_limit - run.iterations
        return run.remaining() * self.moves_a_second

    def slice(self) -> int:
        """The moves of one kernel call. Under an iteration limit they must not follow the clock."""
        run = self.run
        if run.iteration_limit is not None:
            return min(
                run.iteration_limit - run.iterations, math.ceil(SLICE_SECONDS / self.chain.move_seconds)
            )
        # Each call prices the plan from nothing, which must stay a small share of it.
        seconds = max(min(SLICE_SECONDS, (run.deadline - run.began) / 40), 3 * self.chain.load_seconds)
        return math.ceil(seconds * self.moves_a_second)

    def probe(self, change: float) -> tuple[float, float]:
        """Cool quickly through a wide range, and see at which temperatures the walk boils and freezes."""
        gauges = self.chain.walker.gauges
        steps = max(1.0, min(0.06 * self.moves_left() / LEVELS, max(1000, self.pairs)))
        hot, temperature = None, change
        for _ in range(LEVELS):
            gauges[UPHILL], before = 0.0, self.run.iterations
            self.cool(temperature, temperature, steps)
            share = gauges[UPHILL] / max(1, self.run.iterations - before)
            if hot is None and share < HOT_SHARE:
                hot = 1.5 * temperature
            if hot is not None and share < COLD_SHARE:
                break
            temperature /= 2
        return hot or change, min(temperature, (hot or change) / 10)

    def cool(self, hot: float, cold: float, moves: float) -> None:
        """One cycle. If it is to take all that is left, it keeps pace with the clock."""
        run, done = self.run, 0
        began, seconds = run.elapsed(), run.remaining()
        by_clock = (
            run.iteration_limit is None and math.isfinite(seconds) and moves >= 0.98 * self.moves_left()
        )
        fall = math.log(cold / hot)
        while (by_clock or done < moves) and not run.should_stop():
            steps = self.slice()
            progress = (run.elapsed() - began) / max(seconds, 1e-9) if by_clock else done / moves
            steps = steps if by_clock else min(steps, math.ceil(moves - done))
            # The last twentieth is a descent, which leaves no better neighbour behind.
            frozen = progress >= 0.95 and hot > cold
            if not frozen and not by_clock and hot > cold:
                steps = min(steps, math.ceil(0.95 * moves - done) or 1)
            before = run.elapsed()
            self.chain.walk(
                0.0 if frozen else hot * math.exp(fall * progress), math.exp(fall / max(moves, 1)), steps
            )
            run.count(steps)
            done += steps
            if (took := run.elapsed() - before) > 0.0005:
                self.moves_a_second += 0.3 * (steps / took - self.moves_a_second)


def _between(hot: float, cold: float, share: float) -> float:
    return float(np.exp(np.log(hot) + share * np.log(cold / hot)))
