"""Vectors and density matrices, where either will do."""

from __future__ import annotations

import numpy as np


def density_of(state: np.ndarray) -> np.ndarray:
    """The density matrix of a vector, or the one given."""
    return state if state.ndim == 2 else np.outer(state, state.conj())


def distance_between(first: np.ndarray, second: np.ndarray) -> float:
    """In the 2-norm, ignoring a global phase.

    >>> distance_between(np.array([1j, 0]), np.array([1, 0]))
    0.0
    """
    if first.ndim == 2 or second.ndim == 2:
        return float(np.linalg.norm(density_of(first) - density_of(second)))
    # NumPy's own sum is pairwise, and so stays accurate over 2^24 terms.
    return float(np.linalg.norm(first - (second.conj() * first).sum() * second))
