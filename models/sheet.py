"""The means by which every builder adds to a model."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyomo.environ as pyo

from .answers import OutOfTimeError

# Groups of (amount ≥ 0, flag). In any layout each flag is 0 or 1, and at most one of a group is 1.
Steps = list[list[tuple[float, Any]]]


class Term(NamedTuple):
    """An expression, and limits that its value keeps in every layout."""

    expr: Any
    low: float
    high: float
    steps: Callable[[], Steps] | None = None  # Where it is exactly low + Σ amount · flag.


@dataclass
class Watch:
    """Ends a build that outlasts its run."""

    should_stop: Callable[[], bool] | None = None
    additions: int = 0

    def tick(self) -> None:
        self.additions += 1
        if self.additions % 128 == 0 and self.should_stop is not None and self.should_stop():
            raise OutOfTimeError


class Sheet:
    """A Pyomo block with named families of variables and constraints, each of which grows as needed."""

    def __init__(self, block: Any, watch: Watch) -> None:
        self.block, self.watch = block, watch

    def section(self, name: str) -> "Sheet":
        self.block.add_component(name, pyo.Block(concrete=True))
        return Sheet(self.block.component(name), self.watch)

    def variable(self, family: str, low: float | None = 0.0, high: float | None = 1.0) -> Any:
        variable = self._family(family, pyo.VarList).add()
        variable.bounds = (None if low is None else float(low), None if high is None else float(high))
        return variable

    def binary(self, family: str) -> Any:
        return self._family(family, lambda: pyo.VarList(domain=pyo.Binary)).add()

    def require(self, family: str, relation: Any) -> None:
        """Add a constraint. One without variables has already become True or False."""
        if relation is False:
            relation = self.variable("nothing", 0, 0) >= 1
        if relation is not True:
            self._family(family, pyo.ConstraintList).add(relation)

    def named(self, family: str, term: Term) -> Term:
        """The term as one variable, which keeps the rows that use it short."""
        if isinstance(term.expr, int | float) or term.expr.is_variable_type():
            return term
        variable = self.variable(family, term.low, term.high)
        self.require(f"{family}_is", variable == term.expr)
        return term._replace(expr=variable)

    def _family(self, name: str, make: Callable[[], Any]) -> Any:
        self.watch.tick()
        if (family := getattr(self.block, name, None)) is None:
            self.block.add_component(name, family := make())
        return family


def total(parts: Iterable[Any]) -> Any:
    return pyo.quicksum(parts)


def dot(coefficients: Iterable[float], parts: Iterable[Any]) -> Any:
    return pyo.quicksum(float(c) * part for c, part in zip(coefficients, parts, strict=True) if c)
