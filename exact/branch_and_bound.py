"""Branch and bound for the QAP. An iteration is a node, or a step of the search that gives it a start."""

from ..heuristics.qap.portfolio import search_reduced, warm_up
from ..heuristics.qap.reduction import Reduction
from ..problems.qap import Qap
from ..problems.run import Run
from .branch_and_bound_tree import Tree, can_branch, rank
from .qap_bounds import reduced_bound


def branch_and_bound(qap: Qap, run: Run) -> None:
    reduction = Reduction(qap)
    if not reduction.open(run):
        return
    if not can_branch(reduction):
        run.warn("This problem is too large for branch and bound, so the layout comes from a search.")
        run.raise_bound(reduced_bound(reduction, min(5.0, run.remaining() / 4)))
        search_reduced(reduction, run)
        return
    warm_up(reduction, run, 0.2)
    if rankings := rank(reduction, run):
        Tree(reduction, rankings).search(run)
