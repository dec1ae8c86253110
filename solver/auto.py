"""``auto``: prove what can be proven within the limit, and otherwise search."""

from ..problems.instance import Instance
from ..problems.run import Run
from .methods import is_plain_bays, is_plain_row, is_plan, is_qap, load
from .warm_start import start_from_linear_costs

# A proof this quick needs no search before it, and is made under any iteration limit.
QUICK_SECONDS = 0.3


def auto(instance: Instance, run: Run) -> None:
    if instance.routing is not None:
        load("solver.copies:auto")(instance, run)
    elif is_qap(instance):
        load("exact.qap_auto:prove_or_search")(instance.as_qap(), run)
    elif is_plain_row(instance):
        load("exact.row_auto:prove_or_search")(instance, run)
    elif is_plain_bays(instance):
        load("solver.bays:prove_or_search")(instance, run)
    elif is_plan(instance):
        load("solver.dp_portfolio:search_plans")(instance, run)
    else:
        _enumerate_or_search(instance, run)


def search(instance: Instance, run: Run) -> None:
    """The best heuristic for the instance. It tries no proof."""
    if instance.routing is not None:
        load("solver.copies:search")(instance, run)
    elif is_qap(instance):
        load("heuristics.qap.portfolio:search")(instance.as_qap(), run)
    elif is_plain_row(instance):
        load("heuristics.row.search:search")(instance, run)
    elif is_plain_bays(instance) and load("heuristics.bays.search:serves")(instance):
        load("heuristics.bays.search:search")(instance, run)
    elif is_plan(instance):
        load("solver.dp_portfolio:search_without_proof")(instance, run)
    else:
        _search_generally(instance, run)


def _enumerate_or_search(instance: Instance, run: Run) -> None:
    seconds = load("exact.enumeration:enumeration_seconds")(instance)
    enumerate_plans = load("exact.enumeration:enumerate_plans")
    if seconds <= QUICK_SECONDS:
        enumerate_plans(instance, run, counted=False)
        return
    if run.iteration_limit is None and seconds <= 0.8 * run.remaining():
        search(instance, run.part(0.05, seconds=0.1))  # In case the estimate is wrong, or the user stops it.
        enumerate_plans(instance, run)
        return
    _search_generally(instance, run)


def _search_generally(instance: Instance, run: Run) -> None:
    start_from_linear_costs(instance, run, auto)
    if not run.should_stop():
        load("heuristics.general.annealing:anneal")(instance, run)
