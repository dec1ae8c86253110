"""A result in words: its cost, whether that is proven, the saving, and the moves with their payback."""

import numpy as np

from ..problems.errors import InputError
from ..problems.evaluation import price
from ..problems.problem import Problem, instance_of
from ..problems.result import Result, Status
from .parts import Fact
from .wording import counted, figure, is_share, objective_figure, objective_title, percent


def problem_of(result: Result) -> Problem:
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, as floorwise.solve gives; got a {type(result).__name__}.")
    if result.problem is None:
        raise InputError("this result has lost its problem; floorwise.evaluate(problem, result) joins them.")
    return result.problem


def describe(problem: Problem) -> str:
    """The size of the problem, in a line."""
    instance, floor = instance_of(problem), problem.floor
    places = {"grid": "on a grid", "sites": "on given sites", "loop": "round a loop", "row": "in a row"}
    parts = [
        f"{counted(len(problem.departments), 'department')} {places.get(floor.kind, 'in ' + floor.kind)}"
    ]
    for count, noun in ((len(problem.products), "product"), (len(problem.scenarios), "scenario")):
        parts += [counted(count, noun)] * (count > 0)
    return ", ".join(parts + [counted(instance.periods, "period")] * (instance.periods > 1))


def why_no_layout(result: Result) -> str:
    opening = "No layout is feasible." if result.status == Status.INFEASIBLE else "No layout was found."
    reason = result.reason or ""
    return f"{opening} {reason[:1].upper()}{reason[1:]}".strip()


def verdict(result: Result) -> str:
    """The answer in a sentence or two, for a result that has a layout."""
    if result.status == Status.INFEASIBLE:
        return "This layout breaks a limit, so it cannot be used as it is."
    problem, saving, cost = problem_of(result), _saving(result), _cost(result)
    machine = "machine" if instance_of(problem).space.has_copies else "department"
    several = any(move.period > 1 for move in result.moves)
    action = (
        f"This plan, with {counted(len(result.moves), 'move')},"
        if several
        else f"Moving {counted(len(result.moves), machine)}"
    )
    measure = f"the {cost.label[0].lower()}{cost.label[1:]}"
    if saving is not None and saving.value != "none":
        answer = f"{action} {'lowers' if saving.label == 'Saving' else 'raises'} {measure} by {saving.value}."
    elif problem.current is not None and not result.moves:
        advice = "" if result.method == "evaluate" else f"Keep the current layout{_why_keep(problem)}. "
        answer = f"{advice}As the floor stands today, {measure} is {cost.value}."
    else:
        answer = f"With this {'plan' if several else 'layout'}, {measure} is {cost.value}."
    if result.status == Status.OPTIMAL and result.bound is not None:
        where = " on the sample of demand" * bool(result.samples)
        return f"{answer} It is proven that nothing does better{where}."
    if result.method == "evaluate" or result.status == Status.OPTIMAL:
        return answer
    if result.interrupted:
        return f"{answer} The search was interrupted, so a better layout may well exist."
    if result.method == "aspiration" or problem.horizon.policy == "rolling":
        return answer  # Neither looks for the least total cost.
    return f"{answer} The search found nothing better, but has not proven that there is none."


def _why_keep(problem: Problem) -> str:
    """With a week's flows and no horizon, hardly any move pays. That says little about the layout."""
    instance = instance_of(problem)
    if not instance.move_cost.any():
        return ""
    return f", if moves must pay for themselves within {counted(instance.periods, 'period')}"


def main_facts(result: Result) -> list[Fact]:
    """The answer, for a result that has a layout."""
    facts = (_cost, _saving, _moves, _proof, _policy, _sample, _estimate)
    return [fact for make in facts if (fact := make(result))]


def further_facts(result: Result) -> list[Fact]:
    """How the answer was found."""
    facts, details = [] if result.method == "evaluate" else [_effort(result)], result.details
    if "links" in details:
        fewest = "proven the fewest" if details.get("links_proven") else "the fewest found"
        facts.append(Fact("Links", figure(details["links"]), f"between machines; {fewest}"))
    if details.get("fixed_flow_cost") is not None:
        remark = "expected, with the flows held to those links; the cost above routes them anew"
        facts.append(Fact("Fixed-flow cost", figure(details["fixed_flow_cost"]), remark))
    return facts


def _cost(result: Result) -> Fact:
    problem = problem_of(result)
    objective, periods = problem.objective, instance_of(problem).periods
    remarks = [f"over {periods} periods"] * (periods > 1)
    if objective.kind != "expected":
        remarks.append(f"mean cost {figure(result.mean)}")
    if result.sd:
        remarks.append(f"standard deviation {figure(result.sd)}")
    return Fact(objective_title(objective), objective_figure(objective, result.objective), ", ".join(remarks))


def _saving(result: Result) -> Fact | None:
    objective, today, saving = problem_of(result).objective, result.current_objective, result.saving
    if saving is None or today is None or not np.isfinite(saving):
        return None
    if abs(saving) <= 1e-9 * abs(today):
        return Fact("Saving", "none", "it costs the same as the current layout") if result.moves else None
    amount = objective_figure(objective, abs(saving))
    if is_share(objective):
        amount = amount.replace("%", " points")
    elif today > 0:
        amount += f" ({percent(abs(saving) / today)})"
    remark = f"against {objective_figure(objective, today)} for the current layout"
    if any(move.cost for move in result.moves):
        remark += ", after paying for the moves"
    return Fact("Saving" if saving > 0 else "Extra cost", amount, remark)


def _moves(result: Result) -> Fact | None:
    has_current = problem_of(result).current is not None
    if not result.moves:
        remark, instance = "this is the current layout", instance_of(problem_of(result))
        if result.method != "evaluate" and instance.move_cost.any():
            remark += (
                f"; a move had to pay back within {counted(instance.periods, 'period')} (horizon.periods)"
            )
        return Fact("Moves", "none", remark) if has_current else None
    outlay = sum(move.cost for move in result.moves)
    remark = f"costing {figure(outlay)}" if outlay else "no cost of moving is given"
    if outlay and has_current:
        remark += _payback(result, outlay)
    return Fact("Moves", figure(len(result.moves)), remark)


def _payback(result: Result, outlay: float) -> str:
    """When the fall in the other expected costs, period by period, has made up for the moves."""
    instance = instance_of(problem_of(result))
    assert instance.current is not None
    today = price(instance.expected(), instance.current).parts
    if not today or not result.periods:
        return ""
    running = [name for name in today if name != "moves"]
    gains = sum(today[name] - [getattr(period, name) for period in result.periods] for name in running)
    gained = np.cumsum(gains)
    aside = ", waiting aside" if any(period.waiting for period in result.periods) else ""
    if any(move.period > 1 for move in result.moves):
        change = "fall" if gained[-1] >= 0 else "rise"
        return f"; the other expected costs {change} by {figure(abs(gained[-1]))}{aside}"
    if gained[-1] < outlay * (1 - 1e-9):
        return f"; at expected demand they do not pay back within {counted(len(gained), 'period')}{aside}"
    # The period after which the balance never falls below zero again.
    last = int(np.flatnonzero(np.append(0.0, gained) < outlay * (1 - 1e-9))[-1])
    before = gained[last - 1] if last else 0.0
    periods = last + (outlay - before) / (gained[last] - before)
    when = f"{figure(periods, 2)} of a period" if periods < 0.995 else counted(periods, "period")
    basis = " on average" * (instance.objective.kind != "expected")
    return f"; paid back in {when}{basis}{aside}"


def _proof(result: Result) -> Fact:
    if result.status == Status.INFEASIBLE:
        return Fact("Status", "infeasible", result.reason or "this layout breaks a limit")
    if result.status == Status.OPTIMAL and result.bound is None:
        return Fact("Status", "proven step by step", "each period's layout is the best, given the one before")
    if result.status == Status.OPTIMAL:
        return Fact(
            "Status", "proven optimal", "no layout does better" + " on the sample" * bool(result.samples)
        )
    if result.method == "evaluate":
        return Fact("Status", "feasible", "this layout keeps every limit")
    if result.bound is None:
        return Fact("Status", "best found", "not proven optimal")
    bound = objective_figure(problem_of(result).objective, result.bound)
    gap = "" if result.gap is None else f" (gap {percent(result.gap)})"
    return Fact("Status", "best found", f"not proven optimal; no layout is below {bound}{gap}")


def _sample(result: Result) -> Fact | None:
    if not result.samples:
        return None
    return Fact(
        "Sample", counted(result.samples, "draw"), "the cost and the status refer to this sample of demand"
    )


def _estimate(result: Result) -> Fact | None:
    if (estimate := result.estimate) is None:
        return None
    what = "the mean cost" if estimate.of == "expected" else "the objective"
    interval = f"95% interval {figure(estimate.low)} to {figure(estimate.high)}"
    remark = f"{what} on {counted(estimate.samples, 'new draw')}; {interval}"
    return Fact("Fresh estimate", figure(estimate.objective), remark)


def _policy(result: Result) -> Fact | None:
    if result.robust_objective is None or result.objective is None:
        return None
    objective, gain = problem_of(result).objective, result.robust_objective - result.objective
    if abs(gain) <= 1e-9 * abs(result.objective):
        remark = "changing the layout between periods gains nothing"
    else:
        remark = f"this plan is {objective_figure(objective, abs(gain))} {'lower' if gain > 0 else 'higher'}"
    return Fact("One layout throughout", objective_figure(objective, result.robust_objective), remark)


def _effort(result: Result) -> Fact:
    remarks = [f"{result.seconds:.2f} s"]
    if result.iterations:
        remarks.append(counted(result.iterations, "iteration"))
    remarks.append(f"seed {result.seed}")
    return Fact("Method", result.method, ", ".join(remarks + ["interrupted"] * result.interrupted))
