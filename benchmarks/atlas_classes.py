"""One state of every class of cubic hypergraph states, and of third-level diagonal gates.

Each list is complete by a count that the code checks, not by a table.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from itertools import combinations, permutations
from math import comb, prod

import numpy as np

Edges = frozenset[tuple[int, ...]]


def parity(bits: np.ndarray) -> np.ndarray:
    return np.bitwise_count(bits) & 1


def _mixed(numbers: np.ndarray) -> np.ndarray:
    """A hash that is not linear, so that sums of it tell multisets apart."""
    numbers = (numbers ^ numbers >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    return numbers ^ numbers >> np.uint64(32)


class CubicForm:
    """A sum of x_i x_j x_k modulo quadratic terms, which is an alternating trilinear form f.

    `table[u, v]` is the bit mask w for which f(u, v, x) is the parity of w & x.
    """

    def __init__(self, n: int, edges: Edges) -> None:
        self.n, self.edges, self.points = n, edges, np.arange(1 << n)
        on_basis = np.zeros((n, n), np.uint8)
        for i, j, k in (order for edge in edges for order in permutations(edge)):
            on_basis[i, j] ^= 1 << k
        self.table = _linear(_linear(on_basis).T)
        self._sums = self.points[:, None] ^ self.points
        self._vanishes = (self.table == 0).astype(np.uint64)
        self.colours = self._refined(self._refined((self.points == 0).astype(np.uint64)))

    @property
    def invariant(self) -> bytes:
        return np.sort(self.colours).tobytes()

    @property
    def uses_every_variable(self) -> bool:
        return bool(self.table[1:].any(axis=1).all())

    def _refined(self, colours: np.ndarray) -> np.ndarray:
        """Colour refinement: a change of variables that keeps f keeps these colours."""
        own = _mixed(colours)
        pairs = _mixed(own[self._sums] + np.uint64(3) * own + self._vanishes)
        return pairs.sum(axis=1) + own

    def _marked(self, colours: np.ndarray, chosen: list[int]) -> np.ndarray:
        """The colours once the last of the chosen vectors is singled out too."""
        *earlier, last = chosen
        values = sum(
            parity(self.table[last, other] & self.points) << k for k, other in enumerate(earlier)
        )
        marks = 2 * np.asarray(values, np.uint64) + self._vanishes[last]
        return self._refined(_mixed(colours) + np.uint64(5) * colours[self.points ^ last] + marks)

    def orbit_size(self) -> int:
        """|GL(n, 2)| over the order of the stabiliser, which is found as a chain of subgroups."""
        basis, chain = [1 << k for k in range(self.n)], [self.colours]
        for k in range(self.n):
            chain.append(self._marked(chain[-1], basis[: k + 1]))

        def extended(colours: np.ndarray, images: list[int]) -> np.ndarray | None:
            k, colours = len(images), self._marked(colours, images)
            if not np.array_equal(np.sort(colours), np.sort(chain[k])):
                return None
            if k == self.n:
                change = _linear(np.array(images))
                return change if self._is_kept_by(change) else None
            candidates = np.flatnonzero(colours == chain[k][basis[k]]).tolist()
            tries = (extended(colours, [*images, image]) for image in candidates)
            return next((change for change in tries if change is not None), None)

        order, symmetries = 1, list[np.ndarray]()
        for k in reversed(range(self.n)):
            orbit = _closure({basis[k]}, symmetries)
            for image in np.flatnonzero(chain[k] == chain[k][basis[k]]).tolist():
                if image in orbit or (change := extended(chain[k], [*basis[:k], image])) is None:
                    continue
                symmetries.append(change)
                orbit = _closure(orbit, symmetries)
            order *= len(orbit)
        return prod(2**self.n - 2**k for k in range(self.n)) // order

    def _is_kept_by(self, change: np.ndarray) -> bool:
        images = change[1 << np.arange(self.n)]
        return len(set(change.tolist())) == len(change) and all(
            parity(self.table[images[i], images[j]] & images[k]) == ((i, j, k) in self.edges)
            for i, j, k in combinations(range(self.n), 3)
        )

    def state(self) -> np.ndarray:
        bits = self.points[:, None] >> np.arange(self.n)[::-1] & 1
        return (-1.0) ** sum(bits[:, edge].prod(axis=1) for edge in self.edges) / 2 ** (self.n / 2)


def _linear(images: np.ndarray) -> np.ndarray:
    """The values at all 2^n vectors, from those at the basis."""
    zero = np.zeros_like(images[:1])
    return reduce(lambda known, image: np.concatenate([known, known ^ image]), images, zero)


def _closure(points: set[int], maps: list[np.ndarray]) -> set[int]:
    while more := {int(each[point]) for each in maps for point in points} - points:
        points = points | more
    return points


def _substituted(edges: Edges, old: int, added: int) -> Edges:
    """With x_old + x_added in place of x_old."""
    moved = (edge for edge in edges if old in edge and added not in edge)
    return edges ^ {tuple(sorted({*edge, added} - {old})) for edge in moved}


def _shortened(n: int, edges: Edges, random: np.random.Generator) -> Edges:
    """A form of the same class with few terms, by annealing."""
    best = edges
    for old, added, allowed in zip(
        *random.integers(n, size=(2, 20_000)), random.exponential(0.6, 20_000), strict=True
    ):
        if len(other := _substituted(edges, int(old), int(added))) <= len(edges) + allowed:
            edges, best = other, min(best, other, key=len)
    return best


def cubic_classes(n: int) -> list[CubicForm]:
    """One form of each class, the zero form too. It ends when their orbits hold all 2^C(n, 3)."""
    random, found = np.random.default_rng(n), [CubicForm(n, frozenset())]
    invariants, covered, triples = {found[0].invariant}, 1, list(combinations(range(n), 3))
    while covered != 2 ** comb(n, 3):
        edges = found[random.integers(len(found))].edges
        for old, added in random.integers(n, size=(random.choice([0, 3, 10, 40]), 2)).tolist():
            edges = _substituted(edges, old, added)
        edges ^= {triples[random.integers(len(triples))]}
        if (invariant := CubicForm(n, edges).invariant) not in invariants:
            invariants.add(invariant)
            found.append(CubicForm(n, _shortened(n, edges, random)))
            covered += found[-1].orbit_size()
    return sorted(found, key=lambda form: (len(form.edges), sorted(form.edges)))


def third_level_orbits(n: int) -> Iterator[tuple[list[int], np.ndarray]]:
    """Up to Cliffords such a gate is a T on each of a set of parities, given as bit masks.

    This goes through every set, and yields the smallest of each orbit under CNOTs, with its state.
    """
    points = np.arange(1 << n)
    sets = np.arange(1 << len(points) - 1)
    members = sets[:, None] >> points[:-1] & 1
    cnots = (points ^ (points >> a & 1) << b for a, b in permutations(range(n), 2))
    moves, first = [members @ (1 << cnot[1:] - 1) for cnot in cnots], sets
    while (
        lower := np.minimum.reduce([first, *(first[move] for move in moves)])
    ).sum() < first.sum():
        first = lower
    for chosen in sorted(np.unique(first).tolist(), key=int.bit_count):
        parities = (np.flatnonzero(members[chosen]) + 1).tolist()
        eighths = sum((parity(points & mask) for mask in parities), 0 * points)
        yield parities, np.exp(0.25j * np.pi * eighths) / 2 ** (n / 2)
