"""Standard output as reports use it: text is never markup, and never fails to encode."""

from collections.abc import Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from .parts import Fact, Table
from .wording import printable


class Screen:
    def __init__(self, console: Console | None = None) -> None:
        self.console = console or Console(markup=False, highlight=False, emoji=False)

    def safe(self, words: object) -> str:
        encoding = self.console.encoding
        return printable(words).encode(encoding, "backslashreplace").decode(encoding)

    def say(self, words: str = "", style: str = "") -> None:
        self.console.print(Text(self.safe(words), style))

    def facts(self, facts: Sequence[Fact]) -> None:
        if self.console.width < 60:
            for fact in facts:
                self.console.print(Text.assemble(self.safe(fact.label), ": ", self._value(fact)))
            return
        grid = RichTable.grid(padding=(0, 2))
        grid.add_column(max_width=self.console.width // 3, overflow="fold")
        grid.add_column(overflow="fold")
        for fact in facts:
            grid.add_row(Text(self.safe(fact.label)), self._value(fact))
        self._print_trimmed(grid)

    def _print_trimmed(self, table: RichTable) -> None:
        """Without the spaces that pad its lines, which would wrap in a narrower window."""
        for segments in self.console.render_lines(table, pad=False):
            line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
            line.rstrip()
            self.console.print(line, soft_wrap=True)

    def _value(self, fact: Fact) -> Text:
        remark = f"  {self.safe(fact.remark)}" if fact.remark else ""
        return Text.assemble((self.safe(fact.value), "bold"), (remark, "dim"))

    def table(self, table: Table, most: int | None = None) -> None:
        """A table after an empty line, cut short after ``most`` rows."""
        self.say()
        self.say(table.title, "bold")
        shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, header_style="")
        for column, title in enumerate(table.header):
            justify = "right" if table.is_numeric(column) else "left"
            shown.add_column(Text(self.safe(title)), justify=justify, overflow="fold")  # type: ignore[arg-type]
        for row in table.shown(most):
            shown.add_row(*(Text(self.safe(cell)) for cell in row))
        self._print_trimmed(shown)
        if most is not None and len(table.rows) > most:
            self.say(f"and {len(table.rows) - most:,} more; --json lists them all.", "dim")
        if table.remark:
            self.say(table.remark, "dim")

    def key(self, entries: Sequence[tuple[str, str]]) -> None:
        """Sites and their departments, in as many columns as fit."""
        items = [self.safe(f"{site} {name}") for site, name in entries]
        span = max(map(cell_len, items), default=0) + 3
        across = max(1, self.console.width // span)
        for first in range(0, len(items), across):
            line = "".join(item + " " * (span - cell_len(item)) for item in items[first : first + across])
            self.say(line.rstrip())
