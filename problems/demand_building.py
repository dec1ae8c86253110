"""Turn a problem's products, matrices and scenarios into streams and their law."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .arrays import TOLERANCE, Floats, Ints
from .errors import InputError, listed, located, unknown
from .law import DemandLaw
from .limits import MAX_NUMBERS, check_size
from .risk import NORMAL
from .streams import Streams
from .volumes import Moments, Outcomes

if TYPE_CHECKING:
    from .problem import Problem

OFTEN = 0.05  # The chance of a negative volume from which the user is warned.


def build_demand(
    problem: "Problem", periods: int, geometry: Ints, warnings: list[str]
) -> tuple[Streams, DemandLaw]:
    """``geometry`` tells which of the floor's geometries each scenario has."""
    names = [department.name for department in problem.departments]
    used = np.zeros((len(names), len(names)), dtype=bool)
    for pair in _period_matrices(problem, periods if problem.periods else 1):
        for matrix in pair:
            if matrix is not None:
                used |= matrix != 0
    for scenario in problem.scenarios:
        if scenario.flows is not None:
            used |= scenario.flows != 0
    cells = np.nonzero(used)
    check_size((len(problem.products) + len(cells[0])) * periods, MAX_NUMBERS, "volumes (periods × streams)")
    streams = Streams.of_demand(problem.products, names, cells)

    levels = _levels(problem, warnings)
    given = _moments(problem, periods, cells, levels)
    distributions = {k: p.distribution for k, p in enumerate(problem.products) if p.distribution is not None}
    mix = _mix(problem, periods, warnings)
    scenarios = _scenarios(problem, given.mean, cells, geometry, warnings) if problem.scenarios else None
    law = DemandLaw(given, levels, distributions, mix, scenarios, tuple(p.name for p in problem.products))
    if scenarios is None:
        _warn_of_negative_volumes(law, [*cells], names, warnings)
    elif not given.certain:
        warnings.append(
            "The scenarios hold all uncertainty: of sd, levels and distributions only the mean is used."
        )
    return streams, law


def scaled_probabilities(chances: Sequence[float | None], what: str, warnings: list[str]) -> Floats:
    if all(chance is None for chance in chances):
        return np.full(len(chances), 1 / len(chances))
    if None in chances:
        raise InputError(f"give all {what} or none; number {chances.index(None) + 1} is missing.")
    given = np.array(chances, dtype=np.float64)
    total = given.sum()
    if abs(total - 1) > 0.01 + TOLERANCE:
        raise InputError(f"the {what} sum to {total:g}, but must sum to 1.")
    if abs(total - 1) > TOLERANCE:
        warnings.append(f"The {what} sum to {total:.10g}, and were scaled to sum to 1.")
    return given / total


def per_period(value: Any, key: str, periods: int) -> Floats:
    if isinstance(value, tuple) and len(value) != periods:
        raise InputError(f"{key} has {len(value)} values, but [horizon] periods is {periods}.")
    return np.broadcast_to(np.array(value, dtype=np.float64), periods)


def _period_matrices(problem: "Problem", periods: int) -> list[tuple[Floats | None, Floats | None]]:
    usual = (None, None) if problem.flows is None else (problem.flows.mean, problem.flows.sd)
    return [usual if p.flows is None else (p.flows, p.sd) for p in problem.periods] or [usual] * periods


def _levels(problem: "Problem", warnings: list[str]) -> dict[int, tuple[Floats, Floats]]:
    found = {}
    for k, product in enumerate(problem.products):
        if product.levels is not None:
            what = f"level_probabilities of product {product.name!r}"
            chances = scaled_probabilities(
                product.level_probabilities or [None] * len(product.levels), what, warnings
            )
            found[k] = np.array(product.levels)[chances > 0], chances[chances > 0]
    return found


def _moments(
    problem: "Problem", periods: int, cells: tuple[Ints, ...], levels: Mapping[int, tuple[Floats, Floats]]
) -> Moments:
    products = len(problem.products)
    mean, variance = np.zeros((2, periods, products + len(cells[0])))
    for k, product in enumerate(problem.products):
        with located(f"product {product.name!r}"):
            if k in levels:
                level, chance = levels[k]
                mean[:, k] = chance @ level
                variance[:, k] = chance @ (level - mean[0, k]) ** 2
            elif product.distribution is not None:
                mean[:, k], variance[:, k] = product.distribution.moments()
            elif product.mean is not None:
                mean[:, k] = per_period(product.mean, "mean", periods)
                variance[:, k] = per_period(product.sd, "sd", periods) ** 2
            elif not problem.scenarios or any(
                product.name not in (s.demand or ()) for s in problem.scenarios
            ):
                raise InputError("give a mean, levels or a distribution, or a volume in every scenario.")
    for period, (flows, sd) in enumerate(_period_matrices(problem, periods)):
        if flows is not None:
            mean[period, products:] = flows[cells]
        if sd is not None:
            variance[period, products:] = sd[cells] ** 2
    with located("[demand]"):
        covariance = _covariance(problem, variance[:, :products])
    return Moments(mean, variance, covariance, problem.demand.variance == "independent-flows")


def _covariance(problem: "Problem", variance: Floats) -> Floats | None:
    """The products' covariance, or None if they are independent. A given one overwrites ``variance``."""
    demand = problem.demand
    given = demand.correlation if demand.covariance is None else demand.covariance
    if given is None:
        return None
    periods, products = variance.shape
    stack = given.reshape(-1, products, products)
    stack = (stack + stack.transpose(0, 2, 1)) / 2
    normal = np.array([p.levels is None and p.distribution is None for p in problem.products])
    linked = (stack != 0).any(axis=0) & ~np.eye(products, dtype=bool)
    for k in np.flatnonzero(linked.any(axis=1) & ~normal)[:1]:
        raise InputError(
            f"product {problem.products[k].name!r} has levels or a distribution, so it is drawn by itself;"
            " only products with mean and sd can be correlated."
        )
    if demand.covariance is not None:
        variance[:, normal] = np.einsum("tkk->tk", stack)[:, normal]
    if not linked.any():
        return None
    distinct = variance[:1] if len(stack) == 1 and (variance == variance[0]).all() else variance
    check_size(len(distinct) * products**2, MAX_NUMBERS, "covariances (periods × products²)")
    scale = np.sqrt(distinct) if demand.covariance is None else np.ones_like(distinct)
    covariance = stack * scale[:, :, None] * scale[:, None, :]
    covariance[:, range(products), range(products)] = distinct
    return np.broadcast_to(covariance, (periods, products, products))


def _mix(problem: "Problem", periods: int, warnings: list[str]) -> Floats | None:
    products = problem.products
    if problem.demand.mix == "together":
        if any(product.probability is not None for product in products):
            warnings.append('The products\' probability is used only with [demand] mix = "one-at-a-time".')
        return None
    if problem.scenarios or not products:
        raise InputError('[demand]: mix = "one-at-a-time" needs products, and no scenarios beside them.')
    if problem.demand.correlation is not None:
        warnings.append("With one product made at a time, their correlation has no effect.")
    chances = [
        None if p.probability is None else per_period(p.probability, f"probability of {p.name!r}", periods)
        for p in products
    ]
    varies = any(isinstance(product.probability, tuple) for product in products)
    return np.array(
        [
            scaled_probabilities(
                [None if chance is None else chance[t] for chance in chances],
                "products' probabilities" + f" of period {t + 1}" * varies,
                warnings,
            )
            for t in range(periods)
        ]
    )


def _scenarios(
    problem: "Problem", mean: Floats, cells: tuple[Ints, ...], geometry: Ints, warnings: list[str]
) -> Outcomes:
    scenarios, periods = problem.scenarios, len(mean)
    check_size(len(scenarios) * mean.size, MAX_NUMBERS, "volumes (scenarios × periods × streams)")
    index = {product.name: k for k, product in enumerate(problem.products)}
    names = tuple(scenario.name or str(k) for k, scenario in enumerate(scenarios, 1))
    volumes = np.repeat(mean[None], len(scenarios), axis=0)
    for name, scenario, volume in zip(names, scenarios, volumes, strict=True):
        with located(f"scenario {name!r}"):
            for product, amount in (scenario.demand or {}).items():
                if product not in index:
                    raise unknown("product", product, index)
                is_list = isinstance(amount, tuple)
                volume[:, index[product]] = per_period(amount, repr(product), periods) if is_list else amount
            if scenario.flows is not None:
                if any(period.flows is not None for period in problem.periods):
                    raise InputError(
                        "its flows and those of [[periods]] would both replace [flows]; keep one."
                    )
                volume[:, len(index) :] = scenario.flows[cells]
    chances = [scenario.probability for scenario in scenarios]
    return Outcomes(
        scaled_probabilities(chances, "scenarios' probabilities", warnings), volumes, geometry, names
    )


def _warn_of_negative_volumes(
    law: DemandLaw, cells: list[Ints], names: Sequence[str], warnings: list[str]
) -> None:
    mean, sd = law.given.mean, np.sqrt(law.given.variance)
    often = np.asarray((mean < sd * NORMAL.inv_cdf(1 - OFTEN)).any(axis=0))
    often[[*law.levels, *law.distributions]] = False
    products = len(law.product_names)
    advice = f"negative more than {OFTEN:.0%} of the time, so a normal distribution describes it poorly."
    if culprits := [law.product_names[k] for k in np.flatnonzero(often[:products])]:
        warnings.append(f"The demand for {listed(culprits)} is {advice}")
    if len(lanes := np.flatnonzero(often[products:])):
        origin, destination = (names[end[lanes[0]]] for end in cells)
        others = f" (and on {len(lanes) - 1} more lanes)" * (len(lanes) > 1)
        warnings.append(f"The flow from {origin!r} to {destination!r}{others} is {advice}")
