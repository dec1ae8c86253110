"""Save problems and results, and open saved results."""

import json
import os
from pathlib import Path

from .problems import values
from .problems.errors import InputError, located
from .problems.layouts import encode_plan
from .problems.problem import Problem, instance_of
from .problems.result import Result, result_from


def write(subject: object, path: str | os.PathLike[str]) -> None:
    """Save in the format that the extension names. The file is written whole or not at all.

    A problem goes to ``.toml`` or ``.xlsx``. A result goes to ``.json``, ``.csv``, ``.xlsx``, ``.svg``,
    ``.png`` or ``.dxf``. A result or an analysis goes to ``.html`` as a report.
    """
    path = Path(path)
    extension = path.suffix.lower()
    if isinstance(subject, Problem):
        if extension == ".toml":
            from .data.toml_writing import write_toml

            write_toml(subject, path)
        elif extension == ".xlsx":
            from .data.workbook_writing import write_workbook

            write_workbook(subject, path)
        else:
            raise InputError(f"{path}: a problem is saved as .toml or .xlsx.")
    elif not hasattr(subject, "to_dict"):
        raise InputError(f"only problems and results can be saved; got {values.shown(subject)}.")
    elif extension in (".html", ".htm"):
        from .report.html import write_report

        write_report(subject, path)
    elif isinstance(subject, Result):
        from .report.outputs import write_result

        write_result(subject, path)
    elif extension == ".json":
        from .data.files import write_whole

        write_whole(path, json.dumps(subject.to_dict(), allow_nan=False) + "\n")
    elif hasattr(subject, "_sheets") and extension in (".csv", ".xlsx"):
        from .data.cells import csv_bytes, xlsx_bytes
        from .data.files import write_whole

        sheets = subject._sheets()
        write_whole(
            path, xlsx_bytes(sheets) if extension == ".xlsx" else csv_bytes(next(iter(sheets.values())))
        )
    else:
        tables = ".csv, .xlsx, " * hasattr(subject, "_sheets")
        raise InputError(f"{path}: this is saved as {tables}.json or .html.")


def read_result(path: str | os.PathLike[str], problem: Problem | None = None) -> Result:
    """Open a result that was saved as JSON. Give its problem too, to plot it or write a report."""
    with located(path):
        try:
            result = result_from(json.loads(Path(path).read_bytes()), problem)
        except OSError as error:
            raise InputError(f"{error.strerror or error}.") from None
        except (json.JSONDecodeError, UnicodeDecodeError, RecursionError) as error:
            raise InputError(f"this is not JSON: {error}.") from None
        if problem is not None and result.layouts:
            instance = instance_of(problem)
            with located("the result is not one of this problem"):
                encode_plan(instance.space, instance.periods, result)
        return result
