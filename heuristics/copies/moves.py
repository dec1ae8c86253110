"""The compiled search: swap two machines, or move one to a spare site, and route anew."""

import numpy as np

from ...problems.arrays import Floats, Ints
from ..compilation import inlined, inner, kernel
from ..references import by_reference
from .arrays import BROKEN, OBJECTIVE, PENALTY, Chain, Plant
from .pricing import broken_rules, objective, route_all, site_costs, site_slope

MOST_OFFERS = 8


@inlined
def _exchange(c: Chain, machine: int, site: int) -> None:
    left, other = c.site[machine], c.tenant[site]
    c.site[machine], c.tenant[site], c.tenant[left] = site, machine, other
    if other >= 0:
        c.site[other] = left


@inner
def _draw_site(p: Plant, c: Chain, machine: int, rng: np.random.Generator) -> int:
    """The nearest of a few sites that would change the layout, or -1. Short moves pay more often."""
    here, chosen, wanted = c.site[machine], -1, 1 + int(rng.random() * MOST_OFFERS)
    for _ in range(4 * len(c.tenant)):
        site = int(rng.random() * len(c.tenant))
        other = c.tenant[site]
        if not p.allowed[machine, site]:
            continue
        if other >= 0 and (p.owner[other] == p.owner[machine] or not p.allowed[other, here]):
            continue
        if chosen < 0 or p.distance[here, site] < p.distance[here, chosen]:
            chosen = site
        wanted -= 1
        if wanted == 0:
            break
    return chosen


@inner
def _try_swap(p: Plant, c: Chain, temperature: float, rng: np.random.Generator) -> None:
    """Metropolis' step. Its random threshold comes first, so that the routing can give up early."""
    machine = p.movable[int(rng.random() * len(p.movable))]
    left, site, rent = c.site[machine], _draw_site(p, c, machine, rng), site_costs(p, c)
    if site < 0:
        return
    _exchange(c, machine, site)
    allowance = -temperature * np.log(1.0 - rng.random())
    allowance -= c.figures[PENALTY] * (broken_rules(p, c) - c.figures[BROKEN])
    for_routes = allowance - site_slope(p, c) * (site_costs(p, c) - rent)
    routed = route_all(p, c, int(rng.random() * len(c.slot)), for_routes)
    if routed and objective(p, c, np.bool_(False)) <= c.figures[OBJECTIVE] + allowance:
        objective(p, c, np.bool_(True))
    else:
        _exchange(c, machine, left)


@inner
def _place(p: Plant, c: Chain, layout: Ints) -> float:
    for site in range(len(c.tenant)):
        c.tenant[site] = -1
    for i in range(len(layout)):
        c.site[i], c.tenant[layout[i]] = layout[i], i
    # For a plain constant, numba would compile the callee once more.
    route_all(p, c, np.int64(0), np.inf)
    value = objective(p, c, np.bool_(True))
    return value if c.figures[BROKEN] == 0 else np.inf


@kernel
def advance(
    plant: Plant,
    chain: Chain,
    layouts: Ints,
    costs: Floats,
    steps: int,
    temperature: float,
    cooling: float,
    rng: np.random.Generator,
) -> None:
    """Price each of the layouts into ``costs``, and then anneal from where the chain stands.

    It is one kernel, so that the simplex is compiled once.
    """
    p, c = by_reference(plant), by_reference(chain)
    for k in range(len(layouts)):
        costs[k] = _place(p, c, layouts[k])
    for _ in range(steps if len(p.movable) else 0):
        _try_swap(p, c, temperature, rng)
        temperature *= cooling
