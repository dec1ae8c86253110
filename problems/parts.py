"""The base of a problem's parts: frozen dataclasses whose fields are the problem file's keys."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import MISSING, Field, field, fields
from typing import Any, ClassVar, Self

import numpy as np

from . import values
from .errors import InputError, located, unknown


def key(check: Callable[[Any, str], Any], default: Any = MISSING, *, spelt: str | None = None) -> Any:
    """A field, with the check of its value. ``spelt`` is its key in a file, where that differs."""
    return field(default=default, metadata={"check": check, "spelt": spelt})


def _spelling(entry: Field[Any]) -> str:
    return entry.metadata["spelt"] or entry.name


class Part:
    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]
    _title: ClassVar[str]  # What messages call it.

    def __post_init__(self) -> None:
        with located(self._label(getattr(self, "name", None))):
            for entry in fields(self):
                value = getattr(self, entry.name)
                if value is None and entry.default is not MISSING:
                    value = entry.default
                elif value is not entry.default:
                    value = entry.metadata["check"](value, _spelling(entry))
                object.__setattr__(self, entry.name, value)
            self._check()

    def _check(self) -> None:
        """Check what concerns several keys."""

    @classmethod
    def _label(cls, name: object) -> str:
        return cls._title if name is None else f"{cls._title} {values.shown(name)}"

    @classmethod
    def _from(cls, value: Any, place: str) -> Self:
        """The part itself, or one made from a table of its keys."""
        if isinstance(value, cls):
            return value
        if not isinstance(value, Mapping):
            raise InputError(f"{place} must be a table of keys; got {values.shown(value)}.")
        known = {_spelling(entry): entry for entry in fields(cls)}
        # An item without a name is found by its number.
        numbered = place.startswith("item ") and not isinstance(value.get("name"), str)
        with located(place) if numbered else nullcontext():
            with located(cls._label(value.get("name") if "name" in known else None)):
                for name in value:
                    if name not in known:
                        raise unknown("key", name, known)
                for name, entry in known.items():
                    if entry.default is MISSING and name not in value:
                        raise InputError(f"the key {name!r} is missing.")
            return cls(**{known[name].name: item for name, item in value.items()})

    def _document(self) -> dict[str, Any]:
        stated = ((entry, getattr(self, entry.name)) for entry in fields(self))
        return {
            _spelling(entry): plain(value)
            for entry, value in stated
            if isinstance(value, np.ndarray) or plain(value) != plain(entry.default)
        }

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Part) and type(other) is type(self) and other._document() == self._document()

    def __hash__(self) -> int:
        return hash((type(self), getattr(self, "name", None)))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, entry.name) for entry in fields(self))

    def __repr__(self) -> str:
        stated = (entry.name for entry in fields(self) if getattr(self, entry.name) is not entry.default)
        return f"{type(self).__name__}({', '.join(f'{name}={getattr(self, name)!r}' for name in stated)})"


def plain(value: Any) -> Any:
    """A value as dicts, lists, text and numbers."""
    if isinstance(value, Part):
        return value._document()
    if isinstance(value, np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value


def matrix_for_later(value: Any, _: str) -> Any:
    """Leave a matrix to the problem, which knows the names of its rows."""
    return list(value) if isinstance(value, Iterator) else value
