"""A product of more than ten qubits, as two parts whose decompositions are multiplied."""

from __future__ import annotations

from itertools import product

import numpy as np

from ...reduction.factors import factor
from ...stabiliser.counting import MAX_QUBITS, qubits_of
from ...stabiliser.decomposition import Decomposition
from ...stabiliser.long_ids import LongDecomposition, long_id
from ...stabiliser.pauli import Pauli
from ...stabiliser.state import StabiliserState, paulis_of

_TOLERANCE, _AMPLITUDES_TRIED = 1e-12, 64


def splits(vector: np.ndarray) -> list[tuple[int, int]]:
    """Pairs of masks across which it is a product, with both parts in reach; the evenest first."""
    index, peak = np.arange(len(vector)), int(np.abs(vector).argmax())

    def is_product(masks: np.ndarray | int, tried: np.ndarray) -> np.ndarray:
        inside, outside = (vector[tried & part | peak & ~part] for part in (masks, ~masks))
        errors = np.linalg.norm(inside * outside - vector[tried] * vector[peak], axis=-1)
        return errors < _TOLERANCE * abs(vector[peak])

    weights = np.abs(vector) ** 2
    tried = np.random.default_rng(0).choice(index, _AMPLITUDES_TRIED, p=weights / weights.sum())
    found, mask = [], 0
    for other in index[1:][is_product(index[1:, None], tried)].tolist():
        if not other & mask and is_product(other, index):  # a smallest factor that is left
            mask |= other
            found.append((mask, len(vector) - 1 ^ mask))
    sized = [(max(map(int.bit_count, pair)), pair) for pair in found]
    return [pair for size, pair in sorted(sized) if size <= MAX_QUBITS]


def parts_of(vector: np.ndarray, masks: tuple[int, int]) -> list[np.ndarray]:
    return [factor(vector, mask) for mask in masks]


def joined(vector: np.ndarray, masks: tuple[int, int], parts: list[Decomposition]) -> Decomposition:
    n = qubits_of(len(vector))
    groups = [
        [_spread(StabiliserState(part.n, each), mask, n) for each in part.state_ids]
        for mask, part in zip(masks, parts, strict=True)
    ]
    # The parts share no qubit, so their rows are reduced already and need only be put in order.
    every = (
        sorted(a + b, key=lambda row: (row.q, row.p), reverse=True) for a, b in product(*groups)
    )
    ids, sizes = tuple(map(long_id, every)), np.kron(*(part.coefficients for part in parts))
    phase = np.vdot(LongDecomposition(n, ids, sizes).vector(), vector)
    return LongDecomposition(n, ids, phase * sizes)


def _spread(state: StabiliserState, mask: int, n: int) -> list[Pauli]:
    """Its generators, on those qubits of n."""
    bits = [bit for bit in range(n) if mask >> bit & 1]

    def moved(part: int) -> int:
        return sum((part >> place & 1) << bit for place, bit in enumerate(bits))

    return [Pauli(n, moved(row.q), moved(row.p), row.sign) for row in paulis_of(state)]
