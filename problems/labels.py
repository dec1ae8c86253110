"""Read the labels of data frames and series, such as pandas has, without importing their library."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .errors import InputError, unknown


def is_frame(value: Any) -> bool:
    return hasattr(value, "columns") and hasattr(value, "__array__")


def is_series(value: Any) -> bool:
    return hasattr(value, "items") and hasattr(value, "index") and getattr(value, "ndim", None) == 1


def labels_of(value: Any) -> list[str] | None:
    """The labels of the rows, or else of the columns. None where there are only positions."""
    return next(filter(None, _axes(value)), None)


def in_order(value: Any, key: str, names: Sequence[str]) -> Any:
    """An array whose rows and columns follow ``names``, whatever the order of their labels."""
    array = np.asarray(value)
    if array.shape != (len(names),) * array.ndim:
        return array
    for axis, labels in enumerate(_axes(value)):
        # The rows of a square table that names only its columns are in their order, and the reverse.
        if (labels := labels or labels_of(value)) is not None:
            array = array.take(_places(labels, key, names), axis=axis)
    return array


def _axes(value: Any) -> list[list[str] | None]:
    if not is_frame(value) and not is_series(value):
        return []
    axes = [list(getattr(value, name, ())) for name in ("index", "columns")[: 1 + is_frame(value)]]
    shuffled = len(axes) == 2 and axes[0] != axes[1] and set(axes[0]) == set(axes[1])
    return [
        None if axis == list(range(len(axis))) and not shuffled else list(map(str, axis)) for axis in axes
    ]


def _places(labels: list[str], key: str, names: Sequence[str]) -> list[int]:
    place, known = {label: k for k, label in enumerate(labels)}, set(names)
    if known.isdisjoint(labels) and labels == [str(k + 1) for k in range(len(labels))]:
        return list(range(len(labels)))
    for k, label in enumerate(labels):
        if label not in known:
            raise InputError(f"{key}: {unknown('label', label, names)}")
        if place[label] != k:
            raise InputError(f"{key} has the label {label!r} twice.")
    return [place[name] for name in names]
