"""A wide circuit as a state of few qubits and then one Clifford, its frame.

With C the Clifford gates so far, another gate G equals C (C* G C) C*. So each gate that is not
Clifford moves to the start, as a sum of Paulis. If their X parts span r dimensions, the state that
they make of |0...0> has 2^r amplitudes, and CX gates spread it from the first r qubits.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property, reduce

import numpy as np
import stim

from ...stabiliser.clifford_circuit import CliffordCircuit, Product, times
from ...stabiliser.clifford_circuit import Gate as CliffordGate
from ...stabiliser.counting import MAX_VECTOR_QUBITS
from .cliffords import gates_of, pieces_of
from .gates import spelt_out
from .pauli_sums import PauliSum, coefficients_of, state_after
from .simulation import Step

MOST_ENTRIES = 4**6  # in the matrix of one gate that is not Clifford, without its controls


class TooDense(Exception):
    """A gate would be a sum of too many Paulis."""


class Frame:
    """`circuit` takes `vector()`, on the first `span` qubits, times |0...0> to the state.

    >>> flip, turn = np.eye(2)[::-1], np.array([[0.6, -0.8], [0.8, 0.6]])
    >>> frame = Frame([Step(turn, [5]), Step(flip, [9], (5,), (1,))], qubits=[2, 5, 9])
    >>> frame.span, abs(frame.vector()).round(9).tolist()
    (1, [0.6, 0.8])
    """

    def __init__(self, steps: Iterable[Step], qubits: Sequence[int]) -> None:
        self.n = len(qubits)
        self.sums: list[PauliSum] = []
        self._gates: list[CliffordGate] = []
        self._xs: list[Product] = [(1 << qubit, 0, 0) for qubit in range(self.n)]  # C* X C
        self._zs: list[Product] = [(0, 1 << qubit, 0) for qubit in range(self.n)]
        # By its leading bit, each X part of the basis and its bit in an amplitude's index.
        self._basis: dict[int, tuple[int, int]] = {}
        place_of = {qubit: place for place, qubit in enumerate(qubits)}
        for step in spelt_out(steps):
            self._add(step, [place_of[qubit] for qubit in (*step.controls, *step.targets)])
        self.magic_qubits = self.span
        if not self._basis:
            self._coordinates(1)  # a state has at least one qubit

    @property
    def span(self) -> int:
        return len(self._basis)

    @property
    def updates(self) -> int:
        """Gates that are not Clifford, times the amplitudes that each acts on."""
        return sum(len(each.terms) << each.qubits for each in self.sums)

    def vector(self) -> np.ndarray:
        return state_after(self.sums, self.span)

    @cached_property
    def circuit(self) -> CliffordCircuit:
        circuit = CliffordCircuit(self.n, (*self._spreading(), *self._gates))
        if len(circuit.gates) <= 3 * self.n**2:
            return circuit
        return CliffordCircuit(self.n, gates_of(stim.Circuit(str(circuit)).to_tableau()))

    def _add(self, step: Step, places: list[int]) -> None:
        for piece in pieces_of(step):
            if isinstance(piece, Step):
                self._add_magic(piece, [places[k] for k in (*piece.controls, *piece.targets)])
            else:
                self._add_clifford(piece[0], tuple([places[k] for k in piece[1]]))

    def _add_clifford(self, name: str, qubits: tuple[int, ...]) -> None:
        self._gates.append((name, qubits))
        xs, zs, a, b = self._xs, self._zs, qubits[0], qubits[-1]
        if name == "H":
            xs[a], zs[a] = zs[a], xs[a]
        elif name == "S":
            xs[a] = times(xs[a], zs[a], 3)
        elif name == "X":
            zs[a] = times(zs[a], (0, 0, 2))
        elif name == "CX":
            xs[a], zs[b] = times(xs[a], xs[b]), times(zs[a], zs[b])
        elif name == "CZ":
            xs[a], xs[b] = times(xs[a], zs[b]), times(xs[b], zs[a])
        else:
            xs[a], xs[b], zs[a], zs[b] = xs[b], xs[a], zs[b], zs[a]

    def _add_magic(self, step: Step, places: list[int]) -> None:
        bits, targets = step.bits, places[len(step.bits) :]
        controls = [times(self._zs[places[k]], (0, 0, 2 * bit)) for k, bit in enumerate(bits)]
        for k, (x, z, turns) in enumerate(controls):
            # A control whose bit is certain leaves a simpler gate, or none.
            if not x and not any((z & row).bit_count() & 1 for row, _ in self._basis.values()):
                if not turns:
                    rest = Step(step.matrix, targets, bits=bits[:k] + bits[k + 1 :])
                    self._add(rest, places[:k] + places[k + 1 :])
                return
        if step.matrix.size > MOST_ENTRIES:
            raise TooDense(len(targets))
        terms = {key: self._on_targets(*key, targets) for key in coefficients_of(step.matrix)}
        for x, _, _ in (*controls, *terms.values()):
            if self.span < self.n:
                self._coordinates(x)
        if self.span <= MAX_VECTOR_QUBITS:  # past that, only the span is wanted, for the refusal
            terms = {key: self._on_span(pauli) for key, pauli in terms.items()}
            self.sums.append(
                PauliSum(self.span, [*map(self._on_span, controls)], terms, step.matrix)
            )

    def _on_targets(self, x: int, z: int, targets: list[int]) -> Product:
        """C* X^x Z^z C, with the first target most significant."""
        factors = [
            rows[qubit]
            for bits, rows in ((x, self._xs), (z, self._zs))
            for k, qubit in enumerate(reversed(targets))
            if bits >> k & 1
        ]
        return reduce(times, factors, (0, 0, 0))

    def _coordinates(self, x: int) -> int:
        """Of an X part in the basis, which grows if it must."""
        coordinates = 0
        while x:
            row, bit = self._basis.setdefault(x.bit_length() - 1, (x, self.span))
            x, coordinates = x ^ row, coordinates | 1 << bit
        return coordinates

    def _on_span(self, pauli: Product) -> Product:
        x, z, turns = pauli
        signs = sum(((z & row).bit_count() & 1) << bit for row, bit in self._basis.values())
        return self._coordinates(x), signs, turns

    def _spreading(self) -> list[CliffordGate]:
        """Move each bit of the index to its row's leading qubit, and copy it to the others."""
        gates: list[CliffordGate] = []
        where = list(range(self.span))[::-1]
        for lead, (_, bit) in self._basis.items():
            if (start := where[bit]) != lead:
                gates.append(("SWAP", (start, lead)))
                where = [{start: lead, lead: start}.get(qubit, qubit) for qubit in where]
        for lead, (row, _) in sorted(self._basis.items()):
            gates += [("CX", (lead, other)) for other in range(lead) if row >> other & 1]
        return gates
