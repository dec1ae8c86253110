"""The sites of a grid: their names, centres and symmetries."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError, unknown


@dataclass(frozen=True, eq=False)
class Lattice:
    """Sites row by row, without the blocked ones."""

    names: tuple[str, ...]
    centres: Floats  # (sites, 2)
    symmetries: list[Ints]  # Each maps sites to sites, the identity first.
    reflections: list[tuple[bool, bool, bool]]  # Of each symmetry: left to right, top to bottom, transposed.
    blocked: tuple[str, ...]

    def index(self, name: str) -> int:
        if name in self.blocked:
            raise InputError(f"site {name} is blocked.")
        if name not in self.names:
            raise unknown("site", name, self.names)
        return self.names.index(name)


def row_letters(row: int) -> str:
    """A, B, … Z, AA, AB, …"""
    return (row_letters(row // 26 - 1) if row >= 26 else "") + chr(ord("A") + row % 26)


def lattice(rows: int, columns: int, spacing: Sequence[float], blocked: Sequence[str] = ()) -> Lattice:
    names = [f"{row_letters(row)}{column + 1}" for row in range(rows) for column in range(columns)]
    for name in set(blocked) - set(names):
        raise InputError(f"blocked: {unknown('site', name, names)}")
    kept = ~np.isin(names, list(blocked))
    number = np.where(kept, np.cumsum(kept) - 1, -1).reshape(rows, columns)
    row, column = np.nonzero(number >= 0)
    symmetries, reflections = [], []
    square = rows == columns and spacing[0] == spacing[1]
    for turned, upturned, reversed_ in itertools.product([False, True][: 1 + square], *[[False, True]] * 2):
        r, c = rows - 1 - row if upturned else row, columns - 1 - column if reversed_ else column
        image = number[c, r] if turned else number[r, c]
        if (image >= 0).all():
            symmetries.append(image)
            reflections.append((reversed_, upturned, turned))
    centres = (np.column_stack([column, row]) + 0.5) * np.array(spacing)
    return Lattice(tuple(itertools.compress(names, kept)), centres, symmetries, reflections, tuple(blocked))
