"""The search that suits an instance's size and structure. An iteration is about a tabu step's time."""

from ...problems.qap import Qap
from ...problems.run import Run
from .annealing import cool_in_cycles
from .budget import steps_left
from .cooling import Cooling, is_tight, move_seconds, suits_gains
from .floor import symmetries
from .lane_moves import find_targets
from .memetic import MOST_MIRRORS, breed_walks
from .reduction import Reduction
from .tabu_walk import scan_seconds


def search(qap: Qap, run: Run) -> None:
    reduction = Reduction(qap)
    if reduction.open(run):
        search_reduced(reduction, run)


def search_reduced(reduction: Reduction, run: Run) -> None:
    if suits_gains(reduction) or (reduction.m <= 80 and not is_tight(reduction)):
        mirrors = symmetries(reduction.matrices, MOST_MIRRORS)
        run.on_each_worker(lambda part: breed_walks(reduction, mirrors, part))
        return
    targets = find_targets(reduction.matrices, run.should_stop)
    unit = max(1, int(scan_seconds(reduction.n, reduction.m) / move_seconds(reduction, by_lanes=True)))
    if not run.should_stop():
        run.on_each_worker(lambda part: cool_in_cycles(Cooling(reduction, targets, part.rng(1), unit), part))


def warm_up(reduction: Reduction, run: Run, share: float) -> None:
    """Find a good layout for a proof to start from, in at most a share of the run."""
    step_seconds = scan_seconds(reduction.n, reduction.m)
    steps = min(2 * reduction.n**3, share * steps_left(run, step_seconds))
    part = run.part(share, iterations=int(steps), workers=1)
    if not part.should_stop():
        search_reduced(reduction, part)
