"""Choosing a Pauli on which to cut a state in two: psi = (1 + P) psi / 2 + (1 - P) psi / 2.

Each half has a qubit fewer, and decompositions of the two add up to one of psi. Paulis that a
symmetry of psi exchanges give equivalent halves, so one of each kind is enough to try, and a
Pauli that many symmetries fix leaves the most structure in its halves.
"""

from __future__ import annotations

import numpy as np

from ...stabiliser.pauli_action import Eigenspace, hadamard, spectrum
from .terms import NEGLIGIBLE


def halves(vector: np.ndarray, pauli: int) -> list[tuple[Eigenspace, float, np.ndarray]]:
    """For each half that does not vanish: its eigenspace, its norm, and it as a unit vector."""
    found = []
    for sign in (1, -1):
        space = Eigenspace(len(vector), pauli, sign)
        half = space.restrict(vector)
        if (norm := float(np.linalg.norm(half))) > NEGLIGIBLE:
            found.append((space, norm, half / norm))
    return found


def promising_cuts(vector: np.ndarray, kinds: int) -> list[int]:
    """One Pauli of each of the rarest kinds, rarest first and then by expectation."""
    sizes = spectrum(vector)
    # No Clifford changes these: |<P>|, the weight that commutes with P, the weight of pairs Q, PQ.
    invariants = (sizes, _transform(sizes**4), _transform(_transform(sizes**2) ** 2) / sizes.size)
    labels = (invariants[0] + np.e * invariants[1] + np.pi * invariants[2]).ravel()[1:].round(7)
    _, firsts, counts = np.unique(labels, return_index=True, return_counts=True)
    order = np.lexsort((-sizes.ravel()[firsts + 1].round(9), counts))
    return (firsts[order[:kinds]] + 1).tolist()


def _transform(table: np.ndarray) -> np.ndarray:
    """For each P, the sum over Q of table[Q], negated where Q anticommutes with P."""
    return hadamard(hadamard(table).T)
