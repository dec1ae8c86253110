"""Match the names above a chart's columns to those beside its rows."""

import difflib
import re
import string

from ...problems.errors import InputError, listed, located
from ..options import settle
from .sheets import Sheet
from .table import counts_up
from .text import Cell, Names, folded, name_in


def stand_for(short: list[Cell], full: list[Cell]) -> bool:
    """Whether the first are numbers, letters or abbreviations for the second, in the same order."""
    marks, words = [*map(folded, short)], [*map(folded, full)]
    if any(mark != word and mark in words for mark, word in zip(marks, words, strict=True)):
        return False
    if not {*marks} & {*words} and (
        counts_up(short) or "".join(marks) == string.ascii_lowercase[: len(marks)]
    ):
        return True
    # One name that is a little shorter than its fellow is a slip, and no abbreviation.
    pairs = [(mark, word) for mark, word in zip(marks, words, strict=True) if mark != word]
    return 2 * len(pairs) >= len(marks) and all(_abbreviates(mark, word) for mark, word in pairs)


def _abbreviates(mark: str, word: str) -> bool:
    letters = iter(word)
    return f"({mark})" in word or (mark[:1] == word[:1] and all(letter in letters for letter in mark))


def distinct_names(
    cells: list[Cell], places: list[str], names: Names, twins: set[str] | None = None
) -> list[str]:
    """``twins`` stand beside a row and above a column alike, so they are distinct even if only in case."""
    found: dict[str, None] = {}
    for cell, place in zip(cells, places, strict=True):
        with located(place):
            name = names.resolve(cell)
            if name in found and not names.closed and name_in(cell) in (twins or ()):
                name = names.add(name_in(cell))
            if name in found:
                raise InputError(f"{name!r} comes twice.")
        found[name] = None
    return list(found)


def check_spelling(
    above: list[Cell], beside: list[Cell], column_places: list[str], row_places: list[str], names: Names
) -> None:
    """A department may have only a row or only a column. A misspelt one would pass for two of those."""
    if names.closed:
        return
    column_words, row_words = [*map(folded, above)], [*map(folded, beside)]
    shared = {*column_words} & {*row_words}
    lone_columns = [j for j, word in enumerate(column_words) if word not in shared]
    lone_rows = [i for i, word in enumerate(row_words) if word not in shared and word]
    for i in lone_rows[:50]:
        for j in lone_columns[:50]:
            one, other = row_words[i], column_words[j]
            in_its_place = len(above) == len(beside) and i == j
            alike = re.sub(r"\D", "", one) == re.sub(r"\D", "", other)
            if in_its_place or (alike and difflib.SequenceMatcher(None, one[:80], other[:80]).ratio() > 0.75):
                raise InputError(
                    f"{row_places[i]}: the row {name_in(beside[i])!r} has no column, and the column "
                    f"{name_in(above[j])!r} ({column_places[j]}) has no row. If they are one, "
                    "spell them alike; if not, add the missing row and column."
                )


def check_overlap(sheet: Sheet, line: int, above: list[Cell], beside: list[Cell], names: Names) -> None:
    """Any table of numbers, such as demand by product and month, could pass for a chart."""
    if not (names.closed or "holds" in sheet.options or {*map(folded, above)} & {*map(folded, beside)}):
        raise InputError(
            f"{sheet.place(line)}: the rows ({listed([*map(name_in, beside)], 3)}) and the columns "
            f"({listed([*map(name_in, above)], 3)}) share no name, so this seems to be no from-to chart. "
            f"If it is one, say so with {settle('holds', 'chart')}."
        )


def matched_by_name(
    sheet: Sheet, row_names: list[str], column_names: list[str], cells: list[list[Cell]]
) -> tuple[list[str], list[list[Cell]]]:
    if row_names == column_names:
        return row_names, cells
    rows, columns = ({name: k for k, name in enumerate(names)} for names in (row_names, column_names))
    # A lower triangle may leave out the first row.
    order = list(
        dict.fromkeys([name for name in column_names[:1] if name not in rows] + row_names + column_names)
    )
    for what, present in (("row", rows), ("column", columns)):
        if absent := [name for name in order if name not in present]:
            sheet.remark(f"no {what} for {listed(absent, 4)}")
    if {*rows} == {*columns}:
        sheet.remark("columns matched to rows by name")
    return order, [
        [cells[rows[a]][columns[b]] if a in rows and b in columns else "" for b in order] for a in order
    ]
