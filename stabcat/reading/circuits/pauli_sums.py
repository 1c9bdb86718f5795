"""Gates as sums of Paulis, and their action on a vector of amplitudes."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np

from ...stabiliser.clifford_circuit import Product
from .cliffords import ROUNDING


class PauliSum(NamedTuple):
    """A gate on the last `qubits` bits of an index, where each of the `controls` is +1.

    It is `matrix`, with `terms[x, z]` in the place of each X^x Z^z.
    """

    qubits: int
    controls: list[Product]
    terms: dict[tuple[int, int], Product]
    matrix: np.ndarray


def coefficients_of(matrix: np.ndarray) -> dict[tuple[int, int], complex]:
    """Of each X^x Z^z that is in it. One column, which acts on |0...0>, needs no Z.

    >>> coefficients_of(np.array([[1, 2], [2, 0]]))
    {(0, 0): 0.5, (0, 1): 0.5, (1, 0): 2.0}
    """
    if matrix.size == 1:
        return {(0, 0): matrix.item()}
    columns = _indices(matrix.shape[1])
    diagonals = matrix[_indices(len(matrix))[:, None] ^ columns, columns]
    table = diagonals @ _signs(columns[:, None] & columns) / len(columns)
    return {(x, z): table[x, z].item() for x, z in np.argwhere(abs(table) > ROUNDING / 8).tolist()}


def state_after(sums: Iterable[PauliSum], qubits: int) -> np.ndarray:
    """What the gates make of |0...0>. A bit of the index takes no time until it is used."""
    whole = np.zeros(1 << qubits, complex)
    whole[0] = 1
    for gate in sums:
        part = vector = whole[: 1 << gate.qubits]
        for control in gate.controls:
            part, before = _applied(control, part), part
            part += before
            part *= 0.5
        changes = coefficients_of(gate.matrix)
        changes[0, 0] = changes.get((0, 0), 0) - 1
        if len(changes) == 1 and gate.controls:
            part *= changes[0, 0]
            vector += part
            continue
        part = part if gate.controls else part.copy()
        for key, coefficient in changes.items():
            vector += _applied(gate.terms.get(key, (0, 0, 0)), part, coefficient)
    return whole


def _applied(pauli: Product, vector: np.ndarray, factor: complex = 1) -> np.ndarray:
    """An index is taken in halves, so that no array of them is as long as the vector."""
    x, z, turns = pauli
    low = (len(vector).bit_length() - 1) // 2
    rows, columns = _indices(len(vector) >> low) ^ x >> low, _indices(1 << low) ^ x % (1 << low)
    image = vector.reshape(len(rows), -1)[rows[:, None], columns]
    image *= (factor * 1j**turns) * _signs(rows & z >> low)[:, None]
    image *= _signs(columns & z)
    return image.ravel()


_indices = cache(np.arange)


def _signs(bits: np.ndarray) -> np.ndarray:
    return 1.0 - 2 * (np.bitwise_count(bits) & 1)
