"""The objectives: each turns the distribution of cost into one number."""

from statistics import NormalDist

import numpy as np

from .arrays import TOLERANCE, Floats
from .settings import Objective

NORMAL = NormalDist()


def normal_weights(objective: Objective) -> tuple[float, float]:
    """The a and b with which the objective of a normal cost is a · mean + b · sd."""
    z = [NORMAL.inv_cdf(p) for p in objective._levels]
    match objective.kind:
        case "percentile":
            return 1.0, z[0]
        case "cvar":
            return 1.0, NORMAL.pdf(z[0]) / (1 - objective.p)
        case "range":
            b = NORMAL.pdf(z[0]) - NORMAL.pdf(z[1])
            # A range that is symmetric about the median has no sd in it; rounding must not put one there.
            return objective.p[1] - objective.p[0], b if abs(sum(objective.p) - 1) > 1e-15 else 0.0
    return 1.0, 0.0


def of_outcomes(
    objective: Objective, costs: Floats, probability: Floats, references: Floats | None = None
) -> Floats:
    """The objective over the last axis of ``costs``. Regret needs each outcome's own best cost."""
    match objective.kind:
        case "expected":
            return np.asarray(costs @ probability)
        case "worst":
            return np.asarray(costs.max(axis=-1))
        case "regret":
            assert references is not None, "the solver finds the references first"
            excess = costs - references
            # Rounding must not leave a regret where a layout is the best in every outcome.
            excess = np.where(np.abs(excess) <= TOLERANCE * np.abs(references), 0.0, excess)
            return np.asarray((excess * regret_scale(objective, references)).max(axis=-1))
    order = np.argsort(costs, axis=-1)
    ranked = np.take_along_axis(costs, order, axis=-1)
    reached = np.cumsum(probability[order], axis=-1)
    if objective.kind == "percentile":
        first = np.argmax(reached >= objective.p * (1 - TOLERANCE), axis=-1)
        return np.take_along_axis(ranked, first[..., None], axis=-1)[..., 0]
    low, high = objective.p if objective.kind == "range" else (objective.p, 1.0)
    inside = np.diff(np.clip(reached, low, high), axis=-1, prepend=low)
    return np.asarray((ranked * inside).sum(axis=-1) / (1 - low if objective.kind == "cvar" else 1))


def regret_scale(objective: Objective, references: Floats) -> Floats:
    return np.ones_like(references) if objective.absolute else 1 / references
