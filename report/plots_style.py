"""The look that all charts share. It is set on each axis, never in Matplotlib's global settings."""

from collections.abc import Sequence
from functools import cache

from matplotlib import font_manager
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator

from .labels import shortened
from .scene import AMBER, BLUE, GREY, INK, MUTED, RULE
from .wording import figure, printable

COLOURS = (BLUE, AMBER, "#2e8b6b", "#9a4f9e", "#b5443c", "#2aa3b8", "#7a6a2f")
CURRENT_COLOUR = GREY

# For the scripts that Matplotlib's own font lacks.
_FALLBACKS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI"),
    *("PingFang SC", "Hiragino Sans", "Arial Unicode MS", "WenQuanYi Zen Hei", "Droid Sans Fallback"),
)


@cache
def _installed_fallbacks() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return [name for name in _FALLBACKS if name in installed]


def as_text(text: Text) -> Text:
    """Keep a user's name from being read as mathematics or TeX."""
    text.set(parse_math=False, usetex=False)
    if not text.get_text().isascii():
        text.set_fontfamily([*text.get_fontfamily(), *_installed_fallbacks()])
    return text


def brief(name: str, most: int = 28) -> str:
    return shortened(printable(name), most, len)


def dress(ax: Axes, x_title: str, y_title: str) -> None:
    as_text(ax.set_xlabel(printable(x_title), color=MUTED))
    as_text(ax.set_ylabel(printable(y_title), color=MUTED))
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(RULE)
    ax.tick_params(which="both", color=RULE, labelcolor=MUTED)
    ax.grid(color="#e9ecef", linewidth=0.8)
    ax.set_axisbelow(True)
    for axis in (ax.xaxis, ax.yaxis):
        if axis.get_scale() == "linear":
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        axis.set_major_formatter(FuncFormatter(_tick))


def _tick(value: float, _: int) -> str:
    return figure(value, 9)


def name_rows(ax: Axes, names: Sequence[str]) -> None:
    """Put names at y = 0, 1, …"""
    ax.set_yticks(range(len(names)), [brief(name, 43) for name in names], color=INK)
    ax.yaxis.grid(False)
    for tick in ax.yaxis.get_major_ticks():
        as_text(tick.label1)
        as_text(tick.label2)


def add_legend(ax: Axes, handles: Sequence[Artist], names: Sequence[str]) -> None:
    """Above the axis, where it hides nothing. Names are set last, or one like ``_a`` would be dropped."""
    legend = ax.legend(
        handles,
        ["name"] * len(handles),
        frameon=False,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=max(2, 56 // (8 + max(map(len, names)))),
        borderaxespad=0.2,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(brief(name))
        as_text(text)
