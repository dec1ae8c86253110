"""Simulated annealing. An iteration is one move tried."""

from ...problems.qap import Qap
from ...problems.run import Run
from ..parameters import AnnealingParameters
from .budget import ENDLESS, steps_left
from .cooling import Cooling, suits_gains
from .lane_moves import find_targets
from .reduction import Reduction

DEFAULTS = AnnealingParameters()


def anneal(qap: Qap, run: Run, parameters: AnnealingParameters = DEFAULTS) -> None:
    reduction = Reduction(qap)
    if not reduction.open(run):
        return
    targets = None if suits_gains(reduction) else find_targets(reduction.matrices, run.should_stop)
    if not run.should_stop():
        run.on_each_worker(
            lambda part: cool_in_cycles(Cooling(reduction, targets, part.rng(1)), part, parameters)
        )


def cool_in_cycles(cooling: Cooling, run: Run, parameters: AnnealingParameters = DEFAULTS) -> None:
    """Cool the run's layout, and then random ones."""
    reduction, order = cooling.reduction, cooling.reduction.first_order(run, cooling.rng)
    hot, cold = parameters.start_temperature, parameters.end_temperature
    if hot is None or cold is None:
        high, low = cooling.temperatures(run)
        hot = hot or max(high, cold or 0.0)
        cold = cold or min(low, hot)
    # Beyond this length, several coolings find more than one does.
    ample = 30 * reduction.n**3 * reduction.m / reduction.n**0.5 / cooling.unit
    while not run.should_stop():
        cycles = parameters.cycles or 1 + int(steps_left(run, cooling.iteration_seconds) / max(ample, 2000))
        for left in range(cycles, 0, -1):
            if run.should_stop():
                return
            cooling.place(order)
            part = run.part(1 / left, seconds=ENDLESS)
            cooling.cool(part, hot, cold, quench=parameters.end_temperature is None)
            order = reduction.random_order(cooling.rng)
