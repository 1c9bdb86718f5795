"""The map from a part of a state to the whole, and back."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..stabiliser.amplitudes import amplitude_rows, identify_rows
from ..stabiliser.counting import qubits_of

_STATES_AT_ONCE = 4096


class Embedding(NamedTuple):
    """A Clifford on a smaller vector times |0...0>: entry j is `weights[j]` times `sources[j]`."""

    sources: np.ndarray
    weights: np.ndarray

    @classmethod
    def identity(cls, size: int) -> Embedding:
        return cls(np.arange(size), np.ones(size, complex))

    def after(self, inner: Embedding) -> Embedding:
        return Embedding(inner.sources[self.sources], self.weights * inner.weights[self.sources])

    def lift(self, rows: np.ndarray) -> np.ndarray:
        return rows.take(self.sources, axis=-1) * self.weights

    def restrict(self, rows: np.ndarray) -> np.ndarray:
        """The adjoint, which takes a stabiliser state to a multiple of one, or to zero."""
        used = np.flatnonzero(self.weights)
        places = used[np.argsort(self.sources[used])].reshape(self.sources[used].max() + 1, -1)
        return (rows[..., places] * self.weights[places].conj()).sum(axis=-1)

    def lift_matrix(self, matrix: np.ndarray) -> np.ndarray:
        return self.lift(self.lift(matrix.T).T.conj()).conj()

    def restrict_matrix(self, matrix: np.ndarray, columns: Embedding | None = None) -> np.ndarray:
        """The block with its rows here, and its columns here too or in that other part."""
        return (columns or self).restrict(self.restrict(matrix.T).T.conj()).conj()

    def lift_keys(self, n: int, keys: np.ndarray) -> np.ndarray:
        """The keys of the images of these n-qubit stabiliser states."""
        if n == qubits_of(len(self.sources)):
            return keys
        shares = np.array_split(keys, 1 + len(keys) // _STATES_AT_ONCE)
        rows = (amplitude_rows(n, share) if n else np.ones((1, 1)) for share in shares)
        return np.concatenate([identify_rows(self.lift(some)) for some in rows])
