"""``dp``: the shortest path through the layout network."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..heuristics.periods.paths import shortest_plan
from ..problems import values
from ..problems.arrays import TOLERANCE, Floats, Ints
from ..problems.errors import InputError
from ..problems.evaluation import cost
from ..problems.instance import Instance
from ..problems.run import Run
from .auto import QUICK_SECONDS, auto
from .dp_exact import network_fits, network_seconds, solve_whole_network
from .dp_pool import grow_pool
from .dp_portfolio import prove_by_network
from .methods import load
from .network import Path, best_path, splits_by_period, uncounted
from .network_inputs import candidate_layouts, given_node_costs
from .pricing import offer

SPAN_SHARE = 0.4


@dataclass(frozen=True)
class DpParameters:
    """Both are checked against the problem when the method starts."""

    candidates: Any = None  # Layouts or results.
    node_costs: Any = None  # [period][candidate], or a function of the period, from 1, and the layout.

    def __post_init__(self) -> None:
        if values.is_list(self.candidates):  # A rolling plan reads them once for each period.
            vars(self)["candidates"] = list(self.candidates)


def dp(instance: Instance, run: Run, parameters: DpParameters) -> None:
    if parameters.candidates is not None or parameters.node_costs is not None:
        _solve_given_network(instance, run, parameters)
        return
    if instance.routing is not None:
        load("solver.copies:dp")(instance, run)
        return
    if instance.stages == 1:
        auto(instance, run)
        return
    if network_seconds(instance) <= QUICK_SECONDS:
        solve_whole_network(instance, run)
    elif network_fits(instance, run):
        prove_by_network(instance, run, 0.9)
    if run.settled:
        return
    run.details["network_layouts"] = size = grow_pool(instance, run, SPAN_SHARE)
    if not splits_by_period(instance):
        run.warn("This objective does not split by period, so dp is a heuristic here and proves nothing.")
    else:
        run.warn(
            "Not all layouts fit in the network within the limits, so dp is a heuristic here:"
            f" its pool held {size:,} layouts."
        )


def _solve_given_network(instance: Instance, run: Run, parameters: DpParameters) -> None:
    limits = uncounted(run)
    layouts = candidate_layouts(instance, parameters.candidates, parameters.node_costs, limits)
    numbers, length = None, math.inf
    if layouts is not None and parameters.node_costs is None:
        numbers, length, _ = _best_of_candidates(instance, layouts, limits)
    elif layouts is not None:
        costs = given_node_costs(instance, layouts, parameters.node_costs, limits)
        if costs is not None:
            _check_each_stage_is_open(costs)
            length, numbers = shortest_plan(instance, layouts, costs, limits) or (length, numbers)
    if layouts is None or numbers is None:
        why = "The limit ran out" if limits.should_stop() else "Every candidate breaks a limit"
        run.warn(f"{why}, so the network gave no plan.")
        return
    run.details.update(network_layouts=len(layouts), path=numbers.tolist())
    if parameters.node_costs is not None:
        # The path is best by the researcher's costs, so a plan that is better by ours must not replace it.
        run.plan, run.cost, run.convergence[:] = None, math.inf, []
        run.details["path_length"] = length
    elif run.cost < length - TOLERANCE * abs(length):
        run.warn(
            "The best path through the candidates costs more than this plan, which was found without them."
        )
    else:
        run.cost = math.inf  # Among equals, the path wins.
    offer(instance, run, layouts[numbers])


def _check_each_stage_is_open(costs: Floats) -> None:
    for stage in np.flatnonzero(~np.isfinite(costs).any(axis=1)):
        when = f"period {stage + 1}" if len(costs) > 1 else "some period"
        raise InputError(f"every candidate breaks a limit, or is ruled out by node_costs in {when}.")


def _best_of_candidates(instance: Instance, layouts: Ints, run: Run) -> Path:
    """Where the network is only a guide, keeping each candidate throughout is tried too."""
    if instance.routing is not None:
        return load("solver.copies_nodes:path_through")(instance, layouts, run)
    best = best_path(instance, layouts, run)
    for number, layout in enumerate(() if best.proven else layouts):
        if run.should_stop():
            break
        if (objective := cost(instance, layout)) < best.objective:
            best = Path(np.full(instance.stages, number), objective, False)
    return best
