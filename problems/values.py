"""Check one value of the input and give it its plain type. ``key`` names it in the message."""

import numbers
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from .arrays import Floats
from .errors import InputError, unknown
from .labels import in_order, is_frame, is_series, labels_of
from .limits import MAX_MAGNITUDE

T = TypeVar("T")


def shown(value: object) -> str:
    text = re.sub(r"\n\s*", " ", repr(value.item() if isinstance(value, np.generic) else value))
    return text if len(text) <= 60 else f"{text[:57]}..."


def optional(check: Callable[[Any, str], T], value: Any, key: str) -> T | None:
    return None if value is None else check(value, key)


def number(value: Any, key: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool | complex | np.complexfloating) or not isinstance(value, numbers.Number):
        raise InputError(f"{key} must be a number; got {shown(value)}.")
    try:
        plain = float(value)  # type: ignore[arg-type]
    except (OverflowError, ValueError):
        plain = float("inf")
    if not abs(plain) <= MAX_MAGNITUDE:  # This form also rejects NaN.
        raise InputError(f"{key} must be a finite number up to {MAX_MAGNITUDE:g}; got {plain}.")
    return plain


def amount(value: Any, key: str) -> float:
    if (plain := number(value, key)) < 0:
        raise InputError(f"{key} must not be negative; got {plain:g}.")
    return plain


def positive(value: Any, key: str) -> float:
    if (plain := number(value, key)) < 1 / MAX_MAGNITUDE:
        raise InputError(f"{key} must be above zero; got {plain:g}.")
    return plain


def share(value: Any, key: str) -> float:
    if not 0 <= (plain := number(value, key)) <= 1:
        raise InputError(f"{key} must be from 0 to 1; got {plain:g}.")
    return plain


def whole(value: Any, key: str) -> int:
    if not amount(value, key).is_integer():
        raise InputError(f"{key} must be a whole number; got {shown(value)}.")
    return int(value)


def count(value: Any, key: str) -> int:
    if number(value, key) < 1:
        raise InputError(f"{key} must be at least 1; got {shown(value)}.")
    return whole(value, key)


def flag(value: Any, key: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{key} must be true or false; got {shown(value)}.")
    return bool(value)


def text(value: Any, key: str) -> str:
    """A name or a label. A whole number stands for its digits, as in ``route = [1, 2]``."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and abs(int(value)) < 10**30:
        return str(value)
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{key} must be some text; got {shown(value)}.")
    return str(value)


def one_of(*choices: str) -> Callable[[Any, str], str]:
    def check(value: Any, key: str) -> str:
        if not isinstance(value, str) or value not in choices:
            raise unknown(key, value, choices)
        return str(value)

    return check


def is_list(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def is_table(value: Any) -> bool:
    """Whether it gives its values by name, where a list in order would serve too."""
    return isinstance(value, Mapping) or labels_of(value) is not None


def list_of(check: Callable[[Any, str], T]) -> Callable[[Any, str], tuple[T, ...]]:
    def check_each(value: Any, key: str) -> tuple[T, ...]:
        if not is_list(value):
            raise InputError(f"{key} must be a list; got {shown(value)}.")
        if is_frame(value):  # Its items would be the names of its columns.
            raise InputError(f'{key} must be a list; for the rows of a data frame, use to_dict("records").')
        if isinstance(value, set | frozenset):  # A set's order would differ from run to run.
            value = sorted(value, key=str)
        return tuple(check(item, f"item {k} of {key}") for k, item in enumerate(value, 1))

    return check_each


def one_or_list(check: Callable[[Any, str], T]) -> Callable[[Any, str], T | tuple[T, ...]]:
    return lambda value, key: list_of(check)(value, key) if is_list(value) else check(value, key)


class FrozenMap(dict[str, T]):
    """A dict that cannot be changed."""

    def _refuse(self, *_: Any, **__: Any) -> Any:
        raise TypeError("problems and results are immutable; make a copy with dict()")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


def table_of(check: Callable[[Any, str], T]) -> Callable[[Any, str], FrozenMap[T]]:
    def check_each(value: Any, key: str) -> FrozenMap[T]:
        if not isinstance(value, Mapping) and not is_series(value):
            raise InputError(f"{key} must be a table of names and values; got {shown(value)}.")
        return FrozenMap(
            {
                text(name, f"a name in {key}"): check(item, f"{key} of {name!r}")
                for name, item in value.items()
            }
        )

    return check_each


def row_names(value: Any) -> Sequence[Any]:
    """What a matrix calls its rows: its labels, or else their numbers. Nothing where it is no matrix."""
    if (labels := labels_of(value)) is not None:
        return labels
    if len(getattr(value, "shape", ())):
        return range(1, value.shape[0] + 1)
    return range(1, len(value) + 1) if is_list(value) and hasattr(value, "__len__") else ()


def matrix(value: Any, key: str, names: Sequence[str], *, signed: bool = False) -> Floats:
    """A read-only square matrix, with one row for each of ``names``."""
    if hasattr(value, "toarray"):
        value = value.toarray()
    elif hasattr(value, "__array__"):
        value = in_order(value, key, names)
    if isinstance(value, str):
        raise InputError(f"{key} must be a list of rows; only a problem file can name a file like {value!r}.")
    if not is_list(value):
        raise InputError(f"{key} must be a list of rows; got {shown(value)}.")
    rows = list(value)
    size = len(names)
    if len(rows) != size:
        raise InputError(f"{key} has {len(rows)} rows, but needs {size}.")

    def line(k: int) -> str:
        return f"{k + 1}" if names[k] == str(k + 1) else f"{k + 1} ({names[k]!r})"

    for i, row in enumerate(rows):
        if not is_list(row) or isinstance(row, set | frozenset):
            raise InputError(f"row {line(i)} of {key} must be a list of numbers; got {shown(row)}.")
        if not isinstance(row, list | tuple | np.ndarray):
            rows[i] = row = in_order(row, f"row {line(i)} of {key}", names) if is_series(row) else list(row)
        if len(row) != size:
            raise InputError(f"row {line(i)} of {key} has {len(row)} values, but needs {size}.")
    check = number if signed else amount
    table = np.empty((size, size))
    for i, row in enumerate(rows):
        if _holds_only_numbers(row):
            table[i] = row
            suspects = np.flatnonzero(~((np.abs(table[i]) <= MAX_MAGNITUDE) & (signed | (table[i] >= 0))))
        else:
            suspects = np.arange(size)
        for j in suspects.tolist():
            table[i, j] = check(row[j], f"row {line(i)}, column {line(j)} of {key}")
    table.flags.writeable = False
    return table


def _holds_only_numbers(row: Any) -> bool:
    if isinstance(row, np.ndarray):
        return row.ndim == 1 and row.dtype.kind in "biuf"
    return set(map(type, row)) <= {int, float} and not any(abs(end(row)) > 1e300 for end in (min, max))


def check_unique(names: Iterable[str], what: str) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"two {what} are named {name!r}.")
        seen.add(name)
