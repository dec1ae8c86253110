"""Run a study by its name."""

import importlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeVar

import joblib
import numpy as np

from ...problems import values
from ...problems.errors import InputError, unknown
from ...solver.solve import MAX_WORKERS
from . import STUDIES
from .findings import Figure, Study, Table

T = TypeVar("T")

# Where a function takes no limit but time, it gets so much that nothing is cut down and results repeat.
AMPLE_SECONDS = 3600.0


@dataclass(frozen=True)
class Settings:
    """Each solve uses one core, so the findings do not depend on ``workers``."""

    quick: bool = False
    seed: int = 0
    workers: int | None = None

    def __post_init__(self) -> None:
        values.whole(self.seed, "seed")
        if self.workers is not None and values.count(self.workers, "workers") > MAX_WORKERS:
            raise InputError(f"workers must be at most {MAX_WORKERS}; got {self.workers}.")

    @property
    def processes(self) -> int:
        """Starting them would take longer than the work of a quick study."""
        return self.workers or (1 if self.quick else min(joblib.cpu_count(), MAX_WORKERS))

    def size(self, full: T, quick: T) -> T:
        return quick if self.quick else full

    def rng(self, *keys: int) -> np.random.Generator:
        """The generator of one experiment's data, whatever the others draw."""
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=keys))

    def map(self, function: Callable[..., T], cases: Iterable[tuple[Any, ...]]) -> list[T]:
        parallel = joblib.Parallel(self.processes, max_nbytes=None)
        return list(parallel(joblib.delayed(function)(*case) for case in cases))


def finished(outcome: T) -> T:
    """After Ctrl-C a solve returns what it has. A study must stop, and not print that as a finding."""
    if outcome.interrupted:  # type: ignore[attr-defined]
        raise KeyboardInterrupt
    return outcome


def known(figure: float | None) -> float:
    """A figure that a result may lack, but not in a study."""
    if figure is None:
        raise RuntimeError("a solve or an analysis of the study gave no figure")
    return figure


def check_name(name: str) -> None:
    if name not in STUDIES:
        raise unknown("study", name, STUDIES)


def run_study(name: str, settings: Settings) -> Study:
    check_name(name)
    module = importlib.import_module(f".{name.replace('-', '_')}", __package__)
    findings = list(module.study(settings))
    tables = tuple(finding for finding in findings if isinstance(finding, Table))
    figures = tuple(finding for finding in findings if isinstance(finding, Figure))
    return Study(name, STUDIES[name], settings.quick, settings.seed, tables, figures)
