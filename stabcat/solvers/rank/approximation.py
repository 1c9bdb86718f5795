"""Short decompositions within a given distance of the target.

Drawing k terms of a decomposition x with probability |x_s| / |x|_1 misses by (|x|_1^2 - 1) / k
in the mean square (Bravyi et al., arXiv:1808.00128, Theorem 1), so some draw of at most
1 + extent / error^2 terms is close enough. Everything after that only shortens it.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...runtime.deadline import Deadline
from ...stabiliser.counting import qubits_of
from ...stabiliser.decomposition import Decomposition
from ..answer import Answer
from ..overlaps.search import bound_without_search
from .annealing import anneal, reheating_schedule
from .chain import Chain
from .terms import NEGLIGIBLE, Terms, basis_rows

_ALWAYS_SAMPLED_UP_TO = 6  # qubits; beyond, the extent is solved only if the bound needs it
_DRAWS, _MOST_TERMS_DRAWN = 200, 1e15
_SWEEPS_FOR_A_TERM = 60
_POLISHING_WORK = 4e8


def approximate(
    vector: np.ndarray,
    error: float,
    seed: int,
    deadline: Deadline,
    optimum: Callable[[], tuple[Decomposition, float]],
    *,
    is_optimum_known: bool = False,
    exact: Decomposition | None = None,
) -> Answer:
    """The shortest of several decompositions within `error`, shortened further by annealing.

    `optimum` gives the extent's decomposition and a lower bound on the extent. `exact` is a
    short exact decomposition, if one is at hand.
    """
    random = np.random.default_rng(seed)
    allowed = error * (1 - 1e-12) - 1e-14  # so that no recheck can round to the other side
    found = {"computational basis": _truncated(vector, allowed)}
    if (greedy := _pursued(vector, allowed, random, deadline)) is not None:
        found["greedy pursuit"] = _pruned(vector, greedy, allowed)
    if exact is not None:
        refitted = Terms.fitted(vector, exact.rows())
        if refitted.distance(vector) <= allowed:
            found["saved result"] = _pruned(vector, refitted, allowed)
    extent = 1 / bound_without_search(vector)  # a lower bound, with the state as its own witness
    is_short = (min(terms.size for terms in found.values()) - 1) * error**2 <= extent
    is_cheap = is_optimum_known or qubits_of(len(vector)) <= _ALWAYS_SAMPLED_UP_TO
    if (is_cheap or not is_short) and not deadline.expired:
        decomposition, extent = optimum()
        if (drawn := sampled(vector, decomposition, allowed, random)) is not None:
            found["extent's optimum"] = _pruned(vector, drawn, allowed)

    name = min(reversed(found), key=lambda name: found[name].size)
    chain = Chain(random, deadline.flag, error=allowed)
    shortest = chain.shorten(vector, found[name], 1, _POLISHING_WORK)
    if not shortest.distance(vector) <= allowed:  # an error as small as rounding itself
        shortest = found[name]
    result = shortest.decomposition()
    details = {
        "method": "sampling",
        "solver": "stabcat",
        "status": deadline.reason or "error reached",
        "error": float(np.linalg.norm(vector - result.vector())),
        "term_bound": 1 + extent / error / error,
        "started_from": name,
    }
    return Answer(len(result), 1, len(result), len(result) == 1, result, None, details)


def sampled(
    vector: np.ndarray, decomposition: Decomposition, error: float, random: np.random.Generator
) -> Terms | None:
    """The refitted terms of the first draw that is close enough."""
    if error <= NEGLIGIBLE:
        return None
    rest = vector - decomposition.vector()
    rows = np.concatenate([decomposition.rows(), np.eye(len(vector))])
    sizes = np.abs(np.concatenate([decomposition.coefficients, rest]))
    draws = int(min(1 + (sizes.sum() / error) ** 2, _MOST_TERMS_DRAWN))
    for _ in range(_DRAWS if draws < _MOST_TERMS_DRAWN else 1):
        counts = random.multinomial(draws, sizes / sizes.sum())
        drawn = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        terms = Terms.fitted(vector, rows[drawn])
        if terms.distance(vector) <= error:
            return terms
    return None


def _truncated(vector: np.ndarray, error: float) -> Terms:
    """The largest amplitudes alone, which can meet any error however small."""
    order = np.argsort(np.abs(vector), kind="stable")
    kept = order[np.hypot.accumulate(np.abs(vector[order])) > max(error, 0)]
    return Terms(basis_rows(len(vector), kept), vector[kept])


def _pursued(
    vector: np.ndarray, error: float, random: np.random.Generator, deadline: Deadline
) -> Terms | None:
    """Keep adding the state that annealing finds closest to what is still missing."""
    dimension = len(vector)
    rows, basis = np.empty((2, dimension, dimension), np.complex128)
    missing = vector.copy()
    for count in range(dimension - 1):
        start = basis_rows(dimension, np.abs(missing).argmax()[None])
        schedule = reheating_schedule(2 * dimension, _SWEEPS_FOR_A_TERM, random)
        direction = missing / np.linalg.norm(missing)
        rows[count] = anneal(direction, start, schedule, False, NEGLIGIBLE, random, deadline.flag)[
            0
        ][0]
        new = rows[count] - (basis[:count] @ rows[count].conj()).conj() @ basis[:count]
        basis[count] = new / np.linalg.norm(new)
        missing -= np.vdot(basis[count], missing) * basis[count]
        if np.linalg.norm(missing) <= max(error, NEGLIGIBLE) or deadline.expired:
            terms = Terms.fitted(vector, rows[: count + 1])
            return terms if terms.distance(vector) <= error else None
    return None


def _pruned(vector: np.ndarray, terms: Terms, error: float) -> Terms:
    """Drop the term that the others best make up for, while the refit stays close enough."""
    inverse = np.linalg.inv(terms.rows.conj() @ terms.rows.T)
    coefficients, kept = terms.coefficients.copy(), np.ones(terms.size, bool)
    room = error**2 - terms.distance(vector) ** 2
    while kept.sum() > 1:
        losses = np.abs(coefficients) ** 2 / np.where(kept, np.abs(inverse.diagonal()), 1)
        dropped = np.argmin(np.where(kept, losses, np.inf))
        room -= losses[dropped]
        if room < 0:
            break
        kept[dropped] = False
        column = inverse[:, dropped] / inverse[dropped, dropped]
        coefficients -= column * coefficients[dropped]
        inverse -= np.outer(column, inverse[dropped])
    shorter = Terms.fitted(vector, terms.rows[kept])
    return shorter if shorter.distance(vector) <= error else terms
