"""From a list of numbers to a unit vector, or to the reason that they are no state."""

from __future__ import annotations

import math

import numpy as np

from ..errors import InputError
from ..stabiliser.counting import MAX_QUBITS, qubits_of

# Dividing by the norm leaves it within a few 1e-16 of one, so a second pass changes nothing.
_ALREADY_UNIT = 1e-14
_LONG = 4096  # numbers, past which Python's own arithmetic is too slow
_IN_WORDS = ("", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")


def is_state_length(length: int) -> bool:
    return length >= 2 and length.bit_count() == 1


def check_length(length: int, source: str, most_qubits: int = MAX_QUBITS) -> None:
    if length > 1 << most_qubits:
        qubits = f" ({qubits_of(length)} qubits)" if is_state_length(length) else ""
        raise InputError(
            f"{source} has {length} amplitudes{qubits}, "
            f"but stabcat handles at most {most_qubits} qubits ({1 << most_qubits} amplitudes)."
        )
    if length == 0:
        raise InputError(f"{source} holds no amplitudes.")
    if not is_state_length(length):
        n, trits = max(1, round(math.log2(length))), round(math.log(length, 3))
        qutrits = "; states of qutrits are not supported" * (1 < length == 3**trits)
        raise InputError(
            f"{source} has {length} amplitude{'s' * (length > 1)}, but a state has a power of two "
            f"({2**n} for {_IN_WORDS[n] if n <= 10 else n} qubit{'s' * (n > 1)}){qutrits}."
        )


def check_finite(numbers: np.ndarray, source: str) -> None:
    if not np.isfinite(numbers).all():
        place = np.argwhere(~np.isfinite(numbers))[0].tolist()
        fault = "NaN" if np.isnan(numbers[tuple(place)]) else "an infinite number"
        index = ", ".join(map(str, place))
        raise InputError(f"{source} has {fault} at index {index}, but amplitudes must be finite.")


def check_amplitudes(vector: np.ndarray, source: str, most_qubits: int) -> None:
    check_length(len(vector), source, most_qubits)
    check_finite(vector, source)
    if not vector.any():
        raise InputError(f"{source} is the zero vector, which is no state.")


def join_parts(real: np.ndarray, imaginary: np.ndarray) -> np.ndarray:
    """real + i imaginary, without the NaN that multiplying an infinity by i would leave."""
    numbers = np.array(real, np.complex128)
    numbers.imag = imaginary.real
    return numbers


def norm(vector: np.ndarray) -> float:
    """The 2-norm, without the overflow or underflow of squaring."""
    if len(vector) > _LONG:
        with np.errstate(all="ignore"):
            largest = float(np.abs(vector).max())
            if 1e-100 < largest < 1e100:  # NumPy sums pairwise, which keeps the error near 1e-16
                return math.sqrt((vector.real**2).sum() + (vector.imag**2).sum())
            return largest and largest * float(np.linalg.norm(vector / largest))
    return math.hypot(*vector.real.tolist(), *vector.imag.tolist())


def is_normalised(vector: np.ndarray) -> bool:
    """Whether the norm is 1, as far as two decimals can show."""
    return abs(norm(vector) - 1) < 0.01


def rounding_of(numbers: np.ndarray) -> float:
    """Half a unit in the last decimal that some numbers show, from two to single precision.

    >>> rounding_of(np.array([0.707, 0.5j])), rounding_of(np.array([1 / 3]))
    (0.0005, 5e-07)
    """
    sample = numbers.ravel()[:_LONG]
    with np.errstate(all="ignore"):
        shown = (k for k in range(2, 6) if np.abs(sample - sample.round(k)).max() < 1e-12)
        return 0.5 / 10 ** next(shown, 6)


def is_normalised_to_its_digits(numbers: np.ndarray) -> bool:
    """Whether rounding alone can explain how far the norm is from 1, which is rarely chance."""
    error = abs(norm(numbers.ravel()) - 1)
    return error < 1e-6 or (error < 0.01 and error <= 3 * rounding_of(numbers))


def rescaled(numbers: np.ndarray) -> np.ndarray:
    """Complex numbers times the power of two that brings the largest near one, so exactly."""
    parts = np.ascontiguousarray(numbers).view(np.float64)
    return np.ldexp(parts, -math.frexp(np.abs(parts).max())[1]).view(np.complex128)


def unit(vector: np.ndarray) -> np.ndarray:
    """A finite, nonzero complex vector over its norm. One of norm 1 keeps its bits.

    >>> unit(np.array([3e-200, 4e-200j])).round(12).tolist()
    [(0.6+0j), 0.8j]
    """
    if abs(norm(vector) - 1) > _ALREADY_UNIT:
        vector = rescaled(vector)
        # The same operations as a user's `v / norm(v)`, so that their file matches to the bit.
        numbers = vector if vector.imag.any() else vector.real.copy()
        vector = numbers / np.linalg.norm(numbers)
    return vector + 0j  # a copy, without the negative zeros that only some formats keep


def reverse_qubits(numbers: np.ndarray) -> np.ndarray:
    """The same vector or density matrix with its qubits counted from the other end.

    >>> reverse_qubits(np.arange(4)).tolist()
    [0, 2, 1, 3]
    """
    if numbers.ndim == 2:
        order = reverse_qubits(np.arange(len(numbers)))
        return numbers[np.ix_(order, order)]
    return numbers.reshape((2,) * qubits_of(len(numbers))).T.flatten()
