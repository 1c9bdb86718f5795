"""A circuit as the readers build it, and the state that it prepares."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import stim

from ...errors import InputError
from ...stabiliser.counting import MAX_CIRCUIT_QUBITS, MAX_VECTOR_QUBITS
from ..limits import MAX_DENSITY_QUBITS
from ..source import Source
from .cliffords import ROUNDING
from .frame import Frame, TooDense
from .gates import Gate, Placed
from .limits import MAX_UPDATES, check_gates, past_limit
from .refusals import unsupported
from .run import Run
from .simulation import Step, final_state
from .tableaus import simulator_state
from .wires import Wires

_ROUNDING = 1e-10
_QUICK = 2**28  # gates times amplitudes
_PASSES_TO_REDUCE = 100  # finding a vector's core takes as long as this many gates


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
        """The amplitudes, or for a caller that takes a frame perhaps only those of its span."""
        kept = self.kept(self.qubits)
        everyone = [*sorted(self.used.difference(kept)), *kept]
        run = Run(self.steps, everyone, len(kept), self.name)
        if frame := self._frame(everyone, len(kept)):
            self.source.transcript.run = replace(run, frame=frame)
            return frame.vector()
        if not self.has_phase and not run.has_non_clifford_gates:
            self.source.transcript.run = replace(run, is_tableau=True)
            simulator = stim.TableauSimulator()
            simulator.do(stim.Circuit(str(Frame(self.steps(), everyone).circuit)))
            return simulator_state(simulator)
        self.source.transcript.run = run
        return self._amplitudes(everyone, len(kept))

    def _frame(self, qubits: list[int], kept: int) -> Frame | None:
        """None if all the amplitudes are to be computed, as is best for a small circuit."""
        source, n = self.source, len(qubits)
        is_wide, updates = n > MAX_VECTOR_QUBITS, (self.passes + _PASSES_TO_REDUCE) << n
        if is_wide and n > kept:
            raise InputError(
                f"With its ancillas, {source} has {n} qubits, but stabcat handles at most "
                f"{MAX_VECTOR_QUBITS}; give the circuit as it was before it was transpiled."
            )
        if not source.takes_frame or n > kept or n <= MAX_DENSITY_QUBITS or updates <= _QUICK:
            return None
        try:
            frame = Frame(self.steps(), qubits)
        except TooDense as error:
            if not is_wide:
                return None
            raise unsupported(
                source, f"one matrix on {error} of its {n} qubits", "decompose it first"
            ) from None
        if not is_wide and (frame.span == n or frame.updates > min(updates // 2, MAX_UPDATES)):
            return None
        if frame.span > MAX_VECTOR_QUBITS or n > MAX_CIRCUIT_QUBITS:
            raise InputError(
                f"{source} has {n} qubits and its magic spans {frame.magic_qubits} of them, "
                f"but stabcat handles at most {MAX_CIRCUIT_QUBITS} with a span of "
                f"{MAX_VECTOR_QUBITS}{_rounded_angles(frame)}."
            )
        if frame.updates > MAX_UPDATES:
            things = f"rotations, for magic that spans {frame.span} qubits"
            raise past_limit(source, MAX_UPDATES >> frame.span, things)
        return frame

    def _amplitudes(self, everyone: list[int], kept: int) -> np.ndarray:
        n = len(everyone)
        if self.passes > MAX_UPDATES >> n:
            raise past_limit(self.source, MAX_UPDATES >> n, f"gates on {n} qubits")
        vector, astray = np.split(final_state(self.steps(), everyone), [1 << kept])
        if np.linalg.norm(astray) > _ROUNDING:
            raise InputError(
                f"{self.source} leaves an ancilla of its layout in a state other than |0>; "
                "for the state of all its physical qubits, compose it onto an empty circuit."
            )
        if not self.has_phase:
            first = vector[np.argmax(np.abs(vector) > _ROUNDING)]
            vector *= abs(first) / first
        return vector.copy() if len(astray) else vector


def _rounded_angles(frame: Frame) -> str:
    phases = (each.matrix.item() for each in frame.sums if each.matrix.size == 1)
    is_near = any(ROUNDING < abs(phase**4 - 1) < 1e-4 for phase in phases)
    return "; an angle that is only near a multiple of pi/2 counts, so write it with pi" * is_near
