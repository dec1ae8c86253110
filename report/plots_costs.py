"""Charts of a result's costs. Each function draws on the axis that it is given."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..problems.arrays import Floats
from ..problems.problem import instance_of
from ..problems.result import Result
from .costs import CURRENT, Spread, own_title, trips_by_distance
from .floor_plan import Stage
from .parts import Table
from .plots_style import COLOURS, CURRENT_COLOUR, add_legend, brief, dress, name_rows
from .scene import BLUE, MUTED
from .summary import problem_of
from .wording import is_share, objective_title

MOST_SPIKES = 24  # More outcomes than these make a histogram.
MOST_BARS = 10

Spreads = Sequence[tuple[str, Spread]]


def _coloured(spreads: Spreads) -> Iterator[tuple[Spread, str]]:
    colours = itertools.cycle(COLOURS)
    for number, (name, spread) in enumerate(spreads):
        yield spread, CURRENT_COLOUR if name == CURRENT and number else next(colours)


def plot_distribution(ax: Axes, spreads: Spreads) -> None:
    ends = np.array([spread.percentiles(np.array([1e-4, 1 - 1e-4])) for _, spread in spreads])
    handles: list[Artist] = []
    for spread, colour in _coloured(spreads):
        if spread.costs is None and spread.sd > 0:
            z = np.linspace(-3.7, 3.7, 101)
            costs, density = (
                spread.mean + spread.sd * z,
                np.exp(-(z**2) / 2) / (spread.sd * np.sqrt(2 * np.pi)),
            )
            handles += ax.plot(costs, density, color=colour)
            ax.fill_between(costs, density, color=colour, alpha=0.15, linewidth=0)
        elif spread.costs is None or spread.probability is None:
            handles.append(ax.axvline(spread.mean, color=colour))
        elif len(spread.costs) <= MOST_SPIKES:
            costs, which = np.unique(spread.costs, return_inverse=True)
            chances = np.bincount(which, spread.probability)
            ax.vlines(costs, 0, chances, color=colour, alpha=0.6)
            handles += ax.plot(costs, chances, "o", color=colour)
        else:
            chances, edges = np.histogram(
                spread.costs, 30, (ends.min(), ends.max()), weights=spread.probability
            )
            ax.stairs(chances, edges, color=colour, alpha=0.15, fill=True)
            handles.append(ax.stairs(chances, edges, color=colour, linewidth=1.5))
    is_normal = spreads[0][1].costs is None
    dress(ax, "Total cost", "Probability density" if is_normal else "Probability")
    ax.set_ylim(bottom=0)
    if is_normal:
        ax.set_yticks([])
    else:
        ax.yaxis.set_major_formatter(PercentFormatter(1.0))
    add_legend(ax, handles, [name for name, _ in spreads])


def plot_percentiles(ax: Axes, spreads: Spreads, marks: Sequence[float] = ()) -> None:
    """``marks`` are the percentiles that the objective looks at."""
    levels = np.linspace(min([0.01, *marks]), max([0.99, *marks]), 393)
    handles: list[Artist] = []
    for spread, colour in _coloured(spreads):
        handles += ax.plot(levels, spread.percentiles(levels), color=colour)
    for mark in marks:
        ax.axvline(mark, color=MUTED, linestyle=":", linewidth=1)
    dress(ax, "Chance that the cost is no higher", "Total cost")
    ax.set_xlim(0, 1)
    ax.xaxis.set_major_formatter(PercentFormatter(1.0, 0))
    add_legend(ax, handles, [name for name, _ in spreads])


def plot_distance_intensity(ax: Axes, result: Result, stage: Stage) -> None:
    problem = problem_of(result)
    instance, handles, names = instance_of(problem), [], [own_title(result)]
    x, y = _distinct(*trips_by_distance(instance, stage.layout, stage.periods))
    size = 26 if len(x) < 200 else 8
    handles.append(ax.scatter(x, y, size, BLUE, alpha=0.75, linewidths=0, zorder=3))
    if instance.current is not None and result.moves:
        x, y = _distinct(*trips_by_distance(instance, instance.current, stage.periods))
        handles.append(ax.scatter(x, y, size * 1.6, facecolors="none", edgecolors=CURRENT_COLOUR))
        names.append(CURRENT)
    dress(ax, f"Distance ({problem.unit})" if problem.unit else "Distance", "Trips a period")
    ax.set(xlim=(0, None), ylim=(0, None))
    add_legend(ax, handles, names)


def _distinct(x: Floats, y: Floats) -> Floats:
    """One point for those that would be drawn on top of each other, which keeps a large chart small."""
    points = np.array([x, y])
    cells = np.round(points / np.maximum(points.max(axis=1, keepdims=True, initial=0), 1e-300) * 150)
    return points[:, np.unique(cells, axis=1, return_index=True)[1]] if len(x) > 2000 else points


def plot_ranking(ax: Axes, table: Table) -> None:
    """Bars for the first rows of a table that begins with names, and ends with an amount and its share."""
    rows = table.rows[:MOST_BARS]
    names = [" → ".join(brief(cell, 20) for cell in row if isinstance(cell, str)) for row in rows]
    bars = ax.barh(range(len(rows)), np.array([row[-2] for row in rows]), color=BLUE, height=0.65)
    ax.bar_label(bars, [row[-1] for row in table.shown(MOST_BARS)], padding=3, color=MUTED)
    dress(ax, table.header[-2], "")
    name_rows(ax, names)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    ax.margins(x=0.12)


def plot_convergence(ax: Axes, result: Result) -> None:
    objective = problem_of(result).objective
    seconds = [point.seconds for point in result.convergence]
    costs = [point.objective for point in result.convergence]
    end = max(result.seconds, seconds[-1])
    handles = ax.step([*seconds, end], [*costs, costs[-1]], where="post", color=BLUE)
    ax.plot(seconds[-1], costs[-1], "o", color=BLUE)
    names = ["Best so far"]
    if result.bound is not None:
        handles.append(ax.axhline(result.bound, color=MUTED, linestyle="--", linewidth=1))
        names.append("Final lower bound")
    if seconds[0] > 0 and end > 30 * seconds[0]:  # Most of the gain comes in the first moments.
        ax.set_xscale("log")
        ax.tick_params(axis="x", which="minor", labelbottom=False)
    title = objective_title(objective)
    dress(ax, "Seconds", title if len(title) < 32 else "Objective")
    if is_share(objective):
        ax.yaxis.set_major_formatter(PercentFormatter(1.0))
    add_legend(ax, handles, names)
