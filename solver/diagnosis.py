"""Say why there is no layout, in the user's terms."""

import math
from dataclasses import replace

import numpy as np

from ..problems.arrays import Ints
from ..problems.evaluation import price
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.spaces.bays import BaySpace
from ..problems.volumes import Moments, Outcomes
from .auto import auto
from .conflicts import is_refuted, least_conflict
from .methods import load

LEAST_SECONDS = 0.25  # What the diagnosis may take when the search has used all the time.
MOST_SECONDS = 10.0


def why_no_layout(instance: Instance, run: Run) -> str:
    if run.interrupt.is_set():
        return "The search was stopped before it found a feasible layout."
    verdict = "No layout is feasible." if run.proven else "No feasible layout was found within the limit."
    budget = Run(min(MOST_SECONDS, max(LEAST_SECONDS, run.remaining())), seed=run.seed, workers=run.workers)
    budget.interrupt = run.interrupt
    return f"{verdict} {_cause(_bare(instance), budget, run.proven)}".strip()


def _bare(instance: Instance) -> Instance:
    """One layout, with nothing but what decides whether it is feasible."""
    bare = replace(instance.expected(), relayout=False, current=None)
    if instance.tariff is not None:
        return bare
    nothing = np.zeros((instance.periods, instance.streams.count))
    return replace(bare, demand=Moments(nothing, nothing), routing=None)


def _any_layout(instance: Instance, budget: Run, share: float) -> tuple[Ints | None, bool]:
    """A feasible plan if one is found, and whether its lack is proven."""
    if is_refuted(instance.space, instance.rules):
        return None, True
    side = budget.side(share)
    side.target = math.inf
    if not side.should_stop():
        auto(instance, side)
    return side.plan, side.proven


def _cause(instance: Instance, budget: Run, proven: bool) -> str:
    rules, space = instance.rules, instance.space
    numbers = list(range(len(rules.stated)))
    if is_refuted(space, rules):
        return _name_rules(
            instance, least_conflict(numbers, lambda some: is_refuted(space, rules.only(some))), True
        )
    if instance.tariff is not None:
        plain = _bare(replace(instance, tariff=None))
        plan, _ = _any_layout(plain, budget, 0.3)
        if plan is not None:
            faults = " ".join(price(instance, plan).faults[:3])
            sampled = isinstance(instance.demand, Outcomes) and instance.demand.sampled
            when = " in every sample of demand" * sampled
            return f"The handling devices cannot carry every pair{when}. In one layout: {faults}"
        instance = plain
    if isinstance(space, BaySpace):
        free = replace(instance, rules=rules.only([]))
        if not numbers or _any_layout(free, budget, 0.3)[0] is None:
            return str(load("solver.shapes:why_no_shapes")(instance, budget))
    if not numbers:
        return "Allow more time or iterations."

    def conflicts(some: list[int]) -> bool:
        if not some:
            return False
        plan, certain = _any_layout(replace(instance, rules=rules.only(some)), budget, 2 / (len(numbers) + 1))
        return plan is None and (certain or (not proven and budget.remaining() > 0))

    return _name_rules(instance, least_conflict(numbers, conflicts), proven)


def _name_rules(instance: Instance, numbers: list[int], proven: bool) -> str:
    named = "; ".join(f"rule {number + 1}, {instance.rules.stated[number]}" for number in numbers[:20])
    limited = " with its fixed and allowed sites" * (
        not instance.space.allowed.all() and not hasattr(instance.space, "cells")
    )
    if len(numbers) == 1:
        return f"This rule {'cannot' if proven else 'could not'} be kept on this floor{limited}: {named}."
    return f"These rules {'conflict' if proven else 'seem to conflict'} on this floor{limited}: {named}."
