"""Cirq's circuits, with their qubits in Cirq's own sorted order."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from ...errors import InputError
from ..limits import MAX_MATRIX_QUBITS, quoted
from ..source import Source
from . import gates
from .circuit import Circuit
from .limits import check_gates
from .refusals import feedback, noisy, unassigned, unsupported


def cirq_state(given: Any, source: Source) -> np.ndarray:
    return cirq_circuit(given, source).state()


def cirq_circuit(given: Any, source: Source) -> Circuit:
    import cirq

    if names := cirq.parameter_names(given):
        raise unassigned(source, sorted(names))
    qubits = sorted(given.all_qubits())
    for qubit in qubits:
        if qubit.dimension != 2:
            raise InputError(f"{source} has the qudit {qubit}, but stabcat handles qubits only.")
    check_gates(_size(given), source)
    circuit = Circuit(source, lambda place: str(qubits[place]))
    _run(given.all_operations(), {qubit: place for place, qubit in enumerate(qubits)}, circuit)
    circuit.qubits = range(len(qubits))
    return circuit


def _size(given: Any) -> int:
    import cirq

    return sum(
        abs(operation.repetitions) * (1 + _size(operation.circuit))
        if isinstance(operation := tagged.untagged, cirq.CircuitOperation)
        else 1
        for tagged in given.all_operations()
    )


def _run(operations: Iterable[Any], place_of: dict[Any, int], circuit: Circuit) -> None:
    import cirq

    source = circuit.source
    for tagged in operations:
        operation = tagged.untagged
        if not place_of.keys() >= set(operation.qubits):
            raise unsupported(source, "a gate that borrows qubits", "decompose it first")
        places = [place_of[qubit] for qubit in operation.qubits]
        if cirq.control_keys(operation) or getattr(operation, "repeat_until", None):
            raise feedback(source)
        if isinstance(operation, cirq.CircuitOperation):
            _run(operation.mapped_circuit().all_operations(), place_of, circuit)
        elif isinstance(operation.gate, cirq.MeasurementGate | cirq.PauliMeasurementGate):
            circuit.measure(places)
        elif isinstance(operation.gate, cirq.ResetChannel):
            circuit.reset(places)
        elif isinstance(operation.gate, cirq.StatePreparationChannel):
            circuit.reset(places)
            source.transcript.has_floats = True
            circuit.add(gates.of_matrix(np.asarray(operation.gate.state, complex)[:, None]), places)
        elif isinstance(operation.gate, cirq.IdentityGate | cirq.WaitGate):
            continue
        elif cirq.has_unitary(operation):
            circuit.add(_gate_of(operation, source), places)
        elif (parts := cirq.decompose_once(operation, default=None)) is not None:
            _run(parts, place_of, circuit)
        elif cirq.has_kraus(operation):
            raise noisy(source, quoted(operation.gate or operation))
        else:
            raise unsupported(source, f"the operation {quoted(operation)}")


def _gate_of(operation: Any, source: Source) -> gates.Gate:
    import cirq

    place_of = {qubit: place for place, qubit in enumerate(operation.qubits)}
    source.transcript.has_floats |= not _is_exact(operation.gate)
    if len(place_of) <= MAX_MATRIX_QUBITS:
        return gates.of_matrix(cirq.unitary(operation))
    if isinstance(operation.gate, cirq.ControlledGate):
        patterns = list(operation.gate.control_values.expand())
        inner = operation.gate.sub_gate.on(*operation.qubits[len(patterns[0]) :])
        gate, everyone = _gate_of(inner, source), range(len(place_of))
        parts = [(gates.controlled(gate, tuple(bits)), everyone) for bits in patterns]
        return gates.defined(len(place_of), parts)
    pieces = cirq.decompose_once(operation, default=None)
    if pieces is None or any(qubit not in place_of for piece in pieces for qubit in piece.qubits):
        raise unsupported(source, f"the wide gate {quoted(operation)}", "decompose it first")
    return gates.defined(
        len(place_of),
        [
            (_gate_of(piece, source), [place_of[qubit] for qubit in piece.qubits])
            for piece in pieces
        ],
    )


def _is_exact(gate: Any) -> bool:
    """Cirq counts angles in half turns, so a float holds those of T and its roots exactly."""
    import cirq

    if isinstance(gate, cirq.ControlledGate):
        return _is_exact(gate.sub_gate)
    if isinstance(gate, cirq.EigenGate) and type(gate).__module__.startswith("cirq."):
        is_plain = not isinstance(gate, cirq.PhasedISwapPowGate | cirq.PauliInteractionGate)
        return is_plain and not (64 * gate.exponent % 1 or 2 * gate.global_shift % 1)
    return isinstance(gate, cirq.CSwapGate)
