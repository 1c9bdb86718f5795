"""Tensor factors of a vector. A set of qubits is a mask of the bits of a basis index."""

from __future__ import annotations

import numpy as np

_TOLERANCE = 1e-12  # in the 2-norm
_FIRST_TRIED = 32


def factor_masks(vector: np.ndarray, tolerance: float = _TOLERANCE) -> list[int]:
    """All the qubits, in the smallest sets that are not entangled with the rest.

    >>> factor_masks(np.kron([1, 2], [1, 0, 0, 3]))
    [3, 4]
    """
    index, peak = np.arange(len(vector)), int(np.argmax(np.abs(vector)))
    masks = index[1:, None]
    # A few of the largest amplitudes rule out most masks, at a small share of the cost.
    for tried in (np.argsort(-np.abs(vector))[:_FIRST_TRIED], index):
        inside, outside = (vector[tried & part | peak & ~part] for part in (masks, ~masks))
        errors = np.linalg.norm(inside * outside - vector[tried] * vector[peak], axis=1)
        masks = masks[errors < tolerance * abs(vector[peak])]
    smallest, left = [], len(vector) - 1
    for mask in masks[:, 0].tolist():
        if mask & left == mask:
            smallest.append(mask)
            left ^= mask
    # The last factor carries the errors of all the others, so it alone may miss the tolerance.
    return [*smallest, left] if left else smallest


def factor(vector: np.ndarray, mask: int) -> np.ndarray:
    """The unit vector that a product holds on these qubits, in some phase."""
    peak = int(np.argmax(np.abs(vector)))
    part = vector[_indices(len(vector), mask) | peak & ~mask]
    return part / np.linalg.norm(part)


def places_in_factor(dimension: int, mask: int) -> np.ndarray:
    """For each basis index, the index that it has on these qubits alone."""
    return np.searchsorted(_indices(dimension, mask), np.arange(dimension) & mask)


def _indices(dimension: int, mask: int) -> np.ndarray:
    return np.flatnonzero(np.arange(dimension) & ~mask == 0)
