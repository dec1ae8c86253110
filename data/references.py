"""Where a problem file may name another file in place of a list or a matrix."""

from collections.abc import Iterator
from typing import Any

Slot = tuple[Any, Any]  # A dict or a list, and a key or an index into it.

_KEYS = {
    "": ("departments", "products", "cells", "rules", "scenarios"),
    "floor": ("sites", "distances", "aisles", "junctions"),
    "flows": ("mean", "sd"),
    "demand": ("history", "correlation", "covariance"),
    "handling": ("devices",),
    "scenarios": ("flows",),
    "periods": ("flows", "sd"),
}


def file_references(document: dict[str, Any]) -> list[Slot]:
    """The places that hold a file's name, or a table with the key ``file`` and options for reading it."""
    if _is_reference(document.get("flows")):
        document["flows"] = {"mean": document["flows"]}
    found = [(holder, key) for holder, key in _slots(document) if _is_reference(holder[key])]
    # In [current], the key "file" would be a department's name.
    return [*found, (document, "current")] if isinstance(document.get("current"), str) else found


def _is_reference(value: Any) -> bool:
    return isinstance(value, str) or (isinstance(value, dict) and "file" in value)


def _slots(document: dict[str, Any]) -> Iterator[Slot]:
    for part, keys in _KEYS.items():
        value = document.get(part) if part else document
        for holder in value if isinstance(value, list) else [value]:
            for key in keys:
                if isinstance(holder, dict) and key in holder:
                    yield holder, key
                    if key in ("correlation", "covariance") and isinstance(holder[key], list):
                        yield from ((holder[key], k) for k in range(len(holder[key])))
