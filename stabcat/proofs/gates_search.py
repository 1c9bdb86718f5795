"""A second exact search over Cliffords, for `verify`. It shares no code with the solver's.

**The cover.** A Clifford takes the first qubit's Z to some signed Pauli. After a fixed Clifford R
that does the same, what is left commutes with Z, so it is R (C + i^a Q C): two blocks, for a
Clifford C and a Pauli Q on the other qubits. Its trace against a matrix M is that of C against
A + i^a D Q, where A and D are the diagonal blocks of M R. For a diagonal Clifford, R is 1 and Q is
a string of Z.

**The bounds.** No trace against a unitary exceeds sqrt(side) times the Frobenius norm, or, for a
diagonal, the 1-norm.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, reduce
from itertools import product

import numpy as np

from .gates import matrices_of

_ENTRIES_AT_ONCE = 1 << 17
_TURNS = np.array([1, 1j, -1, -1j])
_X, _Z = np.array([[0.0, 1], [1, 0]]), np.diag([1.0, -1])

# Which of the nodes each Clifford belongs to, and the Cliffords.
Leaves = Iterator[tuple[np.ndarray, np.ndarray]]


class TooManyNodes(Exception):
    """The search gave up, and proves nothing."""


class CliffordSearch:
    """For the Cliffords whose overlap with a vector has a size above `floor`, which may rise.

    Bit i of `cells` promises that exchanging bits i and i + 1 keeps a diagonal witness. Then some
    member of each orbit is listed. `work` limits the entries that are looked at.
    """

    def __init__(self, floor: float, work: float = np.inf) -> None:
        self.floor, self._work = floor, work

    def above(self, witness: np.ndarray, form: str, cells: int = 0) -> Iterator[np.ndarray]:
        """Their states, a row each."""
        if form == "diagonal":
            scale = np.sqrt(len(witness))
            leaves = self._diagonals(witness.conj()[None] / scale, np.array([cells]))
        else:
            gate = matrices_of(witness)
            scale, leaves = np.sqrt(len(gate)), self._matrices(gate.conj().T[None] / len(gate))
        for _, found in leaves:
            yield (found if form == "diagonal" else found.swapaxes(1, 2)).reshape(
                -1, len(witness)
            ) / scale

    def search_bound(self, witness: np.ndarray, form: str, cells: int = 0) -> float:
        """The largest size of an overlap, or the floor if that is more.

        >>> round(CliffordSearch(0.0).search_bound(np.array([0.6, 0.8, 0, 0]), "choi") ** 2, 9)
        0.49
        """
        for rows in self.above(witness, form, cells):
            self.floor = max(self.floor, float(np.abs(rows @ witness.conj()).max()))
        return self.floor

    def _spend(self, entries: int) -> None:
        self._work -= entries
        if self._work < 0:
            raise TooManyNodes

    def _diagonals(self, nodes: np.ndarray, cells: np.ndarray) -> Leaves:
        if not (half := nodes.shape[1] // 2):
            yield np.arange(len(nodes)), np.ones((len(nodes), 1))
            return
        self._spend(nodes.size)
        low, high, signs = nodes[:, :half], nodes[:, half:], _signs(half)
        sizes = np.abs(low + _TURNS[:, None, None] * high)
        means = (sizes[:2] + sizes[2:]).sum(axis=2, keepdims=True) / 2
        swings = (sizes[:2] - sizes[2:]) @ signs / 2
        bounds = np.concatenate([means + swings, means - swings])
        # Among exchangeable bits, the strings whose ones come first are enough.
        strings, cells = np.arange(half), cells & (half - 1) >> 1
        if cells.any():
            bounds *= (strings & ~(strings >> 1) & cells[:, None]) == 0
        for a, node, z in self._survivors(bounds, half):
            factors = _TURNS[a, None] * signs[z]
            below = self._diagonals(low[node] + factors * high[node], cells[node] & ~(z ^ z >> 1))
            for owners, found in below:
                yield node[owners], np.concatenate([found, found * factors[owners]], axis=1)

    def _matrices(self, nodes: np.ndarray) -> Leaves:
        if not (half := nodes.shape[1] // 2):
            yield np.arange(len(nodes)), np.ones((len(nodes), 1, 1))
            return
        turners, paulis = _turners(2 * half), _paulis(half)
        self._spend(nodes.size * len(turners))
        first = np.tensordot(nodes[:, :half], turners[:, :, :half], (2, 1)).swapaxes(1, 2)
        second = np.tensordot(nodes[:, half:], turners[:, :, half:], (2, 1)).swapaxes(1, 2)
        masses = (np.abs(first) ** 2 + np.abs(second) ** 2).sum(axis=(2, 3))
        products = np.einsum("nrji,nrjk->nrki", first.conj(), second)
        cross = np.tensordot(products, paulis, ((-2, -1), (-2, -1)))
        squares = masses[..., None] + 2 * (_TURNS[:, None, None, None] * cross).real
        bounds = np.sqrt(half * np.maximum(squares, 0))
        for a, node, r, q in self._survivors(bounds, half**2 * 2 * (half**2 - 1)):
            factors = _TURNS[a, None, None] * paulis[q]
            for owners, found in self._matrices(first[node, r] + second[node, r] @ factors):
                turner = turners[r[owners]]
                halves = turner[:, :, :half] @ found, turner[:, :, half:] @ factors[owners] @ found
                yield node[owners], np.concatenate(halves, axis=2)

    def _survivors(self, bounds: np.ndarray, entries: int) -> Iterator[tuple[np.ndarray, ...]]:
        """Their indices, in lots that are small enough if each will need that many entries."""
        places, step = np.flatnonzero(bounds > self.floor), 1 + _ENTRIES_AT_ONCE // (entries + 1)
        for start in range(0, len(places), step):
            some = places[start : start + step]
            if len(some := some[bounds.flat[some] > self.floor]):
                yield np.unravel_index(some, bounds.shape)


@cache
def _signs(size: int) -> np.ndarray:
    return 1.0 - 2 * (np.bitwise_count(np.arange(size)[:, None] & np.arange(size)) & 1)


@cache
def _paulis(side: int) -> np.ndarray:
    """The Hermitian ones, with the identity first."""
    strings = product((np.eye(2), _X, 1j * _X @ _Z, _Z), repeat=side.bit_length() - 1)
    return np.array([reduce(np.kron, string, np.ones((1, 1), complex)) for string in strings])


@cache
def _turners(side: int) -> np.ndarray:
    """For each signed Pauli, a Clifford that takes the first qubit's Z to it.

    If P and Q anticommute, (P + Q) / sqrt(2) exchanges them. So go by way of one that
    anticommutes with both.
    """
    paulis, turners = _paulis(side), []
    x, z = (np.kron(letter, np.eye(side // 2)) for letter in (_X, _Z))
    ways = [way for way in paulis if not (way @ z + z @ way).any()]
    for pauli in paulis[1:]:
        way = next(way for way in ways if not (way @ pauli + pauli @ way).any())
        turner = (pauli + way) @ (way + z) / 2
        turners += [turner, turner @ x]
    return np.array(turners)
