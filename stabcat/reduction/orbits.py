"""The images of stabiliser states under all permutations of the qubits."""

from __future__ import annotations

import numpy as np

from .cliffords import Clifford


def orbits_of(n: int, keys: np.ndarray, most: int) -> tuple[np.ndarray, np.ndarray] | None:
    """The keys in each state's orbit, and whose orbit each is in. None if they pass `most`.

    >>> [part.tolist() for part in orbits_of(2, np.array([[0, 1], [0, 3]]), 10)]
    [[[0, 1], [0, 2], [0, 3]], [0, 0, 1]]
    """
    found = np.column_stack([np.arange(len(keys)), keys])
    # Each order of k + 1 qubits is one of k, and then an exchange of the last with any.
    for last in range(1, n):
        images = [found]
        for other in range(last):
            places = list(range(n))
            places[last], places[other] = other, last
            moved = Clifford.permuting(places).on_keys(found[:, 1:])
            images.append(np.column_stack([found[:, 0], moved]))
        found = np.concatenate(images)
        found = found[np.lexsort(found.T[::-1])]
        found = found[np.diff(found, axis=0, prepend=-1).any(axis=1)]
        if len(found) > most:
            return None
    return np.ascontiguousarray(found[:, 1:]), found[:, 0]
