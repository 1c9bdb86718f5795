"""The stabiliser entropy M_2 from counts, with an approximate interval.

M_2 = log2(sum of <P>^2 / sum of <P>^4). The mean of the products of two, or four, distinct shots
estimates each term without bias, as the powers of a mean do not.
"""

from __future__ import annotations

from math import log, log2, sqrt
from statistics import NormalDist

import numpy as np

from .counts import Shots

FEWEST_SHOTS = 4


def unbiased_powers(sums: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Estimates of <P>^2 and <P>^4, from the sum of `sizes` eigenvalues.

    >>> [float(power) for power in unbiased_powers(np.array(2.0), np.array(4.0))]
    [0.0, -1.0]
    """
    pairs = sizes * (sizes - 1)
    fourth = sums**4 - (6 * sizes - 8) * sums**2 + 3 * sizes * (sizes - 2)
    return (sums**2 - sizes) / pairs, fourth / (pairs * (sizes - 2) * (sizes - 3))


def entropy_interval(shots: Shots, confidence: float) -> tuple[float, float, float]:
    """The estimate and the ends of its interval, in bits. Each Pauli needs `FEWEST_SHOTS`."""
    sizes, means = shots.per_pauli, shots.means()
    squares, fourths = unbiased_powers(shots.signed_sums(shots.table), sizes)
    second, fourth = max(squares.sum(), 1.0), max(fourths.sum(), 1.0)  # the identity alone has 1

    # To first order the estimate is a sum over shots, and Paulis that share shots are correlated.
    slopes = 2 * means / second - 4 * means**3 / fourth
    slopes[0] = 0
    scores, frequencies = shots.values(slopes / sizes), shots.smoothed()
    scores -= (frequencies * scores).sum(axis=1, keepdims=True)
    first_order = shots.per_basis @ (frequencies * scores**2).sum(axis=1)
    # The slopes vanish at a stabiliser state. Their own noise adds the second order on average,
    # but in one experiment it may happen to add less.
    curvatures = 1 / second - 6 * means**2 / fourth
    second_order = 2 * ((curvatures * (1 - means**2) / (sizes - 1)) ** 2).sum()

    error = sqrt(max(first_order, second_order)) / log(2)
    value, reach = log2(second / fourth), -NormalDist().inv_cdf((1 - confidence) / 2) * error
    value = min(max(value, 0.0), shots.n)
    return float(value), max(value - reach, 0.0), float(min(value + reach, shots.n))
