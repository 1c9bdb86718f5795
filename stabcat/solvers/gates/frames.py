"""The Cliffords on either side of a gate that show its structure.

The Paulis that the gate takes to Paulis are the stabilisers of its Choi state. Each pair of them
that anticommute is a qubit that the gate leaves alone, and each of the others a control qubit.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...reduction.cores import reduction_of
from ...reduction.embedding import Embedding
from ...stabiliser.bits import row_reduce
from ...stabiliser.clifford_circuit import CliffordCircuit, Gate
from ...stabiliser.counting import qubits_of
from ...stabiliser.pauli import Pauli
from ...stabiliser.pauli_action import anticommute
from ...stabiliser.state import StabiliserState, paulis_of
from ...targets.gates.between import Between

TOLERANCE = 1e-11  # in the 2-norm. What is left over is still charged to the bounds.


@dataclass(frozen=True, eq=False)
class Frame:
    """`between` makes the gate one of `controls` and then `targets` qubits, times the identity.

    With no targets, the gate becomes diagonal, and all of its qubits count as controls.
    """

    qubits: int
    between: Between
    controls: int
    targets: int

    @classmethod
    def of(cls, unitary: np.ndarray) -> Frame:
        k = qubits_of(len(unitary))
        stabilisers = stabilisers_of(unitary.T.ravel() / np.sqrt(len(unitary)))
        pairs, singles = _symplectic_basis(k, _with_images(k, stabilisers))
        if not (targets := k - len(pairs) - len(singles)):
            pairs, singles = [], [first for first, _ in pairs] + singles
        wanted = [(k - 1 - place, *pair) for place, pair in enumerate(pairs)]
        wanted += [(place, single, 0) for place, single in enumerate(singles)]
        before = _standardising(k, [(q, z >> 2 * k, x >> 2 * k) for q, z, x in wanted])[::-1]
        after = _standardising(k, [(q, z % 4**k, x % 4**k) for q, z, x in wanted])
        after += _signs(_between(k, before, after).applied_to(unitary, ""), wanted)
        return cls(k, _between(k, before, after), len(singles), targets)

    @cached_property
    def _sides(self) -> tuple[np.ndarray, np.ndarray]:
        identity, (before, after) = (
            np.eye(1 << self.qubits),
            (self.between.before, self.between.after),
        )
        return Between(before, "").applied_to(identity, ""), Between("", after).applied_to(
            identity, ""
        )

    @cached_property
    def _embedding(self) -> Embedding:
        inputs, outputs = np.divmod(np.arange(4**self.qubits), 1 << self.qubits)
        if not self.targets:
            return Embedding(inputs, 1.0 * (inputs == outputs))
        core, idle = self.controls + self.targets, self.qubits - self.controls - self.targets
        is_used = (inputs ^ outputs) % (1 << idle) == 0
        return Embedding(inputs >> idle << core | outputs >> idle, is_used / np.sqrt(1 << idle))

    def restrict(self, rows: np.ndarray) -> np.ndarray:
        """From Choi states to those of the smaller gate, or to diagonals if it has no targets."""
        before, after = self._sides
        framed = before.T @ rows.reshape(-1, *before.shape) @ after.T
        return self._embedding.restrict(framed.reshape(rows.shape))

    def lift(self, rows: np.ndarray) -> np.ndarray:
        (before, after), framed = self._sides, self._embedding.lift(rows)
        lifted = before.conj() @ framed.reshape(-1, *before.shape) @ after.conj()
        return lifted.reshape(framed.shape)


def stabilisers_of(vector: np.ndarray) -> list[Pauli]:
    n, found = qubits_of(len(vector)), reduction_of(vector, TOLERANCE)
    return [found.circuit.image_of(Pauli(n, 0, 1 << bit)) for bit in range(n - found.nullity)]


def undoing(choi: StabiliserState, clifford: np.ndarray) -> tuple[list[Gate], complex]:
    """Gates that take a Clifford with that Choi state to a phase, and the phase."""
    k = choi.n // 2
    images = [pauli % 4**k for pauli in _with_images(k, paulis_of(choi))[::-1]]
    wanted = [(qubit, images[k + qubit], images[qubit]) for qubit in range(k)]
    gates = _standardising(k, wanted)
    gates += _signs(_between(k, [], gates).applied_to(clifford, ""), wanted)
    return gates, complex(_between(k, [], gates).applied_to(clifford, "")[0, 0])


def _signs(framed: np.ndarray, wanted: list[tuple[int, int, int]]) -> list[Gate]:
    """The Pauli that is left over, since `_standardising` ignores signs."""
    row, column = divmod(int(np.abs(framed).argmax()), len(framed))
    gates: list[Gate] = []
    for qubit, _, is_idle in wanted:
        bit = len(framed) >> qubit + 1
        gates += [("X", (qubit,))] * bool((row ^ column) & bit)
        if is_idle and (framed[row ^ bit, column ^ bit] / framed[row, column]).real < 0:
            gates += [("S", (qubit,))] * 2
    return gates


def _between(k: int, before: list[Gate], after: list[Gate]) -> Between:
    return Between(*(str(CliffordCircuit(k, tuple(gates))) for gates in (before, after)))


def _with_images(k: int, stabilisers: Iterable[Pauli]) -> list[int]:
    """Each of a Choi state's generators as the bits x, z of a Pauli, and then those of its image.

    They are in echelon form, so in a product each lies within one factor.
    """
    listed = []
    for pauli in stabilisers:
        (x, x_image), (z, z_image) = divmod(pauli.q, 1 << k), divmod(pauli.p, 1 << k)
        listed.append(((x << k | z) << k | x_image) << k | z_image)
    row_reduce(rows := np.array(listed, np.int64))
    return rows.tolist()[::-1]


def _symplectic_basis(k: int, paulis: list[int]) -> tuple[list[tuple[int, int]], list[int]]:
    """Pairs that anticommute, and those that commute with all the others."""

    def clash(first: int, second: int) -> bool:
        return anticommute(k, first % 4**k, second % 4**k)

    pairs, singles = [], []
    while paulis:
        first, *paulis = paulis
        if (second := next((pauli for pauli in paulis if clash(first, pauli)), None)) is None:
            singles.append(first)
            continue
        pairs.append((first, second))
        paulis.remove(second)
        paulis = [p ^ first * clash(p, second) ^ second * clash(p, first) for p in paulis]
    # In the order of their qubits, so that a gate in this form already needs no swaps.
    return pairs, sorted(singles, key=lambda p: -((p >> 3 * k | p >> 2 * k) % (1 << k)))


def _standardising(k: int, wanted: list[tuple[int, int, int]]) -> list[Gate]:
    """Gates that take two Paulis to Z and X on each of these qubits, up to signs. 0 is none."""
    gates: list[Gate] = []

    def letters(pauli: int) -> str:
        return str(CliffordCircuit(k, tuple(gates)).image_of(Pauli(k, *divmod(pauli, 1 << k))))[1:]

    def turn(pauli: int, turns: dict[str, str]) -> list[int]:
        used = {qubit: letter for qubit, letter in enumerate(letters(pauli)) if letter != "I"}
        gates.extend((name, (qubit,)) for qubit in used for name in turns[used[qubit]])
        return list(used)

    free = set(range(k))
    for qubit, z, x in wanted:
        used = turn(z, {"X": "H", "Y": "SH", "Z": ""})
        pivot = qubit if qubit in used else min(free.intersection(used))
        gates += [("CX", (other, pivot)) for other in used if other != pivot]
        gates += [("SWAP", (pivot, qubit))] * (pivot != qubit)
        used = turn(x, {"X": "", "Y": "S", "Z": "H"})
        gates += [("CX", (qubit, other)) for other in used if other != qubit]
        free.remove(qubit)
    return gates
