"""Keep one layout or plan to move, and which of the four types of layout fits."""

import math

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
    "reconfigurable": "A reconfigurable layout fits: demand is uncertain, so decide each move once the"
    " period's demand is known (policy rolling).",
}


def verdict(penalty: Penalty, uncertainty: float, has_move_costs: bool, planned: float) -> Verdict:
    """The advice is about the best single layout, so that a poor layout is not taken for changing demand.

    ``planned`` is what moves that are planned ahead save in a period.
    """
    kept, single, best = (penalty.mean(costs) for costs in (penalty.kept, penalty.single, penalty.best))
    net, moves = penalty.mean(penalty.net_saving), penalty.mean(penalty.move_cost)
    net = max(net, planned)
    move = net > WORTH_MOVING * abs(single)
    uncertain = uncertainty >= HIGH_UNCERTAINTY
    if move:
        kind = "reconfigurable" if uncertain and planned <= net / 2 else "dynamic"
    else:
        kind = "distributed" if uncertain and single - best > WORTH_COPIES * abs(single) else "robust"

    def amount(value: float) -> str:
        share = f" ({_rounded(100 * value / abs(kept), 2)}% of the cost)" if kept else ""
        return f"{_rounded(value)} a period{share}"

    sentences = ["Plan to move." if move else "Keep one layout."]
    if penalty.proven and kept <= best:
        sentences.append("No simulated period has a better layout, so a relayout is worth nothing.")
    elif penalty.proven:
        sentences.append(f"A relayout is worth at most {amount(kept - best)}, on average.")
    else:
        found = f"The relayouts that were found save {amount(kept - best)}" if kept > best else None
        sentences.append(
            f"{found or 'No relayout was found to save anything'}; a longer search may find more."
        )
    if kept - single > WORTH_MOVING * abs(kept):
        once = f", whose moves cost {_rounded(penalty.change_cost)} once" * has_move_costs
        if penalty.change_cost > penalty.mean(penalty.growth * (penalty.kept - penalty.single)):
            once += ": more than it saves within the horizon"
        sentences.append(
            f"Of that, {_rounded(kept - single)} a period comes from a better single layout{once}."
        )
    if has_move_costs and moves:
        pays = f"moving only where it pays saves {amount(net)}" if net else "none was found to pay"
        sentences.append(
            f"Following each period's best layout would cost {_rounded(moves)} a period; {pays}."
        )
    elif move and not has_move_costs:
        sentences.append(
            "No move costs are given, so moves count as free: set move_cost to check this advice."
        )
    sentences.append(TYPES[kind])
    return Verdict(
        advice="move" if move else "keep",
        layout_type=kind,
        relayout_worth=max(0.0, kept - best),
        single_layout_saving=kept - single,
        move_cost=moves if has_move_costs else None,
        net_saving=net,
        uncertainty=uncertainty,
        text=" ".join(sentences),
    )


def _rounded(value: float, digits: int = 3) -> str:
    """So many significant digits, or all before the point."""
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    return f"{value:,.{decimals}f}"
