"""Name and check the problems and methods of a campaign, before any run is made."""

import csv
import io
import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..data.decoding import decode
from ..data.files import read_whole
from ..data.reading import read
from ..problems import values
from ..problems.errors import InputError, located, unknown
from ..problems.problem import Problem, instance_of
from ..solver.methods import method_named
from .campaign_tasks import name_of


class Contender(NamedTuple):
    method: str | Callable[..., Any]
    keywords: Mapping[str, Any]  # Its own, for ``solve``.


def named_problems(problems: Any) -> dict[str, Problem]:
    """A file is called by its name without the extension, and a problem by its own name."""
    if isinstance(problems, Mapping):
        labels, given = (
            [values.text(label, "a problem's label") for label in problems],
            list(problems.values()),
        )
    else:
        given = list(problems) if values.is_list(problems) else [problems]
        labels = problem_labels(given)
    if not given:
        raise InputError("there are no problems.")
    loaded = [read(one) if isinstance(one, str | os.PathLike) else one for one in given]
    for problem in loaded:
        instance_of(problem)
    return dict(zip(labels, loaded, strict=True))


def problem_labels(given: Sequence[Any]) -> list[str]:
    return _told_apart(
        [
            Path(one).stem if isinstance(one, str | os.PathLike) else getattr(one, "name", None) or "problem"
            for one in given
        ]
    )


def named_methods(methods: Any) -> dict[str, Contender]:
    if isinstance(methods, Mapping):
        labels, given = [values.text(label, "a method's label") for label in methods], list(methods.values())
    else:
        if isinstance(methods, str):
            methods = [name.strip() for name in methods.split(",") if name.strip()]
        given = list(methods) if values.is_list(methods) else [methods]
        labels = _told_apart([_label(one) for one in given])
    if not given:
        raise InputError("there are no methods.")
    return {label: _contender(label, one) for label, one in zip(labels, given, strict=True)}


def _label(method: Any) -> str:
    if isinstance(method, Mapping):
        return str(method.get("method", "auto"))
    return method if isinstance(method, str) else name_of(method)


def _contender(label: str, method: Any) -> Contender:
    if callable(method):
        return Contender(method, {})
    if not isinstance(method, Mapping):
        return Contender(method_named(method).name, {})
    with located(f"method {label!r}"):
        for key in method:
            if key not in ("method", "options", "solver"):
                raise unknown("key", key, ("method", "options", "solver"))
        chosen, options = method_named(method.get("method", "auto")), method.get("options") or {}
        if not isinstance(options, Mapping):
            raise InputError(f"options must be a dict; got {values.shown(options)}.")
        chosen.work({**options, **({"solver": method["solver"]} if method.get("solver") else {})})
    return Contender(chosen.name, {key: value for key, value in method.items() if key != "method"})


def _told_apart(labels: list[str]) -> list[str]:
    counts = Counter(labels)
    if max(counts.values(), default=0) <= 1:
        return labels
    return _told_apart(
        [label if counts[label] == 1 else f"{label} ({k})" for k, label in enumerate(labels, 1)]
    )


def checked_limits(time_limit: Any, iterations: Any) -> dict[str, Any]:
    return {
        "time_limit": values.optional(values.positive, time_limit, "time_limit"),
        "iterations": values.optional(values.count, iterations, "iterations"),
    }


def read_best_known(path: Path) -> dict[str, float]:
    """The columns ``name`` and ``best_known`` of a CSV file. A row without a value is left out."""
    with located(path):
        text, _ = decode(read_whole(path), None)
        rows, known = csv.DictReader(io.StringIO(text, newline=""), skipinitialspace=True), {}
        try:
            if not {"name", "best_known"} <= set(rows.fieldnames or ()):
                raise InputError("it needs the comma-separated columns name and best_known.")
            for row in rows:
                if None in row:
                    raise InputError(f"line {rows.line_num} has more values than the header has columns.")
                if cell := (row["best_known"] or "").strip():
                    known[(row["name"] or "").strip()] = _number(cell, f"line {rows.line_num}: best_known")
        except csv.Error as error:
            raise InputError(f"line {rows.line_num}: {error}.") from None
    return known


def _number(cell: str, key: str) -> float:
    try:
        number = float(cell)
    except ValueError:
        raise InputError(f"{key} must be a number; got {values.shown(cell)}.") from None
    return values.number(number, key)
