"""The structure of a diagonal gate: idle qubits, a Clifford factor, and exchangeable qubits."""

from __future__ import annotations

import numpy as np

from ...reduction.embedding import Embedding
from ...reduction.permutations import exchange_order
from ...stabiliser.amplitudes import POWERS_OF_I
from ...stabiliser.counting import qubits_of
from ...stabiliser.pauli_action import apply_pauli, spectrum
from .dictionary import spans
from .frames import TOLERANCE

# Angles are rounded to Cliffords' just off the points where the common gates have theirs.
_OFF_CENTRE = 1.37e-8


def diagonal_frame(vector: np.ndarray) -> Embedding:
    """The gate is a diagonal Clifford times a smaller gate, on some affine map of the bits.

    In the smaller one, qubits that can be exchanged are neighbours. It has at least one qubit.
    """
    frame = _without_idle_qubits(vector)
    frame = frame.after(_without_clifford_part(frame.restrict(vector)))
    return frame.after(_in_cells(frame.restrict(vector)))


def exchangeable(vector: np.ndarray, first: int, second: int, tolerance: float = TOLERANCE) -> bool:
    order = exchange_order(qubits_of(len(vector)), first, second)
    return bool(np.linalg.norm(vector - vector[order]) <= tolerance)


def cells_of(vector: np.ndarray, tolerance: float = TOLERANCE) -> int:
    bits = range(qubits_of(len(vector)) - 1)
    return sum(exchangeable(vector, bit, bit + 1, tolerance) << bit for bit in bits)


def _without_idle_qubits(vector: np.ndarray) -> Embedding:
    """Flipping the bits x of a stabiliser changes the gate by a Clifford, so one of them can go."""
    sizes, index = spectrum(vector), np.arange(len(vector))
    shifts: dict[int, int] = {}  # by their leading bits
    for x in np.flatnonzero(sizes.max(axis=1) > 1 - 1e-9)[1:].tolist():
        if x.bit_length() - 1 not in shifts and len(vector) >> len(shifts) > 2:
            moved = apply_pauli(x * len(vector) + int(sizes[x].argmax()), vector)
            if min(np.linalg.norm(moved - vector), np.linalg.norm(moved + vector)) <= TOLERANCE:
                shifts[x.bit_length() - 1] = x
    for bit in sorted(shifts, reverse=True):
        index = index ^ shifts[bit] * (index >> bit & 1)
    turns = np.rint(np.angle(vector / vector[index]) / (np.pi / 2)).astype(int)
    sources = np.unique(index, return_inverse=True)[1]
    return Embedding(sources, POWERS_OF_I[turns % 4] / np.sqrt(1 << len(shifts)))


def _without_clifford_part(vector: np.ndarray) -> Embedding:
    """If the rest is a phase on one basis state, as for C^kZ, that state becomes |1...1>."""
    index, last = np.arange(len(vector)), len(vector) - 1
    for base in (0, last):
        rest = vector[index ^ base] / vector[base] / _clifford_near(vector[index ^ base])
        if len(odd := np.flatnonzero(np.abs(rest - 1) > 1e-9)) == 1:
            index ^= base ^ odd[0] ^ last
            break
    return Embedding(index, _clifford_near(vector[index])[index])


def _clifford_near(vector: np.ndarray) -> np.ndarray:
    """The diagonal Clifford that is close where at most two bits are set.

    It leaves each qubit a positive angle, so that all rotations have the same witness.
    """
    bits = 1 << np.arange(qubits_of(len(vector)))
    singles = vector[bits] / vector[0]
    doubles = np.triu(
        np.angle(vector[bits[:, None] | bits] / vector[0] / np.outer(singles, singles)), 1
    )
    form = np.diag(np.floor(np.angle(singles) / (np.pi / 2) + _OFF_CENTRE))
    form = (form + 2 * np.rint(doubles / np.pi - _OFF_CENTRE)).astype(int)
    x = np.sign(np.arange(len(vector))[:, None] & bits)
    return POWERS_OF_I[(x @ form * x).sum(axis=1) % 4]


def _in_cells(vector: np.ndarray) -> Embedding:
    cells: list[list[int]] = []
    for bit in range(qubits_of(len(vector))):
        if (cell := next((c for c in cells if exchangeable(vector, c[0], bit)), None)) is None:
            cells.append(cell := [])
        cell.append(bit)
    # The largest cell leads, since the search gains most from the symmetry of its first variables.
    order = [bit for cell in sorted(cells, key=len) for bit in cell]
    return Embedding(np.argsort(spans(1 << np.array(order))), np.ones(len(vector), complex))
