"""The bounds that terms and a witness put on either robustness, whatever a solver reported.

Here a term's coefficient weighs the projector |s><s|. With the symmetry "permutations" it weighs
that projector's mean over all orders of the qubits, which is a mixture of stabiliser states.
"""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..stabiliser.amplitudes import amplitude_rows, keys_of
from ..stabiliser.decomposition import Decomposition

PERMUTATIONS = "permutations"
_TERMS_AT_ONCE = 4096


def weighted_sum(decomposition: Decomposition, symmetry: str | None = None) -> np.ndarray:
    """The sum of x_s |s><s|, where x_s is the real part of a term's coefficient.

    >>> weighted_sum(Decomposition(1, (0, 1), np.array([0.75, 0.25]))).real.tolist()
    [[0.75, 0.0], [0.0, 0.25]]
    """
    if symmetry not in (None, PERMUTATIONS):
        raise InputError(f"The symmetry {symmetry!r} is unknown; the only one is {PERMUTATIONS!r}.")
    n, weights = decomposition.n, decomposition.coefficients.real
    keys = keys_of(n, decomposition.state_ids)
    total = np.zeros((1 << n, 1 << n), np.complex128)
    for start in range(0, len(keys), _TERMS_AT_ONCE):
        share = slice(start, start + _TERMS_AT_ONCE)
        rows = amplitude_rows(n, keys[share])
        total += (rows.T * weights[share]) @ rows.conj()
    return total if symmetry is None else _mean_over_orders(total, n)


def _mean_over_orders(matrix: np.ndarray, n: int) -> np.ndarray:
    """Each order of k + 1 qubits is one of k, and then an exchange of the last with any."""
    tensor = matrix.reshape((2,) * 2 * n)
    for last in range(1, n):
        exchanged = (tensor.swapaxes(k, last).swapaxes(n + k, n + last) for k in range(last))
        tensor = sum(exchanged, tensor) / (last + 1)
    return tensor.reshape(matrix.shape)


def upper_bound(
    rho: np.ndarray, decomposition: Decomposition, symmetry: str | None = None
) -> float:
    """The 1-norm of the weights, and what the residual can cost.

    The Paulis fall into d + 1 commuting groups, and the residual's part in each is diagonal in a
    basis of d stabiliser states. So d (d + 1) weights with its Frobenius norm make up for it.
    """
    d = len(rho)
    residual = np.linalg.norm(rho - weighted_sum(decomposition, symmetry))
    return float(np.abs(decomposition.coefficients).sum() + np.sqrt(d * (d + 1)) * residual)


def lower_bound(rho: np.ndarray, witness: np.ndarray, search_bound: float) -> float:
    """`search_bound` must be proved to bound |<s|witness|s>| for every stabiliser state s."""
    return abs(_expectation(rho, witness)) / search_bound if search_bound > 0 else 0.0


def generalised_upper_bound(
    rho: np.ndarray, decomposition: Decomposition, symmetry: str | None = None
) -> float:
    """The sum of the weights, with d computational states to cover what they leave of rho.

    A negative weight is left out, which only makes the sum of projectors larger.
    """
    weights = np.maximum(decomposition.coefficients.real, 0)
    kept = Decomposition(decomposition.n, decomposition.state_ids, weights)
    uncovered = np.linalg.eigvalsh(_hermitian(rho - weighted_sum(kept, symmetry)))[-1]
    return float(weights.sum() + len(rho) * np.maximum(uncovered, 0))


def generalised_lower_bound(rho: np.ndarray, witness: np.ndarray, search_bound: float) -> float:
    """`search_bound` must be proved to bound <s|witness|s> for every stabiliser state s.

    A witness with a negative eigenvalue is first raised by that multiple of the identity.
    """
    lift = max(0.0, -float(np.linalg.eigvalsh(_hermitian(witness))[0]))
    raised = _expectation(rho, witness) + lift * float(np.trace(rho).real)
    return raised / (search_bound + lift) if search_bound > 0 else 0.0


def _expectation(rho: np.ndarray, witness: np.ndarray) -> float:
    return float(np.vdot(_hermitian(witness), rho).real)


def _hermitian(matrix: np.ndarray) -> np.ndarray:
    return (matrix + matrix.conj().T) / 2
