"""The same numbering past ten qubits, in Python's integers, for products of smaller states.

The kernels hold a Lagrangian's id in 64 bits, which ends at ten qubits. A stored id has 128.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from itertools import combinations_with_replacement

import numpy as np

from .counting import first_lagrangian
from .decomposition import Decomposition
from .numbering import fill_z_parts, form_bit
from .pauli import Pauli
from .pauli_action import apply_pauli


@cache
def _completions(n: int, left: int, chosen: int, pivot: int) -> int:
    """The ways to add `left` rows above `chosen` ones, of which the highest has that pivot."""
    if not left:
        return 1
    return sum(_with_pivot(n, left - 1, chosen, above) for above in range(pivot + 1, n))


def _with_pivot(n: int, left: int, below: int, pivot: int) -> int:
    return _completions(n, left, below + 1, pivot) << (pivot - below)


def long_id(rows: Sequence[Pauli]) -> int:
    """From the rows of a reduced check matrix."""
    n, q = len(rows), [row.q for row in rows if row.q]
    k, subspace, pivots = len(q), 0, list[int]()
    for below, row in enumerate(reversed(q)):
        left, pivot = k - 1 - below, row.bit_length() - 1
        smaller = range(max(pivots, default=-1) + 1, pivot)
        free = [bit for bit in range(pivot) if bit not in pivots]
        free_bits = sum((row >> bit & 1) << place for place, bit in enumerate(free))
        subspace += sum(_with_pivot(n, left, below, other) for other in smaller)
        subspace += free_bits * _completions(n, left, below + 1, pivot)
        pivots.append(pivot)
    pairs = combinations_with_replacement(range(k), 2)
    form = sum((rows[i].p & q[j]).bit_count() % 2 << form_bit.py_func(k, i, j) for i, j in pairs)  # type: ignore[attr-defined]
    signs = sum(row.sign << (n - 1 - j) for j, row in enumerate(rows))
    return (first_lagrangian(n, k) + (subspace << k * (k + 1) // 2) + form) << n | signs


def long_generators(n: int, state_id: int) -> list[Pauli]:
    """The inverse of `long_id`."""
    k = max(rank for rank in range(n + 1) if first_lagrangian(n, rank) <= state_id >> n)
    index, form = divmod((state_id >> n) - first_lagrangian(n, k), 1 << k * (k + 1) // 2)
    q, pivots, pivot = [0] * (n - k), list[int](), 0
    for below in range(k):
        while index >= (skipped := _with_pivot(n, k - 1 - below, below, pivot)):
            index, pivot = index - skipped, pivot + 1
        free_bits, index = divmod(index, _completions(n, k - 1 - below, below + 1, pivot))
        free = [bit for bit in range(pivot) if bit not in pivots]
        q.insert(0, sum((free_bits >> at & 1) << bit for at, bit in enumerate(free)) | 1 << pivot)
        pivots.append(pivot)
        pivot += 1
    p = np.zeros(n, object)
    fill_z_parts.plain(n, k, form, q, p)  # type: ignore[attr-defined]
    return [Pauli(n, q[j], p[j], state_id >> (n - 1 - j) & 1) for j in range(n)]


def long_amplitudes(rows: Sequence[Pauli]) -> np.ndarray:
    """Project the first basis state of the support, which the rows without an X part fix."""
    n, index = len(rows), np.arange(1 << len(rows))
    fits = [np.bitwise_count(index & row.p) % 2 == row.sign for row in rows if not row.q]
    vector = (index == np.logical_and.reduce([index >= 0, *fits]).argmax()) + 0j
    for row in rows:
        vector += (-1) ** row.sign * apply_pauli(row.q << n | row.p, vector)
    return vector / np.linalg.norm(vector)


class LongDecomposition(Decomposition):
    def rows(self) -> np.ndarray:
        return np.array([long_amplitudes(long_generators(self.n, id)) for id in self.state_ids])
