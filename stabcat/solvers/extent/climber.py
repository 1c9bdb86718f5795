"""How hard each round climbs: lightly, until the full search that this may spare is next."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ..overlaps.climbing import climb
from ..overlaps.found import Found
from .spaces import FullSpace


class _Effort(NamedTuple):
    """The beam's width in units, its steps, the least squared overlap that it visits."""

    beam: float
    steps: int
    floor: float
    neighbours: int


_QUICK, _THOROUGH, _LAST = _Effort(1.5, 6, 0.8, 3), _Effort(3, 14, 0.7, 5), _Effort(4, 40, 0.6, 6)
# The qubits from which they pay, where being complex counts as one more.
_THOROUGH_QUBITS, _LAST_QUBITS = 9, 10
_LISTED, _FEW = 1.8, 1 / 64
# A witness that has moved by less than these shares of its norm has the same states close to 1,
# or neighbours of them.
_UNMOVED, _NEARBY = 0.01, 0.05


@dataclass(eq=False)
class Climber:
    """Numbers of states are in units of `unit`."""

    space: FullSpace
    unit: int
    workers: Workers
    deadline: Deadline
    _searched: np.ndarray | None = None

    def from_computational(self, vector: np.ndarray) -> Found:
        return self._search(vector, self.space.spanning, _Effort(1, 2 * self.space.n, 0.0, 3))

    def quickly(self, witness: np.ndarray, keys: np.ndarray) -> Found:
        return self._search(witness, keys, _QUICK)

    def violations(self, witness: np.ndarray, keys: np.ndarray, before_pass: bool) -> Found:
        """The best states other than these, with more effort before a pass if few exceed 1."""
        qubits, found = self.space.n + (not self.space.real), self.quickly(witness, keys)
        violated = (found.values > 1).sum()
        if not before_pass or qubits < _THOROUGH_QUBITS or violated > _FEW * self.unit:
            return found
        moved = np.inf
        if self._searched is not None:
            moved = float(np.linalg.norm(witness - self._searched) / np.linalg.norm(witness))
        if moved < _UNMOVED:
            return found
        effort, self._searched = _THOROUGH, witness
        if qubits >= _LAST_QUBITS and moved > _NEARBY:
            scale = 2 ** (qubits - _LAST_QUBITS)
            effort = _LAST._replace(beam=scale * _LAST.beam, steps=scale * _LAST.steps)
        return self._search(witness, keys, effort)

    def _search(self, vector: np.ndarray, keys: np.ndarray, effort: _Effort) -> Found:
        limit = int(_LISTED * self.unit)
        met = climb(
            vector,
            keys,
            int(effort.beam * self.unit),
            effort.steps,
            effort.floor,
            self.workers,
            neighbours=effort.neighbours,
            limit=limit,
            probe=self.space.group.probe,
            deadline=self.deadline,
        )
        return Found.best_of(*met, effort.floor, limit)
