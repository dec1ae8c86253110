"""Prove a QAP's optimum where the limit has room for it, and otherwise search."""

import math

from ..heuristics.qap.budget import steps_left
from ..heuristics.qap.portfolio import search_reduced, warm_up
from ..heuristics.qap.reduction import Reduction
from ..problems.qap import Qap
from ..problems.run import Run
from .branch_and_bound_tree import Tree, can_branch, node_seconds, rank
from .qap_bounds import reduced_bound

MOST_MACHINES = 40  # With more, only narrow choices of sites or heavy site costs leave a proof in reach.
BOUND_SHARE = 0.05


def prove_or_search(qap: Qap, run: Run) -> None:
    reduction = Reduction(qap)
    if not reduction.open(run):
        return
    data = reduction.matrices
    if can_branch(reduction) and (
        reduction.n <= MOST_MACHINES or data.restricted or data.priced or data.ruled
    ):
        _try_proof(reduction, run)
    if not run.proven and not run.interrupt.is_set() and run.bound == -math.inf:
        seconds = 1.0 if run.iteration_limit is not None else BOUND_SHARE * run.remaining()
        run.raise_bound(reduced_bound(reduction, min(seconds, run.remaining() / 2)))
    if not run.should_stop():
        search_reduced(reduction, run)


def _try_proof(reduction: Reduction, run: Run) -> None:
    warm_up(reduction, run, 0.05 if reduction.n <= MOST_MACHINES else 0.02)
    rankings = rank(reduction, run)
    if rankings is None or run.should_stop():
        return
    tree = Tree(reduction, rankings)
    tree.search(run.part(0.01, seconds=0.02, workers=1))
    if run.plan is None:
        tree.search(run.part(0.3))  # The rules may leave no layout at all.
    room = steps_left(run, node_seconds(reduction) / run.workers)
    if not run.should_stop() and tree.estimate_nodes(run.part(0.1), 3 * room) <= 3 * room:
        tree.search(run.part(0.85))
