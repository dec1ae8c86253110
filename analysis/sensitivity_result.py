"""What a sensitivity analysis gives."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ..problems.problem import FORMAT
from ..problems.result import Result


class Case(NamedTuple):
    """One replication at one level of an input. ``objective`` is None where no layout was found.

    ``kept`` is the objective of the replication's own best layout here, or None if that breaks a limit.
    The layout has ``changed`` if another does better, so a tie or a mirror image is no change.
    """

    input: str
    level: float
    replication: int
    objective: float | None
    kept: float | None
    changed: bool | None


class Level(NamedTuple):
    """The ``solved`` cases at one level. ``penalty`` is the mean share that keeping the layout costs more."""

    input: str
    level: float
    objective: float | None
    solved: int
    changed: int
    penalty: float | None


class Effect(NamedTuple):
    """One input's ANOVA over its levels. ``f`` and ``p`` are None where no level's cases vary.

    ``swing`` is the range of the levels' mean objectives, as a share of the unchanged problems' mean.
    """

    input: str
    f: float | None
    p: float | None
    swing: float | None
    changed: int
    solved: int


@dataclass(frozen=True, kw_only=True, repr=False)
class Sensitivity:
    """``effects`` has the strongest input first. ``result`` is the first problem's, as it was given."""

    result: Result | None
    effects: tuple[Effect, ...]
    levels: tuple[Level, ...]
    cases: tuple[Case, ...]
    replications: int
    spread: float | None  # None where the replications are problems that the user gave.
    proven: bool  # Whether every solve was.
    interrupted: bool
    warnings: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object that ``--json`` prints."""
        return {
            "format": FORMAT,
            **{
                name: [row._asdict() for row in getattr(self, name)]
                for name in ("effects", "levels", "cases")
            },
            **{name: getattr(self, name) for name in ("replications", "spread", "proven", "interrupted")},
            "warnings": list(self.warnings),
            "result": None if self.result is None else self.result.to_dict(),
        }

    def _sheets(self) -> dict[str, list[Any]]:
        """For a workbook, with the headers. A CSV file gets the first."""
        return {
            "Effects": [Effect._fields, *self.effects],
            "Levels": [Level._fields, *self.levels],
            "Cases": [Case._fields, *self.cases],
        }

    def __repr__(self) -> str:
        # As with a result in a notebook, printing must reach down to the layer that draws.
        from ..report.terminal_compare import as_text
        from ..report.terminal_sensitivity import print_sensitivity

        return as_text(print_sensitivity, self)
