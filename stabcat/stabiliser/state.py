"""One stabiliser state, in whichever form is wanted."""

from __future__ import annotations

import operator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from .amplitudes import amplitude_rows, keys_of
from .check_matrix import canonical_generators
from .counting import check_qubits, state_count
from .numbering import fill_check_matrix, lagrangian_id, lagrangian_parts, real_place
from .pauli import Pauli


@dataclass(frozen=True)
class StabiliserState:
    """The n-qubit stabiliser state with a given id. docs/conventions.md defines the numbering.

    >>> StabiliserState(3, 417).generators
    ('+XZX', '+IYZ', '-ZIZ')
    >>> StabiliserState.from_generators("+ZZ", "-YY").state_id
    20
    """

    n: int
    state_id: int

    def __post_init__(self) -> None:
        check_qubits(self.n)
        object.__setattr__(self, "n", int(self.n))
        object.__setattr__(self, "state_id", operator.index(self.state_id))
        if not 0 <= self.state_id < state_count(self.n):
            raise InputError(
                f"The id {self.state_id} is out of range: "
                f"{self.n}-qubit ids run from 0 to {state_count(self.n) - 1}."
            )

    @staticmethod
    def from_generators(*generators: str) -> StabiliserState:
        """The state fixed by any n independent, commuting Pauli strings."""
        return stabilised_by([Pauli.parse(generator) for generator in generators])

    @property
    def lagrangian_id(self) -> int:
        return self.state_id >> self.n

    @property
    def signs(self) -> int:
        return self.state_id & ((1 << self.n) - 1)

    @property
    def support_rank(self) -> int:
        """The k for which 2^k amplitudes are nonzero."""
        return lagrangian_parts(self.n, self.lagrangian_id)[0]

    @property
    def is_real(self) -> bool:
        return real_place(self.n, self.lagrangian_id) >= 0

    @cached_property
    def generators(self) -> tuple[str, ...]:
        """The rows of the reduced check matrix, as signed Pauli strings."""
        return tuple(map(str, paulis_of(self)))

    @property
    def amplitudes(self) -> np.ndarray:
        """The 2^n amplitudes, of which the first nonzero one is real and positive."""
        return amplitude_rows(self.n, keys_of(self.n, [self.state_id]))[0]

    @property
    def support(self) -> tuple[int, ...]:
        """The basis indices with a nonzero amplitude, ascending."""
        return tuple(np.flatnonzero(self.amplitudes).tolist())


def paulis_of(state: StabiliserState) -> list[Pauli]:
    """The canonical generators."""
    n = state.n
    q, p = np.empty(n, np.int64), np.empty(n, np.int64)
    fill_check_matrix(n, state.lagrangian_id, q, p)
    return [Pauli(n, int(q[j]), int(p[j]), state.signs >> (n - 1 - j) & 1) for j in range(n)]


def stabilised_by(generators: list[Pauli]) -> StabiliserState:
    rows = canonical_generators(generators)
    n = len(rows)
    q, p = np.array([row.q for row in rows]), np.array([row.p for row in rows])
    signs = sum(row.sign << (n - 1 - j) for j, row in enumerate(rows))
    return StabiliserState(n, lagrangian_id(n, q, p) << n | signs)
