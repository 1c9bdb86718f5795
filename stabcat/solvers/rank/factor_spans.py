"""Terms that are products, with each group of factors kept in the span of its own decomposition.

That span often holds more stabiliser states than the decomposition has terms: three in the plane of
`cs`. Then products of them can be fewer than the products of the terms, as the square of a vector
in a plane needs three squares and not four products.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce

import numpy as np

from ...reduction.factors import places_in_factor
from ...stabiliser.counting import qubits_of
from .blocks import all_states
from .pool import Pool
from .terms import DEPENDENT, Terms

GROUP_SIZES = (2, 2, 2, 3)  # in qubits; pairs do best, so they are drawn most often
_FEWEST_LOGICAL_STATES = 27  # so that the lanes are mostly full


def grouped(masks: list[int], most_qubits: int) -> list[int]:
    """Join each set of qubits to the first group that has room for it."""
    groups: list[int] = []
    for mask in masks:
        roomy = (group for group in groups if (group | mask).bit_count() <= most_qubits)
        if joined := next(roomy, 0):
            groups.remove(joined)
        groups.append(joined | mask)
    return groups


def richest_span(decompositions: Iterable[Terms]) -> np.ndarray:
    """As unit rows, the most stabiliser states that any of the shortest of these spans."""
    spans = [(terms.size, _states_in_span(terms)) for terms in decompositions]
    return min(spans, key=lambda span: (span[0], -len(span[1])))[1]


def _states_in_span(terms: Terms) -> np.ndarray:
    states = all_states(qubits_of(terms.rows.shape[1]))
    inside = states @ np.linalg.qr(terms.rows.T)[0].conj()
    return states[np.linalg.norm(inside, axis=1) > 1 - DEPENDENT]


def product_pool(dimension: int, groups: dict[int, np.ndarray]) -> Pool:
    """The products of one state from each group, given by mask."""
    basis = np.ones((1, dimension), np.complex128)
    tables = []
    for mask, states in groups.items():
        _, sizes, rows = np.linalg.svd(states, full_matrices=False)
        span = rows[sizes > 1e-9]
        basis = (basis[:, None] * span[:, places_in_factor(dimension, mask)]).reshape(-1, dimension)
        tables.append(states @ span.conj().T)
    logical = tables.pop()
    while tables and len(logical) < _FEWEST_LOGICAL_STATES:
        logical = np.kron(tables.pop(), logical)
    words = reduce(np.kron, [np.ones((1, 1), np.complex128), *tables])
    return Pool(basis, np.kron(words[:, None], np.eye(logical.shape[1])), logical)
