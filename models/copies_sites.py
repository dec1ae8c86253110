"""The two stages for one layout, indexed by site. Copies have no numbers here, and so no symmetry."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..problems.arrays import Floats, Ints
from ..problems.rules import Rules
from ..problems.second_stage_routes import Routes
from ..problems.spaces.sites import SiteSpace
from .answers import power_of_two
from .sheet import Sheet, Term, dot, total

Loads = dict[tuple[int, int], list[Any]]  # The shares of capacity that are asked of a type's site or copy.


class TypesBlock:
    """``x[type][site]`` is 1 where a copy of that type stands there."""

    def __init__(
        self, sheet: Sheet, space: SiteSpace, routes: Routes, new_place: Callable[[int, int], Any]
    ) -> None:
        self.sheet, self.space, self.routes = sheet, space, routes
        self.unit = power_of_two(float(space.distance.max()))
        self.firsts = routes.first_machine[:-1].tolist()
        self.x = [
            {k: new_place(i, k) for k in np.flatnonzero(space.allowed[i]).tolist()} for i in self.firsts
        ]
        for sites, copies in zip(self.x, routes.copies.tolist(), strict=True):
            sheet.require("all_copies", total(sites.values()) == copies)
        for k in range(len(space.sites)):
            sheet.require("one_tenant", total(sites[k] for sites in self.x if k in sites) <= 1)

    def layout(self) -> Ints:
        taken = (
            sorted(sorted(sites, key=lambda k: -(sites[k].value or 0))[:copies])
            for sites, copies in zip(self.x, self.routes.copies.tolist(), strict=True)
        )
        return np.array([k for sites in taken for k in sites], dtype=np.int64)

    def decisions(self, layout: Ints) -> list[tuple[Any, bool]]:
        tenant = dict(zip(layout.tolist(), self.space.owner.tolist(), strict=True))
        return [
            (flag, tenant.get(k) == kind) for kind, sites in enumerate(self.x) for k, flag in sites.items()
        ]

    def differs(self, layout: Ints) -> Any:
        return total(flag for flag, taken in self.decisions(layout) if not taken)

    def site_cost(self) -> Term:
        costs = [self.space.site_cost[i, list(sites)] for i, sites in zip(self.firsts, self.x, strict=True)]
        expr = total(dot(row, sites.values()) for row, sites in zip(costs, self.x, strict=True))
        return Term(expr, 0.0, float(self.space.site_cost.max(axis=1).sum()))

    def moved(self, kind: int, before: "TypesBlock | Ints") -> Term:
        """At least the number of a type's copies that stand where none of them stood."""
        sites, copies = self.x[kind], float(self.routes.copies[kind])
        if isinstance(before, np.ndarray):
            stood = set(before[self.space.owner == kind].tolist())
            return Term(total(flag for k, flag in sites.items() if k not in stood), 0.0, copies)
        arrivals = [self.sheet.variable("arrives") for _ in sites]
        for arrives, (k, flag) in zip(arrivals, sites.items(), strict=True):
            self.sheet.require("arrival", arrives >= flag - before.x[kind][k])
        return Term(total(arrivals), 0.0, copies)

    def keep(self, rules: Rules) -> None:
        owner, copies = self.space.owner, self.routes.copies
        for one, other, least, most in dict.fromkeys(
            zip(owner[rules.first], owner[rules.second], rules.least, rules.most, strict=True)
        ):
            for k, flag in self.x[one].items():
                far = self.space.distance[k]
                barred = [f for m, f in self.x[other].items() if m != k and not least <= far[m] <= most]
                if barred:
                    self.sheet.require(
                        "rule", total(barred) <= int(min(len(barred), copies[other])) * (1 - flag)
                    )

    def distance(self, one: int, other: int) -> Any:
        """Between two departments of one copy each, in the user's units."""
        first, second, distance = self.x[one], self.x[other], self.space.distance
        both = {
            (k, m): self.sheet.variable("both") for k in first for m in second if (k == m) == (one == other)
        }
        for k, flag in first.items():
            self.sheet.require("pairing", total(both[k, m] for m in second if (k, m) in both) == flag)
        for m, flag in second.items():
            self.sheet.require("pairing", total(both[k, m] for k in first if (k, m) in both) == flag)
        return dot([distance[pair] for pair in both], both.values())

    def route(self, volumes: dict[int, float]) -> dict[int, tuple[Term, Any]]:
        """Route streams together. Gives each one's travel per unit, in ``unit``, and its share not made."""
        routes, loads, routed = self.routes, Loads(), {}
        for stream, volume in volumes.items():
            may_fall_short = routes.shortfall_cost is not None and routes.limited[stream]
            unmade = self.sheet.variable("unmade") if may_fall_short else 0.0
            stops = range(routes.first_stop[stream], routes.first_stop[stream + 1])
            through = [self._throughput(stop, volume, loads) for stop in stops]
            self.sheet.require("demand", total(through[0].values()) + unmade == 1)
            travel = total(
                self._step(stop, *pair) for stop, *pair in zip(stops[1:], through, through[1:], strict=False)
            )
            longest = (len(stops) - 1) * float(self.space.distance.max()) / self.unit
            routed[stream] = Term(travel, 0.0, longest), unmade
        for (kind, place), shares in loads.items():
            self.sheet.require("capacity", total(shares) <= self._places(kind)[place])
        return routed

    def _places(self, kind: int) -> dict[int, Any]:
        """Where a type's work may be done, and what is 1 if a machine is there."""
        return self.x[kind]

    def _throughput(self, stop: int, volume: float, loads: Loads) -> dict[int, Any]:
        """The share of the volume that passes each place at this stop."""
        routes, kind = self.routes, int(self.routes.department[stop])
        capacity, work = float(routes.capacity[self.firsts[kind]]), float(routes.time[stop] * volume)
        most = min(1.0, capacity / work) if work else 1.0
        through = {}
        for place, stands in self._places(kind).items():
            through[place] = share = self.sheet.variable("through", 0, most)
            self.sheet.require("stands_there", share <= most * stands)
            if work and 0 < capacity < np.inf:
                loads.setdefault((kind, place), []).append(work / capacity * share)
        return through

    def _step(self, stop: int, before: dict[int, Any], after: dict[int, Any]) -> Any:
        """Flows that carry one stop's throughput to the next one's. Returns their travel."""
        flow = {pair: self.sheet.variable("flow") for pair in self._pairs(stop, before, after)}
        for k, share in before.items():
            self.sheet.require("leaves", total(flow[k, m] for m in after if (k, m) in flow) == share)
        for m, share in after.items():
            self.sheet.require("enters", total(flow[k, m] for k in before if (k, m) in flow) == share)
        return self._travel(stop, flow)

    def _pairs(self, stop: int, before: dict[int, Any], after: dict[int, Any]) -> list[tuple[int, int]]:
        same_type = self.routes.department[stop] == self.routes.department[stop - 1]
        return [(k, m) for k in before for m in after if k != m or same_type]

    def _travel(self, stop: int, flow: dict[tuple[int, int], Any]) -> Any:
        distance: Floats = self.space.distance
        return dot([distance[pair] / self.unit for pair in flow], flow.values())


class CopiesBlock(TypesBlock):
    """The paper's form: flows join numbered copies, so travel is flow · x · x · distance, which is cubic."""

    def __init__(
        self, sheet: Sheet, space: SiteSpace, routes: Routes, new_place: Callable[[int, int], Any]
    ) -> None:
        super().__init__(sheet, space, routes, new_place)
        self.at = [{k: sheet.binary("copy_at") for k in self.x[kind]} for kind in space.owner]
        for sites in self.at:
            sheet.require("one_site", total(sites.values()) == 1)
        for kind, sites in enumerate(self.x):
            for k, flag in sites.items():
                sheet.require("type_is", total(self.at[i][k] for i in self._places(kind)) == flag)

    def decisions(self, layout: Ints) -> list[tuple[Any, bool]]:
        numbered = [(flag, k == layout[i]) for i, sites in enumerate(self.at) for k, flag in sites.items()]
        return super().decisions(layout) + numbered

    def differs(self, layout: Ints) -> Any:
        return total(flag for flag, taken in super().decisions(layout) if not taken)

    def _places(self, kind: int) -> dict[int, Any]:
        return dict.fromkeys(np.flatnonzero(self.space.owner == kind).tolist(), 1.0)

    def _pairs(self, stop: int, before: dict[int, Any], after: dict[int, Any]) -> list[tuple[int, int]]:
        return [(i, j) for i in before for j in after]

    def _travel(self, stop: int, flow: dict[tuple[int, int], Any]) -> Any:
        distance = self.space.distance / self.unit
        return total(
            float(distance[k, m]) * share * here * there
            for (i, j), share in flow.items()
            for k, here in self.at[i].items()
            for m, there in self.at[j].items()
            if distance[k, m] and (k == m) == (i == j)
        )
