"""The named searches, each on the fastest kernel that fits the instance."""

from typing import Any

from ..heuristics.parameters import AnnealingParameters, GeneticParameters
from ..problems.instance import Instance
from ..problems.run import Run
from .methods import is_plan, is_qap, load


def sa(instance: Instance, run: Run, parameters: AnnealingParameters) -> None:
    if instance.routing is not None:
        load("solver.copies:sa")(instance, run, parameters)
    elif is_qap(instance) and not len(instance.rules):
        load("heuristics.qap.annealing:anneal")(instance.as_qap(), run, parameters)
    elif is_plan(instance) and load("heuristics.periods.linear:suits")(instance):
        load("heuristics.periods.annealing:anneal_plans")(instance, run, parameters)
    else:
        load("heuristics.general.annealing:anneal")(instance, run, parameters)


def ga(instance: Instance, run: Run, parameters: GeneticParameters) -> None:
    routed = instance.routing is not None
    load("solver.copies:ga" if routed else "heuristics.general.genetic:evolve")(instance, run, parameters)


def tabu(instance: Instance, run: Run, parameters: Any) -> None:
    load("heuristics.qap.tabu:tabu")(instance.as_qap(), run, parameters)


def memetic(instance: Instance, run: Run, parameters: Any) -> None:
    load("heuristics.qap.memetic:memetic")(instance.as_qap(), run, parameters)
