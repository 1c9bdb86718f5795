"""How far along its central path each round takes the master.

A loose solve is quicker, and its more central witness suggests better states. The tolerance falls
for as long as the witness stays near the one that was last priced. So a round ends where there is
something new to find, whatever the sizes of the coefficients: near a stabiliser state, or in a
weakly entangled one, each order of magnitude frees the witness anew.
"""

from __future__ import annotations

from copy import copy

import numpy as np

from .master import Master, MasterSolution

LOOSEST, TIGHTEST = 0.03, 1e-12
# A fall that overshoots costs a round or two, which in a small space is less than the extra steps.
_FALL, _QUICK_FALL, _SMALL_DIMENSION = 3, 100, 64
_WILD = 2.0
# Changes in an overlap: one that calls for pricing, and one that is unlikely to violate anything.
_FAR, _NEAR = 0.1, 0.02


class Schedule:
    """The tolerance `now` ends at `final`, where a witness is good enough for the gap wanted.

    The terms are solved for once more, `tight`ly, which shows the ones that are needed.
    """

    def __init__(self, gap: float, dimension: int, first: float) -> None:
        self.tight = max(gap / 4000, TIGHTEST)
        self.final = max(gap / 8, self.tight)
        self.now = max(min(first, LOOSEST), self.final)
        self.has_moved, self._last_calm = False, self.now
        self._fall = _QUICK_FALL if dimension <= _SMALL_DIMENSION else _FALL
        self._priced: np.ndarray | None = None

    @property
    def is_final(self) -> bool:
        return self.now <= self.final

    def follow(self, master: Master, centre: np.ndarray) -> MasterSolution:
        """Go on until the witness `has_moved` far, or to the end of the path."""
        while True:
            solution = master.solve(self.now, centre, excess=0.0 if self.is_final else _NEAR)
            self.has_moved = self._priced is None or _move(master, solution, self._priced) > _FAR
            if self.has_moved or self.is_final or master.is_out_of_time:
                return solution
            centre = solution.witness
            self._tighten(solution)

    def sharpen(self, master: Master, solution: MasterSolution) -> tuple[MasterSolution, bool]:
        """A tight solution, and whether its witness is much the same. The master stays as it is."""
        tight = copy(master).solve(self.tight, solution.witness)
        return tight, _move(master, tight, solution.witness) < _NEAR

    def after_pricing(self, solution: MasterSolution, is_crowded: bool, largest: float) -> None:
        """While many states are violated, a tighter solve would be wasted.

        If the `largest` squared overlap is wild, this one was too tight already.
        """
        self._priced = None if is_crowded else solution.witness
        if not is_crowded:
            self._last_calm = self.now
            self._tighten(solution)
        elif largest > _WILD:
            self.now = max(self.now, min(_FALL * self.now, self._last_calm / _FALL))

    def ask_for_more(self) -> bool:
        """A final witness has fallen short. False if rounding allows no better one."""
        before, self.final = self.final, max(self.final / 4, self.tight)
        return self.final < before

    def _tighten(self, solution: MasterSolution) -> None:
        self.now = max(min(self.now, 2 * solution.gap) / self._fall, self.final)


def _move(master: Master, solution: MasterSolution, witness: np.ndarray) -> float:
    return float(np.abs(master.rows.overlaps(solution.witness - witness)).max())
