"""The quadratic assignment problem: what a linear cost on fixed sites comes down to."""

from dataclasses import dataclass

import numpy as np

from .arrays import Bools, Floats, Ints
from .rules import NO_RULES, Rules


@dataclass(frozen=True, eq=False)
class Qap:
    """Minimise Σ flow[i, j] · distance[site[i], site[j]] + Σ site_cost[i, site[i]].

    There are n machines and m ≥ n sites. Both matrices may be asymmetric and have a diagonal, and a
    sampled flow may be negative. At least one layout keeps to ``allowed``; ``rules`` may rule out all.
    """

    flow: Floats  # (n, n)
    distance: Floats  # (m, m)
    site_cost: Floats  # (n, m), with the cost of leaving the current site
    allowed: Bools  # (n, m)
    rules: Rules = NO_RULES
    points: Floats | None = None  # (m, 2), if the distances are measured between these
    euclidean: bool = False

    def cost(self, site: Ints) -> float:
        handling = np.sum(self.flow * self.distance[np.ix_(site, site)])
        return float(handling + self.site_cost[np.arange(len(site)), site].sum())
