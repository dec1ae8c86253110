"""The parts of a report's page, and the page that holds them. Only ``Markup`` is ever taken as markup."""

import io
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .parts import Fact, Table
from .wording import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CHART_INCHES = (5.6, 3.4)


@dataclass(frozen=True)
class Panel:
    """A picture or a table. Two that are not ``wide`` stand side by side."""

    title: str
    body: Markup
    caption: str = ""
    wide: bool = False


@dataclass(frozen=True)
class Section:
    title: str
    panels: Sequence[Panel]
    text: str = ""
    pointable: bool = False  # Whether its floors have flows to highlight.


@dataclass(frozen=True)
class Page:
    """``verdict`` is the answer in words, ``answer`` its main figures, and ``notes`` the small print."""

    title: str
    subtitle: str
    verdict: str
    answer: Sequence[Fact] = ()
    sections: Sequence[Section] = ()
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()

    def html(self) -> str:
        return rendered("page.html", page=self)


@cache
def _templates() -> Environment:
    return Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        finalize=lambda value: value if isinstance(value, Markup) else printable(value),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


def rendered(template: str, **values: Any) -> Markup:
    return Markup(_templates().get_template(template).render(values))


def table_panel(table: Table, most: int = 200, wide: bool | None = None) -> Panel:
    """A last column of shares gets bars."""
    has_bars = table.header[-1] in table.shares
    shares = [row[-1] if has_bars and isinstance(row[-1], float) else 0.0 for row in table.rows[:most]]
    largest = max([1e-300, *shares]) if table.header[-1] == "Share" else max([1.0, *shares])
    body = rendered(
        "table.html",
        columns=[(title, table.is_numeric(k)) for k, title in enumerate(table.header)],
        rows=list(
            zip(table.shown(most), (round(100 * max(0.0, share) / largest) for share in shares), strict=True)
        ),
    )
    cut = f" The first {most} of {len(table.rows):,} are shown." * (len(table.rows) > most)
    return Panel(
        table.title, body, (table.remark + cut).strip(), len(table.header) > 6 if wide is None else wide
    )


def facts_panel(title: str, facts: Sequence[Fact], wide: bool = False) -> Panel:
    return Panel(title, rendered("facts.html", facts=facts), wide=wide)


def chart_panel(title: str, draw: Callable[["Axes"], object], caption: str = "") -> Panel:
    """A Matplotlib chart as inline SVG, whose letters are the browser's own."""
    from matplotlib import style
    from matplotlib.figure import Figure

    out = io.StringIO()
    with (
        style.context(["default", {"svg.fonttype": "none", "svg.hashsalt": title, "font.size": 9.5}]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=CHART_INCHES, layout="constrained")
        draw(figure.subplots())
        figure.savefig(out, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = out.getvalue()
    svg = svg[svg.index("<svg") :]
    # Its style sheet and the names of its groups would hold for the whole page.
    svg = re.sub(r"<style.*?</style>", "", svg, count=1, flags=re.DOTALL)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    return Panel(title, Markup(svg.replace("<svg", '<svg class="chart" role="img"', 1)), caption)
