"""The best witness that is a product of one-qubit states, and the states that it overlaps most.

Its bound is the product of its factors', so it proves a lower bound with no search. For a state
with little entanglement that bound is close, and often it is the extent itself.
"""

from __future__ import annotations

from functools import cache, reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...stabiliser.counting import qubits_of
from ..overlaps.dictionary import dictionary_rows

_MOST_SWEEPS = 30


class ProductWitness(NamedTuple):
    """No state overlaps `vector` by more than 1. Row j of `pairs[q]` is a state of qubit q.

    The 2^n products of those states are a basis, and each has the overlap 1.
    """

    vector: np.ndarray
    pairs: list[np.ndarray]

    def basis(self) -> np.ndarray:
        return reduce(np.kron, self.pairs)


def product_witness(target: np.ndarray, wanted: float) -> ProductWitness | None:
    """A local optimum, by improving one qubit at a time from the largest amplitude.

    None as soon as its bound looks set to stay under `wanted`.
    """
    n, real = qubits_of(len(target)), not np.iscomplexobj(target)
    peak = int(np.abs(target).argmax())
    factors, value = [np.eye(2)[peak >> (n - 1 - qubit) & 1] for qubit in range(n)], 0.0
    for _ in range(_MOST_SWEEPS):
        tails, rest = [np.ones(1)], target
        for factor in factors[:0:-1]:
            tails.append(np.outer(factor, tails[-1]).ravel())
        for qubit in range(n):
            factors[qubit] = _one_qubit_witness(rest.reshape(2, -1) @ tails.pop().conj())
            rest = factors[qubit].conj() @ rest.reshape(2, -1)
        gain, value = abs(rest[0]) ** 2 - value, abs(rest[0]) ** 2
        if value + gain < wanted:
            return None
        if gain < 1e-13:
            break
    states = dictionary_rows(1, real)
    pairs = [states[np.argsort(-np.abs(states.conj() @ factor))[:2]] for factor in factors]
    vector = reduce(np.multiply.outer, factors).ravel() * np.sign(rest[0])
    return ProductWitness(vector.real.copy() if real else vector, pairs)


def _one_qubit_witness(vector: np.ndarray) -> np.ndarray:
    """The best one has the phases of the vector's two terms, or else is equally close to three."""
    bras, duals, centres = _octahedron(real=not np.iscomplexobj(vector))
    terms = duals.conj() @ vector
    phases = np.where(terms == 0, 1, np.sign(terms))
    choices = np.concatenate([(phases[:, :, None] * duals).sum(axis=1), centres])
    choices /= np.abs(choices @ bras.T).max(axis=1)[:, None]
    return choices[np.abs(choices.conj() @ vector).argmax()]


@cache
def _octahedron(real: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The states as bras, the dual basis of the two on each edge, and the faces' centres."""
    states = dictionary_rows(1, real)
    states = states.real if real else states
    edges = [pair for pair in combinations(states, 2) if abs(np.vdot(*pair)) > 0.5]
    faces = [np.array(three) for three in combinations(states, 3)]
    faces = [face for face in faces if np.abs(face @ face.conj().T).min() > 0.5]
    centres = [np.linalg.eigh(face.T @ face.conj())[1][:, -1] for face in faces]
    return states.conj(), np.linalg.inv(edges).conj().swapaxes(1, 2), np.reshape(centres, (-1, 2))
