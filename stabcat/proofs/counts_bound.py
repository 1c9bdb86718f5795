"""A lower confidence bound on Tr(W rho), for any number of independent shots.

Each judging shot gets a score f, and the scores add up to Tr(W rho) on average. With a stake a
and a centre m that were fixed beforehand, 1 + a (f - m) is positive and has a mean of at most
exp(a (mean f - m)). Markov's inequality for the product over the shots then says that

    Tr(W rho) >= (sum of [a m + log(1 + a (f - m))] + log(1 - C)) / a

with probability at least C (compare Waudby-Smith and Ramdas, arXiv:2010.09686).
"""

from __future__ import annotations

from math import log1p, sqrt
from typing import NamedTuple

import numpy as np

from ..stabiliser.pauli_vector import pauli_vector
from .counts import Shots
from .gap import ROUNDING

_LARGEST_LOSS = 0.9  # of a (m - f), so that no one shot takes the whole product to 0
_STAKES = 2.0 ** (np.arange(2, -25, -1) / 4)  # as multiples of the one for a normal distribution


class Judgement(NamedTuple):
    """`bound` allows for shot noise. An error of E in every basis lowers it by E times `swing`."""

    bound: float
    swing: float

    def allowing(self, systematic: float) -> float:
        """The bound on the robustness, which is never under 1."""
        return max(1.0, self.bound - systematic * self.swing)

    @property
    def critical_systematic(self) -> float:
        """The E at which that falls to 1."""
        return (self.bound - 1) / self.swing if self.bound > 1 and self.swing > 0 else 0.0


def judge(witness: np.ndarray, choosing: Shots, judging: Shots, confidence: float) -> Judgement:
    """The witness must not depend on the outcomes of the judging shots."""
    weights, measured = pauli_vector(witness) / len(witness), judging.per_pauli
    # The identity is known to be 1, and a Pauli that no shot judges is taken at its worst.
    known = weights[0] - np.abs(weights[1:][measured[1:] == 0]).sum() - ROUNDING
    per_shot = np.where(measured > 0, weights, 0) / np.maximum(measured, 1)
    per_shot[0] = 0
    is_judged = judging.per_basis > 0
    scores, sizes = judging.values(per_shot)[is_judged], judging.per_basis[is_judged]
    if not scores.size or np.abs(scores).max() < 1e-100:
        return Judgement(float(known), 0.0)

    # Pooling the bases that share a Pauli gives a centre even to a basis with no choosing shot.
    means = choosing.signed_sums(choosing.table) / (choosing.per_pauli + 1)
    centres = (per_shot * means)[choosing.paulis[is_judged]].sum(axis=1, keepdims=True)
    expected = sizes[:, None] * choosing.smoothed()[is_judged]
    level = -log1p(-confidence)
    stake = _stake(scores, centres, expected, level)
    bound = _bound(scores, centres, judging.table[is_judged], stake, level)
    return Judgement(float(known + bound), float(sizes @ np.ptp(scores, axis=1)))


def _stake(scores: np.ndarray, centres: np.ndarray, expected: np.ndarray, level: float) -> float:
    """The stake that would do best if the judging shots fell as the choosing shots did."""
    normal = sqrt(2 * level / (expected * (scores - centres) ** 2).sum())
    return max(normal * _STAKES, key=lambda a: _bound(scores, centres, expected, a, level))


def _bound(
    scores: np.ndarray, centres: np.ndarray, table: np.ndarray, stake: float, level: float
) -> float:
    centres = np.minimum(centres, scores.min(axis=1, keepdims=True) + _LARGEST_LOSS / stake)
    return (table * (centres + np.log1p(stake * (scores - centres)) / stake)).sum() - level / stake
