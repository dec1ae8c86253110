"""Read a problem from any file that describes one. The content tells which kind it is."""

import os
import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..problems.errors import InputError, located, unknown
from ..problems.problem import Problem
from .benchmark_files import read_benchmark
from .bundled import example_names, example_text
from .decoding import decode
from .files import read_whole
from .floors import with_floor_options
from .options import checked_options

FORMAT = 1

_TOML_LINE = re.compile(r"""^[ \t]*(?:["']?format["']?[ \t]*=|\[\[?[a-z]+\]\]?[ \t]*$)""", re.MULTILINE)


def read(
    source: str | os.PathLike[str], *, progress: Callable[[str, float], None] | None = None, **options: Any
) -> Problem:
    options = checked_options(options)
    path, notes = Path(source), []
    if not os.path.isfile(path) and str(source) in example_names():
        content, path = example_text(str(source)).encode(), Path(f"{source}.toml")
    elif not os.path.exists(path) and not path.suffix and path.name == str(source):
        raise unknown("file or example", str(source), example_names())
    else:
        with located(source):
            content = read_whole(path)
    with located(source):
        text, _ = decode(content, options.get("encoding"))
        if path.suffix.lower() == ".toml" or _TOML_LINE.search(text):
            try:
                document = tomllib.loads(text)
            except (ValueError, RecursionError) as error:
                raise InputError(f"not valid TOML: {error}.") from None
            if document.pop("format", None) != FORMAT:
                raise InputError("this version reads only files with format = 1.")
        elif found := read_benchmark(text):
            document = {"name": path.stem} | found[0]
            notes.append(f"Read {path.name} as {found[1]}.")
        else:
            raise InputError("not a problem file or a benchmark file.")
        return Problem(**with_floor_options(document, options), notes=tuple(notes))
