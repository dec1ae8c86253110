"""Price many plans with the cost kernel."""

import math

import numpy as np

from ...problems.arrays import Floats, Ints
from ...problems.instance import Instance
from ..compilation import kernel
from ..references import by_reference
from .cost import load
from .floor_tables import table
from .walker import BROKEN, NOW, OBJECTIVE, Tables, Walker, new_walker, tables_of


class Pricer:
    """For any instance without routing. One pricer serves one thread."""

    def __init__(self, instance: Instance, tables: Tables | None = None) -> None:
        self.shape = instance.stages, instance.space.size
        self.walker = new_walker(instance, tables or tables_of(instance), np.random.default_rng(0))

    def costs(self, plans: Ints) -> Floats:
        """The objectives of (plans, stages, machines) or (layouts, machines); infinite past a limit."""
        stacked = np.broadcast_to(plans[:, None] if plans.ndim == 2 else plans, (len(plans), *self.shape))
        costs = np.empty(len(plans))
        _price(self.walker, table(stacked, np.int64), costs)
        return costs


def pricing_seconds(instance: Instance) -> float:
    """A rough guess of the time to price one plan from nothing."""
    demand, streams = instance.demand, instance.streams
    outcomes = len(getattr(demand, "probability", [1]))
    if instance.tariff is not None:
        each_lane = 7.0 * outcomes * instance.periods / instance.stages
    else:
        each_lane = 0.0 if instance.objective.kind == "expected" else 0.2 * outcomes + 4.0
    covariance = getattr(demand, "covariance", None)
    products = 0 if covariance is None or instance.objective.kind == "expected" else covariance.shape[1]
    stage = len(instance.geometries) * (
        40 * instance.space.size + 5 * streams.lanes + 5 * len(instance.rules)
    )
    ranking = 15 * outcomes * len(instance.objective._levels) * instance.groups
    return 1e-9 * (60 + ranking + instance.stages * (stage + each_lane * streams.lanes + products**2))


@kernel
def _price(walker: Walker, plans: Ints, costs: Floats) -> None:
    w = by_reference(walker)
    for k in range(len(plans)):
        load(w, plans[k])
        costs[k] = math.inf if w.score[NOW, BROKEN] else w.score[NOW, OBJECTIVE]
