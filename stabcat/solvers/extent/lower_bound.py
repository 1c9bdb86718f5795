"""The best lower bound that a run has proved, and what it can prove short of a full search."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...proofs.extent import lower_bound
from ...reduction.group import Group
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.amplitudes import amplitude_rows
from ...stabiliser.counting import qubits_of
from ..overlaps.found import UnfinishedSearch
from ..overlaps.search import bound_without_search, search

# Each search aims to close this share of what is left of the gap, in the logarithm.
_STRIDE, _LEAST_GAIN = 0.3, 1e-3
_MOST_OF_THE_WAY = 0.95


class _Candidate(NamedTuple):
    """A witness that no state is known to overlap by more than 1, and the bound if none does."""

    witness: np.ndarray
    promise: float


class LowerBound:
    """`value` is proved by `witness`, with which no squared overlap exceeds `search_bound`."""

    def __init__(self, target: np.ndarray, group: Group, workers: Workers) -> None:
        self._target, self._group, self._workers = target, group, workers
        self.witness, self.search_bound, self.value = target, 1.0, 1.0
        self._candidates: list[_Candidate] = []

    @property
    def hope(self) -> float:
        """The bound that `centre` would prove."""
        return self._best.promise

    @property
    def centre(self) -> np.ndarray:
        """The best witness that no state is known to overlap by more than 1."""
        return self._best.witness

    @property
    def _proved(self) -> _Candidate:
        return _Candidate(self.witness / np.sqrt(self.search_bound), self.value)

    @property
    def _best(self) -> _Candidate:
        return max([self._proved, *self._candidates], key=lambda candidate: candidate.promise)

    def accept(self, witness: np.ndarray, search_bound: float) -> None:
        """Take a witness whose bound has been proved, if it gives a better bound."""
        value = lower_bound(self._target, witness, search_bound)
        if value > self.value:
            self.witness, self.search_bound, self.value = witness, search_bound, value

    def consider(self, witness: np.ndarray, reached: float) -> None:
        """Remember a witness, given the largest squared overlap that has been seen with it."""
        if reached > 0 and (promise := lower_bound(self._target, witness, reached)) > self.hope:
            self._candidates.append(_Candidate(witness / np.sqrt(reached), promise))

    def mixed_with(self, witness: np.ndarray, goal: float) -> np.ndarray | None:
        """The proved witness, moved only as far towards this one as the goal needs.

        None unless that is well short of the whole way, which makes it far quicker to prove.
        """
        ends = np.sqrt(self.value), np.vdot(witness, self._target).real
        if not 0 < np.sqrt(goal) - ends[0] < _MOST_OF_THE_WAY * (ends[1] - ends[0]):
            return None
        share = (np.sqrt(goal) - ends[0]) / (ends[1] - ends[0])
        return share * witness + (1 - share) * self._proved.witness

    def improve(self, seconds: float, enough: float = 1.0) -> bool:
        """Prove what can be proved in that time. True if it came to that share of the `hope`."""
        if self.value == 1:
            self.accept(self._target, bound_without_search(self._target))
        # A cluster may still be busy with the tasks that were abandoned.
        threads = self._workers.local
        with Deadline(seconds) as deadline:
            while self.value * (1 + _LEAST_GAIN) < enough * self.hope:
                goal = self.value * (self.hope / self.value) ** _STRIDE
                witness = self._shortest(goal)
                try:
                    found = search(
                        witness, 1.0, 1, threads, deadline, up_to_symmetry=True, group=self._group
                    )
                except UnfinishedSearch:
                    return False
                self.accept(witness, found.search_bound)
                if len(found):
                    self._correct(found.keys)
        return True

    def _shortest(self, goal: float) -> np.ndarray:
        """A witness that proves the goal unless a state overlaps it by more than 1.

        The shorter it is, the quicker the search. Mixtures of two candidates are candidates too,
        and an early one is often much shorter than the best.
        """
        known = [self._proved, *self._candidates]
        choices = [w * np.sqrt(goal / promise) for w, promise in known if promise >= goal]
        for high, more in known:
            for low, less in known:
                if less < goal <= more:
                    share = (goal**0.5 - less**0.5) / (more**0.5 - less**0.5)
                    choices.append(share * high + (1 - share) * low)
        return min(choices, key=lambda choice: np.vdot(choice, choice).real)

    def _correct(self, keys: np.ndarray) -> None:
        """Scale down the candidates that a state, which climbing had missed, overlaps too much."""
        (state,) = amplitude_rows(qubits_of(len(self._target)), keys)
        excesses = [max(abs(np.vdot(state, witness)), 1.0) for witness, _ in self._candidates]
        self._candidates = [
            _Candidate(witness / excess, promise / excess**2)
            for (witness, promise), excess in zip(self._candidates, excesses, strict=True)
        ]
