"""Names in cells: how they are tidied, compared, and quoted so that any name survives."""

import difflib
import json
import re
import unicodedata
from collections.abc import Iterable

from ...problems.errors import InputError, unknown
from ...problems.limits import check_size

Cell = str | float  # An empty cell is "". Only a workbook's cells come as numbers.

QUOTED = r'"(?:[^"\\]|\\.)*"'
UNSAVED_FORMULA = "=?"  # Stands for a formula that no spreadsheet program has worked out yet.
DASHES = frozenset({"-", "--", "---", "–", "—", "−", "."})

_INVISIBLE = re.compile("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f\u200b\ufeff\ufffe\uffff\ud800-\udfff]")
_FORMULA_GUARD = re.compile(r"'[=+\-@]")
_REFORMATTED = re.compile(r"[0-9]{1,9}\.0+|[0-9](?:\.[0-9]+)?e\+0[0-9]")  # A name that is a whole number.
_TOTAL = re.compile(
    r"(?:(?:grand|row|column|col) )?(?:(?:sub)?totals?|sums?|summe|gesamt(?:summe|ergebnis)?"
    r"|tota(?:al|le|lt|ux)|suma|somme|soma|σ|∑|итого|всего|合计|合計|총계|tổng)"
    r"(?: \(?(?:in|out|from|to|flows?|trips|inflow|outflow|inbound|outbound|général|general)\)?)? ?[:.]?"
)


class Percentage(float):
    """A number that a workbook shows as a percentage."""


def name_in(cell: Cell) -> str:
    """The name in a cell, without stray spaces. A name in double quotes is taken as it stands."""
    if not isinstance(cell, str):
        return str(int(cell)) if cell.is_integer() else repr(cell)
    if cell.isascii() and cell.isalnum():
        return cell
    if cell.startswith('"') and re.fullmatch(QUOTED, cell):
        try:
            return json.loads(cell)
        except ValueError:
            pass
    name = unicodedata.normalize("NFC", " ".join(_INVISIBLE.sub("", cell).split()))
    return name[1:] if _FORMULA_GUARD.match(name) else name


def quoted(name: str) -> str:
    return json.dumps(name, ensure_ascii=not name.isprintable())


def cell_for(name: str) -> str:
    """The text that ``name_in`` reads back as this name, and that is not taken for a comment."""
    return (
        quoted(name)
        if name_in(name) != name or re.match(r"#(?!\d)|//|```|[\d.,-]*\s*(?://|#\s)", name)
        else name
    )


def folded(cell: Cell) -> str:
    """The form in which names are compared, whatever their letter case, spacing and final full stop."""
    name = " ".join(unicodedata.normalize("NFKC", name_in(cell)).casefold().split())
    return name_in(float(name)) if _REFORMATTED.fullmatch(name) else name.removesuffix(".") or name


def is_total(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 30 and bool(_TOTAL.fullmatch(cell.casefold()))


def split_outside_quotes(text: str, separator: str) -> list[str]:
    """The pieces between matches of a pattern. A piece that is a quoted name is kept whole."""
    pieces, start = [], 0
    gap, whole = re.compile(separator), re.compile(rf"\s*{QUOTED}")
    while True:
        protected = whole.match(text, start)
        found = gap.search(text, protected.end() if protected else start)
        pieces.append(text[start : found.start() if found else None].strip())
        if not found:
            return [piece for piece in pieces if piece]
        start = found.end()


class Names:
    """The departments, sites or products of a problem. Unless ``closed``, new ones join as they are met."""

    def __init__(self, what: str, limit: int, known: Iterable[str] | None = None) -> None:
        self.what, self.limit, self.closed = what, limit, known is not None
        self._exact: dict[str, None] = {}
        self._folded: dict[str, str | None] = {}  # None where two names differ only in case.
        for name in known or ():
            self.add(name)

    @property
    def all(self) -> list[str]:
        return list(self._exact)

    def __contains__(self, name: str) -> bool:
        return name in self._exact

    def add(self, name: str) -> str:
        if name not in self._exact:
            check_size(len(self._exact) + 1, self.limit, f"{self.what}s")
            key = folded(name)
            self._exact[name] = None
            self._folded[key] = None if key in self._folded else name
        return name

    def find(self, cell: Cell) -> str | None:
        name = name_in(cell)
        return name if name in self._exact else self._folded.get(folded(cell))

    def look_alikes(self) -> list[str]:
        """Two names that differ by a slip of the finger, if there are any among those that were met."""
        by_digits: dict[str, list[str]] = {}
        for name in self.all if not self.closed and len(self._exact) <= 300 else ():
            rivals = by_digits.setdefault(re.sub(r"\D", "", name), [])
            for other in difflib.get_close_matches(name[:60], rivals, n=1, cutoff=0.85):
                if other[:-1] != name[:-1]:  # Such as Lathe A and Lathe B.
                    return [other, name]
            rivals.append(name)
        return []

    def resolve(self, cell: Cell) -> str:
        if (found := self.find(cell)) is not None:
            return found
        if not name_in(cell):
            raise InputError(f"the {self.what} is missing.")
        if self.closed:
            raise unknown(self.what, name_in(cell), self._exact)
        return self.add(name_in(cell))
