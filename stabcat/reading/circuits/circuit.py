"""A circuit as the readers build it, and the state that it prepares."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...errors import InputError
from ...stabiliser.counting import MAX_VECTOR_QUBITS
from ..limits import too_many_qubits
from ..source import Source
from ..transcript import Run
from .gates import Gate, Placed
from .limits import MAX_UPDATES, check_gates, past_limit
from .simulation import Step, final_state
from .wires import Wires

_ROUNDING = 1e-10


class Circuit(Wires):
    def __init__(self, source: Source, name_of: Callable[[int], str] = str) -> None:
        super().__init__(source, name_of)
        self._gates: list[Placed] = []
        self._size = 0

    def add(self, gate: Gate, qubits: Sequence[int]) -> None:
        self._size += gate.size or 1
        check_gates(self._size, self.source)
        if gate.size:
            self.use(qubits)
            self._gates.append((gate, qubits))

    def state(self, qubits: Sequence[int]) -> np.ndarray:
        """The amplitudes of these qubits. Any others are ancillas, which must end in |0>."""
        kept = self.kept(qubits)
        everyone = [*sorted(self.used.difference(kept)), *kept]
        n = len(everyone)
        if n > MAX_VECTOR_QUBITS:
            raise too_many_qubits(f"With its ancillas, {self.source}", n, MAX_VECTOR_QUBITS)
        if sum(gate.passes for gate, _ in self._gates) > MAX_UPDATES >> n:
            raise past_limit(self.source, MAX_UPDATES >> n, f"gates on {n} qubits")
        self.source.transcript.run = Run(self._steps, everyone, len(kept))
        vector, astray = np.split(final_state(self._steps(), everyone), [1 << len(kept)])
        if np.linalg.norm(astray) > _ROUNDING:
            raise InputError(
                f"{self.source} leaves an ancilla of its layout in a state other than |0>; "
                "for the state of all its physical qubits, compose it onto an empty circuit."
            )
        return vector.copy() if len(astray) else vector

    def _steps(self) -> Iterator[Step]:
        return (step for gate, places in self._gates for step in gate.steps(places))
