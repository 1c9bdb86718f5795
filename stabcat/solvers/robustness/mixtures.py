"""Quick ways to write a state as a mixture of stabiliser states, which proves the value 1."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...runtime.deadline import Deadline
from ...stabiliser.counting import state_count
from .columns import SparseColumns
from .spaces import PauliSpace
from .terms import refit

_MOST_PRICINGS, _MOST_FITS = 16, 40
# A state's neighbours have half its value, and must not be taken along with it.
_SHARE_OF_THE_BEST = 0.7
# After one has stood out, a wrong choice costs little: the exact fit gives it no weight.
_ONCE_STARTED = 0.75
_ROUNDING = 1e-11


def pursue(
    space: PauliSpace,
    candidates: np.ndarray,
    favourites: Callable[[np.ndarray], np.ndarray],
    deadline: Deadline,
) -> tuple[np.ndarray, np.ndarray] | None:
    """The states and weights of a mixture that equals the target, or None if none stands out.

    This is matching pursuit. A mixture of few states lies on the boundary of the polytope, where
    the master is slowest, but its states stand out in the residual, the heaviest first.
    `favourites` gives the states that a dual values most, and `candidates` are the target's.
    """
    # The largest value that chance would give any state, for each unit of the residual's norm.
    chance = np.sqrt(2 * np.log(state_count(space.n, space.real)) / len(space.rho))
    states, residual = candidates[:0], space.target
    for _ in range(_MOST_PRICINGS):
        candidates = candidates[candidates[:, 2] > 0]
        columns, before = space.columns(candidates), np.linalg.norm(residual)
        for fit in range(_MOST_FITS):
            values = columns.values(np.append(0.0, residual[1:]))
            least = (
                (_ONCE_STARTED if len(states) and fit < 2 else 1)
                * chance
                * np.linalg.norm(residual[1:])
            )
            chosen = candidates[values > max(least, _SHARE_OF_THE_BEST * values.max(initial=0))]
            chosen = chosen[space.newcomers(chosen, states)]
            if not 0 < len(chosen) <= space.rows // 4 - len(states) or deadline.expired:
                break
            states = np.concatenate([states, chosen])
            held = space.columns(states)
            weights = refit(space, held, np.ones(len(states)), space.target)
            residual = space.target - held.combination(weights)
            if np.linalg.norm(residual) < _ROUNDING * len(space.rho):
                return (states, weights) if weights.min() > -100 * _ROUNDING else None
            states = states[weights * len(space.rho) > least / 2]
        if np.linalg.norm(residual) > 0.9 * before or deadline.expired:
            break
        candidates = favourites(np.append(0.0, residual[1:]))
    return None


def from_one_basis(
    space: PauliSpace, candidates: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """A mixture that equals the target, if that is almost diagonal in the best candidate's basis.

    A stabiliser state under Pauli noise is. Its least eigenvalue is small, which puts it near the
    boundary of the polytope, but may still pay for what fainter noise has left off the diagonal.
    """
    basis, others = _bases(space, candidates[:1, 0]), candidates[candidates[:, 2] > 0]
    diagonal = space.columns(basis).values(space.target) / len(basis)
    weights = np.append(diagonal - diagonal.min(), np.zeros(len(others)))
    return complete_mixture(space, np.concatenate([basis, others]), weights)


def complete_mixture(
    space: PauliSpace, states: np.ndarray, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray] | None:
    """A mixture that equals the target, if these weights leave enough of its trace unspent.

    Take stabiliser bases whose groups hold every Pauli between them. Each Pauli's residual is
    shared among the bases in which it is diagonal, and each basis is raised by a multiple of the
    identity until none of its weights is negative.
    """
    size, columns = len(space.rho), space.columns(states)
    residual, unspent = space.target - columns.combination(weights), 1 - weights.sum()
    if np.linalg.norm(residual[1:]) * size**0.5 > unspent:  # the raising costs more than that
        return None
    assert isinstance(columns, SparseColumns)
    added = _bases(space, states[columns.covering(), 0])
    bases = space.columns(added)
    shares = residual / np.maximum(bases.gram_diagonal(np.ones(len(added))), 1)
    extra = bases.values(np.append(0.0, shares[1:])).reshape(-1, size)
    extra -= extra.min(axis=1, keepdims=True)
    if extra.sum() > unspent:
        return None
    extra[0] += (unspent - extra.sum()) / size
    return np.concatenate([states, added]), np.append(weights, extra)


def _bases(space: PauliSpace, groups: np.ndarray) -> np.ndarray:
    """Each stabiliser group with every choice of signs."""
    signs = np.tile(np.arange(len(space.rho)), len(groups))
    return np.column_stack([groups.repeat(len(space.rho)), signs, np.ones_like(signs)])
