"""What else the terms of a decomposition must span.

Stabiliser states have entries in Q(i), up to scale. So if psi is the sum of x_k v_k, with v_k over
Q(i) and the numbers x_k independent over it, terms that span psi span each v_k: both cat states for
t^n, and every Dicke state for a power of a generic qubit. A search that aims at them all is not
lured by fits that are merely close. Relations are guessed from floats; a missed one only makes the
span larger than it need be, and it always holds psi.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from .terms import NEGLIGIBLE

_MOST_VALUES = 200
_DENOMINATOR, _LARGEST_RATIO = 5040, 64
_RECENT = 3  # the powers of a quadratic number each follow from the two before
_STEPS = np.arange(-8, 9) / 4
_SMALL_NUMBERS = np.add.outer(_STEPS, 1j * _STEPS).ravel()


def rational_span(vector: np.ndarray) -> np.ndarray:
    """Orthonormal rows for the v_k, or the vector alone if its amplitudes are too varied.

    >>> len(rational_span(np.exp(0.25j * np.pi * np.array([0, 1, 1, 2])) / 2))
    2
    """
    support = np.flatnonzero(np.abs(vector) > NEGLIGIBLE)
    _, firsts, kinds = np.unique(vector[support].round(12), return_index=True, return_inverse=True)
    if len(firsts) > _MOST_VALUES:
        return vector[None]
    order = np.argsort(firsts)
    weights = _over_a_basis(vector[support[firsts[order]]])
    parts = np.zeros((len(vector), weights.shape[1]), np.complex128)
    parts[support] = weights[np.argsort(order)[kinds]]
    span = np.ascontiguousarray(np.linalg.qr(parts)[0].T)
    return span if holds(span, vector) else vector[None]


def holds(span: np.ndarray, vectors: np.ndarray) -> bool:
    """Whether orthonormal rows span a vector, or each row of several."""
    return bool(np.linalg.norm(vectors @ span.conj().T @ span - vectors) < 10 * NEGLIGIBLE)


def _over_a_basis(values: np.ndarray) -> np.ndarray:
    """Each value as a row of weights from Q(i), over those that no earlier ones give."""
    weights = np.eye(len(values), dtype=np.complex128)
    unlike: list[int] = []  # no two of these have a rational ratio
    for place, value in enumerate(values):
        ratios = value / values[unlike]
        if (found := _rational(ratios)).size:
            weights[place] = ratios[found[0]] * weights[unlike[found[0]]]
            continue
        for first, second in combinations(unlike[-_RECENT:], 2):
            ratios = (value - _SMALL_NUMBERS * values[first]) / values[second]
            if (found := _rational(ratios)).size:
                weights[place] = _SMALL_NUMBERS[found[0]] * weights[first]
                weights[place] += ratios[found[0]] * weights[second]
                break
        unlike.append(place)
    return weights[:, weights.any(axis=0)]


def _rational(numbers: np.ndarray) -> np.ndarray:
    nearest = (numbers * _DENOMINATOR).round() / _DENOMINATOR
    sizes = np.abs(nearest)
    return np.flatnonzero(
        (np.abs(numbers - nearest) < NEGLIGIBLE * sizes) & (sizes < _LARGEST_RATIO)
    )
