"""A finite group of Cliffords, perhaps with conjugation, that fixes a vector.

Each operation carries the phase that undoes its character, so it fixes the vector itself and not
only its ray. A sum of stabiliser states can then be averaged over the group: that keeps the vector
and never raises the 1-norm.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from math import prod

import numpy as np

from ..stabiliser.counting import qubits_of
from ..stabiliser.pauli_action import apply_pauli
from .embedding import Embedding

_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class Operation:
    """Conjugation if asked, a 2 x 2 `gate` on every qubit, an `order` of the entries, a phase.

    With an `embedding`, all that happens to the image of a vector on fewer qubits. A Clifford
    of any other kind is a `matrix`, whose row j is the image of |j>.
    """

    order: np.ndarray
    gate: np.ndarray | None = None
    conjugates: bool = False
    phase: complex = 1.0
    embedding: Embedding | None = None
    matrix: np.ndarray | None = None

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        rows = rows if self.embedding is None else self.embedding.lift(rows)
        rows = rows.conj() if self.conjugates else rows
        rows = rows if self.gate is None else on_every_qubit(self.gate, rows)
        rows = rows[..., self.order] if self.matrix is None else rows @ self.matrix
        rows = rows if self.embedding is None else self.embedding.restrict(rows)
        return rows if self.phase == 1 else self.phase * rows


def on_every_qubit(gate: np.ndarray, rows: np.ndarray) -> np.ndarray:
    n = qubits_of(rows.shape[-1])
    powers = [np.eye(1)]
    for _ in range(n - n // 2):
        power = powers[-1][:, None, :, None] * gate[:, None, :]
        powers.append(power.reshape(2 * len(power), -1))
    high, low = powers[n // 2], powers[-1]
    halves = (rows.reshape(-1, len(low)) @ low.T).reshape(-1, len(high), len(low))
    return (high @ halves).reshape(rows.shape)


@dataclass(frozen=True, eq=False)
class Group:
    """Every element is, in one way, a product of one operation or none from each level.

    The first level acts first. A `real` group takes real vectors to real ones.
    """

    size: int
    real: bool
    levels: tuple[tuple[Operation, ...], ...] = ()

    @property
    def order(self) -> int:
        return prod(len(level) + 1 for level in self.levels)

    @property
    def conjugates(self) -> bool:
        """If so, the fixed vectors are closed under real multiples only."""
        return not self.real and any(operation.conjugates for operation in self._operations())

    def images(self, level: tuple[Operation, ...], rows: np.ndarray) -> list[np.ndarray]:
        moved = (operation(rows) for operation in level)
        return [rows, *(image.real if self.real else image for image in moved)]

    def average(self, rows: np.ndarray) -> np.ndarray:
        """The orthogonal projection on the fixed vectors."""
        for level in self.levels:
            rows = reduce(np.add, self.images(level, rows)) / (len(level) + 1)
        return rows

    def fixes(self, vector: np.ndarray) -> bool:
        allowed = _ROUNDING * np.linalg.norm(vector)
        return all(np.linalg.norm(move(vector) - vector) <= allowed for move in self._operations())

    @cached_property
    def probe(self) -> np.ndarray:
        """A generic fixed vector. The size of its overlap with a state names that state's orbit."""
        fixed = self.average(generic_rows(1, self.size, self.real)[0])
        return fixed * np.sqrt(self.size) / max(float(np.linalg.norm(fixed)), _ROUNDING)

    @cached_property
    def basis(self) -> np.ndarray:
        """Orthonormal columns that span the fixed vectors, over the reals if `conjugates`."""
        count = 16 + 5 * self.size // (2 * self.order if self.conjugates else 4 * self.order)
        while True:
            rows = np.ascontiguousarray(self.average(generic_rows(count, self.size, self.real)))
            flat = rows.view(np.float64) if self.conjugates else rows
            values, vectors = np.linalg.eigh(flat @ flat.conj().T)
            spans = values > 1e-10 * values[-1]
            if spans.sum() <= count - 4:
                break
            count *= 2
        flat = (vectors[:, spans] / np.sqrt(values[spans])).conj().T @ flat
        flat = 1.5 * flat - 0.5 * (flat @ flat.conj().T) @ flat  # a Newton step mends the rounding
        return flat.view(rows.dtype).T

    @cached_property
    def pauli_maps(self) -> np.ndarray:
        """[operation, bit] -> the image, up to sign, of the Pauli x * 2^n + z with that one bit."""
        n, vector = qubits_of(self.size), generic_rows(1, self.size, real=False)[0]
        rows = np.array([vector, *(apply_pauli(1 << bit, vector) for bit in range(2 * n))])
        bits, maps = 1 << np.arange(n), []
        for operation in self._operations():
            image, *moved = operation(rows)
            for row in moved:
                x = int(np.abs(row).argmax() ^ np.abs(image).argmax())
                signs = row[bits] / image[bits ^ x] / (row[0] / image[x])
                maps.append(x << n | int(bits[signs.real < 0].sum()))
        return np.array(maps, np.int64).reshape(-1, 2 * n)

    def _operations(self) -> Iterator[Operation]:
        return (operation for level in self.levels for operation in level)


def generic_rows(count: int, size: int, real: bool) -> np.ndarray:
    """The same random vectors in every run."""
    parts = np.random.default_rng(size).normal(size=(count, size if real else 2 * size))
    return parts if real else parts.view(np.complex128)
