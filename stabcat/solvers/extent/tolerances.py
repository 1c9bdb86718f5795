"""How exactly each round solves the master.

A loose solve is quicker, and its more central witness suggests better states. Most targets can go
from a loose witness that violates nothing straight to a tight one. But where coefficients span
many orders of magnitude, each order frees the witness anew, and they must be taken one by one.
"""

from __future__ import annotations

LOOSEST, TIGHTEST = 0.03, 1e-12
_ORDER = 10
_ENOUGH_TO_CLIMB = 1e-4
# After so few violations, the next tight round is likely to be the last.
_FEW = 0.1
# A tight witness with a squared overlap above this has left what was known behind.
_WILD = 1.2


class Tolerances:
    """`now` is the next round's. `proved_gap` is that of an earlier solve, if there was one."""

    def __init__(self, gap: float, proved_gap: float | None = None) -> None:
        self.tight = max(gap / 4000, TIGHTEST)
        self._gap, self._finest = gap, max(gap / 20, 2 * self.tight)
        self._gradual = proved_gap is not None
        self._loosest = LOOSEST if proved_gap is None else min(proved_gap / 100, LOOSEST)
        self.now = max(self._loosest, self._finest)

    @property
    def is_tight(self) -> bool:
        return self.now == self.tight

    def after_none_found(self) -> None:
        self._loosest = min(self._loosest, self.now / _ORDER)
        self.now = self._loosest if self._gradual and self.now > self._gap else self.tight
        self.now = max(self.now, self.tight)

    def after_violations(self, ceiling: float, crowding: float, left: float) -> None:
        """`crowding` is 1 if many were found, and `left` is the gap between the bounds."""
        self._gradual |= self.is_tight and ceiling > _WILD
        # Near a stabiliser state a loose witness has large overlaps, yet the bounds are close.
        wanted = min(0.05 * (ceiling - 1) * crowding, left / 10, self._loosest)
        if self._gradual:
            self.now = max(wanted, self._finest)
        elif not (self.is_tight and crowding < _FEW):
            self.now = max(wanted, min(_ENOUGH_TO_CLIMB, self._loosest), self.tight)
