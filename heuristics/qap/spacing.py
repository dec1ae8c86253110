"""Rules of distance as the kernels read them: listed by machine, with a measure of how far each is broken."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problems.arrays import Bools, Floats, Ints
from ...problems.rules import Rules
from ..compilation import inlined, inner

Site = int | np.uint32


class Spacing(NamedTuple):
    """Each rule is listed for both of its machines."""

    first: NDArray[np.uint32]  # (m + 1,) where each slot's entries begin
    other: NDArray[np.uint32]  # the entry's other machine
    limits: Floats  # (entries, 3) least, most, and 1 if the distance runs from the other machine
    unit: float  # a short distance


def list_by_machine(rules: Rules, index: Ints, distance: Floats) -> Spacing:
    """The rules between machines that have an ``index``. A fixed machine's is -1."""
    kept = np.flatnonzero((index[rules.first] >= 0) & (index[rules.second] >= 0))
    one, two = index[rules.first[kept]], index[rules.second[kept]]
    owner, entry = np.concatenate([one, two]), np.concatenate([kept, kept])
    by_owner = np.argsort(owner, kind="stable")
    limits = np.column_stack([rules.least[entry], rules.most[entry], np.arange(len(entry)) >= len(kept)])
    first = np.searchsorted(owner[by_owner], np.arange(len(distance) + 1)).astype(np.uint32)
    unit = float(distance[:: 1 + len(distance) // 64].mean() / len(distance) ** 0.5) if len(kept) else 1.0
    return Spacing(
        first, np.concatenate([two, one])[by_owner].astype(np.uint32), limits[by_owner], unit or 1.0
    )


def narrow(allowed: Bools, rules: Rules, fixed: Ints, distance: Floats) -> Bools:
    """The sites that are left to each machine once it keeps its distance from the fixed machines."""
    entries = np.flatnonzero((fixed[rules.first] >= 0) | (fixed[rules.second] >= 0))
    allowed = allowed.copy() if len(entries) else allowed
    for entry in entries:
        i, k = rules.first[entry], rules.second[entry]
        machine, lengths = (k, distance[fixed[i]]) if fixed[i] >= 0 else (i, distance[:, fixed[k]])
        allowed[machine] &= (lengths >= rules.least[entry]) & (lengths <= rules.most[entry])
    return allowed


@inlined
def breach(spacing: Spacing, distance: Floats, entry: int, own: Site, other: Site) -> float:
    """0 if the entry holds with its machines on these sites; else 1 and more, the further it is off."""
    limits = spacing.limits
    length = distance[other, own] if limits[entry, 2] else distance[own, other]
    excess = max(limits[entry, 0] - length, length - limits[entry, 1])
    return 1.0 + min(excess / spacing.unit, 1000.0) if excess > 0 else 0.0


@inner
def total_breach(spacing: Spacing, distance: Floats, order: NDArray[np.uint32], enough: float) -> float:
    """The sum over all rules, or as much of it as is needed to exceed ``enough``."""
    total, i = 0.0, 0
    for entry in range(len(spacing.other)):
        while entry >= spacing.first[i + 1]:
            i += 1
        total += breach(spacing, distance, entry, order[i], order[spacing.other[entry]]) / 2
        if total > enough:
            break
    return total
