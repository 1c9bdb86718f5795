"""The bounds that a solve of a structured state's factors puts on the state as given."""

from __future__ import annotations

from math import prod

import numpy as np

from ...reduction.structure import Structure
from ...runtime.reporting import Progress
from ..overlaps.products import product_bound
from ..shown_bounds import between
from .bounds import Bounds
from .generation import Generation

# What shortening the terms may add to the upper bound.
_ROUNDING = 1e-9


class Stage:
    """Shows only bounds that would be saved, or bettered, if the run ended at that moment."""

    def __init__(
        self, target: np.ndarray, structure: Structure, bounds: Bounds, report: Progress
    ) -> None:
        self._structure, self._bounds, self._report = structure, bounds, report
        self._witnesses, self._search_bounds = (
            list(structure.factors),
            [1.0] * len(structure.factors),
        )
        self._uppers = [float(np.abs(factor).sum() ** 2) for factor in structure.factors]
        self._missed = np.abs(target - structure.scale * structure.join(self._witnesses)).sum()

    def show(self, which: int, run: Generation, more: str = "") -> None:
        """Hear from the run on one factor. Without `more` to tell, a round has ended."""
        self._uppers[which], best = run.upper, run.lower
        if (
            best.witness is not self._witnesses[which]
            or best.search_bound != self._search_bounds[which]
        ):
            self._witnesses[which], self._search_bounds[which] = best.witness, best.search_bound
            self.offer_witness()
        norm = abs(self._structure.scale) * np.sqrt(prod(self._uppers)) + self._missed
        lower, upper = self._bounds.lower, min(float(norm**2) * (1 + _ROUNDING), self._bounds.upper)
        if not more:
            self._bounds.history.append([round(run.deadline.elapsed, 3), lower, upper])
        self._report(0, f"round {run.rounds}, {between(lower, upper)}{more}")

    def offer_witness(self) -> float:
        """Returns by what factor the product's bound exceeds that of its factors."""
        search_bound = product_bound(self._witnesses, self._search_bounds)
        self._bounds.add_witness(self._structure.join(self._witnesses), search_bound)
        return search_bound / prod(self._search_bounds)
