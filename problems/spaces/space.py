"""A floor bound to the machines that stand on it: what a layout is, and how it gives distances."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ..arrays import TOLERANCE, Bools, Floats, Ints
from ..departments import Department
from ..errors import InfeasibleError, InputError, listed, located
from ..matching import CrowdedError, random_assignment

BATCH = 50_000


class Space(ABC):
    """A layout is an integer array with one site code for each machine; each floor defines its codes.

    A machine is a department, or one of its copies; copies are neighbours in the array. ``boxes`` and
    ``distances`` also take a stack of layouts (..., machines).
    """

    kind: str
    euclidean = False
    geometries = 1  # Sets of lengths: only a row has more than one.
    column: Ints  # (codes,) each code's column in the next two
    allowed: Bools  # (machines, columns)
    site_cost: Floats  # (machines, columns)

    def __init__(self, departments: Sequence[Department]) -> None:
        self.departments = tuple(department.name for department in departments)
        self.owner = np.repeat(np.arange(len(departments)), [d.copies for d in departments])
        self.size = len(self.owner)
        self.names = tuple(self.departments[k] for k in self.owner)
        self.has_copies = self.size > len(departments)

    @abstractmethod
    def site_name(self, code: int, machine: int) -> str: ...

    @abstractmethod
    def site_code(self, name: str, machine: int) -> int:
        """Raises an input error where the floor has no such site."""

    @abstractmethod
    def boxes(self, layout: Ints, geometry: int = 0) -> Floats | None:
        """(..., machines, 4): the centre's x and y, width and height; None without coordinates.

        Width and height are NaN where a site is only a point.
        """

    @abstractmethod
    def mirror_images(self, layout: Ints) -> list[Ints]:
        """The layout first, then its images with the same distances. They may break ``allowed``."""

    def distances(self, layout: Ints, first: Ints, second: Ints, geometry: int = 0) -> Floats:
        """(..., pairs): from each of ``first`` to its partner in ``second``."""
        boxes = self.boxes(layout, geometry)
        assert boxes is not None
        x, y = boxes[..., 0], boxes[..., 1]
        return measure(x[..., first] - x[..., second], y[..., first] - y[..., second], self.euclidean)

    def distance_matrix(self, layout: Ints, geometry: int = 0) -> Floats:
        """(..., machines, machines)."""
        first, second = np.divmod(np.arange(self.size**2), self.size)
        return self.distances(layout, first, second, geometry).reshape(*layout.shape, self.size)

    def moved(self, before: Ints, after: Ints, geometry: int = 0) -> Bools:
        """Which machines of ``after`` stand where no copy of their department stood."""
        old, new = self._places(before, geometry), self._places(after, geometry)
        if not self.has_copies:
            return ~_same(old, new)
        return np.stack(
            [
                ~_same(old[..., self.owner == k, :], new[..., [i], :]).any(axis=-1)
                for i, k in enumerate(self.owner)
            ],
            axis=-1,
        )

    def _places(self, layout: Ints, geometry: int) -> Floats:
        """(..., machines, figures) that change when a machine moves."""
        return layout[..., None].astype(np.float64)

    def site_costs(self, layout: Ints) -> Floats:
        return np.asarray(self.site_cost[np.arange(self.size), self.column[layout]].sum(axis=-1))

    def permits(self, layout: Ints) -> Bools:
        """(...): whether each layout keeps to the floor's own limits: allowed sites, and shapes."""
        return np.asarray(self.allowed[np.arange(self.size), self.column[layout]].all(axis=-1))

    def faults(self, layout: Ints) -> list[str]:
        """Why the floor does not permit a layout, a sentence for each machine."""
        wrong = np.flatnonzero(~self.allowed[np.arange(self.size), self.column[layout]])
        return [f"{self.names[i]!r} may not stand at {self.site_name(layout[i], i)}." for i in wrong.tolist()]

    def check(self, layout: Ints) -> None:
        """Raise an input error where these codes are no layout at all."""
        tenant: dict[int, int] = {}
        for machine, place in enumerate(layout.tolist()):
            if place in tenant:
                raise InputError(
                    f"{self.names[tenant[place]]!r} and {self.names[machine]!r} both stand at"
                    f" {self.site_name(layout[machine], machine)}."
                )
            tenant[place] = machine

    def random_layout(self, rng: np.random.Generator) -> Ints:
        """It keeps to ``allowed``, except in bays, and is uniform where nothing is ruled out."""
        return random_assignment(self.allowed, rng)

    def count_layouts(self) -> float:
        """At least as many as ``layouts`` yields."""
        order = np.argsort(self._choices, kind="stable")
        logarithm = 0.0
        for placed, i in enumerate(order):
            if logarithm > 700 and not self.has_copies:
                return math.inf
            # An earlier machine whose sites all lie among this one's has surely taken one of them.
            if self._choices[i] == self.allowed.shape[1]:
                taken = placed
            elif self._choices[i] > 1:
                taken = int((~self.allowed[order[:placed]] | self.allowed[i]).all(axis=1).sum())
            else:
                taken = 0
            logarithm += math.log(max(1, self._choices[i] - taken))
        return self._without_copy_orders(logarithm)

    def _without_copy_orders(self, logarithm: float) -> float:
        logarithm -= sum(math.lgamma(copies + 1) for copies in np.bincount(self.owner))
        return math.inf if logarithm > 700 else float(max(1, round(math.exp(logarithm))))

    def layouts(self) -> Iterator[Ints]:
        """Every permitted layout once, in stacks, which may be empty. Copies' codes ascend."""
        return self._extensions(np.zeros((1, 0), dtype=np.int64), np.argsort(self._choices, kind="stable"))

    @cached_property
    def _choices(self) -> Ints:
        return np.asarray(self.allowed.sum(axis=1))

    def _extensions(self, begun: Ints, order: Ints) -> Iterator[Ints]:
        """Layouts whose first machines, taken in ``order``, stand as in a row of ``begun``."""
        back = np.argsort(order)
        stack = [begun]
        widest = max(1, BATCH * 10 // max(10, self.size, self.allowed.shape[1]))
        while stack:
            begun = stack.pop()
            placed = begun.shape[1]
            if placed == self.size:
                yield np.ascontiguousarray(begun[:, back])
                continue
            # Far from whole layouts, wide steps would only delay the first of them.
            chunk = widest if self.size - placed <= 10 else min(widest, 16)
            if len(begun) > chunk:
                stack += [begun[first : first + chunk] for first in reversed(range(0, len(begun), chunk))]
                continue
            machine = int(order[placed])
            free = self._open_sites(begun, order[:placed], machine)
            if placed and self.owner[order[placed - 1]] == self.owner[machine]:
                free &= np.arange(free.shape[1]) > begun[:, -1:]
            rows, codes = np.nonzero(free)
            if len(rows):
                stack.append(np.column_stack([begun[rows], codes]))
            else:
                yield np.zeros((0, self.size), dtype=np.int64)  # Lets the caller look at the clock.

    def _open_sites(self, begun: Ints, placed: Ints, machine: int) -> Bools:
        free = np.repeat(self.allowed[machine][None], len(begun), axis=0)
        free[np.arange(len(begun))[:, None], begun] = False
        return free

    def _read_site_limits(self, departments: Sequence[Department], columns: int) -> None:
        """Fill ``allowed`` and ``site_cost``; ``column`` must be set."""
        self.allowed = np.ones((self.size, columns), dtype=bool)
        self.site_cost = np.zeros((self.size, columns))
        for k, department in enumerate(departments):
            if department._permitted is None and not department.site_costs:
                continue
            machines = np.flatnonzero(self.owner == k)
            with located(f"department {department.name!r}"):
                column = {
                    name: self.column[self.site_code(name, machines[0])] for name in sites_named(department)
                }
                if (permitted := department._permitted) is not None:
                    if not permitted:
                        why = (
                            "allowed is empty"
                            if department.fixed is None
                            else "its fixed site is not allowed"
                        )
                        raise InfeasibleError(f"it has no site to take: {why}.")
                    self.allowed[machines] = False
                    self.allowed[np.ix_(machines, [column[name] for name in permitted])] = True
                for name, cost in (department.site_costs or {}).items():
                    self.site_cost[machines, column[name]] = cost


def sites_named(department: Department) -> list[str]:
    fixed = [department.fixed] if isinstance(department.fixed, str) else department.fixed or ()
    return [*fixed, *(department.allowed or ()), *(department.site_costs or ())]


def check_room(allowed: Bools, names: Sequence[str], site_name: Callable[[int], str]) -> None:
    """Raise where ``names`` cannot each have an allowed site, and say which of them compete."""
    try:
        random_assignment(allowed, np.random.default_rng(0))
    except CrowdedError as crowd:
        rivals = list(dict.fromkeys(names[i] for i in crowd.machines))
        sites = [site_name(k) for k in crowd.sites]
        raise InfeasibleError(
            f"{listed(rivals, 20)} need {len(crowd.machines)} sites, but fixed and allowed leave them only"
            f" {len(sites)}: {listed(sites, 20)}."
        ) from None


def measure(dx: Floats, dy: Floats, euclidean: bool) -> Floats:
    return np.sqrt(dx**2 + dy**2) if euclidean else np.abs(dx) + np.abs(dy)


def _same(old: Floats, new: Floats) -> Bools:
    return np.asarray((np.abs(old - new) <= TOLERANCE * np.maximum(np.abs(old), np.abs(new))).all(axis=-1))
