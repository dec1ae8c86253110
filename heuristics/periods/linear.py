"""A relayout problem whose cost is linear in the distances between fixed sites."""

import numpy as np

from ...problems.arrays import Floats, Ints
from ...problems.instance import Instance
from ...problems.spaces.sites import SiteSpace
from ..qap.vectors import aligned_zeros, padded
from .swaps import Tables, Walk

MOST_GAINS = 5_000_000
MOST_PRODUCTS = 1e9  # In building all gains, which no time limit can cut short.


def suits(instance: Instance) -> bool:
    """Whether the plan can be annealed on gain matrices."""
    space = instance.space
    if not (instance.relayout and instance.is_linear and isinstance(space, SiteSpace)) or len(instance.rules):
        return False
    sites = len(space.sites)
    gains = instance.periods * space.size * padded(sites)
    # The sweep takes all pairs of sites, which is wasted on a floor that is mostly empty.
    return 2 <= sites <= 4 * space.size + 16 and gains <= MOST_GAINS and gains * space.size <= MOST_PRODUCTS


class LinearPlans:
    """The tables that all threads share, and the translation between plans and walks."""

    def __init__(self, instance: Instance) -> None:
        space = instance.space
        assert isinstance(space, SiteSpace)
        self.instance, self.space = instance, space
        self.periods, self.machines, self.sites = instance.periods, space.size, len(space.sites)
        n, growth = self.machines, instance.growth

        flow = np.pad(instance.mean_flows(), ((0, 0), (0, 1), (0, 1)))
        own_flow = flow[:, range(n), range(n)]
        flow[:, range(n), range(n)] = 0
        self._site_cost = growth[:, None, None] * space.site_cost + own_flow[..., None] * np.diag(
            space.distance
        )
        if instance.current is not None:
            leaves = np.arange(self.sites) != instance.current[:, None]
            self._site_cost[0] += growth[0] * instance.move_cost[:, None] * leaves

        distance = np.array(space.distance, dtype=np.float64)
        np.fill_diagonal(distance, 0)
        back = flow.transpose(0, 2, 1)
        symmetric = np.array_equal(distance, distance.T)
        distances = np.array([distance] if symmetric else [distance, distance.T])
        self.tables = Tables(
            flow=np.array([flow + back] if symmetric else [flow, back], order="C"),
            both_ways=np.array(flow + back, order="C"),
            distance=np.pad(distances, ((0, 0), (0, 0), (0, padded(self.sites) - self.sites))),
            round_trip=np.array(distance + distance.T, order="C"),
            move_cost=np.outer(growth, np.append(instance.move_cost, 0.0)),
            allowed=np.vstack([space.allowed, np.ones(self.sites, dtype=bool)]),
            restricted=not space.allowed.all(),
        )

    def cost(self, plan: Ints) -> float:
        instance, streams = self.instance, self.instance.streams
        distances = self.space.distances(plan, streams.origin, streams.destination)
        before = np.vstack([plan[0] if instance.current is None else instance.current, plan[:-1]])
        others = self.space.site_costs(plan) + (plan != before) @ instance.move_cost
        return float(np.sum(instance.mean_weights * distances) + others @ instance.growth)

    def walk_from(self, plan: Ints) -> Walk:
        n, width = self.machines, padded(self.sites)
        tenant = np.full((self.sites, self.periods), n, dtype=np.int64)
        tenant[plan, np.arange(self.periods)[:, None]] = np.arange(n)
        gain = aligned_zeros((self.periods, n + 1, width), np.float64)
        gain[:, :n, : self.sites] = self._site_cost
        gain[:, :n] += self._handling_gains(plan)
        costs, pair = np.full(2, self.cost(plan)), np.array([0, 1], dtype=np.int64)
        return Walk(
            tenant, tenant.copy(), gain.reshape(-1, width), costs, pair, aligned_zeros((width,), np.float64)
        )

    def plan_of(self, tenant: Ints) -> Ints:
        return np.ascontiguousarray(np.argsort(tenant.T, axis=1)[:, : self.machines], dtype=np.int64)

    def typical_change(self, plan: Ints) -> float:
        """The scale of what a swap over all periods changes in this plan; 1 where nothing matters."""
        handling = self._handling_gains(plan)[..., : self.sites]
        for gains in (handling, self._site_cost):
            if (spread := float(gains.std(axis=2).sum(axis=0).mean())) > 0:
                return spread
        return 1.0

    def _handling_gains(self, plan: Ints) -> Floats:
        n = self.machines
        pairs = zip(self.tables.flow, self.tables.distance, strict=True)
        return np.asarray(
            sum(flow[:, :n, :n].transpose(0, 2, 1) @ distance[plan] for flow, distance in pairs)
        )
