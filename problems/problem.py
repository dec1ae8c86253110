"""The problem: everything that a user states, checked as a whole."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NoReturn, TypeVar

from . import values
from .building import build_instance
from .covariance import checked_matrices
from .departments import SITE_OR_SITES, Department, Rule, department_from
from .errors import InputError, located, unknown
from .floors import Cell, Floor, floor_from
from .instance import Instance
from .law import DemandLaw
from .limits import MAX_DEPARTMENTS, MAX_PERIODS, MAX_PRODUCTS, MAX_SCENARIOS, MAX_SITES, check_size
from .parts import Part, plain
from .products import Demand, Flows, Period, Product, Scenario
from .settings import Handling, Horizon, Objective, objective_from

FORMAT = 1
KEYS = (
    *("name", "unit", "floor", "departments", "cells", "current", "rules", "products", "flows"),
    *("demand", "scenarios", "horizon", "periods", "handling", "objective"),
)
P = TypeVar("P", bound=Part)


class Problem:
    """A layout problem. It is immutable, and checked when it is made.

    The arguments are the problem file's top-level keys. Each part is its class, such as ``Grid`` or
    ``Product``, or a dict of that class's keys. ``departments`` may be plain names, ``flows`` a plain
    matrix, and ``objective`` a text such as ``"percentile:0.9"``.

    ``notes`` say how the input was read, and ``warnings`` what is doubtful in it.
    """

    name: str | None
    unit: str | None
    floor: Floor
    departments: tuple[Department, ...]
    cells: tuple[Cell, ...]
    current: Mapping[str, Any] | None
    rules: tuple[Rule, ...]
    products: tuple[Product, ...]
    flows: Flows | None
    demand: Demand
    scenarios: tuple[Scenario, ...]
    horizon: Horizon
    periods: tuple[Period, ...]
    handling: Handling
    objective: Objective
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    _instance: Instance
    _law: DemandLaw

    def __init__(
        self,
        /,
        *,
        floor: Any = None,
        departments: Any = None,
        products: Any = (),
        flows: Any = None,
        demand: Any = None,
        scenarios: Any = (),
        objective: Any = "expected",
        horizon: Any = None,
        periods: Any = (),
        current: Any = None,
        rules: Any = (),
        cells: Any = (),
        handling: Any = None,
        name: str | None = None,
        unit: str | None = None,
        notes: Sequence[str] = (),
        **others: Any,
    ) -> None:
        for other in others:
            raise unknown("key", other, KEYS)
        state = vars(self)
        state.update(
            name=values.optional(values.text, None if name == "" else name, "name"),
            unit=values.optional(values.text, None if unit == "" else unit, "unit"),
            floor=floor_from(floor),
            products=_parts(products, Product._from, "products", MAX_PRODUCTS),
            cells=_parts(cells, Cell._from, "cells", MAX_SITES),
            rules=_parts(rules, Rule._from, "rules", 1_000_000),
            current=values.optional(_one_layout, current, "[current]") or None,
            horizon=Horizon._from({} if horizon is None else horizon, "horizon"),
            handling=Handling._from({} if handling is None else handling, "handling"),
            objective=objective_from("expected" if objective is None else objective),
            notes=(notes,) if isinstance(notes, str) else tuple(notes or ()),
        )
        if flows is not None:
            flows = Flows._from(flows if isinstance(flows, Mapping | Flows) else {"mean": flows}, "flows")
        scenarios = _parts(scenarios, Scenario._from, "scenarios", MAX_SCENARIOS)
        periods = _parts(periods, Period._from, "periods", MAX_PERIODS)
        if departments is None:
            departments = _implied_departments(self.products, flows, (*periods, *scenarios))
        state["departments"] = _parts(departments, department_from, "departments", MAX_DEPARTMENTS)
        if not self.departments:
            raise InputError("the problem has no departments.")
        check_size(sum(d.copies for d in self.departments), MAX_DEPARTMENTS, "machines")

        names = [department.name for department in self.departments]
        count = self.horizon.periods or len(periods) or 1
        if periods and len(periods) != count:
            raise InputError(f"there are {len(periods)} [[periods]], but [horizon] periods is {count}.")
        state.update(
            flows=flows and _with_matrices(flows, "[flows]", names),
            scenarios=tuple(
                _with_matrices(s, Scenario._label(s.name or k), names) for k, s in enumerate(scenarios, 1)
            ),
            periods=tuple(
                _with_matrices(period, f"period {t}", names) for t, period in enumerate(periods, 1)
            ),
            demand=_with_covariance(
                Demand._from({} if demand is None else demand, "demand"), self.products, count
            ),
        )
        warnings: list[str] = []
        state["_instance"], state["_law"] = build_instance(self, count, warnings)
        state["warnings"] = tuple(warnings)

    def replace(self, **changes: Any) -> "Problem":
        """A problem with some top-level parts changed."""
        if isinstance(changes.get("objective"), str):
            changes["objective"] = objective_from(changes["objective"], self.objective)
        return Problem(**{**self._arguments(), **changes})

    def document(self) -> dict[str, Any]:
        """The dicts and lists of its file, without defaults. ``Problem(**document)`` undoes it."""
        stated = {name: plain(getattr(self, name)) for name in KEYS}
        return {name: value for name, value in stated.items() if value}

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*KEYS, "notes")}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Problem) and (other is self or other.document() == self.document())

    def __hash__(self) -> int:
        return hash((self.name, self.departments))

    def __setattr__(self, name: str, *_: object) -> NoReturn:
        raise AttributeError(f"a problem is immutable; use problem.replace({name}=...)")

    __delattr__ = __setattr__

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._arguments(),)

    def __repr__(self) -> str:
        title = f" {self.name!r}" if self.name else ""
        return f"<Problem{title}: {len(self.departments)} departments, {self.floor.kind}, {self.objective}>"


def problem_from(document: Mapping[str, Any], notes: Sequence[str] = ()) -> Problem:
    """The problem that a file's top-level table states."""
    for name in document:
        if name not in (*KEYS, "format"):
            raise unknown("key", name, (*KEYS, "format"))
    return Problem(**{name: value for name, value in document.items() if name != "format"}, notes=notes)


def instance_of(problem: Problem) -> Instance:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, as floorwise.read gives; got {values.shown(problem)}.")
    return problem._instance


def law_of(problem: Problem) -> DemandLaw:
    return problem._law


def _unpickle(arguments: dict[str, Any]) -> Problem:
    return Problem(**arguments)


def _parts(items: Any, make: Callable[[Any, str], P], what: str, limit: int) -> tuple[P, ...]:
    if values.is_list(items) and hasattr(items, "__len__"):
        check_size(len(items), limit, what)
    parts = values.list_of(make)(() if items is None else items, what)
    values.check_unique(filter(None, (getattr(part, "name", None) for part in parts)), what)
    return parts


def _one_layout(value: Any, key: str) -> Mapping[str, Any]:
    layouts = getattr(value, "layouts", [value])
    if len(layouts) != 1:
        raise InputError(f"{key} is one layout, but this result has {len(layouts)}.")
    return values.table_of(SITE_OR_SITES)(layouts[0], key)


def _implied_departments(
    products: Sequence[Product], flows: Flows | None, others: Sequence[Period | Scenario]
) -> Sequence[Any]:
    for matrix in (flows and flows.mean, *(other.flows for other in others)):
        if names := values.row_names(matrix):
            return names
    return list(dict.fromkeys(stop for product in products for stop in product.route))


def _with_matrices(part: Any, place: str, names: Sequence[str]) -> Any:
    given = {key: getattr(part, key, None) for key in ("mean", "flows", "sd")}
    with located(place):
        checked = {key: values.matrix(value, key, names) for key, value in given.items() if value is not None}
        if isinstance(part, Flows) and "mean" not in checked:
            raise InputError("the key 'mean' is missing.")
    return replace(part, **checked) if checked else part


def _with_covariance(demand: Demand, products: Sequence[Product], periods: int) -> Demand:
    for key in ("correlation", "covariance"):
        if (given := getattr(demand, key)) is not None:
            with located("[demand]"):
                checked: Any = checked_matrices(given, key, [product.name for product in products], periods)
            return replace(demand, **{key: checked})
    return demand
