"""Robust tabu search. An iteration scans all swaps and takes the best one that is not banned."""

from dataclasses import dataclass

from ...problems import values
from ...problems.qap import Qap
from ...problems.run import Run
from .reduction import Reduction
from .tabu_walk import TabuWalk


@dataclass(frozen=True)
class TabuParameters:
    """Both settings count steps. None leaves the choice to the method."""

    tenure: float | None = None  # The longest ban on a machine's return to a site.
    aspiration: float | None = None  # A placement not seen for this long is forced.

    def __post_init__(self) -> None:
        values.optional(values.amount, self.tenure, "tenure")
        values.optional(values.positive, self.aspiration, "aspiration")


DEFAULTS = TabuParameters()


def tabu(qap: Qap, run: Run, parameters: TabuParameters = DEFAULTS) -> None:
    reduction = Reduction(qap)
    if reduction.open(run):
        run.on_each_worker(lambda part: walk_on(reduction, part, parameters))


def walk_on(reduction: Reduction, run: Run, parameters: TabuParameters = DEFAULTS) -> None:
    """Walk from the run's layout, and from a random one whenever a long stretch brings nothing."""
    n, m, rng = reduction.n, reduction.m, run.rng(1)
    data = reduction.matrices
    walk = TabuWalk(reduction, rng)
    tenure = 8 * n if parameters.tenure is None else parameters.tenure
    aspiration = 5 * n * m if parameters.aspiration is None else parameters.aspiration
    # Where sites are ruled out, swaps may not lead to every layout, so new starts come sooner.
    stretch = 10 * n if data.restricted or data.ruled else max(20 * n * m, 4 * int(aspiration))
    order = reduction.first_order(run, rng)
    while not run.should_stop():
        before = reduction.cost(order)
        cost, order = walk.improve(run, order, stretch, tenure, aspiration)
        if cost >= before:
            order = reduction.random_order(rng)
