"""Rechecking a short decomposition from its terms alone, with no part of the search."""

from __future__ import annotations

import numpy as np

from ..stabiliser.counting import MAX_QUBITS
from ..stabiliser.decomposition import Decomposition
from .fewest_terms import EXACT, proven_lower_bound


def needed_terms(target: np.ndarray, wanted: float) -> int:
    """Past ten qubits the first ones are measured, which cannot raise the rank."""
    parts = target.reshape(-1, min(len(target), 1 << MAX_QUBITS))
    likeliest = parts[np.linalg.norm(parts, axis=1).argmax()]
    return proven_lower_bound(
        target if len(parts) == 1 else likeliest / np.linalg.norm(likeliest), wanted
    )


def recheck(
    target: np.ndarray, decomposition: Decomposition, *, error: float | None, claimed_lower: float
) -> tuple[float, list[str]]:
    """The lower bound that can be proved again, and a sentence for each claim that fails.

    `error` is the distance allowed, or None for an exact decomposition.

    >>> recheck(np.array([0.6, 0.8]), Decomposition(1, (0, 1), [0.6, 0.8]), error=None,
    ...         claimed_lower=2)
    (2.0, [])
    """
    problems = []
    distance = float(np.linalg.norm(target - decomposition.vector()))
    if error is None:
        if not distance < EXACT:
            problems.append(f"The terms miss the target by {distance:.3g}, so they are not exact.")
        lower = needed_terms(target, claimed_lower)
    else:
        if not 0 < error < 1:
            problems.append(f"The error allowed is {error:g}, which is not between 0 and 1.")
        elif not distance <= error:
            problems.append(f"The terms miss the target by {distance:.6g}, more than {error:g}.")
        lower = 1  # no terms at all would miss it by 1
    if claimed_lower > lower:
        problems.append(
            f"It claims that {claimed_lower:g} terms are needed, but only {lower} could be proved."
        )
    return float(lower), problems
