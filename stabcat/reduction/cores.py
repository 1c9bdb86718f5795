"""Removing a qubit for each stabiliser of a vector, which leaves its core."""

from __future__ import annotations

from dataclasses import dataclass
from math import hypot
from typing import NamedTuple

import numpy as np

from ..runtime.compiling import kernel
from ..stabiliser.amplitudes import POWERS_OF_I
from ..stabiliser.bits import leading_bit, popcount
from ..stabiliser.clifford_circuit import CliffordCircuit, Gate
from ..stabiliser.counting import qubits_of
from .drawing import Unsigned, candidate_group, product, subgroup

_SPARE_QUBITS, _QUICK_QUBITS = 5, 19


@dataclass(frozen=True, eq=False)
class Reduction:
    """`circuit` takes `core` times |0...0> to the vector, but for a part of norm `distance`.

    The core of a stabiliser state has no qubits, and so one amplitude.
    """

    core: np.ndarray
    circuit: CliffordCircuit
    distance: float

    @property
    def nullity(self) -> int:
        return qubits_of(len(self.core))


class _Measured(NamedTuple):
    """The outcomes along one branch. `stray` starts the first other branch that is too heavy."""

    rest: np.ndarray
    signs: list[int]
    dropped: list[float]
    stray: np.ndarray | None


def reduction_of(vector: np.ndarray, tolerance: float) -> Reduction:
    """Remove the Paulis that stabilise a unit vector, each to within that norm.

    >>> print(reduction_of(np.array([0.6, 0, 0, 0.8 + 0j]), 1e-12).circuit)
    I 0 1
    SWAP 0 1
    CX 1 0
    """
    vector = np.require(vector, np.complex128, ["C", "W"])
    group = candidate_group(vector)
    while True:
        group, steps = _one_by_one(group)
        main = _measure(vector, steps, tolerance)
        if main.stray is None:
            break
        # The vector has weight on two lists of signs, and a stabiliser must agree on both.
        at = len(main.signs) - qubits_of(len(main.stray)) + qubits_of(len(main.rest))
        later = _measure(main.stray, steps[at:], np.inf).signs
        differ = [ours != theirs for ours, theirs in zip(main.signs[at:], later, strict=True)]
        group = subgroup(group, [False] * (at - 1) + [True, *differ])
    circuit = _circuit(qubits_of(len(vector)), steps, main.signs)
    return Reduction(main.rest / np.linalg.norm(main.rest), circuit, hypot(*main.dropped))


def least_nullity(vector: np.ndarray, tolerance: float, of_interest: int) -> int:
    """A quick lower bound on the nullity that `reduction_of` finds, or 0 if that is quick itself.

    Measuring qubits raises no nullity, so take the likeliest outcome of all but a few more than
    are `of_interest`. What the vector has beside its core may all lie in that outcome.
    """
    n, kept = qubits_of(len(vector)), of_interest + _SPARE_QUBITS
    if n <= max(kept + 1, _QUICK_QUBITS):
        return 0
    outcomes = vector.reshape(-1, 1 << kept)
    norms = np.sqrt(np.vecdot(outcomes, outcomes).real)
    likeliest = int(norms.argmax())
    allowed = 2 * n**0.5 * tolerance / norms[likeliest]
    return reduction_of(outcomes[likeliest] / norms[likeliest], allowed).nullity


def _one_by_one(group: list[Unsigned]) -> tuple[list[Unsigned], list[Unsigned]]:
    """New generators, and each as it acts once those before it have taken their qubits away."""
    group, steps = list(group), list(group)
    for place in range(len(group)):
        part = 0 if steps[place][0] else 1
        pivot = steps[place][part].bit_length() - 1
        for later in range(place + 1, len(group)):
            step = steps[later]
            if step[part] >> pivot & 1:
                step, group[later] = (
                    product(step, steps[place]),
                    product(group[later], group[place]),
                )
            steps[later] = _without_bit(step[0], pivot), _without_bit(step[1], pivot)
    return group, steps


def _without_bit(bits: int, bit: int) -> int:
    return bits >> (bit + 1) << bit | bits & ((1 << bit) - 1)


def _measure(vector: np.ndarray, steps: list[Unsigned], tolerance: float) -> _Measured:
    """Take the likelier outcome each time."""
    signs, dropped, stray = [], [], None
    for x, z in steps:
        halves = np.empty((2, len(vector) // 2), np.complex128)
        _split(vector, x, z, halves)
        norms = [float(np.linalg.norm(half)) for half in halves]
        sign = int(norms[1] > norms[0])
        if stray is None and norms[1 - sign] > tolerance:
            stray = halves[1 - sign]
        vector = halves[sign]
        signs.append(sign)
        dropped.append(norms[1 - sign])
    return _Measured(vector, signs, dropped, stray)


@kernel
def _split(vector: np.ndarray, x: int, z: int, halves: np.ndarray) -> None:
    """The parts on which i^(x.z) X^x Z^z is 1 and -1, without the leading bit of x, or of z."""
    pivot, root = 1 << leading_bit(x if x else z), np.sqrt(0.5)
    for place in range(len(vector) // 2):
        j = place + (place & -pivot)
        if x:
            moved = POWERS_OF_I[(popcount(x & z) + 2 * popcount((j ^ x) & z)) & 3] * vector[j ^ x]
            halves[0, place], halves[1, place] = (
                root * (vector[j] + moved),
                root * (vector[j] - moved),
            )
        else:
            odd = popcount(j & z) & 1
            halves[odd, place], halves[1 - odd, place] = vector[j], vector[j | pivot]


def _circuit(n: int, steps: list[Unsigned], signs: list[int]) -> CliffordCircuit:
    """Each step in reverse turns one more |0> into the qubit that it removed."""
    left, gates = list(range(n))[::-1], list[Gate]()  # the qubit of each bit
    for (x, z), sign in zip(steps, signs, strict=True):
        pivot = left[(x or z).bit_length() - 1]
        xs, zs = (
            [q for k, q in enumerate(left) if bits >> k & 1 and q != pivot] for bits in (x, z)
        )
        own: list[Gate] = [("X", (pivot,))] * sign
        if x:
            own += [("H", (pivot,)), *[("S", (pivot,))] * ((x & z).bit_count() % 4)]
            own += [("CZ", (pivot, other)) for other in zs] + [
                ("CX", (pivot, other)) for other in xs
            ]
        else:
            own += [("CX", (other, pivot)) for other in zs]
        gates = own + gates
        left.remove(pivot)
    moves = reversed(list(enumerate(reversed(left))))
    return CliffordCircuit(n, (*(("SWAP", move) for move in moves if move[0] != move[1]), *gates))
