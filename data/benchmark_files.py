"""Read the public benchmark formats as they are: QAPLIB, single-row and unequal-area files."""

import re
from typing import Any

import numpy as np

from ..problems.arrays import Floats
from ..problems.errors import InputError
from ..problems.limits import MAX_DEPARTMENTS, check_size

Document = dict[str, Any]

_COMMENT = re.compile(r"(?:#|//).*")
_UNEQUAL_AREA = re.compile(r"\s*\d{1,9}\s+(?:ratio|side)\s", re.IGNORECASE)
# Some QAPLIB copies follow the size with a best value and a bound.
_SIZE_LINE = re.compile(r"\s*([0-9]{1,9})((?:[ \t]+[0-9]+){0,2})[ \t,;]*\n")
_NOT_NUMERIC = re.compile(r"[^0-9\s,;.eE+-]")


def read_benchmark(text: str) -> tuple[Document, str] | None:
    """The problem and how it was read, or None if the text is in none of these formats."""
    bare = _COMMENT.sub("", text)
    if _UNEQUAL_AREA.match(bare):
        return _unequal_area(bare)
    head = _SIZE_LINE.match(bare)
    if not head or _NOT_NUMERIC.search(bare):
        return None
    n, body = int(head[1]), bare[head.end() :]
    if n == 0 or _is_small_chart(bare):
        return None
    if not head[2]:
        check_size(n, MAX_DEPARTMENTS, "departments")
    tokens = _tokens(body)
    if len(tokens) == 2 * n * n:
        return _qaplib(n, _numbers(tokens, bare))
    if len(tokens) == n + n * n:
        return _single_row(n, _numbers(tokens, bare))
    if head[2] or len(tokens) == n * n or bare != text:
        return None
    raise InputError(
        f"the size {n} on the first line is followed by {len(tokens):,} numbers, but a QAPLIB file has "
        f"{2 * n * n:,}, a single-row file {n + n * n:,} and a from-to chart {n * n:,}."
    )


def _tokens(text: str) -> list[str]:
    return text.replace(",", " ").replace(";", " ").split()


def _is_small_chart(text: str) -> bool:
    """Whether the first line is no size, but the top of a lower triangle or the first row of a square."""
    widths = [len(_tokens(line)) for line in text.strip().split("\n", 4)[:4] if line.strip()]
    return widths in ([1, 2, 3], [1, 2, 3, 4], [2, 2], [3, 3, 3])


def _numbers(tokens: list[str], text: str) -> Floats:
    try:
        return np.array(tokens, dtype=np.float64)
    except ValueError:
        for token in tokens:
            try:
                float(token)
            except ValueError:
                found = re.search(rf"(?<![^\s,;]){re.escape(token)}(?![^\s,;])", text)
                line = text.count("\n", 0, found.start() if found else 0) + 1
                raise InputError(f"line {line}: {token[:40]!r} is not a number.") from None
        raise


def _qaplib(n: int, numbers: Floats) -> tuple[Document, str]:
    flows, distances = numbers.reshape(2, n, n)
    document = {
        "departments": [str(k + 1) for k in range(n)],
        "floor": {"kind": "sites", "distances": distances},
        "flows": {"mean": flows},
    }
    return document, f"a QAPLIB file of {n} departments: flows first, then distances"


def _single_row(n: int, numbers: Floats) -> tuple[Document, str]:
    weights = numbers[n:].reshape(n, n)
    symmetric = np.array_equal(weights, weights.T)
    document = {
        "departments": [
            {"name": str(k + 1), "length": length} for k, length in enumerate(numbers[:n].tolist())
        ],
        "floor": {"kind": "row"},
        "flows": {"mean": np.triu(weights) if symmetric else weights},
    }
    counted = "each pair counts once" if symmetric else "the weights are not symmetric, so every cell counts"
    return document, f"a single-row file of {n} departments; {counted}"


def _unequal_area(text: str) -> tuple[Document, str]:
    tokens = text.split()
    if len(tokens) < 7 or tokens[6].lower() not in ("full", "sparse"):
        raise InputError(
            "an unequal-area file starts with the size, ratio or side, the metric, a reference cost, "
            "the floor's two sides, and full or sparse."
        )
    n, full = int(tokens[0]), tokens[6].lower() == "full"
    check_size(n, MAX_DEPARTMENTS, "departments")
    width, height = _numbers(tokens[4:6], text).tolist()
    numbers = _numbers(tokens[7:], text)
    row_length = n + 3 if full else 3
    rest = numbers[n * row_length :]
    if len(numbers) < n * row_length or (len(rest) if full else len(rest) % 3):
        then = "" if full else ", then triples of from, to and flow"
        raise InputError(f"expected {n} rows of {row_length} numbers{then}; found {len(numbers):,} numbers.")
    rows = numbers[: n * row_length].reshape(n, row_length)
    if len(wrong := np.flatnonzero(rows[:, 0] != np.arange(1, n + 1))):
        raise InputError(f"the row of department {wrong[0] + 1} starts with {rows[wrong[0], 0]:g}.")
    limit_key = "max_aspect" if tokens[1].lower() == "ratio" else "min_side"
    document = {
        "departments": [
            {"name": str(k + 1), "area": area} | ({limit_key: limit} if limit else {})
            for k, (area, limit) in enumerate(rows[:, -2:].tolist())
        ],
        "floor": {"kind": "bays", "width": width, "height": height, "metric": tokens[2].lower()},
        "flows": {"mean": rows[:, 1:-2] if full else _from_triples(n, rest)},
    }
    return document, f"an unequal-area file of {n} departments, in bays; every flow counts as written"


def _from_triples(n: int, numbers: Floats) -> Floats:
    flows = np.zeros((n, n))
    for source, target, flow in numbers.reshape(-1, 3).tolist():
        if not all(end.is_integer() and 1 <= end <= n for end in (source, target)):
            raise InputError(f"the flow from {source:g} to {target:g} is not between departments 1 to {n}.")
        flows[int(source) - 1, int(target) - 1] += flow
    return flows
