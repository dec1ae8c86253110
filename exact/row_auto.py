"""Prove a row's optimum where the limit has room for it, and otherwise search."""

from ..heuristics.row.costs import RowCosts, first_layout, layout_cost, row_costs
from ..heuristics.row.search import iteration_seconds, search_row
from ..problems.instance import Instance
from ..problems.run import Run
from . import row_subsets
from .row_bounds import lower_bound

INSTANT = 0.005  # Seconds. So short a proof needs no layout to fall back on.
QUICK = 0.3  # So short a proof is made under any iteration limit.


def prove(instance: Instance, run: Run) -> None:
    """For what ``row_subsets.serves``. A run that is cut short still has a good layout and a bound."""
    row = row_costs(instance)
    _prove(instance, row, run)
    if run.plan is None:
        layout = first_layout(instance, run)
        run.offer(layout_cost(row, layout), layout)


def prove_or_search(instance: Instance, run: Run) -> None:
    """For what ``heuristics.row.costs.serves``."""
    row = row_costs(instance)
    if row_subsets.serves(instance):
        if run.iteration_limit is not None and row_subsets.seconds_needed(instance) <= QUICK:
            uncounted = run.side(iterations=2**instance.space.size)
            row_subsets.prove_row(row, uncounted)
            if uncounted.plan is not None:
                run.offer(uncounted.cost, uncounted.plan)
                run.prove()
        elif _has_room(instance, run):
            _prove(instance, row, run)
    if not run.proven:
        run.raise_bound(lower_bound(row))
        search_row(instance, row, run)


def _has_room(instance: Instance, run: Run) -> bool:
    if run.iteration_limit is None:
        return row_subsets.seconds_needed(instance) <= 0.8 * run.remaining()
    needed = 2**instance.space.size / row_subsets.SUBSETS_PER_ITERATION
    return needed <= 0.8 * (run.iteration_limit - run.iterations)


def _prove(instance: Instance, row: RowCosts, run: Run) -> None:
    seconds = row_subsets.seconds_needed(instance)
    if seconds > INSTANT:
        run.raise_bound(lower_bound(row))
        iterations = min(20_000, int(0.05 * seconds / iteration_seconds(row)))
        if run.iteration_limit is not None:
            iterations = min(iterations, (run.iteration_limit - run.iterations) // 10)
        search_row(instance, row, run.part(0.15, iterations=iterations, workers=1))
    row_subsets.prove_row(row, run)
