"""``increasing-flow``: fix the flows between copies first, and then place the copies for those flows."""

from dataclasses import dataclass, replace

import numpy as np

from ..heuristics.copies.fixed_flows import with_lanes
from ..models.increasing_flow import fewest_links
from ..models.solving import check_solver
from ..problems.arrays import Floats
from ..problems.evaluation import price
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.second_stage import Cases, route, routes_of
from ..problems.volumes import Moments, Outcomes
from .auto import auto
from .pricing import offer

LINK_SHARE = 0.7
PLACING_SECONDS = 0.002  # For each pair of machines and each stage, at most.
LEAST_ITERATIONS = 2_000  # For the placing, under an iteration limit.


@dataclass(frozen=True)
class IncreasingFlowParameters:
    solver: str = "highs"

    def __post_init__(self) -> None:
        check_solver(self.solver)


def increasing_flow(instance: Instance, run: Run, parameters: IncreasingFlowParameters) -> None:
    routes, cases = routes_of(instance), Cases.of(instance.demand)
    # No layout is known yet, so all that capacity allows is made.
    unmade = route(routes, np.zeros(routes.lanes), np.maximum(cases.volumes, 0.0), alone=False).unmade
    made = np.maximum(cases.volumes - unmade, 0.0)
    linking = run.side(LINK_SHARE)
    linked = fewest_links(routes, made, linking, parameters.solver)
    run.count(linking.iterations)
    run.details.update(links=linked.links, links_proven=linked.proven)

    fixed = _with_expected_flows(instance, cases, made, linked.shares)
    placing = run.side(
        0.9,
        seconds=max(0.5, PLACING_SECONDS * instance.space.size**2 * instance.stages),
        iterations=None if run.iteration_limit is None else max(LEAST_ITERATIONS, run.iteration_limit),
    )
    offer(fixed, placing, instance.space.random_layout(run.rng()))
    auto(fixed, placing)
    if placing.plan is None:
        return
    shortfall = (routes.shortfall_cost or 0.0) * cases.weights(instance.growth) @ unmade.sum(axis=1)
    # The instance's own space knows that copies may trade places for nothing.
    run.details["fixed_flow_cost"] = float(
        price(replace(fixed, space=instance.space), placing.plan).mean + shortfall
    )
    if (objective := offer(instance, run, placing.plan)) > run.cost * (1 + 1e-9):
        fault = f"costs {objective:.10g}" if objective < np.inf else "breaks a limit"
        kept = "the start, the current layout or the best single layout"
        run.warn(
            f"Increasing flow gave a plan that {fault}, so the result is {kept}."
            if instance.stages > 1
            else f"Increasing flow gave a layout that {fault}, so the start or the current one stays."
        )


def _with_expected_flows(instance: Instance, cases: Cases, made: Floats, shares: Floats) -> Instance:
    routes, size, demand = routes_of(instance), instance.space.size, instance.demand
    weights, trips = np.zeros((1, instance.periods, size, size)), np.zeros((size, size))
    for period, table in enumerate(weights[0]):
        volumes = made * np.bincount(cases.index[:, period], cases.probability, len(made))[:, None]
        if len(shares) == 1:
            volumes = volumes.sum(axis=0, keepdims=True)
        units = (volumes[:, routes.arc_stream] * shares).sum(axis=0)
        for matrix, per_unit in ((table, routes.weight), (trips, routes.trips)):
            on_lanes = np.bincount(routes.lane, units * per_unit[routes.arc_stream], routes.lanes + 1)
            matrix[routes.origin, routes.destination] += on_lanes[:-1]
    likeliest = 0 if isinstance(demand, Moments) else demand.geometry[np.argmax(demand.probability)]
    mean = Outcomes(np.ones(1), weights, np.array([likeliest]), ("the mean",))
    return with_lanes(replace(instance.expected(), tariff=None), mean, weights, trips)
