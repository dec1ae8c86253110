"""Split a text file into rows of cells, finding out what separates them."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ...problems.errors import InputError
from ...problems.limits import check_size
from ..options import Options
from .sheets import MAX_COLUMNS, MAX_ROWS, Row, Sheet, is_comment

_DELIMITERS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ","}  # The first wins a tie.
_MAX_LINE = 1_000_000
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_TRAILING_COMMENT = re.compile(r"([\d.,-]*)\s*(?://|#\s)")
_RULE = re.compile(r"\n[|+: ]{0,3}[-=_]{3}[-=_ |+:]*$", re.MULTILINE)
_COMMENT_LINE = re.compile(r"\n(?:# |//).*")
_WORD = re.compile(r'"([^"]*)"(?!\S)|((?://|#\s).*|\S+)')
_COLUMN_GAP = re.compile(r"\s{2,}|\t")


def text_sheet(text: str, encoding: str, options: Options, *, spaces_separate: bool = True) -> Sheet:
    """``spaces_separate`` is false where a line may be one name of several words."""
    line_count = text.count("\n") + 1
    check_size(line_count, MAX_ROWS, "lines")
    name = options.get("delimiter")
    if hint := _EXCEL_HINT.match(text):
        name = name or next((key for key, sign in _DELIMITERS.items() if sign == hint[1]), None)
        text = text[hint.end() - 1 :]
    if re.match(r"\s*\[\s*\[\s*[0-9]", text):  # A matrix as a program prints it.
        text = re.sub(r"[\[\]]", "", re.sub(r"\],?[ ]*\n?(?=[ ]*\[)", "\n", text))
    sample = _sample(text)
    name = name or _likely_delimiter(sample) or ("space" if spaces_separate else "tab")

    def stream() -> Iterator[Row]:
        split = _split_at_spaces(text, sample) if name == "space" else _split(text, _DELIMITERS[name])
        return _rows(split, has_comments="#" in text or "//" in text or "```" in text)

    return Sheet(None, stream, options, name, line_count, [encoding, f"{name}s"])


def _lines(text: str) -> Iterator[str]:
    return itertools.chain.from_iterable(_blocks(text))


def _blocks(text: str) -> Iterator[Iterator[str]]:
    """The lines, a block at a time, so that a long file is not held twice."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 100_000) + 1 or len(text)
        check_size(end - start - 100_000, _MAX_LINE, "characters in one line")
        block = _RULE.sub("\n", "\n" + text[start:end])
        # A comment's quotation mark must not open a cell.
        yield io.StringIO(_COMMENT_LINE.sub(lambda line: line[0].replace('"', ""), block)[1:])
        start = end


def _sample(text: str) -> list[str]:
    """The first lines, without comments and without the inside of quoted cells."""
    lines = [
        line for line in text[:500_000].split("\n", 300)[:300] if not line.startswith(("# ", "//", "```"))
    ]
    plain = re.sub(r'(?<![^\s,;|])"[^"]*"', "q", "\n".join(lines))
    return [bare for line in plain.split("\n") if (bare := re.sub(r"(?<=\d) *(?://|# ).*", "", line)).strip()]


def _likely_delimiter(lines: list[str]) -> str | None:
    """The sign that splits the most lines, and splits them most evenly."""
    scores = {}
    for name, sign in _DELIMITERS.items():
        counts = Counter(line.count(sign) for line in lines if sign in line)
        if 3 * counts.total() >= len(lines) > 0:
            scores[name] = counts.total() + max(counts.values())
    # Commas that stand only inside numbers are decimal marks, if something else separates the numbers.
    text = "\n".join(lines)
    if "comma" in scores and not re.search(r"(?<!\d),|,(?!\d)", text):
        spaced = 2 * sum(bool(re.search(r"\d +\d", line)) for line in lines) >= len(lines)
        if len(scores) > 1 or (spaced and not re.search(r",\d+,", text)):
            del scores["comma"]
    if (
        scores.keys() == {"tab"}
        and re.search(r"(?<!\S)\d+ +\d{1,2}(?!\S)", text)
        and not re.search(r"[^\W\d]", text)
    ):
        return None  # Numbers aligned with tabs and spaces alike.
    return max(scores, key=scores.__getitem__, default=None)


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(cell.count("\n") > 1 and delimiter in cell for cell in cells):
                _check_quotes_close(text, line, reader.line_num)
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"line {line} has a quotation mark that is never closed, or a huge cell.") from None


def _check_quotes_close(text: str, first: int, last: int) -> None:
    """An open quotation mark swallows the rest of the file."""
    if last >= text.count("\n") and text.count('"') % 2:
        raise InputError(f"line {first} has a quotation mark that is never closed.")


def _split_at_spaces(text: str, sample: list[str]) -> Iterator[tuple[int, list[str]]]:
    """Where columns stand two or more spaces apart, a single space is part of a name."""
    split = [_COLUMN_GAP.split(line.strip()) for line in sample]
    wide = 3 * sum(len(cells) > 1 for cells in split) >= 2 * len(split) and not any(
        re.search(r"(?<!\S)[\d.,-]+ [\d.,-]+(?!\S)", cell)
        for cells in split
        if len(cells) > 1
        for cell in cells
    )
    for number, line in enumerate(_lines(text), 1):
        if wide:
            yield number, _COLUMN_GAP.split(line.strip())
        else:
            yield number, [inside or word for inside, word in _WORD.findall(line)]


def _rows(split: Iterator[tuple[int, list[str]]], has_comments: bool) -> Iterator[Row]:
    gap, comment = False, ""
    strip, new_row = str.strip, tuple.__new__  # Quicker than Row(...), which counts in a million rows.
    for line, raw in split:
        if len(raw) > MAX_COLUMNS:
            check_size(len(raw), MAX_COLUMNS, f"cells in line {line}")
        cells: list[Any] = list(map(strip, raw))
        if has_comments and ("#" in (joined := "".join(cells)) or "//" in joined or "```" in joined):
            if is_comment(cells):
                gap, comment = True, " ".join(cells).strip("#/` ")
                continue
            cells = _without_trailing_comment(cells)
        if any(cells):
            yield new_row(Row, (line, cells, gap, comment))
            gap, comment = False, ""
        else:
            gap = True


def _without_trailing_comment(cells: list[str]) -> list[str]:
    for k, cell in enumerate(cells):
        if found := _TRAILING_COMMENT.match(cell):
            return [*cells[:k], found[1]] if found[1] else cells[:k]
    return cells
