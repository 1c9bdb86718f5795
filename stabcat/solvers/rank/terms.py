"""A decomposition in the form that the search works on: amplitudes rather than ids.

Each state is a row of *units*: 0, 1, i, -1 or -i, the first nonzero one 1. Sums of such rows are
exact in floating point, so a state can be moved any number of times without drifting.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...runtime.compiling import inner_kernel, kernel
from ...runtime.complex_vectors import add_multiple, inner, squared
from ...stabiliser.decomposition import Decomposition

NEGLIGIBLE = 1e-12  # a part of a unit vector this small is rounding error
DEPENDENT = 1e-9  # a state is in a span when at most this share of its squared norm is outside


class Terms(NamedTuple):
    """The vector `coefficients @ rows`."""

    rows: np.ndarray
    coefficients: np.ndarray

    @classmethod
    def of(cls, rows: np.ndarray, coefficients: np.ndarray) -> Terms:
        """From any multiples of stabiliser states. Terms that vanish are left out."""
        sizes = np.abs(rows)
        kept = np.abs(coefficients) * np.linalg.norm(rows, axis=1) > NEGLIGIBLE
        kept &= sizes.max(axis=1) > 1e-6
        rows, sizes = rows[kept], sizes[kept]
        leads = rows[np.arange(len(rows)), np.argmax(sizes > 1e-6, axis=1)]
        units = np.ascontiguousarray((rows / leads[:, None]).round(), np.complex128)
        return cls(units, coefficients[kept] * leads)

    def through(self, linear_map: Callable[[np.ndarray], np.ndarray]) -> Terms:
        """The map must take stabiliser states to multiples of them."""
        return Terms.of(linear_map(self.rows), self.coefficients)

    @classmethod
    def from_decomposition(cls, decomposition: Decomposition) -> Terms:
        return cls.of(decomposition.rows(), decomposition.coefficients)

    @classmethod
    def computational(cls, vector: np.ndarray) -> Terms:
        support = np.flatnonzero(np.abs(vector) > NEGLIGIBLE)
        return cls(basis_rows(len(vector), support), vector[support])

    @classmethod
    def fitted(cls, vector: np.ndarray, rows: np.ndarray) -> Terms:
        """The closest vector in the span of the rows, on as few of them as span it."""
        rows = rows[independent(rows)]
        return cls.of(rows, np.linalg.lstsq(rows.T, vector)[0])

    @property
    def size(self) -> int:
        return len(self.rows)

    def distance(self, vector: np.ndarray) -> float:
        return float(np.linalg.norm(vector - self.coefficients @ self.rows))

    def decomposition(self) -> Decomposition:
        norms = np.linalg.norm(self.rows, axis=1)
        return Decomposition.from_rows(self.rows / norms[:, None], self.coefficients * norms)


def basis_rows(dimension: int, indices: np.ndarray) -> np.ndarray:
    """Those computational states."""
    return (indices[:, None] == np.arange(dimension)).astype(np.complex128)


@inner_kernel
def to_units(row: np.ndarray) -> complex:
    """Divide a row by its first nonzero entry, in place, and return that entry."""
    first = 0
    while row[first] == 0:
        first += 1
    lead = row[first]
    inverse = lead.conjugate() * (1 / squared(lead))  # exact, since the square is a power of two
    for index in range(first, len(row)):
        row[index] *= inverse
    return lead


@inner_kernel
def extend_basis(basis: np.ndarray, count: int, row: np.ndarray, coordinates: np.ndarray) -> bool:
    """Gram-Schmidt: make basis[count] the part of `row` outside the orthonormal basis[:count].

    The row's coordinates in the longer basis are written too. False if it has no such part.
    """
    new = basis[count]
    for index in range(len(row)):
        new[index] = row[index]
    whole = left = inner(row, row).real
    coordinates[: count + 1] = 0
    for _ in range(2):
        for old in range(count):
            overlap = inner(basis[old], new)
            coordinates[old] += overlap
            add_multiple(new, -overlap, basis[old])
        left = inner(new, new).real
        if left > whole / 100:  # so little has cancelled that one pass is accurate
            break
    if left <= DEPENDENT * whole:
        return False
    coordinates[count] = np.sqrt(left)
    scale = 1 / np.sqrt(left)
    for index in range(len(new)):
        new[index] *= scale
    return True


@kernel
def independent(rows: np.ndarray) -> np.ndarray:
    """Which rows lie outside the span of those before them."""
    basis, coordinates = np.empty_like(rows), np.empty(len(rows), np.complex128)
    kept = np.zeros(len(rows), np.bool_)
    count = 0
    for row in range(len(rows)):
        kept[row] = extend_basis(basis, count, rows[row], coordinates)
        count += kept[row]
    return kept
