"""A circuit as the readers build it, and the state that it prepares."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import stim

from ...errors import InputError
from ...stabiliser.clifford_circuit import CliffordCircuit
from ...stabiliser.counting import MAX_VECTOR_QUBITS
from ..limits import too_many_qubits
from ..source import Source
from .cliffords import pieces_of
from .gates import Gate, Placed
from .limits import MAX_UPDATES, check_gates, past_limit
from .run import Run
from .simulation import Step, final_state
from .tableaus import simulator_state
from .wires import Wires

_ROUNDING = 1e-10


class Circuit(Wires):
    """`qubits` are where the user's qubits end, and `starts` where they start if that differs.

    Any other qubits are ancillas, which must end in |0>. `has_phase` is false for a language that
    keeps no global phase.
    """

    def __init__(self, source: Source, name_of: Callable[[int], str] = str) -> None:
        super().__init__(source, name_of)
        self.gates: list[Placed] = []
        self.qubits: Sequence[int] = ()
        self.starts: Sequence[int] | None = None
        self.name: str | None = None
        self.has_phase = True
        self._size = 0

    def add(self, gate: Gate, qubits: Sequence[int]) -> None:
        self._size += gate.size or 1
        check_gates(self._size, self.source)
        if gate.size:
            self.use(qubits)
            self.gates.append((gate, qubits))

    def open_with(self, gates: list[Placed]) -> None:
        self.used.update(qubit for _, qubits in gates for qubit in qubits)
        self.gates[:0] = gates

    @property
    def passes(self) -> int:
        return sum(gate.passes for gate, _ in self.gates)

    def steps(self) -> Iterator[Step]:
        return (step for gate, places in self.gates for step in gate.steps(places))

    def state(self) -> np.ndarray:
        kept = self.kept(self.qubits)
        everyone = [*sorted(self.used.difference(kept)), *kept]
        n = len(everyone)
        if n > MAX_VECTOR_QUBITS:
            raise too_many_qubits(f"With its ancillas, {self.source}", n, MAX_VECTOR_QUBITS)
        run = self.source.transcript.run = Run(self.steps, everyone, len(kept), self.name)
        if not self.has_phase and not run.has_non_clifford_gates:
            self.source.transcript.run = replace(run, is_tableau=True)
            place_of = {qubit: place for place, qubit in enumerate(everyone)}
            gates = [
                (name, tuple(place_of[(*step.controls, *step.targets)[k]] for k in places))
                for step in self.steps()
                for name, places in pieces_of(step)  # type: ignore[misc]
            ]
            simulator = stim.TableauSimulator()
            simulator.do(stim.Circuit(str(CliffordCircuit(n, tuple(gates)))))
            return simulator_state(simulator)
        if self.passes > MAX_UPDATES >> n:
            raise past_limit(self.source, MAX_UPDATES >> n, f"gates on {n} qubits")
        vector, astray = np.split(final_state(self.steps(), everyone), [1 << len(kept)])
        if np.linalg.norm(astray) > _ROUNDING:
            raise InputError(
                f"{self.source} leaves an ancilla of its layout in a state other than |0>; "
                "for the state of all its physical qubits, compose it onto an empty circuit."
            )
        if not self.has_phase:
            first = vector[np.argmax(np.abs(vector) > _ROUNDING)]
            vector *= abs(first) / first
        return vector.copy() if len(astray) else vector
