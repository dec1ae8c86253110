"""``exact``: the quickest proof that applies."""

from ..problems.errors import InputError
from ..problems.instance import Instance
from ..problems.run import Run
from .auto import QUICK_SECONDS, search
from .methods import METHODS, is_plain_bays, is_plain_row, is_plan, is_qap, load


def exact(instance: Instance, run: Run) -> None:
    if instance.routing is not None:
        load("solver.copies:exact")(instance, run)
    elif is_qap(instance):
        load("exact.branch_and_bound:branch_and_bound")(instance.as_qap(), run)
    elif is_plain_row(instance) and load("exact.row_subsets:serves")(instance):
        load("exact.row_auto:prove")(instance, run)
    elif is_plain_bays(instance):
        load("solver.bays:prove")(instance, run)
    elif is_plan(instance) and load("solver.dp_exact:network_fits")(instance, run):
        load("solver.dp_portfolio:prove_by_network")(instance, run)
    else:
        _enumerate_or_model(instance, run)


def _enumerate_or_model(instance: Instance, run: Run) -> None:
    seconds = load("exact.enumeration:enumeration_seconds")(instance)
    if seconds > max(QUICK_SECONDS, run.remaining()) and _model(instance, run):
        return
    if seconds > QUICK_SECONDS:
        # Enumeration that is cut short has seen only a corner of the layouts, so a search goes first.
        hopeless = seconds > 10 * run.remaining()
        search(instance, run.part(1.0) if hopeless else run.part(0.1, seconds=1.0))
        if hopeless and not run.proven:
            run.warn("No proof is within reach at this size and time limit, so the time went to a search.")
    if not run.should_stop():
        load("exact.enumeration:enumerate_plans")(instance, run)


def _model(instance: Instance, run: Run) -> bool:
    """Hand over to ``mip``, unless it has no model for this instance or for its size."""
    if METHODS["mip"].why_not(instance) is not None:
        return False
    try:
        METHODS["mip"].work({})(instance, run)
    except InputError:
        return False
    return True
