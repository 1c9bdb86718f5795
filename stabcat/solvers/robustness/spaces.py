"""The coordinates in which the master works: all Paulis, the real ones, or their orbits.

A coordinate of a matrix is the sum of Tr(matrix P) over a class of Paulis, and a dual vector gives
every Pauli of a class one weight. The first class is the identity alone.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...reduction.permutations import pauli_orbits
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import POWERS_OF_I
from ...stabiliser.counting import qubits_of
from ...stabiliser.pauli_vector import matrix_of, pauli_columns, pauli_vector, y_counts
from ..overlaps.found import first_occurrences
from .columns import Columns, DenseColumns, SparseColumns

_STATES_AT_ONCE = 8192


class PauliSpace:
    """A class for each Pauli; if the matrix has a real dtype, for each real Pauli."""

    symmetric = False

    def __init__(self, rho: np.ndarray, workers: Workers | None = None) -> None:
        self.rho, self._workers = rho, workers
        self.n, self.real = qubits_of(len(rho)), not np.iscomplexobj(rho)
        x, z = np.divmod(np.arange(rho.size), len(rho))
        self._paulis = np.flatnonzero(np.bitwise_count(x & z) & self.real == 0)
        labels = pauli_orbits(self.n)[self._paulis] if self.symmetric else self._paulis
        _, classes, self.sizes = np.unique(labels, return_inverse=True, return_counts=True)
        self._classes, self.rows = classes, len(self.sizes)
        self._class_of = np.zeros(rho.size, np.uint16 if self.rows <= 1 << 15 else np.uint32)
        self._class_of[self._paulis] = classes
        self.target = self.coordinates(rho)

    def coordinates(self, matrix: np.ndarray) -> np.ndarray:
        vector = pauli_vector(np.ascontiguousarray(matrix, np.complex128))
        return np.bincount(self._classes, vector[self._paulis], self.rows)

    def weights(self, dual: np.ndarray) -> np.ndarray:
        """The weight of each of the 4^n Paulis."""
        weights = np.zeros(self.rho.size)
        weights[self._paulis] = dual[self._classes]
        return weights

    def witness(self, dual: np.ndarray) -> np.ndarray:
        """The sum of the Paulis with those weights."""
        matrix = matrix_of(self.weights(dual)) * len(self.rho)
        return matrix.real if self.real else matrix

    def cost(self, columns: Columns, weights: np.ndarray) -> float:
        """The upper bound that these weights will prove on the robustness."""
        residual = self.target - columns.combination(weights)
        charge = np.sqrt((len(self.rho) + 1) * (residual**2 / self.sizes).sum())
        return float(np.abs(weights).sum() + charge)

    def generalised_cost(self, columns: Columns, weights: np.ndarray) -> float:
        """The upper bound that these weights will prove on the generalised robustness."""
        weights = np.maximum(weights, 0)
        uncovered = self.witness((self.target - columns.combination(weights)) / self.sizes)
        return float(weights.sum() + max(np.linalg.eigvalsh(uncovered)[-1], 0))

    def congruence(self, matrix: np.ndarray) -> np.ndarray:
        """The map from a dual to the coordinates of M W M, whose entries are Tr(P M Q M).

        With P = X^x Z^z and Q = X^u Z^w, that trace is the transform, from j to z and from k to w,
        of M[j, k ^ u] M[k, j ^ x].
        """
        index = np.arange(len(matrix))
        shifted = matrix[:, index[:, None] ^ index]
        signs = 1.0 - 2 * (np.bitwise_count(index[:, None] & index) & 1)
        phases = POWERS_OF_I[y_counts(self.n)[self._paulis] & 3]
        phases = phases.real if self.real else phases
        table, x_parts = np.empty((self.rows, self.rows)), self._paulis >> self.n
        for x in index:
            own = x_parts == x
            products = (shifted * shifted[:, x].T[:, None, :]).reshape(-1, len(matrix)) @ signs
            traces = signs[self._paulis[own] % len(matrix)] @ products.reshape(len(matrix), -1)
            table[own] = (traces.take(self._paulis, axis=1) * phases[own, None] * phases).real
        return table

    def columns(self, states: np.ndarray) -> Columns:
        """A row of `states` is a key and then the sign, 1 or -1, that its weight must have."""
        codes = np.empty((len(states), len(self.rho)), self._class_of.dtype)
        for start in range(0, len(states), _STATES_AT_ONCE):
            share = slice(start, start + _STATES_AT_ONCE)
            places, signs = pauli_columns(self.n, np.ascontiguousarray(states[share, :2]))
            codes[share] = 2 * self._class_of[places] + (signs != states[share, 2:].astype(np.int8))
        codes.sort()
        return SparseColumns(codes, self.rows, self._workers)

    def newcomers(self, states: np.ndarray, held: np.ndarray) -> np.ndarray:
        """The places, ascending, of the states whose column is neither held nor a repeat."""
        first = first_occurrences(self._names(np.concatenate([held, states]))) - len(held)
        return np.sort(first[first >= 0])

    def _names(self, states: np.ndarray) -> np.ndarray:
        """One number a row, equal where the columns are. Ids fit 52 bits up to eight qubits."""
        return (states[:, :1] << self.n | states[:, 1:2]) << 1 | (states[:, 2:] < 0)


class SymmetricSpace(PauliSpace):
    """A class for each count of X, Y and Z, so that a column is a mean over orders of the qubits.

    Averaging keeps a symmetric target and raises neither objective, so the optimum is the same.
    """

    symmetric = True

    def congruence(self, matrix: np.ndarray) -> np.ndarray:
        return np.array([self.coordinates(matrix @ sum_ @ matrix) for sum_ in self._class_sums])

    @cached_property
    def _class_sums(self) -> list[np.ndarray]:
        return [self.witness(dual) for dual in np.eye(self.rows)]

    def columns(self, states: np.ndarray) -> DenseColumns:
        places, signs = pauli_columns(self.n, np.ascontiguousarray(states[:, :2]))
        cells = self._class_of[places] + self.rows * np.arange(len(states))[:, None]
        table = np.bincount(cells.ravel(), signs.ravel(), self.rows * len(states))
        return DenseColumns(table.reshape(-1, self.rows) * states[:, 2:])

    def _names(self, states: np.ndarray) -> np.ndarray:
        """A hash, exact in float64. A collision could only cost a column, never a bound."""
        mixer = np.random.default_rng(0).integers(1 << 44, size=self.rows).astype(np.float64)
        return self.columns(states).values(mixer)[:, None]
