"""The gate or channel that some matrices stand for, allowing for rounding."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...reading.limits import MAX_MATRIX_QUBITS, too_many_qubits
from ...reading.normalising import is_state_length
from ...runtime.reporting import note
from .choi import is_diagonal, qubits_acted_on

# How far the singular values may be from 1. docs/gates.md has it.
TOLERANCE = 0.02
_FLOAT_ERROR = 1e-13
_WORTH_A_NOTE = 1e-12


def operators_in(numbers: np.ndarray, subject: str) -> np.ndarray:
    """The nearest unitary, or the nearest stack of Kraus matrices if no unitary acts as they do.

    >>> operators_in(np.array([[[0.6, 0], [0, 0.6j]], [[0.8, 0], [0, 0.8j]]]), "K").round(9)
    array([[1.+0.j, 0.+0.j],
           [0.+0.j, 0.+1.j]])
    """
    _check_shape(numbers, subject)
    if not (np.abs(numbers) < 1e100).all():
        raise InputError(f"{subject} holds a number that is not finite, or is absurdly large.")
    side = numbers.shape[-1]
    stack = _keeping_trace(np.asarray(numbers, complex).reshape(-1, side, side), subject)
    rows = stack.reshape(len(stack), -1)
    weights = np.linalg.norm(rows, axis=1)
    leading = rows[weights.argmax()] / weights.max()
    if len(stack) > 1 and np.abs(rows - np.outer(rows @ leading.conj(), leading)).max() > 1e-14:
        return stack[weights > 0]
    return stack[0] if len(stack) == 1 else leading.reshape(side, side) * np.sqrt(side)


def _check_shape(numbers: np.ndarray, subject: str) -> None:
    shape = " by ".join(map(str, numbers.shape))
    if numbers.ndim == 1 or (numbers.ndim == 2 and 1 in numbers.shape):
        raise InputError(
            f"{subject} is a vector of length {numbers.size}, but a gate is a square matrix; "
            "for a state, leave out --gate."
        )
    if numbers.ndim not in (2, 3) or not numbers.size or numbers.shape[-1] != numbers.shape[-2]:
        raise InputError(
            f"{subject} has the shape {shape or 'of one number'}, but a gate is a square matrix, "
            "and a channel a stack of them."
        )
    if not is_state_length(numbers.shape[-1]):
        raise InputError(f"{subject} is {shape}, but the side of a gate is a power of two.")
    if qubits_acted_on(numbers) > MAX_MATRIX_QUBITS:
        raise too_many_qubits(subject, qubits_acted_on(numbers), MAX_MATRIX_QUBITS)


def _keeping_trace(stack: np.ndarray, subject: str) -> np.ndarray:
    """The matrices, one under another, must be an isometry. The nearest is their polar factor."""
    tall = stack.reshape(-1, stack.shape[-1])
    if diagonal := is_diagonal(stack):
        squares, basis = (np.abs(tall) ** 2).sum(axis=0), np.empty(0)
    else:
        gram = tall.conj().T @ tall
        if np.abs(gram - np.eye(len(gram))).max() <= _FLOAT_ERROR:
            return stack
        squares, basis = np.linalg.eigh(gram if gram.imag.any() else gram.real)
    sizes = np.sqrt(np.maximum(squares, 0))
    worst = sizes[np.abs(sizes - 1).argmax()]
    if abs(worst - 1) > TOLERANCE:
        raise _not_an_isometry(stack, worst, np.ptp(sizes) < TOLERANCE * worst, subject)
    if abs(worst - 1) > _WORTH_A_NOTE:
        kind = "unitary" if len(stack) == 1 else "Kraus matrices that keep the trace"
        note(f"{subject} was replaced by the nearest {kind}, {abs(worst - 1):.1e} away.")
    if abs(worst - 1) <= _FLOAT_ERROR / 100:
        return stack
    return stack / sizes if diagonal else stack @ ((basis / sizes) @ basis.conj().T)


def _not_an_isometry(stack: np.ndarray, size: float, is_multiple: bool, subject: str) -> InputError:
    way_out = f"; divide it by {size:.6g}" * bool(is_multiple)
    if len(stack) > 1:
        return InputError(
            f"{subject} does not keep the trace: the sum of K*K over its {len(stack)} Kraus "
            f"matrices has the eigenvalue {size**2:.4g}, but all must be 1, within "
            f"{2 * TOLERANCE}{way_out}."
        )
    if not way_out and abs(stack[0].trace() - 1) < TOLERANCE:
        way_out = "; for a density matrix, leave out --gate"
    elif not way_out and len(stack[0]) > 2 and _has_choi_trace(stack[0]):
        way_out = "; for a Choi matrix, give the channel's Kraus matrices instead"
    return InputError(
        f"{subject} is not unitary: it has the singular value {size:.4g}, but all must be 1, "
        f"within {TOLERANCE}{way_out}."
    )


def _has_choi_trace(matrix: np.ndarray) -> bool:
    return bool(abs(matrix.trace() / np.sqrt(len(matrix)) - 1) < TOLERANCE)
