"""The master's matrix, with a row for each state, and the three products that it is used in."""

from __future__ import annotations

from functools import cached_property, reduce

import numpy as np

from ...runtime.compiling import kernel
from ...runtime.deadline import Deadline
from ...runtime.local_map import map_slices
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import amplitude_rows, fill_support
from .pauli_gram import STRIP, fill_gram, stabilisers_of

_BYTES_WORTH_A_THREAD, _MOST_THREADS = 1 << 19, 16
_ROWS_AT_ONCE = 1024
_STRIPS_WORTH_A_THREAD = 8
_PARTS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]], np.int8)


class OutOfTime(Exception):
    """The deadline passed within a step."""


class DenseRows:
    """Any rows. With `real_part`, only the real part of a sum of complex ones counts."""

    def __init__(self, array: np.ndarray, real_part: bool = False) -> None:
        self._array, self._real_part = array, real_part and np.iscomplexobj(array)
        self.count, self.dtype = len(array), array.dtype

    def total(self, coefficients: np.ndarray) -> np.ndarray:
        total = coefficients @ self._array
        return total.real if self._real_part else total

    def overlaps(self, vector: np.ndarray) -> np.ndarray:
        return (self._array @ vector.conj()).conj()

    def weighted(self, places: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """Some rows times their weights, as real vectors."""
        return self._as_reals(weights[:, None] * self._array[places])

    def fill_gram(
        self,
        weights: np.ndarray,
        gram: np.ndarray,
        workers: Workers | None = None,
        deadline: Deadline | None = None,
    ) -> None:
        """Write the lower triangle of the sum of v v^T, over v = `weights[i, s]` times row s.

        A real row has one weight, and a complex row has two at right angles.
        """
        rows = self._single if gram.dtype == np.float32 else self._array
        weights = weights.astype(rows.dtype)

        def piece(start: int, stop: int) -> np.ndarray:
            if deadline is not None and deadline.expired:
                raise OutOfTime
            scaled = weights[:, start:stop, None] * rows[start:stop]
            scaled = self._as_reals(scaled.reshape(-1, rows.shape[1]))
            return scaled.T @ scaled

        def part(share: slice) -> np.ndarray:
            length = share.stop - share.start
            count = max(1, length // (2 * _ROWS_AT_ONCE // len(weights)))
            edges = [share.start + length * i // count for i in range(count + 1)]
            return reduce(np.add, map(piece, edges, edges[1:]))

        threads = min(self._array.nbytes // _BYTES_WORTH_A_THREAD, _MOST_THREADS)
        gram[:] = reduce(np.add, map_slices(part, len(rows), threads, workers))

    @cached_property
    def _single(self) -> np.ndarray:
        return self._array.astype(np.complex64 if self.dtype.kind == "c" else np.float32)

    def _as_reals(self, rows: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(rows.real) if self._real_part else rows.view(rows.real.dtype)


class StateRows:
    """As `DenseRows` for stabiliser states of four qubits or more, which are held in bytes."""

    def __init__(self, n: int, keys: np.ndarray, real: bool) -> None:
        self._n, self._keys, self._real = n, np.array(keys), real
        self.count, self.dtype = len(keys), np.dtype(np.float64 if real else np.complex128)
        self._units, self._transposed, self._sizes = _unit_rows(n, self._keys, 1 if real else 2)
        self._stabilisers = stabilisers_of(n, self._keys)

    def total(self, coefficients: np.ndarray) -> np.ndarray:
        scaled = coefficients * self._sizes
        if self._real:
            return _combine(scaled[None], self._units)[0]
        real, imag = _combine(np.stack([scaled.real, scaled.imag]), self._units).view(self.dtype)
        return real + 1j * imag

    def overlaps(self, vector: np.ndarray) -> np.ndarray:
        if self._real:
            return _combine(np.array([vector]), self._transposed)[0] * self._sizes
        real, imag = _combine(np.stack([vector, -1j * vector]).view(np.float64), self._transposed)
        return (real + 1j * imag) * self._sizes

    def weighted(self, places: np.ndarray, weights: np.ndarray) -> np.ndarray:
        rows = amplitude_rows(self._n, self._keys[places])
        return (weights[:, None] * (rows.real if self._real else rows)).view(np.float64)

    def fill_gram(
        self,
        weights: np.ndarray,
        gram: np.ndarray,
        workers: Workers | None = None,
        deadline: Deadline | None = None,
    ) -> None:
        if deadline is not None and deadline.expired:
            raise OutOfTime
        linear, strips = (np.abs(weights) ** 2).mean(axis=0), (1 << self._n) // STRIP
        antilinear = np.empty(0, np.complex128) if self._real else (weights**2).mean(axis=0)

        def part(share: slice) -> None:
            fill_gram(self._stabilisers, linear, antilinear, share.start, share.stop, gram)

        map_slices(part, strips, strips // _STRIPS_WORTH_A_THREAD, workers)


Rows = DenseRows | StateRows


@kernel
def _unit_rows(n: int, keys: np.ndarray, parts: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each state's powers of i with that many parts each, their transpose, and their factor."""
    size, count = 1 << n, len(keys)
    units, sizes = np.zeros((count, parts * size), np.int8), np.empty(count)
    q, p = np.empty(n, np.int64), np.empty(n, np.int64)
    support, turns = np.empty(size, np.int64), np.empty(size, np.int64)
    for state in range(count):
        k = fill_support(n, keys[state, 0], keys[state, 1], q, p, support, turns)
        sizes[state] = np.sqrt(1.0 / (1 << k))
        for part in range(parts):
            for y in range(1 << k):
                units[state, np.uint64(parts * support[y] + part)] = _PARTS[turns[y] & 3, part]
    transposed = np.empty((parts * size, count), np.int8)
    for start in range(0, count, 8):
        for column in range(parts * size):
            for state in range(np.uint64(start), np.uint64(min(start + 8, count))):
                transposed[column, state] = units[state, column]
    return units, transposed, sizes


@kernel
def _combine(factors: np.ndarray, units: np.ndarray) -> np.ndarray:
    """`factors @ units` for one or two rows of floats, and a matrix of bytes."""
    count, width = units.shape
    sums, whole = np.zeros((len(factors), width)), count - count % 4
    first, last = sums[0], sums[-1]
    for row in range(0, whole, 4):
        u0, u1, u2, u3 = units[row], units[row + 1], units[row + 2], units[row + 3]
        a0, a1, a2, a3 = factors[0, row : row + 4]
        if len(factors) == 1:
            for at in range(width):
                first[at] += (a0 * u0[at] + a1 * u1[at]) + (a2 * u2[at] + a3 * u3[at])
        else:
            b0, b1, b2, b3 = factors[1, row : row + 4]
            for at in range(width):
                v0, v1, v2, v3 = u0[at], u1[at], u2[at], u3[at]
                first[at] += (a0 * v0 + a1 * v1) + (a2 * v2 + a3 * v3)
                last[at] += (b0 * v0 + b1 * v1) + (b2 * v2 + b3 * v3)
    for row in range(whole, count):
        for part in range(len(factors)):
            for at in range(width):
                sums[part, at] += factors[part, row] * units[row, at]
    return sums
