"""A run for the generalised robustness, whose master is a semidefinite program."""

from __future__ import annotations

import numpy as np

from .columns import Columns
from .generation import Generation, signed
from .newton import NormalEquations
from .semidefinite import Semidefinite

# The states kept, in units of the rows. The factorisation costs more than all of them.
_KEPT = 12
_LOOSEST = 0.03
_MOST_STEPS, _STEPS_WITHOUT_PROGRESS = 100, 5


class GeneralisedRun(Generation):
    both_signs = False
    solver = "stabcat semidefinite interior point"

    def cost(self, columns: Columns, weights: np.ndarray) -> float:
        return self.space.generalised_cost(columns, weights)

    def start(self, saved: np.ndarray | None) -> None:
        space, self.tolerance, self._promise = self.space, _LOOSEST, 1.0
        self._iterate: Semidefinite | None = None
        guess = space.target / space.sizes
        first = self.favourites(guess).states if saved is None else signed(saved, 1)
        states = np.concatenate([self.computational, first])
        self.hold(states[space.newcomers(states, states[:0])])

    def solve_master(self) -> None:
        """Step until the tolerance is met, or rounding allows no more."""
        self._iterate = iterate = self._iterate or Semidefinite(self.space, self.columns)
        equations = NormalEquations(self.workers.local.slots, self.deadline)
        least, idle = np.inf, 0
        for _ in range(_MOST_STEPS):
            try:
                with np.errstate(all="ignore"):
                    iterate.step(equations)
                    gap = iterate.gap
            except np.linalg.LinAlgError:
                break
            idle = 0 if gap < 0.9 * least or least > 1e-5 else idle + 1
            if gap < least:
                least, self.dual = gap, iterate.dual
                self.offer_weights(iterate.weights)
                self.tell(f"best of the states so far, to {gap:.0e}")
            if not gap > self.tolerance or idle >= _STEPS_WITHOUT_PROGRESS:
                break

    def _next_tolerance(self, violation: float) -> float:
        """A loose solve is quicker, and its more central dual suggests better states."""
        left = 1 - max(self.lower, self._promise) / self.upper
        tolerance = min(violation / 30, left / 10, _LOOSEST)
        return tolerance if tolerance > 100 * self.tight else self.tight

    def go_on(self, fresh: np.ndarray, violation: float) -> None:
        highest = max(float(self.columns.values(self.dual).max()), 1.0) + violation
        self._promise = max(self._promise, self.dual @ self.space.target / highest)
        if self._is_settled(violation):  # no state is missing, so only the last digits are
            self.stalled, self.tolerance = self.tolerance == self.tight, self.tight
        else:
            # The computational states, of Lagrangian 0, keep the witness bounded.
            self.exchange(fresh, self.in_use() | (self.states[:, 0] == 0), _KEPT)
            self._iterate, self.tolerance = None, self._next_tolerance(violation)

    def wants_proof(self, violation: float) -> bool:
        return self._is_settled(violation) and self.tolerance == self.tight

    def _is_settled(self, violation: float) -> bool:
        return violation <= max(self.gap / 10, self.tight)
