"""Products of the decompositions of a vector's tensor factors."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ...reduction.factors import factor, factor_masks, places_in_factor
from .terms import Terms


def product(vector: np.ndarray, parts: dict[int, Terms]) -> Terms:
    """A vector's decomposition from those of its factors, by mask, whatever their phases."""
    rows, coefficients = np.ones((1, len(vector)), np.complex128), np.ones(1, np.complex128)
    for mask, terms in parts.items():
        spread = terms.rows[:, places_in_factor(len(vector), mask)]
        rows = (rows[:, None] * spread).reshape(-1, len(vector))
        coefficients = np.kron(coefficients, terms.coefficients)
    return Terms.of(rows, coefficients * np.vdot(coefficients @ rows, vector))


def shortest_product(vector: np.ndarray, known: Callable[[np.ndarray], Terms | None]) -> Terms:
    """The shortest product over all groupings of the factors.

    `known` gives the decomposition at hand for a group, if any; else its computational one serves.
    """
    shortest: dict[int, tuple[int, dict[int, Terms]]] = {}
    wholes: dict[bytes, Terms] = {}
    for mask in _unions(factor_masks(vector)):
        part = factor(vector, mask)
        name = (part.round(14) + 0).tobytes()  # a tensor power has the same group many times
        if name not in wholes:
            wholes[name] = known(part) or Terms.computational(part)
        whole = wholes[name]
        ways = [(whole.size, {mask: whole})]
        for some, (size, parts) in shortest.items():
            if some & mask == some and some < mask ^ some:
                other_size, other_parts = shortest[mask ^ some]
                ways.append((size * other_size, parts | other_parts))
        shortest[mask] = min(ways, key=lambda way: way[0])
    return product(vector, shortest[len(vector) - 1][1])


def _unions(masks: list[int]) -> Iterator[int]:
    """Every nonempty union, each after its subsets."""
    for choice in range(1, 1 << len(masks)):
        yield sum(mask for place, mask in enumerate(masks) if choice >> place & 1)
