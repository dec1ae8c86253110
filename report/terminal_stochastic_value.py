"""The value of the stochastic solution and of perfect information, as facts."""

import math

from rich.console import Console

from ..analysis.stochastic_value import StochasticValue
from .parts import Fact
from .screen import Screen
from .summary import describe
from .wording import figure


def print_stochastic_value(value: StochasticValue, console: Console | None = None) -> None:
    """Warnings are the caller's to print."""
    screen, problem = Screen(console), value.problem
    screen.say(f"{problem.name}: {describe(problem)}" if problem.name else describe(problem), "bold")
    screen.say()
    facts = [
        Fact("Planned for the mean", _cost(value.mean_value_cost), "the best layout for the mean demand"),
        Fact("Planned for all", _cost(value.stochastic_cost), "the best layout for all outcomes together"),
        Fact("Planned for each", _cost(value.perfect_information_cost), "each outcome's own best layout"),
        Fact("VSS", _cost(value.vss), f"value of the stochastic solution; {_proof(value.vss_proven)}"),
        Fact("EVPI", _cost(value.evpi), f"value of perfect information; {_proof(value.evpi_proven)}"),
    ]
    screen.facts(facts)
    sample = "" if value.samples is None else f", on a sample of {value.samples:,} outcomes"
    screen.say(f"All are expected costs{sample}. --json lists the layouts.", "dim")


def _cost(cost: float) -> str:
    return figure(cost) if math.isfinite(cost) else "infinite"


def _proof(proven: bool) -> str:
    return "proven" if proven else "not proven"
