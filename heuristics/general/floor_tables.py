"""Any floor, as the arrays that the kernels read."""

from typing import Any, NamedTuple

import numpy as np

from ...problems.arrays import Bools, Floats, Ints
from ...problems.spaces.bays import BaySpace
from ...problems.spaces.cells import CellSpace
from ...problems.spaces.row import RowSpace
from ...problems.spaces.sites import SiteSpace
from ...problems.spaces.space import Space

SITES, ROW, BAYS, CELLS = range(4)
NEIGHBOURS = 8


class Floor(NamedTuple):
    """All floors share one type, so the kernels compile once. Another floor's arrays are empty.

    A slot is a site, a position in the row, or a position in the sequence of all bays.
    """

    kind: int
    slots: int
    euclidean: bool
    column: Ints
    allowed: Bools
    site_cost: Floats
    by_choices: Ints  # Machines, those with the fewest allowed sites first.
    movable: Ints  # Machines with more than one.
    option_start: Ints  # Each restricted machine's allowed slots, on fixed sites and in a row.
    options: Ints
    # Fixed sites
    distance: Floats
    near: Ints  # (sites, NEIGHBOURS); empty on a small floor
    # Row
    lengths: Floats  # (geometries, machines), each with one clearance
    clearance: float
    # Bays
    area: Floats
    least_side: Floats
    bay_length: Floats
    directions: Ints
    # Cells
    cell_of: Ints
    cell_slots: int
    cell_shape: Ints  # (cells, 2) rows and columns
    cell_centres: Floats
    offsets: Floats
    between_centres: bool


def table(values: Any, dtype: type = np.float64) -> Any:
    """A writable C array: any other kind would be compiled for anew."""
    return np.require(values, dtype, ["C", "W"])


def floor_tables(space: Space, geometries: list[int]) -> Floor:
    choices = space.allowed.sum(axis=1)
    is_bays = isinstance(space, BaySpace)
    restricted = (choices < space.allowed.shape[1]) & isinstance(space, SiteSpace | RowSpace)
    movable = np.flatnonzero((choices > 1) | is_bays)
    none, no_ints = np.zeros(0), np.zeros(0, dtype=np.int64)
    floor = Floor(
        kind=SITES,
        slots=space.size if is_bays else len(space.column),
        euclidean=bool(space.euclidean),
        column=table(space.column, np.int64),
        allowed=table(space.allowed, np.bool_),
        site_cost=table(space.site_cost),
        by_choices=np.argsort(choices, kind="stable"),
        movable=table(movable if len(movable) else [0], np.int64),
        option_start=np.append(0, np.cumsum(choices * restricted)),
        options=table(np.nonzero(space.allowed[restricted])[1], np.int64),
        distance=none.reshape(0, 0),
        near=no_ints.reshape(0, 0),
        lengths=none.reshape(0, 0),
        clearance=0.0,
        area=none,
        least_side=none,
        bay_length=none,
        directions=no_ints,
        cell_of=no_ints,
        cell_slots=1,
        cell_shape=no_ints.reshape(0, 0),
        cell_centres=none.reshape(0, 0),
        offsets=none.reshape(0, 0, 0),
        between_centres=False,
    )
    if isinstance(space, SiteSpace):
        floor = floor._replace(distance=table(space.distance))
        if len(space.sites) < 4 * NEIGHBOURS:
            return floor
        near = [np.argpartition(row, NEIGHBOURS)[: NEIGHBOURS + 1] for row in space.distance]
        return floor._replace(near=np.sort(near, axis=1))
    if isinstance(space, RowSpace):
        lengths = table(space.lengths[geometries] + space.clearance)
        return floor._replace(kind=ROW, lengths=lengths, clearance=float(space.clearance))
    if isinstance(space, BaySpace):
        return floor._replace(
            kind=BAYS,
            area=table(space.area),
            least_side=table(space.least_breadth),
            bay_length=table(space.bay_length),
            directions=table(space.directions, np.int64),
        )
    assert isinstance(space, CellSpace)
    return floor._replace(
        kind=CELLS,
        cell_of=table(space.cell_of, np.int64),
        cell_slots=space.slots,
        cell_shape=table(space.shapes, np.int64),
        cell_centres=table(space.plant.centres),
        offsets=table(space.offsets),
        between_centres=bool(space.between_centres),
    )
