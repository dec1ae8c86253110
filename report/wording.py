"""How numbers and users' names are written, the same in every kind of output."""

import math
import unicodedata
from collections.abc import Sequence

from ..problems.settings import Objective

_REORDERING = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufffe\uffff")


def printable(text: object) -> str:
    """Text in which control characters are spelt out, so that no terminal or viewer obeys them."""
    text = str(text)
    if text.isprintable():
        return text
    return "".join(ascii(sign)[1:-1] if _is_control(sign) else sign for sign in text)


def _is_control(sign: str) -> bool:
    return sign in _REORDERING or unicodedata.category(sign) in ("Cc", "Cs", "Zl", "Zp")


def figure(value: float | None, digits: int = 6) -> str:
    """A number to so many significant digits, but with all digits before the point, and thousands marked."""
    if value is None or math.isnan(value):
        return "n/a"
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e16:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def aligned(values: Sequence[float], digits: int = 6) -> list[str]:
    """Numbers with the decimals that the largest needs. One that would lose most of itself keeps its own."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0.0)
    if not 1e-4 <= largest < 1e16:
        return [figure(value, digits) for value in values]
    most = max(0, digits - 1 - math.floor(math.log10(largest)))
    decimals = max(len(f"{value:.{most}f}".partition(".")[2].rstrip("0")) for value in values)
    return [
        f"{value + 0.0:,.{decimals}f}" if value == 0 or abs(value) >= 10.0**-most else figure(value, 2)
        for value in values
    ]


def percent(share: float, digits: int = 3) -> str:
    return f"{figure(100 * share, digits)}%"


def counted(count: float, noun: str, digits: int = 2) -> str:
    number = figure(count, digits)
    return f"{number} {noun}{'s' * (number != '1')}"


def objective_title(objective: Objective) -> str:
    """What the objective's value is, in plain words."""
    match objective.kind:
        case "percentile":
            title = f"Cost at the {_ordinal(figure(100 * objective.p, 8))} percentile"
        case "range":
            low, high = (percent(p, 8) for p in objective.p)
            title = f"Cost integrated over percentiles {low} to {high}"
        case "cvar":
            title = f"Mean cost of the worst {percent(1 - objective.p, 8)}"
        case "worst":
            title = "Worst-case cost"
        case "regret":
            title = "Largest regret"
        case _:
            title = "Expected cost"
    return f"{title}, summed by cell" if objective.by_cell else title


def _ordinal(number: str) -> str:
    endings = {} if "." in number or number in ("11", "12", "13") else {"1": "st", "2": "nd", "3": "rd"}
    return number + endings.get(number[-1], "th")


def is_share(objective: Objective) -> bool:
    return objective.kind == "regret" and not objective.absolute


def objective_figure(objective: Objective, value: float | None) -> str:
    return percent(value, 4) if value is not None and is_share(objective) else figure(value)
