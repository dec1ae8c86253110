"""Read a problem from any file that describes one. The content tells which kind it is."""

import os
from pathlib import Path
from typing import Any

from ..problems.errors import InputError, located, unknown
from ..problems.problem import Problem, problem_from
from .benchmark_files import read_benchmark
from .bundled import example_names, example_text
from .decoding import decode, is_workbook
from .files import read_whole
from .floors import with_floor
from .options import Options, Progress, checked_options
from .problem_files import is_problem_file, read_problem_file


def read(source: str | os.PathLike[str], *, progress: Progress | None = None, **options: Any) -> Problem:
    """Read a problem. Its ``notes`` say how each table was read.

    Parameters
    ----------
    source
        A problem file, a workbook, a table of flows or routes, a benchmark file, or an example's name.
    progress
        Called with a label and the share that is done, while a long order history is read.
    **options
        What a file leaves open: ``floor`` ("3x4" or "row") and ``clearance``; ``sheet``, ``table``,
        ``holds``, ``columns`` and ``labels``; ``encoding``, ``delimiter``, ``decimal`` and ``dates``;
        ``trips`` and ``weights``; ``sum_by``, ``history_as`` and ``other_products``.

    Raises
    ------
    InputError
        If the file is malformed or ambiguous. The message names the place, and any option that settles it.
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or an example's name; got {type(source).__name__}.")
    given, path = checked_options(options), Path(source)
    is_example = not os.path.isfile(path) and os.fspath(source) in example_names()
    if not is_example and not os.path.exists(path) and not path.suffix and path.name == os.fspath(source):
        raise unknown("file or example", path.name, example_names())
    with located(os.fspath(source)):
        content = example_text(path.name).encode() if is_example else read_whole(path)
        return problem_from(*_document(path, content, given, progress))


def _document(
    path: Path, content: bytes, options: Options, progress: Progress | None
) -> tuple[dict[str, Any], list[str]]:
    # The table reader loads only when it is needed, to keep start-up short.
    if is_workbook(content):
        from .workbook_reading import read_workbook

        return read_workbook(path, content, options, progress)
    text, encoding = decode(content, options.get("encoding"))
    if not text.strip():
        raise InputError("the file is empty.")
    if is_problem_file(path, text):
        document, notes, options = read_problem_file(text, path.parent, options, progress)
        if encoding.startswith("Windows"):
            notes.insert(0, f"Read {path.name} as {encoding}.")
        return with_floor(document, options, notes, needed=bool(notes)), notes
    if text.lstrip().startswith('{"'):
        raise InputError("this is JSON, and not a problem. Give a saved result with --layout.")
    if "holds" not in options and (found := read_benchmark(text)):
        if "floor" in options and found[0]["floor"]["kind"] == "sites":
            raise InputError(
                "a QAPLIB file does not say which matrix is the floor, so --floor cannot replace it."
            )
        notes = [f"Read {path.name} as {found[1]}."]
        return with_floor({"name": path.stem} | found[0], options, notes), notes

    from .bare_tables import read_bare_tables
    from .tables.delimited import text_sheet

    return read_bare_tables(path, [text_sheet(text, encoding, options)], options)
