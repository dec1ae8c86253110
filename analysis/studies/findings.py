"""What a study gives: tables with notes, and the data of figures."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ...problems.problem import FORMAT
from ...problems.result import as_json

Cell = str | float | None


class Table(NamedTuple):
    """``notes`` say which data was generated, and where and why we differ from the paper."""

    name: str
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()


class Series(NamedTuple):
    """``steps`` is a histogram, with x at the centres of its cells."""

    name: str
    x: Any
    y: Any
    style: Literal["line", "marked", "points", "steps"] = "line"


class Chart(NamedTuple):
    x_title: str
    y_title: str
    series: Sequence[Series]
    title: str = ""
    log_x: bool = False


class Figure(NamedTuple):
    name: str
    title: str
    charts: Sequence[Chart]


Finding = Table | Figure


@dataclass(frozen=True)
class Study:
    name: str
    paper: str
    quick: bool
    seed: int
    tables: tuple[Table, ...]
    figures: tuple[Figure, ...]

    def to_json(self, files: Sequence[str]) -> str:
        """``files`` has the path of each figure."""
        figures = [
            {"name": figure.name, "title": figure.title, "file": file}
            for figure, file in zip(self.figures, files, strict=True)
        ]
        stated = {"format": FORMAT, **vars(self), "figures": figures}
        return json.dumps(as_json(stated), allow_nan=False)
