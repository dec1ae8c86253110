"""The routing of a plan, as a result reports it."""

import numpy as np

from .arrays import Ints, at_most
from .instance import Instance
from .run import Run
from .second_stage import Cases, routes_of, routing_of, routings, standard


def add_routing_figures(instance: Instance, plan: Ints, run: Run) -> None:
    """The flows between copies and each copy's load, in an average period of each layout."""
    space, routes = instance.space, routes_of(instance)
    flows, machines, dropped = [], [], False
    doors = routing_of(instance).door[space.owner].tolist()  # Without a capacity, a door does no work.
    for stage, layout in enumerate(standard(space, plan)):
        periods = instance.periods_of(stage)
        cases = Cases.of(instance.demand.span(periods.start, periods.stop))
        shares, trips, loads = (
            cases.shares,
            np.zeros(routes.lanes),
            np.zeros((len(cases.volumes), space.size)),
        )
        for some, routed in routings(instance, layout, cases):
            trips += shares[some] @ routed.trips()
            loads[some] = routed.loads()
            full = np.logical_and.reduceat(
                at_most(routes.capacity, loads[some] * (1 + 1e-6)), routes.first_machine[:-1], axis=1
            )
            dropped |= bool((routed.unmade.any(axis=1) & ~full.any(axis=1)).any())
        period = stage + 1 if len(plan) > 1 else None
        sites = [space.site_name(code, i) for i, code in enumerate(layout.tolist())]
        flows += [
            {
                "period": period,
                "origin": space.names[i],
                "origin_site": sites[i],
                "destination": space.names[j],
                "destination_site": sites[j],
                "trips": amount,
            }
            for i, j, amount in zip(
                routes.origin.tolist(), routes.destination.tolist(), trips.tolist(), strict=True
            )
            if amount
        ]
        columns = (shares @ loads).tolist(), loads.max(axis=0).tolist(), routes.capacity.tolist()
        machines += [
            {
                "period": period,
                "department": name,
                "site": site,
                "load": load,
                "capacity": capacity if capacity < np.inf else None,
                "utilisation": min(1.0, load / capacity) if 0 < capacity < np.inf else None,
                "peak_utilisation": min(1.0, peak / capacity) if 0 < capacity < np.inf else None,
            }
            for name, site, door, load, peak, capacity in zip(
                space.names, sites, doors, *columns, strict=True
            )
            if capacity < np.inf or not door
        ]
    run.details.update(flows=flows, machines=machines)
    if routing_of(instance).handling.waiting_cost:
        run.warn("The cost of waiting is simulated, so the objective is an estimate.")
    if dropped:
        run.warn(
            "Some units are left unmade although there is capacity for them, because shortfall_cost is less"
            " than the cost of carrying them. Raise it if all that can be made must be made."
        )
