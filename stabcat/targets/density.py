"""The state that a density matrix stands for, allowing for rounding and for tomography."""

from __future__ import annotations

import math

import numpy as np

from ..errors import InputError
from ..reading.matrices import has_unit_trace, looks_like_density
from ..reading.normalising import rescaled, unit
from ..reading.source import Source
from ..runtime.reporting import note

# How far an estimate may be from Hermitian, from trace 1, and from positive.
TOLERANCE = 0.02
_REPAIR = "--repair takes the nearest one"
_FLOAT64_ERROR = 1e-12
_FLOAT32_ERROR = 1e-6
_COARSEST_ROUNDING = 5e-4  # three decimals


def state_in(matrix: np.ndarray, source: Source) -> np.ndarray:
    """A vector if the matrix is pure but for rounding, or else the nearest density matrix."""
    least = 0.98 - 8 * _COARSEST_ROUNDING * len(matrix)  # the norm of a rounded projector
    is_mixed = has_unit_trace(matrix) and math.sqrt(abs(np.vdot(matrix, matrix))) < least
    vector = _pure_vector(matrix, source) if not is_mixed and looks_like_density(matrix) else None
    return _repaired(matrix, source) if vector is None else vector


def vector_if_exactly_pure(rho: np.ndarray) -> np.ndarray:
    """A matrix that stays one is made exactly Hermitian. A vector stays as it is."""
    if rho.ndim == 1:
        return rho
    rho = (rho + rho.conj().T) / 2
    vector = _heaviest_column(rho)
    is_pure = np.linalg.norm(rho - np.outer(vector, vector.conj())) < 1e-14
    return _first_positive(vector) if is_pure else rho


def _repaired(matrix: np.ndarray, source: Source) -> np.ndarray:
    trace = sum(matrix.diagonal().tolist()).real
    tolerance = math.inf if source.repairs else TOLERANCE
    if not trace > 0 or (abs(trace - 1) > tolerance and not source.says("density")):
        raise InputError(
            f"{source} has trace {trace:.6g}, but a density matrix has 1, within {TOLERANCE}; "
            "to have it divided by its trace, use --read-as density."
        )
    rho = rescaled(matrix)
    rho = matrix if abs(trace - 1) < 1e-14 else rho / rho.trace().real
    skew = np.abs(rho - rho.conj().T).max() / 2
    if not skew <= tolerance:
        raise InputError(
            f"{source} is no density matrix: an entry is {skew:.3g} from Hermitian, "
            f"past the tolerance of {TOLERANCE}; {_REPAIR}."
        )
    rho = (rho + rho.conj().T) / 2
    values, vectors = (np.zeros(1), None) if is_positive(rho) else np.linalg.eigh(rho)
    negative = -values[values < 0].sum()
    if negative > tolerance:
        in_all = f", and {-negative:.3g} in all" if negative > -1.01 * values[0] else ""
        raise InputError(
            f"{source} has the negative eigenvalue {values[0]:.3g}{in_all}, "
            f"past the tolerance of {TOLERANCE}, so it is no density matrix; {_REPAIR}."
        )
    changes = {
        f"its trace was {trace:.11g}": abs(trace - 1),
        f"an entry was {skew:.2g} from Hermitian": skew,
        f"it had the eigenvalue {values[0]:.2g}": -values[0],
    }
    if vectors is not None:
        rho = (vectors * _nearest_probabilities(values)) @ vectors.conj().T
    if changed := [change for change, size in changes.items() if size > _FLOAT64_ERROR]:
        distance = np.linalg.norm(rho - matrix / trace)
        far = f", {distance:.3g} away in the Frobenius norm" * source.repairs
        note(f"{source} was replaced by the nearest density matrix{far}: {'; '.join(changed)}.")
    rho = rho if vectors is None else vector_if_exactly_pure(rho)
    return rho + 0j


def is_positive(rho: np.ndarray, rounding: float = _FLOAT64_ERROR) -> bool:
    """To rounding. At twelve qubits this takes seconds, and the eigenvalues a minute."""
    try:
        np.linalg.cholesky(rho + rounding * np.eye(len(rho)))
    except np.linalg.LinAlgError:
        return False
    return True


def _nearest_probabilities(ascending: np.ndarray) -> np.ndarray:
    """Lower all by the same amount, stopping at 0 (Smolin et al., arXiv:1106.5458)."""
    shifts = (ascending[::-1].cumsum() - 1) / np.arange(1, len(ascending) + 1)
    return np.maximum(ascending - shifts.max(), 0)


def _pure_vector(matrix: np.ndarray, source: Source) -> np.ndarray | None:
    """The psi of |psi><psi|, or None if rounding cannot explain the difference."""
    rho = rescaled(matrix)
    trace = rho.trace().real
    if trace <= 0:
        return None
    error = _rounding_of(matrix) * np.abs(rho).max()
    rho, error = rho / trace, min(error / trace, _COARSEST_ROUNDING)

    vector = _heaviest_column(rho)
    residual = _residual(rho, vector)
    if residual > _FLOAT64_ERROR:
        # One column carries its own rounding; the leading eigenvector averages over them all.
        vector = unit(rho @ unit(rho @ vector))
        residual = _residual(rho, vector)
    if residual > 4 * error or not _minors_vanish(rho, error):
        return None
    if residual > _FLOAT64_ERROR and _is_slightly_noisy(matrix, vector, error):
        return None
    if residual > _FLOAT64_ERROR:
        note(f"{source} is a density matrix that is pure but for rounding of {residual:.1e}.")
    if not has_unit_trace(matrix):
        note(f"{source} is a density matrix whose trace is not 1, so it was normalised.")
    return _first_positive(vector)


def _is_slightly_noisy(matrix: np.ndarray, vector: np.ndarray, error: float) -> bool:
    """Whether it is a density matrix as it stands, and a last digit away from that projector.

    Rounding moves each part by half a digit, and seldom leaves a density matrix. Weak noise does.
    """
    away = matrix - np.outer(vector, vector.conj())
    return bool(
        abs(matrix.trace() - 1) < _FLOAT64_ERROR
        and max(np.abs(away.real).max(), np.abs(away.imag).max()) > 1.5 * error
        and is_positive(matrix)
    )


def _heaviest_column(rho: np.ndarray) -> np.ndarray:
    return unit(rho[:, rho.diagonal().real.argmax()])


def _first_positive(vector: np.ndarray) -> np.ndarray:
    lead = np.flatnonzero(np.abs(vector) > 1e-9)[0]
    size = abs(vector[lead])
    vector = vector * (size / vector[lead])
    vector[lead] = size
    return vector


def _residual(rho: np.ndarray, vector: np.ndarray) -> float:
    weight = np.vdot(vector, rho @ vector).real
    return np.abs(rho - weight * np.outer(vector, vector.conj())).max()


def _minors_vanish(rho: np.ndarray, error: float) -> bool:
    """Whether |rho_ij|^2 = rho_ii rho_jj could have held before each part moved by `error`."""
    least = np.maximum(rho.diagonal().real - error, 0)
    return bool(((np.abs(rho) + 1.5 * error) ** 2 >= np.outer(least, least)).all())


def _rounding_of(matrix: np.ndarray) -> float:
    """How far rounding may have moved an entry, as a share of the largest, from its digits."""
    parts = np.abs(np.ascontiguousarray(matrix).view(np.float64)).ravel()
    largest = float(parts.max())
    sample = np.sort(parts[parts >= largest / 10])[-200:].tolist()
    fractions = rescaled(matrix).view(np.float64)
    single = np.array_equal(fractions, fractions.astype(np.float32))
    floor = _FLOAT32_ERROR if single else _FLOAT64_ERROR
    leading = math.floor(math.log10(largest))
    for digits in range(1, 14):
        if all(float(f"{part:.{digits - 1}e}") == part for part in sample):
            # NumPy may print real parts to 8 decimals beside imaginary ones to 9 digits.
            floor = _FLOAT32_ERROR if digits <= 9 else floor
            return max(floor, 0.5 * 10 ** (leading - digits + 1 - math.log10(largest)))
    return floor
