"""What a robustness analysis gives."""

import json
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

from ..problems.layouts import Layout
from ..problems.problem import FORMAT, Problem
from ..problems.result import as_json


class FlowSummary(NamedTuple):
    """Braglia's four figures, over all pairs of departments."""

    mean_of_means: float
    sd_of_means: float
    mean_of_sds: float
    sd_of_sds: float


class SimulatedPeriod(NamedTuple):
    """The cost of the layout in one period's demand, and that of the period's own optimum."""

    name: str
    probability: float
    cost: float
    best_cost: float
    moved: int  # The machines that stand elsewhere in that optimum.


class Verdict(NamedTuple):
    """Amounts are means per period. ``move_cost`` is None where the problem states no move costs."""

    advice: str  # "keep" one layout, or plan to "move"
    layout_type: str  # "robust", "distributed", "dynamic" or "reconfigurable"
    relayout_worth: float  # The most that a relayout saves.
    single_layout_saving: float  # The part of it that a better single layout would save too.
    move_cost: float | None  # Of going from the best single layout to a period's optimum.
    net_saving: float  # Of the moves that pay, after their cost.
    uncertainty: float  # The lanes' total sd within a period, over their total mean.
    text: str


class CostDistribution(NamedTuple):
    """The cost of sampled layouts in one scenario. The histogram runs from ``least`` to ``most``."""

    name: str
    probability: float
    cost: float  # Of the analysed layout.
    rank: float  # The share of the sample that costs no less.
    least: float
    mean: float
    most: float
    shares: tuple[float, ...]
    fit: float | None  # Σ min(f, h) against all layouts, where they could be enumerated.


class CostMap(NamedTuple):
    samples: int
    basis: str  # "uniform sample" or "random walk"
    overall: CostDistribution  # Of the expected cost.
    scenarios: tuple[CostDistribution, ...]  # Empty unless demand has several discrete outcomes.


class FrontierSegment(NamedTuple):
    """A layout that is best at the percentiles from ``low`` to ``high``, with its cost at those two."""

    low: float
    high: float
    cost_at_low: float
    cost_at_high: float
    mean: float
    sd: float
    layout: Layout


@dataclass(frozen=True, kw_only=True, repr=False)
class Robustness:
    """How robust a problem and one of its layouts are.

    A figure is None, or empty, where it was left out or does not apply. ``notes`` says why, and which
    figures are sampled or unproven. Shares run from 0 to 1, but for the fields that end in ``percent``.
    """

    layout: Layout
    layout_status: str  # "given", "optimal" or "feasible": the best found
    mean: float
    sd: float
    departments: tuple[str, ...]
    mean_matrix: tuple[tuple[float, ...], ...]  # M: upper triangular, with both directions together
    sd_matrix: tuple[tuple[float, ...], ...]  # S
    flow_summary: FlowSummary
    lpri: float
    lcri: float | None
    lcri_basis: str  # "closed form", "all layouts", "uniform sample" or "random walk"
    total_penalty: float | None = None  # Expected, over the problem's horizon.
    total_penalty_percent: float | None = None
    penalty_margin_percent: float | None = None  # Half the 95% interval, where periods are sampled.
    ns_norm: float | None = None
    best_share: float | None = None  # How often the layout is a period's optimum.
    periods: tuple[SimulatedPeriod, ...] = ()
    periods_proven: bool = False
    verdict: Verdict | None = None
    cost_map: CostMap | None = None
    frontier: tuple[FrontierSegment, ...] = ()
    frontier_proven: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    seed: int = 0
    seconds: float = field(default=0.0, compare=False)
    interrupted: bool = False
    problem: Problem = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints. The layout is under ``layouts``, as in a result."""
        stated = {entry.name: getattr(self, entry.name) for entry in fields(self) if entry.name != "problem"}
        stated["layouts"] = [stated.pop("layout")]
        return {"format": FORMAT, **as_json(stated)}

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    def __hash__(self) -> int:
        return hash((self.lpri, self.lcri, self.total_penalty))

    def __repr__(self) -> str:
        figures = {"LPRI": self.lpri, "LCRI": self.lcri, "NS_norm": self.ns_norm}
        shown = ", ".join(f"{name} {value:.4g}" for name, value in figures.items() if value is not None)
        return f"<Robustness: {shown}>"
