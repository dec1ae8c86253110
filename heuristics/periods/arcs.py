"""Kernels that find the cheapest arc into a layout without looking at most of the arcs."""

from typing import NamedTuple

from ...problems.arrays import Floats, Ints
from ..compilation import kernel

WORK_OF_A_CALL = 1_000_000


class Tree(NamedTuple):
    """Layouts in lexicographic order, so that those with the same first tokens form a block."""

    tokens: Ints  # (layouts, columns)
    weight: Floats  # (columns,)
    value: Floats  # (layouts,)
    shared: Ints  # (layouts + 1,) the leading tokens that a layout shares with the one before it
    least: Floats  # (layouts, columns) the least value from here to the end of the block up to this column
    end: Ints  # (layouts, columns) where that block ends


@kernel
def fill_block_minima(tree: Tree) -> None:
    tokens, shared, least, end = tree.tokens, tree.shared, tree.least, tree.end
    layouts, columns = tokens.shape
    for a in range(layouts - 1, -1, -1):
        while a > 0 and shared[a] < columns and tokens[a, shared[a]] == tokens[a - 1, shared[a]]:
            shared[a] += 1
        for column in range(columns):
            if column < shared[a + 1]:
                least[a, column], end[a, column] = (
                    min(tree.value[a], least[a + 1, column]),
                    end[a + 1, column],
                )
            else:
                least[a, column], end[a, column] = tree.value[a], a + 1


@kernel
def find_cheapest_arcs(
    tree: Tree, tokens: Ints, wanted: Ints, missing: Floats, sums: Floats, values: Floats, found: Ints
) -> int:
    """Lower ``values`` of the first few ``wanted`` layouts, and return how many were done.

    A block is skipped when the moves of its first tokens and its least value already cost too much.
    ``missing`` is all ones, and ``sums[0]`` is zero, before and after.
    """
    layouts, columns = tree.tokens.shape
    work = 0
    for done in range(len(wanted)):
        if work > WORK_OF_A_CALL:
            return done
        b = wanted[done]
        for column in range(columns):
            missing[tokens[b, column]] = 0.0
        best, a = values[b], 0
        while a < layouts:
            column = min(tree.shared[a], columns - 1)
            while True:
                work += 1
                paid = sums[column] + tree.weight[column] * missing[tree.tokens[a, column]]
                if paid + tree.least[a, column] >= best:
                    a = tree.end[a, column]
                    break
                if column + 1 == columns:
                    if paid + tree.value[a] < best:
                        best, found[b] = paid + tree.value[a], a
                    a += 1
                    break
                column += 1
                sums[column] = paid
        values[b] = best
        for column in range(columns):
            missing[tokens[b, column]] = 1.0
    return len(wanted)


@kernel
def fill_move_costs(
    origins: Ints, destinations: Ints, weight: Floats, missing: Floats, costs: Floats
) -> None:
    for a in range(len(origins)):
        for column in range(len(weight)):
            missing[origins[a, column]] = 0.0
        for b in range(len(destinations)):
            paid = 0.0
            for column in range(len(weight)):
                paid += weight[column] * missing[destinations[b, column]]
            costs[a, b] = paid
        for column in range(len(weight)):
            missing[origins[a, column]] = 1.0
