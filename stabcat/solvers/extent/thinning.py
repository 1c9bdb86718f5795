"""Few terms that sum to the target, from a loose solution of the master, in a few steps' time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .normal_equations import Care, NormalEquations
from .rows import Rows

# The terms kept in turn, in units of the real dimension. Complex terms that are as many as that
# still have room to make up for the others. Real ones have none, so their last few must wait.
_REAL_COUNTS, _COMPLEX_COUNTS = (2.5, 2.0, 1.7, 1.45, 1.3, 1.2), (1.5, 1.0)


def thinner_and_thinner(
    rows: Rows, target: np.ndarray, coefficients: np.ndarray
) -> Iterator[np.ndarray]:
    """All the terms and then ever fewer, moved in proportion to their sizes to fit the target."""
    equations, dimension = NormalEquations(target, None, None), target.nbytes // 8
    equations.care = Care.USUAL
    shares = _COMPLEX_COUNTS if np.iscomplexobj(target) else _REAL_COUNTS
    for count in (rows.count, *(int(share * dimension) for share in shares)):
        coefficients = coefficients.copy()
        coefficients[np.argsort(-np.abs(coefficients))[count:]] = 0
        sizes = np.abs(coefficients)
        solve = equations.factor(rows, np.zeros_like(coefficients), np.sqrt(sizes), 1e-14)
        for _ in range(3):
            coefficients += sizes * rows.overlaps(solve(target - rows.total(coefficients)))
        yield coefficients
