"""The states that a dual values most: by a full search, or where that is dear by climbing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from ...stabiliser.pauli_vector import state_values
from ..overlaps.found import Found, UnfinishedSearch
from ..pricing.climbing import climb
from ..pricing.search import price
from .spaces import PauliSpace

# A climb looks at 4^n numbers for each start, and only between calls at the deadline.
_NUMBERS_AT_ONCE = 1 << 26
_STATES_AT_ONCE = 8192
_LOCAL_QUBITS = 6
_CLOSE_FLOOR = 0.85


class Candidates(NamedTuple):
    """Distinct signed states with their values, descending.

    A full search proves a bound on the `largest` value, and on those that are `unlisted`.
    """

    states: np.ndarray
    values: np.ndarray
    largest: float | None = None
    unlisted: float | None = None


class Pricer:
    """Prices for one space. Without `both_signs`, only positive values count."""

    def __init__(
        self, space: PauliSpace, both_signs: bool, workers: Workers, deadline: Deadline
    ) -> None:
        self._space, self._workers, self._deadline = space, workers, deadline
        self._rules: dict[str, Any] = {"both_signs": both_signs, "real": space.real}
        self.passes = 0

    def exact(
        self, dual: np.ndarray, floor: float, limit: int, tell: Callable[[str], None]
    ) -> Candidates:
        space, weights = self._space, self._space.weights(dual)

        def report(share: float, found: Found) -> None:
            tell(f"full search {share:.0%}")

        # A pass of a few milliseconds is not worth a trip to a cluster.
        workers = self._workers if space.n > _LOCAL_QUBITS else self._workers.local
        try:
            found = price(
                weights,
                floor,
                limit,
                workers,
                self._deadline,
                **self._rules,
                symmetric=space.symmetric,
                floor_is_close=floor > _CLOSE_FLOOR,
                report=report,
            )
        except UnfinishedSearch as unfinished:
            return self._signed(weights, unfinished.found.keys, unfinished.found.values)
        self.passes += 1
        listed = self._signed(weights, found.keys, found.values)
        return listed._replace(largest=found.search_bound, unlisted=found.floor)

    def climb(self, dual: np.ndarray, starts: np.ndarray, width: int, steps: int) -> Candidates:
        """A beam search in which states with one column count once, so no orbit crowds it."""
        space, weights = self._space, self._space.weights(dual)
        met = Candidates(np.empty((0, 3), np.int64), np.empty(0))
        beam, waiting, batch = starts, np.empty(0, bool), _NUMBERS_AT_ONCE >> 2 * space.n
        kept = max(12 * width, 3 * space.rows)
        for _ in range(steps):
            found = [met]
            for start in range(0, len(beam), batch):
                if not self._deadline.expired:
                    keys = beam[start : start + batch, :2]
                    near = climb(weights, keys, 1, 1, workers=self._workers, **self._rules)
                    found.append(self._signed(weights, *near))
            states = np.concatenate([part.states for part in found])
            values = np.concatenate([part.values for part in found])
            waiting = np.append(waiting, np.ones(len(states) - len(waiting), bool))
            order = space.newcomers(states, states[:0])
            order = order[np.argsort(-values[order], kind="stable")][:kept]
            met, waiting = Candidates(states[order], values[order]), waiting[order]
            chosen = np.flatnonzero(waiting)[:width]
            beam, waiting[chosen] = met.states[chosen], False
            if self._deadline.expired:
                break
        return met

    def _signed(self, weights: np.ndarray, keys: np.ndarray, values: np.ndarray) -> Candidates:
        states = np.column_stack([keys, np.ones(len(keys), np.int64)])
        for start in range(0, len(keys) if self._rules["both_signs"] else 0, _STATES_AT_ONCE):
            share = slice(start, start + _STATES_AT_ONCE)
            states[share, 2] -= 2 * (state_values(weights, keys[share]) < 0)
        return Candidates(states, values)
