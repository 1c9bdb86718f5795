"""Structure that makes a vector smaller, found from its amplitudes.

A Pauli that stabilises a vector makes it a Clifford image of |0> times a vector on one qubit
fewer, with the same extent and fidelity. Both are also multiplicative over factors that all
have at most three qubits (Bravyi et al., arXiv:1808.00128), but not over factors in general.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np

from ..stabiliser.amplitudes import POWERS_OF_I
from ..stabiliser.counting import qubits_of
from .symmetry import dicke_basis, from_dicke

SMALL_FACTOR = 3
# Structure must hold to rounding. What is left over is still charged to the bounds.
_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Structure:
    """A vector as `scale * embed(factors[0] (x) factors[1] (x) ...)`, up to `error` in norm.

    The factors are unit vectors, of real dtype where they are real and bitwise symmetric where
    they are symmetric. If there are several, all are small. `embed` is an isometry that takes
    stabiliser states to stabiliser states: entry j of an image is `weights[j]` times entry
    `sources[j]`.
    """

    factors: tuple[np.ndarray, ...]
    sources: np.ndarray
    weights: np.ndarray
    scale: complex
    error: float

    def embed(self, rows: np.ndarray) -> np.ndarray:
        return rows[..., self.sources] * self.weights

    def join(self, vectors: list[np.ndarray]) -> np.ndarray:
        """The image of one vector for each factor."""
        return self.embed(reduce(np.kron, vectors))

    def describe(self) -> dict[str, object]:
        sizes = [qubits_of(len(factor)) for factor in self.factors]
        return {
            "qubits_removed": qubits_of(len(self.sources)) - sum(sizes),
            "factor_qubits": sizes,
            "real": not any(map(np.iscomplexobj, self.factors)),
        }


def find_structure(vector: np.ndarray) -> Structure:
    """Remove stabilising Paulis until what is left is a product of small factors, or has none.

    >>> find_structure(np.kron(np.eye(4)[1], np.arange(16.0) ** 2)).describe()
    {'qubits_removed': 2, 'factor_qubits': [4], 'real': True}
    """
    sources, weights = np.arange(len(vector)), np.ones(len(vector), complex)
    rest = vector / np.linalg.norm(vector)
    while (product := _small_factors(rest)) is None and (removal := _removal(rest)):
        rest, smaller, factor = removal
        sources, weights = smaller[sources], weights * factor[sources]
    if product is None:
        factors = [_symmetric_if_possible(real_if_possible(rest))]
    else:
        factors, sources = list(map(real_if_possible, product[0])), product[1][sources]
    return _fitted(vector, factors, sources, weights)


def real_structure(vector: np.ndarray) -> Structure:
    """Only that the vector may be real up to a phase: for methods that work on a whole n."""
    factor = real_if_possible(vector / np.linalg.norm(vector))
    return _fitted(vector, [factor], np.arange(len(vector)), np.ones(len(vector), complex))


def _fitted(
    vector: np.ndarray, factors: list[np.ndarray], sources: np.ndarray, weights: np.ndarray
) -> Structure:
    factors = [factor / np.linalg.norm(factor) for factor in factors]
    image = reduce(np.kron, factors)[sources] * weights
    scale = complex(np.vdot(image, vector))
    error = float(np.linalg.norm(vector - scale * image))
    return Structure(tuple(factors), sources, weights, scale, error)


def real_if_possible(unit: np.ndarray) -> np.ndarray:
    """A real array if some global phase makes the vector real, and otherwise the vector."""
    largest = unit[np.abs(unit).argmax()]
    turned = unit * (abs(largest) / largest)
    return turned.real.copy() if np.linalg.norm(turned.imag) < _TOLERANCE else unit


def _symmetric_if_possible(unit: np.ndarray) -> np.ndarray:
    symmetric = from_dicke(unit @ dicke_basis(qubits_of(len(unit))))
    return symmetric if np.linalg.norm(symmetric - unit) < _TOLERANCE else unit


def _small_factors(unit: np.ndarray) -> tuple[list[np.ndarray], np.ndarray] | None:
    """Factors of at most three qubits each, and where each index lies in their product."""
    n = qubits_of(len(unit))
    left, rest = list(range(n)), unit.reshape((2,) * n)
    factors, order = [], []
    while left:
        groups = (
            (0, *others)
            for count in range(SMALL_FACTOR)
            for others in combinations(range(1, len(left)), count)
        )
        for group in groups:
            matrix = np.moveaxis(rest, group, range(len(group))).reshape(2 ** len(group), -1)
            other = matrix[np.linalg.norm(matrix, axis=1).argmax()]
            other = other / np.linalg.norm(other)
            factor = matrix @ other.conj()
            if np.linalg.norm(matrix - np.outer(factor, other)) < _TOLERANCE:
                break
        else:
            return None
        factors.append(factor)
        order += [left[place] for place in group]
        left = [qubit for qubit in left if qubit not in order]
        rest = other.reshape((2,) * len(left))
    return factors, np.arange(len(unit)).reshape((2,) * n).transpose(np.argsort(order)).ravel()


def _removal(unit: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray] | None:
    """The vector without one stabilising Pauli, and the sources and weights that restore it."""
    index = np.arange(len(unit))
    for x, z in _candidate_paulis(unit):
        signs = 1.0 - 2 * (np.bitwise_count(index & z) & 1)
        moved = (signs * unit)[index ^ x]
        phase = POWERS_OF_I[np.abs(POWERS_OF_I - np.vdot(moved, unit)).argmin()]
        if np.linalg.norm(phase * moved - unit) >= _TOLERANCE:
            continue
        pivot = 1 << (x or z).bit_length() - 1
        partner = np.where(index & pivot, index ^ x, index)
        sources = partner >> 1 & -pivot | partner & pivot - 1
        if x:
            weights = np.where(index & pivot, phase * signs[partner], 1) / np.sqrt(2)
        else:
            weights = (1 + phase * signs) / 2
        smaller = np.zeros(len(unit) // 2, complex)
        np.add.at(smaller, sources, weights.conj() * unit)
        return smaller, sources, weights
    return None


def _candidate_paulis(unit: np.ndarray) -> list[tuple[int, int]]:
    """The (x, z) whose expectation has nearly size 1. The lightest lie within one factor."""
    index, sizes = np.arange(len(unit)), np.abs(unit)
    shifts = np.flatnonzero(sizes[index ^ sizes.argmax()] > sizes.max() - _TOLERANCE)
    products = unit * unit[index ^ shifts[:, None]].conj()
    hadamard = 1.0 - 2 * (np.bitwise_count(index[:, None] & index) & 1)
    rows, z = np.nonzero(np.abs((products.real + products.imag) @ hadamard) > 1 - 1e-13)
    paulis = zip(shifts[rows].tolist(), z.tolist(), strict=True)
    return sorted(
        (pauli for pauli in paulis if any(pauli)), key=lambda p: (p[0] | p[1]).bit_count()
    )
