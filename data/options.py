"""The options that settle how a file is read.

Each is a keyword of ``read``, a key of a problem file's ``[reading]`` table, and a command-line flag.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..problems.errors import InputError, unknown

Options = Mapping[str, Any]
Progress = Callable[[str, float], None]  # Told what is being read, and the share that is done.


class Option(NamedTuple):
    name: str
    kind: type | tuple[str, ...]  # Its type, or its choices.
    help: str


OPTIONS = (
    Option("floor", str, "Lay out on this floor: a grid such as 3x4 (rows x columns), or row."),
    Option("clearance", float, "The gap between neighbours in a row."),
    Option("sheet", str, "The sheet of a workbook to read, by name or number."),
    Option("table", str, "The table to read where a file has several, by title or number."),
    Option("holds", ("chart", "edges", "routes", "relationships"), "What a bare table holds."),
    Option("columns", str, "Which column is which, by heading or number, as in quantity=Ordered,date=3."),
    Option("labels", ("yes", "no"), "Whether the first row and column of a chart of numbers are names."),
    Option("trips", ("batches", "units"), "Whether a route sheet's parts travel in batches or one by one."),
    Option("weights", str, "Weights of relationship letters, such as A=5,E=4,I=3,O=2,U=1,X=0."),
    Option("encoding", str, "The character set of a text file, such as cp1250."),
    Option("delimiter", ("comma", "semicolon", "tab", "pipe", "space"), "What separates the columns."),
    Option("decimal", ("point", "comma"), "The decimal mark: whether 1,234 is over a thousand (point)."),
    Option("dates", ("dmy", "mdy", "ymd"), "The order of day, month and year in dates such as 01/02/03."),
    Option("sum_by", ("week", "month", "quarter"), "The period by which orders are summed (month)."),
    Option("history_as", ("normal", "scenarios"), "Fit means and a covariance, or replay past periods."),
    Option("other_products", ("refuse", "skip"), "What to do with orders for products that have no route."),
)


def checked_options(options: Options) -> dict[str, Any]:
    """The options that are set. Any that is unknown or has a wrong value is an error."""
    kinds = {option.name: option.kind for option in OPTIONS}
    given = {name: value for name, value in options.items() if value is not None}
    for name, value in given.items():
        if name not in kinds:
            raise unknown("reading option", name, kinds)
        kind = kinds[name]
        if isinstance(kind, tuple) and value not in kind:
            raise unknown(name, value, kind)
        if kind is str and not (name == "weights" and isinstance(value, Mapping)):
            if not isinstance(value, str | int):
                raise InputError(f"{name} must be some text; got {value!r}.")
            given[name] = str(value)
    return given


def settle(name: str, *values: object) -> str:
    """The words that tell how to set an option, for the end of a message."""
    flags = " or ".join(f"--{name.replace('_', '-')} {value}" for value in values)
    return f"{flags} (in a problem file or in Python, the option {name})"
