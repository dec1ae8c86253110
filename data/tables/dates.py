"""Dates in their usual spellings. All of a column's dates together show the order of day and month."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta

from ...problems.errors import InputError
from ..options import settle
from .numbers import Place
from .sheets import Sheet
from .text import Cell, name_in

# The beginnings of each month's name in English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz maa mrt",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt ott out",
    "nov",
    "dec dez dic",
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*")
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_SERIAL_ZERO = date(1899, 12, 30)


def without_time(text: str) -> str:
    colon = text.find(":")
    return text[: colon - 2].rstrip(" T,") if colon > 2 else text


def read_dates(sheet: Sheet, cells: Iterable[Cell], place: Place) -> dict[Cell, date]:
    """The date of each distinct cell. A month without a day stands for its first day."""
    parts = {cell: _parts(cell) for cell in cells}
    if "dates" in sheet.options:
        orders = [sheet.options["dates"]]
    else:  # No one writes the month first with dots.
        orders = ["dmy"] if all(re.match(r"\d+\.\d+\.", str(cell)) for cell in parts) else ["dmy", "mdy"]
    readings = {order: {cell: _date(found, order) for cell, found in parts.items()} for order in orders}
    valid = {order: dates for order, dates in readings.items() if None not in dates.values()}
    if not valid:
        order = min(readings, key=lambda order: list(readings[order].values()).count(None))
        cell = next(cell for cell, day in readings[order].items() if day is None)
        if cell == "":
            raise InputError(f"{place(cell)}: the date is missing.")
        fits = [other for other in _ORDER_WORDS if _date(parts[cell], other)]
        advice = f" with the {_ORDER_WORDS[order]}; see {settle('dates', *fits)}" if fits else ""
        raise InputError(f"{place(cell)}: {name_in(cell)[:40]!r} is not a date{advice}.")
    (order, dates), *others = valid.items()
    for _, rival in others:
        if differing := [cell for cell in dates if dates[cell] != rival[cell]]:
            cell = differing[0]
            raise InputError(
                f"{place(cell)}: {cell!r} may be {dates[cell]:%d %B} or {rival[cell]:%d %B}. "
                f"Give the order of day and month with {settle('dates', 'dmy', 'mdy')}."
            )
    if any(len(found) == 3 and "".join(found).isdigit() and len(found[0]) < 4 for found in parts.values()):
        sheet.remark(f"dates with the {_ORDER_WORDS[order]}")
    return {cell: day for cell, day in dates.items() if day}


def _parts(cell: Cell) -> list[str]:
    """The numbers and words of a date."""
    text = unicodedata.normalize("NFKD", name_in(cell)[:60]).encode("ascii", "replace").decode().lower()
    if serial := re.fullmatch(r"([2-7]\d{4})(?:[.,]\d+)?", text):  # A spreadsheet's count of days.
        return (_SERIAL_ZERO + timedelta(int(serial[1]))).isoformat().split("-")
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)?(?:t?\d{6}z?)?", text):
        return [part for part in compact.groups() if part]
    text = re.sub(r"(?<=[a-z])\?", "", _WEEKDAY.sub("", text))  # What is left of an accent.
    return [
        part for part in re.findall(r"\d+|[a-z]+", text) if part not in ("st", "nd", "rd", "th", "of", "de")
    ]


def _date(parts: list[str], order: str) -> date | None:
    numbers = [part for part in parts if part.isdigit()]
    words = [part for part in parts if not part.isdigit()]
    if len(words) == 1 and len(numbers) in (1, 2):
        named = [k for k, starts in enumerate(_MONTHS, 1) if words[0].startswith(tuple(starts.split()))]
        year_first = len(numbers[0]) == 4 or order == "ymd"
        year, day, *_ = [*(numbers if year_first else numbers[::-1]), "1"]
        if len(numbers) == 1 and len(year) < 4 and parts[0] == year:  # 5-Jan has no year.
            return None
        month = str(named[0]) if named else "0"
    elif words or len(numbers) not in (2, 3) or (len(numbers) == 2 and max(map(len, numbers)) != 4):
        return None
    elif len(numbers) == 2:
        (month, year), day = sorted(numbers, key=len), "1"
    else:
        order = "ymd" if len(numbers[0]) == 4 else order
        year, month, day = (numbers[order.index(letter)] for letter in "ymd")
    try:
        full_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
        return date(full_year, int(month), int(day)) if len(year) in (2, 4) else None
    except (ValueError, OverflowError):
        return None
