"""Weighted sums of |s><s| and |s><s*| over stabiliser states, by way of their Pauli coefficients.

|s><s| is the mean of 2^n Paulis, and |s*> is |s> times a string of Zs. So a state adds 2^n numbers
to each sum's coefficients, where it would add 4^n to its matrix, and one Walsh-Hadamard transform
over z then gives the entries (j ^ x, j).

The Paulis i^t X^x Z^z are taken in *strips* of sixteen x, whose coefficients stay in the cache.
Within its strip a Pauli has the code (16 z + x % 16) * 4 + t. All of this needs n >= 4.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime import simd
from ...runtime.compiling import inner_kernel, kernel
from ...stabiliser.amplitudes import POWERS_OF_I, step_phase
from ...stabiliser.bits import leading_bit, popcount
from ...stabiliser.numbering import fill_check_matrix

STRIP = 16


class Stabilisers(NamedTuple):
    """The `codes` of state s in a strip are those from `starts[strip, s]` to the next start.

    `conjugators[s]` is the z for which Z^z conjugates the state.
    """

    codes: np.ndarray
    starts: np.ndarray
    conjugators: np.ndarray


@kernel
def stabilisers_of(n: int, keys: np.ndarray) -> Stabilisers:
    size, count = 1 << n, len(keys)
    q, p = np.empty((count, n), np.int64), np.empty((count, n), np.int64)
    starts, strips = np.zeros((size // STRIP, count + 1), np.int64), np.zeros(size, np.int64)
    for state in range(count):
        fill_check_matrix(n, keys[state, 0], q[state], p[state])
        met = _fill_strips(q[state], strips)
        for at in range(met):
            starts[strips[at], state + 1] = size // met
    starts = np.cumsum(starts).reshape(starts.shape)
    codes, group = np.empty(count * size, np.uint16), np.zeros(size, np.uint16)
    conjugators = np.zeros(count, np.int64)
    for state in range(count):
        for row in range(n - 1, -1, -1):
            x, z, known = q[state, row], p[state, row], 1 << (n - 1 - row)
            turn = step_phase(x, z, keys[state, 1] >> (n - 1 - row) & 1, 0)
            if turn & 1:
                conjugators[state] |= 1 << leading_bit(x)
            for at in range(known):
                old = group[at]
                turned = old + turn + 2 * popcount(old >> 6 & x)
                group[np.uint64(known + at)] = (old ^ (z << 6 | (x & 15) << 2)) & ~3 | turned & 3
        met = _fill_strips(q[state], strips)
        each = size // met
        for at in range(met):
            start = starts[strips[at], state]
            for place in range(each):
                codes[np.uint64(start + place)] = group[np.uint64(at * each + place)]
    return Stabilisers(codes, starts, conjugators)


@inner_kernel
def _fill_strips(q: np.ndarray, strips: np.ndarray) -> int:
    """Count the strips that a group meets. The last rows of q stay in the first strip."""
    met = 1
    for row in range(len(q) - 1, -1, -1):
        if q[row] >> 4:
            for at in range(met):
                strips[met + at] = strips[at] ^ q[row] >> 4
            met *= 2
    return met


@inner_kernel
def _transform(table: np.ndarray, width: int) -> None:
    """The Walsh-Hadamard transform over the rows of a flat table of that width."""
    like, span = simd.zeros(np.float64, STRIP), width
    while 4 * span <= len(table):
        for start in range(0, len(table), 4 * span):
            for at in range(start, start + span, STRIP):
                a, b = simd.load(table, at, like), simd.load(table, at + span, like)
                c, d = simd.load(table, at + 2 * span, like), simd.load(table, at + 3 * span, like)
                simd.store(table, at, (a + b) + (c + d))
                simd.store(table, at + span, (a - b) + (c - d))
                simd.store(table, at + 2 * span, (a + b) - (c + d))
                simd.store(table, at + 3 * span, (a - b) - (c - d))
        span *= 4
    for at in range(0, len(table) - span, STRIP):
        a, b = simd.load(table, at, like), simd.load(table, at + span, like)
        simd.store(table, at, a + b)
        simd.store(table, at + span, a - b)


@inner_kernel
def _add_group(
    states: Stabilisers, strip: int, state: int, shift: int, values: np.ndarray, table: np.ndarray
) -> None:
    """Add `values[t]` for each of a state's stabilisers in the strip, at its z ^ shift."""
    moved = np.uint64(STRIP * shift)
    for at in range(states.starts[strip, state], states.starts[strip, state + 1]):
        code = np.uint64(states.codes[np.uint64(at)])
        table[code >> np.uint64(2) ^ moved] += values[code & np.uint64(3)]


@inner_kernel
def _write_complex(
    strip: int, j: int, hermitian: np.ndarray, symmetric: np.ndarray, gram: np.ndarray
) -> None:
    """The 2 by 2 blocks (j, j ^ x). The Hermitian sum's parts are even and odd in j -> j ^ x."""
    upper, lower = np.uint64(2 * j), np.uint64(2 * j + 1)
    for low in range(STRIP):
        i, at = j ^ (STRIP * strip + low), np.uint64(STRIP * j + low)
        own, mirrored, other = hermitian[at], hermitian[np.uint64(STRIP * i + low)], symmetric[at]
        real, imag = (mirrored + own) / 2, (mirrored - own) / 2
        left, right = np.uint64(2 * i), np.uint64(2 * i + 1)
        gram[upper, left], gram[upper, right] = real + other.real, other.imag - imag
        gram[lower, left], gram[lower, right] = other.imag + imag, real - other.real


@kernel
def fill_gram(
    states: Stabilisers,
    linear: np.ndarray,
    antilinear: np.ndarray,
    first: int,
    last: int,
    gram: np.ndarray,
) -> None:
    """Write those strips of the real matrix of w -> sum of (a <s|w> + b <w|s>) |s>.

    `linear` has each a, and `antilinear` each b, or nothing if the states and w are real. Real
    and imaginary parts alternate. Only the lower triangle is sure to be written.
    """
    size, is_complex = STRIP * len(states.starts), len(antilinear) > 0
    # Each coefficient of the Hermitian sum is real or imaginary, so one number holds both parts.
    hermitian, parts = np.empty(STRIP * size), np.empty(2 * STRIP * size * is_complex)
    symmetric, signed, turned = parts.view(np.complex128), np.empty(4), np.empty(4, np.complex128)
    for strip in range(first, last):
        hermitian[:], parts[:] = 0, 0
        for state in range(len(linear)):
            if states.starts[strip, state] < states.starts[strip, state + 1]:
                weight = linear[state] * (1 / size)
                signed[0], signed[1], signed[2], signed[3] = weight, weight, -weight, -weight
                _add_group(states, strip, state, 0, signed, hermitian)
                if is_complex:
                    for turn in range(4):
                        turned[turn] = antilinear[state] * (1 / size) * POWERS_OF_I[turn]
                    _add_group(states, strip, state, states.conjugators[state], turned, symmetric)
        _transform(hermitian, STRIP)
        _transform(parts, 2 * STRIP)
        for j in range(size):
            if j >> 4 ^ strip > j >> 4:
                continue
            if is_complex:
                _write_complex(strip, j, hermitian, symmetric, gram)
            else:
                for low in range(STRIP):
                    gram[j, np.uint64(j ^ (STRIP * strip + low))] = hermitian[STRIP * j + low]
