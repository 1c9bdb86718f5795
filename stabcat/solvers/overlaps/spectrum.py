"""The Pauli spectrum of a vector, and the bound that it puts on every stabiliser overlap.

Entry `z * 2^m + x` of a spectrum is the real plus the imaginary part of <v|X^x Z^z|v>, one of
which is zero: it is the expectation of that Pauli up to a sign. All of this needs m >= 4.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...runtime import simd
from ...runtime.compiling import inner_kernel
from ...stabiliser.bits import popcount

LANES = 16
_GAUSSIAN_KNEE = 0.86
_BLOCK = 4096


@inner_kernel
def single(value: float) -> Any:
    """Rounded as a lane would hold it, so that scalars and lanes agree."""
    return np.float32(value)


@inner_kernel
def _fill_exchanged(size: int, copies: np.ndarray) -> None:
    """Extend the first `size` floats to 16 copies, where copy c holds entry j ^ c at j."""
    like = simd.zeros(np.float32, LANES)
    for at in range(0, size, LANES):
        simd.store(copies, size + at, simd.exchange(simd.load(copies, at, like), 1))
    for at in range(0, 2 * size, LANES):
        simd.store(copies, 2 * size + at, simd.exchange(simd.load(copies, at, like), 2))
    for at in range(0, 4 * size, LANES):
        simd.store(copies, 4 * size + at, simd.exchange(simd.load(copies, at, like), 4))
    for at in range(0, 8 * size, LANES):
        simd.store(copies, 8 * size + at, simd.exchange(simd.load(copies, at, like), 8))


@inner_kernel
def _store_butterfly(
    array: np.ndarray, at: int, stride: int, a: Any, b: Any, c: Any, d: Any
) -> None:
    """Two stages of the Walsh-Hadamard transform on four vectors."""
    a, b, c, d = a + b, a - b, c + d, c - d
    simd.store(array, at, a + c)
    simd.store(array, at + stride, b + d)
    simd.store(array, at + 2 * stride, a - c)
    simd.store(array, at + 3 * stride, b - d)


@inner_kernel
def _products(size: int, j: int, x: int, real: Any, imag: Any, copies: np.ndarray) -> Any:
    """Re + Im of v[j] * conj(v[j ^ x]) for sixteen x, given v[j] in every lane."""
    at = (j & 15) * 2 * size + ((j & ~15) ^ x)
    return real * simd.load(copies, at, real) + imag * simd.load(copies, at + size, real)


@inner_kernel
def fill_spectrum(m: int, vector: np.ndarray, copies: np.ndarray, spectrum: np.ndarray) -> None:
    """`vector` is complex64, and `copies` is room for 32 * 2^m floats."""
    size, like = 1 << m, simd.zeros(np.float32, LANES)
    for j in range(size):
        copies[j] = vector[j].real - vector[j].imag
        copies[size + j] = vector[j].real + vector[j].imag
    _fill_exchanged(2 * size, copies)
    for j in range(0, size, 4):
        re0, im0 = simd.splat(vector[j].real, like), simd.splat(vector[j].imag, like)
        re1, im1 = simd.splat(vector[j + 1].real, like), simd.splat(vector[j + 1].imag, like)
        re2, im2 = simd.splat(vector[j + 2].real, like), simd.splat(vector[j + 2].imag, like)
        re3, im3 = simd.splat(vector[j + 3].real, like), simd.splat(vector[j + 3].imag, like)
        for x in range(0, size, LANES):
            a = _products(size, j, x, re0, im0, copies)
            b = _products(size, j + 1, x, re1, im1, copies)
            c = _products(size, j + 2, x, re2, im2, copies)
            d = _products(size, j + 3, x, re3, im3, copies)
            _store_butterfly(spectrum, j * size + x, size, a, b, c, d)

    stride, end = 4 * size, size * size
    while 4 * stride <= end:
        for start in range(0, end, 4 * stride):
            for at in range(start, start + stride, LANES):
                a, b = simd.load(spectrum, at, like), simd.load(spectrum, at + stride, like)
                c = simd.load(spectrum, at + 2 * stride, like)
                d = simd.load(spectrum, at + 3 * stride, like)
                _store_butterfly(spectrum, at, stride, a, b, c, d)
        stride *= 4
    if stride < end:
        for at in range(0, stride, LANES):
            a, b = simd.load(spectrum, at, like), simd.load(spectrum, at + stride, like)
            simd.store(spectrum, at, a + b)
            simd.store(spectrum, at + stride, a - b)


@inner_kernel
def _tail(entries: int, spectrum: np.ndarray, knee: float) -> tuple[float, int, float]:
    """By how much sizes exceed the knee in all, how many of them do, and the largest."""
    like = simd.zeros(np.float32, LANES)
    knees, peaks, excess, count = simd.splat(knee, like), like, 0.0, 0
    for start in range(0, entries, _BLOCK):  # short float32 sums keep the rounding small
        partial = like
        for at in range(start, min(entries, start + _BLOCK), 2 * LANES):
            first = simd.maximum(simd.absolute(simd.load(spectrum, at, like)), knees)
            second = simd.maximum(simd.absolute(simd.load(spectrum, at + LANES, like)), knees)
            partial = partial + ((first - knees) + (second - knees))
            peaks = simd.maximum(peaks, simd.maximum(first, second))
            count += popcount(simd.above(first, knees) | simd.above(second, knees) << LANES)
        excess += simd.total(partial)
    return excess * 1.0001, count, simd.largest(peaks)


@inner_kernel
def spectral_bound(
    m: int, norm: float, spectrum: np.ndarray, floor: float, shape: float
) -> tuple[float, float, float]:
    """A bound on all squared overlaps, a bound on the spectrum's sizes, and its shape.

    A squared overlap is the mean of 2^m signed expectations, one of them `norm`, whose entry
    must be zero here. For any knee t the others add up to at most (2^m - 1) t plus all that
    exceeds t. The best knee is the (2^m - 1)th largest size, and *shape* is its ratio to the
    mean of those above it: a first guess goes in. The work ends once the bound is under `floor`.
    """
    size = 1 << m
    knee = shape * (size * floor - norm) / (size - 1)
    low, high, bound, peak = 0.0, norm, norm, norm
    for _ in range(7):
        knee = single(max(knee, 0.0))
        excess, count, peak = _tail(size * size, spectrum, knee)
        mean = knee + excess / (size - 1)
        if (norm + (size - 1) * mean) / size < bound:
            bound, shape = (norm + (size - 1) * mean) / size, knee / max(mean, 1e-30)
        if bound < floor or size // 3 <= count <= 3 * size:
            break
        low, high = (knee, min(high, peak)) if count > size else (low, knee)
        knee = (low + high) / 2
    return bound, peak, _GAUSSIAN_KNEE if shape > 0.65 else shape
