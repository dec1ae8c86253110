"""Rules of least and greatest distance, on pairs of machines."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .arrays import TOLERANCE, Bools, Floats, Ints
from .departments import Rule
from .errors import InfeasibleError, InputError, located, unknown
from .limits import check_size


@dataclass(frozen=True, eq=False)
class Rules:
    """least ≤ distance(first, second) ≤ most, in each of ``geometries``.

    Each direction of a pair is an entry of its own, and the limits already include the tolerance.
    """

    first: Ints
    second: Ints
    least: Floats
    most: Floats  # Infinite where there is no limit.
    source: Ints  # Which of ``stated`` an entry comes from.
    stated: tuple[Rule, ...] = ()
    geometries: tuple[int, ...] = (0,)

    def __len__(self) -> int:
        return len(self.first)

    def broken(self, distances: Floats) -> Bools:
        """Which entries these (..., entries) distances break."""
        return (distances < self.least) | (distances > self.most)

    def only(self, sources: Sequence[int]) -> "Rules":
        kept = np.isin(self.source, sources)
        arrays = (self.first, self.second, self.least, self.most, self.source)
        first, second, least, most, source = (array[kept] for array in arrays)
        return Rules(first, second, least, most, source, self.stated, self.geometries)  # type: ignore[arg-type]


def build_rules(
    stated: Sequence[Rule], names: Sequence[str], owner: Ints, geometries: Sequence[int]
) -> Rules:
    entries: list[tuple[int, int, int]] = []
    index = {name: k for k, name in enumerate(names)}
    for number, rule in enumerate(stated):
        with located(f"rule {number + 1}"):
            for name in rule.departments:
                if name not in index:
                    raise unknown("department", name, names)
            one, other = (np.flatnonzero(owner == index[name]).tolist() for name in rule.departments)
            check_size(len(entries) + 2 * len(one) * len(other), 2_000_000, "pairs under rules")
            pairs = {pair for i, j in itertools.product(one, other) if i != j for pair in ((i, j), (j, i))}
            if not pairs:
                raise InputError(f"it names {rule.departments[0]!r} twice.")
            if rule.max_distance is not None and (rule.min_distance or 0) > rule.max_distance:
                raise InfeasibleError(f"no layout has {rule}: min_distance is above max_distance.")
            entries += [(i, j, number) for i, j in sorted(pairs)]
    first, second, source = np.array(entries, dtype=np.int64).reshape(-1, 3).T.copy()
    least = np.array([rule.min_distance or 0.0 for rule in stated]) * (1 - TOLERANCE)
    most = np.array([np.inf if r.max_distance is None else r.max_distance for r in stated]) * (1 + TOLERANCE)
    return Rules(first, second, least[source], most[source], source, tuple(stated), tuple(geometries))


NO_RULES = build_rules((), (), np.zeros(0, dtype=np.int64), (0,))
