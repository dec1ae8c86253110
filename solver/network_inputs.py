"""A researcher's own candidates and node costs, checked and turned into arrays."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..heuristics.periods.nodes import keeps_limits, price_nodes
from ..problems import values
from ..problems.arrays import Floats, Ints
from ..problems.errors import InputError, located
from ..problems.instance import Instance
from ..problems.layouts import decode, encode
from ..problems.run import Run
from .dp_exact import all_layouts, network_seconds


def candidate_layouts(instance: Instance, candidates: Any, node_costs: Any, run: Run) -> Ints | None:
    """(layouts, machines), in the given order; without candidates, all layouts. None if the run stops."""
    if candidates is None:
        if node_costs is not None and not callable(node_costs):
            raise InputError("a table of node_costs needs the candidates that its columns stand for.")
        if network_seconds(instance) == math.inf:
            raise InputError(
                "this floor has too many layouts for a network of them all; give candidates, such as a list"
                " of layouts or results."
            )
        return all_layouts(instance, run)
    if not values.is_list(candidates) or not (candidates := list(candidates)):
        raise InputError(f"candidates must be a list of layouts or results; got {values.shown(candidates)}.")
    layouts = []
    for number, candidate in enumerate(candidates):
        with located(f"candidates[{number}]"):
            if not isinstance(candidate, Mapping) and not getattr(candidate, "layouts", None):
                raise InputError(f"expected a layout, or a result with one; got {values.shown(candidate)}.")
            layouts += [encode(instance.space, one) for one in getattr(candidate, "layouts", [candidate])]
    return np.array(layouts)


def given_node_costs(instance: Instance, layouts: Ints, node_costs: Any, run: Run) -> Floats | None:
    """(stages, layouts) with growth; infinite also where a layout breaks a limit. None if the run stops."""
    costs = np.empty((instance.periods, len(layouts)))
    if callable(node_costs):
        for number, codes in enumerate(layouts):
            if run.should_stop():
                return None
            layout = decode(instance.space, codes)
            costs[:, number] = [
                _node_cost(node_costs(period, layout), f"node_costs({period}, {values.shown(layout)})")
                for period in range(1, instance.periods + 1)
            ]
    else:
        table = np.asarray(node_costs) if hasattr(node_costs, "__array__") else node_costs
        rows = values.list_of(values.list_of(_node_cost))(table, "node_costs")
        if len(rows) != instance.periods or any(len(row) != len(layouts) for row in rows):
            raise InputError(
                f"node_costs needs {instance.periods} rows of {len(layouts)} costs: a row for each period,"
                " and a cost for each candidate."
            )
        costs[:] = rows
    costs *= instance.growth[:, None]
    if not instance.relayout:
        costs = costs.sum(axis=0, keepdims=True)
    if instance.tariff is None or instance.routing is not None:
        return np.where(keeps_limits(instance, layouts), costs, np.inf)
    nodes = price_nodes(instance.expected(), layouts, run)  # A lane may lack a device.
    return None if nodes is None else np.where(np.isfinite(nodes.mean), costs, np.inf)


def _node_cost(value: Any, key: str) -> float:
    if value is None or (isinstance(value, float | np.floating) and value == math.inf):
        return math.inf
    return values.number(value, key)
