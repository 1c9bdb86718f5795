"""Whether one density matrix explains the counts of all bases, to within a systematic error."""

from __future__ import annotations

from bisect import bisect_left

import numpy as np
from scipy.special import chdtri

from ...proofs.counts import Shots
from .likelihood import fit

_FALSE_ALARMS = 0.005
_STEPS = 600
# Each number of two significant figures, from 0.00010 to 1.
_ERRORS = [digits / 10**power for power in (5, 4, 3, 2) for digits in range(10, 100)] + [1.0]


def threshold(shots: Shots) -> float:
    """A deviance that the true state seldom exceeds, and so the best state more seldom still.

    An outcome that is seen often adds 1 to the mean deviance, and a rare one at most 1.2. Few shots
    add less: N shots among k outcomes have a mean of at most 2 N log(1 + (k - 1) / N).
    """
    sizes = np.maximum(shots.per_basis, 1)
    by_outcomes = (1 + 0.4 / np.maximum(shots.table, 2)).sum(axis=1) - 1
    by_shots = 2 * sizes * np.log1p(((1 << shots.n) - 1) / sizes)
    return float(chdtri(np.minimum(by_outcomes, by_shots).sum(), _FALSE_ALARMS))


def are_consistent(shots: Shots, systematic: float, leniency: float = 1.0) -> bool:
    """False only if every state is shown to exceed the threshold, times `leniency`."""
    most = leniency * threshold(shots)
    return fit(shots, systematic, _STEPS, most).least <= most


def least_systematic(shots: Shots, refuted: float) -> float:
    """The least error that makes the counts consistent, rounded up. `refuted` is too small."""
    errors = [error for error in _ERRORS if error > refuted]
    place = bisect_left(errors, True, hi=len(errors) - 1, key=lambda e: are_consistent(shots, e))
    return errors[place]
