"""Give each machine a site of its own among those that it may take."""

import numpy as np

from .arrays import Bools, Ints


class CrowdedError(Exception):
    """Some machines may take fewer sites, together, than their number."""

    def __init__(self, machines: list[int], sites: list[int]) -> None:
        super().__init__(machines, sites)
        self.machines, self.sites = machines, sites


def random_assignment(allowed: Bools, rng: np.random.Generator) -> Ints:
    """A random layout that keeps to ``allowed`` (machines, sites); uniform where nothing is ruled out."""
    machines, sites = allowed.shape
    site = np.full(machines, -1, dtype=np.int64)
    tenant = np.full(sites, -1, dtype=np.int64)
    anywhere = allowed.all(axis=1)
    for machine in rng.permutation(np.flatnonzero(~anywhere)):
        _make_room(int(machine), allowed, site, tenant, rng)
    free, rest = np.flatnonzero(tenant < 0), np.flatnonzero(anywhere)
    if len(free) < len(rest):
        raise CrowdedError(list(range(machines)), list(range(sites)))
    site[rest] = rng.permutation(free)[: len(rest)]
    return site


def _make_room(machine: int, allowed: Bools, site: Ints, tenant: Ints, rng: np.random.Generator) -> None:
    """Place one machine, shifting others along the shortest chain that ends at a free site."""
    claimant = np.full(len(tenant), -1)
    queue = [machine]
    for seeker in queue:
        options = np.flatnonzero(allowed[seeker] & (claimant < 0))
        claimant[options] = seeker
        free = options[tenant[options] < 0]
        if len(free):
            vacant = int(free[rng.integers(len(free))])
            while vacant >= 0:
                mover = claimant[vacant]
                tenant[vacant] = mover
                site[mover], vacant = vacant, int(site[mover])
            return
        queue.extend(tenant[options].tolist())
    raise CrowdedError(sorted(queue), np.flatnonzero(claimant >= 0).tolist())
