"""Finding qubits, in any Clifford frame, whose permutations leave a state unchanged.

The Z of one such qubit has few Paulis of its colour. For each such colour, and each
for its X, qubits are added one at a time while exchanging the last two keeps the expectations.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations_with_replacement, islice, product
from math import comb

import numpy as np

from ..runtime.compiling import kernel
from ..stabiliser.signed_paulis import multiply
from .cliffords import Clifford
from .colours import refine
from .equivalence import Pattern
from .permutations import is_symmetric
from .realness import ROUNDING

_FEWEST_QUBITS = 4
_WINDOW = 4  # the latest qubits, on which expectations are compared
_TABLES_FOR_AN_AMPLITUDE, _MOST_LEAVES = 64, 16

Qubits = tuple[int, ...]  # the signed Z and X of each in turn


def symmetric_frame(state: np.ndarray) -> Clifford | None:
    """A Clifford that takes a symmetric vector or matrix to this one, if one is found."""
    if len(state) < 1 << _FEWEST_QUBITS:
        return None
    pattern = Pattern(state, ROUNDING)
    n = pattern.n
    if pattern.cells[-1] > comb(n + 3, 3):  # more sizes than there are orbits of Paulis
        return None
    for qubits in islice(_Search(pattern).frames(), _MOST_LEAVES):
        frame = Clifford(np.array([*qubits[::2], *qubits[1::2]]))
        if is_symmetric(frame.undone(state), ROUNDING):
            return frame
    return None


class _Search:
    def __init__(self, pattern: Pattern) -> None:
        self._n, self._tables = pattern.n, 0
        self._colours = pattern.colours(pattern.spectrum)
        refine(self._colours, 3)

    def frames(self) -> Iterator[Qubits]:
        n, colours = self._n, self._colours[0]
        names, counts = np.unique(colours, return_counts=True)
        order = np.argsort(counts, kind="stable")
        kept = order[counts[order] >= n][: 4 * n]
        classes = [2 * np.flatnonzero(colours == name) for name in names[kept]]
        pairs = combinations_with_replacement(classes, 2)
        # A stabiliser that was removed leaves one qubit's Paulis as common as those of pairs.
        likely = (pair for pair in pairs if len(pair[0]) <= 3 * comb(n + 2, 2))
        for zs, xs in sorted(likely, key=lambda pair: len(pair[0]) * len(pair[1])):
            yield from self._extended((), zs, xs)

    def _extended(self, qubits: Qubits, zs: np.ndarray, xs: np.ndarray) -> Iterator[Qubits]:
        """`zs` and `xs` commute with the qubits so far."""
        missing, seen = self._n - len(qubits) // 2, set()
        if not missing:
            yield qubits
        if min(len(zs), len(xs)) < max(missing, 1):
            return
        signs = (0, 1) if qubits else (0,)
        for z in (zs if qubits else zs[:1]).tolist():
            for x, z_sign, x_sign in product(self._commuting(xs, z, False).tolist(), signs, signs):
                if (tables := self._tables + 1) > _TABLES_FOR_AN_AMPLITUDE << self._n:
                    return
                self._tables, longer = tables, (*qubits, z | z_sign, x | x_sign)
                table = _table(self._n, np.array(longer[-2 * _WINDOW :]), self._colours)
                # Choices with one table are all but sure to be images of each other.
                if (name := table.tobytes()) not in seen and (
                    not qubits or _is_exchangeable(table)
                ):
                    seen.add(name)
                    left = (self._commuting(self._commuting(some, z), x) for some in (zs, xs))
                    yield from self._extended(longer, *left)

    def _commuting(self, paulis: np.ndarray, other: int, is_wanted: bool = True) -> np.ndarray:
        n = self._n
        odd = np.bitwise_count((paulis >> n + 1 & other >> 1) ^ (paulis >> 1 & other >> n + 1)) % 2
        return paulis[odd != is_wanted]


def _is_exchangeable(table: np.ndarray) -> bool:
    """Whether exchanging the last two qubits keeps it."""
    square = table.reshape(2, 4, 4, -1)
    return np.array_equal(square, square.swapaxes(1, 2))


@kernel
def _table(n: int, paulis: np.ndarray, colours: np.ndarray) -> np.ndarray:
    """Both colours of each product of these signed Paulis. The last is the most significant."""
    products = np.zeros(1 << len(paulis), np.int64)
    table = np.empty((2, len(products)), np.uint64)
    for k in range(len(paulis)):
        for j in range(1 << k):
            products[j + (1 << k)] = multiply(n, products[j], paulis[k])
    for j in range(len(products)):
        table[0, j], signed = colours[0, products[j] >> 1], colours[1, products[j] >> 1]
        table[1, j] = np.uint64(0) - signed if products[j] & 1 else signed
    return table
