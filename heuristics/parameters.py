"""What a researcher may set in annealing and the genetic algorithm. None leaves the choice to the method."""

from dataclasses import dataclass

from ..problems import values
from ..problems.errors import InputError


@dataclass(frozen=True)
class AnnealingParameters:
    """The temperature, in units of the objective, falls geometrically in each of ``cycles`` runs."""

    start_temperature: float | None = None
    end_temperature: float | None = None
    cycles: int | None = None

    def __post_init__(self) -> None:
        for name in ("start_temperature", "end_temperature"):
            values.optional(values.positive, getattr(self, name), name)
        values.optional(values.count, self.cycles, "cycles")
        hot, cold = self.start_temperature, self.end_temperature
        if hot is not None and cold is not None and cold > hot:
            raise InputError(f"end_temperature {cold:g} is above start_temperature {hot:g}.")


@dataclass(frozen=True)
class GeneticParameters:
    """The random-key genetic algorithm's settings."""

    population: int | None = None
    crossover: float = 0.7  # The chance that a key comes from the better parent.
    mutation: float | None = None  # The chance that a key is drawn anew.
    severity: float = 3.0  # The power of the number of broken limits in the penalty.
    local_search: bool = True

    def __post_init__(self) -> None:
        if self.population is not None and not 2 <= values.count(self.population, "population") <= 100_000:
            raise InputError(f"population must be from 2 to 100,000; got {self.population}.")
        values.share(self.crossover, "crossover")
        values.optional(values.share, self.mutation, "mutation")
        values.amount(self.severity, "severity")
        values.flag(self.local_search, "local_search")
