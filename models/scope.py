"""Which problems have a sound model. This file loads no Pyomo."""

from ..problems.instance import Instance
from ..problems.risk import normal_weights
from ..problems.spaces.bays import BaySpace
from ..problems.volumes import Moments
from .copies_scope import why_no_model

FORMULATIONS = ("linear", "compact", "quadratic", "cubic")


def sd_weight(instance: Instance) -> float:
    """The b of an objective a · mean + b · sd; 0 for any other."""
    is_normal = isinstance(instance.demand, Moments) and instance.mean_factor is None
    return normal_weights(instance.objective)[1] if is_normal else 0.0


def refusal(instance: Instance) -> str | None:
    """Why no sound model exists, and what serves in its place."""
    instead = "method exact proves small problems of this kind, and auto searches large ones"
    if isinstance(instance.space, BaySpace) and instance.space.euclidean:
        return f"Euclidean distances between bays are not linear; {instead}"
    if instance.routing is not None:
        reason = why_no_model(instance)
        return reason and f"{reason}; {instead}"
    if sd_weight(instance) < 0:
        return (
            f"{instance.objective} falls as the spread of cost grows, so no linear model bounds it; {instead}"
        )
    return None
