"""The components that users index by name: ``x`` and ``distance``."""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.var import IndexedVar

from ..problems.spaces.bays import BaySpace
from ..problems.spaces.cells import CellSpace
from ..problems.spaces.space import Space


class OnDemand(IndexedVar):
    """Variables that are defined when they are first used, so that the others cost nothing."""

    def create(self, index: tuple[Any, ...]) -> Any:
        """A variable that the caller defines."""
        return super()._getitem_when_not_present(index)

    def _getitem_when_not_present(self, index: tuple[Any, ...]) -> Any:
        variable = self.create(index)
        self.parent_block()._layouts.define(self.local_name, index, variable)
        return variable

    def __getitem__(self, index: Any) -> Any:
        # A slice sees only the variables that exist.
        parts = index if isinstance(index, tuple) else (index,)
        if any(isinstance(part, slice) or part is Ellipsis for part in parts):
            for key in self.index_set():
                if Ellipsis in parts or all(
                    isinstance(a, slice) or a == b for a, b in zip(parts, key, strict=False)
                ):
                    super().__getitem__(key)
        return super().__getitem__(index)


def add_names(model: Any, space: Space, stages: int) -> None:
    model.departments = pyo.Set(initialize=space.departments)
    model.sites = pyo.Set(initialize=_site_names(space))
    model.periods = pyo.RangeSet(stages)
    periods = [model.periods] if stages > 1 else []
    model.x = OnDemand(model.departments, model.sites, *periods, domain=pyo.Binary, dense=False)
    model.distance = OnDemand(
        model.departments, model.departments, *periods, domain=pyo.NonNegativeReals, dense=False
    )


def _site_names(space: Space) -> list[str]:
    size = space.size
    if isinstance(space, CellSpace):
        inner = dict.fromkeys(name for grid in space.inner for name in grid.names)
        return [f"{site}/{slot}" for site in space.plant.names for slot in inner]
    if isinstance(space, BaySpace):
        places = [(bay, rank) for bay in range(size) for rank in range(size - bay)]
        return [space.site_name((d * size + b) * size + r, 0) for d in space.directions for b, r in places]
    return [space.site_name(code, 0) for code in range(len(space.column))]
