"""Charts of a comparison of methods on one problem, and of a sensitivity analysis."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..analysis.sensitivity_result import Sensitivity
from ..problems.arrays import Floats
from ..problems.result import Result
from .plots_style import COLOURS, add_legend, brief, dress, name_rows
from .scene import BLUE, INK, MUTED
from .wording import figure

Runs = Mapping[str, Sequence[Result]]  # Each method's results that have a layout.


def plot_objectives(ax: Axes, runs: Runs) -> None:
    """A point for each run, and a stroke at each method's mean."""
    for line, (results, colour) in enumerate(zip(runs.values(), itertools.cycle(COLOURS))):
        objectives = np.array([result.objective for result in results])
        heights = line + np.linspace(-0.25, 0.25, len(results) + 2)[1:-1]  # Equal values stay apart.
        ax.plot(objectives, heights, "o", color=colour, alpha=0.6, markersize=5)
        ax.plot([objectives.mean()] * 2, [line - 0.3, line + 0.3], color=INK)
    dress(ax, "Objective", "")
    name_rows(ax, [brief(method) for method in runs])
    ax.set_ylim(len(runs) - 0.4, -0.6)


def median_progress(results: Sequence[Result], seconds: Floats) -> Floats:
    """The median run's best objective by each time; infinite until half of the runs have a layout."""
    curves = []
    for result in results:
        times = [*(point.seconds for point in result.convergence), result.seconds]
        costs = np.array([np.inf, *(point.objective for point in result.convergence), result.objective])
        curves.append(costs[np.searchsorted(np.maximum.accumulate(times), seconds, side="right")])
    return np.sort(curves, axis=0)[(len(curves) - 1) // 2]


def plot_progress(ax: Axes, runs: Runs) -> None:
    results = [result for some in runs.values() for result in some]
    end = max(1e-3, *(result.seconds for result in results))
    first = min((point.seconds for result in results for point in result.convergence), default=end / 10)
    seconds = np.geomspace(np.clip(first, end / 1000, end / 10), 1.1 * end, 200)
    handles: list[Artist] = []
    for some, colour in zip(runs.values(), itertools.cycle(COLOURS)):
        handles += ax.step(seconds, median_progress(some, seconds), where="post", color=colour)
    # The first layouts are far worse than the last, and would hide the differences that matter.
    objectives = np.array([result.objective for result in results])
    reach = max(3 * np.ptp(objectives), 0.05 * abs(objectives.min()))
    if 0 < reach < ax.get_ylim()[1] - objectives.min():
        ax.set_ylim(objectives.min() - reach / 20, objectives.min() + reach)
    ax.set_xscale("log")
    ax.tick_params(axis="x", which="minor", labelbottom=False)
    dress(ax, "Seconds", "Objective")
    add_legend(ax, handles, list(runs))


def plot_levels(ax: Axes, analysis: Sensitivity) -> None:
    """For each input, the mean objective at each of its levels. The two outermost are named."""
    for line, effect in enumerate(analysis.effects):
        levels = analysis.levels
        points = sorted(
            (x.objective, x.level) for x in levels if x.input == effect.input and x.objective is not None
        )
        ax.plot([objective for objective, _ in points], [line] * len(points), "o-", color=BLUE)
        if points and points[0][0] < points[-1][0]:
            for (objective, level), side, align in ((points[0], -1, "right"), (points[-1], 1, "left")):
                name = f"{'p = ' if effect.input == 'percentile' else '× '}{figure(level)}"
                ax.annotate(
                    name,
                    (objective, line),
                    (7 * side, 0),
                    textcoords="offset points",
                    ha=align,
                    va="center",
                    color=MUTED,
                )
    dress(ax, "Mean objective", "")
    name_rows(ax, [effect.input for effect in analysis.effects])
    ax.margins(x=0.22)
    ax.set_ylim(len(analysis.effects) - 0.4, -0.6)
