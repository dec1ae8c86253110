"""How robust a problem and a layout are: indices, penalty, verdict, cost map and risk frontier."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ..heuristics.sampling import WALK
from ..heuristics.sampling_costs import is_symmetric
from ..problems import values
from ..problems.arrays import TOLERANCE, Ints
from ..problems.errors import InfeasibleError, InputError
from ..problems.evaluation import price
from ..problems.instance import Instance
from ..problems.layouts import decode, encode_plan
from ..problems.problem import Problem, instance_of, law_of
from ..problems.run import Run
from ..problems.settings import Objective
from ..problems.volumes import Moments, Outcomes
from ..solver.announcing import announcing_compilation
from ..solver.auto import auto
from ..solver.conflicts import refute_rules
from ..solver.interrupts import stopping_on_ctrl_c
from ..solver.methods import METHODS
from ..solver.policies import apply, solve_plainly
from ..solver.results import result_of
from ..solver.solve import SEARCH_SECONDS, new_run
from . import indices
from .cost_map import cost_map
from .frontier import risk_frontier
from .indices_lanes import lanes_of
from .penalty import simulate
from .robustness_result import Robustness
from .verdict import verdict

MOST_PERIODS = 100_000
WALK_NOTE = "Few random layouts are feasible, so {} rests on random walks, which may miss some layouts."


def robustness(
    problem: Problem,
    layout: Any = None,
    *,
    seed: int = 0,
    time_limit: float | None = None,
    periods: int = 200,
    samples: int = 10_000,
    frontier: bool = True,
    workers: int | None = None,
) -> Robustness:
    """Say how well one layout stands up to changing demand, and whether relayouts would pay.

    Parameters
    ----------
    layout
        A layout or a result. The default is the best single layout for the problem's objective.
    time_limit
        Seconds for the whole analysis (10). What does not fit is cut down, and ``notes`` says so.
    periods
        The most periods to simulate. With 0 there is no penalty and no verdict.
    samples
        The random layouts of the cost map. With 0 there is no map.
    frontier
        Whether to find the layouts that are best at some percentile.
    """
    instance = replace(instance_of(problem), relayout=False)
    periods, samples = values.whole(periods, "periods"), values.whole(samples, "samples")
    frontier = values.flag(frontier, "frontier")
    if periods > MOST_PERIODS:
        raise InputError(f"periods must be at most {MOST_PERIODS:,}; got {periods:,}.")
    run = new_run(SEARCH_SECONDS if time_limit is None else time_limit, None, None, seed, workers)
    if run.deadline == math.inf:
        raise InputError("time_limit must be finite, because the searches share it.")
    with stopping_on_ctrl_c(run.interrupt), announcing_compilation():
        study = _Study(problem, instance, run)
        study.settle_layout(layout)
        study.add_indices()
        # The shares are of the time that is left. A part that ends early leaves its time to the next.
        if samples:
            study.add_cost_map(samples, run.side(0.25 if periods else 0.5 if frontier else 1.0))
        if periods:
            study.add_penalty(periods, run.side(0.65 if frontier and study.is_uncertain else 1.0))
        if frontier:
            study.add_frontier(run.side())
    if run.interrupt.is_set():
        study.notes.append("The analysis was stopped before its time was up.")
    return Robustness(
        **study.figures,
        notes=tuple(study.notes),
        warnings=(*problem.warnings, *run.warnings),
        seed=run.seed,
        seconds=run.elapsed(),
        interrupted=run.interrupt.is_set(),
        problem=problem,
    )


class _Study:
    """Gathers the fields of the result, with a note on each figure that is not exact."""

    layout: Ints

    def __init__(self, problem: Problem, instance: Instance, run: Run) -> None:
        self.problem, self.law, self.run, self.stated = problem, law_of(problem), run, instance
        self.figures: dict[str, Any] = {}
        self.notes: list[str] = []
        self.feasible: list[Ints] = []
        self.is_cheapest = False  # Whether the layout was sought for the least expected cost without moves.
        self.lanes = lanes_of(instance.streams, self.law, len(problem.departments))
        self.outcomes = self.law.outcomes(problem.demand.samples)
        self.is_uncertain = self.outcomes is None or not self.outcomes.certain
        routing = instance.routing
        if routing is not None and routing.handling.waiting_cost:
            routing = replace(routing, handling=replace(routing.handling, waiting_cost=0.0))
            self.notes.append("The figures leave out the cost of waiting.")
        demand = self._demand_for(Objective())
        self.instance = replace(instance.expected(), routing=routing, demand=demand)

    def _demand_for(self, objective: Objective) -> Moments | Outcomes:
        """The demand on which ``solve`` would minimise this objective."""
        normal = self.law.is_normal and isinstance(self.stated.demand, Moments)
        if normal or self.law.scenarios is not None or objective.kind == self.problem.objective.kind:
            return self.stated.demand
        return instance_of(self.problem.replace(objective=objective)).demand

    def settle_layout(self, given: Any) -> None:
        instance, status = self.instance, "given"
        if given is None:
            given, status = self._best_layout()
        plan = encode_plan(instance.space, instance.periods, given)
        self.layout = plan[0]
        if (plan != self.layout).any():
            self.run.warn("The plan has several layouts. The first is analysed, as if it were kept.")
        priced = price(instance, self.layout)
        if not math.isfinite(priced.mean):
            raise InfeasibleError(f"the layout has no cost. {' '.join(priced.faults[:5])}")
        if priced.faults:
            faults = " ".join(priced.faults[:5])
            self.run.warn(f"The layout breaks a limit, but is compared with those that keep all. {faults}")
        else:
            self.feasible.append(self.layout)
        layout = decode(instance.space, self.layout)
        self.figures.update(layout=layout, layout_status=status, mean=priced.mean, sd=priced.sd)

    def _best_layout(self) -> tuple[Any, str]:
        instance, side = self.stated, self.run.side(0.3)
        if refute_rules(instance, side):
            result = result_of(self.problem, instance, side, "auto")
        else:
            solved = apply(METHODS["auto"], auto, instance, side, rolling=False)
            result = result_of(self.problem, solved.instance, side, "auto", solved)
        if not result.layouts:
            if self.run.interrupt.is_set():
                raise KeyboardInterrupt
            raise InfeasibleError(result.reason)
        if result.status != "optimal":
            self.notes.append("The layout is the best that was found; it is not proven optimal.")
        has_moves = instance.current is not None and instance.move_cost.any()
        self.is_cheapest = instance.mean_factor is not None and not has_moves
        return result, result.status.value

    def add_indices(self) -> None:
        instance, lanes, size = self.instance, self.lanes, len(self.problem.departments)
        means, sds, summary = indices.flow_matrices(lanes, size)
        lpri, whole = indices.lpri(lanes, size)
        if not is_symmetric(instance.space):
            lanes = lanes_of(instance.streams, self.law, size, ordered=True)
        lcri, basis, count = indices.lcri(instance, lanes, self.layout, self.run.side(0.15))
        self.figures.update(
            departments=instance.space.departments,
            mean_matrix=tuple(map(tuple, means.tolist())),
            sd_matrix=tuple(map(tuple, sds.tolist())),
            flow_summary=summary,
            lpri=lpri,
            lcri=lcri,
            lcri_basis=basis,
        )
        varies, drawn = lanes.variance.any(), lcri is not None and basis not in ("closed form", "all layouts")
        notes = {
            "The flows are certain and constant, so LPRI is 1, and LCRI says only whether the layout beats"
            " the average one.": not varies,
            "The indices treat the flows as normal, with their true means and covariances.": varies
            and not self.law.is_normal,
            "M, S and the indices describe a period taken at random from the horizon.": lanes.foreseen.any(),
            "LPRI is estimated from a part of the pairs of lanes.": not whole,
            "The indices leave out the devices' rates.": instance.tariff is not None,
            "LCRI measures each lane between its nearest copies, whatever their capacity.": (
                instance.space.has_copies
            ),
            "There is no LCRI, as no feasible layout was drawn.": lcri is None,
            f"LCRI is estimated from {count:,} random layouts.": drawn,
            WALK_NOTE.format("LCRI"): drawn and basis == WALK,
        }
        self.notes += [note for note, applies in notes.items() if applies]

    def add_cost_map(self, samples: int, run: Run) -> None:
        instance = self.instance if self.outcomes is None else replace(self.instance, demand=self.outcomes)
        self.figures["cost_map"] = found = cost_map(instance, self.layout, samples, run)
        if found is None:
            self.notes.append("There is no cost map, as no feasible layout was drawn.")
            return
        if found.samples < samples:
            self.notes.append(f"The cost map has {found.samples:,} of the {samples:,} layouts asked for.")
        if found.basis == WALK:
            self.notes.append(WALK_NOTE.format("the cost map"))
        if self.outcomes is None:
            self.notes.append("Demand has no short list of scenarios, so only the expected cost is mapped.")
        if found.overall.fit is None:
            self.notes.append("There is no fit F, as the layouts are too many to enumerate in the time.")

    def add_penalty(self, periods: int, run: Run) -> None:
        known = [self.layout]
        if not self.is_cheapest:
            side = run.side(0.2)
            side.start = self.layout[None]
            solve_plainly(auto, replace(self.instance, current=None), side)
            known += [] if side.plan is None else [side.plan[0]]
            self.feasible += known[1:]
        planned = self._planned_saving(known, run)
        penalty = simulate(self.instance, self.law, np.array(known), periods, run)
        if penalty is None:
            self.notes.append("There is no penalty and no verdict, as no period was solved in the time.")
            return
        self.figures.update(
            total_penalty=penalty.total,
            total_penalty_percent=penalty.percent,
            penalty_margin_percent=penalty.margin_percent,
            ns_norm=min(1.0, penalty.mean(penalty.moved / self.instance.space.size)),
            best_share=min(1.0, penalty.mean(np.where(penalty.kept <= penalty.best, 1.0, 0.0))),
            periods=penalty.periods(),
            periods_proven=penalty.proven,
            verdict=verdict(penalty, self.lanes, bool(self.instance.move_cost.any()), planned),
        )
        if not penalty.complete:
            self.notes.append(f"The penalty and NS_norm are estimated from {len(penalty.kept):,} periods.")
        if not penalty.proven:
            self.notes.append(
                "Not every period's optimum is proven, so the penalty may be larger, and the layout the best"
                " less often."
            )
        if penalty.unserved:
            self.run.warn(
                f"In {penalty.unserved} simulated periods no device carries a lane; they are left out."
            )

    def _planned_saving(self, known: list[Ints], run: Run) -> float:
        """What a relayout plan saves in a period. A move that lasts may pay where no one period repays it.

        The plan and the single layout start from the same floor: today's, or else an empty one.
        """
        if not self.lanes.foreseen.any() or not self.instance.move_cost.any():
            return 0.0
        single = run.side(0.1)
        single.start = min(known, key=lambda layout: price(self.instance, layout).objective)[None]
        solve_plainly(auto, self.instance, single)
        if single.plan is None:
            return 0.0
        planned = run.side(0.3)
        planned.start = np.repeat(single.plan[:1], self.instance.periods, axis=0)
        solve_plainly(auto, replace(self.instance, relayout=True), planned)
        if planned.plan is None or (planned.plan == planned.plan[0]).all():
            return 0.0
        saving = single.cost - planned.cost
        return float(saving / self.instance.growth.sum()) if saving > TOLERANCE * abs(single.cost) else 0.0

    def add_frontier(self, run: Run) -> None:
        if not self.is_uncertain:
            self.notes.append("Demand is certain, so there is no risk frontier.")
            return
        demand = self._demand_for(Objective("percentile", p=0.5))
        instance = replace(self.instance, demand=demand)
        known = np.array(self.feasible, dtype=np.int64).reshape(-1, instance.space.size)
        segments, proven = risk_frontier(instance, known, run)
        self.figures.update(frontier=segments, frontier_proven=proven)
        if not segments:
            self.notes.append("There was no time left for the risk frontier.")
        elif not proven:
            self.notes.append("The risk frontier is among the layouts that were found; it is not proven.")
        if segments and isinstance(demand, Outcomes) and demand.sampled:
            self.notes.append(f"The risk frontier refers to {len(demand.names):,} samples of demand.")
