"""What a comparison of methods gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..problems.problem import FORMAT, Problem
from ..problems.result import Result

RESULT_FIELDS = ("objective", "bound", "seconds", "iterations")


class Trial(NamedTuple):
    """One run. ``status`` is its result's, or ``refused`` or ``failed``, and then ``error`` says why."""

    problem: str
    method: str
    seed: int
    status: str
    result: Result | None
    error: str | None
    seconds_to_target: float | None

    def row(self) -> dict[str, Any]:
        names = {name: getattr(self, name) for name in ("problem", "method", "seed", "status")}
        figures = {name: getattr(self.result, name, None) for name in RESULT_FIELDS}
        return {**names, **figures, "seconds_to_target": self.seconds_to_target, "error": self.error}


class Summary(NamedTuple):
    """One method on one problem. The figures are of the ``solved`` runs: those that gave a layout.

    A gap is (objective − reference) / |reference|. ``seconds_to_target`` is the mean of the ``hits``.
    """

    problem: str
    method: str
    runs: int
    solved: int
    optimal: int
    best: float | None
    mean: float | None
    worst: float | None
    sd: float | None
    reference: float | None
    reference_kind: str | None  # "best known", "optimum", "bound" or "best found"
    best_gap: float | None
    mean_gap: float | None
    target: float | None
    hits: int
    seconds_to_target: float | None
    seconds: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """``resumed`` counts the runs that were read from an earlier campaign's files."""

    summaries: tuple[Summary, ...]
    runs: tuple[Trial, ...]
    settings: Mapping[str, Any] = field(hash=False)
    resumed: int
    interrupted: bool
    warnings: tuple[str, ...]
    problems: Mapping[str, Problem] = field(compare=False)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {
            "format": FORMAT,
            "settings": dict(self.settings),
            "summaries": [summary._asdict() for summary in self.summaries],
            "runs": [{**trial.row(), **_findings(trial.result)} for trial in self.runs],
            "resumed": self.resumed,
            "interrupted": self.interrupted,
            "warnings": list(self.warnings),
        }

    def _sheets(self) -> dict[str, list[Any]]:
        """For a workbook, with the headers. A CSV file gets the first."""
        rows = [trial.row() for trial in self.runs]
        runs = [list(rows[0]), *(list(row.values()) for row in rows)] if rows else [["problem"]]
        return {"Summary": [Summary._fields, *self.summaries], "Runs": runs}

    def __repr__(self) -> str:
        # As with a result in a notebook, printing must reach down to the layer that draws.
        from ..report.terminal_compare import as_text, print_comparison

        return as_text(print_comparison, self)


def _findings(result: Result | None) -> dict[str, Any]:
    document = {} if result is None else result.to_dict()
    return {name: document.get(name, []) for name in ("layouts", "convergence")}
