"""Commuting Paulis whose group holds every stabiliser of a vector, without its whole spectrum.

A Pauli whose expectation is not 0 commutes with every stabiliser. So draw Paulis with the chance
<P>^2 / 2^n, and keep what commutes with them all. A Pauli is the pair (x, z), with no sign.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ..runtime.compiling import kernel
from ..stabiliser.bits import leading_bit

Unsigned = tuple[int, int]

_ROUNDING = 1e-10  # an expectation as small as this could really be 0


def candidate_group(vector: np.ndarray) -> list[Unsigned]:
    """Of two Paulis that anticommute, a draw rules one out with a chance of at least 1/4."""
    n, random = len(vector).bit_length() - 1, np.random.default_rng(0)
    group = [(1 << bit, 0) for bit in range(n)] + [(0, 1 << bit) for bit in range(n)]
    running, room = np.cumsum(vector.real**2 + vector.imag**2), np.empty(len(vector))
    while any(_anticommute(*pair) for pair in combinations(group, 2)):
        first, second = np.searchsorted(running, random.random(2) * running[-1]).tolist()
        z, expectation = _draw_z(vector, first ^ second, random.random(n), room)
        if expectation > _ROUNDING:
            group = subgroup(group, [_anticommute(each, (first ^ second, z)) for each in group])
    return group


def subgroup(group: list[Unsigned], odd: list[bool]) -> list[Unsigned]:
    """Generators of the products that have an even number of the `odd` generators."""
    marked = [pauli for pauli, is_odd in zip(group, odd, strict=True) if is_odd]
    others = [pauli for pauli, is_odd in zip(group, odd, strict=True) if not is_odd]
    return others + [product(marked[0], pauli) for pauli in marked[1:]]


def product(first: Unsigned, second: Unsigned) -> Unsigned:
    return first[0] ^ second[0], first[1] ^ second[1]


def _anticommute(first: Unsigned, second: Unsigned) -> bool:
    return (first[0] & second[1] ^ first[1] & second[0]).bit_count() % 2 == 1


@kernel
def _draw_z(
    vector: np.ndarray, x: int, chances: np.ndarray, values: np.ndarray
) -> tuple[int, float]:
    """A Z part to go with x, and the size of that Pauli's expectation.

    Each stage of the Walsh-Hadamard transform settles one bit, and halves what is left to do.
    """
    for j in range(len(vector)):
        entry = vector[j] * vector[j ^ x].conjugate()
        values[j] = entry.real + entry.imag  # each expectation comes from just one of the two
    z = 0
    for bit in range(leading_bit(len(vector)) - 1, -1, -1):
        half, plus, minus = 1 << bit, 0.0, 0.0
        for j in range(half):
            plus += (values[j] + values[half + j]) ** 2
            minus += (values[j] - values[half + j]) ** 2
        sign = -1.0 if chances[bit] * (plus + minus) < minus else 1.0
        z |= half if sign < 0 else 0
        for j in range(half):
            values[j] += sign * values[half + j]
    return z, abs(values[0])
