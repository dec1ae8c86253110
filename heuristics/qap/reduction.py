"""A QAP brought into the form that the kernels read: without fixed machines, and symmetric if it can be."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...problems.arrays import Bools, Floats, Ints
from ...problems.matching import CrowdedError, random_assignment
from ...problems.qap import Qap
from ...problems.run import Run
from ..compilation import inlined, inner, kernel
from ..references import by_reference
from .spacing import Spacing, list_by_machine, narrow, total_breach

# Unsigned, so that indexing needs no test for a negative index.
Indices = NDArray[np.uint32]

LARGE = 600  # Beyond this many sites, savings that need copies of a matrix cost more than they give.
TILE = 128
MANY_LANES = 100  # With more for each machine, noting where their ends lie takes too much memory.
NOISE = 1e-13  # A smaller share of the cost is rounding, not an improvement.


class Matrices(NamedTuple):
    """Machines i and k on sites u and v cost flow[i, k] · distance[u, v], and if not ``symmetric`` also
    flow[k, i] · distance[v, u]. Neither matrix has a diagonal.

    A layout is an *order*: a permutation of all m sites, whose first n slots are the machines' and whose
    other slots hold the spare sites.
    """

    flow: Floats  # (n, n)
    distance: Floats  # (m, m)
    site_cost: Floats  # (n, m)
    allowed: Bools  # (n, m)
    first: Indices  # (m + 1,) where each slot's partners begin
    partner: Indices  # the machines that it has flow with
    outward: Floats  # the flow to each partner
    inward: Floats  # the flow from each partner
    kind: Ints  # (m,) slots of one kind can trade sites at no cost
    spacing: Spacing
    symmetric: bool
    restricted: bool  # whether ``allowed`` rules anything out
    alike: bool  # whether any machine is of the same kind as another slot
    priced: bool  # whether there is any site cost
    ruled: bool  # whether there is any rule of distance


class Reduction:
    """The machines that have a choice, on the sites that are left for them."""

    def __init__(self, qap: Qap) -> None:
        self._fixed, self._sites = _forced_sites(qap.allowed)
        self._machines = np.flatnonzero(self._fixed < 0)
        self.n, self.m = len(self._machines), len(self._sites)
        self.constant, self.euclidean = 0.0, qap.euclidean
        points = None if qap.points is None else np.array(qap.points[self._sites], np.float64, order="C")
        allowed = narrow(qap.allowed, qap.rules, self._fixed, qap.distance)
        self.infeasible = allowed is not qap.allowed and _is_crowded(allowed)
        if not self.infeasible:
            qap = replace(qap, allowed=allowed)
        rules, index = qap.rules, np.where(self._fixed < 0, np.cumsum(self._fixed < 0) - 1, -1)
        if self.n < len(self._fixed) or self.m < len(qap.distance):
            qap = self._without_fixed(qap)
        spacing = list_by_machine(rules, index, qap.distance)
        # With as many sites as machines the two matrices can trade roles, and benchmark files often list
        # the floor first. The searches do best when the sparser matrix is the flow.
        can_invert = self.n == self.m <= LARGE and not len(spacing.other)
        self._inverted = can_invert and _lanes(qap.distance) < _lanes(qap.flow)
        if self._inverted:
            qap = Qap(qap.distance, qap.flow, qap.site_cost.T, qap.allowed.T)
        self.matrices = _matrices(qap, spacing)
        # Annealing tells sites apart by their points, so it has no use for them if two coincide.
        distinct = points is not None and np.count_nonzero(qap.distance) == self.m * (self.m - 1)
        self.points = points if distinct and not self._inverted and self.degree <= MANY_LANES else None

    @property
    def degree(self) -> float:
        """The mean number of partners of a machine."""
        return len(self.matrices.partner) / max(1, self.n)

    @property
    def dense(self) -> bool:
        return 4 * self.degree > self.n

    @cached_property
    def largest_change(self) -> float:
        """Roughly the most that moving one machine changes."""
        data, some = self.matrices, slice(None, None, 1 + self.m // 64)
        weight = np.abs(data.outward).max(initial=0.0) * math.sqrt(max(1.0, self.degree))
        return float(weight * data.distance[some].std() + np.ptp(data.site_cost[some], axis=1).max()) or 1.0

    @cached_property
    def usual_change(self) -> float:
        """Roughly what a random move changes in a random layout."""
        data, some = self.matrices, slice(None, None, 1 + self.m // 64)
        weight = np.abs(data.outward).sum() / math.sqrt(max(1, self.n * len(data.outward)))
        return float(weight * data.distance[some].std() + data.site_cost[some].std(axis=1).mean()) or 1.0

    @cached_property
    def whole(self) -> bool:
        """Whether all data are whole numbers. A large problem is not examined."""
        data = self.matrices
        return self.m <= LARGE and all(
            np.array_equal(part, np.rint(part)) for part in (data.outward, data.distance, data.site_cost)
        )

    def cost(self, order: Indices) -> float:
        """The cost of a layout, without the constant. Infinite if it breaks a rule."""
        return _priced(self.matrices, order)

    def offer(self, run: Run, order: Indices) -> float:
        """Price a layout afresh and hand it to the run. Returns its cost without the constant."""
        cost = self.cost(order)
        if cost + self.constant + NOISE * abs(cost + self.constant) < run.cost:
            site = self._fixed.copy()
            site[self._machines] = self._sites[np.argsort(order) if self._inverted else order[: self.n]]
            run.offer(cost + self.constant, site)
        return cost

    def with_spare_sites(self, site: NDArray[Any]) -> Indices:
        spare = np.ones(self.m, dtype=bool)
        spare[site] = False
        return np.concatenate([site, spare.nonzero()[0]]).astype(np.uint32)

    def random_order(self, rng: np.random.Generator) -> Indices:
        if self.matrices.restricted:
            return self.with_spare_sites(random_assignment(self.matrices.allowed, rng))
        return rng.permutation(self.m).astype(np.uint32)

    def given_order(self, run: Run) -> Indices | None:
        """The run's best layout, or else its start, if that keeps to the rules."""
        for plan in (run.plan, run.start):
            if plan is None:
                continue
            site = np.ravel(plan)[self._machines]
            slot = np.searchsorted(self._sites, site).clip(max=self.m - 1)
            placed = np.array_equal(self._sites[slot], site) and len(set(slot.tolist())) == self.n
            if self._inverted:
                slot = np.argsort(slot)
            if placed and self.matrices.allowed[np.arange(self.n), slot].all():
                return self.with_spare_sites(slot)
        return None

    def first_order(self, run: Run, rng: np.random.Generator) -> Indices:
        given = self.given_order(run)
        return self.random_order(rng) if given is None else given

    def open(self, run: Run) -> bool:
        """Give the run a first layout, and tell whether a search should follow."""
        if self.infeasible:
            run.prove()
            return False
        self.offer(run, self.first_order(run, run.rng(0)))
        if not (self.matrices.priced or len(self.matrices.partner)):
            run.raise_bound(self.constant)
        return self.n > 0 and not run.should_stop()

    def _without_fixed(self, qap: Qap) -> Qap:
        machines, sites = self._machines, self._sites
        fixed = np.flatnonzero(self._fixed >= 0)
        taken = self._fixed[fixed]
        among_fixed = _part(qap.flow, fixed, fixed) * _part(qap.distance, taken, taken)
        self.constant = float(among_fixed.sum() + qap.site_cost[fixed, taken].sum())
        site_cost = _part(qap.site_cost, machines, sites)
        for flow, distance in ((qap.flow, qap.distance.T), (qap.flow.T, qap.distance)):
            _add_product(site_cost, flow[np.ix_(machines, fixed)], distance[np.ix_(taken, sites)])
        flow, distance = _part(qap.flow, machines, machines), _part(qap.distance, sites, sites)
        return Qap(flow, distance, site_cost, _part(qap.allowed, machines, sites))


@inner
def layout_cost(data: Matrices, order: Indices) -> float:
    first, partner, outward, distance = data.first, data.partner, data.outward, data.distance
    handling = siting = 0.0
    for i in range(len(data.flow)):
        siting += data.site_cost[i, order[i]]
        own = 0.0  # Summing by machine keeps the rounding error small.
        for lane in range(first[i], first[i + 1]):
            own += outward[lane] * distance[order[i], order[partner[lane]]]
        handling += own
    return siting + (handling / 2 if data.symmetric else handling)


@kernel
def _priced(matrices: Matrices, order: Indices) -> float:
    data = by_reference(matrices)
    return layout_cost(data, order) if keeps_rules(data, order) else math.inf


@inlined
def keeps_rules(data: Matrices, order: Indices) -> bool:
    return not data.ruled or total_breach(data.spacing, data.distance, order, 0.0) == 0


def _is_crowded(allowed: Bools) -> bool:
    try:
        random_assignment(allowed, np.random.default_rng(0))
    except CrowdedError:
        return True
    return False


def _forced_sites(allowed: Bools) -> tuple[Ints, Ints]:
    """The site of each machine that has no choice (else -1), and the sites that the others may take."""
    fixed = np.full(len(allowed), -1)
    if allowed.all() and allowed.shape[1] > 1:
        return fixed, np.arange(allowed.shape[1])
    free = np.ones(allowed.shape[1], dtype=bool)
    choices = np.count_nonzero(allowed, axis=1)
    while len(forced := np.flatnonzero((choices == 1) & (fixed < 0))):
        fixed[forced] = (allowed[forced] & free).argmax(axis=1)
        free[fixed[forced]] = False
        choices -= np.count_nonzero(allowed.take(fixed[forced], axis=1), axis=1)
    return fixed, np.flatnonzero(free & allowed[fixed < 0].any(axis=0))


def _lanes(matrix: Floats) -> int:
    return int(np.count_nonzero(matrix) - np.count_nonzero(matrix.diagonal()))


def _part(matrix: NDArray[Any], rows: Ints, columns: Ints) -> NDArray[Any]:
    part = np.empty((len(rows), len(columns)), dtype=bool if matrix.dtype == bool else np.float64)
    for top in range(0, len(rows), TILE):
        part[top : top + TILE] = matrix[rows[top : top + TILE]].take(columns, axis=1)
    return part


def _add_product(total: Floats, flow: Floats, distance: Floats) -> None:
    """total += flow @ distance, in a time that follows the lanes if they are few."""
    if np.count_nonzero(flow) > flow.size / 20:
        total += flow @ distance
        return
    for row in np.flatnonzero(flow.any(axis=1)):
        used = np.flatnonzero(flow[row])
        total[row] += flow[row, used] @ distance[used]


def _is_symmetric(matrix: Floats) -> bool:
    corners = range(0, len(matrix), TILE)
    return all(
        (matrix[i : i + TILE, k : k + TILE] == matrix[k : k + TILE, i : i + TILE].T).all()
        for i in corners
        for k in corners[i // TILE :]
    )


def _frozen(array: NDArray[Any], dtype: type = np.float64) -> NDArray[Any]:
    """A read-only view, so that kernels see one type whatever the caller's arrays were."""
    view: NDArray[Any] = np.ascontiguousarray(array, dtype=dtype).view()
    view.flags.writeable = False
    return view


def _matrices(qap: Qap, spacing: Spacing) -> Matrices:
    flow, distance, site_cost = np.array(qap.flow, dtype=np.float64), _frozen(qap.distance), qap.site_cost
    n, m = site_cost.shape
    if distance.diagonal().any():
        site_cost = site_cost + np.outer(flow.diagonal(), distance.diagonal())
        distance = distance - np.diag(distance.diagonal())
    np.fill_diagonal(flow, 0.0)
    symmetric = _is_symmetric(distance)
    if symmetric:
        flow = flow + flow.T
    elif m <= LARGE and not len(spacing.other) and _is_symmetric(flow):
        distance, symmetric = distance + distance.T, True
    linked = flow != 0
    if not symmetric:
        linked = linked | linked.T
    lanes = np.flatnonzero(linked)
    first = np.searchsorted(lanes, np.arange(m + 1) * n).astype(np.uint32)
    partner = lanes.astype(np.uint32) % np.uint32(max(1, n))
    outward = flow.take(lanes)
    kind = _kinds(flow, site_cost, qap.allowed) if m <= LARGE // 2 else np.arange(m).clip(max=n)
    kind[spacing.other] = m + 1 + spacing.other
    return Matrices(
        _frozen(flow),
        _frozen(distance),
        _frozen(site_cost),
        _frozen(qap.allowed, bool),
        first,
        partner,
        outward,
        outward if symmetric else flow.T[linked],
        kind,
        spacing,
        symmetric,
        not qap.allowed.all(),
        len(np.unique(kind[: n + 1])) < len(kind[: n + 1]),
        bool(site_cost.any()),
        len(spacing.other) > 0,
    )


def _kinds(flow: Floats, site_cost: Floats, allowed: Bools) -> Ints:
    """Number the slots so that equal machines share a number, and idle ones that of the spare sites."""
    n, m = site_cost.shape
    kind = np.full(m, n)
    traits = np.zeros((n + 1, 2 * n + 2 * m))
    traits[:n] = np.hstack([flow, flow.T, site_cost, ~allowed])
    seen = {traits[n].tobytes(): n}
    kind[:n] = [seen.setdefault(row.tobytes(), i) for i, row in enumerate(traits[:n])]
    # Equal machines that have flow between them differ only where each meets itself.
    alone = np.flatnonzero(np.bincount(kind, minlength=n + 1)[:n] == 1)
    traits[alone, alone] = traits[alone, n + alone] = flow[alone].max(axis=1, initial=0.0)
    seen = {}
    kind[alone] = [seen.setdefault(traits[i].tobytes(), i) for i in alone.tolist()]
    return kind
