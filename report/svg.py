"""A scene as SVG. It is styled by attributes alone, so it looks the same in a page, a file or a notebook."""

from html import escape

from ..problems.arrays import Floats
from .scene import BOX_STYLES, LINE_HEIGHT, Box, Label, Scene, Stroke
from .wording import printable

FONTS = "'Segoe UI', Helvetica, Arial, 'Liberation Sans', sans-serif"


def scene_svg(scene: Scene, title: str, *, interactive: bool = False) -> str:
    """An interactive picture also holds the flows that show only when a department is pointed at."""
    width, height = f"{scene.width:.0f}", f"{scene.height:.0f}"
    # On a page, a large floor scrolls rather than shrink until it cannot be read.
    least = f";min-width:{0.85 * scene.width:.0f}px" * (interactive and scene.width > 1300)
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" class="floor" width="{width}" height="{height}"'
            f' viewBox="0 0 {width} {height}" font-family="{FONTS}" stroke-linejoin="round"'
            f' role="group" aria-label="{escape(printable(title))}"'
            f' style="max-width:100%;height:auto{least}">',
            f'<rect width="{width}" height="{height}" fill="#fff"/>',
            *(_box(box, interactive) for box in scene.ground),
            *map(_stroke, scene.ways),
            *(_box(box, interactive) for box in scene.boxes),
            '<g class="flows" pointer-events="none">',
            *(_stroke(flow) for flow in scene.flows if flow.resting or interactive),
            '</g><g pointer-events="none">',
            *(_label(label) for label in scene.labels if label.lines),
            "</g></svg>",
        ]
    )


def _box(box: Box, interactive: bool) -> str:
    fill, edge, dashed = BOX_STYLES[box.style]
    shape = (
        f'<rect x="{box.left:.1f}" y="{box.top:.1f}" width="{box.width:.1f}" height="{box.height:.1f}"'
        f' fill="{fill}" stroke="{edge}"' + ' stroke-dasharray="3 3"' * dashed
    )
    if box.department < 0:
        return f"{shape}/>"
    handle = f' data-department="{box.department}" tabindex="0"' * interactive
    return f"{shape}{handle}><title>{escape(box.hint)}</title></rect>"


def _points(points: Floats) -> str:
    return " ".join(f"{x:.1f},{y:.1f}" for x, y in points.tolist())


def _stroke(stroke: Stroke) -> str:
    ends = "" if stroke.departments is None else ' data-from="{}" data-to="{}"'.format(*stroke.departments)
    hidden = ' display="none"' * (not stroke.resting)
    head = "" if stroke.head is None else f'<polygon points="{_points(stroke.head)}" stroke="none"/>'
    return (
        f'<g fill="{stroke.colour}" stroke="{stroke.colour}" opacity="{stroke.opacity}"{ends}{hidden}>'
        f'<polyline points="{_points(stroke.points)}" fill="none" stroke-width="{stroke.width:.1f}"'
        + ' stroke-linecap="round"' * (stroke.head is None)
        + f"/>{head}</g>"
    )


def _label(label: Label) -> str:
    style = f'font-size="{label.size:g}" fill="{label.colour}" text-anchor="{label.anchor}"'
    if label.upright:
        style += f' transform="rotate(-90 {label.x:.1f} {label.y:.1f})"'
    if label.halo:
        style += f' stroke="{label.halo}" stroke-width="{label.size / 3.5:.1f}" paint-order="stroke"'
    first = label.y + label.size * (0.35 - LINE_HEIGHT * (len(label.lines) - 1) / 2)
    lines = (
        f'<tspan x="{label.x:.1f}" y="{first + k * LINE_HEIGHT * label.size:.1f}">{escape(line)}</tspan>'
        for k, line in enumerate(label.lines)
    )
    return f"<text {style}>{''.join(lines)}</text>"
