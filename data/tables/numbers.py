"""Numbers as people type them: either decimal mark, thousands separators, and a unit."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence

from ...problems.errors import InputError
from ...problems.limits import MAX_MAGNITUDE
from ..options import settle
from .sheets import Row, Sheet
from .text import UNSAVED_FORMULA, Cell

Place = Callable[[Cell], str]  # Where a value first stands. It is looked up only for a message.

UNITS = (
    r"%|[$€£¥]|eur|usd|gbp|[mck]?m|m2|ft2?|sq ?ft|sqm|kg|t|lbs?|h|hrs?|min|s|pcs?|pieces|ea|stk|units?|trips?"
    r"|loads?|pallets?|moves?"
)
_NUMBER = re.compile(
    rf"([$€£¥]?) ?([+-]?[.,]?[0-9][0-9.,' ]*?(?:e[+-]?[0-9]{{1,3}})?) ?({UNITS})?", re.IGNORECASE
)
# Digits are grouped in threes, or as in India: 12,34,567.
_POINT_FORM = re.compile(
    r"""[+-]?
    (?:[0-9]* | [1-9][0-9]{0,2} (?:[,'\ ][0-9]{3})+ | [1-9][0-9]? (?:,[0-9]{2})+ ,[0-9]{3})
    (?:\.[0-9]*)? (?:[eE][+-]?[0-9]+)?""",
    re.VERBOSE,
)
_PLAIN = {"point": re.compile(r"[0-9]+(?:\.[0-9]+)?"), "comma": re.compile(r"[0-9]+(?:,[0-9]+)?")}
_SWAPPED = str.maketrans(".,", ",.")


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _digits_and_unit(cell) is not None


def rough_value(cell: Cell, mark: str) -> float:
    """A cell's value with this decimal mark, or 0 if it has none."""
    if not isinstance(cell, str):
        return cell
    parts = _digits_and_unit(cell)
    return (parts and _value(parts[0], mark)) or 0.0


def _digits_and_unit(text: str) -> tuple[str, str] | None:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")
    elif text.isdigit():
        return text, ""
    found = _NUMBER.fullmatch(text) if len(text) < 60 else None
    return found and (found[2], (found[1] or found[3] or "").lower())


def _marks_that_fit(digits: str) -> list[str]:
    marks = [mark for mark in ("point", "comma") if _value(digits, mark) is not None]
    # No one groups the digits before an exponent.
    return marks[:1] if len(marks) == 2 and "e" in digits.lower() and "," not in digits else marks


def place_in(sheet: Sheet, rows: Sequence[Row], columns: Iterable[int]) -> Place:
    columns = list(columns)

    def place(cell: Cell) -> str:
        # A number may also be one item of a list in a cell.
        for matches in (lambda found: found == cell, lambda found: str(cell) in str(found)):
            for row in rows:
                for column in columns:
                    if matches(row.at(column)):
                        return sheet.place(row.line, column)
        return sheet.place(rows[0].line)

    return place


class Numbers:
    """Reads the numbers of one table. All of them together show which decimal mark it uses."""

    def __init__(self, sheet: Sheet, cells: Iterable[Cell], place: Place) -> None:
        self._sheet, self._place = sheet, place
        self._units: dict[object, tuple[str, Cell]] = {}
        self._mark = sheet.options.get("decimal") or self._evident_mark(dict.fromkeys(cells))
        if self._mark == "comma":
            sheet.remark("decimal commas")

    def _evident_mark(self, cells: Iterable[Cell]) -> str:
        evidence: dict[str, str] = {}
        for cell in cells:
            # Once a mark is evident, only the other sign can speak against it.
            if (
                not isinstance(cell, str)
                or ("point" in evidence and "," not in cell)
                or ("comma" in evidence and "." not in cell)
            ):
                continue
            if (parts := _digits_and_unit(cell)) and re.search("[.,]", parts[0]):
                evidence.setdefault(" or ".join(_marks_that_fit(parts[0])), cell)
        if "point" in evidence and "comma" in evidence:
            point, comma = evidence["point"], evidence["comma"]
            raise InputError(
                f"{self._place(comma)}: {comma!r} has a decimal comma, but {point!r} in {self._place(point)} "
                "has a decimal point. Use one mark throughout."
            )
        if "comma" in evidence:
            return "comma"
        # Programs separate columns with commas only where the decimal mark is a point.
        if "point" not in evidence and "point or comma" in evidence and self._sheet.delimiter != "comma":
            cell = evidence["point or comma"]
            raise InputError(
                f"{self._place(cell)}: {cell!r} may be {rough_value(cell, 'point'):g} or "
                f"{rough_value(cell, 'comma'):g}. "
                f"Name the decimal mark with {settle('decimal', 'point', 'comma')}."
            )
        return "point"

    def read(
        self, cells: Iterable[Cell], *, signed: bool = False, measure: object = None
    ) -> dict[Cell, float]:
        """The value of each distinct cell. Cells of one ``measure`` must not differ in their unit."""
        values: dict[Cell, float] = {}
        for cell in dict.fromkeys(cells):
            values[cell], unit = self._read_one(cell) if isinstance(cell, str) else (cell, "")
            if not abs(values[cell]) <= MAX_MAGNITUDE or (values[cell] < 0 and not signed):
                fault = "must not be negative" if values[cell] < 0 and not signed else "is too large"
                raise InputError(f"{self._place(cell)}: {str(cell).removesuffix('.0')} {fault}.")
            usual, other = self._units.setdefault(measure, (unit, cell)) if unit else (unit, cell)
            if unit.removesuffix("s") != usual.removesuffix("s"):
                raise InputError(
                    f"{self._place(cell)}: {cell!r} has another unit than {other!r}. Use one unit."
                )
        return values

    def _read_one(self, cell: str) -> tuple[float, str]:
        if _PLAIN[self._mark].fullmatch(cell):  # The common case, which must be quick.
            return float(cell.replace(",", ".")), ""
        parts = _digits_and_unit(cell)
        if parts and (value := _value(parts[0], self._mark)) is not None:
            if self._mark == "point" and "," in parts[0]:
                self._sheet.remark("commas between thousands")
            return value / (100 if parts[1] == "%" else 1), parts[1]
        if cell == UNSAVED_FORMULA:
            fault = "the formula has no saved value. Open the workbook in a spreadsheet program and save it"
        elif cell == "":
            fault = "a number is missing"
        else:
            fault = f"{cell[:60]!r} is not a number" + (f" with a decimal {self._mark}" if parts else "")
        raise InputError(f"{self._place(cell)}: {fault}.")


def _value(digits: str, mark: str) -> float | None:
    digits = digits.translate(_SWAPPED) if mark == "comma" else digits
    if not _POINT_FORM.fullmatch(digits):
        return None
    return float(digits.replace(",", "").replace("'", "").replace(" ", ""))
