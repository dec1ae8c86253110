"""A scene on a Matplotlib axis, whose data coordinates are the floor's."""

from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle
from matplotlib.patheffects import withStroke
from matplotlib.text import Text
from matplotlib.transforms import Affine2D, Transform

from .plots_style import as_text
from .scene import BOX_STYLES, LINE_HEIGHT, Box, Label, Scene, Stroke


class _Scaler(Artist):
    """Drawn first, it sizes letters and lines to the axis, so names fit their boxes in any figure."""

    zorder = -1

    def __init__(self, pixels: Transform) -> None:
        super().__init__()
        self.pixels = pixels
        self.lines: list[tuple[Line2D | Rectangle, float]] = []
        self.texts: list[tuple[Text, Label]] = []
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        (left, _), (right, _) = self.pixels.transform([(0, 0), (1, 0)])
        points = abs(right - left) / renderer.points_to_pixels(1.0)
        for line, width in self.lines:
            line.set_linewidth(width * points)
        for text, label in self.texts:
            text.set_fontsize(max(1.0, label.size * points))
            if label.halo:
                text.set_path_effects(
                    [withStroke(linewidth=label.size * points / 3.5, foreground=label.halo)]
                )


def draw_scene(ax: Axes, scene: Scene) -> None:
    to_floor = Affine2D().translate(-scene.origin[0], -scene.origin[1]).scale(1 / scene.scale)
    scaler = _Scaler(to_floor + ax.transData)
    ax.add_artist(scaler)
    shapes: list[Box | Stroke] = [*scene.ground, *scene.ways, *scene.boxes]
    shapes += [flow for flow in scene.flows if flow.resting]
    for shape in shapes:
        if isinstance(shape, Box):
            _draw_box(ax, scaler, shape)
        else:
            _draw_stroke(ax, scaler, shape)
    for label in scene.labels:
        text = ax.text(
            label.x,
            label.y,
            "\n".join(label.lines),
            transform=scaler.pixels,
            color=label.colour,
            ha={"start": "left", "middle": "center", "end": "right"}[label.anchor],
            va="center_baseline" if len(label.lines) == 1 else "center",
            rotation_mode="anchor",
            rotation=90 * label.upright,
            linespacing=LINE_HEIGHT,
            clip_on=True,
            in_layout=False,
        )
        scaler.texts.append((as_text(text), label))
    (left, top), (right, bottom) = to_floor.transform([(0, 0), (scene.width, scene.height)])
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()


def _draw_box(ax: Axes, scaler: _Scaler, box: Box) -> None:
    fill, edge, dashed = BOX_STYLES[box.style]
    patch = Rectangle((box.left, box.top), box.width, box.height, transform=scaler.pixels)
    patch.set(facecolor=fill, edgecolor=edge, linestyle="--" if dashed else "-")
    ax.add_artist(patch)
    scaler.lines.append((patch, 1.0))


def _draw_stroke(ax: Axes, scaler: _Scaler, stroke: Stroke) -> None:
    style: dict[str, Any] = {
        "color": stroke.colour,
        "alpha": stroke.opacity,
        "transform": scaler.pixels,
        "zorder": 1,
    }
    line = Line2D(*stroke.points.T, solid_capstyle="round" if stroke.head is None else "butt", **style)
    ax.add_artist(line)
    scaler.lines.append((line, stroke.width))
    if stroke.head is not None:
        ax.add_artist(Polygon(stroke.head, linewidth=0, **style))
