"""A study's figures, as PNG files."""

import io
import itertools
import math
from pathlib import Path
from typing import Any

from matplotlib import figure as canvas
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from ..analysis.studies.findings import Chart, Figure, Study
from ..data.files import check_writable, write_whole
from ..problems.errors import InputError
from .plots_style import COLOURS, dress
from .scene import BLUE, GREY, INK

_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "marked": {"marker": "o", "markersize": 4},
    "points": {"marker": "o", "markersize": 3.5, "linestyle": "", "alpha": 0.55, "markeredgewidth": 0},
    "steps": {"drawstyle": "steps-mid"},
}


def prepare_folder(folder: Path) -> None:
    """Fail now, before a long study, if its figures could not be written."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write into {folder}: it is a file, not a folder.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {folder}: {(error.strerror or '').lower()}.") from None
    check_writable(folder / "figure.png")


def write_figures(study: Study, folder: Path) -> list[Path]:
    files = [folder / f"{study.name}-{figure.name}.png" for figure in study.figures]
    for figure, file in zip(study.figures, files, strict=True):
        write_whole(file, _png(figure))
    return files


def _png(figure: Figure) -> bytes:
    columns = min(2, len(figure.charts))
    rows = math.ceil(len(figure.charts) / columns)
    names = dict.fromkeys(series.name for chart in figure.charts for series in chart.series if series.name)
    colours = {"": GREY if names else BLUE, **dict(zip(names, itertools.cycle(COLOURS)))}
    out, keys = io.BytesIO(), {}
    with style.context("default"):
        inches = 3.6 + 3.6 * columns, 0.8 + rows * (3.5 if rows < 3 else 2.4)
        sheet = canvas.Figure(figsize=inches, layout="constrained")
        sheet.suptitle(figure.title, color=INK, weight="bold")
        for number, chart in enumerate(figure.charts, 1):
            keys.update(_draw(sheet.add_subplot(rows, columns, number), chart, colours))
        if names:
            handles = [keys[name] for name in names]
            sheet.legend(
                handles, names, loc="outside lower center", ncols=len(names), frameon=False, markerscale=1.5
            )
        sheet.savefig(out, format="png", dpi=100)
    return out.getvalue()


def _draw(ax: Axes, chart: Chart, colours: dict[str, str]) -> dict[str, Line2D]:
    """Returns a line for each name, for the legend."""
    lines = {
        series.name: ax.plot(series.x, series.y, color=colours[series.name], **_STYLES[series.style])[0]
        for series in chart.series
    }
    if chart.log_x:
        ax.set_xscale("log")
    ax.set_title(chart.title, color=INK, fontsize=11)
    dress(ax, chart.x_title, chart.y_title)
    if chart.series and isinstance(chart.series[0].x, range):
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return lines
