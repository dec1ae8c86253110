"""Choose a formulation, and refuse a model that is too large before building any of it."""

import math

import numpy as np

from ..problems.errors import InputError, listed
from ..problems.instance import Instance
from ..problems.spaces.bays import BaySpace
from ..problems.spaces.cells import CellSpace
from ..problems.spaces.row import RowSpace
from ..problems.volumes import Outcomes
from .bays import BaysBlock
from .cells import CellsBlock
from .floor import Size
from .row import RowBlock
from .scope import sd_weight
from .sites import SitesBlock

# To build a model and hand it over: for each variable or constraint, and for each coefficient.
ITEM_SECONDS, ENTRY_SECONDS = 1.5e-5, 2e-6
ITEM_BYTES, ENTRY_BYTES = 800, 250
MOST_BYTES = 3e9
ALWAYS_SECONDS = 0.2  # A model this quick is never refused.
# Beyond this, HiGHS needs minutes for the linear formulation's first bound.
MOST_LINEAR_ITEMS = 150_000

Block = type[SitesBlock | RowBlock | BaysBlock | CellsBlock]


def block_of(instance: Instance) -> Block:
    blocks: dict[type, Block] = {RowSpace: RowBlock, BaySpace: BaysBlock, CellSpace: CellsBlock}
    return blocks.get(type(instance.space), SitesBlock)


def choose_formulation(instance: Instance, wish: str | None, seconds: float = math.inf) -> str:
    """The formulation asked for, or else the strongest that suits the size and leaves time to solve."""
    offered = block_of(instance).formulations
    if wish is not None and wish not in offered:
        raise InputError(
            f"a floor of kind {instance.space.kind!r} has no formulation {wish!r}; it has {listed(offered)}."
        )
    formulation = wish or "linear"
    size = size_of(instance, formulation)
    if wish is None and "compact" in offered and (size.items > MOST_LINEAR_ITEMS or not _fits(size, seconds)):
        compact = size_of(instance, "compact")
        if _seconds(compact) < _seconds(size):
            formulation, size = "compact", compact
    check_fits(size, seconds)
    return formulation


def check_fits(size: Size, seconds: float) -> None:
    if not _fits(size, seconds):
        memory = _bytes(size) > MOST_BYTES
        need = f"{_bytes(size) / 1e9:,.0f} GB of memory" if memory else f"{_seconds(size):.2g} s to build"
        advice = "Use" if memory else "Allow more than twice that time, or use"
        raise InputError(
            f"the model is too large: its {size.items:,.0f} or so variables and constraints would take about"
            f" {need}. {advice} the method auto."
        )


def size_of(instance: Instance, formulation: str) -> Size:
    streams, demand, machines = instance.streams, instance.demand, instance.space.size
    ends = np.sort([streams.origin, streams.destination], axis=0)
    first, second = np.divmod(np.unique(ends[0] * machines + ends[1]), machines)
    one_sum = instance.mean_factor is not None and instance.tariff is None
    # The compact formulation has no bands of distance, so a tariff brings the products back.
    with_products = instance.tariff is not None and block_of(instance) is SitesBlock
    floor = block_of(instance).size(
        instance.space, "linear" if with_products else formulation, first, second, one_sum
    )
    items, entries = floor.items * instance.stages, floor.entries * instance.stages
    entries += len(instance.rules) * float(instance.space.allowed.shape[1]) ** 2 * instance.stages
    if isinstance(demand, Outcomes) and instance.mean_factor is None:
        items += 4 * len(demand.probability) * instance.groups
        entries += len(demand.probability) * instance.stages * float(len(first) + machines)
    if sd_weight(instance):
        entries += instance.stages * float(streams.lanes) ** 2 / 10
    return Size(items, entries)


def _seconds(size: Size) -> float:
    return ITEM_SECONDS * size.items + ENTRY_SECONDS * size.entries


def _bytes(size: Size) -> float:
    return ITEM_BYTES * size.items + ENTRY_BYTES * size.entries


def _fits(size: Size, seconds: float) -> bool:
    return _bytes(size) <= MOST_BYTES and _seconds(size) <= max(ALWAYS_SECONDS, seconds / 2)
