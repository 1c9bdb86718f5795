"""Shortening a decomposition without raising its 1-norm.

An interior-point method spreads a degenerate optimum over every state that can take part. At a
*vertex* the terms are independent over the reals, so there are at most 2^(n+1), or 2^n if real.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import blas, cho_factor, cho_solve, lstsq, lu, qr, solve_triangular

from ...runtime.deadline import Deadline

_ALLOWANCE = 2e-10
_CUTOFFS = (1e-4, 1e-6, 1e-8, 1e-10, 1e-13)
_ROUNDING = 1e-14
# Phases are known only to about the square root of the master's gap. So rows that are dependent to
# the first of these count as dependent, unless that raises the 1-norm, as it may with tiny terms.
_INDEPENDENT = (1e-5, 1e-8, 1e-11)
_PIVOT = 1e-7
# Pivots above this show that an LU factorisation has met no dependent columns.
_CLEARLY_INDEPENDENT = 1e-3
_BLOCK = 64
# Terms times the squared dimension that a slow machine gets through in a second: with all the
# refits, and with the one factorisation that cannot be interrupted.
_WORK_A_SECOND, _HURRIED_WORK_A_SECOND = 1e9, 1e10
_GRACE_SECONDS = 1.8


def one_norm_cost(rows: np.ndarray, coefficients: np.ndarray, target: np.ndarray) -> float:
    """The 1-norm once computational states have made up for the residual."""
    return float(np.abs(coefficients).sum() + np.abs(target - coefficients @ rows).sum())


def to_vertex(
    rows: np.ndarray, coefficients: np.ndarray, target: np.ndarray, deadline: Deadline | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The places of the rows that a vertex keeps, and their coefficients, none of them negligible.

    `one_norm_cost` does not rise. If the deadline leaves too little time, more terms remain.
    """
    allowed = one_norm_cost(rows, coefficients, target) * (1 + _ALLOWANCE)
    if deadline is not None and _work(rows) > _WORK_A_SECOND * _seconds_left(deadline):
        return _in_a_hurry(rows, coefficients, target, allowed, deadline)
    places, coefficients = _without_small_terms(rows, coefficients, target)
    rows, phases = rows[places], np.sign(coefficients)
    turned = (rows * phases[:, None]).view(np.float64)
    for independent in _INDEPENDENT:
        weights = _purify(turned, np.abs(coefficients), independent, deadline)
        if weights.all():
            break
        kept = np.flatnonzero(weights)
        still, shortened = _without_small_terms(rows[kept], (phases * weights)[kept], target)
        if one_norm_cost(rows[kept[still]], shortened, target) <= allowed * (1 + 2 * _ALLOWANCE):
            return places[kept[still]], shortened
    return places, coefficients


def _work(rows: np.ndarray) -> int:
    dimension = rows[:1].nbytes // 8
    return len(rows) * dimension * min(len(rows), dimension)


def _seconds_left(deadline: Deadline | None) -> float:
    return np.inf if deadline is None else deadline.remaining_with(_GRACE_SECONDS)


def _in_a_hurry(
    rows: np.ndarray,
    coefficients: np.ndarray,
    target: np.ndarray,
    allowed: float,
    deadline: Deadline,
) -> tuple[np.ndarray, np.ndarray]:
    """The largest terms alone if they can do without the others, as those of a tight solve can."""
    sizes, dimension = np.abs(coefficients), target.nbytes // 8
    places = np.argsort(-sizes)[: np.count_nonzero(sizes)]
    largest, others = places[:dimension], places[dimension:]
    if not len(others):
        return places, coefficients[places]
    if sizes[others].sum() < _CUTOFFS[1]:
        refitted = _quick_refit(rows[largest], coefficients[largest], target)
        if one_norm_cost(rows[largest], refitted, target) <= allowed:
            return largest, refitted
    if _work(rows) * len(places) / len(rows) < _HURRIED_WORK_A_SECOND * _seconds_left(deadline):
        phases, weights = np.sign(coefficients), np.zeros(len(rows))
        turned = (rows[places] * phases[places, None]).view(np.float64)
        weights[places] = _purify(turned, sizes[places], _INDEPENDENT[1], deadline)
        if one_norm_cost(rows, phases * weights, target) <= allowed:
            return np.flatnonzero(weights), (phases * weights)[weights > 0]
    return places, coefficients[places]


def _quick_refit(rows: np.ndarray, coefficients: np.ndarray, target: np.ndarray) -> np.ndarray:
    """As `refit`, by normal equations in single precision and a few rounds of refinement."""
    sizes = np.abs(coefficients)
    scaled = (rows * np.sqrt(sizes)[:, None]).astype("F" if np.iscomplexobj(rows) else "f")
    gram = (blas.cherk if np.iscomplexobj(rows) else blas.ssyrk)(1.0, scaled.T)
    np.fill_diagonal(gram, gram.diagonal() + 1e-5 * gram.diagonal().real.max())
    factor = cho_factor(gram, overwrite_a=True, check_finite=False)
    for _ in range(6):
        residual = (target - coefficients @ rows).astype(gram.dtype)
        move = cho_solve(factor, residual, check_finite=False).astype(rows.dtype)
        coefficients = coefficients + sizes * (rows @ move.conj()).conj()
    return coefficients


def _without_small_terms(
    rows: np.ndarray, coefficients: np.ndarray, target: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Drop the terms under the largest cutoff at which the others can take over at no cost."""
    sizes = np.abs(coefficients)
    best = np.flatnonzero(sizes), coefficients[sizes > 0]
    allowed, tried = one_norm_cost(rows, coefficients, target) * (1 + _ALLOWANCE), 0
    least = allowed * (1 + _ALLOWANCE)
    for cutoff in _CUTOFFS:
        places = np.flatnonzero(sizes > cutoff * sizes.max())
        if len(places) == tried:
            continue
        tried, kept_rows = len(places), rows[places]
        refitted = refit(kept_rows, coefficients[places], target)
        cost = one_norm_cost(kept_rows, refitted, target)
        # Dropping a term and refitting may only move its cost into the residual.
        exact = np.abs(target - refitted @ kept_rows).sum() < 1e-11
        if cost < least * (1 - _ALLOWANCE) or (exact and cost <= allowed):
            needed = np.abs(refitted) > _ROUNDING * sizes.max()  # the refit may empty a term
            best, least = (places[needed], refitted[needed]), cost
        if exact and cost <= allowed:
            break
    return best


def refit(rows: np.ndarray, coefficients: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Remove the residual by the correction that is least relative to each term's size."""
    residual = target - coefficients @ rows
    if np.abs(residual).sum() < 1e-13:
        return coefficients
    scales = np.sqrt(np.abs(coefficients))
    correction = lstsq(rows.T * scales, residual, 1e-9, lapack_driver="gelsy")[0]
    return coefficients + scales * correction


def _purify(
    rows: np.ndarray, weights: np.ndarray, independent: float, deadline: Deadline | None
) -> np.ndarray:
    """Nonnegative weights on independent real rows, with the same sum and no larger a total.

    Each row outside a basis depends on it. Moving along that dependency, in the direction that
    does not raise the total, empties one weight: the row's own, or one that it then replaces.
    When time runs out, the rows that are left keep their weights.
    """
    triangle, order = _echelon(rows, weights, independent)
    if (rank := len(triangle)) == len(rows):
        return weights
    weights, basis = weights[order], np.arange(rank)
    others = rank + np.argsort(weights[rank:])
    dependencies = np.asfortranarray(
        solve_triangular(triangle[:, :rank], triangle[:, others], check_finite=False)
    )
    for start in range(0, len(others), _BLOCK):
        if not _seconds_left(deadline):
            break
        block, later = slice(start, start + _BLOCK), dependencies[:, start + _BLOCK :]
        places, columns = _exchange(dependencies[:, block], others[block], basis, weights)
        if places and later.size:  # all of the block's exchanges, in one product
            steps = np.array(columns).T
            mixing = np.tril(steps[places], -1) + np.eye(len(places))
            pivots = solve_triangular(mixing, later[places], lower=True, check_finite=False)
            blas.dgemm(-1.0, steps, pivots, 1.0, later, overwrite_c=True)
    return weights[np.argsort(order)]


def _echelon(
    rows: np.ndarray, weights: np.ndarray, independent: float
) -> tuple[np.ndarray, np.ndarray]:
    """The rows' coordinates as columns, in an order that starts with a triangular basis."""
    if len(rows) > rows.shape[1]:  # they may span the space, and LU is far quicker than QR
        by_weight = np.argsort(-weights)
        places, lower, upper = lu(rows[by_weight], p_indices=True, check_finite=False)
        if np.abs(upper.diagonal()).min() > _CLEARLY_INDEPENDENT * np.abs(upper[0]).max():
            return lower.T, by_weight[np.argsort(places)]
    triangle, order = qr(rows.T, mode="r", pivoting=True, check_finite=False)
    sizes = np.abs(triangle.diagonal())
    return triangle[: (sizes > independent * sizes[0]).sum()], order


def _exchange(
    dependencies: np.ndarray, rows: np.ndarray, basis: np.ndarray, weights: np.ndarray
) -> tuple[list[int], list[np.ndarray]]:
    """Empty a weight for each of the rows, in place.

    Returns each place at which the basis changed, and the column c for which the dependencies
    of other rows then lose c times their entry at that place.
    """
    places, columns = [], []
    for place, row in enumerate(rows):
        dependency, later = dependencies[:, place], dependencies[:, place + 1 :]
        sense = -1.0 if dependency.sum() > 1 + _ALLOWANCE else 1.0
        change = sense * dependency
        falling = np.flatnonzero(change < -_PIVOT * max(1.0, np.abs(change).max()))
        ratios = weights[basis[falling]] / -change[falling]
        step = min(ratios.min(initial=np.inf), weights[row] if sense > 0 else np.inf)
        weights[basis] = np.maximum(weights[basis] + step * change, 0)
        weights[row] -= sense * step
        if weights[row] > 0:
            ties = falling[ratios <= step * (1 + 1e-9) + 1e-15]
            leaving = int(ties[np.argmin(change[ties])])
            weights[basis[leaving]], basis[leaving] = 0, row
            column = dependency / dependency[leaving]
            column[leaving] -= 1 / dependency[leaving]
            places.append(leaving)
            columns.append(column)
            if later.size:
                blas.dger(-1.0, column, later[leaving].copy(), a=later, overwrite_a=True)
    return places, columns
