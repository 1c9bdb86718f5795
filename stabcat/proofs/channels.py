"""The bounds that terms and a witness put on a channel's robustness, whatever a solver reported.

A channel is given by a state rho, and keeps the trace if the *marginal* Paulis vanish on it. The
positive terms sum to A and the negative ones to -B. Both A and B must keep the trace too, so one
stabiliser state may be listed twice, with either sign.
"""

from __future__ import annotations

import numpy as np

from ..stabiliser.decomposition import Decomposition
from ..stabiliser.pauli_vector import matrix_of, pauli_vector
from .robustness import weighted_sum


def marginal_paulis(form: str, qubits: int) -> np.ndarray:
    """Their places in a Pauli vector, ascending: those on the input's copy, or the products of Z.

    >>> marginal_paulis("choi", 1).tolist(), marginal_paulis("diagonal", 2).tolist()
    ([2, 8, 10], [1, 2, 3])
    """
    if form == "diagonal":
        return np.arange(1, 1 << qubits)
    x, z = np.divmod(np.arange(1, 4**qubits), 1 << qubits)
    return (x << 2 * qubits | z) << qubits


def trace_error(rho: np.ndarray, marginal: np.ndarray) -> float:
    """The largest expectation of a marginal Pauli. The bounds are for rho without those parts."""
    return float(np.abs(pauli_vector(rho)[marginal]).max())


def upper_bound(
    rho: np.ndarray, marginal: np.ndarray, terms: Decomposition, symmetry: str | None = None
) -> float:
    """The 1-norm of the weights, and what it costs to mend the sum and both its halves.

    Each (I + P) / d and (I - P) / d is a mixture of stabiliser states. Half their difference
    mends a Pauli of the sum. One of them mends a marginal Pauli of A or B, and then the other
    half needs as much of I / d.
    """
    weights = terms.coefficients.real
    halves = (Decomposition(terms.n, terms.state_ids, (s * weights).clip(0)) for s in (1, -1))
    positive, negative = (pauli_vector(weighted_sum(half, symmetry)) for half in halves)
    misses = np.abs(pauli_vector(rho) - positive + negative)
    misses[marginal] = 2 * (np.abs(positive[marginal]) + np.abs(negative[marginal]))
    return float(np.abs(weights).sum() + misses.sum())


def lower_bound(
    rho: np.ndarray, marginal: np.ndarray, witness: np.ndarray, largest: float
) -> float:
    """`largest` must be proved to bound <s|matrix|s> for both the `priced_matrices`.

    Since Y vanishes on A, Tr(W rho) = Tr((W + Y) A) - Tr(W B) <= largest (Tr A + Tr B).
    """
    products = pauli_vector(witness) * pauli_vector(rho) / len(rho)
    return float(np.delete(products, marginal).sum()) / largest if largest > 0 else 0.0


def priced_matrices(
    marginal: np.ndarray, witness: np.ndarray, multipliers: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """W + Y and -W, where Y is the sum of the marginal Paulis with these weights."""
    weights = np.zeros(witness.size)
    weights[marginal] = multipliers
    return witness + matrix_of(weights) * len(witness), -witness
