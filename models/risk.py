"""The objectives over discrete outcomes, for costs that are linear in some terms."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problems.arrays import TOLERANCE, Floats
from ..problems.risk import regret_scale
from ..problems.settings import Objective
from .answers import power_of_two
from .floor import constant
from .sheet import Sheet, Term, dot, total

MOST_COMPARISONS = 20_000_000  # outcomes² × terms, for the tighter big-Ms


@dataclass(frozen=True, eq=False)
class Costs:
    """The cost in outcome s is Σ_k table[s, k] · terms[k]."""

    terms: list[Term]
    table: Floats

    def of(self, coefficients: Floats) -> Any:
        return dot(coefficients, [term.expr for term in self.terms])

    def most(self, table: Floats) -> Floats:
        """The most that each row of coefficients can give."""
        low, high = np.array([(term.low, term.high) for term in self.terms]).reshape(-1, 2).T
        return np.asarray(np.maximum(table, 0) @ high + np.minimum(table, 0) @ low)


def add_risk(
    sheet: Sheet, objective: Objective, costs: Costs, probability: Floats, references: Floats | None = None
) -> Any:
    """An expression that is at least the objective, and equals it when minimised."""
    terms, table = costs.terms, costs.table
    if objective.kind == "expected":
        return costs.of(probability @ table)
    if objective.kind == "regret":
        assert references is not None
        terms = [*terms, constant(1)]
        table = np.column_stack([table, -references]) * regret_scale(objective, references)[:, None]
    # What all outcomes share stays out of their rows, where a huge move cost would drown the rest.
    shared = np.where((table == table[0]).all(axis=0), table[0], 0.0)
    table = table - shared
    unit = power_of_two(np.abs(table).sum(axis=1).max() / 64)
    varying = Costs(terms, table / unit)
    if objective.kind == "range":
        low, high = objective.p
        if all(term.steps for term, column in zip(terms, table.T, strict=True) if column.any()):
            beyond_low = (1 - low) * _cvar(sheet, varying, probability, low)
            value = beyond_low - _top(sheet, varying, probability, 1 - high)
        else:
            value = _range(sheet, varying, probability, low, high)
        return (high - low) * varying.of(shared) + unit * value
    if objective.kind == "percentile":
        value = _percentile(sheet, varying, probability, objective.p)
    elif objective.kind == "cvar":
        value = _cvar(sheet, varying, probability, objective.p)
    else:
        value = sheet.variable("worst", -varying.most(-varying.table).min(), None)
        for row in varying.table:
            sheet.require("at_most_worst", varying.of(row) <= value)
    return varying.of(shared) + unit * value


def _cvar(sheet: Sheet, costs: Costs, probability: Floats, p: float) -> Any:
    level = _level(sheet, costs, probability, p)
    excess = [sheet.variable("excess", 0, None) for _ in probability]
    for row, above in zip(costs.table, excess, strict=True):
        sheet.require("excess_is", costs.of(row) - level <= above)
    return level + dot(probability / (1 - p), excess)


def _percentile(sheet: Sheet, costs: Costs, probability: Floats, p: float) -> Any:
    """The least level that is exceeded with a probability of at most 1 − p."""
    level = _level(sheet, costs, probability, p)
    exceeds = [sheet.binary("exceeds") for _ in probability]
    for row, flag, most in zip(costs.table, exceeds, _most_excess(costs, probability, p), strict=True):
        sheet.require("below_level", costs.of(row) - level <= most * flag)
    _limit_chance(sheet, probability, exceeds, 1 - p)
    return level


def _top(sheet: Sheet, costs: Costs, probability: Floats, share: float) -> Any:
    """At most the costs' integral over their dearest ``share``, and able to equal it.

    Weights pick the outcomes. They meet only the terms' flags, and such products are linear, so unlike
    ``_range`` this needs no binaries of its own.
    """
    weights = [sheet.variable("weight", 0, chance) for chance in probability.tolist()]
    sheet.require("share", total(weights) == share)
    lows, highs = -_top_sums(-costs.table, probability, share), _top_sums(costs.table, probability, share)
    parts = [costs.of(lows)]
    for term, column, low, high in zip(
        costs.terms, costs.table.T, lows.tolist(), highs.tolist(), strict=True
    ):
        if term.steps is not None and high > low:
            more = sheet.named("more", Term(dot(column, weights) - low, 0.0, high - low)).expr
            parts.append(term.low * more)
            for group in term.steps():
                products = [sheet.variable("weighted", 0, high - low) for _ in group]
                sheet.require("weighted_is", total(products) <= more)
                for product, (amount, flag) in zip(products, group, strict=True):
                    sheet.require("weighted_is", product <= (high - low) * flag)
                    parts.append(amount * product)
    return total(parts)


def _top_sums(table: Floats, probability: Floats, share: float) -> Floats:
    """Each column's integral over its own largest ``share``."""
    order = np.argsort(-table, axis=0)
    inside = np.diff(np.minimum(np.cumsum(probability[order], axis=0), share), axis=0, prepend=0.0)
    return np.asarray((np.take_along_axis(table, order, axis=0) * inside).sum(axis=0))


def _range(sheet: Sheet, costs: Costs, probability: Floats, low: float, high: float) -> Any:
    """The tail beyond ``low``, less the top 1 − ``high``: those outcomes count as the one that is cut."""
    level = _level(sheet, costs, probability, low)
    limits = _most_excess(costs, probability, low)
    highest = _quantile(np.array(limits), probability, high)
    cap = sheet.variable("cap", 0, highest)
    excess = [sheet.variable("excess", 0, None) for _ in probability]
    dropped, cut = ([sheet.binary(name) for _ in probability] for name in ("dropped", "cut"))
    for s, row in enumerate(costs.table):
        sheet.require("excess_is", costs.of(row) - level <= excess[s] + limits[s] * dropped[s])
        sheet.require("capped", excess[s] >= cap - highest * (1 - dropped[s] - cut[s]))
        sheet.require("dropped_or_cut", dropped[s] + cut[s] <= 1)
    sheet.require("one_cut", total(cut) == 1)
    _limit_chance(sheet, probability, dropped, 1 - high)
    _limit_chance(sheet, probability, [1 - a - b for a, b in zip(dropped, cut, strict=True)], high)
    beyond = dot(probability, excess) - (1 - high) * cap
    sheet.require("not_negative", beyond >= 0)
    return (high - low) * level + beyond


def _limit_chance(sheet: Sheet, probability: Floats, flags: list[Any], most: float) -> None:
    if (probability == probability[0]).all():
        sheet.require("chance", total(flags) <= int((most + TOLERANCE) / probability[0]))
    else:
        # In these units the solver's tolerance is just above the one by which probabilities are judged.
        sheet.require("chance", dot(probability * 100, flags) <= most * 100)


def _level(sheet: Sheet, costs: Costs, probability: Floats, p: float) -> Any:
    """A variable that can take the p-quantile of any layout's costs."""
    least = _quantile(-costs.most(-costs.table), probability, p * (1 - TOLERANCE))
    return sheet.variable("level", least, costs.most(costs.table).max())


def _most_excess(costs: Costs, probability: Floats, p: float) -> list[float]:
    """By how much each outcome's cost can exceed the p-quantile: no more than it can exceed those below."""
    table, p = costs.table, p * (1 - TOLERANCE)
    if len(table) * table.size > MOST_COMPARISONS:
        limits = costs.most(table) - _quantile(-costs.most(-table), probability, p)
    else:
        limits = np.array([-_quantile(-costs.most(row - table), probability, p) for row in table])
    return [max(0.0, limit) for limit in limits.tolist()]


def _quantile(values: Floats, probability: Floats, p: float) -> float:
    order = np.argsort(values)
    return float(values[order[min(len(order) - 1, int(np.searchsorted(np.cumsum(probability[order]), p)))]])
