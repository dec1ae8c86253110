"""Layouts by name, as users see them, and their translation from and to site codes."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from . import values
from .arrays import Ints
from .errors import InputError, listed, located, unknown
from .spaces.space import Space


class Placement(NamedTuple):
    """Where one machine stands. x and y are its centre, from the top left; None without coordinates."""

    department: str
    site: str
    x: float | None = None
    y: float | None = None
    width: float | None = None
    height: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Layout(Mapping[str, Any]):
    """Each department's site, or a tuple of sites where it has copies."""

    placements: tuple[Placement, ...]

    @cached_property
    def _sites(self) -> dict[str, Any]:
        sites: dict[str, list[str]] = {}
        for placement in self.placements:
            sites.setdefault(placement.department, []).append(placement.site)
        return {name: taken[0] if len(taken) == 1 else tuple(taken) for name, taken in sites.items()}

    def __getitem__(self, department: str) -> Any:
        return self._sites[department]

    def __iter__(self) -> Iterator[str]:
        return iter(self._sites)

    def __len__(self) -> int:
        return len(self._sites)

    def __repr__(self) -> str:
        return repr(self._sites)


def decode(space: Space, layout: Ints) -> Layout:
    boxes = space.boxes(layout)
    figures = [[]] * space.size if boxes is None else boxes.tolist()
    return Layout(
        tuple(
            Placement(name, space.site_name(code, i), *(None if math.isnan(v) else v for v in box))
            for i, (name, code, box) in enumerate(zip(space.names, layout.tolist(), figures, strict=True))
        )
    )


def encode(space: Space, layout: Any) -> Ints:
    """The codes of a table of departments and sites. It may break limits, but must be a whole layout."""
    sites = values.table_of(values.one_or_list(values.text))(layout, "the site")
    known = set(space.departments)
    for name in sites:
        if name not in known:
            raise unknown("department", name, space.departments)
    if missing := [name for name in space.departments if name not in sites]:
        raise InputError(f"no site is given for {listed(missing)}.")
    codes: list[int] = []
    for name, copies in zip(space.departments, np.bincount(space.owner), strict=True):
        taken = sites[name]
        taken = (taken,) if isinstance(taken, str) else taken
        with located(f"department {name!r}"):
            if len(taken) != copies:
                raise InputError(f"it needs {copies} site{'s' if copies > 1 else ''}; got {len(taken)}.")
            codes += [space.site_code(site, len(codes)) for site in taken]
    space.check(np.array(codes, dtype=np.int64))
    return np.array(codes, dtype=np.int64)


def encode_plan(space: Space, periods: int, plan: Any) -> Ints:
    """(1 or periods, machines) from a result, a layout, or a list with one layout for each period."""
    layouts = getattr(plan, "layouts", plan)
    if not values.is_list(layouts) or values.is_table(layouts):
        layouts = [layouts]
    layouts = [layout for item in layouts for layout in getattr(item, "layouts", [item])]
    if not layouts or not all(map(values.is_table, layouts)):
        raise InputError(f"a layout is a table of departments and their sites; got {values.shown(plan)}.")
    if len(layouts) == 1:
        return encode(space, layouts[0])[None]
    if len(layouts) != periods:
        raise InputError(f"there are {len(layouts)} layouts, but the horizon has {periods} periods.")
    stages = []
    for period, layout in enumerate(layouts, 1):
        with located(f"period {period}"):
            stages.append(encode(space, layout))
    return np.array(stages)
