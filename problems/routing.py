"""What decides the flows where jobs choose among copies, and what else their travel costs."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from .arrays import Bools, Floats
from .law import DemandLaw
from .settings import Handling
from .streams import Streams
from .volumes import Moments, Outcomes

if TYPE_CHECKING:
    from .problem import Problem


@dataclass(frozen=True, eq=False)
class Routing:
    capacity: Floats  # (departments,) of each copy; infinite where there is no limit
    door: Bools  # (departments,)
    shortfall_cost: float | None
    handling: Handling

    @classmethod
    def of(cls, problem: "Problem") -> "Routing":
        capacity = [np.inf if d.capacity is None else d.capacity for d in problem.departments]
        door = np.array([department.door for department in problem.departments])
        return cls(np.array(capacity), door, problem.demand.shortfall_cost, problem.handling)

    @property
    def needs_outcomes(self) -> bool:
        """Whether cost is other than linear in the volumes."""
        return bool(
            np.isfinite(self.capacity).any() or self.handling.empty_cost or self.handling.waiting_cost
        )


def check_capacities(
    problem: "Problem", streams: Streams, law: DemandLaw, demand: Moments | Outcomes
) -> None:
    """Without a shortfall cost, refuse demand that the machines cannot make."""
