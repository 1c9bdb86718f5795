"""Cliffords that show a state's structure: its factors, that it is real, that it is symmetric.

Each takes the state in its new frame to the state as given. They are found from the Paulis'
expectations, and then checked on the state, so a miss costs only time.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations, product

import numpy as np

from ..stabiliser.counting import qubits_of
from ..stabiliser.density import density_of, distance_between
from ..stabiliser.pauli_action import anticommute, hadamard
from ..stabiliser.pauli_vector import y_counts
from .blocks import find_blocks
from .cliffords import Clifford
from .factors import factor, factor_masks
from .frame import conjugate_pairs, heaviest_basis
from .permutations import is_symmetric
from .realness import ROUNDING, real_if_possible
from .spectra import expectations
from .symmetric_frame import symmetric_frame

_SAME = 1e-13
_SMALL_BLOCK = 4  # qubits, on which no structure is needed


def revealing_frame(state: np.ndarray, splits: bool = True) -> Clifford | None:
    """One in which each factor is symmetric and real, as far as it can be. None if nothing is.

    A vector's stabilisers become qubits of their own. Unless it `splits`, the rest is one factor.
    """
    if state.ndim == 2:
        return _symmetric_or_real(state)
    n = qubits_of(len(state))
    pairs = np.array(conjugate_pairs(n, heaviest_basis(state)))
    frame = Clifford(2 * pairs.T.flatten())
    vector = frame.undone(state)
    masks = factor_masks(vector)
    is_revealing = splits and len(masks) > 1
    if not splits:
        support = np.flatnonzero(np.abs(vector) > ROUNDING)
        masks = [int(np.bitwise_or.reduce(support ^ support[0]))]
    tableau = frame.tableau.copy()
    for mask in filter(None, masks):
        if inner := _symmetric_or_real(factor(vector, mask)):
            bits = np.flatnonzero(mask >> np.arange(n) & 1)
            places = np.concatenate([bits, n + bits])
            spread = (inner.tableau[:, None] >> 1 + np.arange(len(places)) & 1) @ (2 << places)
            tableau[places], is_revealing = frame.on_paulis(spread | inner.tableau & 1), True
    return Clifford(tableau) if is_revealing else None


def frame_for_matrices(state: np.ndarray) -> Clifford | None:
    """One in which its density matrix is symmetric or real, if that is more than shows already."""
    blocks = find_blocks(rho := density_of(state), ROUNDING)
    block = max(blocks, key=lambda each: each.n)
    if block.n <= _SMALL_BLOCK or is_symmetric(rho, ROUNDING) or is_symmetric(block.rho, ROUNDING):
        return None
    frame = revealing_frame(state, splits=False)
    if frame is None or np.iscomplexobj(block.rho):
        return frame
    shown = density_of(frame.undone(state))
    parts = (shown, max(find_blocks(shown, ROUNDING), key=lambda each: each.n).rho)
    return frame if any(is_symmetric(part, ROUNDING) for part in parts) else None


def _symmetric_or_real(state: np.ndarray) -> Clifford | None:
    frame = symmetric_frame(state)
    if frame is None:
        return real_frame(state)
    # Solvers do best on real states, and then on those with few large entries.
    gates = list(_on_every_qubit(frame.n, signs=(0,)))
    symmetric = frame.undone(state)
    images = [real_if_possible(gate.undone(symmetric)) for gate in gates]
    costs = [(np.iscomplexobj(image), np.abs(image).sum().round(9)) for image in images]
    return Clifford(frame.on_paulis(gates[costs.index(min(costs))].tableau))


def real_frame(state: np.ndarray) -> Clifford | None:
    """A quarter turn about the Pauli, if any, that anticommutes with just its imaginary Paulis.

    >>> state = np.array([0.6, 0.8j])
    >>> real_if_possible(real_frame(state).undone(state)).round(9).tolist()
    [0.6, 0.8]
    """
    n, side = qubits_of(len(state)), len(state)
    odd = y_counts(n) & 1
    masses = expectations(state) ** 2 * (1 - 2.0 * odd)
    balance = hadamard(hadamard(masses.reshape(side, side)).T).ravel()
    axes = np.flatnonzero((balance >= np.abs(masses).sum() * (1 - ROUNDING)) & (odd == 0))
    if not len(axes):
        return None
    axis, bits = int(axes[0]), (1 << bit for bit in range(2 * n))
    frame = Clifford(np.array([2 * (bit ^ axis * anticommute(n, bit, axis)) for bit in bits]))
    return frame if not np.iscomplexobj(real_if_possible(frame.undone(state))) else None


def alike_on_every_qubit(first: np.ndarray, second: np.ndarray) -> Clifford | None:
    """One gate on every qubit, perhaps after conjugation, that takes one state to the other."""
    if first.shape != second.shape or not is_symmetric(second, 2 * _SAME):
        return None
    for conjugates, gate in product((False, True), _on_every_qubit(qubits_of(len(first)))):
        clifford = Clifford(gate.tableau, conjugates)
        if distance_between(clifford.on_state(first), second) <= _SAME:
            return clifford
    return None


def _on_every_qubit(n: int, signs: tuple[int, ...] = (0, 1)) -> Iterator[Clifford]:
    letters, bits = permutations((2, 2 << n, 2 | 2 << n), 2), np.arange(n)
    for (z, x), z_sign, x_sign in product(letters, signs, signs):
        yield Clifford(np.concatenate([z << bits | z_sign, x << bits | x_sign]))
