"""The rows of a channel's linear program.

There is one for each class of Paulis, as for a state. But a marginal class has two, one for the
positive terms and one for the negative ones, and the target of each is zero.
"""

from __future__ import annotations

import numpy as np

from ...reduction.permutations import pauli_orbits
from ...runtime.workers import Workers
from ...stabiliser.counting import qubits_of
from ...stabiliser.pauli_vector import pauli_columns, pauli_vector, y_counts
from ..overlaps.found import first_occurrences
from ..robustness.columns import Columns, DenseColumns, SparseColumns


class ChannelSpace:
    """`rho` is block diagonal in its first `split` qubits, and of a real dtype if it is real.

    A *state* is a key and then the sign that its weight must have. If `symmetric`, it stands for
    its mean over all orders of the qubits.
    """

    def __init__(
        self, rho: np.ndarray, marginal: np.ndarray, split: int, symmetric: bool, workers: Workers
    ) -> None:
        self.rho, self.split, self.symmetric, self._workers = rho, split, symmetric, workers
        self.n, self.real = qubits_of(len(rho)), not np.iscomplexobj(rho)
        paulis = np.arange(rho.size >> split)
        self._paulis = paulis = paulis[y_counts(self.n)[paulis] & self.real == 0]
        labels = pauli_orbits(self.n)[paulis] if symmetric else paulis
        is_marginal = np.isin(paulis, marginal)
        distinct, rows = np.unique([labels, labels + rho.size * is_marginal], return_inverse=True)
        self.rows, rows = len(distinct), rows.reshape(2, -1)
        self._row_of = np.zeros((2, rho.size), np.uint16)
        self._row_of[:, paulis] = rows
        self.sizes = np.maximum(*(np.bincount(side, minlength=self.rows) for side in rows))
        expectations = pauli_vector(rho.astype(np.complex128))[paulis]
        self.target = np.bincount(rows[0], expectations * ~is_marginal, self.rows)
        # Twice what the proof charges. Near a Clifford that is no more than the missing terms cost,
        # so a residual could stand in for them.
        self._charges = np.full(self.rows, 2.0)
        self._charges[rows[:, is_marginal]] = 4

    def weights(self, dual: np.ndarray) -> np.ndarray:
        """The weights of the 4^n Paulis that value a positive term, and then a negative one."""
        weights = np.zeros(self._row_of.shape)
        weights[:, self._paulis] = dual[self._row_of[:, self._paulis]] * [[1], [-1]]
        return weights

    def cost(self, columns: Columns, weights: np.ndarray) -> float:
        """An upper bound from these weights, without any that have changed sign."""
        weights = weights.clip(0)
        residual = self.target - columns.combination(weights)
        return float(weights.sum() + self._charges @ np.abs(residual))

    def columns(self, states: np.ndarray) -> Columns:
        places, signs = pauli_columns(self.n, states[:, :2])
        signs *= states[:, 2:].astype(np.int8)
        rows = self._row_of[(states[:, 2:] < 0).astype(np.intp), places]
        if not self.symmetric:
            return SparseColumns(np.sort(2 * rows + (signs < 0)), self.rows, self._workers)
        cells = (rows + self.rows * np.arange(len(states))[:, None]).ravel()
        table = np.bincount(cells, signs.ravel(), self.rows * len(states))
        return DenseColumns(table.reshape(-1, self.rows))

    def newcomers(self, states: np.ndarray, held: np.ndarray) -> np.ndarray:
        """The places, ascending, of the states whose column is neither held nor a repeat."""
        names = np.concatenate([held, states])
        if self.symmetric:  # a collision of these hashes could only cost a column, never a bound
            hashing = np.random.default_rng(0).integers(1 << 44, size=self.rows)
            names = self.columns(names).values(hashing.astype(np.float64))[:, None]
        places = np.sort(first_occurrences(names)) - len(held)
        return places[places >= 0]
