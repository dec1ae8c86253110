"""Keep each finished run in a file of its own, named by everything that decides its result."""

import contextlib
import hashlib
import importlib
import json
import os
import sys
import types
from collections.abc import Iterator, Mapping
from functools import cache, partial
from pathlib import Path
from typing import Any

import joblib
import platformdirs

from ..data.files import write_whole
from ..problems.errors import InputError
from ..problems.problem import Problem
from ..problems.result import Result, result_from
from .campaign_tasks import Task

SOLVING_PACKAGES = ("problems", "simulation", "models", "heuristics", "exact", "solver")


def default_folder() -> Path:
    return Path(platformdirs.user_cache_dir("floorwise"), "runs")


class Journal:
    """Without a folder, runs wait in the user's cache only until their campaign is complete."""

    def __init__(self, folder: str | os.PathLike[str] | None) -> None:
        self._is_temporary = folder is None
        self._folder = default_folder() if folder is None else Path(folder)
        self._problems: dict[int, tuple[Problem, str]] = {}
        self._used: set[Path] = set()
        self.warnings: list[str] = []
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            if folder is not None:
                raise InputError(f"cannot keep runs in the folder {folder}: {error.strerror}.") from None

    def path_of(self, task: Task) -> Path:
        if id(task.problem) not in self._problems:
            self._problems[id(task.problem)] = task.problem, _hash(task.problem.document())
        try:
            method = _fingerprint((task.method, task.settings), set())
        except Exception:  # What cannot be identified is never taken for an earlier run.
            method = os.urandom(16).hex()
        path = (
            self._folder / f"run-{_hash([_code_digest(), self._problems[id(task.problem)][1], method])}.json"
        )
        self._used.add(path)
        return path

    def load(self, path: Path) -> Result | None:
        try:
            return result_from(json.loads(path.read_bytes()))
        except (OSError, ValueError):
            return None

    def save(self, path: Path, result: Result) -> None:
        try:
            write_whole(path, result.to_json())
        except InputError as error:
            self.warnings[:] = [f"A run could not be saved, so it would not resume: {error}"]

    def complete(self) -> None:
        for path in self._used if self._is_temporary else ():
            with contextlib.suppress(OSError):
                path.unlink()


def _hash(document: Any) -> str:
    return hashlib.sha256(json.dumps(document).encode()).hexdigest()[:32]


@cache
def _code_digest() -> str:
    """Of the sources and not the version, since a researcher may be changing a method between campaigns."""
    digest = hashlib.sha256()
    for name in SOLVING_PACKAGES:
        for folder in importlib.import_module(f"..{name}", __package__).__path__:
            for source in sorted(Path(folder).rglob("*.py")):
                digest.update(source.read_bytes())
    return digest.hexdigest()


def _fingerprint(value: Any, seen: set[int]) -> Any:
    """JSON data that changes with a value: for a function, with its code and all that the code names."""
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping):
        return [[_fingerprint(part, seen) for part in item] for item in value.items()]
    if isinstance(value, list | tuple):
        return [_fingerprint(item, seen) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(json.dumps(_fingerprint(item, seen)) for item in value)
    if isinstance(value, Problem):
        return _hash(value.document())
    if isinstance(value, Result):
        return _fingerprint(value.layouts, seen)
    if isinstance(value, types.CodeType):
        return [value.co_code.hex(), value.co_names, _fingerprint(value.co_consts, seen)]
    if isinstance(value, partial):
        return _fingerprint((value.func, value.args, value.keywords), seen)
    if isinstance(value, types.MethodType):
        return _fingerprint((value.__func__, value.__self__), seen)
    if isinstance(value, types.ModuleType):
        return [value.__name__, _stamp(value)]
    if isinstance(value, types.FunctionType | type):
        return _definition(value, seen)
    if hasattr(value, "__wrapped__"):  # Such as a compiled or a cached function.
        return _fingerprint(value.__wrapped__, seen)
    if hasattr(value, "__dict__") and not _is_library(type(value)):
        if id(value) in seen:
            return None
        seen.add(id(value))
        return _fingerprint((type(value), vars(value)), seen)
    return joblib.hash(value)


def _definition(value: types.FunctionType | type, seen: set[int]) -> Any:
    if _is_library(value) and "<locals>" not in value.__qualname__:
        return [value.__module__, value.__qualname__, _stamp(sys.modules[value.__module__])]
    if id(value) in seen:
        return value.__qualname__
    seen.add(id(value))
    if isinstance(value, type):
        members = {
            name: getattr(member, "fget", None) or getattr(member, "__func__", member)
            for name, member in vars(value).items()
            if not name.startswith(("__", "_abc_")) or isinstance(member, types.FunctionType)
        }
        return _fingerprint((value.__bases__, members), seen)
    named = {name: value.__globals__[name] for name in _names(value.__code__) if name in value.__globals__}
    enclosed = [cell.cell_contents for cell in value.__closure__ or ()]
    return _fingerprint((value.__code__, value.__defaults__, value.__kwdefaults__, enclosed, named), seen)


def _names(code: types.CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _names(constant)


def _is_library(definition: types.FunctionType | type) -> bool:
    package = (definition.__module__ or "__main__").partition(".")[0]
    source = Path(getattr(sys.modules.get(definition.__module__), "__file__", None) or "")
    installed = not {"site-packages", "dist-packages"}.isdisjoint(source.parts)
    return installed or package in sys.stdlib_module_names or package == __name__.partition(".")[0]


def _stamp(module: types.ModuleType) -> int | None:
    source = getattr(module, "__file__", None)
    return os.stat(source).st_mtime_ns if source else None
