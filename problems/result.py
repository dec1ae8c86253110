"""What a solve or an evaluation gives."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, NamedTuple

from .errors import InputError
from .layouts import Layout, Placement
from .problem import FORMAT, Problem
from .run import Improvement
from .values import FrozenMap


class Status(StrEnum):
    OPTIMAL = "optimal"  # Proven.
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"  # Proven.
    UNKNOWN = "unknown"


class PeriodCost(NamedTuple):
    """One period's expected costs, with interest and discount. ``moves`` are those into the period."""

    period: int
    handling: float
    sites: float
    moves: float
    shortfall: float = 0.0
    empty_travel: float = 0.0
    waiting: float = 0.0


class Move(NamedTuple):
    """A machine stands elsewhere in ``period`` than before it. ``cost`` is with interest and discount."""

    period: int
    department: str
    origin: str
    destination: str
    cost: float


class Estimate(NamedTuple):
    """The plan's figures on fresh samples. ``low`` and ``high`` bound the objective with 95% confidence.

    Regret would need each fresh sample's own optimum, and the worst case has no interval. For those two,
    ``of`` is "expected", and the estimate is of the mean cost.
    """

    of: str
    objective: float
    low: float
    high: float
    mean: float
    sd: float
    samples: int


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """A plan and its figures. Without a plan, ``layouts`` is empty and ``reason`` says why.

    ``samples`` is set where ``objective``, ``bound`` and ``status`` refer to a sample of that size.
    ``current_objective`` is the objective of keeping the current layout, and ``robust_objective`` that
    of the best single layout found, where the policy allows moves.
    """

    status: Status
    method: str
    objective: float | None = None
    mean: float | None = None
    sd: float | None = None
    bound: float | None = None
    seconds: float = 0.0
    iterations: int | None = None
    seed: int = 0
    warnings: tuple[str, ...] = ()
    layouts: tuple[Layout, ...] = ()
    periods: tuple[PeriodCost, ...] = ()
    moves: tuple[Move, ...] = ()
    current_objective: float | None = None
    robust_objective: float | None = None
    samples: int | None = None
    estimate: Estimate | None = None
    interrupted: bool = False
    reason: str | None = None
    convergence: tuple[Improvement, ...] = ()
    details: Mapping[str, Any] = field(default_factory=FrozenMap, hash=False)  # A method's own, as JSON data.
    problem: Problem | None = field(default=None, compare=False)

    @property
    def layout(self) -> Layout | None:
        """The first period's layout."""
        return self.layouts[0] if self.layouts else None

    @property
    def gap(self) -> float | None:
        """(objective − bound) / |objective|: the most by which the plan may miss the optimum."""
        if self.objective is None or self.bound is None:
            return None
        if self.objective == self.bound:
            return 0.0
        return (self.objective - self.bound) / abs(self.objective) if self.objective else None

    @property
    def saving(self) -> float | None:
        """On keeping the current layout, after the cost of the moves."""
        if self.objective is None or self.current_objective is None:
            return None
        return self.current_objective - self.objective

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        stated = {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.name != "problem"}
        return {"format": FORMAT, **as_json(stated), "gap": self.gap, "saving": self.saving}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    def __hash__(self) -> int:
        return hash((self.status, self.method, self.objective))

    def __repr__(self) -> str:
        figure = "no layout" if self.objective is None else f"objective {self.objective:.10g}"
        return f"<Result of {self.method}: {self.status}, {figure}>"

    def _repr_html_(self) -> str | None:
        # Notebooks look for this method, so it must reach down to the layer that draws.
        from ..report.notebook import result_html

        return result_html(self) if self.problem is not None else None


def result_from(document: Any, problem: Problem | None = None) -> Result:
    """Undo ``to_dict``. Fields that the document lacks keep their defaults."""
    if not isinstance(document, dict) or "layouts" not in document:
        raise InputError("this is not a result: it has no layouts.")
    if document.get("format") != FORMAT:
        raise InputError(f"the result has format {document.get('format')!r}; this floorwise reads {FORMAT}.")
    stated = {entry.name: document[entry.name] for entry in fields(Result) if entry.name in document}
    try:
        for name, row in (("periods", PeriodCost), ("moves", Move), ("convergence", Improvement)):
            stated[name] = tuple(row(**item) for item in stated.get(name, ()))
        stated.update(
            status=Status(stated["status"]),
            warnings=tuple(stated.get("warnings", ())),
            layouts=tuple(Layout(tuple(Placement(**p) for p in layout)) for layout in stated["layouts"]),
            estimate=stated.get("estimate") and Estimate(**stated["estimate"]),
            details=FrozenMap(stated.get("details", {})),
            problem=problem,
        )
        return Result(**stated)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"the result is damaged: {error}.") from None


def as_json(value: Any) -> Any:
    if isinstance(value, Layout):
        return as_json(value.placements)
    if hasattr(value, "_asdict"):
        return as_json(value._asdict())
    if hasattr(value, "tolist"):
        return as_json(value.tolist())
    if isinstance(value, Mapping):
        return {name: as_json(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [as_json(item) for item in value]
    if isinstance(value, Status):
        return value.value
    return None if isinstance(value, float) and not math.isfinite(value) else value
