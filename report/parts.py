"""What reports are made of, whether they go to a terminal, a page or a workbook."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .wording import aligned, printable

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
        """Whether the column holds amounts. A period's number is only its name."""
        return self.header[column] != "Period" and not any(isinstance(row[column], str) for row in self.rows)

    def shown(self, most: int | None = None) -> list[list[str]]:
        """The first rows, as text."""
        columns = zip(self.header, zip(*self.rows[:most], strict=True), strict=False)
        texts = (_texts(values, title in self.shares) for title, values in columns)
        return [list(row) for row in zip(*texts, strict=True)]


def _texts(values: Sequence[Value], as_shares: bool) -> list[str]:
    """Where a column holds numbers of like size, they get the same decimals, so that their digits line up."""
    numbers = [value for value in values if value is not None and not isinstance(value, str)]
    texts = iter(aligned([100 * n for n in numbers], 3) if as_shares else aligned(numbers))
    return [
        printable(value or "") if value is None or isinstance(value, str) else next(texts) + "%" * as_shares
        for value in values
    ]
