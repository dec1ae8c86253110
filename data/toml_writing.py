"""Write a problem as a problem file that reads well, and reads back equal.

TOML libraries put each number of a matrix on a line of its own, which is why this lays out the text itself.
"""

import json
import os
import re
from typing import Any

from ..problems.problem import FORMAT, Problem
from .files import write_whole

_WIDTH = 110


def write_toml(problem: Problem, path: str | os.PathLike[str]) -> None:
    write_whole(path, toml_text(problem))


def toml_text(problem: Problem) -> str:
    # Top-level keys must come before the first table.
    top, tables = [f"format = {FORMAT}"], []
    for key, value in problem.document().items():
        if isinstance(value, dict):
            tables.append(_table(f"[{key}]", value))
        elif isinstance(value, list) and any(
            len(_inline(item)) > _WIDTH or "flows" in item for item in value
        ):
            tables += [_table(f"[[{key}]]", item) for item in value]
        else:
            top.append("\n" * isinstance(value, list) + _entry(key, value))
    return "\n\n".join(["\n".join(top), *tables]) + "\n"


def _table(header: str, table: dict[str, Any]) -> str:
    return "\n".join([header, *(_entry(key, value) for key, value in table.items())])


def _entry(key: str, value: Any) -> str:
    return f"{_key(key)} = {_block(value, '')}"


def _block(value: Any, indent: str) -> str:
    """A list of lists or of tables has one item on each line."""
    if not isinstance(value, list) or not value or not isinstance(value[0], list | dict):
        return _inline(value)
    return "[\n" + "".join(f"{indent}  {_block(item, indent + '  ')},\n" for item in value) + f"{indent}]"


def _inline(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return repr(value).removesuffix(".0")
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")  # TOML has JSON's escapes.
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    entries = ", ".join(f"{_key(key)} = {_inline(item)}" for key, item in value.items())
    return f"{{ {entries} }}" if entries else "{}"


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _inline(key)
