"""Replicate the horizon, and sum the replications up."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..problems import clock
from ..problems.arrays import Floats, Ints
from ..problems.instance import Instance
from ..problems.second_stage import route, routes_of
from ..problems.volumes import Outcomes
from .jobs import draw_jobs
from .result import Interval
from .shop import Shop

TOTALS = (
    "jobs",
    "rides",
    "waiting",
    "vehicle_wait",
    "flow_time",
    "loaded_travel",
    "driven_loaded",
    "empty_travel",
)
BY_MACHINE = ("busy", "queued", "served")


@dataclass
class Replications:
    """Each replication simulates a ``share`` of every period; its totals are scaled to the whole."""

    instance: Instance
    plan: Ints  # In standard order.
    length: float
    share: float
    _tallies: dict[str, list[Floats]] = field(default_factory=dict)

    def add(self, demand: Outcomes, rng: np.random.Generator) -> None:
        """Simulate the horizon under the one outcome of ``demand``."""
        instance, routes = self.instance, routes_of(self.instance)
        shops = []
        for period, volume in enumerate(demand.volumes[0]):
            layout = self.plan[min(period, len(self.plan) - 1)]
            distance = instance.space.distance_matrix(layout, int(demand.geometry[0]))
            routed = route(routes, distance[routes.origin, routes.destination], volume[None])
            jobs = draw_jobs(routed, 0, volume, self.share, self.length * self.share, rng)
            shops.append(Shop(instance, distance).work_off(jobs))
        for name in TOTALS + BY_MACHINE:
            by_period = np.array([getattr(shop, name) for shop in shops]) / self.share
            pooled = name in TOTALS or len(self.plan) == 1
            self._tallies.setdefault(name, []).append(by_period.mean(axis=0) if pooled else by_period)

    def __len__(self) -> int:
        return len(self._tallies.get("jobs", ()))

    def __getitem__(self, name: str) -> Floats:
        """In an average period: (replications,), or (replications, stages, machines)."""
        tally = np.array(self._tallies[name])
        return tally if name in TOTALS else tally.reshape(len(tally), *self.plan.shape)


def interval(amounts: Floats, per: Floats | None = None) -> Interval:
    """Student's interval of a mean, or of the ratio of two sums by the delta method."""
    count = len(amounts)
    per = np.ones(count) if per is None else per
    size = float(per.mean()) or 1.0
    mean = float(amounts.mean()) / size
    if count == 1:
        return Interval(mean, None, None)
    with clock.paused():
        from scipy.special import stdtrit

    margin = float(stdtrit(count - 1, 0.975) * (amounts - mean * per).std(ddof=1)) / (size * math.sqrt(count))
    return Interval(mean, max(0.0, mean - margin), mean + margin)
