"""A Clifford frame in which a channel's state is block diagonal.

If a Pauli commutes with the state, then measuring it and forgetting the outcome keeps the state,
and takes a decomposition that keeps the trace to another. So only its eigenstates are needed.
Unlike those of a state, the blocks cannot be solved apart, since they keep the trace together.
"""

from __future__ import annotations

import numpy as np

from ...reduction.paulis import commuting_with
from ...stabiliser.counting import qubits_of
from ...stabiliser.pauli_action import anticommute, apply_pauli
from ...stabiliser.pauli_vector import pauli_vector, y_counts


def block_frame(rho: np.ndarray, tolerance: float) -> tuple[np.ndarray, int]:
    """A Clifford C, and how many leading qubits have a Z that commutes with C rho C^dagger.

    Each may miss by that Frobenius norm. The blocks keep at least one qubit.

    >>> block_frame(np.eye(4) / 4, 1e-12)[1]
    1
    """
    d, n = len(rho), qubits_of(len(rho))
    clifford = np.eye(d, dtype=np.complex128)
    # Real Paulis come first, since they keep a real matrix real.
    paulis = np.argsort(y_counts(n) & 1, kind="stable")
    for done in range(n - 1):
        masses = pauli_vector(clifford @ rho @ clifford.conj().T) ** 2
        later = paulis[(paulis // d | paulis % d) < d >> done]
        commuting = later[np.isin(later, commuting_with(masses, d * tolerance**2))]
        if not len(commuting):
            return clifford, done
        ends = int(commuting[0]), d >> done + 1
        between = next(p for p in later.tolist() if all(anticommute(n, p, end) for end in ends))
        for end in ends:  # (P + Q) / sqrt(2) exchanges two Paulis that anticommute
            columns = apply_pauli(end, clifford.T) + apply_pauli(between, clifford.T)
            clifford = columns.T / np.sqrt(2)
    return clifford, n - 1
