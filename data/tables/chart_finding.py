"""Recognise where a square table begins and ends, with names above its columns or without."""

import itertools
import re

from ...problems.errors import InputError
from ..options import settle
from .numbers import is_number
from .sheets import Row, Sheet
from .table import RATING, Table, counts_up, is_sum_of, is_totals_row, is_units_row, is_value
from .text import DASHES, folded, is_total

_MAX_PIECES = 40  # Between empty rows; each run of them is tried as a matrix.
_TITLE_WORD = re.compile(r"(?:chart|matrix|table|flows?|trips|distances?|from-to):?")


def starts_chart(sheet: Sheet, rows: list[Row], start: int) -> bool:
    return chart_at(sheet, rows, start, evident=True) is not None


def chart_at(sheet: Sheet, rows: list[Row], start: int, *, evident: bool) -> tuple[Table, int] | None:
    """The chart whose header is this row, and the row after it.

    It is ``evident`` where the names above the columns come again beside the rows. Otherwise only its
    shape speaks for it.
    """
    below = rows[start + 1 : start + 4 + len(rows[start].cells)]
    if not below or sheet.options.get("labels") == "no":
        return None
    header = _with_corner(sheet, rows[start], below)
    label, shared = _label_column(header, below)
    names = [cell for k, cell in enumerate(header.cells) if k != label and cell != "" and not is_total(cell)]
    numbers = sum(cell in DASHES or is_number(cell) for cell in names)
    numbers += bool(numbers) * sum(cell in ("x", "X") for cell in names)  # A crossed-out diagonal.
    if evident and (shared < 2 or 2 * shared < len(names)):
        return None
    if not evident and (not names or (numbers and shared < len(names) and not counts_up(names))):
        return None
    body, end = _body(rows, start, header, label)
    aside = {label}
    if evident and label is not None:  # In a sparse chart, descriptions and remarks outnumber the flows.
        beside = {folded(row.at(label)) for row in body}
        aside |= {k for k in header.filled() if folded(header.cells[k]) not in beside}
    inner = [
        cell for row in body[:20] for k, cell in enumerate(row.cells[:40]) if k not in aside and cell != ""
    ]
    if not body or (inner and 2 * sum(map(is_value, inner)) <= len(inner)):
        return None
    if sheet.options.get("labels") != "yes" and _are_ratings([header, *body[:20]]):
        return None  # A row of a relationship chart: its letters come again in the first column by chance.
    chart = Table(sheet, "chart", header, body, label)
    if evident:
        fits = 2 * numbers <= len(names) or _numbers_are_names(sheet, header, body, label, shared)
    else:
        fits = _has_chart_shape(chart, header, len(names), shared, numbered=numbers > 0)
        fits = fits and not any(starts_chart(sheet, rows, k) for k in range(start + 1, min(start + 3, end)))
    return (chart, end) if fits else None


def _are_ratings(rows: list[Row]) -> bool:
    letters = [cell for row in rows for cell in row.cells[:40] if cell not in ("", *DASHES)]
    return bool(letters) and all(RATING.fullmatch(str(cell)) for cell in letters)


def _has_chart_shape(chart: Table, header: Row, size: int, shared: int, *, numbered: bool) -> bool:
    label = chart.label_column
    count = sum(not is_totals_row(row) for row in chart.rows)
    if label is not None and is_value(header.at(label)):
        return False
    if label is None and (numbered or not _has_values(chart.rows[0])):
        return False
    # Split at its spaces, a title may have just as many words as the matrix has columns.
    spaced = label is None and chart.sheet.delimiter == "space"
    if spaced and any(_TITLE_WORD.fullmatch(folded(cell)) for cell in header.cells):
        return False
    # Numbered rows and columns would have been evident, unless there is just one of each.
    if numbered and label is not None and is_number(chart.rows[0].at(label)):
        return count == shared == 1 and header.at(label) != ""
    # A chart with a row too few or too many is still one, so that the fault can be named.
    top, first = chart.rows[0], header.filled()[0]
    triangle = label is None and count > 1 and (top.at(first) == "" or (top.gap and top.filled() == [first]))
    slack = 2 if size >= 4 and count >= 3 else 1 if shared or triangle else 0
    widest = max(len(row.filled()) for row in chart.rows)
    return abs(count - size) <= slack and (size >= 2 or shared > 0) and widest <= size + 3


def _with_corner(sheet: Sheet, header: Row, below: list[Row]) -> Row:
    """Give a header that starts with its first name the empty corner that it lacks."""
    wider = max(len(row.cells) for row in below) > len(header.cells)
    first = header.cells[0]
    if is_number(first):
        lacks = wider and len(header.cells) > 1 and counts_up(header.cells)
        lacks = lacks and all(len(row.cells) == len(header.cells) + 1 for row in below[:2])
    else:
        labelled = not is_number(below[0].cells[0])
        named_below = first != "" and folded(first) in {folded(row.cells[0]) for row in below}
        lacks = named_below and (wider or sheet.delimiter == "space") and labelled
    return header._replace(cells=["", *header.cells]) if lacks else header


def _label_column(header: Row, below: list[Row]) -> tuple[int | None, int]:
    """The column of the rows' names, and how many of them stand in the header too."""
    texts = [k for row in below[:3] for k in row.filled() if not is_value(row.cells[k])]
    ends = [row.filled()[side] for row in below[:2] for side in (0, -1)]
    places: dict[str, set[int]] = {}
    for k in header.filled():
        places.setdefault(folded(header.cells[k]), set()).add(k)

    def shared(column: int) -> int:
        labels = {folded(row.at(column)) for row in below}
        return sum(bool(places.get(label, set()) - {column}) for label in labels)

    counts = {column: shared(column) for column in dict.fromkeys(texts[:4] + ends)}
    best = max(counts, key=counts.__getitem__)
    if counts[best] >= 2 or (counts[best] and not is_value(header.at(best))):
        return best, counts[best]
    first = below[0].filled()[0]
    # The empty cells below a triangle are no names.
    named = sum(row.at(first) != "" and not is_value(row.at(first)) for row in below[:3])
    if first < header.filled()[0] or named >= min(2, len(below)):
        return first, 0
    # Rows numbered under a heading such as From.
    size = len(header.filled()) - 1
    return (
        first
        if size > 1 and counts_up(row.at(first) for row in below[:size]) and len(below) == size
        else None
    ), 0


def _body(rows: list[Row], start: int, header: Row, label: int | None) -> tuple[list[Row], int]:
    """The rows of a chart, and the row after them."""
    words = [folded(cell) for k, cell in enumerate(header.cells) if k != label and cell != ""]
    unseen, size = set(words), len(words) - sum(map(is_total, words))
    body: list[Row] = []
    end = start + 1

    def name_at(k: int) -> str:
        return folded(rows[k].at(label)) if label is not None and k < len(rows) else ""

    for k in range(start + 1, min(len(rows), start + 20 + 3 * len(header.cells))):
        row, name = rows[k], name_at(k)
        inner = [cell for column, cell in enumerate(row.cells) if column != label and cell != ""]
        if k == start + 1 and not name and _holds_units(row, len(words), labelled=label is not None):
            continue
        if name not in unseen and not (body and is_totals_row(row)):
            repeats_header = label is not None and [*map(folded, inner)] == words
            complete = len(body) >= size - (name in words)
            # A lone name is a row without flows, if the chart goes on below it.
            goes_on = name_at(k + 1) in unseen or (
                label is not None and 2 * len(unseen) > size > len(body) > 0
            )
            belongs = any(map(is_value, inner)) or (not inner and goes_on)
            if repeats_header or (complete and row.gap) or not belongs:
                break
        unseen.discard(name)
        body.append(row)
        end = k + 1
    return body, end


def _holds_units(row: Row, size: int, *, labelled: bool) -> bool:
    """Whether the row under the header gives units. Without names beside the rows, dashes are zeros."""
    cells = [row.cells[k] for k in row.filled()]
    if labelled:
        return not any(map(is_number, cells)) and not all(RATING.fullmatch(str(cell)) for cell in cells)
    return is_units_row(row) and len(cells) == size and not DASHES.issuperset(cells)


def _numbers_are_names(sheet: Sheet, header: Row, body: list[Row], label: int | None, shared: int) -> bool:
    """Whether a first row and column of numbers are names. In a symmetric matrix they agree too."""
    if sheet.options.get("labels") == "yes" or label is None:
        return label is not None
    corner = header.at(label)
    if corner != "" and not is_value(corner):
        return True
    names = [cell for k, cell in enumerate(header.cells) if k != label and is_number(cell)]
    if shared < len(names) or label > header.filled()[0]:
        return False
    if corner != "" or counts_up(names):
        return corner == "" or (corner in DASHES and counts_up(names))
    if any(row.at(label + 1 + k) != "" for k, row in enumerate(body[: len(names)])):
        return True  # The diagonal is filled in, so the empty corner is not part of it.
    raise InputError(
        f"{sheet.place(header.line)}: are these numbers the departments' names, or the first one's flows? "
        f"Say whether they are names with {settle('labels', 'yes', 'no')}."
    )


def matrices_at(sheet: Sheet, rows: list[Row], start: int) -> tuple[list[Table], int]:
    """The headerless tables in the run of values that starts here, and the row after the run."""
    end = start
    while end < len(rows) and _has_values(rows[end]):
        may_be_header = rows[end].gap or end - start < 4 or rows[end].cells[0] == ""
        if end > start and may_be_header and starts_chart(sheet, rows, end):
            break
        end += 1
    run = rows[start:end]
    cuts = [0, *(k for k in range(1, len(run)) if run[k].gap), len(run)]
    if len(cuts) > _MAX_PIECES:
        cuts = [0, len(run)]
    blocks: list[list[Row]] = []
    misfits: list[Row] = []
    first = 0
    while first < len(run):
        later = [cut for cut in cuts if cut > first]
        last, squares = next(
            ((cut, found) for cut in later[::-1] if (found := _squares(run[first:cut]))), (later[0], [])
        )
        if squares:
            blocks += [misfits, *squares]
            misfits = []
        else:
            misfits += run[first:last]
        first = last
    tables = [Table(sheet, "matrix", None, block) for block in [*blocks, misfits] if block]
    # A lone row of values is a size or a date above the table, unless it is all there is.
    alone = len(rows) == 1 and all(map(is_number, rows[0].cells))
    return [table for table in tables if len(table.rows) > 1 or alone], max(end, start + 1)


def _has_values(row: Row) -> bool:
    """Whether a row could belong to a table without a header. One like Year, 2024 does not."""
    sample = [row.cells[k] for k in row.filled()[:50]]
    values = sum(map(is_value, sample))
    if not is_value(sample[0]) and (len(sample) == 2 or str(sample[0]).endswith(":")):
        return False
    return values > 0 and values + 1 >= len(sample) - values


def _squares(rows: list[Row]) -> list[list[Row]]:
    """The rows as one square, a square below a line or two of sizes, or several squares of one size."""
    if is_square(rows):
        return [rows]
    width = rows[-1].filled()[-1] + 1
    for head in (1, 2, 3):
        if (
            head < len(rows)
            and all(row.filled()[-1] + 1 != width for row in rows[:head])
            and is_square(rows[head:])
        ):
            return [rows[head:]]
    if width > 3 and len(rows) % width == 0 and all(len(row.filled()) == width for row in rows):
        return [rows[k : k + width] for k in range(0, len(rows), width)]
    return []


def is_square(rows: list[Row]) -> bool:
    """Whether the rows have about the shape of a matrix, allowing for names, totals and a triangle."""
    spans = [row.filled() for row in rows]
    width = max(span[-1] for span in spans) + 1 - min(span[0] for span in spans)
    first = min(span[0] for span in spans)
    if len(rows) < 2 or abs(width - len(rows)) > 2:
        return False
    lengths = [len(span) for span in spans]
    if len({b - a for a, b in itertools.pairwise(lengths)}) == 1 and abs(lengths[1] - lengths[0]) == 1:
        return min(lengths) <= 2
    if lengths[0] == 1 and min(lengths[1:]) > 2 and len(rows[0].cells) < len(rows[1].cells):
        return False  # The size stands above the matrix.
    if len(rows) > width:
        return (
            counts_up(rows[0].cells[first : first + width]) or is_totals_row(rows[-1]) or _ends_in_sums(rows)
        )
    labelled = not is_value(rows[-1].at(first)) or counts_up(row.at(first) for row in rows)
    return width == len(rows) or labelled


def _ends_in_sums(rows: list[Row]) -> bool:
    return len(rows) > 3 and is_sum_of(rows[-1].cells, [row.cells for row in rows[:-1]])
