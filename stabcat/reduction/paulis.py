"""The Paulis that commute with a state, each of which splits it into two of one qubit fewer."""

from __future__ import annotations

import numpy as np

from ..stabiliser.counting import qubits_of
from ..stabiliser.pauli_action import Eigenspace, hadamard, spectrum
from ..stabiliser.pauli_vector import pauli_vector
from .embedding import Embedding

Half = tuple[Embedding, np.ndarray]


def commuting_with(masses: np.ndarray, slack: float = 0.0) -> np.ndarray:
    """The Paulis, but for the identity, that anticommute with at most `slack` of the total mass.

    >>> commuting_with(np.array([1.0, 0, 1, 0])).tolist()  # I and X
    [2]
    """
    side = 1 << qubits_of(len(masses)) // 2
    # Entry [x, z] is the mass of the Paulis that commute with that one, less the others'.
    balance = hadamard(hadamard(masses.reshape(side, side)).T).ravel()
    return np.flatnonzero(balance >= balance[0] * (1 - 1e-14) - 2 * slack)[1:]


def half_of(state: np.ndarray, pauli: int, sign: int) -> Half:
    """The part of a vector or a matrix on which a Pauli has that sign. It is not normalised."""
    space = Eigenspace(len(state), pauli, sign)
    embedding = Embedding(space.sources, space.weights)
    return embedding, (embedding.restrict if state.ndim == 1 else embedding.restrict_matrix)(state)


def halves(state: np.ndarray, tolerance: float) -> list[Half]:
    """Split a unit vector or a matrix by a commuting Pauli, losing at most that 2-norm.

    A vector has just one half, and there are none if no Pauli commutes. The Pauli on the fewest
    qubits is taken, since in a product that one lies within a factor.
    """
    d = len(state)
    if state.ndim == 1:
        nearly = np.flatnonzero(spectrum(state) > 1 - 1e-13 - tolerance**2)[1:]
    else:
        nearly = commuting_with(pauli_vector(state) ** 2, d * tolerance**2)
    for pauli in nearly[np.argsort(np.bitwise_count(nearly // d | nearly % d), kind="stable")][:d]:
        both = [half_of(state, int(pauli), sign) for sign in (1, -1)]
        if state.ndim == 1:
            lighter, heavier = sorted(both, key=lambda half: np.linalg.norm(half[1]))
            if 2 * np.linalg.norm(lighter[1]) < tolerance:
                return [heavier]
        elif np.linalg.norm(both[0][0].restrict_matrix(state, both[1][0])) <= tolerance:
            return both
    return []
