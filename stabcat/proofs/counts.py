"""Counts of outcomes in Pauli bases, as a table, and what they say about each Pauli."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..stabiliser.pauli_vector import matrix_of

MOST_QUBITS = 6
MOST_SHOTS = 10**12

Counts = dict[str, dict[str, int]]  # from a basis to its outcomes, and from those to their counts


@dataclass(frozen=True, eq=False)
class Shots:
    """`table` has a row for each basis, and a column for each outcome read as a binary number.

    A basis measures 2^n Paulis, one for each subset of its letters. `paulis` has their places in
    a Pauli vector, and `signs` the eigenvalue of each subset at each outcome.

    >>> shots = Shots.of({"X": {"0": 9, "1": 1}, "Z": {"0": 5, "1": 15}})
    >>> shots.means().tolist()  # I, Z, X, Y
    [1.0, -0.5, 0.8, 0.0]
    """

    bases: tuple[str, ...]
    table: np.ndarray
    paulis: np.ndarray
    signs: np.ndarray

    @classmethod
    def of(cls, counts: Mapping[str, Mapping[str, int]]) -> Shots:
        bases = tuple(sorted(counts))
        n = len(bases[0])
        table = np.zeros((len(bases), 1 << n), np.int64)
        for row, basis in zip(table, bases, strict=True):
            row[[int(outcome, 2) for outcome in counts[basis]]] = list(counts[basis].values())
        subsets = np.arange(1 << n)
        x, z = (
            np.array([int(basis.translate(str.maketrans("XYZ", bits)), 2) for basis in bases])
            for bits in ("110", "011")
        )
        paulis = (x[:, None] & subsets) << n | z[:, None] & subsets
        return cls(bases, table, paulis, (-1.0) ** np.bitwise_count(subsets[:, None] & subsets))

    def with_table(self, table: np.ndarray) -> Shots:
        return replace(self, table=table)

    @property
    def n(self) -> int:
        return len(self.bases[0])

    @cached_property
    def per_basis(self) -> np.ndarray:
        return self.table.sum(axis=1)

    @cached_property
    def per_pauli(self) -> np.ndarray:
        """How many shots measure each Pauli."""
        return self.per_pauli_of(self.per_basis)

    def per_pauli_of(self, per_basis: np.ndarray) -> np.ndarray:
        return np.bincount(self.paulis.ravel(), per_basis.repeat(1 << self.n), 4**self.n)

    def signed_sums(self, table: np.ndarray) -> np.ndarray:
        """For each Pauli, the sum of the entries that measure it, each times its eigenvalue."""
        return np.bincount(self.paulis.ravel(), (table @ self.signs).ravel(), 4**self.n)

    def values(self, weights: np.ndarray) -> np.ndarray:
        """For each basis and outcome, the weighted sum of the eigenvalues of its Paulis."""
        return weights[self.paulis] @ self.signs

    def means(self) -> np.ndarray:
        """The mean eigenvalue of each Pauli, or 0 where it was not measured."""
        return self.signed_sums(self.table) / np.maximum(self.per_pauli, 1)

    def linear_inversion(self) -> np.ndarray:
        """The matrix with those means. It has trace 1, but may have negative eigenvalues."""
        return matrix_of(self.means())

    def frequencies(self) -> np.ndarray:
        return self.table / np.maximum(self.per_basis, 1)[:, None]

    def smoothed(self) -> np.ndarray:
        """The frequencies, with one more shot in each basis spread over all its outcomes."""
        return (self.table + 0.5**self.n) / (self.per_basis[:, None] + 1)


def are_counts(counts: Any) -> bool:
    """Whether something that was saved has the form of counts, within the limits."""
    if not isinstance(counts, dict) or len(counts) < 2:
        return False
    n = len(str(next(iter(counts))))
    is_basis, is_outcome = (re.compile(f"[{marks}]{{{n}}}").fullmatch for marks in ("XYZ", "01"))
    return (
        1 <= n <= MOST_QUBITS
        and all(
            is_basis(str(basis)) and isinstance(outcomes, dict) and outcomes
            for basis, outcomes in counts.items()
        )
        and all(
            isinstance(outcome, str) and is_outcome(outcome) and type(count) is int and count > 0
            for outcomes in counts.values()
            for outcome, count in outcomes.items()
        )
        and sum(sum(outcomes.values()) for outcomes in counts.values()) <= MOST_SHOTS
    )
