"""The bounds that a decomposition and a witness put on the extent, whatever a solver reported."""

from __future__ import annotations

import numpy as np

from ..stabiliser.decomposition import Decomposition


def upper_bound(target: np.ndarray, decomposition: Decomposition) -> float:
    """The squared 1-norm of the terms, with computational states making up for the residual."""
    residual = target - decomposition.vector()
    return float((np.abs(decomposition.coefficients).sum() + np.abs(residual).sum()) ** 2)


def lower_bound(target: np.ndarray, witness: np.ndarray, search_bound: float) -> float:
    """`search_bound` must be proved to bound the witness's squared overlap with every state."""
    return float(abs(np.vdot(witness, target)) ** 2 / search_bound)
