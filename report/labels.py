"""Break names into lines that fit a box."""

import re
from collections.abc import Callable

Measure = Callable[[str], float]


def wrapped(name: str, width: float, measure: Measure, *, split_words: bool = False) -> list[str] | None:
    """Lines no wider than ``width``, or None where a word is wider."""
    lines = [""]
    for word in re.findall(r"[^ /_-]+[ /_-]*|[ /_-]+", name):
        if measure(word.rstrip()) > width:
            if not split_words:
                return None
            pieces = list(word)
        else:
            pieces = [word]
        for piece in pieces:
            if lines[-1] and measure((lines[-1] + piece).rstrip()) > width:
                lines.append("")
            lines[-1] += piece
    lines = [line.rstrip() for line in lines]
    return lines if all(measure(line) <= width for line in lines) else None


def shortened(name: str, width: float, measure: Measure, ellipsis: str = "…") -> str:
    """The name, or as much of its start as fits before an ellipsis."""
    if measure(name) <= width:
        return name
    kept = 0
    while measure(name[: kept + 1] + ellipsis) <= width:
        kept += 1
    return name[:kept].rstrip() + ellipsis if kept else ""
