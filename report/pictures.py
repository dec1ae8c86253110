"""A plan's floors as one picture, in SVG or PNG."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape

from ..problems.result import Result
from .floor_plan import stages_of
from .scene import INK, Scene
from .scene_floor import floor_scenes
from .summary import problem_of
from .svg import FONTS, scene_svg

TITLE_HEIGHT = 30
MOST_PIXELS = 40_000_000
LONGEST_SIDE = 60_000
MISSING_LETTERS = "No installed font has all letters of the names, so the PNG shows boxes. Save it as SVG."


def _arranged(result: Result) -> tuple[list[tuple[str, Scene, float, float]], float, float]:
    """Each stage's title, scene and top left corner, and the width and height of them all."""
    problem, stages = problem_of(result), stages_of(result)
    scenes = floor_scenes(problem, stages)
    if len(scenes) == 1:
        return [("", scenes[0], 0.0, 0.0)], scenes[0].width, scenes[0].height
    width, height = scenes[0].width, max(scene.height for scene in scenes) + TITLE_HEIGHT
    columns = max(1, round((len(scenes) * height / width) ** 0.5))
    placed = [
        (stage.title, scene, k % columns * width, k // columns * height + TITLE_HEIGHT)
        for k, (stage, scene) in enumerate(zip(stages, scenes, strict=True))
    ]
    return placed, columns * width, -(-len(scenes) // columns) * height


def plan_svg(result: Result) -> str:
    placed, width, height = _arranged(result)
    if len(placed) == 1:
        return scene_svg(placed[0][1], problem_of(result).name or "Layout")
    stages = "\n".join(
        f'<g transform="translate({left:.0f} {top:.0f})">'
        f'<text x="14" y="-2" font-size="17" font-weight="600" fill="{INK}">{escape(title)}</text>'
        f"{scene_svg(scene, title)}</g>"
        for title, scene, left, top in placed
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}"'
        f' viewBox="0 0 {width:.0f} {height:.0f}" font-family="{FONTS}" style="max-width:100%;height:auto">'
        f'<rect width="100%" height="100%" fill="#fff"/>\n{stages}</svg>'
    )


@contextmanager
def _one_warning_of_missing_letters() -> Iterator[None]:
    """Matplotlib would warn of each letter, in terms of its own."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield
    for text in dict.fromkeys(
        MISSING_LETTERS if "Glyph" in str(w.message) else str(w.message) for w in caught
    ):
        warnings.warn(text, stacklevel=1)


def plan_png(result: Result) -> bytes:
    from matplotlib import style
    from matplotlib.figure import Figure

    from .plots_floor import draw_scene

    placed, width, height = _arranged(result)
    zoom = min(1.5, (MOST_PIXELS / (width * height)) ** 0.5, LONGEST_SIDE / max(width, height))
    out = io.BytesIO()
    with style.context("default"), _one_warning_of_missing_letters():
        figure = Figure(figsize=(width / 72, height / 72))
        for title, scene, left, top in placed:
            bottom = 1 - (top + scene.height) / height
            draw_scene(
                figure.add_axes((left / width, bottom, scene.width / width, scene.height / height)), scene
            )
            figure.text((left + 14) / width, 1 - (top - 2) / height, title, size=17, weight="bold", color=INK)
        figure.savefig(out, format="png", dpi=72 * zoom)
    return out.getvalue()
