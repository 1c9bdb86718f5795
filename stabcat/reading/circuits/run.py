"""A circuit that has been read, and what its own gates say about its magic."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .cliffords import ROUNDING, pieces_of
from .frame import Frame
from .gates import spelt_out
from .simulation import Step

_PAULIS = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


@dataclass(frozen=True, eq=False)
class Run:
    """A circuit's steps on `qubits`, of which all but the last `kept` are ancillas.

    `name` is the circuit's own, if it has one. Gates are told by their matrices, so rz(pi/4)
    counts as a T gate. A count is None if the circuit has other gates that are not Clifford.
    `is_tableau` says that the amplitudes came from a tableau, and so are correctly rounded.
    With a `frame`, they are only those of its span.
    """

    steps: Callable[[], Iterable[Step]]
    qubits: Sequence[int]
    kept: int
    name: str | None = None
    is_tableau: bool = False
    frame: Frame | None = None

    @property
    def t_count(self) -> int | None:
        return self._count("t")

    @property
    def ccz_count(self) -> int | None:
        """Of CCZ and Toffoli gates."""
        return self._count("ccz")

    @property
    def has_non_clifford_gates(self) -> bool:
        return any(self._kinds())

    def _count(self, kind: str) -> int | None:
        return self._counts[kind] if self._counts.keys() <= {kind} else None

    @cached_property
    def _counts(self) -> Counter[str]:
        return Counter(self._kinds())

    def _kinds(self) -> Iterator[str]:
        pieces = (piece for step in spelt_out(self.steps()) for piece in pieces_of(step))
        return (_kind_of(piece) for piece in pieces if isinstance(piece, Step))


def _kind_of(step: Step) -> str:
    matrix, controls = step.matrix, len(step.controls)
    if matrix.shape == (1, 1):
        if controls == 1 and abs(matrix[0, 0] ** 4 + 1) < 4 * ROUNDING:
            return "t"
        if controls == 3 and abs(matrix[0, 0] + 1) < ROUNDING:
            return "ccz"
    if matrix.shape == (2, 2) and controls == 2:
        return "ccz" if np.abs(_PAULIS - matrix).max(axis=(1, 2)).min() < ROUNDING else "other"
    return "other"
