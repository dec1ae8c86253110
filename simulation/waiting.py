"""The cost of waiting: an estimate from simulations in which all layouts meet the same jobs."""

import hashlib
from functools import lru_cache

import numpy as np

from ..problems.arrays import Floats, Ints
from ..problems.instance import Instance
from ..problems.routing import Routing
from ..problems.second_stage import Cases, route, routes_of, routing_of, standard
from ..problems.spaces.space import Space
from ..problems.streams import Streams
from .jobs import draw_jobs, visits
from .shop import Shop, period_length_of

MOST_CASES = 20  # That are simulated for a period. The others are interpolated by their workload.
LEAST_VISITS, MOST_VISITS = 600, 5_000  # Of a case: small ones are repeated, and large ones cut short.
MOST_REPETITIONS = 10


def has_waiting(instance: Instance) -> bool:
    return instance.routing is not None and instance.routing.handling.waiting_cost > 0


def waiting_costs(instance: Instance, plan: Ints) -> Floats | None:
    """(outcomes, periods) before growth, or None where waiting costs nothing."""
    if not has_waiting(instance):
        return None
    routes, plan = routes_of(instance), standard(instance.space, instance.stretched(plan))
    cases = Cases.of(instance.demand)
    work = cases.volumes @ np.bincount(routes.stream, routes.time, routes.count)
    work = work / (work.max() or 1.0) + visits(routes, cases.volumes) / (
        visits(routes, cases.volumes).max() or 1.0
    )
    waiting = np.empty(cases.index.shape)
    for period, column in enumerate(cases.index.T):
        layout = plan[min(period, len(plan) - 1)].tobytes()
        present = np.unique(column)
        present = present[np.argsort(work[present], kind="stable")]
        chosen = present[np.unique(np.linspace(0, len(present) - 1, MOST_CASES).round().astype(int))]
        simulated = [
            _total_waiting(_Shopfloor(instance), layout, cases.volumes[k].tobytes(), int(cases.geometry[k]))
            for k in chosen
        ]
        of_case = np.interp(work, work[chosen], simulated)
        of_case[chosen] = simulated
        waiting[:, period] = of_case[column]
    return routing_of(instance).handling.waiting_cost * waiting


class _Shopfloor:
    """An instance as a key, which is equal for all its spans and outcomes."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._parts: tuple[Space, Streams, Routing] = instance.space, instance.streams, routing_of(instance)

    def __hash__(self) -> int:
        return hash(self._parts)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Shopfloor) and self._parts == other._parts


@lru_cache(maxsize=4_096)
def _total_waiting(floor: _Shopfloor, layout: bytes, volumes: bytes, geometry: int) -> float:
    instance, volume = floor.instance, np.frombuffer(volumes)
    routes, length = routes_of(instance), period_length_of(instance)
    assert length is not None, "a problem with a waiting cost has a period length"
    stops = float(visits(routes, volume))
    if stops == 0:
        return 0.0
    distance = instance.space.distance_matrix(np.frombuffer(layout, dtype=np.int64), geometry)
    routed = route(routes, distance[routes.origin, routes.destination], volume[None])
    share, repetitions = (
        min(1.0, MOST_VISITS / stops),
        int(np.clip(LEAST_VISITS / stops, 1, MOST_REPETITIONS)),
    )
    # Single precision hides the last digits, in which two machines' samples may differ.
    case = int.from_bytes(hashlib.sha256(np.log1p(volume).astype("<f4").tobytes()).digest()[:8])
    rng = np.random.default_rng([routing_of(instance).seed, case])
    shops = (
        Shop(instance, distance).work_off(draw_jobs(routed, 0, volume, share, length * share, rng))
        for _ in range(repetitions)
    )
    return sum(shop.waiting for shop in shops) / (repetitions * share)
