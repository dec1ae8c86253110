"""Read a TOML problem file, and the tables that it names."""

import re
import tomllib
from pathlib import Path
from typing import Any

from ..problems.errors import InputError, located
from ..problems.problem import FORMAT
from .options import Options, Progress, checked_options
from .references import file_references

_MARK = re.compile(r"""^[ \t]*(?:["']?format["']?[ \t]*=|\[\[?[a-z]+\]\]?[ \t]*$)""", re.MULTILINE)
_HINTS = (
    ("[“”‘’]", "Use straight quotation marks."),
    ("\u00a0", "It has a no-break space."),
    (r"\\", "Write a path with / in place of \\."),
    (r"=\s*\d+,\d", "Write numbers with a decimal point."),
    (r"""=\s*(?!true|false)[^\W\d]""", "Put text in double quotes."),
)
# These say what to make of a file, and not how it was saved, so the caller's word outweighs the file's.
_CHOICES = ("sum_by", "history_as", "other_products", "weights", "trips")


def is_problem_file(path: Path, text: str) -> bool:
    return path.suffix.lower() == ".toml" or bool(_MARK.search(text, 0, 100_000))


def check_format(stated: Any) -> None:
    if stated is None:
        raise InputError(f"the first line must be format = {FORMAT}.")
    if type(stated) in (int, float) and stated > FORMAT:
        raise InputError(
            f"it has format {stated:g}, but this version reads format {FORMAT}. Upgrade floorwise."
        )
    if type(stated) not in (int, float) or stated != FORMAT:
        raise InputError(f"format must be the number {FORMAT}; got {stated!r}.")


def read_problem_file(
    text: str, folder: Path, options: Options, progress: Progress | None
) -> tuple[dict[str, Any], list[str], Options]:
    """The plain document, the notes on its tables, and the options together with its [reading]."""
    document = _parsed(text)
    check_format(document.pop("format", None))
    with located("[reading]"):
        if not isinstance(stated := document.pop("reading", {}), dict):
            raise InputError('it must be a table of options, such as decimal = "comma".')
        general = checked_options(stated) | dict(options)
    if not (references := file_references(document)):
        return document, [], general

    from .assembling import assemble
    from .sources import note, open_source

    sources = []
    for holder, key in references:
        own = dict(holder[key]) if isinstance(holder[key], dict) else {"file": holder[key]}
        with located(key if isinstance(key, str) else f"matrix {key + 1}"):
            if not isinstance(name := own.pop("file"), str) or not name.strip():
                raise InputError(f"expected a list or the name of a file; got {name!r}.")
            merged = general | checked_options(own) | {k: options[k] for k in _CHOICES if k in options}
            holder[key] = open_source(folder, name, merged, spaces_separate=key != "departments")
        sources.append(holder[key])
    assemble(document, progress)
    notes = [note(source.file, sheet, what) for source in sources for sheet, what in source.accounts]
    return document, list(dict.fromkeys(notes)), general


def _parsed(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("not valid TOML: its brackets are nested too deeply.") from None
    except ValueError as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        hint = next((f" {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
        raise InputError(
            f"not valid TOML: {str(error)[:200]}{f', in {line[:80]!r}' * bool(line)}.{hint}"
        ) from None
