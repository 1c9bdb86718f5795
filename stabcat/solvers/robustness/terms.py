"""From a master's weights to the terms of an answer: few, none negligible, and no hidden orbits."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, lsqr

from ...reduction.permutations import exchange_order
from ...runtime.deadline import Deadline
from ...stabiliser.amplitudes import amplitude_rows, identify_rows
from ..extent.vertex import to_vertex
from .columns import Columns
from .spaces import PauliSpace

# Total weights to try dropping, in units of what the cost may rise by.
_DROPPED = (10, 1, 0.1, 0.01, 1e-3, 1e-5)
# Multiplications that a refit may take, and that a dense reduction to a vertex may.
_REFIT_WORK, _VERTEX_WORK = 3e8, 2e8
_MOST_REFIT_STEPS = 100
# A refit is not worth its time if more terms than this would remain, in units of the rows.
_MOST_SHORTENED = 4

Cost = Callable[[Columns, np.ndarray], float]


def tidy(
    space: PauliSpace,
    columns: Columns,
    weights: np.ndarray,
    goal: np.ndarray,
    cost: Cost,
    slack: float,
    deadline: Deadline | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """The places and weights of few terms that sum to `goal` and cost at most `slack` more."""
    allowed = cost(columns, weights) + slack

    def without_smallest(places: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        order = np.argsort(np.abs(weights))
        counts = np.searchsorted(np.abs(weights[order]).cumsum(), slack * np.array(_DROPPED))
        worthwhile = (counts < len(order)) & (len(order) - counts < _MOST_SHORTENED * space.rows)
        for count in np.unique(counts[worthwhile])[::-1]:
            if deadline is not None and deadline.expired:
                break
            kept = columns.taken(places[order[count:]])
            refitted = refit(space, kept, weights[order[count:]], goal)
            # Dropping a term may only have moved its cost into the residual.
            if cost(kept, refitted) <= allowed:
                return places[order[count:]], refitted
        return places, weights

    places, weights = without_smallest(np.arange(len(weights)), weights)
    if len(places) * space.rows * min(len(places), space.rows) < _VERTEX_WORK:
        rows = columns.taken(places).dense() / np.sqrt(space.sizes)
        fewer, vertex = to_vertex(rows, weights, weights @ rows)
        if len(fewer) < len(places) and cost(columns.taken(places[fewer]), vertex) <= allowed:
            return without_smallest(places[fewer], vertex)
    return places, weights


def refit(space: PauliSpace, columns: Columns, weights: np.ndarray, goal: np.ndarray) -> np.ndarray:
    """Shrink the residual by the correction that is least relative to each weight."""
    scales, norms = np.sqrt(np.abs(weights)), np.sqrt(space.sizes)
    operator = LinearOperator(
        (space.rows, len(columns)),
        lambda change: columns.combination(scales * change) / norms,
        lambda residual: scales * columns.values(residual / norms),
        dtype=np.float64,
    )
    steps = min(_MOST_REFIT_STEPS, 1 + int(_REFIT_WORK / len(columns) / len(space.rho)))
    residual = (goal - columns.combination(weights)) / norms
    return weights + scales * lsqr(operator, residual, atol=1e-12, btol=1e-12, iter_lim=steps)[0]


def merged(keys: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same sum with no state twice."""
    distinct, places = np.unique(keys, axis=0, return_inverse=True)
    totals = np.bincount(places.ravel(), weights, len(distinct))
    return distinct[totals != 0], totals[totals != 0]


def whole_orbits(n: int, keys: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Write out each term's mean over all orders of the qubits, one more qubit at a time."""
    for last in range(1, n):
        rows = amplitude_rows(n, keys)
        orders = (exchange_order(n, other, last) for other in range(last + 1))
        moved = np.concatenate([identify_rows(rows.take(order, axis=1)) for order in orders])
        keys, weights = merged(moved, np.tile(weights, last + 1) / (last + 1))
    return keys, weights
