"""Boxes with labels on a grid of characters."""

from collections import defaultdict
from typing import NamedTuple

from rich.cells import cell_len
from rich.text import Text

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_LINES = " │││─┘┐┤─└┌├─┴┬┼"
_PLAIN_LINES = " |||-+++-+++-+++"


class Box(NamedTuple):
    """The edges are the columns and lines of its border, which neighbours share."""

    left: int
    top: int
    right: int
    bottom: int


class Canvas:
    def __init__(self, ascii_only: bool) -> None:
        self._signs = _PLAIN_LINES if ascii_only else _LINES
        self._strokes: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        self._words: dict[int, dict[int, tuple[str, str]]] = defaultdict(dict)

    def frame(self, box: Box) -> None:
        for y in (box.top, box.bottom):
            for x in range(box.left, box.right):
                self._strokes[y][x] |= _RIGHT
                self._strokes[y][x + 1] |= _LEFT
        for x in (box.left, box.right):
            for y in range(box.top, box.bottom):
                self._strokes[y][x] |= _DOWN
                self._strokes[y + 1][x] |= _UP

    def write(self, x: int, y: int, words: str, style: str = "") -> None:
        if cell_len(words):
            self._words[y][x] = words, style

    def centre(self, box: Box, lines: list[str], style: str = "") -> None:
        top = box.top + 1 + (box.bottom - box.top - 1 - len(lines)) // 2
        for y, line in enumerate(lines, top):
            self.write(box.left + 1 + (box.right - box.left - 1 - cell_len(line)) // 2, y, line, style)

    def lines(self) -> list[Text]:
        used = self._strokes.keys() | self._words.keys()
        return [self._line(y) for y in range(min(used), max(used) + 1)]

    def _line(self, y: int) -> Text:
        strokes, words = self._strokes[y], self._words[y]
        end = max([*strokes, *words], default=-1) + 1
        line, x = Text(no_wrap=True), 0
        for start in [*sorted(words), end]:
            if start >= x:
                line.append("".join(self._signs[strokes.get(k, 0)] for k in range(x, start)), "dim")
                if start in words:
                    line.append(*words[start])
                    x = start + cell_len(words[start][0])
        return line
