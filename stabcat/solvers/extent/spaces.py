"""The space in which the master works: all vectors, or those that a group fixes."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...reduction.group import Group
from ...runtime.deadline import Deadline
from ...stabiliser.amplitudes import amplitude_rows, identify_rows, keys_of
from ...stabiliser.counting import qubits_of
from ..overlaps.found import first_occurrences
from ..overlaps.neighbours import overlap_table, state_names
from .rows import DenseRows, Rows, StateRows
from .vertex import to_vertex

# A residual this large is a loose solve's. The terms at hand may be dear ways to make up for it.
_LOOSE, _ROUNDING = 1e-6, 1e-12
# With fewer qubits BLAS is as quick as the kernels, and Numba need not start.
_COMPACT_QUBITS = 6


class FullSpace:
    """A state's column is its amplitudes, real ones if the target has a real dtype."""

    def __init__(self, target: np.ndarray) -> None:
        self.n, self.real = qubits_of(len(target)), not np.iscomplexobj(target)
        self.vector = self.target = target
        self.group = Group(len(target), self.real)
        self.computational = keys_of(self.n, range(len(target)))

    @property
    def dimension(self) -> int:
        """Over the reals, which is the most terms that a vertex has."""
        return self.target.nbytes // 8

    @cached_property
    def spanning(self) -> np.ndarray:
        return self.distinct(self.computational)

    def amplitudes(self, keys: np.ndarray) -> np.ndarray:
        rows = amplitude_rows(self.n, np.ascontiguousarray(keys))
        return np.ascontiguousarray(rows.real) if self.real else rows

    def keys(self, rows: np.ndarray) -> np.ndarray:
        """Those of multiples of stabiliser states or, in a real space, of their two real parts."""
        if self.real:
            rows = rows / _leading_phases(rows)[:, None]
            rows = np.concatenate([rows.real, rows.imag])
        keys = identify_rows(rows[np.linalg.norm(rows, axis=1) > 1e-6].astype(np.complex128))
        return self.distinct(keys[keys[:, 0] >= 0])

    def columns(self, keys: np.ndarray) -> np.ndarray:
        return self.amplitudes(keys)

    def rows(self, keys: np.ndarray) -> Rows:
        """The columns, as the master takes them."""
        if self.n >= _COMPACT_QUBITS:
            return StateRows(self.n, keys, self.real)
        return DenseRows(self.columns(keys))

    def distinct(self, keys: np.ndarray) -> np.ndarray:
        """The keys, in order, without those whose column has come before."""
        return keys[np.sort(first_occurrences(keys))]

    def coordinates(self, vector: np.ndarray) -> np.ndarray:
        return vector

    def lift(self, coordinates: np.ndarray) -> np.ndarray:
        return coordinates

    def cost(self, rows: Rows, coefficients: np.ndarray) -> float:
        """The 1-norm once computational states have made up for the residual."""
        missed = self.lift(self.target - rows.total(coefficients))
        return float(np.abs(coefficients).sum() + np.abs(missed).sum())

    def terms(
        self, keys: np.ndarray, coefficients: np.ndarray, deadline: Deadline
    ) -> tuple[np.ndarray, np.ndarray]:
        """The amplitudes and coefficients of a vertex, from a solution of the master.

        Its keys begin with the `spanning` ones.
        """
        used = (coefficients != 0) | (np.arange(len(keys)) < len(self.spanning))
        rows, coefficients = self.amplitudes(keys[used]), coefficients[used]
        if np.linalg.norm(missed := self._missed(rows, coefficients)) > _left_alone(deadline):
            coefficients = coefficients + np.pad(missed, (0, len(rows) - len(missed)))
        kept, coefficients = to_vertex(rows, coefficients, self.vector, deadline)
        return rows[kept], coefficients

    def _missed(self, columns: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
        total = coefficients @ columns
        return self.lift(self.target - (total if np.iscomplexobj(self.target) else total.real))


class SymmetricSpace(FullSpace):
    """A state's column is its average over a group, in a basis of the vectors that it fixes.

    If the group conjugates, the target is real, and so is the average of x times a state: it is
    the real part of x times the column.
    """

    def __init__(self, target: np.ndarray, group: Group) -> None:
        super().__init__(target)
        self.group, self._adjoint = group, np.ascontiguousarray(group.basis.conj())
        self.target = self.coordinates(target)
        self._table = overlap_table(target, group.probe)

    def columns(self, keys: np.ndarray) -> np.ndarray:
        return self.amplitudes(keys) @ self._adjoint

    def rows(self, keys: np.ndarray) -> Rows:
        return DenseRows(self.columns(keys), real_part=self.group.conjugates)

    def distinct(self, keys: np.ndarray) -> np.ndarray:
        names, first = np.unique(state_names(self._table, keys), return_index=True)
        return keys[np.sort(first[names > 0])]  # the average of some states is zero

    def coordinates(self, vector: np.ndarray) -> np.ndarray:
        coordinates = vector @ self._adjoint
        return coordinates.real.copy() if self.group.conjugates else coordinates

    def lift(self, coordinates: np.ndarray) -> np.ndarray:
        # The basis has more rounding in it than the search allows a symmetry.
        return self.group.average(self.group.basis @ coordinates)

    def terms(
        self, keys: np.ndarray, coefficients: np.ndarray, deadline: Deadline
    ) -> tuple[np.ndarray, np.ndarray]:
        """Averages over one level at a time, shortening as it goes: n! terms never appear."""
        columns = self.columns(keys)
        if (
            np.linalg.norm(missed := self._missed(columns, coefficients)) > _LOOSE
            or deadline.expired
        ):
            keys = np.concatenate([keys, self.computational])
            columns = np.concatenate([columns, self._adjoint])
            coefficients = np.concatenate([coefficients, missed])
        phases = np.where(coefficients == 0, 1, np.sign(coefficients))
        if self.group.conjugates:
            turned = (columns * phases[:, None]).real.copy()
            kept, coefficients = to_vertex(turned, np.abs(coefficients), self.target, deadline)
            coefficients = coefficients * phases[kept]
        else:
            kept, coefficients = to_vertex(columns, coefficients, self.target, deadline)
        rows = self.amplitudes(keys[kept])
        for level in self.group.levels:
            shares = [coefficients.conj() if move.conjugates else coefficients for move in level]
            rows, coefficients = _merged(
                np.concatenate(self.group.images(level, rows)),
                np.concatenate([coefficients, *shares]) / (len(level) + 1),
            )
            total = self.vector if level is self.group.levels[-1] else coefficients @ rows
            kept, coefficients = to_vertex(rows, coefficients, total, deadline)
            rows = rows[kept]
        return rows, coefficients


def _left_alone(deadline: Deadline) -> float:
    """The residual that the terms can take up later, which is none if there is no time."""
    return _ROUNDING if deadline.expired else _LOOSE


def _leading_phases(rows: np.ndarray) -> np.ndarray:
    leading = rows[np.arange(len(rows)), (np.abs(rows) > 1e-9).argmax(axis=1)]
    return np.where(np.abs(leading) > 1e-9, np.sign(leading), 1)


def _merged(rows: np.ndarray, coefficients: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same sum of stabiliser states with no state twice."""
    keys = identify_rows(np.ascontiguousarray(rows, np.complex128))
    _, first, places = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    phases = _leading_phases(rows)
    merged = np.zeros(len(first), rows.dtype)
    np.add.at(merged, places.ravel(), coefficients * phases)
    return np.ascontiguousarray(rows[first] / phases[first, None]), merged
