"""The Cliffords that a gate needs, as supports on which the phases are a quadratic form."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...reduction.permutations import exchange_order

MOST_QUBITS, MOST_DIAGONAL_QUBITS = 4, 8  # of a gate with no further structure


class Supports(NamedTuple):
    """A row of `places` lists the nonzero entries of some Cliffords, by their variables.

    Such a matrix is made of blocks of 2^`hadamards` rows. The highest variables choose the input
    within a block, and the lowest the output. It is unitary if the terms between those two sets
    make an invertible matrix.
    """

    places: np.ndarray
    hadamards: int


@dataclass(frozen=True)
class Dictionary:
    """The Cliffords that commute with Z on the first `controls` qubits.

    If all qubits are controls, a Clifford is held as its diagonal, and otherwise as its Choi state.
    Bit i of `cells` says that the gate is diagonal and the same under an exchange of bits i and
    i + 1, so that one Clifford can stand for its mean over those exchanges.
    """

    qubits: int
    controls: int = 0
    real: bool = False
    cells: int = 0

    @property
    def is_diagonal(self) -> bool:
        return self.controls == self.qubits

    @property
    def length(self) -> int:
        return 1 << self.qubits * (2 - self.is_diagonal)

    @cached_property
    def _is_used(self) -> np.ndarray:
        inputs, outputs = np.divmod(np.arange(self.length), 1 << self.qubits)
        return ((inputs ^ outputs) >> self.qubits - self.controls == 0) | self.is_diagonal

    @cached_property
    def supports(self) -> list[Supports]:
        if self.is_diagonal:
            return [Supports(np.arange(self.length, dtype=np.uint16)[None], 0)]
        every = [_supports(self.qubits, r) for r in range(self.qubits - self.controls + 1)][::-1]
        if not self.controls:
            return every
        return [Supports(places[self._is_used[places].all(axis=1)], r) for places, r in every]

    @cached_property
    def basis(self) -> csr_array:
        """Orthonormal columns, one for each set of entries that must be equal."""
        orbit, last = np.arange(self.length), np.empty(0, int)
        orders = [exchange_order(self.qubits, i, i + 1) for i in range(self.qubits - 1)]
        while not np.array_equal(orbit, last):
            last = orbit
            for bit, order in enumerate(orders):
                orbit = np.minimum(orbit, orbit[order]) if self.cells >> bit & 1 else orbit
        used = np.flatnonzero(self._is_used)
        _, columns, sizes = np.unique(orbit[used], return_inverse=True, return_counts=True)
        return csr_array((sizes[columns] ** -0.5, (used, columns)), (self.length, len(sizes)))

    def coordinates(self, rows: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(rows @ self.basis)

    def lift(self, coordinates: np.ndarray) -> np.ndarray:
        return self.basis @ coordinates

    @cached_property
    def paulis(self) -> np.ndarray:
        """The real Paulis X^x Z^z, one of each orbit: an orthogonal basis of Cliffords."""
        index = np.arange(1 << self.qubits)
        signs = (1.0 - 2 * (np.bitwise_count(index[:, None] & index) & 1)) / np.sqrt(len(index))
        if self.is_diagonal:
            rows = signs[np.unique(self.basis.indices, return_index=True)[1]]
        else:
            shifts = index[: 1 << self.qubits - self.controls, None, None, None]
            rows = (signs[:, :, None] * (index[:, None] ^ index == shifts)).reshape(-1, self.length)
        return rows if self.real else rows + 0j


def spans(generators: np.ndarray) -> np.ndarray:
    """The sums of each subset along the last axis, with the first generator as the lowest bit.

    >>> spans(np.array([1, 6])).tolist()
    [0, 1, 6, 7]
    """
    sums = np.zeros((*generators.shape[:-1], 1), generators.dtype)
    for place in range(generators.shape[-1]):
        sums = np.concatenate([sums, sums ^ generators[..., place, None]], axis=-1)
    return sums


@cache
def _subspaces(k: int, r: int) -> np.ndarray:
    """A row for each r-dimensional space of k bits: its basis, and then one of a complement."""
    found = {}
    for basis in combinations(range(1, 1 << k), r):
        if len(pivots := {vector.bit_length() - 1 for vector in basis}) == r:
            rest = [1 << bit for bit in range(k) if bit not in pivots]
            found[frozenset(spans(np.array(basis, int)).tolist())] = [*basis, *rest]
    return np.array(list(found.values()), np.uint8)


@cache
def invertible_matrices(k: int) -> np.ndarray:
    """Over F_2, each as the integers of its columns."""
    matrices = np.indices((1 << k,) * k, np.uint8).reshape(k, 1 << k * k).T
    return matrices[spans(matrices)[:, 1:].all(axis=1)]


@cache
def _supports(k: int, r: int) -> Supports:
    """Each coset of one r-dimensional space of inputs goes to a coset of one of outputs."""
    spaces = _subspaces(k, r)
    within, cosets = spans(spaces[:, :r]), spans(spaces[:, r:])
    shifts = np.arange(1 << k - r, dtype=np.uint8)[:, None, None]
    maps = (spans(invertible_matrices(k - r)) ^ shifts).reshape(-1, 1 << k - r)
    inputs = (within[:, :, None] ^ cosets[:, None]) << k  # [space, input, block]
    outputs = cosets[:, maps, None] ^ within[:, None, None]  # [space, map, block, output]
    places = inputs[:, None, None, :, :, None] | outputs[None, :, :, None]
    return Supports(places.reshape(-1, 1 << k + r).astype(np.uint16, order="C"), r)
