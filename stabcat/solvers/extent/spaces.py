"""The space in which the master works: all vectors, or the symmetric ones alone."""

from __future__ import annotations

import numpy as np

from ...runtime.deadline import Deadline
from ...stabiliser.amplitudes import amplitude_rows, identify_rows, keys_of
from ...stabiliser.counting import qubits_of
from ..overlaps.found import first_occurrences
from ..symmetry import dicke_basis, exchange_order, from_dicke
from .vertex import to_vertex

# Past this many multiplications, finding a vertex would make a user who has stopped us wait.
_HURRIED_WORK = 3e9


class FullSpace:
    """A state's column is its amplitudes, real ones if the target has a real dtype."""

    def __init__(self, target: np.ndarray) -> None:
        self.n, self.real = qubits_of(len(target)), not np.iscomplexobj(target)
        self.vector = self.target = target
        self.spanning = keys_of(self.n, range(len(target)))

    @property
    def dimension(self) -> int:
        """Over the reals, which is the most terms that a vertex has."""
        return len(self.target) * (1 if self.real else 2)

    def amplitudes(self, keys: np.ndarray) -> np.ndarray:
        rows = amplitude_rows(self.n, np.ascontiguousarray(keys))
        return np.ascontiguousarray(rows.real) if self.real else rows

    def columns(self, keys: np.ndarray) -> np.ndarray:
        return self.amplitudes(keys)

    def distinct(self, keys: np.ndarray) -> np.ndarray:
        """The keys, in order, without those whose column has come before."""
        return keys[np.sort(first_occurrences(keys))]

    def witness(self, dual: np.ndarray) -> np.ndarray:
        return dual

    def terms(
        self, keys: np.ndarray, coefficients: np.ndarray, deadline: Deadline
    ) -> tuple[np.ndarray, np.ndarray]:
        """The amplitudes and coefficients of a vertex, from a solution of the master."""
        return _shortened(self.amplitudes(keys), coefficients, self.vector, deadline)


class SymmetricSpace(FullSpace):
    """A state's column is its average over all permutations of the qubits, in n + 1 numbers.

    Averaging keeps a symmetric target and never raises the 1-norm, so the optimum is the same.
    """

    def __init__(self, target: np.ndarray) -> None:
        super().__init__(target)
        self._basis = dicke_basis(self.n)
        self.target = target @ self._basis
        self.spanning = keys_of(self.n, ((1 << weight) - 1 for weight in range(self.n + 1)))

    def columns(self, keys: np.ndarray) -> np.ndarray:
        return self.amplitudes(keys) @ self._basis

    def distinct(self, keys: np.ndarray) -> np.ndarray:
        return keys[_distinct_rays(self.columns(keys))]

    def witness(self, dual: np.ndarray) -> np.ndarray:
        return from_dicke(dual)

    def terms(
        self, keys: np.ndarray, coefficients: np.ndarray, deadline: Deadline
    ) -> tuple[np.ndarray, np.ndarray]:
        """Averages over one more qubit at a time, shortening as it goes: n! terms never appear."""
        kept, coefficients = to_vertex(self.columns(keys), coefficients, self.target)
        rows = self.amplitudes(keys[kept])
        for last in range(1, self.n):
            orders = [exchange_order(self.n, other, last) for other in range(last + 1)]
            rows = np.concatenate([rows[:, order] for order in orders])
            rows, coefficients = _merged(rows, np.tile(coefficients, last + 1) / (last + 1))
            kept, coefficients = to_vertex(rows, coefficients, coefficients @ rows)
            rows = rows[kept]
        return rows, coefficients


def _shortened(
    rows: np.ndarray, coefficients: np.ndarray, target: np.ndarray, deadline: Deadline
) -> tuple[np.ndarray, np.ndarray]:
    if deadline.expired and len(rows) * rows.view(np.float64).shape[1] ** 2 > _HURRIED_WORK:
        return rows[coefficients != 0], coefficients[coefficients != 0]
    kept, coefficients = to_vertex(rows, coefficients, target)
    return rows[kept], coefficients


def _distinct_rays(rows: np.ndarray) -> np.ndarray:
    turned = rows / _leading_phases(rows)[:, None]
    return np.sort(np.unique(turned.round(9) + 0, axis=0, return_index=True)[1])


def _leading_phases(rows: np.ndarray) -> np.ndarray:
    leading = rows[np.arange(len(rows)), (np.abs(rows) > 1e-9).argmax(axis=1)]
    return np.where(np.abs(leading) > 1e-9, np.sign(leading), 1)


def _merged(rows: np.ndarray, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same sum of stabiliser states with no state twice."""
    keys = identify_rows(rows.astype(np.complex128))
    _, first, places = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    phases = _leading_phases(rows)
    merged = np.zeros(len(first), rows.dtype)
    np.add.at(merged, places.ravel(), coefficients * phases)
    return rows[first] / phases[first, None], merged
