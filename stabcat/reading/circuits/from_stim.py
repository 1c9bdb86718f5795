"""Stim's circuits and tableaus. Stim keeps no global phase, so the first amplitude is positive."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np
import stim

from ..limits import quoted
from ..source import Source
from .circuit import Circuit
from .gates import Gate, Placed, inverse, of_matrix
from .limits import check_stim_size
from .refusals import feedback, invalid, noisy, note_ignored, reason_of
from .stim_extensions import extension_in, with_tags
from .tableaus import simulator_state, tableau_state

__all__ = ["simulator_state", "stim_circuit", "stim_state", "tableau_state"]

_IDLE = ("I", "II", "I_ERROR", "II_ERROR", "MPAD")
_FROM_Z = {"X": "H", "Y": "H_YZ"}  # each swaps Z with that Pauli
_LOSS = re.compile("loss|leak", re.IGNORECASE)


def stim_state(circuit: Any, source: Source) -> np.ndarray:
    return stim_circuit(str(circuit), source).state()


def stim_circuit(text: str, source: Source) -> Circuit:
    check_stim_size(text, source)
    tagged = with_tags(text, source)
    try:
        parsed = stim.Circuit(tagged + "\n")
    except (ValueError, IndexError, TypeError) as error:
        raise invalid(source, "Stim", reason_of(error)) from None
    reader = _Reader(source)
    reader.read(parsed)
    circuit = reader.circuit
    circuit.qubits, circuit.has_phase = range(parsed.num_qubits), False
    bases = ((qubit, basis) for qubit, basis in reader.bases.items() if basis in _FROM_Z)
    circuit.open_with([(_clifford(_FROM_Z[basis]), (qubit,)) for qubit, basis in bases])
    note_ignored(source, "tags", reader.unknown_tags, "Stim")
    return circuit


class _Reader:
    def __init__(self, source: Source) -> None:
        self.circuit = Circuit(source)
        self.bases: dict[int, str] = {}  # the last of each qubit's opening resets
        self.unknown_tags: dict[str, None] = {}

    def read(self, block: Any) -> None:
        for instruction in block:
            if not isinstance(instruction, stim.CircuitRepeatBlock):
                self._instruction(instruction)
                continue
            self._pass_over(instruction.tag)
            body, start = instruction.body_copy(), 0
            for _ in range(min(instruction.repeat_count, 2)):  # a third round shows nothing new
                start = len(self.circuit.gates)
                self.read(body)
            self.circuit.gates += self.circuit.gates[start:] * (instruction.repeat_count - 2)

    def _pass_over(self, tag: str) -> None:
        if tag:
            self.unknown_tags[quoted(tag)] = None

    def _instruction(self, instruction: Any) -> None:
        circuit, source = self.circuit, self.circuit.source
        name, tag, kind = instruction.name, instruction.tag, _kind(instruction.name)
        if tag and (extension := extension_in(name, tag, source)):
            source.transcript.has_floats |= not extension.is_exact
            if extension.name != "EXP_VAL":  # which only looks at the state
                self._apply(extension.gate, instruction)
            return
        self._pass_over(tag)
        if name in _IDLE and not _LOSS.search(tag):
            return
        if (kind.is_noisy_gate or name in _IDLE) and any(instruction.gate_args_copy()):
            raise noisy(source, f"{name}[{tag[:40]}]" if name in _IDLE else name)
        if name in _IDLE:
            return
        if kind.is_unitary:
            self._apply(_clifford(name.replace("SPP", "S")), instruction)
            return
        qubits = [t.qubit_value for t in instruction.targets_copy() if t.qubit_value is not None]
        if kind.produces_measurements and not name.startswith("HERALDED"):
            circuit.measure(qubits)
        elif kind.is_reset:
            circuit.reset(qubits)
            self.bases.update(dict.fromkeys(qubits, name[1:]))

    def _apply(self, gate: Gate, instruction: Any) -> None:
        circuit, source = self.circuit, self.circuit.source
        if instruction.name.startswith("SPP"):
            for group in instruction.target_groups():
                circuit.use([target.value for target in group])
                circuit.gates += _about_product(gate, group, source)
            return
        qubits = [target.qubit_value for target in instruction.targets_copy()]
        if None in qubits:
            raise feedback(source)
        circuit.use(qubits)
        for start in range(0, len(qubits), gate.width):
            if len(set(group := qubits[start : start + gate.width])) < gate.width:
                raise invalid(
                    source, "Stim", f"a gate is given qubit {max(group, key=group.count)} twice"
                )
            circuit.gates.append((gate, group))


def _about_product(gate: Gate, targets: Sequence[Any], source: Source) -> Iterator[Placed]:
    """A diagonal gate of one qubit, with a product of Paulis in the place of its Z."""
    qubits = sorted({target.value for target in targets})
    pauli = stim.PauliString(len(qubits))
    for target in targets:
        sign = "-" * target.is_inverted_result_target
        pauli *= stim.PauliString(f"{sign}{target.pauli_type}{qubits.index(target.value)}")
    if pauli.sign.imag:
        raise invalid(source, "Stim", "a product of Paulis is not Hermitian")
    letters = {qubits[place]: "IXYZ"[pauli[place]] for place in pauli.pauli_indices()}
    if letters:
        first, *others = letters
        way: list[Placed] = [(_clifford(_FROM_Z[p]), (q,)) for q, p in letters.items() if p != "Z"]
        way += [(_clifford("CX"), (other, first)) for other in others]
        yield from (*way, (gate if pauli.sign == 1 else inverse(gate), (first,)), *way[::-1])


_kind = cache(stim.gate_data)


@cache
def _clifford(name: str) -> Gate:
    """Stim's own matrix is in single precision, but the square of each part is a simple one."""
    rough = _kind(name).unitary_matrix
    order = [0, 2, 1, 3] if len(rough) == 4 else [0, 1]  # Stim's first qubit is least significant
    parts = np.ascontiguousarray(rough[np.ix_(order, order)], complex).view(float)
    return of_matrix((np.sign(parts) * np.sqrt(np.round(4 * parts**2) / 4)).view(complex))
