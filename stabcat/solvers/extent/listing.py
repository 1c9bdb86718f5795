"""Making one full search serve the witnesses that come after it.

The pass lists every state whose overlap with w is above a floor a little under 1. For a later
witness w + d, a state that is not listed passes 1 only if its overlap with d makes up the
difference. As d is small, a search finds all such states at a small share of the pass's cost.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...reduction.permutations import exchange_links
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ..overlaps.found import Found, UnfinishedSearch
from ..overlaps.search import search
from .spaces import FullSpace

# A search is quick if its threshold, for a vector of the same norm, is this many times the pass's.
_QUICK_THRESHOLD = 1.15
_STATES_AT_ONCE = 2048
_SAME_AMPLITUDE = 1e-13


@dataclass(frozen=True, eq=False)
class Listing:
    """What a complete pass `found` for a witness, perhaps only one state of each orbit."""

    space: FullSpace
    witness: np.ndarray
    found: Found

    def price(
        self, witness: np.ndarray, settled: float, workers: Workers, deadline: Deadline
    ) -> Found | None:
        """The best states for a later witness, or None if it takes a new pass to find them.

        Unless some exceed `settled`, no other state's overlap exceeds 1.
        """
        known = self._measured(self.found.keys, witness)
        if known.search_bound > settled:
            return known
        move, room = witness - self.witness, max(1 - np.sqrt(self.found.floor), 0.0)
        threshold = _QUICK_THRESHOLD * self.found.floor / np.vdot(self.witness, self.witness).real
        if room**2 <= threshold * np.vdot(move, move).real or not self._keeps_orbits(witness):
            return None
        try:
            moved = search(move, room**2, self.found.limit, workers, deadline)
        except UnfinishedSearch:
            return None
        if len(moved) == moved.limit:
            return None
        return self._measured(np.concatenate([self.found.keys, moved.keys]), witness)

    def _measured(self, keys: np.ndarray, witness: np.ndarray) -> Found:
        pieces = np.array_split(keys, len(keys) // _STATES_AT_ONCE + 1)
        overlaps = np.concatenate([self.space.amplitudes(some) @ witness.conj() for some in pieces])
        return Found.best_of(keys, np.abs(overlaps) ** 2, 0.0, self.found.limit)

    def _keeps_orbits(self, witness: np.ndarray) -> bool:
        """Whether the later witness has every symmetry that the pass may have used."""
        links = exchange_links(self.witness, _SAME_AMPLITUDE * np.linalg.norm(self.witness))
        kept = exchange_links(witness, _SAME_AMPLITUDE * np.linalg.norm(witness))
        return not links & ~kept and self.space.group.fixes(witness)
