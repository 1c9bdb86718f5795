"""Structure that makes a density matrix smaller, found from its entries.

If a Pauli commutes with rho, then rho is a mixture of its parts in the two eigenspaces, each a
Clifford image of one qubit fewer. Measuring and mixing are both free, so either robustness is the
mean of the parts', and the parts' witnesses side by side are a witness. A Pauli that stabilises rho
is the case where one part is empty.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..stabiliser.counting import qubits_of
from .embedding import Embedding
from .paulis import halves
from .realness import real_if_possible


@dataclass(frozen=True, eq=False)
class Block:
    """A part of the whole: `share` times the image of `rho`, which has trace 1.

    `rho` has a real dtype if it is real.
    """

    rho: np.ndarray
    share: float
    embedding: Embedding

    @property
    def n(self) -> int:
        return qubits_of(len(self.rho))


def whole_block(rho: np.ndarray, tolerance: float) -> Block:
    """All of rho, of which only that it may be real is used."""
    return _block(rho, Embedding.identity(len(rho)), tolerance)


def find_blocks(rho: np.ndarray, tolerance: float) -> list[Block]:
    """Split rho until no Pauli commutes with a part. Each split may lose that Frobenius norm.

    >>> [(block.n, block.share) for block in find_blocks(np.diag([0.75, 0, 0, 0.25]), 1e-12)]
    [(0, 0.75), (0, 0.25)]
    """
    return list(_split(rho, Embedding.identity(len(rho)), tolerance))


def _split(part: np.ndarray, embedding: Embedding, tolerance: float) -> Iterator[Block]:
    both = halves(part, tolerance) if len(part) > 1 else []
    if not both:
        yield _block(part, embedding, tolerance)
    for inner, half in both:
        if np.trace(half).real > tolerance:
            yield from _split(half, embedding.after(inner), tolerance)


def _block(part: np.ndarray, embedding: Embedding, tolerance: float) -> Block:
    share = float(np.trace(part).real)
    return Block(np.ascontiguousarray(real_if_possible(part, tolerance)) / share, share, embedding)
