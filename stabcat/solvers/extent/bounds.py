"""The best decomposition and witness for the state as given, whichever state they were made for.

A witness's overlaps do not depend on the target, and computational states can make up for what a
sum misses. So the solution for a nearby state proves bounds on this one.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import SolverError
from ...proofs.extent import lower_bound, upper_bound
from ...proofs.gap import bounds_meet
from ...runtime.deadline import Deadline
from ...stabiliser.decomposition import Decomposition
from ..answer import Answer
from .checkpoint import Checkpoints
from .generation import Generation
from .remainder import with_remainder
from .start import Start


class Bounds:
    """`multiplied` says that the last product of witnesses was proved as good as its factors.

    `history` has the seconds and both bounds after each round.
    """

    def __init__(self, target: np.ndarray, gap: float) -> None:
        self._target, self._wanted = target, gap
        self._witness, self.lower, self.upper = target, 1.0, np.inf
        self._decomposition: Decomposition | None = None
        self._checkpoints: list[Checkpoints] = []
        self._rounds = self._passes = 0
        self.history: list[list[float]] = []
        self.multiplied = True

    @property
    def meet(self) -> bool:
        return self._decomposition is not None and bounds_meet(self.lower, self.upper, self._wanted)

    @property
    def gap(self) -> float:
        return 1 - self.lower / self.upper

    @property
    def start(self) -> Start | None:
        """Its witness is proved: no state overlaps it by more than 1."""
        if self._decomposition is None:
            return None
        return Start(self._decomposition.state_ids, self._witness)

    def add_terms(self, rows: np.ndarray, coefficients: np.ndarray, deadline: Deadline) -> None:
        terms = with_remainder(rows, coefficients, self._target, deadline)
        decomposition = Decomposition.from_rows(*terms)
        if (upper := upper_bound(self._target, decomposition)) < self.upper:
            self._decomposition, self.upper = decomposition, upper

    def add_witness(self, witness: np.ndarray, search_bound: float) -> None:
        if (lower := lower_bound(self._target, witness, search_bound)) > self.lower:
            # Scaled so that no state overlaps it by more than 1, and so that <w|target> > 0.
            turn = np.sign(np.vdot(witness, self._target))
            self._witness, self.lower = witness * turn / np.sqrt(search_bound), lower

    def add_run(self, run: Generation) -> None:
        self._checkpoints.append(run.checkpoint)
        self._rounds, self._passes = self._rounds + run.rounds, self._passes + run.prover.passes

    def answer(self, deadline: Deadline, details: dict[str, Any]) -> Answer:
        lower, upper = self.lower, self.upper
        if self._decomposition is None or not lower <= upper * (1 + 1e-11):
            raise SolverError(f"The bounds {lower} and {upper} cross, so neither can be trusted.")
        lower = min(lower, upper)
        if self.meet:
            for checkpoint in self._checkpoints:
                checkpoint.discard()
        details |= {
            "status": "optimal" if self.meet else deadline.reason or "stalled",
            "rounds": self._rounds,
            "exact_passes": self._passes,
            "history": [*self.history[:-1], [round(deadline.elapsed, 3), lower, upper]],
        }
        return Answer(upper, lower, upper, self.meet, self._decomposition, self._witness, details)
