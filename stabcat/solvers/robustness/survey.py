"""What one full search proves about nearby duals, which spares passes for those."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..pricing.screens import spread_of
from .candidates import Candidates
from .columns import Columns
from .spaces import PauliSpace

# The standard deviations by which a state's value must change before the list counts as stale.
_DEVIATIONS = 2.5


class Survey:
    """The states that a pass listed for a dual. That values no other state over `unlisted`."""

    def __init__(
        self, space: PauliSpace, dual: np.ndarray, states: np.ndarray, unlisted: float
    ) -> None:
        self._space, self._dual, self._states, self._unlisted = space, dual, states, unlisted

    def bound_on_unlisted(self, dual: np.ndarray) -> float:
        """A proven bound on this dual's value at every state that was not listed."""
        before, change = self._split(dual)
        return before + abs(float(change[0])) + spread_of(self._space.weights(change))

    def is_stale(self, dual: np.ndarray) -> bool:
        """Whether many of the states that this dual values near 1 are likely to be unlisted."""
        before, change = self._split(dual)
        deviation = np.sqrt(change[1:] ** 2 @ self._space.sizes[1:] / len(self._space.rho))
        return bool(before + _DEVIATIONS * deviation > 1)

    def price(self, dual: np.ndarray, limit: int) -> Candidates:
        """The listed states that this dual values most, with a proven bound on all states."""
        values = self._columns.values(dual)
        best = (
            np.argpartition(-values, limit)[:limit]
            if len(values) > limit
            else np.arange(len(values))
        )
        best = best[np.argsort(-values[best], kind="stable")]
        largest = float(values.max(initial=self.bound_on_unlisted(dual)))
        return Candidates(self._states[best], values[best], largest)

    @cached_property
    def _columns(self) -> Columns:
        return self._space.columns(self._states)

    def _split(self, dual: np.ndarray) -> tuple[float, np.ndarray]:
        """The bound for the nearest positive multiple of the pass's dual, and what that leaves."""
        multiple = max(float(dual @ self._dual), 0.0) / max(float(self._dual @ self._dual), 1e-300)
        return multiple * self._unlisted, dual - multiple * self._dual
