"""Undoing whatever Clifford hides a state's structure, from its amplitudes alone.

On a product, <P (x) Q> = <P><Q>, so a basis of Paulis chosen greedily by the size of their
expectations has each member inside one factor, in whatever frame the state is given. Taking that
basis as the X and Z of new qubits makes the product a literal one, and turns each Pauli that
stabilises the state into a qubit of its own, which is dropped.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..stabiliser.counting import qubits_of
from ..stabiliser.pauli_action import anticommute, apply_pauli, spectrum
from .realness import ROUNDING


@dataclass(frozen=True, eq=False)
class Frame:
    """A vector as `magic @ basis`, where the rows of `basis` are a Clifford image of |j>|0...0>.

    `magic` has the same stabiliser rank, and one amplitude alone for a stabiliser state.
    """

    basis: np.ndarray
    magic: np.ndarray

    @classmethod
    def of(cls, vector: np.ndarray) -> Frame:
        n = qubits_of(len(vector))
        pairs = conjugate_pairs(n, heaviest_basis(vector))
        basis = np.eye(1, len(vector), dtype=np.complex128)
        for z_bar, x_bar in pairs:
            fixed = basis + apply_pauli(z_bar, basis)
            basis = fixed if fixed.any() else apply_pauli(x_bar, basis)
        basis /= np.linalg.norm(basis)
        for _, x_bar in pairs:
            basis = np.concatenate([basis, apply_pauli(x_bar, basis)])
        amplitudes = basis.conj() @ vector
        support = np.flatnonzero(np.abs(amplitudes) > ROUNDING)
        varying = np.bitwise_or.reduce(support ^ support[0])
        kept = (np.arange(len(vector)) ^ support[0]) & ~varying == 0
        return cls(basis[kept], amplitudes[kept])

    def lift(self, rows: np.ndarray) -> np.ndarray:
        return rows @ self.basis

    def restrict(self, rows: np.ndarray) -> np.ndarray:
        """The adjoint, which takes a stabiliser state to a multiple of one, or to zero."""
        return rows @ self.basis.conj().T


def heaviest_basis(vector: np.ndarray) -> list[int]:
    """2n independent Paulis, each the one with the largest expectation that is still allowed."""
    weights = spectrum(vector).ravel().round(9)
    # Each Pauli modulo those chosen, which is zero once it depends on them.
    remainders = np.arange(len(weights), dtype=np.int32)
    chosen = []
    while remainders.any():
        pauli = int(np.argmax(np.where(remainders, weights, -1)))
        chosen.append(pauli)
        remainders = np.minimum(remainders, remainders ^ remainders[pauli])
    return chosen


def conjugate_pairs(n: int, paulis: list[int]) -> list[tuple[int, int]]:
    """Symplectic Gram-Schmidt. It multiplies only Paulis that are linked by anticommuting."""
    pairs = []
    while paulis:
        first, *rest = paulis
        second = next(pauli for pauli in rest if anticommute(n, first, pauli))
        pairs.append((first, second))
        paulis = [
            pauli ^ first * anticommute(n, pauli, second) ^ second * anticommute(n, pauli, first)
            for pauli in rest
            if pauli != second
        ]
    return pairs
