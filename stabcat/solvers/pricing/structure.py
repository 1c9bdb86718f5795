"""What Pauli weights have, to rounding, that makes their largest value quicker to find."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...reduction.paulis import commuting_with
from ...reduction.permutations import pauli_orbits
from ...stabiliser.pauli_vector import qubits_of_paulis, y_counts
from .screens import spread_of

# As a share of the largest weight.
_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class Tidied:
    """Weights that have the structure exactly, and move no state's value by more than `error`.

    `commuting` lists the Paulis other than the identity that commute with their matrix.
    """

    weights: np.ndarray
    error: float
    real: bool
    symmetric: bool
    commuting: np.ndarray


def tidy(weights: np.ndarray) -> Tidied:
    n, tolerance = qubits_of_paulis(len(weights)), _ROUNDING * np.abs(weights).max()
    _, first, orbits = np.unique(pauli_orbits(n), return_index=True, return_inverse=True)
    symmetric = bool(np.abs(weights[first][orbits] - weights).max() <= tolerance)
    tidied = weights[first][orbits] if symmetric else weights.copy()
    tidied[1:][np.abs(tidied[1:]) <= tolerance] = 0
    real = not tidied[y_counts(n) & 1 == 1].any()
    return Tidied(tidied, spread_of(weights - tidied), real, symmetric, commuting_with(tidied != 0))
