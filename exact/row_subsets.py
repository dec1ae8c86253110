"""The best order of a row, by dynamic programming over the sets of departments that stand leftmost.

With cut(S) the weight between S and the rest, a department k that follows the set S adds
``span[k] · (cut(S) + cut(S + k)) / 2`` to the handling cost. Its position and its centre follow from S
too, and with them its site cost and its move cost. Where there are none of those and no site is ruled out,
a row may be built from both ends, so only the sets of up to half the departments are needed.
"""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ..heuristics.compilation import inlined, inner, kernel
from ..heuristics.references import by_reference
from ..heuristics.row import costs
from ..heuristics.row.costs import RowCosts, move_charge, pair_weights
from ..problems.arrays import Floats, Ints
from ..problems.instance import Instance
from ..problems.run import Run

MOST_BYTES = 1.2e9
SUBSETS_PER_ITERATION = 256


class Tables(NamedTuple):
    """A set is a bit mask. A sum over a set is a sum over its low bits plus one over its high bits."""

    cases: Floats  # (cases, geometries, n, n) the weights of each problem to solve
    layouts: Ints  # (cases, n) the answers
    value: Floats  # (2ⁿ,) the least cost of each set at the left end
    weight: Floats  # (geometries, low sets + high sets, n) between a set and each department
    span: Floats  # (geometries, low sets + high sets)
    size: Ints  # (low sets + high sets,)
    added: Floats  # (n,) scratch: the cost of a set with each member as its last
    least: Floats  # (1,) the least cost of a whole row so far
    split: Ints  # (1,) the set that is built from the left in that row
    low_bits: int


def serves(instance: Instance) -> bool:
    """Whether the cost has the form that the recursion needs, and its tables fit the memory limit."""
    n = instance.space.size
    if n > 40 or not costs.serves(instance):
        return False
    return 8 * (2**n + len(instance.geometries) * _halves(n) * (n + 1)) <= MOST_BYTES


def seconds_needed(instance: Instance) -> float:
    """A rough estimate for an instance that is served."""
    space = instance.space
    moves = instance.current is not None and instance.move_cost.any()
    anchored = moves or space.site_cost.any() or not space.allowed.all()
    return 2**space.size * _subset_seconds(space.size, len(instance.geometries), bool(anchored))


def prove_row(row: RowCosts, run: Run) -> None:
    """Offer the optimum and prove it. A run that stops before the end finds nothing."""
    for layout in _solve(row, row.weights[None], run):
        run.offer(costs.layout_cost(row, layout), layout)
        run.prove()


def best_layouts(instance: Instance, flows: Floats, run: Run | None = None) -> Ints:
    """The optimum for each of (cases, n, n) from-to matrices, which replace the instance's mean flows.

    The instance has one set of lengths. If the run stops, only the first cases are answered.
    """
    assert len(instance.geometries) == 1
    return _solve(costs.row_costs(instance), pair_weights(flows)[:, None], run or Run())


def _halves(n: int) -> int:
    return 2 ** (n // 2) + 2 ** (n - n // 2)


def _subset_seconds(n: int, geometries: int, anchored: bool) -> float:
    return n * (1 + geometries) * (2e-9 if anchored else 0.7e-9)


def _solve(row: RowCosts, cases: Floats, run: Run) -> Ints:
    geometries, n = row.spans.shape
    try:
        tables = Tables(
            cases=np.ascontiguousarray(cases),
            layouts=np.zeros((len(cases), n), dtype=np.int64),
            value=np.empty(2**n),
            weight=np.zeros((geometries, _halves(n), n)),
            span=np.zeros((geometries, _halves(n))),
            size=np.zeros(_halves(n), dtype=np.int64),
            added=np.zeros(n),
            least=np.zeros(1),
            split=np.zeros(1, dtype=np.int64),
            low_bits=n // 2,
        )
    except MemoryError:
        run.warn(f"There is not enough memory to prove the best order of {n} departments.")
        return np.zeros((0, n), dtype=np.int64)
    done, total = 0, len(cases) << n
    for steps in run.slices(SUBSETS_PER_ITERATION * _subset_seconds(n, geometries, row.anchored)):
        end = min(total, done + steps * SUBSETS_PER_ITERATION)
        _advance(row, tables, done, end)
        run.count(-((done - end) // SUBSETS_PER_ITERATION))
        done = end
        if done == total:
            break
    return tables.layouts[: done >> n]


@kernel
def _advance(row: RowCosts, tables: Tables, first: int, end: int) -> None:
    _value_sets(by_reference(row), by_reference(tables), first, end)


@inner
def _value_sets(row: RowCosts, tables: Tables, first: int, end: int) -> None:
    """Work through the steps from ``first`` to ``end``. Step case · 2ⁿ + S values the set S."""
    n = len(tables.added)
    everyone = (1 << n) - 1
    largest = n if row.anchored else (n + 1) // 2
    for step in range(first, end):
        subset = step & everyone
        size = _size(tables, subset)
        if subset == 0:
            _tabulate(row, tables, tables.cases[step >> n])
        elif size <= largest:
            tables.value[subset] = _best_last(row, tables, subset, size)[0]
            rest = everyone ^ subset
            if rest < subset and (size == n if row.anchored else n - size <= largest):
                whole = tables.value[subset] + tables.value[rest]
                if whole < tables.least[0]:
                    tables.least[0], tables.split[0] = whole, subset
        if subset == everyone:
            _trace(row, tables, tables.layouts[step >> n])


@inner
def _tabulate(row: RowCosts, tables: Tables, weights: Floats) -> None:
    n, low_sets = len(tables.added), 1 << tables.low_bits
    tables.value[0], tables.least[0] = 0.0, np.inf
    for entry in range(len(tables.size)):
        bits = entry if entry < low_sets else entry - low_sets
        if bits:
            member = trailing_zeros(bits) + (0 if entry < low_sets else tables.low_bits)
            without = entry - (bits & -bits)
            tables.size[entry] = tables.size[without] + 1
            for g in range(len(weights)):
                tables.span[g, entry] = tables.span[g, without] + row.spans[g, member]
                for k in range(n):
                    tables.weight[g, entry, k] = tables.weight[g, without, k] + weights[g, member, k]


@inlined
def _entries(tables: Tables, subset: int) -> tuple[np.uint64, np.uint64]:
    """Where a set's two parts stand in the tables. Unsigned indices spare the check for negative ones."""
    low_sets = 1 << tables.low_bits
    return np.uint64(subset & (low_sets - 1)), np.uint64(low_sets + (subset >> tables.low_bits))


@inlined
def _size(tables: Tables, subset: int) -> int:
    low, high = _entries(tables, subset)
    return tables.size[low] + tables.size[high]


@inner
def _best_last(row: RowCosts, tables: Tables, subset: int, size: int) -> tuple[float, int]:
    """The least cost of a set at the left end, and the member that then stands last."""
    added, weight = tables.added, tables.weight
    low, high = _entries(tables, subset)
    rest_low, rest_high = _entries(tables, ((1 << len(added)) - 1) ^ subset)
    least, last = np.inf, 0
    for g in range(len(weight)):
        # Summed afresh, since an update would lose small weights beside large ones.
        cut, bits = 0.0, subset
        while bits:
            k = np.uint64(trailing_zeros(bits))
            cut += weight[g, rest_low, k] + weight[g, rest_high, k]
            bits &= bits - 1
        least, bits = np.inf, subset
        while bits:
            k = np.uint64(trailing_zeros(bits))
            inward = weight[g, low, k] + weight[g, high, k]
            outward = weight[g, rest_low, k] + weight[g, rest_high, k]
            before = added[k] if g else tables.value[np.uint64(subset ^ (bits & -bits))]
            cost = before + row.spans[g, k] * (cut + 0.5 * (inward - outward))
            if row.anchored:
                low_before, high_before = _entries(tables, subset ^ (bits & -bits))
                cost += move_charge(row, g, k, tables.span[g, low_before] + tables.span[g, high_before])  # type: ignore[arg-type]
                if g == 0:
                    cost += row.site_cost[k, size - 1] if row.allowed[k, size - 1] else np.inf
            added[k] = cost
            last = trailing_zeros(bits) if cost < least else last
            least = min(least, cost)
            bits &= bits - 1
    return least, last


@inner
def _trace(row: RowCosts, tables: Tables, layout: Ints) -> None:
    n = len(layout)
    for from_right in range(2):
        subset = tables.split[0] ^ ((1 << n) - 1 if from_right else 0)
        while subset:
            size = _size(tables, subset)
            last = _best_last(row, tables, subset, size)[1]
            layout[last] = n - size if from_right else size - 1
            subset ^= 1 << last
