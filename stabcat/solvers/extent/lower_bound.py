"""The best lower bound that a run has proved, and what it can still prove in a hurry."""

from __future__ import annotations

from dataclasses import dataclass
from time import monotonic

import numpy as np

from ...proofs.extent import lower_bound
from ...reduction.group import Group
from ...runtime.workers import Workers
from ..overlaps.closest import affordable_ceiling


@dataclass
class _Candidate:
    """A witness, the largest squared overlap seen with it, and the bound if none is larger."""

    witness: np.ndarray
    reached: float
    promise: float


class LowerBound:
    """`value` is proved by `witness`, with which no state's squared overlap exceeds `ceiling`."""

    def __init__(self, target: np.ndarray, group: Group, workers: Workers) -> None:
        self._target, self._group, self._workers = target, group, workers
        self.witness, self.ceiling, self.value = target, 1.0, 1.0
        self._own = self._candidate(target, np.abs(target).max() ** 2)
        self._best = _Candidate(target, 1.0, 1.0)

    @property
    def hope(self) -> float:
        """The bound that `centre` would prove."""
        return max(self._best.promise, self.value)

    @property
    def centre(self) -> np.ndarray:
        """The best witness that no state is known to overlap by more than 1."""
        if self._best.promise > self.value:
            return self._best.witness / np.sqrt(self._best.reached)
        return self.witness / np.sqrt(self.ceiling)

    def accept(self, witness: np.ndarray, ceiling: float) -> None:
        """Take a witness whose ceiling has been proved, if it gives a better bound."""
        value = lower_bound(self._target, witness, ceiling)
        if value > self.value:
            self.witness, self.ceiling, self.value = witness, ceiling, value

    def consider(self, witness: np.ndarray, reached: float) -> None:
        """Remember the most promising witness, given the largest squared overlap seen with it."""
        if reached > 0:
            candidate = self._candidate(witness, reached)
            self._own = candidate if witness is self._target else self._own
            self._best = candidate if candidate.promise > self._best.promise else self._best

    def improve(self, seconds: float) -> None:
        """Prove what can be proved in about that time.

        A search costs by its threshold over the witness's squared norm, and for a given ratio the
        target is its own best witness. So others have their turn once that has given all it can.
        """
        end = monotonic() + seconds
        for candidate in (self._own, self._best):
            left = end - monotonic()
            if left > 0 and candidate.promise > self.value * (1 + 1e-9):
                witness, useless = (
                    candidate.witness,
                    candidate.reached * candidate.promise / self.value,
                )
                ceiling = affordable_ceiling(
                    witness, candidate.reached, self._workers, left, self._group, useless
                )
                self.accept(witness, ceiling)
                if monotonic() < end:  # nothing more can be proved with it
                    candidate.promise = self.value

    def _candidate(self, witness: np.ndarray, reached: float) -> _Candidate:
        return _Candidate(witness, reached, lower_bound(self._target, witness, reached))
