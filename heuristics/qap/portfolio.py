"""The search that suits an instance's size and structure. An iteration is about a tabu step's time."""

import math

import numpy as np

from ...problems.arrays import Floats, Ints
from ...problems.qap import Qap
from ...problems.run import Run
from .annealing import cool_in_cycles
from .budget import ENDLESS, steps_left
from .cooling import Cooling, is_tight, move_seconds, suits_gains
from .floor import symmetries
from .lane_moves import Targets, find_targets
from .memetic import MOST_MIRRORS, breed_walks
from .population import Population
from .reduction import Indices, Reduction
from .tabu import TabuParameters, walk_on
from .tabu_walk import scan_seconds
from .windows import polish, polishing_share

FEW_SITES = 40  # Up to here tabu walks do best, and a solve loads only their kernel.
SOME_SITES = 64  # Up to here they do best unless there is time to breed cooled layouts.
LONG_WALK = 100  # Steps for each entry of the table of swaps.
SHORT_WALK = 6_000  # Steps. A shorter run is over before a cooling has found its temperatures.
REHEAT = 0.6  # Where a child's cooling starts, between cold (0) and hot (1).
SWEEPS = 300  # The least that a cooling needs to be worth breeding.
LANE_SWEEPS = 1500  # The same for 100 machines with few lanes, if moves go by lanes.


def search(qap: Qap, run: Run) -> None:
    reduction = Reduction(qap)
    if reduction.open(run):
        search_reduced(reduction, run)


def search_reduced(reduction: Reduction, run: Run) -> None:
    n, m = reduction.n, reduction.m
    steps, tight = steps_left(run, scan_seconds(n, m)), is_tight(reduction)
    walkable = m <= min(400, 2 * n + 20) and not (tight or reduction.matrices.ruled)
    breeds = walkable and m > FEW_SITES and steps > LONG_WALK * n * m
    if walkable and n > 20 and steps > 10 * n and _is_rugged(reduction):
        run.on_each_worker(lambda part: walk_on(reduction, part, TabuParameters(tenure=1.5 * n)))
    elif m <= SOME_SITES and not breeds and (n <= 8 or not tight):
        run.on_each_worker(lambda part: _walk(reduction, part))
    elif walkable and m <= 2 * SOME_SITES and steps < SHORT_WALK:
        run.on_each_worker(lambda part: walk_on(reduction, part))
    else:
        by_gains = suits_gains(reduction, steps * _moves_per_step(reduction, by_lanes=False))
        targets = None if by_gains else find_targets(reduction.matrices, run.should_stop)
        share = 0.0 if by_gains else polishing_share(reduction, steps)
        if not run.should_stop():
            run.part(1 - share).on_each_worker(lambda part: _cool(reduction, targets, part, share > 0))
        if share and not run.should_stop():
            run.on_each_worker(lambda part: polish(reduction, part))


def warm_up(reduction: Reduction, run: Run, share: float) -> None:
    """Find a good layout for a proof to start from, in at most a share of the run."""
    step_seconds = scan_seconds(reduction.n, reduction.m)
    steps = min(2 * reduction.n**3, share * steps_left(run, step_seconds))
    part = run.part(share, iterations=int(steps), workers=1)
    if not part.should_stop():
        search_reduced(reduction, part)


def _is_rugged(reduction: Reduction) -> bool:
    """Whether neither matrix has a pattern. Good layouts then share little, and one long walk does best."""
    data = reduction.matrices
    return (
        reduction.dense and not data.priced and min(_rank_share(data.flow), _rank_share(data.distance)) > 0.15
    )


def _rank_share(matrix: Floats) -> float:
    """The effective rank of a sample, as a share of its size: about 1/2 for noise, near 0 for a floor."""
    stride = 1 + len(matrix) // 64
    sample = matrix[::stride, ::stride] / (np.abs(matrix).max() or 1.0)
    np.fill_diagonal(sample, sample.mean())
    sample = sample - sample.mean(axis=0) - sample.mean(axis=1)[:, None] + sample.mean()
    gram = np.einsum("ik,jk->ij", sample, sample)
    return float(np.trace(gram) ** 2 / (np.sum(gram**2) or 1.0) / len(sample))


def _walk(reduction: Reduction, run: Run) -> None:
    """One long walk, and if there is time, a population that starts from its best layout."""
    n, m = reduction.n, reduction.m
    if steps_left(run, scan_seconds(n, m)) > LONG_WALK * n * m:
        walk_on(reduction, run.part(0.35, seconds=ENDLESS))
        if not run.should_stop():
            breed_walks(reduction, symmetries(reduction.matrices, MOST_MIRRORS), run.part())
    else:
        walk_on(reduction, run)


def _cool(reduction: Reduction, targets: Targets | None, run: Run, polished: bool) -> None:
    """Breed cooled layouts if there is time for many, and else cool one slowly."""
    n, unit = reduction.n, _moves_per_step(reduction, by_lanes=targets is not None)
    cooling = Cooling(reduction, targets, run.rng(1), unit)
    given = reduction.given_order(run)
    hot, cold = cooling.temperatures(run)
    if polished:  # Polishing does the work of the lowest temperatures.
        cold = min(hot, 2 * cold)
    sweep = cooling.sweep / unit
    sweeps = steps_left(run, cooling.iteration_seconds) / sweep
    each = SWEEPS if reduction.dense or targets is None else max(SWEEPS, LANE_SWEEPS * (n / 100) ** 2)
    size = min(40, int(math.sqrt(sweeps / each)))
    if size >= 5:
        length = math.ceil(sweep * max(each, min(sweeps / size**2, 10 * each)))
        _breed(cooling, symmetries(reduction.matrices, MOST_MIRRORS), run, size, length, hot, cold)
        return
    # A hurried run has made no trial cooling, and a start must beat its random layout by more than luck.
    luck = 4 * math.sqrt(n) * reduction.usual_change if run.iterations == 0 else 0.0
    if given is not None and reduction.cost(given) < cooling.best_cost - luck:
        # A start that beats a quick cooling deserves a gentle one, which keeps its outline.
        cooling.place(given)
        cooling.cool(run.part(1.0 if sweeps < 30 else 0.1), cold * (hot / cold) ** 0.4, cold)
    cool_in_cycles(cooling, run, hot, cold)


def _breed(
    cooling: Cooling, mirrors: Ints, run: Run, size: int, length: int, hot: float, cold: float
) -> None:
    def improve(order: Indices, is_child: bool) -> tuple[float, Indices]:
        cooling.place(order)
        return cooling.cool(run, cold * (hot / cold) ** REHEAT if is_child else hot, cold, length)

    Population(cooling.reduction, mirrors, cooling.rng, size).evolve(run, improve)


def _moves_per_step(reduction: Reduction, *, by_lanes: bool) -> int:
    return max(1, int(scan_seconds(reduction.n, reduction.m) / move_seconds(reduction, by_lanes=by_lanes)))
