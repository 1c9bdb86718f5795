"""The master by restarted, reflected Halpern PDHG (Lu and Yang, arXiv:2407.16144).

It minimises sum(x) with A x = b and x >= 0. A step costs one product with A and one with its
transpose, and moves the dual little. So a run of steps between two pricings is a cheap and steady
way to learn which states matter, though a slow one to the last digits.
"""

from __future__ import annotations

import numpy as np

from ...runtime.deadline import Deadline
from .columns import Columns

_DEFLATED = 4
_ROUNDING = 1e-26
_LEAST_STEPS = 20
# A few sweeps of the power method fall short of the largest singular value.
_STEP = 0.88


class FirstOrder:
    """The last `dual`, and the `balance` of its step against the primal one.

    `strayed` says that the last run moved the dual too far. If there is a `free` column, the
    dual's value on it stays as it is, and the rows are met only up to a multiple of it.
    """

    def __init__(self, target: np.ndarray, dual: np.ndarray, balance: float) -> None:
        self.target, self.dual, self.balance = target, dual, balance
        self.steps, self.strayed = 0, False
        self.free: np.ndarray | None = None
        self._directions = np.random.default_rng(0).normal(size=(_DEFLATED + 1, len(target)))

    def run(
        self, columns: Columns, weights: np.ndarray, steps: int, radius: float, deadline: Deadline
    ) -> np.ndarray:
        """The weights after so many steps, or soon after the dual has moved by `radius`."""
        scales, sizes, directions = self._metric(columns)
        shrink, step = 1 - sizes[0] / sizes, _STEP / np.sqrt(sizes[0])

        def preconditioned(miss: np.ndarray) -> np.ndarray:
            pull = scales * miss
            return scales * (pull - (shrink * (directions @ pull)) @ directions)

        if self.free is not None:
            along_free = preconditioned(self.free)
            along_free /= self.free @ along_free
        # Each of x, y and A x is drawn towards where it began.
        point = anchor = weights, self.dual, columns.combination(weights)
        last, done = anchor, 0
        while done < steps and not deadline.expired:
            x, y, image = point
            next_x = np.maximum(x + step / self.balance * (columns.values(y) - 1), 0)
            next_image = columns.combination(next_x)
            miss = self.target - 2 * next_image + image
            move = step * self.balance * preconditioned(miss)
            if self.free is not None:
                move -= (self.free @ move) * along_free
            self.steps += 1
            length = np.square(next_x - x).sum() * self.balance / step + move @ miss
            if 2 * abs(move @ (next_image - image)) > length > _ROUNDING:
                # The metric missed a large singular value, along which the steps would diverge.
                point, done, step = anchor, 0, 0.7 * step
                continue
            last, done = (next_x, y + move, next_image), done + 1
            self.strayed = bool(np.linalg.norm(last[1][1:] - self.dual[1:]) > radius)
            if self.strayed and done >= _LEAST_STEPS:
                break
            x, y, image = (
                (done * (2 * new - old) + first) / (done + 1)
                for new, old, first in zip(last, point, anchor, strict=True)
            )
            point = x, y, image
        self.dual = last[1]
        return last[0]

    def _metric(self, columns: Columns) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Scales for the rows, then the scaled A A^T's largest eigenvalues and their vectors.

        The states in hand all lean towards the witness, so a few eigenvalues stand far above the
        rest. Shrinking those directions lets every other take a longer step.
        """
        counts = columns.gram_diagonal(np.ones(len(columns)))
        scales = 1 / np.sqrt(counts + 0.1 * counts[1:].mean())
        for _ in range(3 if self.steps else 6):
            basis = np.linalg.qr(self._directions.T)[0].T
            images = [columns.combination(columns.values(scales * vector)) for vector in basis]
            self._directions = scales * images
        sizes, turn = np.linalg.eigh(basis @ self._directions.T)
        return scales, sizes, turn.T @ basis
