"""Sum up a sensitivity analysis by level and by input."""

import math
import statistics
from collections.abc import Sequence
from typing import Any

from ..problems.arrays import TOLERANCE
from .sensitivity_result import Case, Effect, Level


def is_below(one: Any, other: Any) -> bool:
    return bool(one < other - TOLERANCE * abs(other))


def mean_of(numbers: Sequence[float | None]) -> float | None:
    known = [number for number in numbers if number is not None]
    return statistics.mean(known) if known else None


def level_of(name: str, level: float, cases: list[Case]) -> Level:
    own = [case for case in cases if case[:2] == (name, level) and case.objective is not None]
    penalties = [(c.kept - c.objective) / abs(c.objective) for c in own if c.kept is not None and c.objective]
    changed = sum(bool(case.changed) for case in own)
    return Level(
        name, level, mean_of([case.objective for case in own]), len(own), changed, mean_of(penalties)
    )


def effect_of(name: str, summaries: list[Level], cases: list[Case], usual: float | None) -> Effect:
    from scipy.stats import f_oneway

    levels = [level for level in summaries if level.input == name and level.solved]
    groups = [
        [c.objective for c in cases if c[:2] == level[:2] and c.objective is not None] for level in levels
    ]
    means = [statistics.mean(group) for group in groups]
    f = p = None
    if len(groups) > 1 and any(is_below(min(group), max(group)) for group in groups):
        f, p = map(float, f_oneway(*groups)) if is_below(min(means), max(means)) else (0.0, 1.0)
    swing = (max(means) - min(means)) / abs(usual) if means and usual else None
    return Effect(name, f, p, swing, sum(one.changed for one in levels), sum(one.solved for one in levels))


def strength(effect: Effect) -> tuple[float, float]:
    """Without any variation inside the levels, each difference between them is beyond doubt."""
    swing = effect.swing or 0.0
    return (math.inf if swing > TOLERANCE else 0.0) if effect.f is None else effect.f, swing
