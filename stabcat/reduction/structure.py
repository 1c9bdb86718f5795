"""Structure that makes a vector smaller, found from its amplitudes.

A Pauli that stabilises a vector makes it a Clifford image of |0> times a vector on one qubit
fewer, with the same extent and fidelity. Both are also multiplicative where a factor has at most
three qubits; `solvers/overlaps/products.py` says why, and what larger factors need.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce
from math import prod
from typing import NamedTuple

import numpy as np

from ..stabiliser.counting import qubits_of
from .embedding import Embedding
from .factors import factor, factor_masks, places_in_factor
from .group import Group
from .group_finding import find_group
from .paulis import halves
from .permutations import is_symmetric
from .realness import ROUNDING, real_if_possible

SMALL_FACTOR = 3
# A smaller factor is solved sooner than a Clifford that hides its structure is found.
_HIDING_QUBITS = 6


class Reframed(NamedTuple):
    """An embedding, and then any Clifford. Row j of `matrix` is the image of |j>."""

    inner: Embedding
    matrix: np.ndarray

    @property
    def sources(self) -> np.ndarray:
        return self.inner.sources

    def lift(self, rows: np.ndarray) -> np.ndarray:
        return self.inner.lift(rows) @ self.matrix

    def restrict(self, rows: np.ndarray) -> np.ndarray:
        return self.inner.restrict((rows.conj() @ self.matrix.T).conj())


@dataclass(frozen=True, eq=False)
class Structure:
    """A vector as `scale * join(factors)`, up to `error` in norm.

    The factors are unit vectors, of real dtype where they are real, and each is fixed by its
    group. The embedding takes their tensor product to the vector's own qubits.
    """

    factors: tuple[np.ndarray, ...]
    groups: tuple[Group, ...]
    embedding: Embedding | Reframed
    scale: complex
    error: float

    def join(self, vectors: list[np.ndarray]) -> np.ndarray:
        """The image of one vector for each factor."""
        return self.embedding.lift(reduce(np.kron, vectors))

    def parts(self, rows: np.ndarray, which: int) -> np.ndarray:
        """Each row on one factor's qubits, with the others measured to their likeliest outcome."""
        sizes = [len(part) for part in self.factors]
        shape = (len(rows), prod(sizes[:which]), sizes[which], prod(sizes[which + 1 :]))
        blocks = self.embedding.restrict(rows).reshape(shape).swapaxes(2, 3)
        slices = blocks.reshape(len(rows), shape[1] * shape[3], sizes[which])
        return slices[np.arange(len(rows)), np.linalg.norm(slices, axis=2).argmax(axis=1)]

    def describe(self) -> dict[str, object]:
        sizes = [qubits_of(len(part)) for part in self.factors]
        return {
            "qubits_removed": qubits_of(len(self.embedding.sources)) - sum(sizes),
            "factor_qubits": sizes,
            "real": not any(map(np.iscomplexobj, self.factors)),
            "symmetries": prod(group.order for group in self.groups),
        }


def find_structure(
    vector: np.ndarray,
    tolerance: float = ROUNDING,
    *,
    splits_large: bool = True,
    symmetric_from: int = SMALL_FACTOR + 1,
    hidden: bool = True,
) -> Structure:
    """Remove stabilising Paulis, split what is left into factors, and find their symmetries.

    Each of these may move the unit vector by about the tolerance. Without `splits_large`, a
    product with two large factors stays whole. Factors of fewer than `symmetric_from` qubits get
    the trivial group. With `hidden`, structure that a Clifford hides is found too, if it holds to
    rounding.

    >>> find_structure(np.kron(np.eye(4)[1], np.arange(16.0) ** 2)).describe()
    {'qubits_removed': 2, 'factor_qubits': [4], 'real': True, 'symmetries': 1}
    """
    options = tolerance, splits_large, symmetric_from
    shown = _shown_structure(vector, *options)
    sought_from = max(_HIDING_QUBITS, symmetric_from)
    parts = zip(shown.factors, shown.groups, strict=True)
    if not hidden or not any(_may_hide(part, group, sought_from) for part, group in parts):
        return shown
    from .frames import revealing_frame

    if frame := revealing_frame(vector / np.linalg.norm(vector)):
        other = _shown_structure(frame.undone(vector), *options)
        if _effort(other) < _effort(shown) and isinstance(other.embedding, Embedding):
            shown = replace(other, embedding=Reframed(other.embedding, frame.matrix))
    return _with_hidden_groups(shown, sought_from)


def _may_hide(part: np.ndarray, group: Group, fewest_qubits: int) -> bool:
    """A large factor with less symmetry than a ring's."""
    return qubits_of(len(part)) >= fewest_qubits and group.order < qubits_of(len(part))


def _with_hidden_groups(structure: Structure, fewest_qubits: int) -> Structure:
    from .clifford_group import clifford_group

    groups = (
        max(group, clifford_group(part), key=lambda each: each.order)
        if _may_hide(part, group, fewest_qubits)
        else group
        for part, group in zip(structure.factors, structure.groups, strict=True)
    )
    return replace(structure, groups=tuple(groups))


def _effort(structure: Structure) -> tuple[int, bool, int]:
    """What counts most comes first: the largest factor's size, its being complex, its symmetry."""
    parts = zip(structure.factors, structure.groups, strict=True)
    return max((len(part), np.iscomplexobj(part), -group.order) for part, group in parts)


def _shown_structure(
    vector: np.ndarray, tolerance: float, splits_large: bool, symmetric_from: int
) -> Structure:
    embedding, rest = Embedding.identity(len(vector)), vector / np.linalg.norm(vector)
    while _large_count(masks := factor_masks(rest, tolerance)[::-1]):
        if not (found := halves(rest, tolerance)):
            break
        [(inner, rest)] = found
        embedding, rest = embedding.after(inner), rest / np.linalg.norm(rest)
    parts = [rest]
    if len(masks) > 1 and (splits_large or _large_count(masks) < 2):
        parts = [factor(rest, mask) for mask in masks]
        embedding = embedding.after(Embedding(_places(len(rest), masks), np.ones(len(rest))))
    factors = [real_if_possible(part, tolerance) for part in parts]
    outer = embedding if len(factors) == 1 and len(rest) < len(vector) else None
    groups = [
        _group(part, tolerance, outer) if len(part) >> symmetric_from else _trivial(part)
        for part in factors
    ]
    return _fitted(vector, factors, groups, embedding)


def real_structure(vector: np.ndarray) -> Structure:
    """Only that the vector may be real up to a phase: for methods that work on a whole n."""
    whole = real_if_possible(vector / np.linalg.norm(vector))
    return _fitted(vector, [whole], [_trivial(whole)], Embedding.identity(len(vector)))


def _fitted(
    vector: np.ndarray, factors: list[np.ndarray], groups: list[Group], embedding: Embedding
) -> Structure:
    factors = [group.average(part) for part, group in zip(factors, groups, strict=True)]
    factors = [part / np.linalg.norm(part) for part in factors]
    image = embedding.lift(reduce(np.kron, factors))
    scale = complex(np.vdot(image, vector))
    error = float(np.linalg.norm(vector - scale * image))
    return Structure(tuple(factors), tuple(groups), embedding, scale, error)


def _trivial(part: np.ndarray) -> Group:
    return Group(len(part), not np.iscomplexobj(part))


def _group(part: np.ndarray, tolerance: float, outer: Embedding | None) -> Group:
    """Removing a qubit hides a ring's shifts, so they are sought before it is removed."""
    if outer is not None and not is_symmetric(part, tolerance):
        group = find_group(part, tolerance, outer)
        if group.levels:
            return group
    return find_group(part, tolerance)


def _large_count(masks: list[int]) -> int:
    return sum(mask.bit_count() > SMALL_FACTOR for mask in masks)


def _places(dimension: int, masks: list[int]) -> np.ndarray:
    """Where each index lies in the tensor product of the factors on these qubits."""
    places = np.zeros(dimension, np.int64)
    for mask in masks:
        places = places << mask.bit_count() | places_in_factor(dimension, mask)
    return places
