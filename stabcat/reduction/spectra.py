"""The expectations of all Paulis, and a number made of them that no Clifford changes.

Stores compute that number for each result, so nothing here starts Numba.
"""

from __future__ import annotations

from functools import cache, lru_cache, reduce

import numpy as np

from ..stabiliser.counting import qubits_of

MOST_PURE_QUBITS, MOST_MIXED_QUBITS = 10, 8
# How far rounding may part the invariants of two images of one state.
INVARIANT_REACH = 1e-11

_QUBITS_AT_ONCE = 5
_CUBIC_WEIGHT = 0.6180339887  # irrational, so that simple spectra do not meet by chance


def has_spectrum(state: np.ndarray) -> bool:
    """Whether its 4^n expectations are few enough to list."""
    return qubits_of(len(state)) <= (MOST_PURE_QUBITS if state.ndim == 1 else MOST_MIXED_QUBITS)


def expectations(state: np.ndarray) -> np.ndarray:
    """<P> for each Pauli x * 2^n + z, in a vector or a density matrix.

    >>> expectations(np.array([0.6, 0.8j])).round(2).tolist()  # I, Z, X, Y
    [1.0, -0.28, 0.0, 0.96]
    """
    index = np.arange(len(state), dtype=np.uint16)
    signs = np.array([1.0, -1, -1, 1])[np.bitwise_count(index[:, None] & index) & 3]
    return (_up_to_signs(state).T * signs).ravel() + 0.0


def invariant(state: np.ndarray) -> float:
    """A moment of the sizes |<P>|, which Cliffords, conjugation and stabiliser qubits all keep.

    Stores hold these values, so the formula can only change in a migration.

    >>> round(invariant(np.array([0.6, 0.8])) - invariant(np.array([0.6, 0, 0, 0.8j])), 12) == 0
    True
    """
    return _invariant(np.asarray(state, np.complex128).tobytes(), state.shape)


@lru_cache(maxsize=2)  # a state is looked up, perhaps twice, and then saved
def _invariant(packed: bytes, shape: tuple[int, ...]) -> float:
    with np.errstate(all="ignore"):  # an imported target can be anything
        sizes = np.abs(_up_to_signs(np.frombuffer(packed, np.complex128).reshape(shape))).ravel()
        squares = sizes * sizes
        moment = float((sizes.sum() + _CUBIC_WEIGHT * (squares * sizes).sum()) / squares.sum())
    return moment if np.isfinite(moment) else 0.0


def _up_to_signs(state: np.ndarray) -> np.ndarray:
    """A table [z, x]. Each transform is real or imaginary, so one of the two parts' sum will do."""
    side, n = len(state), qubits_of(len(state))
    if state.ndim == 1:
        stripes = state.conj()[_partners(side)]
        stripes *= state[:, None]
    else:
        stripes = np.take_along_axis(state, _partners(side), axis=1)
    table = stripes.real + stripes.imag
    for done in range(0, n, _QUBITS_AT_ONCE):
        gate = _hadamard_matrix(min(_QUBITS_AT_ONCE, n - done))
        table = gate @ table.reshape(1 << done, len(gate), -1)
    return table.reshape(side, side)


@lru_cache(maxsize=2)
def _partners(side: int) -> np.ndarray:
    index = np.arange(side)
    return index[:, None] ^ index


@cache
def _hadamard_matrix(n: int) -> np.ndarray:
    return reduce(np.kron, [np.array([[1.0, 1], [1, -1]])] * n)
