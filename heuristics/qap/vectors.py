"""Operations on blocks of 16 array entries, as vector instructions.

The rows of the search's tables are short, so the compiler's own loops would spend their time on
remainders. LLVM fits these blocks to whatever processor it finds. Integers wrap round.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..compilation import source_digest

BLOCK = 16
CACHE_LINE = 64


def padded(length: int) -> int:
    return -(-length // BLOCK) * BLOCK


def aligned_zeros(shape: tuple[int, ...], dtype: type) -> NDArray[Any]:
    """An array that begins at a cache line, so that no block straddles more lines than it must."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + CACHE_LINE, dtype=np.uint8)
    skip = -memory.ctypes.data % CACHE_LINE
    return memory[skip : skip + size].view(dtype).reshape(shape)


class _Blocks:
    """Writes the instructions of one call, whose first argument is a table. Arguments go by position."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        self.context, self.builder, self.kinds, self.arguments = context, builder, signature.args, arguments
        self.entry = signature.args[0].dtype
        self.vector = ir.VectorType(context.get_value_type(self.entry), BLOCK)
        self.real = isinstance(self.entry, types.Float)

    def scalar(self, position: int, kind: Any) -> Any:
        return self.context.cast(self.builder, self.arguments[position], self.kinds[position], kind)

    def address(self, position: int, *indices: int) -> Any:
        kind = self.kinds[position]
        array = self.context.make_array(kind)(self.context, self.builder, self.arguments[position])
        at = [self.scalar(index, types.intp) for index in indices]
        pointer = cgutils.get_item_pointer(self.context, self.builder, kind, array, at)
        return self.builder.bitcast(pointer, self.vector.as_pointer())

    def load(self, position: int, *indices: int) -> Any:
        return self.builder.load(self.address(position, *indices), align=4, typ=self.vector)

    def row(self, offset: int) -> Any:
        """A whole row of a table that is one block wide: so many after the one in argument 1."""
        table = self.context.make_array(self.kinds[0])(self.context, self.builder, self.arguments[0])
        row = self.scalar(1, types.intp)
        rows = self.builder.bitcast(table.data, self.vector.as_pointer())
        address = self.builder.gep(rows, [self.builder.add(row, row.type(offset))])
        return self.builder.load(address, align=4, typ=self.vector)

    def repeated(self, position: int) -> Any:
        return self.spread(self.scalar(position, self.entry))

    def spread(self, value: Any) -> Any:
        blank, index = ir.Constant(self.vector, None), ir.IntType(32)
        first = self.builder.insert_element(blank, value, index(0))
        return self.builder.shuffle_vector(first, blank, ir.Constant(ir.VectorType(index, BLOCK), None))

    def apply(self, operation: str, left: Any, right: Any) -> Any:
        return getattr(self.builder, "f" * self.real + operation)(left, right)

    def call(self, name: str, block: Any) -> Any:
        kind, name = ir.FunctionType(self.vector, [self.vector]), f"llvm.{name}.v{BLOCK}f64"
        return self.builder.call(cgutils.get_or_insert_function(self.builder.module, kind, name), [block])

    def sum(self, block: Any) -> Any:
        """Add half to half, so that the order of rounding is the same on every processor."""
        index = ir.IntType(32)
        while half := block.type.count // 2:
            masks = (ir.Constant(ir.VectorType(index, half), list(range(k, k + half))) for k in (0, half))
            block = self.apply("add", *(self.builder.shuffle_vector(block, block, mask) for mask in masks))
        return self.builder.extract_element(block, index(0))

    def add_product(self, left: Any, right: Any) -> Any:
        total = self.apply("add", self.load(0, 1, 2), self.apply("mul", left, right))
        self.builder.store(total, self.address(0, 1, 2), align=4)
        return self.context.get_dummy_value()


@intrinsic
def add_scaled(_: Any, table: Any, row: Any, column: Any, scale: Any, values: Any) -> Any:
    """table[row, j] += scale · values[j], for the block of j that begins at ``column``."""

    def build(*call: Any) -> Any:
        blocks = _Blocks(*call)
        return blocks.add_product(blocks.repeated(3), blocks.load(4, 2))

    return types.void(table, row, column, scale, values), build


@intrinsic
def add_differences(_: Any, table: Any, row: Any, column: Any, x: Any, xs: Any, y: Any, ys: Any) -> Any:
    """table[row, j] += (x − xs[j]) · (ys[j] − y), for the block of j that begins at ``column``."""

    def build(*call: Any) -> Any:
        blocks = _Blocks(*call)
        left = blocks.apply("sub", blocks.repeated(3), blocks.load(4, 2))
        return blocks.add_product(left, blocks.apply("sub", blocks.load(6, 2), blocks.repeated(5)))

    return types.void(table, row, column, x, xs, y, ys), build


@intrinsic
def below(_: Any, table: Any, row: Any, column: Any, limit: Any) -> Any:
    """A number whose bit k tells whether table[row, column + k] < limit."""

    def build(*call: Any) -> Any:
        blocks = _Blocks(*call)
        builder = blocks.builder
        compare = builder.fcmp_ordered if blocks.real else builder.icmp_signed
        flags = compare("<", blocks.load(0, 1, 2), blocks.repeated(3))
        return builder.zext(builder.bitcast(flags, ir.IntType(BLOCK)), ir.IntType(64))

    return types.int64(table, row, column, limit), build


@intrinsic
def travel_change(_: Any, table: Any, row: Any, origin: Any, goal: Any, euclidean: Any) -> Any:
    """Σ weight · (distance from ``goal`` − distance from ``origin``) over the points that are not ``goal``.

    The table is one block wide. From ``row`` on it holds the points' weights, their x and their y.
    """

    def build(*call: Any) -> Any:
        blocks = _Blocks(*call)
        builder, arguments = blocks.builder, blocks.arguments
        weight, *points = (blocks.row(offset) for offset in range(3))

        def lengths(position: int, straight: bool) -> Any:
            start = cgutils.unpack_tuple(builder, arguments[position])
            dx, dy = (builder.fsub(points[axis], blocks.spread(start[axis])) for axis in range(2))
            if straight:
                return blocks.call("sqrt", builder.fadd(builder.fmul(dx, dx), builder.fmul(dy, dy)))
            return builder.fadd(blocks.call("fabs", dx), blocks.call("fabs", dy))

        total, zero = cgutils.alloca_once(builder, blocks.vector.element), ir.Constant(blocks.vector, None)
        with builder.if_else(arguments[4]) as branches:
            for branch, straight in zip(branches, (True, False), strict=True):
                with branch:
                    before, after = lengths(2, straight), lengths(3, straight)
                    change = builder.fmul(weight, builder.fsub(after, before))
                    elsewhere = builder.fcmp_ordered(">", after, zero)
                    builder.store(blocks.sum(builder.select(elsewhere, change, zero)), total)
        return builder.load(total)

    return types.float64(table, row, origin, goal, euclidean), build


@intrinsic
def lowest_bit(_: Any, bits: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(1))

    return types.int64(types.int64), build


source_digest(__name__)
