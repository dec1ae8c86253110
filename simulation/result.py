"""What a simulation gives."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from ..problems.layouts import Layout
from ..problems.problem import FORMAT, Problem
from ..problems.result import as_json


class Interval(NamedTuple):
    """A mean over the replications, and its 95% confidence interval. One replication has none."""

    mean: float
    low: float | None
    high: float | None


class MachineUse(NamedTuple):
    """``period`` is None where one layout serves all periods. ``waiting_time`` is the mean of a visit."""

    period: int | None
    department: str
    site: str
    utilisation: Interval  # The share of the period's length.
    waiting_time: float
    overload_probability: float  # That a period plans at least as much work as it has time.


class VehicleUse(NamedTuple):
    """``loaded`` and ``empty`` add up to the utilisation. ``waiting_time`` is the mean of a ride."""

    count: int  # type: ignore[assignment]
    utilisation: Interval
    loaded: float
    empty: float
    waiting_time: float
    overload_probability: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Simulation:
    """The three measures of a layout, in an average period.

    ``loaded_travel`` is the expected distance of all planned trips, and ``empty_travel`` that of the
    vehicles between them, by Fu and Kaku's formula. ``waiting_time`` is a job's mean time in all queues.
    ``simulated`` has what the replications measured: those three, ``total_waiting``, ``flow_time`` and
    ``jobs``. ``stable`` is false where some machine or the vehicles may get more work than they have time.
    """

    loaded_travel: float
    empty_travel: float
    waiting_time: float
    simulated: Mapping[str, Interval] = field(hash=False)
    machines: tuple[MachineUse, ...]
    vehicles: VehicleUse
    stable: bool
    period_length: float
    replications: int
    seed: int
    warnings: tuple[str, ...]
    layouts: tuple[Layout, ...] = field(hash=False)
    interrupted: bool = False
    problem: Problem = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        stated = {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.name != "problem"}
        return {"format": FORMAT, **as_json(stated)}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    def __repr__(self) -> str:
        return (
            f"<Simulation: loaded travel {self.loaded_travel:.6g}, empty travel {self.empty_travel:.6g},"
            f" waiting time {self.waiting_time:.6g}>"
        )
