"""Compare methods over problems and seeds."""

import os
import statistics
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ..problems import values
from ..problems.arrays import at_most
from ..problems.errors import InputError, listed
from ..problems.limits import check_size
from ..problems.result import Result, Status
from ..solver.solve import adjusted
from .campaign import Campaign
from .campaign_tasks import Outcome, Task
from .compare_inputs import checked_limits, named_methods, named_problems
from .compare_result import Comparison, Summary, Trial

MAX_RUNS = 1_000_000
PRINTED_ROUNDING = 1e-4  # Published values are often rounded.


class Yardstick(NamedTuple):
    reference: float | None
    kind: str | None
    target: float | None


def compare(
    problems: Any,
    methods: Any = "auto",
    runs: int = 5,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    best_known: Mapping[str, float] | None = None,
    target_gap: float = 0.0,
    stop_at_target: bool = False,
    objective: Any = None,
    policy: str | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    folder: str | os.PathLike[str] | None = None,
    progress: bool = True,
) -> Comparison:
    """Run each method on each problem with the seeds ``seed``, ``seed + 1``, and so on, each on one core.

    Parameters
    ----------
    problems
        Problems, files or examples' names: one, a list, or a dict by label.
    methods
        A list, or a dict by label. Each is a method's name, a dict like
        ``{"method": "sa", "options": {"cycles": 3}}``, or a function of the problem that returns a layout,
        a plan or a result. It is given those of ``seed``, ``time_limit``, ``iterations`` and ``target``
        that it names.
    time_limit, iterations, objective, policy
        As in ``solve``, for each run.
    best_known, target_gap, stop_at_target
        Objectives by problem label. The target lies the share ``target_gap`` above that value, or else above
        the best found. A run can stop at a target that is known beforehand.
    workers, cluster
        The runs made at a time (all cores), or the address of a Dask scheduler.
    folder
        Keeps all runs, for this and later campaigns. Without it, only an unfinished campaign's are kept.
    """
    named = {label: adjusted(one, objective, policy) for label, one in named_problems(problems).items()}
    contenders, limits = named_methods(methods), checked_limits(time_limit, iterations)
    runs, seed = values.count(runs, "runs"), values.whole(seed, "seed")
    check_size(len(named) * len(contenders) * runs, MAX_RUNS, "runs")
    target_gap, stops = values.amount(target_gap, "target_gap"), values.flag(stop_at_target, "stop_at_target")
    known = _checked_best_known(best_known, list(named), stops)

    # Seeds go outermost, so that an interrupted campaign has some runs of everything.
    keys = [(label, name, seed + k) for k in range(runs) for label in named for name in contenders]
    targets = {label: _above(known[label], target_gap) if stops else None for label in named}
    tasks = [
        Task(
            named[label],
            contenders[name].method,
            {**limits, **contenders[name].keywords, "seed": own_seed, "target": targets[label]},
        )
        for label, name, own_seed in keys
    ]
    campaign = Campaign(workers, cluster, folder, progress)
    ended = {key: outcome for key, outcome in zip(keys, campaign.run(tasks), strict=True) if outcome}
    campaign.finish()

    trials, summaries, warnings = [], [], list(campaign.journal.warnings)
    for label in named:
        own = {
            name: {s: ended[label, name, s] for s in range(seed, seed + runs) if (label, name, s) in ended}
            for name in contenders
        }
        results = [
            outcome.result for by_seed in own.values() for outcome in by_seed.values() if outcome.result
        ]
        yardstick = _yardstick(results, known.get(label), target_gap)
        if best_known is not None and label not in known:
            warnings.append(f"{label}: no best known value is given.")
        if label in known:
            warnings += _doubts(label, known[label], results)
        for name, by_seed in own.items():
            some = [_trial(label, name, s, outcome, yardstick.target) for s, outcome in by_seed.items()]
            trials += some
            summaries.append(_summary(label, name, some, yardstick))
            warnings += _warnings(label, name, some, named[label].warnings)
    return Comparison(
        summaries=tuple(summaries),
        runs=tuple(trials),
        settings=values.FrozenMap(
            {"runs": runs, "seed": seed, **limits, "target_gap": target_gap, "stop_at_target": stops}
        ),
        resumed=sum(outcome.resumed for outcome in ended.values()),
        interrupted=campaign.interrupted,
        warnings=tuple(dict.fromkeys(warnings)),
        problems=values.FrozenMap(named),
    )


def _checked_best_known(best_known: Any, labels: list[str], needed: bool) -> Mapping[str, float]:
    known = values.table_of(values.number)({} if best_known is None else best_known, "best_known")
    missing = [label for label in labels if label not in known]
    if best_known is not None and missing == labels:
        raise InputError(f"best_known names none of the problems, which are {listed(labels)}.")
    if needed and missing:
        raise InputError(f"to stop at the target, a best known value is needed for {listed(missing)}.")
    return known


def _doubts(label: str, known: float, results: Sequence[Result]) -> list[str]:
    """A best known value that a proof rules out is of another problem, or on another scale."""
    bound = max((result.bound for result in results if result.bound is not None), default=known)
    if bound <= _above(known, PRINTED_ROUNDING):
        return []
    return [f"{label}: the best known value {known:.10g} is below the proven bound {bound:.10g}."]


def _above(objective: float, share: float) -> float:
    return objective + share * abs(objective)


def _yardstick(results: Sequence[Result], known: float | None, target_gap: float) -> Yardstick:
    if known is not None:
        return Yardstick(known, "best known", _above(known, target_gap))
    if (found := min((r.objective for r in results if r.objective is not None), default=None)) is None:
        return Yardstick(None, None, None)
    bound = max((result.bound for result in results if result.bound is not None), default=None)
    target = _above(found, target_gap)
    if bound is not None and at_most(found, bound):
        return Yardstick(found, "optimum", target)
    # A bound of zero or less gives no relative gap.
    return (
        Yardstick(bound, "bound", target) if bound and bound > 0 else Yardstick(found, "best found", target)
    )


def _trial(problem: str, method: str, seed: int, outcome: Outcome, target: float | None) -> Trial:
    if (result := outcome.result) is None:
        return Trial(
            problem, method, seed, "refused" if outcome.refused else "failed", None, outcome.error, None
        )
    seconds = None
    if result.objective is not None and target is not None and at_most(result.objective, target):
        reached = (point.seconds for point in result.convergence if at_most(point.objective, target))
        seconds = next(reached, result.seconds)
    return Trial(problem, method, seed, result.status.value, result, result.reason, seconds)


def _summary(problem: str, method: str, trials: Sequence[Trial], yardstick: Yardstick) -> Summary:
    solved = [trial.result for trial in trials if trial.result and trial.result.objective is not None]
    costs = [result.objective for result in solved if result.objective is not None]
    hits = [trial.seconds_to_target for trial in trials if trial.seconds_to_target is not None]
    best, mean = min(costs, default=None), _mean(costs)
    return Summary(
        problem=problem,
        method=method,
        runs=len(trials),
        solved=len(costs),
        optimal=sum(result.status is Status.OPTIMAL for result in solved),
        best=best,
        mean=mean,
        worst=max(costs, default=None),
        sd=statistics.stdev(costs) if len(costs) > 1 else None,
        reference=yardstick.reference,
        reference_kind=yardstick.kind,
        best_gap=_gap(best, yardstick.reference),
        mean_gap=_gap(mean, yardstick.reference),
        target=yardstick.target,
        hits=len(hits),
        seconds_to_target=_mean(hits),
        seconds=_mean([result.seconds for result in solved]),
    )


def _mean(numbers: Sequence[float]) -> float | None:
    return statistics.mean(numbers) if numbers else None


def _gap(objective: float | None, reference: float | None) -> float | None:
    if objective is None or reference is None:
        return None
    if at_most(objective, reference) and at_most(reference, objective):
        return 0.0
    return (objective - reference) / abs(reference) if reference else None


def _warnings(problem: str, method: str, trials: Sequence[Trial], general: Sequence[str]) -> list[str]:
    troubles = Counter((trial.status, trial.error) for trial in trials if trial.error)
    own = dict.fromkeys(text for trial in trials if trial.result for text in trial.result.warnings)
    return [
        *(
            f"{problem}, {method}: {n} of {len(trials)} runs {status}: {why}"
            for (status, why), n in troubles.items()
        ),
        *(f"{problem}: {text}" if text in general else f"{problem}, {method}: {text}" for text in own),
    ]
