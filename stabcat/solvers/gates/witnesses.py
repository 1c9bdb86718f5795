"""A witness that someone else made, on as few qubits as it needs.

The gate's structure only suggests the smaller witness. `proofs/` checks each step, so a wrong
suggestion costs time, and cannot make a bound false.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...proofs.gates import exchange_cells, framed_core, relabelled_core
from ...reduction.realness import real_if_possible
from ...runtime.workers import Workers
from ...stabiliser.counting import qubits_of
from .dictionary import MOST_QUBITS, Dictionary
from .search import Search
from .structure import Structure

_ROUNDING = 1e-12  # for a witness whose largest overlap is near 1


class Witness(NamedTuple):
    """The largest overlap of a Clifford with `vector`, plus `slack`, bounds the original's."""

    vector: np.ndarray
    form: str
    cells: int
    slack: float

    @classmethod
    def smallest(cls, vector: np.ndarray, target: np.ndarray, form: str) -> Witness:
        structure, slack = Structure.of(target, form), 0.0
        if frame := structure.frame:
            kept = frame.controls + frame.targets if frame.targets else None
            core, rest = framed_core(vector, frame.between.on_both_sides(frame.qubits), kept)
            if rest <= _ROUNDING:
                vector, form, slack = core, structure.form, rest
        if form == "choi":
            return cls(vector, form, 0, slack)
        if structure.relabelling is not None:
            core, rest = relabelled_core(vector, *structure.relabelling)
            if rest <= _ROUNDING:
                vector, slack = core, slack + rest
        cells, rest = exchange_cells(vector, _ROUNDING / 10)
        return cls(vector, form, cells, slack + rest)

    @property
    def is_in_reach(self) -> bool:
        return self.form == "diagonal" or len(self.vector) <= 4**MOST_QUBITS

    def fast_bound(self, floor: float, workers: Workers) -> float:
        """By the solver's search. The slack is not yet added."""
        vector = real_if_possible(self.vector, _ROUNDING)
        dictionary = dictionary_for(vector, self.form, self.cells)
        return Search(dictionary, vector, floor, 1).exhaustive(workers).search_bound + _ROUNDING


def dictionary_for(vector: np.ndarray, form: str, cells: int) -> Dictionary:
    n, real = qubits_of(len(vector)), not np.iscomplexobj(vector)
    return Dictionary(n, n, real, cells) if form == "diagonal" else Dictionary(n // 2, 0, real)
