"""What the choosing shots predict for the bound, as a function of the witness's Pauli weights."""

from __future__ import annotations

from copy import copy
from math import log1p, sqrt

import numpy as np

from ...proofs.counts import Shots
from .likelihood import likeliest_distributions

_FIT_STEPS = 60
_MOST_SHRINKAGE = 0.1  # of the sum of the squared means
_MOST_CAUTION, _SHARE_OF_GAIN = 4.0, 0.5
_SOFTNESS = 0.01  # of the largest and least score of a basis, as a share of the usual range


class Prediction:
    """The estimate, less what shot noise and the systematic error will take from it.

    `sizes` has the number of judging shots in each basis. Their outcomes are not known here.
    """

    def __init__(
        self, choosing: Shots, sizes: np.ndarray, confidence: float, systematic: float
    ) -> None:
        self.shots, self.sizes, self.systematic = choosing, sizes[:, None], systematic
        self.deviations = sqrt(-2 * log1p(-confidence))
        judged = choosing.per_pauli_of(sizes)
        self.is_measured = (judged > 0) & (choosing.per_pauli > 0)
        self.per_shot = self.is_measured / np.maximum(judged, 1)
        self.per_shot[0] = 0  # the identity has no noise
        # What a state can give has less noise than the frequencies themselves.
        likeliest = likeliest_distributions(choosing, systematic, _FIT_STEPS)
        means = choosing.signed_sums(self.sizes * likeliest) * self.per_shot
        means[0] = 1
        self.means = _shrunk(means, choosing.per_pauli)
        own = choosing.per_basis[:, None]
        self.probabilities = (own * likeliest + 0.5**choosing.n) / (own + 1)
        # A witness near the identity has almost no spread, and would ask for an endless stake.
        self.least_spread = 1 / sqrt(max(sizes.sum(), 1))

    def scaled(self, factor: float) -> Prediction:
        """The same for a state that is `factor` times as far from the maximally mixed one."""
        other = copy(self)
        other.means = np.append(1.0, factor * self.means[1:])
        return other

    def spread(self, weights: np.ndarray) -> float:
        """The standard deviation of the judged value."""
        scores = self._centred_scores(weights)
        return sqrt((self.sizes * self.probabilities * scores**2).sum())

    def bound(self, weights: np.ndarray, deviations: float) -> float:
        ranges = np.ptp(self._centred_scores(weights), axis=1)
        swing = self.systematic * (self.sizes[:, 0] @ ranges)
        return float(self.means @ weights - deviations * self.spread(weights) - swing)

    def deviations_for(self, weights: np.ndarray) -> float:
        """How many standard deviations to charge a witness like this one.

        Charging more than the judge will keeps it from following the noise of the choosing shots.
        Charging all that it gains over 1 would leave only the identity.
        """
        affordable = _SHARE_OF_GAIN * (self.bound(weights, 0) - 1) / (self.spread(weights) or 1)
        return min(max(affordable, self.deviations), _MOST_CAUTION * self.deviations)

    def softness(self, weights: np.ndarray) -> float:
        """A scale under which `loss` rounds off the corners of the swing."""
        ranges = np.ptp(self.sizes * self._centred_scores(weights), axis=1)
        return _SOFTNESS * max(float(ranges.mean()), 0.1 / len(ranges))

    def loss(self, weights: np.ndarray, stake: float, softness: float) -> tuple[float, np.ndarray]:
        """Minus the bound for a fixed stake, up to a constant, and its gradient."""
        scores = self.sizes * self._centred_scores(weights)
        slopes = stake * self.probabilities * scores
        loss = (slopes * scores / np.maximum(self.sizes, 1)).sum() / 2 - self.means @ weights
        for sign in (1, -1) if self.systematic else ():
            top = (sign * scores).max(axis=1, keepdims=True)
            shares = np.exp(np.maximum((sign * scores - top) / softness, -40))
            total = shares.sum(axis=1, keepdims=True)
            loss += self.systematic * (top + softness * np.log(total)).sum()
            slopes += sign * self.systematic * self.sizes * shares / total
        return float(loss), self.shots.signed_sums(slopes) * self.per_shot - self.means

    def _centred_scores(self, weights: np.ndarray) -> np.ndarray:
        scores = self.shots.values(weights * self.per_shot)
        return scores - (self.probabilities * scores).sum(axis=1, keepdims=True)


def _shrunk(means: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """A mean within its own noise becomes 0, unless the shots are so few that most means are."""
    squares = means**2
    noise = np.maximum(1 - squares, 0) * (squares > 0) / np.maximum(sizes, 1)
    noise *= min(1, _MOST_SHRINKAGE * squares[1:].sum() / max(noise.sum(), 1e-100))
    return means * np.maximum(squares - noise, 0) / np.maximum(squares, 1e-100)
