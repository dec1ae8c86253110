"""Check a correlation or covariance matrix, and name the entry at fault."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from . import values
from .arrays import TOLERANCE, Floats
from .errors import InputError, listed
from .labels import is_frame
from .limits import MAX_NUMBERS, check_size


def checked_matrices(value: Any, key: str, products: Sequence[str], periods: int) -> Floats:
    """One matrix in product order, or a stack of them with one for each period."""
    if not products:
        raise InputError(f"{key} is in product order, but there are no products.")
    check_size(len(products) ** 2, MAX_NUMBERS, f"entries of {key}")
    if not _is_stack(value):
        return _checked(value, key, key, products)
    if len(value) != periods:
        raise InputError(f"{key} has {len(value)} matrices, but the horizon has {periods} periods.")
    stack = np.array([_checked(one, key, f"{key} of period {t}", products) for t, one in enumerate(value, 1)])
    stack.flags.writeable = False
    return stack


def _is_stack(value: Any) -> bool:
    for _ in range(2):
        value = np.asarray(value) if is_frame(value) else value
        if not isinstance(value, list | tuple | np.ndarray) or not values.is_list(value) or not len(value):
            return False
        value = value[0]
    return values.is_list(value)


def _checked(value: Any, key: str, place: str, products: Sequence[str]) -> Floats:
    matrix = values.matrix(value, place, products, signed=True)
    diagonal = np.diag(matrix)
    wrong = np.abs(diagonal - 1) > 1e-6 if key == "correlation" else diagonal < 0
    for k in np.flatnonzero(wrong)[:1]:
        need = "be 1" if key == "correlation" else "not be negative"
        raise InputError(f"{place} of {products[k]!r} with itself must {need}; got {diagonal[k]:g}.")
    limit = np.outer(np.sqrt(diagonal), np.sqrt(diagonal))
    for i, j in np.argwhere(np.abs(matrix - matrix.T) > 1e-6 * np.maximum(limit, np.abs(matrix)))[:1]:
        raise InputError(
            f"{place} must be symmetric, but {products[i]!r} with {products[j]!r} is {matrix[i, j]:g}"
            f" one way and {matrix[j, i]:g} the other."
        )
    for i, j in np.argwhere(np.abs(matrix) > limit * (1 + TOLERANCE))[:1]:
        raise InputError(
            f"{place} of {products[i]!r} and {products[j]!r} is {matrix[i, j]:g}, which is impossible:"
            f" it must lie within ±{limit[i, j]:g}."
        )
    strengths, axes = np.linalg.eigh(matrix / np.where(limit > 0, limit, 1.0))
    if strengths[0] < -TOLERANCE * len(products):
        weight = np.abs(axes[:, 0])
        culprits = [products[k] for k in np.flatnonzero(weight > 0.2 * weight.max()).tolist()]
        raise InputError(
            f"{place} is impossible (not positive semidefinite): the entries among {listed(culprits)}"
            " contradict each other."
        )
    return matrix
