"""A tighter bound on a node, from how a stabiliser group lies in the columns of its spectrum.

The X parts of a group form a subspace of some dimension k, and each of those columns holds
2^(m-k) of its elements. Sums over a hyperplane of columns come from one small transform.

- k = m: one element a column, and whether x . z is odd is linear in x.
- k = m - 1: two elements in each column of a hyperplane.
- smaller k: all that exceeds the knee lies within the meet of two hyperplanes.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...runtime import simd
from ...runtime.compiling import inner_kernel
from ...stabiliser.bits import popcount
from .spectrum import LANES

_ODD = np.bitwise_count(np.arange(LANES)[:, None] & np.arange(LANES)) & 1
# Row z of the first half is 1 where x . z is odd, and the second half is the opposite.
_PARITY = np.concatenate([_ODD, 1 - _ODD]).astype(np.float32).ravel()
_SIGNS = 1 - 2 * _PARITY


@inner_kernel
def _transform_lanes(lanes: Any) -> Any:
    lanes = simd.exchange(lanes, 1) + lanes * simd.load(_SIGNS, LANES, lanes)
    lanes = simd.exchange(lanes, 2) + lanes * simd.load(_SIGNS, 2 * LANES, lanes)
    lanes = simd.exchange(lanes, 4) + lanes * simd.load(_SIGNS, 4 * LANES, lanes)
    return simd.exchange(lanes, 8) + lanes * simd.load(_SIGNS, 8 * LANES, lanes)


@inner_kernel
def _finish_transform(values: np.ndarray, first: int, size: int) -> tuple[float, float]:
    """Entry 0 of a transform whose lanes are done, and the largest other entry or 0."""
    largest = simd.zeros(np.float32, LANES)
    half = LANES
    while half < size:
        for start in range(first, first + size, 2 * half):
            for at in range(start, start + half, LANES):
                low, high = simd.load(values, at, largest), simd.load(values, at + half, largest)
                simd.store(values, at, low + high)
                simd.store(values, at + half, low - high)
        half *= 2
    total, values[first] = values[first], 0
    for at in range(first, first + size, LANES):
        largest = simd.maximum(largest, simd.load(values, at, largest))
    return total, simd.largest(largest)


@inner_kernel
def column_bound(
    m: int, norm: float, spectrum: np.ndarray, knee: float, scratch: np.ndarray
) -> float:
    """A bound on all squared overlaps, for any knee >= 0. `scratch` is room for 5 * 2^m floats."""
    size, zero = 1 << m, simd.zeros(np.float32, LANES)
    knees, both = simd.splat(knee, zero), zero
    for x in range(0, size, LANES):
        even = odd = first = second = excess = zero
        for high in range(0, size, LANES):
            masks = (popcount(x & high) & 1) * LANES * LANES
            for low in range(LANES):
                sizes = simd.absolute(simd.load(spectrum, (high + low) * size + x, zero))
                odd_sizes = sizes * simd.load(_PARITY, masks + low * LANES, zero)
                even, odd = simd.maximum(even, sizes - odd_sizes), simd.maximum(odd, odd_sizes)
                second = simd.maximum(second, simd.minimum(first, sizes))
                first = simd.maximum(first, sizes)
                excess = excess + (simd.maximum(sizes, knees) - knees)
        both = both + (even + odd)
        simd.store(scratch, x, _transform_lanes(even - odd))
        simd.store(scratch, size + x, _transform_lanes(first + second))
        simd.store(scratch, 2 * size + x, _transform_lanes(excess))
        simd.store(scratch, 3 * size + x, first)
        simd.store(scratch, 4 * size + x, second)
    # In column 0 one of the elements is the identity, which is counted as `norm`.
    whole, best = _finish_transform(scratch, 0, size)
    full = (simd.total(both) + max(whole, best)) / 2 - scratch[3 * size]
    whole, best = _finish_transform(scratch, size, size)
    half = (whole + best) / 2 - scratch[4 * size]
    whole, best = _finish_transform(scratch, 2 * size, size)
    less = (size - 1) * knee + (whole + 3 * best) / 4
    return (norm + max(full, half, less) * 1.0001) / size
