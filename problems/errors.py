"""Errors that are the user's to mend, and the wording that they share."""

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager


class InputError(ValueError):
    """The input is malformed, or asks for something that has no meaning."""


class InfeasibleError(InputError):
    """The problem is well formed, but no layout can satisfy it."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the place, such as a file or an item, before the message of any input error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among the known ones, with the nearest of them."""
    known = list(known)
    folded = {option.casefold(): option for option in known}
    nearest = difflib.get_close_matches(str(name).strip().casefold()[:200], folded, n=1, cutoff=0.5)
    if nearest:
        return InputError(f"unknown {what} {name!r}; did you mean {folded[nearest[0]]!r}?")
    choices = f"the choices are {listed(known, 12)}" if known else "there are none"
    return InputError(f"unknown {what} {name!r}; {choices}.")


def listed(names: Sequence[object], most: int = 8) -> str:
    """Names in a sentence: 'A', 'B' and 'C'."""
    shown = [repr(name) for name in names[:most]]
    if len(names) > most:
        shown.append(f"{len(names) - most} more")
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))
