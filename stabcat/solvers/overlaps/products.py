"""A bound on the overlaps of a tensor product, from its factors alone.

Up to a Clifford on each side, a stabiliser state of two parts is k Bell pairs and zeros. So its
squared overlap with u (x) v is at most 2^-k |Pu|^2 |Qv|^2, where P and Q project on stabiliser
codes of k logical qubits. For k <= 3, |Pu|^2 is at most 2^(k/2) times u's largest squared overlap:
else the projection times its conjugate would break the multiplicativity of Bravyi et al.
(arXiv:1808.00128). So such a state does no better than a product, and only larger k remain.
"""

from __future__ import annotations

from math import prod

import numpy as np

from ...reduction.structure import SMALL_FACTOR
from ...stabiliser.counting import qubits_of
from ...stabiliser.pauli_action import spectrum


def product_bound(vectors: list[np.ndarray], search_bounds: list[float]) -> float:
    """A bound on the product's squared overlaps, given one for each factor.

    Ten qubits have room for two large factors at most.
    """
    pairs = zip(vectors, search_bounds, strict=True)
    large = [pair for pair in pairs if qubits_of(len(pair[0])) > SMALL_FACTOR]
    if len(large) < 2:
        return prod(search_bounds)
    first, second = (_code_weights(vector) / search_bound for vector, search_bound in large)
    pair_counts = range(SMALL_FACTOR + 1, min(len(first), len(second)))
    return prod(search_bounds) * max(
        1.0, *(float(first[k] * second[k]) / 2**k for k in pair_counts)
    )


def _code_weights(vector: np.ndarray) -> np.ndarray:
    """For each k, a bound on |Pv|^2, which is the mean of 2^(n-k) signed expectations."""
    sums = np.cumsum(np.sort(spectrum(vector), axis=None)[::-1][: len(vector)])
    counts = len(vector) >> np.arange(qubits_of(len(vector)) + 1)
    return sums[counts - 1] / counts
