"""The linear program that routes volumes within the copies' capacities."""

from typing import NamedTuple

import numpy as np

from . import clock
from .arrays import Floats, Ints
from .errors import InfeasibleError
from .second_stage_routes import Routes

# A shortfall cost this many times a unit's travel already comes first; more would only drown the distances.
DEAREST_SHORTFALL = 1e7
NEGLIGIBLE_SHARE = 1e-11


class Program(NamedTuple):
    """The routing of the streams that need capacity. It lists the arcs in use."""

    row: Ints
    arc: Ints
    units: Floats
    unmade: Floats  # (rows, streams)


def cheapest_routing(routes: Routes, distances: Floats, volumes: Floats) -> Program:
    """The least cost of handling and shortfall for each row of volumes, as blocks of one program.

    Variables are shares of a volume, and loads are shares of a capacity, so that units do not matter.
    """
    with clock.paused():
        from scipy.optimize import linprog
        from scipy.sparse import coo_array

    active = (volumes > 0) & routes.limited
    order_row, order_stream = np.nonzero(active)
    row, arc = np.nonzero(active[:, routes.arc_stream])
    stream, head, tail = routes.arc_stream[arc], routes.head[arc], routes.tail[arc]
    volume, columns = volumes[row, stream], np.arange(len(arc))

    unit_costs = routes.weight[stream] * routes.arc_lengths(distances)[arc]
    costs = unit_costs * volume
    scale = np.zeros(len(volumes))
    np.maximum.at(scale, row, costs)
    scale = np.where(scale > 0, scale, volumes.max(axis=1)) / 100
    costs /= scale[row]

    # What enters a node leaves it, and the source of a stream sends its whole volume.
    block = len(routes.stop) + routes.count
    goes_on = ~routes.is_last[head]
    sources = order_row * block + len(routes.stop) + order_stream
    places = [
        row * block + np.where(tail < 0, len(routes.stop) + stream, tail),
        (row * block + head)[goes_on],
    ]
    entries, signs = [columns, columns[goes_on]], [np.ones(len(arc)), -np.ones(goes_on.sum())]
    if routes.shortfall_cost is not None:
        price = min(routes.shortfall_cost, DEAREST_SHORTFALL * unit_costs.max()) if unit_costs.any() else 1.0
        costs = np.concatenate([costs, price * volumes[order_row, order_stream] / scale[order_row]])
        places.append(sources)
        entries.append(len(arc) + np.arange(len(sources)))
        signs.append(np.ones(len(sources)))
    balances, balance = np.unique(np.concatenate(places), return_inverse=True)

    machine = routes.machine[head]
    works = np.isfinite(routes.capacity[machine]) & (routes.arc_time[arc] > 0)
    limits, limit = np.unique((row * routes.machines + machine)[works], return_inverse=True)
    capacity = routes.capacity[limits % routes.machines]
    loads = (routes.arc_time[arc] * volume)[works]
    loads /= np.where(capacity[limit] > 0, capacity[limit], loads)

    answer = linprog(
        costs,
        A_ub=coo_array((loads, (limit, columns[works])), shape=(len(limits), len(costs))),
        b_ub=capacity > 0,
        A_eq=coo_array((np.concatenate(signs), (balance, np.concatenate(entries)))),
        b_eq=np.isin(balances, sources),
        method="highs-ds",
        options={"presolve": False, "primal_feasibility_tolerance": 1e-8, "dual_feasibility_tolerance": 1e-8},
    )
    if not answer.success:
        raise InfeasibleError(f"the volumes cannot be routed within the capacities: {answer.message}")
    shares = np.where(answer.x > NEGLIGIBLE_SHARE, answer.x, 0.0)
    unmade = np.zeros_like(volumes)
    if routes.shortfall_cost is not None:
        unmade[active] = shares[len(arc) :] * volumes[active]
    used = np.flatnonzero(shares[: len(arc)])
    return Program(row[used], arc[used], shares[used] * volume[used], unmade)
