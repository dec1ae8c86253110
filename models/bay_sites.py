"""Which bay and rank a machine has. Only named sites need this."""

from typing import Any

import numpy as np

from ..problems.spaces.bays import BaySpace
from .sheet import Sheet, dot, total

Relation = dict[tuple[int, int], Any]


class BaySites:
    def __init__(self, sheet: Sheet, space: BaySpace, left: Relation, above: Relation, turned: Any) -> None:
        self._sheet, self._space, self._turned = sheet, space, turned
        self._at: Relation = {}
        numbers = range(space.size)
        self._bay = [[sheet.binary("in_bay") for _ in numbers] for _ in numbers]
        self._rank = [[sheet.binary("at_rank") for _ in numbers] for _ in numbers]
        bay = [dot(numbers, flags) for flags in self._bay]
        for i in numbers:
            sheet.require("one_bay", total(self._bay[i]) == 1)
            sheet.require("one_rank", total(self._rank[i]) == 1)
            sheet.require(
                "rank", dot(numbers, self._rank[i]) == total(above[j, i] for j in numbers if j != i)
            )
            for k in numbers[1:]:
                sheet.require("no_empty_bay", self._bay[i][k] <= total(flags[k - 1] for flags in self._bay))
        for i, j in left:
            sheet.require("bay_number", bay[j] - bay[i] >= left[i, j] - space.size * left[j, i])

    def at(self, machine: int, code: int) -> Any:
        if (machine, code) not in self._at:
            direction, bay, rank = map(int, self._space.split(np.asarray(code)))
            needs = (
                self._turned if direction else 1 - self._turned,
                self._bay[machine][bay],
                self._rank[machine][rank],
            )
            self._at[machine, code] = flag = self._sheet.variable("stands")
            self._sheet.require("stands_is", flag >= total(needs) - 2)
            for need in needs:
                self._sheet.require("stands_is", flag <= need)
        return self._at[machine, code]
