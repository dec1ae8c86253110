"""What ``auto`` and ``exact`` do with a relayout plan, where flows need no routing."""

from ..problems.instance import Instance
from ..problems.run import Run
from .auto import QUICK_SECONDS, auto
from .dp_exact import network_fits, network_seconds, solve_whole_network
from .dp_pool import grow_pool
from .methods import load
from .network import splits_by_period
from .warm_start import start_from_linear_costs

SPAN_SHARE = 0.15


def search_plans(instance: Instance, run: Run) -> None:
    """Prove what the limit allows, and otherwise search."""
    if not splits_by_period(instance) and _enumerate(instance, run):
        return
    if network_seconds(instance) <= QUICK_SECONDS:
        solve_whole_network(instance, run)
    elif run.iteration_limit is None and network_fits(instance, run.side(0.5)):
        prove_by_network(instance, run, 0.6)
    if not run.should_stop():
        start_from_linear_costs(instance, run, auto)
    if not run.settled:
        search_without_proof(instance, run)


def search_without_proof(instance: Instance, run: Run) -> None:
    grow_pool(instance, run, SPAN_SHARE)


def prove_by_network(instance: Instance, run: Run, share: float = 1.0) -> None:
    """For a network that fits. One that is cut short gives nothing, so a short search goes first."""
    if network_seconds(instance) > QUICK_SECONDS:
        search_without_proof(instance, run.part(0.1, seconds=0.2))
    if not run.settled:
        solve_whole_network(instance, run, share)


def _enumerate(instance: Instance, run: Run) -> bool:
    """Price every plan, where there are few enough."""
    seconds = load("exact.enumeration:enumeration_seconds")(instance)
    quick = seconds <= QUICK_SECONDS
    if not quick:
        if run.iteration_limit is not None or not seconds < 0.8 * run.remaining():
            return False
        search_without_proof(instance, run.part(0.05, seconds=0.2))
    load("exact.enumeration:enumerate_plans")(instance, run, counted=not quick)
    return True
