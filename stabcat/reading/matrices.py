"""Which square matrices are meant as density matrices. Whether they are pure is not asked here."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from .limits import MAX_DENSITY_QUBITS
from .normalising import (
    check_finite,
    check_length,
    is_normalised,
    is_normalised_to_its_digits,
    rescaled,
)
from .source import Source

# Wider than any target allows, so that a poor estimate is refused for what is wrong with it, and
# is not read as something else.
_TOMOGRAPHY_ERROR = 0.2
_IF_POOR = "; if it is a poor estimate of one, --repair takes the nearest"


def looks_like_density(matrix: np.ndarray) -> bool:
    """Whether a matrix is square and Hermitian, with a diagonal that could be probabilities."""
    if matrix.ndim != 2 or len(matrix) != len(matrix.T) or not np.isfinite(matrix).all():
        return False
    matrix = rescaled(matrix)
    slack, diagonal = 0.01 * np.abs(matrix).max(), matrix.diagonal().real
    hermitian = np.abs(matrix - matrix.conj().T).max() <= slack
    return bool(hermitian and diagonal.min() >= -slack and diagonal.max() > 0)


def has_unit_trace(matrix: np.ndarray) -> bool:
    return abs(sum(matrix.diagonal().tolist()) - 1) < 0.01


def is_estimate_of_density(matrix: np.ndarray) -> bool:
    """Whether a square matrix is near one of trace 1 that is Hermitian and positive.

    Its entries have a norm near 1 or less; a unitary or a table of states has sqrt(2) or more.
    One that is Hermitian and of trace 1 to rounding counts too, however negative it is.
    """
    if matrix.ndim != 2 or len(matrix) != len(matrix.T) or not np.abs(matrix).max() < 2:
        return False
    if abs(matrix.trace() - 1) < 1e-6 and np.abs(matrix - matrix.conj().T).max() < 1e-6:
        return True
    return bool(
        abs(matrix.trace() - 1) < _TOMOGRAPHY_ERROR
        and np.linalg.norm(matrix) < 1 + _TOMOGRAPHY_ERROR
        and np.abs(matrix - matrix.conj().T).max() < _TOMOGRAPHY_ERROR
        and matrix.diagonal().real.min() > -_TOMOGRAPHY_ERROR / 2
    )


def is_plainly_density(matrix: np.ndarray) -> bool:
    """Whether numbers that could also be amplitudes are meant as a density matrix."""
    if looks_like_density(matrix) and has_unit_trace(matrix):
        return True
    return is_estimate_of_density(matrix) and not is_normalised_to_its_digits(matrix)


def may_be_density(matrix: np.ndarray) -> bool:
    """The same, for a matrix that need not have trace 1 to be told from amplitudes."""
    return looks_like_density(matrix) or is_plainly_density(matrix)


def is_unitary(matrix: np.ndarray) -> bool:
    if matrix.ndim != 2 or len(matrix) != len(matrix.T) or not np.abs(matrix).max() < 2:
        return False
    return np.allclose(matrix @ matrix.conj().T, np.eye(len(matrix)), atol=0.01)


def is_operator(matrix: np.ndarray) -> bool:
    """Whether a matrix is a gate or a Hamiltonian, and not a vector of norm 1 set out in rows."""
    if len(matrix) != len(matrix.T) or not 0 < np.abs(matrix).max() < 1e100:
        return False
    return is_unitary(matrix) or (
        np.allclose(matrix, matrix.conj().T) and not is_normalised(matrix.ravel())
    )


def density_matrix(matrix: np.ndarray, source: Source, way_out: str = "") -> np.ndarray:
    """The matrix as it is, unless it is something other than a density matrix."""
    check_finite(matrix, source.name)
    shape = " by ".join(map(str, matrix.shape))
    source.used.add("density")
    is_estimate = is_estimate_of_density(matrix)
    if not is_estimate and is_unitary(matrix) and not looks_like_density(matrix):
        raise source.fault(
            f"is a unitary {shape} matrix, and so no density matrix; for a gate, use --gate"
        )
    is_estimate |= source.repairs and len(matrix) == len(matrix.T) and matrix.trace().real > 0
    if not is_estimate and not looks_like_density(matrix):
        raise InputError(
            f"{source} is a {shape} matrix, but no density matrix, "
            f"which is square, Hermitian and positive{way_out or _IF_POOR}."
        )
    check_length(len(matrix), f"The state in {source}", MAX_DENSITY_QUBITS)
    if is_estimate or has_unit_trace(matrix) or source.says("density") or _has_rank_one(matrix):
        return matrix
    trace = sum(matrix.diagonal().tolist()).real
    raise InputError(
        f"{source} is a Hermitian {shape} matrix of trace {trace:.4g}, "
        "as a Hamiltonian or a gate may be; if it is a mixed state that was not normalised, "
        "use --read-as density" + ", and for a gate, --gate" * is_unitary(matrix) + "."
    )


def _has_rank_one(matrix: np.ndarray) -> bool:
    """Roughly. An outer product shows that it is a state, whatever its trace."""
    matrix = rescaled(matrix)
    column = matrix[:, (place := matrix.diagonal().real.argmax())]
    product = np.outer(column, column.conj())
    return bool(np.abs(matrix * matrix[place, place] - product).max() <= 0.01 * product.real.max())
