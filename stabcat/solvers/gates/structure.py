"""The smallest program that gives a gate's extent."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...reduction.embedding import Embedding
from ...reduction.factors import factor, factor_masks
from ...reduction.realness import real_if_possible
from ...stabiliser.counting import qubits_of
from .diagonals import cells_of, diagonal_frame
from .dictionary import MOST_DIAGONAL_QUBITS, MOST_QUBITS, Dictionary
from .frames import TOLERANCE, Frame

_MOST_CELLS = 2  # sets of exchangeable qubits, in a gate that counts as symmetric


@dataclass(frozen=True, eq=False)
class Structure:
    """A gate's state is `lift(core)`, and so is each Clifford that it needs of a smaller one.

    `frame` is None for the form "diagonal", and `relabelling` if the core is not diagonal.
    """

    vector: np.ndarray
    frame: Frame | None
    relabelling: Embedding | None

    @classmethod
    def of(cls, vector: np.ndarray, form: str) -> Structure:
        if form == "diagonal":
            return cls(vector, None, diagonal_frame(vector))
        side = 1 << qubits_of(len(vector)) // 2
        frame = Frame.of(vector.reshape(side, side).T * np.sqrt(side))
        return cls(vector, frame, None if frame.targets else diagonal_frame(frame.restrict(vector)))

    @property
    def form(self) -> str:
        """That of the core."""
        return "choi" if self.relabelling is None else "diagonal"

    def restrict(self, rows: np.ndarray) -> np.ndarray:
        for step in (self.frame, self.relabelling):
            rows = rows if step is None else step.restrict(rows)
        return rows

    def lift(self, rows: np.ndarray) -> np.ndarray:
        for step in (self.relabelling, self.frame):
            rows = rows if step is None else step.lift(rows)
        return rows

    @cached_property
    def core(self) -> np.ndarray:
        """Up to a phase, which makes it a real array if it can be one."""
        return real_if_possible(self.restrict(self.vector) + 0j, TOLERANCE)

    @cached_property
    def dictionary(self) -> Dictionary:
        n, real = qubits_of(len(self.core)), not np.iscomplexobj(self.core)
        if self.frame and self.frame.targets:
            return Dictionary(n // 2, self.frame.controls, real)
        return Dictionary(n, n, real, cells_of(self.core))

    @cached_property
    def factors(self) -> dict[int, np.ndarray]:
        """The core's tensor factors, by the masks of their bits."""
        return {mask: factor(self.core, mask) for mask in factor_masks(self.core, TOLERANCE)}

    @property
    def past_limit(self) -> str | None:
        """What puts the gate out of reach, as words that follow "it has so many qubits and"."""
        qubits, cells = self.dictionary.qubits, self.dictionary.cells
        if not self.dictionary.is_diagonal:
            return "is not diagonal up to Cliffords" if qubits > MOST_QUBITS else None
        if len(self.factors) > 1:
            parts = [Structure.of(vector + 0j, "diagonal") for vector in self.factors.values()]
            return next(filter(None, (part.past_limit for part in parts)), None)
        if qubits <= MOST_DIAGONAL_QUBITS or qubits - cells.bit_count() <= _MOST_CELLS:
            return None
        return f"its diagonal needs {qubits} that are not symmetric"

    @property
    def words(self) -> list[str]:
        """What was used, for the provenance."""
        dictionary = self.dictionary
        found = {
            "diagonal": dictionary.is_diagonal,
            "controlled": dictionary.controls and not dictionary.is_diagonal,
            "real": dictionary.real,
            "symmetric": dictionary.cells,
            "product": len(self.factors) > 1,
        }
        return [word for word, holds in found.items() if holds]
