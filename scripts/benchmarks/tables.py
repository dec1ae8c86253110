"""What a benchmark section yields: tables, printed as Markdown."""

import csv
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Table:
    title: str
    method: str  # How the figures were measured, in a sentence or two.
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]

    def markdown(self) -> str:
        lines = [self.columns, ["---"] * len(self.columns), *self.rows]
        body = "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
        return f"### {self.title}\n\n{self.method}\n\n{body}\n"


def verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def gap_percent(cost: float, best: float) -> float:
    return 100 * (cost - best) / best if best else 100.0 * (cost > 0)


def best_known(folder: Path) -> dict[str, dict[str, str]]:
    """The rows of a folder's best_known.csv, by instance name."""
    with (folder / "best_known.csv").open(newline="", encoding="utf-8") as file:
        return {row["name"]: row for row in csv.DictReader(file)}
