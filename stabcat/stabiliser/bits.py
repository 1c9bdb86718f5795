"""Bit counting for kernels, and row reduction over GF(2) with a row in each integer."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from ..runtime.compiling import kernel


@intrinsic
def popcount(typing_context: Any, value: Any) -> Any:
    """The number of set bits. For kernels only: Python has `int.bit_count`."""
    return types.int64(types.int64), lambda _, builder, __, values: builder.ctpop(values[0])


@intrinsic
def leading_bit(typing_context: Any, value: Any) -> Any:
    """The position of the highest set bit, or -1 for zero. For kernels only."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        zeros = builder.ctlz(values[0], context.get_constant(types.boolean, False))
        return builder.sub(zeros.type(63), zeros)

    return types.int64(types.int64), generate


@kernel
def parity(value: int) -> int:
    return popcount(value) & 1


@kernel
def row_reduce(rows: np.ndarray) -> None:
    """Bring rows to reduced echelon form in place, highest pivot first and zero rows last."""
    for top in range(len(rows)):
        largest = top
        for row in range(top + 1, len(rows)):
            if rows[row] > rows[largest]:
                largest = row
        rows[top], rows[largest] = rows[largest], rows[top]
        if rows[top] == 0:
            return
        pivot = 1 << leading_bit(rows[top])
        for row in range(len(rows)):
            if row != top and rows[row] & pivot:
                rows[row] ^= rows[top]
