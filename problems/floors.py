"""The kinds of floor, as the user describes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

from . import values
from .errors import InputError, located, unknown
from .limits import MAX_SITES, check_size
from .parts import Part, key, matrix_for_later

METRIC = values.one_of("rectilinear", "euclidean")
NAMES = values.list_of(values.text)


def spacing_pair(value: Any, name: str) -> tuple[float, ...]:
    pair = values.one_or_list(values.positive)(value, name)
    if isinstance(pair, float):
        return pair, pair
    if len(pair) != 2:
        raise InputError(f"{name} must be [x, y]; got {len(pair)} values.")
    return pair


def aspect(value: Any, name: str) -> float:
    if (ratio := values.number(value, name)) < 1:
        raise InputError(f"{name} is the long side over the short side, so at least 1; got {ratio:g}.")
    return ratio


class Floor(Part):
    _title = "[floor]"
    kind: ClassVar[str]

    def _document(self) -> dict[str, Any]:
        return {"kind": self.kind, **super()._document()}


@dataclass(frozen=True, eq=False, repr=False)
class _Lattice(Floor):
    rows: int = key(values.count)
    columns: int = key(values.count)
    spacing: Any = key(spacing_pair, (1.0, 1.0))
    blocked: Sequence[str] = key(NAMES, ())
    metric: str = key(METRIC, "rectilinear")

    def _check(self) -> None:
        check_size(self.rows * self.columns, MAX_SITES, "sites")


class Grid(_Lattice):
    """Sites in rows and columns, named ``A1`` (top left), ``A2`` and so on. ``spacing`` is [x, y]."""

    kind = "grid"


@dataclass(frozen=True, eq=False, repr=False)
class Cells(_Lattice):
    """A grid of sites for cells. Each cell has its own grid of machines, centred on its site."""

    kind = "cells"
    between_cells: str = key(values.one_of("machines", "centres"), "machines")


@dataclass(frozen=True, eq=False, repr=False)
class Cell(Part):
    _title = "cell"
    name: str = key(values.text)
    rows: int = key(values.count)
    columns: int = key(values.count)
    spacing: Any = key(spacing_pair, (1.0, 1.0))

    def _check(self) -> None:
        check_size(self.rows * self.columns, MAX_SITES, "sites")


@dataclass(frozen=True, eq=False, repr=False)
class Point(Part):
    """A site or a junction."""

    _title = "place"
    name: str = key(values.text)
    x: float | None = key(values.number, None)
    y: float | None = key(values.number, None)

    def _check(self) -> None:
        if (self.x is None) != (self.y is None):
            raise InputError("give both x and y, or neither.")


def _point(value: Any, place: str) -> Point:
    if values.is_list(value) and len(value := list(value)) == 3:
        return Point(*value)
    return Point._from(value, place) if isinstance(value, Mapping | Point) else Point(value)


@dataclass(frozen=True, eq=False, repr=False)
class Aisle(Part):
    _title = "aisle"
    origin: str = key(values.text, spelt="from")
    destination: str = key(values.text, spelt="to")
    length: float | None = key(values.amount, None)
    one_way: bool = key(values.flag, False)


@dataclass(frozen=True, eq=False, repr=False)
class Sites(Floor):
    """Named sites. Distance comes from ``distances``, else along ``aisles``, else from x and y."""

    kind = "sites"
    sites: Any = key(values.list_of(_point), ())
    distances: Any = key(matrix_for_later, None)
    aisles: Any = key(values.list_of(Aisle._from), ())
    junctions: Any = key(values.list_of(_point), ())
    metric: str = key(METRIC, "rectilinear")

    def _check(self) -> None:
        check_size(len(self.sites), MAX_SITES, "sites")
        check_size(len(self.junctions), 4 * MAX_SITES, "junctions")
        if self.distances is not None:
            if not self.sites:
                check_size(len(implied := values.row_names(self.distances)), MAX_SITES, "sites")
                object.__setattr__(self, "sites", tuple(map(Point, implied)))
            names = [site.name for site in self.sites]
            object.__setattr__(self, "distances", values.matrix(self.distances, "distances", names))
        if not self.sites:
            raise InputError("there are no sites.")
        values.check_unique((point.name for point in self.sites + self.junctions), "sites or junctions")
        bare = [site.name for site in self.sites if site.x is None]
        if bare and self.distances is None and not self.aisles:
            raise InputError(f"site {bare[0]!r} needs x and y, unless distances or aisles are given.")


@dataclass(frozen=True, eq=False, repr=False)
class Loop(Floor):
    """Sites ``1`` to ``count`` round a loop."""

    kind = "loop"
    count: int = key(values.count)
    spacing: float = key(values.positive, 1.0)
    one_way: bool = key(values.flag, False)

    def _check(self) -> None:
        check_size(self.count, MAX_SITES, "sites")


@dataclass(frozen=True, eq=False, repr=False)
class Row(Floor):
    """Departments of unequal length in a line, ``clearance`` apart."""

    kind = "row"
    clearance: float = key(values.amount, 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class Bays(Floor):
    """Departments of unequal area, stacked in parallel bays that are as wide as their areas need."""

    kind = "bays"
    width: float = key(values.positive)
    height: float = key(values.positive)
    direction: str = key(values.one_of("vertical", "horizontal", "either"), "either")
    max_aspect: float | None = key(aspect, None)
    min_side: float | None = key(values.amount, None)
    metric: str = key(METRIC, "rectilinear")


KINDS: dict[str, type[Floor]] = {floor.kind: floor for floor in (Grid, Sites, Loop, Row, Bays, Cells)}


def floor_from(value: Any) -> Floor:
    if isinstance(value, Floor):
        return value
    if not isinstance(value, Mapping) or "kind" not in value:
        raise InputError(f"the problem needs a [floor] with a kind: {', '.join(KINDS)}.")
    with located("[floor]"):
        if not isinstance(value["kind"], str) or value["kind"] not in KINDS:
            raise unknown("kind", value["kind"], KINDS)
    keys = {name: item for name, item in value.items() if name != "kind"}
    if value["kind"] in ("row", "loop") and "metric" in keys:  # Along a line both metrics agree.
        METRIC(keys.pop("metric"), "metric")
    return KINDS[value["kind"]]._from(keys, "floor")
