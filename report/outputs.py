"""Save a result in the format that a file's extension names."""

import os
from importlib.util import find_spec
from pathlib import Path

from ..data.files import check_writable, write_whole
from ..problems.errors import InputError, located
from ..problems.result import Result
from .summary import why_no_layout

EXTENSIONS = (".json", ".csv", ".xlsx", ".svg", ".png", ".dxf", ".html")


def check_output(path: str | os.PathLike[str]) -> None:
    """Refuse now what could not be written after a long search."""
    extension = _extension(path)
    if extension not in EXTENSIONS:
        raise InputError(f"{path}: the name must end in {', '.join(EXTENSIONS[:-1])} or {EXTENSIONS[-1]}.")
    if extension == ".dxf" and find_spec("ezdxf") is None:
        raise InputError(
            f'{path}: DXF needs the package ezdxf; install it with pip install "floorwise[dxf]".'
        )
    check_writable(path)


def write_result(result: Result, path: str | os.PathLike[str]) -> None:
    check_output(path)
    with located(path):
        content = _content(result, _extension(path))
    write_whole(path, content)


def _extension(path: str | os.PathLike[str]) -> str:
    extension = Path(path).suffix.lower()
    return ".html" if extension == ".htm" else extension


def _content(result: Result, extension: str) -> bytes | str:
    if extension == ".json":
        return result.to_json() + "\n"
    if extension == ".html":
        from .html import report_html

        return report_html(result)
    if not result.layouts:
        raise InputError(f"there is no layout to write. {why_no_layout(result)}")
    if extension in (".csv", ".xlsx"):
        from .spreadsheets import result_csv, result_xlsx

        return result_csv(result) if extension == ".csv" else result_xlsx(result)
    if extension == ".dxf":
        from .dxf import plan_dxf

        return plan_dxf(result)
    from .pictures import plan_png, plan_svg

    return plan_svg(result) + "\n" if extension == ".svg" else plan_png(result)
