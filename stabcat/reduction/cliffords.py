"""A Clifford as its tableau, and what it does to Paulis, vectors and stabiliser states.

Paulis are signed here, as in `stabiliser/signed_paulis.py`. In a *symplectic basis*, entry k plays
the part of Z on bit k of a basis index, and entry n + k that of X.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..runtime.compiling import inner_kernel, kernel
from ..stabiliser.amplitudes import POWERS_OF_I
from ..stabiliser.bits import popcount
from ..stabiliser.pauli import Pauli
from ..stabiliser.signed_paulis import anticommutes, fill_generators, key_of, multiply


@dataclass(frozen=True, eq=False)
class Clifford:
    """Conjugation if asked, and then the Clifford that takes each Z and X to `tableau`.

    >>> hadamard = Clifford.taking(1, [2, 4], [4, 2])  # Z to X, and X to Z
    >>> (hadamard(np.array([0, 1])) * 2**0.5).real.round(9).tolist()
    [1.0, -1.0]
    """

    tableau: np.ndarray
    conjugates: bool = False

    @classmethod
    def taking(cls, n: int, paulis: Sequence[int], images: Sequence[int]) -> Clifford:
        """One that takes independent Paulis to others that commute in the same pattern."""
        source, target = (
            symplectic_basis(n, np.array(side, np.int64)) for side in (paulis, images)
        )
        return cls(_images(source, target, _standard_basis(n)))

    @classmethod
    def permuting(cls, places: Sequence[int]) -> Clifford:
        """Bit k of a basis index moves to `places[k]`."""
        return cls(_standard_basis(len(places)).reshape(2, -1)[:, list(places)].flatten())

    @property
    def n(self) -> int:
        return len(self.tableau) // 2

    @property
    def treats_qubits_alike(self) -> bool:
        """Whether it is one gate on every qubit, and so commutes with their permutations."""
        n, firsts = self.n, self.tableau[:: self.n, None]
        on_one_qubit = not (firsts & ~(3 | 2 << n)).any()
        shifted = (firsts & ~1) << np.arange(n) | firsts & 1
        return on_one_qubit and np.array_equal(shifted.ravel(), self.tableau)

    @cached_property
    def matrix(self) -> np.ndarray:
        """Row j is the image of |j>. Each entry is 0, or a power of i times one positive number."""
        return _matrix(self.tableau)

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        """The image of a vector or of each row. A short one first gets more qubits in |0>."""
        images = self.matrix[:: len(self.matrix) // rows.shape[-1]]
        return (rows.conj() if self.conjugates else rows) @ images

    def on_state(self, state: np.ndarray) -> np.ndarray:
        """The image of a vector, or of a Hermitian matrix."""
        if state.ndim == 1:
            return self(state)
        images = self.matrix[:: len(self.matrix) // len(state)]
        return images.T @ (state.conj() if self.conjugates else state) @ images.conj()

    def on_paulis(self, paulis: np.ndarray) -> np.ndarray:
        paulis = np.array(paulis, np.int64)
        if self.conjugates:  # each Y changes its sign
            paulis ^= np.bitwise_count(paulis >> self.n + 1 & paulis >> 1) & 1
        images = _images(_standard_basis(self.n), self.tableau, paulis.ravel())
        return images.reshape(paulis.shape)

    def on_keys(self, keys: np.ndarray) -> np.ndarray:
        """The images of stabiliser states, which takes no amplitudes and so gives no phases."""
        generators = _generators(self.n, np.require(keys, np.int64, ["C", "W"]))
        return _keys(self.on_paulis(generators))

    def undone(self, state: np.ndarray) -> np.ndarray:
        """The vector or matrix of which this one is the image."""
        matrix = self.matrix
        before = (matrix @ state.conj()).conj()
        before = before if state.ndim == 1 else before @ matrix.T
        return before.conj() if self.conjugates else before


def pauli_texts(n: int, paulis: np.ndarray) -> list[str]:
    """
    >>> pauli_texts(2, np.array([2, 17]))
    ['+IZ', '-XI']
    """
    return [str(Pauli(n, p >> n + 1, p >> 1 & (1 << n) - 1, p & 1)) for p in paulis.tolist()]


def _standard_basis(n: int) -> np.ndarray:
    return 2 << np.arange(2 * n)


@kernel
def symplectic_basis(n: int, given: np.ndarray) -> np.ndarray:
    """Gram-Schmidt on independent Paulis, with others added to fill the basis.

    What becomes of the given ones depends only on which of them commute.
    """
    m, count = len(given), len(given) + 2 * n
    rest, basis = np.empty(count, np.int64), np.zeros(2 * n, np.int64)
    for i in range(count):
        rest[i] = given[i] if i < m else 2 << (i - m)
    done = 0
    for i in range(m):
        for j in range(i + 1, m):
            if anticommutes(n, rest[i], rest[j]):
                done = _take_pair(rest, i, j, basis, done)
    # Each given one that is left gets an added partner, which commutes with the other given ones.
    is_taken = np.zeros(count, np.int64)
    for i in range(m):
        for j in range(m, count):
            if is_taken[j] == 0 and anticommutes(n, rest[i], rest[j]):
                is_taken[j] = 1
                for k in range(m, count):
                    rest[k] ^= rest[j] * (k != j) * anticommutes(n, rest[i], rest[k])
                break
    for i in range(count):
        for j in range(max(i + 1, m), count):
            if anticommutes(n, rest[i], rest[j]):
                done = _take_pair(rest, i, j, basis, done)
    return basis


@inner_kernel
def _take_pair(rest: np.ndarray, i: int, j: int, basis: np.ndarray, done: int) -> int:
    """Move two Paulis to the basis, and make the rest commute with them. Returns the count."""
    n, z, x = len(basis) // 2, rest[i], rest[j]
    basis[done], basis[n + done] = z, x
    for k in range(len(rest)):
        rest[k] = multiply(n, rest[k], z * anticommutes(n, rest[k], x))
        rest[k] = multiply(n, rest[k], x * anticommutes(n, rest[k], z))
    rest[i] = rest[j] = 0
    return done + 1


@kernel
def _images(source: np.ndarray, target: np.ndarray, paulis: np.ndarray) -> np.ndarray:
    """Under the Clifford that takes one symplectic basis to the other."""
    n, images = len(source) // 2, np.empty_like(paulis)
    for place in range(len(paulis)):
        product = image = 0
        for k in range(2 * n):
            if anticommutes(n, paulis[place], source[k - n]):
                product, image = multiply(n, product, source[k]), multiply(n, image, target[k])
        images[place] = image ^ product ^ paulis[place]  # the last two differ in sign at most
    return images


@inner_kernel
def _fill_image(n: int, pauli: int, vector: np.ndarray, image: np.ndarray) -> None:
    x, z = pauli >> (n + 1), pauli >> 1 & (len(vector) - 1)
    turns = popcount(x & z) + 2 * (pauli & 1)
    for j in range(len(vector)):
        image[j ^ x] = POWERS_OF_I[(turns + 2 * popcount(j & z)) & 3] * vector[j]


@kernel
def _matrix(tableau: np.ndarray) -> np.ndarray:
    n = len(tableau) // 2
    rows, moved = np.zeros((1 << n, 1 << n), np.complex128), np.empty(1 << n, np.complex128)
    first = rows[0]
    first[0] = 1
    for k in range(n):  # project on the image of Z, or turn the other eigenspace into that
        _fill_image(n, tableau[k], first, moved)
        is_opposite = True
        for j in range(len(first)):
            is_opposite &= moved[j] == -first[j]
        if is_opposite:
            _fill_image(n, tableau[n + k], first, moved)
        for j in range(len(first)):
            first[j] = moved[j] if is_opposite else first[j] + moved[j]
    entry, support = 0j, 0
    for j in range(len(first)):
        if first[j] != 0:
            entry, support = first[j], support + 1
    for j in range(len(first)):
        first[j] = first[j] / entry * np.sqrt(1 / support)
    for k in range(n):
        for j in range(1 << k):
            _fill_image(n, tableau[n + k], rows[j], rows[j + (1 << k)])
    return rows


@kernel
def _generators(n: int, keys: np.ndarray) -> np.ndarray:
    q, p = np.empty(n, np.int64), np.empty(n, np.int64)
    generators = np.empty((len(keys), n), np.int64)
    for state in range(len(keys)):
        fill_generators(keys[state, 0], keys[state, 1], q, p, generators[state])
    return generators


@kernel
def _keys(generators: np.ndarray) -> np.ndarray:
    q, p = np.empty(generators.shape[1], np.int64), np.empty(generators.shape[1], np.int64)
    keys = np.empty((len(generators), 2), np.int64)
    for state in range(len(keys)):
        keys[state, 0], keys[state, 1] = key_of(generators[state], q, p)
    return keys
