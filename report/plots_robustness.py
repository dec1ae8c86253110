"""Charts of a robustness analysis."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from ..analysis.robustness_result import CostMap, Robustness
from .plots_style import add_legend, brief, dress, name_rows
from .scene import AMBER, BLUE, GREY

MOST_SCENARIOS = 12


def plot_cost_map(ax: Axes, cost_map: CostMap) -> None:
    """For each scenario, the costs of random layouts as a ridge, and this layout's cost as a point."""
    rows = (cost_map.overall, *cost_map.scenarios[:MOST_SCENARIOS])
    for line, row in enumerate(rows):
        edges, shares = np.linspace(row.least, row.most, len(row.shares) + 1), np.array(row.shares)
        heights = line - 0.8 * shares / max(row.shares)
        ridge = ax.stairs(heights, edges, baseline=line, fill=True, color=GREY, alpha=0.55)
    (points,) = ax.plot([row.cost for row in rows], range(len(rows)), "o", color=BLUE)
    dress(ax, "Cost", "")
    name_rows(ax, [brief(row.name) for row in rows])
    ax.set_ylim(len(rows) - (0.7 if len(rows) > 1 else 0.95), -0.9)
    add_legend(ax, [points, ridge], ["This layout", "Random layouts"])


def plot_periods(ax: Axes, analysis: Robustness) -> None:
    """The simulated periods from the cheapest to the dearest, each as wide as it is likely."""
    periods = sorted(analysis.periods, key=lambda period: period.cost)
    edges = np.append(0.0, np.cumsum([period.probability for period in periods]))
    kept, best = [period.cost for period in periods], [period.best_cost for period in periods]
    ax.stairs(kept, edges, baseline=best, fill=True, color=AMBER, alpha=0.2)
    lower = ax.stairs(best, edges, baseline=None, color=AMBER, linewidth=1)
    upper = ax.stairs(kept, edges, baseline=None, color=BLUE, linewidth=1.6)
    dress(ax, "Share of periods, from the cheapest", "Cost of a period")
    ax.use_sticky_edges = False
    ax.set_xlim(0, edges[-1])
    ax.xaxis.set_major_formatter(PercentFormatter(1.0, 0))
    add_legend(ax, [upper, lower], ["This layout", "The period's own best"])
