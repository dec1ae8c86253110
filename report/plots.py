"""The one way in to the plots."""

from collections.abc import Callable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any

from ..problems import values
from ..problems.errors import InputError, unknown
from ..problems.problem import instance_of
from ..problems.result import Result
from .costs import lanes_table, products_table, spreads
from .floor_plan import Stage, stages_of
from .scene_floor import floor_scenes
from .summary import problem_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = (
    *("layout", "current", "distribution", "percentiles"),
    *("distance-intensity", "lanes", "products", "convergence"),
)
CHART_INCHES = (6.4, 4.0)


def plot(
    result: Result,
    kind: str = "layout",
    ax: "Axes | None" = None,
    *,
    period: int = 1,
    rivals: Mapping[str, Any] | None = None,
) -> "Axes":
    """Draw a result with Matplotlib, on ``ax`` or in a new figure, and return the axis.

    Parameters
    ----------
    kind
        "layout" or "current": the floor with its flows. "distribution" or "percentiles": of total cost.
        "distance-intensity", "lanes", "products" or "convergence".
    period
        From 1. It picks the layout where a plan has several.
    rivals
        Other layouts or results by name, to set beside this one in "distribution" and "percentiles".
    """
    if kind not in KINDS:
        raise unknown("kind of plot", kind, KINDS)
    if rivals is not None and (
        kind not in ("distribution", "percentiles") or not isinstance(rivals, Mapping)
    ):
        raise InputError(
            'rivals is a dict of names and layouts, for the kinds "distribution" and "percentiles".'
        )
    # All that can fail comes first, so that an error leaves no empty figure behind.
    draw, inches = _drawing(result, kind, period, rivals)
    if ax is None:
        from matplotlib import pyplot

        _, ax = pyplot.subplots(figsize=inches, layout="constrained")
    draw(ax)
    return ax


def _drawing(
    result: Result, kind: str, period: int, rivals: Mapping[str, Any] | None
) -> tuple[Callable[["Axes"], None], tuple[float, float]]:
    from . import plots_costs as charts
    from .plots_floor import draw_scene

    problem, stage = problem_of(result), _stage_in(result, period)
    if kind in ("layout", "current"):
        if kind == "current":
            if (current := instance_of(problem).current) is None:
                raise InputError("the problem has no current layout.")
            stage = Stage(current, None, stage.periods)
        (scene,) = floor_scenes(problem, [stage])
        return lambda ax: draw_scene(ax, scene), (scene.width / 110, scene.height / 110)
    if kind == "distance-intensity":
        return lambda ax: charts.plot_distance_intensity(ax, result, stage), CHART_INCHES
    if kind == "convergence":
        if not result.convergence:
            raise InputError("this result has no record of a search.")
        return lambda ax: charts.plot_convergence(ax, result), CHART_INCHES
    if kind in ("lanes", "products"):
        table = lanes_table(result) if kind == "lanes" else products_table(result)
        if table is None:
            raise InputError(f"this result has no handling cost that can be split among {kind}.")
        return lambda ax: charts.plot_ranking(ax, table), CHART_INCHES
    if not (found := spreads(result, rivals)):
        raise InputError(f"this layout has no cost. {result.reason}")
    if kind == "distribution":
        return lambda ax: charts.plot_distribution(ax, found), CHART_INCHES
    return lambda ax: charts.plot_percentiles(ax, found, problem.objective._levels), CHART_INCHES


def _stage_in(result: Result, period: int) -> Stage:
    stages = stages_of(result)
    for stage in stages:
        if isinstance(period, Integral) and period - 1 in stage.periods:
            return stage
    raise InputError(f"period must be from 1 to {stages[-1].periods.stop}; got {values.shown(period)}.")
