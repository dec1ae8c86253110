"""The state of one search: a plan, a trial change to it, and the running sums of its cost."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problems.arrays import Bools, Floats, Ints
from ...problems.instance import Instance
from ...problems.spaces.bays import BaySpace
from ...problems.spaces.row import RowSpace
from ..randoms import Stream, new_stream
from .cost_tables import Lanes, Limits, Risk, Routes, cost_tables
from .floor_tables import Floor, floor_tables

NOW, TRIAL = 0, 1
OBJECTIVE, BROKEN, EXCESS = range(3)  # Columns of `score`: the limits broken, and by how much in all.
BEST, PENALTY, LEAST_PENALTY, UPHILL, CHANGE = range(5)  # Entries of `gauges`.


class Tables(NamedTuple):
    """What all walkers of one instance share."""

    floor: Floor
    lanes: Lanes
    routes: Routes
    limits: Limits
    risk: Risk


class Walker(NamedTuple):
    """With S stages, layer s is stage s as it stands, S + s its trial, and 2 S the current layout.

    Between moves each trial equals what stands, and nothing is touched.
    """

    floor: Floor
    lanes: Lanes
    routes: Routes
    limits: Limits
    risk: Risk
    stages: int
    code: Ints  # (layers, machines)
    slot: Ints  # (layers, machines)
    bay: Ints  # (layers, machines) neighbours in the sequence with one label share a bay
    direction: Ints  # (layers,)
    spot: Floats  # (layers, machines, ·) row: x by geometry. Bays: x, y, width. Cells: x, y, the cell's x, y.
    tenant: Ints  # (stages, slots) in the trial; -1 where empty
    touched: Ints  # (stages, machines) those whose trial differs
    touched_count: Ints
    is_touched: Bools
    sums: Floats  # (2, groups, outcomes) of cost, as it stands and in the trial
    variance: Floats  # (2, groups)
    score: Floats  # (2, 3)
    length: Floats  # (stages, parts)
    pull: Floats  # (stages, groups, products) covariance · length
    changed: Ints  # (stages, parts + 1) the parts whose length the trial changes
    changed_count: Ints
    change: Floats  # (stages, parts)
    is_changed: Bools
    packed_products: NDArray[np.uint32]  # (parts,) scratch: one group's changed parts, side by side
    packed_changes: Floats
    common: Floats  # (geometries,) the trial's change in site and move costs
    spare: Floats  # Scratch for quantiles.
    spare_ints: Ints
    best: Ints  # (stages, machines) the best feasible plan met
    gauges: Floats
    stream: Stream


def geometries_of(instance: Instance) -> list[int]:
    return sorted({*instance.geometries, *(instance.rules.geometries if len(instance.rules) else ())})


def tables_of(instance: Instance) -> Tables:
    geometries = geometries_of(instance)
    return Tables(floor_tables(instance.space, geometries), *cost_tables(instance, geometries))


def new_walker(instance: Instance, tables: Tables, rng: np.random.Generator) -> Walker:
    """It holds no plan until one is loaded."""
    space, geometries = instance.space, geometries_of(instance)
    stages, machines, groups = instance.stages, space.size, instance.groups
    outcomes, parts = len(tables.risk.probability), len(tables.routes.product)

    def ints(*shape: int) -> Ints:
        return np.zeros(shape, dtype=np.int64)

    walker = Walker(
        *tables,
        stages=stages,
        code=ints(2 * stages + 1, machines),
        slot=ints(2 * stages + 1, machines),
        bay=ints(2 * stages + 1, machines),
        direction=ints(2 * stages + 1),
        spot=np.zeros((2 * stages + 1, machines, len(geometries) if isinstance(space, RowSpace) else 4)),
        tenant=ints(stages, tables.floor.slots) - 1,
        touched=ints(stages, machines),
        touched_count=ints(stages),
        is_touched=np.zeros((stages, machines), dtype=bool),
        sums=np.zeros((2, groups, outcomes)),
        variance=np.zeros((2, groups)),
        score=np.zeros((2, 3)),
        length=np.zeros((stages, parts)),
        pull=np.zeros((stages, groups, tables.routes.covariance.shape[1])),
        changed=ints(stages, parts + 1),
        changed_count=ints(stages),
        change=np.zeros((stages, parts)),
        is_changed=np.zeros((stages, parts), dtype=bool),
        packed_products=np.zeros(parts, dtype=np.uint32),
        packed_changes=np.zeros(parts),
        common=np.zeros(len(geometries)),
        spare=np.zeros((2, outcomes)),
        spare_ints=ints(machines + 1),
        best=ints(stages, machines),
        gauges=np.array([np.inf, 1.0, 1.0, 0.0, 0.0]),
        stream=new_stream(rng),
    )
    if (current := instance.current) is not None:
        walker.code[-1] = current
        if isinstance(space, RowSpace):
            walker.spot[-1] = np.column_stack([space.centres(current, geometry) for geometry in geometries])
        elif isinstance(space, BaySpace):
            walker.spot[-1] = space.boxes(current)
    return walker
