"""The table of methods: what each serves, and where it lives. A method's code loads only when it runs."""

import importlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from functools import partial
from typing import Any

from ..problems import clock
from ..problems.errors import InputError, listed, located, unknown
from ..problems.instance import Instance
from ..problems.run import Run
from ..problems.spaces.sites import SiteSpace

Work = Callable[[Instance, Run], None]


def load(path: str) -> Any:
    """The object at ``"package.module:name"``. The time to import it is not the search's."""
    module, name = path.split(":")
    with clock.paused():
        return getattr(importlib.import_module(f"..{module}", __package__), name)


def is_qap(instance: Instance) -> bool:
    return instance.is_linear and instance.stages == 1 and isinstance(instance.space, SiteSpace)


def is_plain_row(instance: Instance) -> bool:
    """Whether the row's own methods serve it. A long row that is mostly fixed is left to enumeration."""
    space = instance.space
    if space.kind != "row" or (space.size > 20 and space.count_layouts() <= 1e6):
        return False
    return bool(load("heuristics.row.costs:serves")(instance))


def is_plain_bays(instance: Instance) -> bool:
    return instance.space.kind == "bays" and instance.stages == 1 and instance.routing is None


def is_plan(instance: Instance) -> bool:
    """Whether it asks for a layout in each period, with flows that need no routing."""
    return instance.stages > 1 and instance.routing is None


def _needs_qap(instance: Instance) -> str | None:
    if not isinstance(instance.space, SiteSpace):
        return "it needs fixed sites: a grid, given sites or a loop"
    if instance.stages > 1:
        return "it finds one layout, not a relayout plan"
    if instance.routing is not None or instance.tariff is not None:
        return "it needs fixed flows at a plain rate: no copies, capacities, devices, empty travel or waiting"
    return None if instance.is_linear else f"it minimises expected cost, not {instance.objective}"


def _needs_copies(instance: Instance) -> str | None:
    return None if instance.space.has_copies else "it chooses flows among copies, but no department has any"


@dataclass(frozen=True)
class Method:
    name: str
    entry: str  # (instance, run[, parameters]) -> None
    parameters: str | None = None  # The frozen dataclass that `options` fill.
    refusal: str | None = None  # (instance) -> why it cannot serve, or None
    proves: bool = False  # A proof is its purpose, so it gets more time by default.
    is_search: bool = False  # It stays pure: no other method helps it to a start.
    rolls: bool = True  # Its answer keeps its meaning when each period is solved by itself.

    def why_not(self, instance: Instance, rolling: bool = False) -> str | None:
        if rolling and not self.rolls:
            return "it finds one layout, not a rolling plan"
        return None if self.refusal is None else load(self.refusal)(instance)

    def work(self, options: Mapping[str, Any]) -> Work:
        with located(f"method {self.name}"):
            if self.parameters is None:
                for name in options:
                    raise InputError(f"it takes no options; got {name!r}.")
                return load(self.entry)
            parameters = load(self.parameters)
            known = [entry.name for entry in fields(parameters)]
            for name in options:
                if name not in known:
                    raise unknown("option", name, known)
            return partial(_with_parameters, load(self.entry), parameters(**options))


def _with_parameters(entry: Callable[..., None], parameters: Any, instance: Instance, run: Run) -> None:
    entry(instance, run, parameters)


NEEDS_QAP = "solver.methods:_needs_qap"
METHODS = {
    method.name: method
    for method in (
        Method("auto", "solver.auto:auto"),
        Method("exact", "solver.exact:exact", proves=True),
        Method("mip", "solver.mip:mip", "solver.mip:MipParameters", "models.scope:refusal", proves=True),
        Method("sa", "solver.searches:sa", "heuristics.parameters:AnnealingParameters", is_search=True),
        Method("ga", "solver.searches:ga", "heuristics.parameters:GeneticParameters", is_search=True),
        Method(
            "tabu", "solver.searches:tabu", "heuristics.qap.tabu:TabuParameters", NEEDS_QAP, is_search=True
        ),
        Method(
            "memetic",
            "solver.searches:memetic",
            "heuristics.qap.memetic:MemeticParameters",
            NEEDS_QAP,
            is_search=True,
        ),
        Method("dp", "solver.dp:dp", "solver.dp:DpParameters"),
        Method(
            "increasing-flow",
            "solver.increasing_flow:increasing_flow",
            "solver.increasing_flow:IncreasingFlowParameters",
            "solver.methods:_needs_copies",
            proves=True,
            is_search=True,
        ),
        Method(
            "aspiration",
            "solver.aspiration:aspiration",
            "solver.aspiration:AspirationParameters",
            "solver.aspiration:why_not",
            rolls=False,
        ),
    )
}


def method_named(name: object) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, METHODS)
    return METHODS[name]


def check_serves(method: Method, instance: Instance, rolling: bool) -> None:
    """Refuse before any work, and name the methods that do serve."""
    if (reason := method.why_not(instance, rolling)) is not None:
        others = [other.name for other in METHODS.values() if other.why_not(instance, rolling) is None]
        raise InputError(
            f"method {method.name} cannot serve this problem: {reason.rstrip('.')}."
            f" These can: {listed(others, 12)}."
        )
