"""Finding a vector's symmetries: permutations of the qubits, each perhaps with one Clifford on
every qubit and with conjugation.

The group is found as a chain of stabilisers, so even n! permutations take under n^2 searches. A
search places one qubit at a time. It puts a different generic gate on each qubit placed and one
more on all qubits, and goes on only while the expectation is that of the vector itself.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from ..stabiliser.counting import qubits_of
from .embedding import Embedding
from .group import Group, Operation, generic_rows, on_every_qubit
from .permutations import dicke_basis, from_dicke

# Every character is a power of this root of unity: 2520 for the orders of permutations of ten
# qubits and of Cliffords, and 8 for the Cliffords' own phases.
_ROOT = 2 * np.pi / (2520 * 8)
# A vector that is within a few tolerances of a large group could take n! steps to tell apart.
_MOST_STEPS = 2000
_STRICTEST = 1e-12


def find_group(core: np.ndarray, tolerance: float, embedding: Embedding | None = None) -> Group:
    """The symmetries that move a unit vector by less than the tolerance, up to a phase.

    With an embedding, they are those of the vector's image. If they form no group, as may happen
    at the edge of the tolerance, a stricter one is tried.

    >>> ring = np.array([0, 1, 1j, 0, -1, 0, 0, 0, -1j, 0, 0, 0, 0, 0, 0, 0]) / 2
    >>> find_group(ring, 1e-12).order  # shifts, powers of S, and reflection with conjugation
    32
    """
    trivial = Group(len(core), not np.iscomplexobj(core))
    vector = core if embedding is None else embedding.lift(core)
    generic, levels = generic_rows(1, len(core), trivial.real)[0], []
    matcher = _Matcher(vector, tolerance)
    for found in matcher.levels():
        level = [_fixing(replace(operation, embedding=embedding), core) for operation in found]
        if trivial.real:
            level = [move for move in level if np.abs(move(generic).imag).max() < 1e-9]
        if any(np.abs(move(generic) - generic).max() > 1e-9 for move in level):
            levels.append(tuple(level))
    group = replace(trivial, levels=tuple(levels))
    if not levels and not matcher.gave_up:
        return group
    near = np.linalg.norm(group.average(core) - core) < 10 * tolerance
    if near and group.fixes(group.probe) and not (matcher.gave_up and tolerance > _STRICTEST):
        return group
    return find_group(core, tolerance / 30, embedding) if tolerance > _STRICTEST else trivial


def _fixing(operation: Operation, vector: np.ndarray) -> Operation:
    angle = np.angle(np.vdot(operation(vector), vector))
    if not operation.conjugates:
        angle = _ROOT * round(angle / _ROOT)
    return replace(operation, phase=np.exp(1j * angle)) if angle else operation


class _Image(NamedTuple):
    """The vector under a gate on every qubit, and the part of it whose expectations are taken."""

    whole: np.ndarray
    traced: np.ndarray


class _Matcher:
    def __init__(self, vector: np.ndarray, tolerance: float) -> None:
        self._vector, self._tolerance = vector, tolerance
        self._n, self._steps = qubits_of(len(vector)), 0
        self._bits = np.arange(len(vector))[:, None] >> np.arange(self._n) & 1
        self._common, *self._marks = _generic_gates(self._n + 1)
        # What every permutation keeps would drown the rest, which has all the same symmetries.
        rest = vector - from_dicke(vector @ dicke_basis(self._n))
        self._traced = rest if np.linalg.norm(rest) > tolerance else vector
        self._allowed = 2 * tolerance * np.linalg.norm(self._traced)
        self._marked = [on_every_qubit(self._common, self._traced)]
        for qubit in range(self._n):
            self._marked.append(self._mark(self._marked[-1], qubit, qubit))
        self._expected = np.array(self._marked) @ self._traced.conj()

    @property
    def gave_up(self) -> bool:
        return self._steps > _MOST_STEPS

    def levels(self) -> list[list[Operation]]:
        """Coset representatives: for each qubit from the last, for the gates, for conjugation."""
        levels = [self._moving(qubit) for qubit in reversed(range(self._n - 1))]
        levels.append(self._with_gates(conjugates=False))
        if np.iscomplexobj(self._vector) and self._vector.imag.any():
            levels.append(self._with_gates(conjugates=True))
        return levels

    def _moving(self, qubit: int) -> list[Operation]:
        """For each place that it can, a symmetry that moves a qubit there and no earlier one."""
        image, orders = _Image(self._vector, self._traced), []
        for place in range(qubit + 1, self._n):
            exchange = list(range(self._n))
            exchange[qubit], exchange[place] = place, qubit
            order = self._checked(image, exchange)
            if order is None:
                order = self._extended(image, self._marked[qubit], exchange[: qubit + 1])
            orders.append(order)
        # With the inverses, the levels so far always make a subgroup.
        return [Operation(np.argsort(order)) for order in orders if order is not None]

    def _with_gates(self, conjugates: bool) -> list[Operation]:
        """A symmetry for each Clifford that has one; with conjugation, the first is enough."""
        gates, found = one_qubit_cliffords(), []
        own = np.array([self._vector, self._traced])
        own = own.conj() if conjugates else own
        traced = _each_on_every_qubit(gates, own[1])
        marked = on_every_qubit(self._common, traced)
        misses = np.abs((traced.conj() * marked).sum(axis=1) - self._expected[0])
        for which in np.flatnonzero(misses < self._allowed)[0 if conjugates else 1 :]:
            image = _Image(on_every_qubit(gates[which], own[0]), traced[which])
            order = self._checked(image, list(range(self._n)))
            if order is None:
                order = self._completed(image, marked[which], [])
            if order is not None:
                found.append(Operation(order, gates[which] if which else None, conjugates))
                if conjugates:
                    break
        return found

    def _extended(self, image: _Image, marked: np.ndarray, places: list[int]) -> np.ndarray | None:
        """As `_completed`, if the last of the places has yet to be marked and tested."""
        self._steps += 1
        marked = self._mark(marked, len(places) - 1, places[-1])
        miss = abs(np.vdot(image.traced, marked) - self._expected[len(places)])
        if miss >= self._allowed or self.gave_up:
            return None
        return self._completed(image, marked, places)

    def _completed(self, image: _Image, marked: np.ndarray, places: list[int]) -> np.ndarray | None:
        """An order that takes the image to the vector, whose first qubits are at these places."""
        if len(places) == self._n:
            return self._checked(image, places)
        free = (place for place in range(self._n) if place not in places)
        orders = (self._extended(image, marked, [*places, place]) for place in free)
        return next((order for order in orders if order is not None), None)

    def _checked(self, image: _Image, places: list[int]) -> np.ndarray | None:
        order = self._bits @ (1 << np.array(places))
        moved = image.whole[order]
        miss = moved * np.sign(np.vdot(moved, self._vector)) - self._vector
        return order if np.vdot(miss, miss).real < self._tolerance**2 else None

    def _mark(self, vector: np.ndarray, mark: int, qubit: int) -> np.ndarray:
        pairs, gate = vector.reshape(-1, 2, 1 << qubit), self._marks[mark]
        return (gate[:, :1] * pairs[:, :1] + gate[:, 1:] * pairs[:, 1:]).ravel()


def _each_on_every_qubit(gates: np.ndarray, vector: np.ndarray) -> np.ndarray:
    images = vector[None]
    for _ in range(qubits_of(len(vector))):  # each turn also moves the first qubit to the end
        images = (gates @ images.reshape(len(images), 2, -1)).swapaxes(1, 2)
    return images.reshape(len(gates), -1)


@cache
def _generic_gates(count: int) -> list[np.ndarray]:
    """Unitaries, near enough to 1 that a product of ten still has a sizeable expectation."""
    rows = generic_rows(count, 2, real=False) / 4 + [1, 0]
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    return [np.array([[a, b], [-b.conjugate(), a.conjugate()]]) for a, b in rows]


@cache
def one_qubit_cliffords() -> np.ndarray:
    """The 24 on one qubit, the identity first."""
    generators = (np.array([[1, 1], [1, -1]]) / np.sqrt(2), np.diag([1, 1j]))
    gates = [np.eye(2, dtype=complex)]
    for gate in gates:
        for product in (generator @ gate for generator in generators):
            if all(abs(np.vdot(product, known)) < 1.9 for known in gates):
                gates.append(product)
    return np.array(gates)
