"""``mip``: build the Pyomo model, start it from a short search, and solve it."""

import math
from contextlib import suppress
from dataclasses import dataclass

from ..models.answers import OutOfTimeError
from ..models.copies import RoutedModel, routed_formulation
from ..models.layouts import LayoutModel
from ..models.proving import prove
from ..models.scope import FORMULATIONS
from ..models.sizes import choose_formulation
from ..models.solving import check_solver
from ..problems import values
from ..problems.errors import InputError
from ..problems.instance import Instance
from ..problems.run import Run
from .auto import search
from .methods import is_plain_row, is_qap, load
from .pricing import offer

START_SHARE = 0.1
START_SECONDS = 0.002  # For each pair of machines and each stage.
START_ITERATIONS = 20_000
BOUND_SECONDS = 0.05


@dataclass(frozen=True)
class MipParameters:
    """Without a ``formulation``, the model's size decides. ``warm_start`` runs a short search first."""

    solver: str = "highs"
    formulation: str | None = None
    warm_start: bool = True

    def __post_init__(self) -> None:
        check_solver(self.solver)
        values.optional(values.one_of(*FORMULATIONS), self.formulation, "formulation")
        values.flag(self.warm_start, "warm_start")
        if self.formulation in ("quadratic", "cubic") and self.solver == "highs":
            raise InputError(
                f"HiGHS cannot solve the {self.formulation} formulation; choose a solver such as 'scip'."
            )


def fitting_formulation(instance: Instance, seconds: float, formulation: str | None) -> str:
    """The formulation to build. Raises an input error where its model is too large."""
    choose = choose_formulation if instance.routing is None else routed_formulation
    return choose(instance, formulation, seconds)


def mip(instance: Instance, run: Run, parameters: MipParameters) -> None:
    if parameters.solver != "highs" and run.iteration_limit is not None and run.deadline == math.inf:
        raise InputError(f"only HiGHS stops at a number of nodes; give {parameters.solver!r} a time limit.")
    build = LayoutModel if instance.routing is None else RoutedModel
    formulation = fitting_formulation(instance, run.remaining(), parameters.formulation)
    if parameters.warm_start:
        offer(instance, run, short_search(instance, run).plan)
    if not run.should_stop():
        run.details["formulation"] = formulation
        with suppress(OutOfTimeError):
            prove(build(instance, formulation, run.should_stop), run, parameters.solver)
    if run.bound <= 0 and not run.proven and not run.interrupt.is_set():
        run.raise_bound(_cheap_bound(instance))


def _cheap_bound(instance: Instance) -> float:
    """For a solver that was stopped before its first bound."""
    if is_qap(instance):
        return float(load("exact.qap_bounds:lower_bound")(instance.as_qap(), BOUND_SECONDS))
    if is_plain_row(instance):
        return float(load("exact.row_bounds:lower_bound")(load("heuristics.row.costs:row_costs")(instance)))
    return -math.inf


def short_search(instance: Instance, run: Run) -> Run:
    """A run aside, so that the iterations and the bound stay the solver's own."""
    side = run.side(
        START_SHARE,
        seconds=START_SECONDS * instance.space.size**2 * instance.stages,
        iterations=None if run.iteration_limit is None else START_ITERATIONS,
    )
    side.start, side.target = run.start, run.target
    offer(instance, side, run.plan)
    search(instance, side)
    return side
