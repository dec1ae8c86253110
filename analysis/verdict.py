"""Keep one layout or plan to move, and which of the four types of layout fits."""

import math

from ..problems.arrays import TOLERANCE
from .indices_lanes import Lanes
from .penalty import Penalty
from .robustness_result import Verdict

WORTH_MOVING = 0.01  # A smaller share of the cost is not worth the disruption.
WORTH_COPIES = 0.05
HIGH_UNCERTAINTY = 0.25

TYPES = {
    "robust": "A robust layout fits: one layout that does well in all likely demand.",
    "distributed": "A distributed layout fits: demand is uncertain and moving is dear, so spread copies of"
    " the busiest departments over the floor.",
    "dynamic": "A dynamic layout fits: demand can be foreseen, so plan the moves ahead (policy relayout).",
    "reconfigurable": "A reconfigurable layout fits: the changes cannot be foreseen, so decide each move once"
    " the period's demand is known.",
}


def verdict(penalty: Penalty, lanes: Lanes, has_move_costs: bool, planned: float) -> Verdict:
    """The advice is about the best single layout, so that a poor layout is not taken for changing demand.

    ``planned`` is what moves that are planned ahead save in a period.
    """
    kept, single, best = (penalty.mean(costs) for costs in (penalty.kept, penalty.single, penalty.best))
    net, moves = max(penalty.mean(penalty.net_saving), planned), penalty.mean(penalty.move_cost)
    move = net > WORTH_MOVING * abs(single)
    uncertain = lanes.uncertainty >= HIGH_UNCERTAINTY
    if move:
        foreseen = planned > net / 2 or (lanes.foreseen.any() and not uncertain)
        kind = "dynamic" if foreseen else "reconfigurable"
    else:
        kind = "distributed" if uncertain and single - best > WORTH_COPIES * abs(single) else "robust"

    if not move:
        sentences = ["Keep one layout."]
    else:
        sentences = ["Plan to move." if has_move_costs else "Plan to move, if moves are cheap."]
    if has_move_costs and net:
        how = "Moves that are planned ahead" if net == planned else "The moves that pay"
        little = ", which is too little to act on" * (not move)
        sentences.append(f"{how} save {_amount(net, single)} after their cost{little}.")
    if kept - single > WORTH_MOVING * abs(kept):
        sentences += _on_a_better_layout(penalty, has_move_costs)
        sentences.append(_on_changing_demand(penalty, single, "that layout"))
    else:
        sentences.append(_on_changing_demand(penalty, kept, "this layout"))
    if has_move_costs and moves and not net:
        sentences.append(f"Those moves would cost {_rounded(moves)} a period, and none was found to pay.")
    elif move and not has_move_costs:
        sentences.append("No move costs are given, so moves count as free: set them to check this advice.")
    sentences.append(TYPES[kind])
    return Verdict(
        advice="move" if move else "keep",
        layout_type=kind,
        relayout_worth=max(0.0, kept - best),
        single_layout_saving=kept - single,
        move_cost=moves if has_move_costs else None,
        net_saving=net,
        uncertainty=lanes.uncertainty,
        text=" ".join(sentences),
    )


def _on_a_better_layout(penalty: Penalty, has_move_costs: bool) -> list[str]:
    saving = penalty.kept - penalty.single
    sentences = [
        f"A better single layout would save {_amount(penalty.mean(saving), penalty.mean(penalty.kept))}."
    ]
    if has_move_costs and penalty.change_cost:
        repaid = penalty.change_cost <= penalty.mean(penalty.growth * saving)
        sentences.append(
            f"Moving to it from this one costs {_rounded(penalty.change_cost)}, or the savings of "
            f"{_rounded(penalty.change_cost / penalty.mean(saving), 2)} periods, so it "
            f"{'pays' if repaid else 'does not pay'} back within the horizon."
        )
    return sentences


def _on_changing_demand(penalty: Penalty, cost: float, layout: str) -> str:
    """What a new layout for each period saves on one that costs so much."""
    worth = cost - penalty.mean(penalty.best)
    if worth <= TOLERANCE * abs(cost):
        if penalty.proven:
            return f"In no simulated period can {layout} be beaten, so relayouts are worth nothing."
        return f"In no simulated period did the search beat {layout}, though a longer one might."
    opening = f"Against {layout}, a new layout for each period would save"
    if penalty.proven:
        return f"{opening} at most {_amount(worth, cost)} on average, before paying for the moves."
    return f"{opening} {_amount(worth, cost)} before paying for the moves; a longer search may find more."


def _amount(value: float, cost: float) -> str:
    share = 100 * value / abs(cost) if cost else None
    words = "" if share is None else "under 0.1" if share < 0.1 else _rounded(share, 2)
    return f"{_rounded(value)} a period" + f" ({words}% of the running cost)" * bool(words)


def _rounded(value: float, digits: int = 3) -> str:
    """So many significant digits, or all before the point."""
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    return f"{value:,.{decimals}f}"
