"""``auto`` and ``exact`` for one layout of bays: how the time is split between searching and proving."""

import math
from dataclasses import replace

from ..exact.bays_search import may_prove, search_bays
from ..heuristics.bays.search import search as search_linear
from ..problems.evaluation import cost
from ..problems.instance import Instance
from ..problems.run import Run
from .auto import search

# So few machines are proven at once, and so under any iteration limit.
FEW = 7
SMALL = 10  # So many are soon proven even without a start.
MOST_START_MOVES = 400_000


def prove_or_search(instance: Instance, run: Run) -> None:
    if run.iteration_limit is not None and instance.space.size <= FEW:
        _prove_uncounted(instance, run)
    elif _is_hopeful(instance, run):
        _try_proof(instance, run, 0.5)
    if not run.should_stop() or (run.plan is None and not run.proven):
        search(instance, run)


def prove(instance: Instance, run: Run) -> None:
    if _is_hopeful(instance, run):
        _try_proof(instance, run, 1.0)
        return
    # Rules or tight shapes may still leave a small tree, so it gets its turn.
    search(instance, run.part(0.1, seconds=1.0))
    search_bays(instance, run.part(0.5 if math.isfinite(run.remaining()) else 1.0))
    if not run.should_stop():
        search(instance, run)
        if not run.settled:
            run.warn(
                "No proof is within reach at this size and time limit, so half the time went to a search."
            )


def _is_hopeful(instance: Instance, run: Run) -> bool:
    free = instance.space.allowed[:, 0].sum()  # Those not held to named sites.
    return free <= SMALL or may_prove(instance, run.remaining() if run.iteration_limit is None else math.inf)


def _try_proof(instance: Instance, run: Run, share: float) -> None:
    """Most small floors are proven in the first short try, which spares compiling the searches."""
    if instance.space.size > SMALL:
        _start_from_expected_cost(instance, run)
    for step, part, most in ((search_bays, 0.1, 2.0), (search, 0.1, 2.0), (search_bays, share, math.inf)):
        if not run.should_stop():
            step(instance, run.part(part, seconds=most))


def _start_from_expected_cost(instance: Instance, run: Run) -> None:
    side = run.side(0.1, iterations=min(MOST_START_MOVES, 1_000 * instance.space.size**2), workers=1)
    side.start = run.start
    if instance.is_linear or run.target == math.inf:
        side.target = run.target
    search_linear(replace(instance.expected(), tariff=None), side)
    if side.plan is not None:
        run.offer(cost(instance, side.plan), side.plan)


def _prove_uncounted(instance: Instance, run: Run) -> None:
    side = run.side(iterations=2**62, workers=1)
    if run.plan is not None:
        side.offer(run.cost, run.plan)
    search_bays(instance, side)
    if side.plan is not None:
        run.offer(side.cost, side.plan)
    run.raise_bound(side.bound)
