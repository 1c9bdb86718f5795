"""The linear system of one of the master's steps, where most of its time goes."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, get_blas_funcs, lapack

from ...errors import SolverError
from ...runtime.deadline import Deadline
from ...runtime.workers import Workers
from .rows import Rows

BREAKDOWN = "The interior-point method broke down, so there is no value to report."
# The ratio of weights up to which a Cholesky factor, which squares it, still sees the lightest.
_SAFE_RATIO = 3e4


class Care(Enum):
    """How the normal equations are factored."""

    ROUGH = "Cholesky, in float32"
    USUAL = "Cholesky"
    UTMOST = "Cholesky, with the rows of very large weight added by a QR update"


class NormalEquations:
    """The rows as a map from coefficients to the target's space, over the reals."""

    def __init__(
        self, target: np.ndarray, workers: Workers | None, deadline: Deadline | None
    ) -> None:
        self.care, self._dtype, size = Care.ROUGH, target.dtype, target.nbytes // 8
        self._grams = np.zeros((size, size), np.float32), np.zeros((size, size))
        self._workers, self._deadline = workers, deadline

    def take_more_care(self) -> bool:
        """False if there is none to take."""
        before, self.care = self.care, Care.USUAL if self.care is Care.ROUGH else Care.UTMOST
        return self.care is not before

    def factor(
        self, rows: Rows, tilt: np.ndarray, stretch: np.ndarray, proximal: float
    ) -> Callable[[np.ndarray], np.ndarray]:
        """A solver that serves until the next call, given the scaling of each row's cone."""
        sizes, phases = (stretch * np.sqrt(1 + 2 * np.abs(tilt) ** 2))[None], np.ones((1, 1))
        if rows.dtype.kind == "c":
            sizes = np.stack([sizes[0], stretch])
            phases = np.where(tilt == 0, 1, np.sign(tilt)) * np.array([[1], [1j]])
        light = sizes
        if self.care is Care.UTMOST:
            light = np.minimum(sizes, _SAFE_RATIO * max(sizes.min(), np.sqrt(proximal)))
        triangle = self._cholesky(rows, light * phases, proximal)
        if (heavy := sizes > light).any():
            weights = (np.sqrt(sizes**2 - light**2) * phases)[heavy]
            added = rows.weighted(heavy.nonzero()[1], weights)
            block = min(32, len(triangle))
            triangle = lapack.dtpqrt(0, block, triangle, added, overwrite_a=True)[0]
        (trsv,) = get_blas_funcs(("trsv",), (triangle,))

        def solve(side: np.ndarray) -> np.ndarray:
            half = trsv(triangle, side.view(np.float64), trans=1)
            return trsv(triangle, half).astype(np.float64).view(self._dtype)

        return solve

    def _cholesky(self, rows: Rows, weights: np.ndarray, proximal: float) -> np.ndarray:
        """The upper factor, once the diagonal has grown by the least ridge that works."""
        is_rough = self.care is Care.ROUGH
        gram, precision = self._grams[not is_rough], 1e-7 if is_rough else 1e-15
        growth = 1
        while growth * precision < 1:  # a degenerate optimum makes the matrix singular in the limit
            rows.fill_gram(weights, gram, self._workers, self._deadline)
            # A sum of Paulis spreads its rounding over all entries, even the smallest.
            ridge = precision * gram.diagonal() + 1e-16 * gram.diagonal().mean()
            np.fill_diagonal(gram, gram.diagonal() + proximal + growth * ridge)
            try:
                return cho_factor(gram.T, overwrite_a=True, check_finite=False)[0]
            except LinAlgError:
                growth *= 30
        raise SolverError(BREAKDOWN)
