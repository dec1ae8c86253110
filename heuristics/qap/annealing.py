"""Simulated annealing. An iteration is one move tried."""

from ...problems.qap import Qap
from ...problems.run import Run
from ..parameters import AnnealingParameters
from .budget import ENDLESS, steps_left
from .cooling import Cooling, move_seconds, suits_gains
from .lane_moves import find_targets
from .reduction import Reduction

DEFAULTS = AnnealingParameters()


def anneal(qap: Qap, run: Run, parameters: AnnealingParameters = DEFAULTS) -> None:
    reduction = Reduction(qap)
    if not reduction.open(run):
        return
    moves = steps_left(run, move_seconds(reduction, by_lanes=False))
    targets = None if suits_gains(reduction, moves) else find_targets(reduction.matrices, run.should_stop)

    def work(part: Run) -> None:
        cooling = Cooling(reduction, targets, part.rng(1))
        hot, cold = parameters.start_temperature, parameters.end_temperature
        if hot is None or cold is None:
            high, low = cooling.temperatures(part)
            hot = hot or max(high, cold or 0.0)
            cold = cold or min(low, hot)
        cool_in_cycles(cooling, part, hot, cold, parameters.cycles, quench=parameters.end_temperature is None)

    if not run.should_stop():
        run.on_each_worker(work)


def cool_in_cycles(
    cooling: Cooling, run: Run, hot: float, cold: float, cycles: int | None = None, *, quench: bool = True
) -> None:
    """Cool the run's layout, and then random ones."""
    reduction, order = cooling.reduction, cooling.reduction.first_order(run, cooling.rng)
    # Beyond this many iterations, several coolings find more than one does.
    ample = max(2_000, 0.1 * reduction.n**3 * cooling.sweep) / cooling.unit
    while not run.should_stop():
        planned = int(cycles or 1 + steps_left(run, cooling.iteration_seconds) / ample)
        for left in range(planned, 0, -1):
            if run.should_stop():
                return
            cooling.place(order)
            # Short cycles go by count, since the clock is too coarse for them.
            length = int(ample) + 1 if cycles is None and planned > 20 else None
            cooling.cool(
                run if length else run.part(1 / left, seconds=ENDLESS), hot, cold, length, quench=quench
            )
            order = reduction.random_order(cooling.rng)
