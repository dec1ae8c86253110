"""Recognise where a square table begins and ends, with names above its columns or without."""

import itertools

from ...problems.errors import InputError
from ..options import settle
from .numbers import is_number
from .sheets import Row, Sheet
from .table import Table, counts_up, is_sum_of, is_totals_row, is_units_row, is_value
from .text import DASHES, folded, is_total

_MAX_PIECES = 40  # Between empty rows; each run of them is tried as a matrix.


def starts_chart(sheet: Sheet, rows: list[Row], start: int) -> bool:
    return chart_at(sheet, rows, start, evident=True) is not None


def chart_at(sheet: Sheet, rows: list[Row], start: int, *, evident: bool) -> tuple[Table, int] | None:
    """The chart whose header is this row, and the row after it.

    It is ``evident`` where the names above the columns come again beside the rows. Otherwise only its
    shape speaks for it.
    """
    header = rows[start]
    below = rows[start + 1 : start + 4 + len(header.cells)]
    if not below or sheet.options.get("labels") == "no":
        return None
    header = _with_corner(sheet, header, below)
    label, shared = _label_column(header, below)
    names = [cell for k, cell in enumerate(header.cells) if k != label and cell != "" and not is_total(cell)]
    numeric = sum(cell in DASHES or is_number(cell) for cell in names)
    if evident and (shared < 2 or 2 * shared < len(names)):
        return None
    if not evident and (not names or (numeric and not shared == len(names) == 1 and not counts_up(names))):
        return None
    body, end = _body(rows, start, header, label)
    inner = [cell for row in body[:20] for k, cell in enumerate(row.cells[:40]) if k != label and cell != ""]
    if not body or 2 * sum(map(is_value, inner)) < len(inner) + bool(inner):
        return None
    if evident:
        fits = 2 * numeric <= len(names) or _numbers_are_names(sheet, header, body, label, shared)
    else:
        count = sum(not is_totals_row(row) for row in body)
        widest = max(len(row.filled()) for row in body)
        named_rows = label is not None and (not is_number(body[0].at(label)) or not numeric or count == 1)
        square = count == len(names) >= 2 or (shared > 0 and abs(count - len(names)) <= 1)
        # Names above a square of numbers make a chart even if a row is missing or too long.
        near = len(names) >= 4 and count >= 3 and abs(count - len(names)) <= 2
        fits = (square or near) and widest <= len(names) + 3 and (named_rows or not numeric)
        fits = fits and not is_value(header.at(label) if label is not None else "")
    return (Table(sheet, "chart", header, body, label), end) if fits else None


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
    if first < header.filled()[0] or sum(not is_value(row.at(first)) for row in below[:3]) >= min(
        2, len(below)
    ):
        return first, 0
    # Rows numbered under a heading such as From.
    size = len(header.filled()) - 1
    return (
        first
        if size > 1 and counts_up(row.at(first) for row in below[:size]) and len(below) == size
        else None
    ), 0


def _body(rows: list[Row], start: int, header: Row, label: int | None) -> tuple[list[Row], int]:
    words = [folded(cell) for k, cell in enumerate(header.cells) if k != label and cell != ""]
    names = set(words)
    seen: set[str] = set()
    body: list[Row] = []
    end = start + 1
    for k in range(start + 1, min(len(rows), start + 20 + 3 * len(header.cells))):
        row = rows[k]
        name = "" if label is None else folded(row.at(label))
        inner = [cell for column, cell in enumerate(row.cells) if column != label and cell != ""]
        if (
            k == start + 1
            and name not in names
            and is_units_row(row)
            and not any(map(is_value, set(inner) - DASHES))
            and (label is not None or not set(inner) & DASHES or len(set(inner)) == 1)
        ):
            continue
        is_new = name in names and name not in seen
        has_values = any(map(is_value, inner))
        repeats_header = (
            len(inner) in (len(words), len(words) + 1) and [*map(folded, inner)][-len(words) :] == words
        )
        if not is_new:
            complete = len(body) >= len(words) - sum(map(is_total, words)) - (name in seen)
            if is_totals_row(row) and body:
                pass
            elif (repeats_header and label is not None) or (complete and (row.gap or k > end)):
                break
            elif not has_values:
                # A lone name is a row without flows, if the chart goes on or is one row short.
                goes_on = (
                    label is not None and k + 1 < len(rows) and folded(rows[k + 1].at(label)) in names - seen
                )
                if not goes_on or inner:
                    break
        seen.add(name)
        body.append(row)
        end = k + 1
    return body, end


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
        if end > start and (rows[end].gap or rows[end].cells[0] == "") and starts_chart(sheet, rows, end):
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
    return [table for table in tables if len(table.rows) > 1 or len(rows) == 1], max(end, start + 1)


def _has_values(row: Row) -> bool:
    sample = [cell for cell in row.cells[:50] if cell != ""] or [row.cells[row.filled()[0]]]
    values = sum(map(is_value, sample))
    return values > 0 and values + 1 >= len(sample) - values and not str(sample[0]).endswith(":")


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
