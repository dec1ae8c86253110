"""What reports are made of, whether they go to a terminal, a page or a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .wording import figure, percent, printable

Value = str | float | None


class Fact(NamedTuple):
    """A figure with its label, and a remark that explains it."""

    label: str
    value: str
    remark: str = ""


@dataclass(frozen=True)
class Table:
    """Rows of text and numbers. The columns named in ``shares`` hold fractions, shown as percentages."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Value]]
    remark: str = ""
    shares: Sequence[str] = ()

    def is_numeric(self, column: int) -> bool:
        return not any(isinstance(row[column], str) for row in self.rows)

    def shown(self, most: int | None = None) -> list[list[str]]:
        """The first rows, as text."""
        return [
            [self._text(value, title) for value, title in zip(row, self.header, strict=True)]
            for row in self.rows[:most]
        ]

    def _text(self, value: Value, title: str) -> str:
        if value is None or isinstance(value, str):
            return printable(value or "")
        return percent(value) if title in self.shares else figure(value)
