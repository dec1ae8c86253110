"""``simulate``: the loaded travel, empty travel and waiting time of a layout."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..problems import values
from ..problems.arrays import Floats, Ints
from ..problems.errors import InputError, listed
from ..problems.evaluation import layout_faults
from ..problems.instance import Instance
from ..problems.layouts import decode, encode_plan
from ..problems.limits import MAX_SCENARIOS, check_size
from ..problems.problem import Problem, instance_of, law_of
from ..problems.routing import Routing
from ..problems.run import Run
from ..problems.second_stage import routing_of, standard
from ..problems.values import FrozenMap
from ..problems.volumes import Moments
from ..simulation.planned import ASSUMED_UTILISATION, Planned, assumed_period_length
from ..simulation.replications import Replications, interval
from ..simulation.result import MachineUse, Simulation, VehicleUse
from ..simulation.shop import period_length_of, processing
from .interrupts import stopping_on_ctrl_c

MOST_VISITS = 100_000  # In one replication, on average; beyond them each period is cut short.
VISITS_IN_ALL = 300_000  # What the default number of replications aims at.
FEWEST_REPLICATIONS, MOST_REPLICATIONS = 10, 500


def simulate(
    problem: Problem, layout: Any = None, *, seed: int = 0, replications: int | None = None
) -> Simulation:
    """Simulate a layout, a list with one for each period, or a result. The default is the current layout.

    Each replication draws the demand anew and runs through the whole horizon. There are 10 to 500 by
    default, the fewer the more jobs there are. The same seed brings the same jobs to every layout.
    """
    stated = instance_of(problem)
    if layout is None and stated.current is None:
        raise InputError(
            "there is no layout to simulate: give one (--layout FILE), or add [current] to the problem."
        )
    plan = encode_plan(stated.space, stated.periods, problem.current if layout is None else layout)
    run = Run(seed=values.whole(seed, "seed"))
    if replications is not None:
        check_size(values.count(replications, "replications"), MAX_SCENARIOS, "replications")
    plan = standard(stated.space, plan)
    stated = replace(stated, relayout=len(plan) > 1, routing=stated.routing or Routing.of(problem))
    instance = _with_outcomes(problem, stated)
    for one in plan:
        for fault in layout_faults(instance, one)[:3]:
            run.warn(f"The layout breaks a limit. {fault}")

    planned = [Planned.of(instance, one, instance.periods_of(k)) for k, one in enumerate(plan)]
    length = _period_length(stated, run)
    stops = instance.periods * float(np.mean([stage.shares @ stage.visits for stage in planned]))
    done = Replications(instance, plan, length, min(1.0, MOST_VISITS / max(stops, 1.0)))
    if done.share < 1:
        run.warn(
            f"There are so many jobs that {100 * done.share:.2g}% of each period was simulated, at the"
            " same rate of arrival. If units travel together, give the products a batch."
        )
    usual = int(np.clip(VISITS_IN_ALL / max(stops, 1.0), FEWEST_REPLICATIONS, MOST_REPLICATIONS))
    with stopping_on_ctrl_c(run.interrupt):
        for number in range(usual if replications is None else int(replications)):
            rng = run.rng(number)
            done.add(law_of(problem).draw(1, rng, cut_at_zero=True), rng)
            if run.interrupt.is_set():
                break

    machines, vehicles = _machine_use(instance, plan, planned, done), _vehicle_use(instance, planned, done)
    stable = _judge_stability(machines, vehicles, run)
    # Travel is linear in the volumes where the problem has only their moments, so the means give it exactly.
    linear = isinstance(stated.demand, Moments)
    loaded = (
        [Planned.of(stated, one, stated.periods_of(k)) for k, one in enumerate(plan)] if linear else planned
    )
    simulated = {
        "loaded_travel": interval(done["loaded_travel"]),
        "empty_travel": interval(done["empty_travel"]),
        "waiting_time": interval(done["waiting"], done["jobs"]),
        "total_waiting": interval(done["waiting"]),
        "flow_time": interval(done["flow_time"], done["jobs"]),
        "jobs": interval(done["jobs"]),
    }
    return Simulation(
        loaded_travel=float(np.mean([stage.shares @ stage.loaded_travel for stage in loaded])),
        empty_travel=float(np.mean([stage.shares @ stage.empty_travel for stage in planned])),
        waiting_time=simulated["waiting_time"].mean,
        simulated=FrozenMap(simulated),
        machines=machines,
        vehicles=vehicles,
        stable=stable,
        period_length=length,
        replications=len(done),
        seed=run.seed,
        warnings=(*problem.warnings, *run.warnings),
        layouts=tuple(decode(instance.space, one) for one in plan),
        interrupted=run.interrupt.is_set(),
        problem=problem,
    )


def _with_outcomes(problem: Problem, instance: Instance) -> Instance:
    """With the outcomes that the problem would have if it priced empty travel."""
    demand, law, settings = instance.demand, law_of(problem), problem.demand
    if isinstance(demand, Moments) or demand.volumes.min(initial=0.0) < 0:
        rng = np.random.default_rng(settings.seed)
        demand = law.outcomes(settings.samples) or law.draw(settings.samples, rng, cut_at_zero=True)
    return replace(instance, demand=demand)


def _period_length(instance: Instance, run: Run) -> float:
    if (length := period_length_of(instance)) is None:
        length = assumed_period_length(instance)
        run.warn(
            f"The problem has no [handling] period_length and no capacity, so a period is taken to last"
            f" {length:.6g}: that keeps the busiest machine, or the vehicles of an average layout,"
            f" {ASSUMED_UTILISATION:.0%} busy. Give period_length, speed and the products' times for"
            " waiting times that fit your plant."
        )
    return length


def _machine_use(
    instance: Instance, plan: Ints, planned: list[Planned], done: Replications
) -> tuple[MachineUse, ...]:
    space, busy, queued, served = instance.space, done["busy"], done["queued"], done["served"]
    overload = [stage.overload(stage.machine_time, done.length) for stage in planned]
    return tuple(
        MachineUse(
            period=stage + 1 if len(plan) > 1 else None,
            department=space.names[i],
            site=space.site_name(layout[i], i),
            utilisation=interval(busy[:, stage, i] / done.length),
            waiting_time=_ratio(queued[:, stage, i], served[:, stage, i]),
            overload_probability=float(overload[stage][i]),
        )
        for stage, layout in enumerate(plan)
        for i in np.flatnonzero(processing(instance)).tolist()
    )


def _vehicle_use(instance: Instance, planned: list[Planned], done: Replications) -> VehicleUse:
    handling = routing_of(instance).handling
    reach = handling.vehicles * handling.speed * done.length
    return VehicleUse(
        count=handling.vehicles,
        utilisation=interval((done["driven_loaded"] + done["empty_travel"]) / reach),
        loaded=float(done["driven_loaded"].mean() / reach),
        empty=float(done["empty_travel"].mean() / reach),
        waiting_time=_ratio(done["vehicle_wait"], done["rides"]),
        overload_probability=float(
            np.mean([stage.overload(stage.vehicle_time, done.length) for stage in planned])
        ),
    )


def _ratio(amounts: Floats, counts: Floats) -> float:
    return float(amounts.sum() / (counts.sum() or 1.0))


def _judge_stability(machines: tuple[MachineUse, ...], vehicles: VehicleUse, run: Run) -> bool:
    consequence = "so waiting grows with the length of the period."
    if full := [use for use in machines if use.overload_probability > 0]:
        names = list(dict.fromkeys(use.department for use in full))
        run.warn(
            f"The queues at {listed(names)} cannot be stable: in up to"
            f" {100 * max(use.overload_probability for use in full):.3g}% of periods a machine's planned work"
            f" fills or exceeds period_length, {consequence}"
            " A unit takes 1 at each stop, unless times says otherwise."
        )
    if vehicles.overload_probability > 0:
        run.warn(
            f"The queue for the vehicles cannot be stable: in {100 * vehicles.overload_probability:.3g}% of"
            f" periods their loaded and empty travel fills or exceeds period_length, {consequence}"
            " Check [handling] speed and vehicles."
        )
    return not full and not vehicles.overload_probability
