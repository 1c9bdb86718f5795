"""Gates, and the ways to build one from others.

A gate knows its size before it is unrolled, so one that is too large costs nothing to refuse.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .simulation import Step, product

_MATRIX_QUBITS = 4  # a gate this narrow is multiplied out once, however often it is used
_ON_THE_CUT = 1e-9


@dataclass(frozen=True, slots=True)
class Gate:
    """`steps` gives its action on `width` qubits.

    `size` counts its gates once unrolled, and `passes` its steps. Both are 0 if it only waits.
    """

    width: int
    steps: Callable[[Sequence[int]], Iterable[Step]]
    size: int = 1
    passes: int = 1

    def matrix(self) -> np.ndarray:
        return product(self.steps(range(self.width)), range(self.width))


Placed = tuple[Gate, Sequence[int]]


def waiting(width: int = 1) -> Gate:
    return Gate(width, lambda _: (), size=0, passes=0)


def of_matrix(matrix: np.ndarray) -> Gate:
    return Gate(len(matrix).bit_length() - 1, lambda qubits: (Step(matrix, qubits),))


def of_later_matrix(
    width: int, size: int, build: Callable[[], np.ndarray], parts: Gate | None = None
) -> Gate:
    built: list[np.ndarray] = []

    def steps(qubits: Sequence[int]) -> Iterable[Step]:
        if not built:
            built.append(build())
        return (Step(built[0], qubits, parts=parts),)

    return Gate(width, steps, size)


def global_phase(angle: float) -> Gate:
    return of_matrix(np.array([[np.exp(1j * angle)]]))


def steps_of(parts: Iterable[Placed], qubits: Sequence[int]) -> Iterator[Step]:
    for gate, places in parts:
        yield from gate.steps([qubits[place] for place in places])


def defined(width: int, parts: Sequence[Placed]) -> Gate:
    """The parts one after another."""
    size = 1 + sum(gate.size or 1 for gate, _ in parts)
    passes = 1 + sum(gate.passes for gate, _ in parts)
    return compact(Gate(width, lambda qubits: steps_of(parts, qubits), size, passes))


def compact(gate: Gate) -> Gate:
    if gate.width > _MATRIX_QUBITS:
        return gate
    return of_later_matrix(gate.width, gate.size, gate.matrix, gate)


def controlled(gate: Gate, bits: tuple[int, ...]) -> Gate:
    """The gate, where as many qubits before its own hold these bits."""

    def steps(qubits: Sequence[int]) -> Iterator[Step]:
        controls = tuple(qubits[: len(bits)])
        for step in gate.steps(qubits[len(bits) :]):
            yield step._replace(controls=controls + step.controls, bits=bits + step.bits)

    return replace(gate, width=len(bits) + gate.width, steps=steps)


def spelt_out(steps: Iterable[Step]) -> Iterator[Step]:
    """The steps with each product replaced by the gates that were multiplied out."""
    for step in steps:
        if step.parts is None:
            yield step
        else:
            yield from spelt_out(factors_of(step))


def factors_of(step: Step) -> Iterable[Step]:
    return controlled(step.parts, step.bits).steps([*step.controls, *step.targets])


def inverse(gate: Gate) -> Gate:
    def steps(qubits: Sequence[int]) -> Iterator[Step]:
        for step in reversed(list(gate.steps(qubits))):
            yield step._replace(
                matrix=step.matrix.conj().T, parts=step.parts and inverse(step.parts)
            )

    return replace(gate, steps=steps)


def power(gate: Gate, exponent: float) -> Gate:
    """A fractional power is the principal one: the gate's eigenphases are taken in (-pi, pi].

    >>> power(of_matrix(np.diag([1, -1])), 0.5).matrix().round(9).diagonal()
    array([1.+0.j, 0.+1.j])
    """
    if not gate.size:
        return gate
    size = gate.size * max(1, int(abs(exponent)))
    if exponent != int(exponent):
        size += 4**gate.width
        return of_later_matrix(gate.width, size, lambda: _root(gate.matrix(), exponent))
    base, times = inverse(gate) if exponent < 0 else gate, abs(int(exponent))

    def steps(qubits: Sequence[int]) -> Iterator[Step]:
        for _ in range(times):
            yield from base.steps(qubits)

    repeated, raised = Gate(gate.width, steps, size, gate.passes * times), np.linalg.matrix_power
    if gate.width > _MATRIX_QUBITS:
        return repeated
    return of_later_matrix(gate.width, size, lambda: raised(base.matrix(), times), repeated)


def _root(unitary: np.ndarray, exponent: float) -> np.ndarray:
    from scipy.linalg import schur

    diagonal, basis = schur(unitary, output="complex")
    phases = np.angle(diagonal.diagonal())
    phases[phases < _ON_THE_CUT - np.pi] += 2 * np.pi  # rounding may put -1 on either side
    return (basis * np.exp(1j * exponent * phases)) @ basis.conj().T
