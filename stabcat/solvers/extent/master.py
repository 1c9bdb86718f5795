"""The master problem: min |x|_1 over a few thousand states, with x @ rows = target.

Its dual is max Re <w|target> with every |<row|w>| <= 1. This is a primal-dual interior-point
method with Nesterov-Todd scaling and Mehrotra's corrector. General solvers treat the matrix as
sparse; here it is dense with few rows, so one BLAS product and one Cholesky factor do each step.

Each state has a cone |v| <= t, held as a pair of arrays (t, v) with v real or complex.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import reduce
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from ...errors import SolverError
from ...runtime.deadline import Deadline
from ...runtime.local_map import map_slices
from ...runtime.workers import Workers

_MOST_STEPS = 80
_STEPS_WITHOUT_PROGRESS = 4
_SINGLE_PRECISION_GAP = 2e-3
_MOST_REFINEMENTS = 3
_BYTES_WORTH_A_THREAD = 1 << 19
_MOST_THREADS = 16


@dataclass(frozen=True, eq=False)
class MasterSolution:
    """Coefficients, a witness with the size of its overlap with each row, and their gap."""

    coefficients: np.ndarray
    witness: np.ndarray
    overlaps: np.ndarray
    gap: float


class _Care(Enum):
    """How a step factors its normal equations."""

    ROUGH = "Cholesky, of a product in float32"
    USUAL = "Cholesky"
    UTMOST = "QR, which is slower but does not square the condition number"


class _Cones(NamedTuple):
    t: np.ndarray
    v: np.ndarray

    def moved(self, step: float, direction: _Cones) -> _Cones:
        return _Cones(self.t + step * direction.t, self.v + step * direction.v)

    def dot(self, other: _Cones) -> np.ndarray:
        return self.t * other.t + _real_product(self.v, other.v)

    def determinant(self) -> np.ndarray:
        size = np.abs(self.v)
        return (self.t - size) * (self.t + size)

    def times(self, other: _Cones) -> _Cones:
        """The Jordan product."""
        return _Cones(self.dot(other), self.t * other.v + other.t * self.v)

    def over(self, divisor: _Cones) -> _Cones:
        t = (divisor.t * self.t - _real_product(divisor.v, self.v)) / divisor.determinant()
        return _Cones(t, (self.v - t * divisor.v) / divisor.t)

    def room(self, direction: _Cones) -> float:
        """The longest step along a direction that stays inside every cone."""
        root = np.sqrt(self.determinant())
        seen = _boost(_Cones(self.t / root, -self.v / root), direction)
        return 1 / max(float(((np.abs(seen.v) - seen.t) / root).max()), 1e-9)


def _real_product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    return (left.conj() * right).real


def _boost(to: _Cones, cones: _Cones, factor: np.ndarray | float = 1.0) -> _Cones:
    """The Lorentz boost that takes (1, 0) to a point of determinant 1, times a factor."""
    inner = _real_product(to.v, cones.v)
    v = cones.v + (cones.t + inner / (1 + to.t)) * to.v
    return _Cones(factor * (to.t * cones.t + inner), factor * v)


def solve_master(
    rows: np.ndarray,
    target: np.ndarray,
    tolerance: float,
    workers: Workers | None = None,
    deadline: Deadline | None = None,
) -> MasterSolution:
    """The best iterate on the way to a relative gap of `tolerance`. The rows must span the space.

    Rows and target are both real or both complex. Rounding or the deadline may end it sooner.
    """
    count = len(rows)
    primal = _Cones(np.full(count, 4.0 / count), np.zeros(count, rows.dtype))
    witness = np.zeros_like(target)
    best, idle = None, 0
    for _ in range(_MOST_STEPS):
        slack = _Cones(np.ones(count), -_overlaps(rows, witness))
        residual = target - primal.v @ rows
        cost = np.abs(primal.v).sum() + np.abs(residual).sum()
        gap = float(1 - np.vdot(witness, target).real / cost)
        if best is None or gap < best.gap:
            best, idle = MasterSolution(primal.v, witness, np.abs(slack.v), gap), 0
        idle += best.gap < 1e-6
        inside = primal.determinant().min() > 0 and slack.determinant().min() > 0
        if gap <= tolerance or idle > _STEPS_WITHOUT_PROGRESS or not inside:
            break
        if deadline is not None and deadline.expired:
            break
        care = _Care.ROUGH if gap > _SINGLE_PRECISION_GAP else _Care.USUAL
        # Rounding may break the last step, which then is not `inside` and ends the loop.
        with np.errstate(all="ignore"):
            primal, move = _step(rows, primal, slack, residual, tolerance, care, workers)
        witness = witness + move
    if best is None or not np.isfinite(best.gap):
        raise SolverError("The interior-point method broke down, so there is no value to report.")
    return best


def _overlaps(rows: np.ndarray, vector: np.ndarray) -> np.ndarray:
    return (rows @ vector.conj()).conj()


def _step(
    rows: np.ndarray,
    primal: _Cones,
    slack: _Cones,
    residual: np.ndarray,
    tolerance: float,
    care: _Care,
    workers: Workers | None,
) -> tuple[_Cones, np.ndarray]:
    """The next primal point, and the witness's move."""
    primal_root, slack_root = np.sqrt(primal.determinant()), np.sqrt(slack.determinant())
    products = primal.dot(slack)
    length = np.sqrt(2 + 2 * products / (primal_root * slack_root))
    point = _Cones(
        (primal.t / primal_root + slack.t / slack_root) / length,
        (primal.v / primal_root - slack.v / slack_root) / length,
    )
    stretch = np.sqrt(primal_root / slack_root)
    solve = _factor_schur(rows, point.v, stretch, care, workers)

    def direction(free: _Cones) -> tuple[_Cones, _Cones, np.ndarray]:
        """The Newton direction whose primal part would be `free` if the witness stood still."""
        move = solve(residual - free.v @ rows)
        change = _overlaps(rows, move)
        along = 2 * _real_product(point.v, change)
        response = _Cones(along * point.t, change + along * point.v)
        forward = _Cones(free.t + stretch**2 * response.t, free.v + stretch**2 * response.v)
        return forward, _Cones(np.zeros(len(rows)), -change), move

    backward = _Cones(-primal.t, -primal.v)
    forward, dual, _ = direction(backward)
    predicted = primal.moved(min(1, primal.room(forward)), forward).dot(
        slack.moved(min(1, slack.room(dual)), dual)
    )
    centre = products.mean() * max(predicted.mean() / products.mean(), 0.03) ** 2
    second_order = _boost(_Cones(point.t, -point.v), forward).times(_boost(point, dual))
    wanted = _Cones(centre - second_order.t, -second_order.v).over(_boost(point, slack, stretch))
    forward, dual, move = direction(backward.moved(1, _boost(point, wanted, stretch)))
    # With coefficients of very different sizes, as near a stabiliser state, rounding makes the
    # step miss the target by more than the gap. Solve again for the miss, or else take more care.
    harmless = max(30 * tolerance, products.sum() / 10)
    for _ in range(0 if care is _Care.ROUGH else _MOST_REFINEMENTS):
        if np.abs(residual - forward.v @ rows).sum() < harmless:
            break
        forward, more_dual, more = direction(forward)
        dual, move = dual.moved(1, more_dual), move + more
    else:
        if care is _Care.USUAL:
            return _step(rows, primal, slack, residual, tolerance, _Care.UTMOST, workers)
    primal_step, dual_step = min(1, 0.97 * primal.room(forward)), min(1, 0.97 * slack.room(dual))
    return primal.moved(primal_step, forward), dual_step * move


def _factor_schur(
    rows: np.ndarray, tilt: np.ndarray, stretch: np.ndarray, care: _Care, workers: Workers | None
) -> Callable[[np.ndarray], np.ndarray]:
    """A solver for the normal equations, in which a complex vector is twice as many reals."""
    along = stretch * np.sqrt(1 + 2 * np.abs(tilt) ** 2)
    if np.iscomplexobj(rows):
        phase = np.exp(1j * np.angle(tilt))
        weights = np.stack([along * phase, 1j * stretch * phase])
    else:
        weights = along[None]
    precision = np.float32 if care is _Care.ROUGH else np.float64
    dtype = np.result_type(precision, np.complex64) if np.iscomplexobj(rows) else precision

    def part(share: slice) -> np.ndarray:
        scaled = weights[:, share, None].astype(dtype) * rows[share].astype(dtype, copy=False)
        scaled = scaled.reshape(-1, rows.shape[1]).view(precision)
        return _triangle(scaled) if care is _Care.UTMOST else scaled.T @ scaled

    threads = min(rows.nbytes // _BYTES_WORTH_A_THREAD, _MOST_THREADS)
    parts = map_slices(part, len(rows), threads, workers)
    if care is _Care.UTMOST:
        lower = _triangle(np.concatenate(parts)).T
    else:
        schur = np.asarray(reduce(np.add, parts), np.float64)
        lower = _cholesky(schur, 1e-7 if care is _Care.ROUGH else 1e-15)
    return lambda side: cho_solve((lower, True), side.view(np.float64), False, False).view(
        rows.dtype
    )


def _triangle(matrix: np.ndarray) -> np.ndarray:
    """The R of a QR factorisation."""
    return np.asarray(np.linalg.qr(matrix, "r"))


def _cholesky(schur: np.ndarray, ridge: float) -> np.ndarray:
    """The lower factor, once the diagonal has grown by the least ridge from this that works."""
    diagonal = schur.diagonal().copy()
    while ridge < 1:  # a degenerate optimum makes the matrix singular in the limit
        np.fill_diagonal(schur, diagonal * (1 + ridge))
        try:
            return cho_factor(schur.T, lower=True, check_finite=False)[0]
        except LinAlgError:
            ridge *= 30
    raise SolverError("The interior-point method broke down, so there is no value to report.")
