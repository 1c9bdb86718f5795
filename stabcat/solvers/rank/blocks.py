"""Terms that are symmetric within blocks of qubits, after github.com/kuyanov/stabzoo.

An exchange of two qubits is (1 + XX + YY + ZZ) / 2, so a stabiliser state that it fixes is
stabilised by XX, YY or ZZ. A state that is symmetric within k blocks therefore holds each block in
the repetition code of X, Y or Z, and is one of the stabiliser states of k logical qubits. Its
amplitudes depend only on the blocks' weights. Cat states glued at their ends (Qassim, Pashayan and
Gosset, arXiv:2106.07740) are of this kind, with blocks of five.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, reduce
from itertools import chain
from math import comb, prod

import numpy as np

from ...reduction.group_finding import one_qubit_cliffords
from ...reduction.permutations import exchange_order
from ...reduction.realness import real_if_possible
from ...stabiliser.amplitudes import amplitude_rows, keys_of
from ...stabiliser.counting import qubits_of, state_count
from .pool import Pool
from .terms import NEGLIGIBLE

_MOST_LOGICAL_QUBITS = 4

Partition = tuple[tuple[int, ...], ...]  # the sizes of the blocks in each class


class Blocks:
    """The sets of a vector's qubits that can be exchanged, each after a Clifford of its own.

    `aligned` is the vector after those, and `classes` lists the sets, as bits of an index.
    """

    def __init__(self, vector: np.ndarray) -> None:
        n = qubits_of(len(vector))
        self.classes: list[list[int]] = []
        self._gates: dict[int, np.ndarray] = {}
        self.aligned = vector
        for bit in range(n):
            self._place(bit)
        self.is_real = np.isrealobj(real_if_possible(self.aligned))
        parities = set(np.bitwise_count(np.flatnonzero(np.abs(self.aligned) > NEGLIGIBLE)) % 2)
        self._parity = int(parities.pop()) if len(parities) == 1 else None

    def _place(self, bit: int) -> None:
        gates, n = one_qubit_cliffords(), qubits_of(len(self.aligned))
        images = _on_qubit(gates, bit, self.aligned[None])
        for members in self.classes:
            exchanged = images[:, exchange_order(n, bit, members[0])]
            if (
                fitting := np.flatnonzero(np.abs(images - exchanged).max(axis=1) < NEGLIGIBLE)
            ).size:
                members.append(bit)
                self.aligned, self._gates[bit] = images[fitting[0]].copy(), gates[fitting[0]]
                return
        self.classes.append([bit])

    def undo(self, rows: np.ndarray) -> np.ndarray:
        """Rows as they were before the qubits were aligned."""
        for bit, gate in self._gates.items():
            rows = _on_qubit(gate.conj().T[None], bit, rows)
        return rows

    def partitions(self) -> list[Partition]:
        """Each way to split the classes into few enough blocks."""
        ways: list[Partition] = [()]
        for members in self.classes:
            ways = [
                (*way, sizes)
                for way in ways
                for sizes in _splits(len(members), _MOST_LOGICAL_QUBITS + 1 - len(sum(way, ())))
            ]
        return [way for way in ways if self._logical_qubits(way) <= _MOST_LOGICAL_QUBITS]

    def states_in(self, partition: Partition, real: bool) -> int:
        codes = prod(len(_codes(size)) for size in sum(partition, ()))
        return codes * state_count(self._logical_qubits(partition), real)

    def pool(self, partition: Partition, real: bool) -> Pool:
        """Every state that is symmetric within those blocks, or every real one."""
        sizes, bits = sum(partition, ()), chain(*self.classes)
        index = np.arange(len(self.aligned))
        masks = [sum(1 << next(bits) for _ in range(size)) for size in sizes]
        weights = [np.bitwise_count(index & mask) for mask in masks]
        orbits = np.ravel_multi_index(weights, [size + 1 for size in sizes])
        words = reduce(np.kron, map(_codes, sizes))
        kept = np.unique(orbits)
        if self._logical_qubits(partition) < len(sizes):
            kept = np.unique(orbits[np.bitwise_count(index) % 2 == self._parity])
            words = words[:, :, kept]
            words = words[words.any(axis=2)].reshape(len(words), -1, len(kept))
        basis = (kept[:, None] == orbits) / np.sqrt(np.bincount(orbits)[orbits])
        logical = all_states(qubits_of(words.shape[1]), real)
        return Pool(basis, np.ascontiguousarray(words, np.complex128), logical)

    def _logical_qubits(self, partition: Partition) -> int:
        """Terms may as well share the vector's parity, which fixes one if a block is odd."""
        sizes = sum(partition, ())
        fixes_one = self._parity is not None and any(size % 2 for size in sizes)
        return len(sizes) - (fixes_one and len(sizes) > 1)


def _on_qubit(gates: np.ndarray, bit: int, rows: np.ndarray) -> np.ndarray:
    """Each gate on one row, or one gate on each row."""
    index = np.arange(rows.shape[1])
    value = index >> bit & 1
    return gates[:, value, value] * rows + gates[:, value, 1 - value] * rows[:, index ^ 1 << bit]


@cache
def all_states(n: int, real: bool = False) -> np.ndarray:
    rows = amplitude_rows(n, keys_of(n, range(state_count(n))))
    return rows[~rows.imag.any(axis=1)] if real else rows


@cache
def _codes(size: int) -> np.ndarray:
    """The repetition codes of Z, X and Y as [code, logical bit, weight], over the Dicke states."""
    weight = np.arange(size + 1)
    parity = weight % 2 == np.arange(2)[:, None]
    codes = np.array([[weight == 0, weight == size], parity, parity * (-1.0) ** (weight // 2)])
    codes *= np.sqrt([comb(size, ones) for ones in weight])
    return (codes / np.linalg.norm(codes, axis=2, keepdims=True))[: 1 if size == 1 else 3]


def _splits(total: int, most_parts: int, least: int = 1) -> Iterator[tuple[int, ...]]:
    if most_parts > 0:
        yield (total,)
        for part in range(least, total // 2 + 1):
            yield from ((part, *rest) for rest in _splits(total - part, most_parts - 1, part))
