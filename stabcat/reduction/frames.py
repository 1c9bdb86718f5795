"""Cliffords that show a state's structure."""

from __future__ import annotations

from itertools import permutations, product

import numpy as np

from ..stabiliser.counting import qubits_of
from ..stabiliser.density import distance_between
from .cliffords import Clifford

_SAME = 1e-13


def alike_on_every_qubit(first: np.ndarray, second: np.ndarray) -> Clifford | None:
    """One gate on every qubit, perhaps after conjugation, that takes one state to the other."""
    from .permutations import is_symmetric

    if first.shape != second.shape or not is_symmetric(second, 2 * _SAME):
        return None
    n = qubits_of(len(first))
    letters = permutations((2, 2 << n, 2 | 2 << n), 2)
    for (z, x), z_sign, x_sign, conjugates in product(letters, (0, 1), (0, 1), (False, True)):
        bits = np.arange(n)
        clifford = Clifford(np.concatenate([z << bits | z_sign, x << bits | x_sign]), conjugates)
        if distance_between(clifford.on_state(first), second) <= _SAME:
            return clifford
    return None
