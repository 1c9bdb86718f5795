"""Telling the Clifford gates in a step from the rest, whatever they were called."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import stim

from ...stabiliser.clifford_circuit import Gate as CliffordGate
from .simulation import Step, product

ROUNDING = 1e-13  # an angle or an entry this near to a Clifford gate's is taken for it
_SHORTEST: dict[CliffordGate, np.ndarray] = {
    ("H", (0,)): np.array([[1, 1], [1, -1]]) / math.sqrt(2),
    ("S", (0,)): np.diag([1, 1j]),
    ("CX", (0, 1)): np.eye(4)[[0, 1, 3, 2]],
    ("CX", (1, 0)): np.eye(4)[[0, 3, 2, 1]],
    ("CZ", (0, 1)): np.diag([1, 1, 1, -1]),
    ("SWAP", (0, 1)): np.eye(4)[[0, 2, 1, 3]],
}
_H, _S, _X = ("H", (0,)), ("S", (0,)), ("X", (0,))

Piece = CliffordGate | Step


def pieces_of(step: Step) -> Sequence[Piece]:
    """The step up to a phase, as Clifford gates and as steps that are not Clifford.

    Their qubits are places among its controls and then its targets. A rotation of one qubit
    becomes a controlled phase.

    >>> pieces_of(Step(np.array([[0, 1], [1, 0]]), [3], controls=(7,), bits=(1,)))
    (('CX', (0, 1)),)
    """
    split = _split if step.matrix.size <= 256 else _split.__wrapped__
    return split(np.asarray(step.matrix, complex).tobytes(), len(step.matrix), step.bits)


def gates_of(tableau: stim.Tableau) -> tuple[CliffordGate, ...]:
    """H, S and CX gates with that tableau."""
    return tuple(
        (instruction.name, tuple(target.value for target in group))
        for instruction in tableau.to_circuit("elimination")
        for group in instruction.target_groups()
    )


@lru_cache(maxsize=4096)
def _split(entries: bytes, rows: int, bits: tuple[int, ...]) -> tuple[Piece, ...]:
    matrix, controls = np.frombuffer(entries, complex).reshape(rows, -1), tuple(range(len(bits)))
    step = Step(matrix, range(len(bits), len(bits) + rows.bit_length() - 1), controls, bits)
    if matrix.shape == (2, 1):
        (a,), (b,) = matrix
        matrix = np.array([[a, -b.conjugate()], [b, a.conjugate()]])
    elif matrix.shape != (rows, rows):
        return (step,)
    if rows == 2 and not bits:
        return (_H,) if _same_but_for_a_phase(matrix, _SHORTEST[_H]) else tuple(_euler(matrix))
    if not bits and abs(abs(matrix[0, 0]) - 1) < ROUNDING:
        step = step._replace(matrix=matrix / matrix[0, 0])
    if _is_identity(step.matrix):
        return ()
    everyone = range(len(bits) + len(step.targets))
    if len(bits) <= 2 and (gates := _clifford_gates(product([step], everyone))) is not None:
        return gates
    return (_with_controls(step),)


def _euler(matrix: np.ndarray) -> Iterator[Piece]:
    """Turns about Z, X and Z. A Clifford times one rotation has only one angle that is odd."""
    (a, b), (c, d) = matrix.tolist()
    if abs(c) < ROUNDING:
        yield from _turn(cmath.phase(d / a))
    elif abs(a) < ROUNDING:
        yield from (*_turn(cmath.phase(b / c)), _X)
    else:
        last = cmath.phase(c / a)
        # The phase of a tiny entry is poorly known, so the large entries settle the other angle.
        first = cmath.phase(d / a) - last if abs(a) > abs(c) else cmath.phase(-b / c) + last
        yield from (*_turn(first - math.pi / 2), _H, *_turn(2 * math.atan2(abs(c), abs(a))), _H)
        yield from _turn(last + math.pi / 2)


def _turn(angle: float) -> list[Piece]:
    quarters = round(angle / (math.pi / 2))
    if abs(angle - quarters * math.pi / 2) < ROUNDING:
        return [_S] * (quarters % 4)
    return [Step(np.array([[cmath.exp(1j * angle)]]), (), (0,), (1,))]


def _clifford_gates(matrix: np.ndarray) -> tuple[CliffordGate, ...] | None:
    for gate, known in _SHORTEST.items():
        if known.shape == matrix.shape and _same_but_for_a_phase(matrix, known):
            return (gate,)
    try:
        gates = gates_of(stim.Tableau.from_unitary_matrix(matrix, endian="big"))
    except ValueError:
        return None
    # Stim rounds a matrix coarsely, so its answer is only a guess.
    steps = (Step(_SHORTEST[name, (0, 1)[: len(qubits)]], qubits) for name, qubits in gates)
    guess = product(steps, range(len(matrix).bit_length() - 1))
    return gates if _same_but_for_a_phase(matrix, guess) else None


def _with_controls(step: Step) -> Step:
    """The same step, with each target that only controls the others listed as a control."""
    k, half = len(step.targets), len(step.matrix) // 2
    for place, qubit in enumerate(step.targets):
        tensor = np.moveaxis(step.matrix.reshape((2,) * 2 * k), (place, k + place), (0, 1))
        blocks = tensor.reshape(2, 2, half, half)
        is_block_diagonal = np.abs(blocks[[0, 1], [1, 0]]).max() < ROUNDING
        for bit in (1, 0):
            if is_block_diagonal and _is_identity(blocks[1 - bit, 1 - bit]):
                others = [target for target in step.targets if target != qubit]
                controls, bits = (*step.controls, qubit), (*step.bits, bit)
                return _with_controls(Step(blocks[bit, bit], others, controls, bits))
    return step


def _is_identity(matrix: np.ndarray) -> bool:
    return bool(np.abs(matrix - np.eye(len(matrix))).max() < ROUNDING)


def _same_but_for_a_phase(matrix: np.ndarray, unitary: np.ndarray) -> bool:
    phase = np.vdot(unitary, matrix) / len(matrix)
    return bool(np.abs(matrix - phase * unitary).max() < ROUNDING)
