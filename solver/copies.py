"""What the methods do where the flows are routed: with copies, capacities, empty travel or waiting."""

from functools import partial
from typing import Any

from ..heuristics.copies.arrays import fits, prices_exactly
from ..heuristics.copies.fixed_flows import equivalent
from ..models.copies_scope import model_size, why_no_model
from ..problems.errors import InputError
from ..problems.instance import Instance
from ..problems.run import Run
from . import auto as unrouted
from .copies_enumeration import enumerate_routed, enumeration_seconds
from .copies_shortlist import Searches, search_by_shortlist
from .methods import METHODS, load

# HiGHS proves about this many variables and constraints in a second, where it proves at all.
MODEL_ITEMS_PER_SECOND = 1_000
MOST_MODEL_ITEMS = 200_000


def auto(instance: Instance, run: Run) -> None:
    if (fixed := equivalent(instance)) is not None:
        unrouted.auto(fixed, run)
    elif not _enumerate(instance, run, 0.6):
        affordable = min(MOST_MODEL_ITEMS, MODEL_ITEMS_PER_SECOND * run.remaining())
        if run.iteration_limit is None and _model_items(instance) <= affordable:
            search(instance, run.part(0.15, seconds=5.0))
            _model(instance, run.part(0.7))
        search(instance, run)


def exact(instance: Instance, run: Run) -> None:
    if (fixed := equivalent(instance)) is not None:
        load("solver.exact:exact")(fixed, run)
        return
    modelled = _model_items(instance) <= MOST_MODEL_ITEMS
    if _enumerate(instance, run, 0.6 if modelled else 2.0, counted=not modelled):
        return
    if modelled:
        search(instance, run.part(0.1, seconds=1.0))
        if _model(instance, run):
            return
    run.warn("No proof is within reach at this size and time limit, so the time went to a search.")
    search(instance, run)


def search(instance: Instance, run: Run) -> None:
    _search(instance, run, Searches(load("heuristics.copies.annealing:anneal"), unrouted.search))


def sa(instance: Instance, run: Run, parameters: Any) -> None:
    paths = "heuristics.copies.annealing:anneal", "solver.searches:sa"
    _search(instance, run, Searches(*(partial(load(path), parameters=parameters) for path in paths)))


def ga(instance: Instance, run: Run, parameters: Any) -> None:
    paths = "heuristics.copies.genetic:evolve", "solver.searches:ga"
    _search(instance, run, Searches(*(partial(load(path), parameters=parameters) for path in paths)))


def dp(instance: Instance, run: Run) -> None:
    """The whole network where it fits, and else that of a shortlist."""
    if (fixed := equivalent(instance)) is not None:
        METHODS["dp"].work({})(fixed, run)
    elif instance.stages == 1:
        auto(instance, run)
    elif not _enumerate(instance, run, 0.6):
        search(instance, run)
        run.warn("Not all layouts fit in the network within the limits, so dp is a heuristic here.")


def _search(instance: Instance, run: Run, searches: Searches) -> None:
    if run.plan is not None and run.should_stop():
        return
    if (fixed := equivalent(instance)) is not None:
        searches.fixed(fixed, run)
    elif instance.stages == 1 and prices_exactly(instance) and fits(instance):
        searches.routed(instance, run)
    else:
        search_by_shortlist(instance, run, searches)


def _enumerate(instance: Instance, run: Run, share: float, counted: bool = False) -> bool:
    """Try all plans if that takes no more than this share of the time. Returns whether it did."""
    seconds = enumeration_seconds(instance)
    if seconds > unrouted.QUICK_SECONDS:
        if seconds > min(1e6, share * run.remaining()) or (run.iteration_limit is not None and not counted):
            return False
        search(instance, run.part(0.05, seconds=0.3))  # In case the estimate is wrong, or the user stops it.
    enumerate_routed(instance, run, counted=seconds > unrouted.QUICK_SECONDS)
    return True


def _model_items(instance: Instance) -> float:
    return model_size(instance, "linear")[0] if why_no_model(instance) is None else float("inf")


def _model(instance: Instance, run: Run) -> bool:
    """Hand over to ``mip``, unless there is too little time to build the model."""
    try:
        METHODS["mip"].work({"warm_start": False})(instance, run)
    except InputError:
        return False
    return True
