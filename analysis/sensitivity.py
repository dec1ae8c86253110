"""Which input matters most: scale it, solve again, and compare the levels by one-way ANOVA."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..problems import values
from ..problems.problem import Problem, instance_of
from ..problems.result import Result, Status
from ..solver.methods import check_serves, method_named
from ..solver.policies import as_methods_see
from ..solver.solve import adjusted, evaluate
from .campaign import Campaign
from .campaign_tasks import Outcome, Task
from .compare_inputs import checked_limits, named_problems
from .sensitivity_design import Key, checked_levels, replications_of, variants_of
from .sensitivity_result import Case, Sensitivity
from .sensitivity_statistics import effect_of, is_below, level_of, mean_of, strength

DEFAULT_SECONDS = 0.5
PERCENTILES = (0.6, 0.75, 0.9, 0.99)


def sensitivity(
    problem: Any,
    inputs: Sequence[str] | None = None,
    *,
    factors: Sequence[float] = (0.75, 1.0, 1.25, 1.5),
    percentiles: Sequence[float] = PERCENTILES,
    replications: int | None = None,
    spread: float | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    objective: Any = None,
    policy: str | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    folder: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Sensitivity:
    """Rank the inputs by their effect on the best objective, and tell whether the best layout changes.

    Parameters
    ----------
    problem
        One problem, or a list of them, which are then the ANOVA's replications.
    inputs
        Of ``mean``, ``variance`` and ``percentile``. The default is all that the problem has.
    factors, percentiles
        The levels: multiples of all means or of all variances, and the objective's values of p.
    replications, spread
        For one problem: itself, and copies in which each product's and each flow's volume is multiplied by
        a random factor within ``spread`` (0.1) of 1; 5 in all.
    method, time_limit, iterations, seed, objective, policy
        As in ``solve``, for each case. The default limit is 0.5 s.
    workers, cluster, folder, progress
        As in ``compare``.
    """
    given = [adjusted(one, objective, policy) for one in named_problems(problem).values()]
    seed = values.whole(seed, "seed")
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_SECONDS
    settings = {**checked_limits(time_limit, iterations), "seed": seed}
    for one in given:
        rolling = one.horizon.policy == "rolling" and instance_of(one).relayout
        check_serves(method_named(method), as_methods_see(instance_of(one), rolling), rolling)
    levels = checked_levels(given, inputs, factors, percentiles)
    bases, spread = replications_of(given, replications, spread, seed, sum(map(len, levels.values())))
    warnings = [text for one in given for text in one.warnings]
    if percentiles is not PERCENTILES and "percentile" not in levels:
        warnings.append("The percentiles are not used: they go with the input percentile.")
    variants = variants_of(bases, levels, warnings)

    campaign = Campaign(workers, cluster, folder, progress)
    first = campaign.run([Task(base, method, settings) for base in bases])
    homes = {number: result for number, outcome in enumerate(first) if (result := _solved(outcome))}
    tasks = {
        key: Task(variant, method, {**settings, "start": homes[key[2]].layouts})
        for key, variant in variants.items()
        if key[2] in homes and variant is not None and variant is not bases[key[2]]
    }
    outcomes = dict(zip(tasks, campaign.run(list(tasks.values())), strict=True))
    found = {key: result for key, outcome in outcomes.items() if (result := _solved(outcome))}
    for number, home in homes.items():
        others = [result for key, result in found.items() if key[2] == number]
        homes[number] = _best_at_home(bases[number], home, others, time_limit)
    cases = [
        _case(key, variant, homes.get(key[2]), found.get(key), time_limit)
        for key, variant in variants.items()
        if first[key[2]] is not None and outcomes.get(key, True)
    ]
    campaign.finish()

    ended = [outcome for outcome in (*first, *outcomes.values()) if outcome is not None]
    summaries = [level_of(name, level, cases) for name in levels for level in levels[name]]
    usual = mean_of([result.objective for result in homes.values()])
    effects = [effect_of(name, summaries, cases, usual) for name in levels]
    return Sensitivity(
        result=homes.get(0) or (first[0].result if first[0] else None),
        effects=tuple(sorted(effects, key=strength, reverse=True)),
        levels=tuple(summaries),
        cases=tuple(cases),
        replications=len(bases),
        spread=spread,
        proven=bool(homes) and all(r.status is Status.OPTIMAL for r in (*homes.values(), *found.values())),
        interrupted=campaign.interrupted,
        warnings=tuple(dict.fromkeys([*warnings, *campaign.journal.warnings, *_troubles(ended)])),
    )


def _solved(outcome: Outcome | None) -> Result | None:
    return outcome.result if outcome and outcome.result and outcome.result.layouts else None


def _priced(problem: Problem, result: Result, seconds: float | None) -> Result | None:
    """A result's plan in another problem; None if it breaks a limit there."""
    priced = evaluate(problem, result.layouts, time_limit=seconds or DEFAULT_SECONDS)
    return None if priced.status is Status.INFEASIBLE else priced


def _best_at_home(base: Problem, home: Result, others: list[Result], seconds: float | None) -> Result:
    """A search may be luckier in a variant, and that must not pass for an effect of the input."""
    if home.status is Status.OPTIMAL or base.horizon.policy == "rolling":
        return home
    for other in others:
        priced = None if other.layouts == home.layouts else _priced(base, other, seconds)
        if priced is not None and is_below(priced.objective, home.objective):
            home = replace(priced, method=home.method, bound=home.bound, seed=home.seed)
    return home


def _case(
    key: Key, variant: Problem | None, home: Result | None, found: Result | None, seconds: float | None
) -> Case:
    if variant is not None and home is not None and variant is home.problem:
        return Case(*key, home.objective, home.objective, False)
    if variant is None or home is None or found is None:
        return Case(*key, None, None, None)
    kept = found if found.layouts == home.layouts else _priced(variant, home, seconds)
    if kept is None:
        return Case(*key, found.objective, None, True)
    changed = is_below(found.objective, kept.objective)
    if variant.horizon.policy == "rolling":  # Its plan is what the policy leads to, and need not be the best.
        return Case(
            *key, found.objective, kept.objective, changed or is_below(kept.objective, found.objective)
        )
    return Case(*key, found.objective if changed else kept.objective, kept.objective, changed)


def _troubles(ended: list[Outcome]) -> list[str]:
    reasons = [one.error or (one.result and one.result.reason) for one in ended if not _solved(one)]
    if not reasons:
        return []
    return [
        f"{len(reasons)} of {len(ended)} solves gave no layout, and are left out. The first: {reasons[0]}"
    ]
