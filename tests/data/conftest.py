import csv
import io

import numpy as np
import openpyxl
import pytest

from floorwise.data.reading import read


@pytest.fixture
def save(tmp_path):
    """Write text, bytes, or a workbook given as {sheet: CSV text}, and return its path."""

    def save(content, name=None):
        path = tmp_path / (name or ("plant.xlsx" if isinstance(content, dict) else "plant.csv"))
        if not isinstance(content, dict):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            return path
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, text in content.items():
            sheet = book.create_sheet(title)
            for row in csv.reader(io.StringIO(text)):
                sheet.append([typed(cell) for cell in row])
        book.save(path)
        return path

    return save


def typed(cell):
    try:
        return float(cell)
    except ValueError:
        return cell or None


@pytest.fixture
def read_text(save):
    return lambda content, **options: read(save(content), **options)


@pytest.fixture
def lanes():
    """A problem's non-zero flows by (from, to)."""

    def lanes(problem):
        names = [department.name for department in problem.departments]
        return {(names[i], names[j]): problem.flows.mean[i, j] for i, j in np.argwhere(problem.flows.mean)}

    return lanes
