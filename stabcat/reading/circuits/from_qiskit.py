"""Qiskit's circuits. A transpiled one stands for the circuit that it was made from."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from qiskit import circuit as qiskit_circuit
from qiskit.circuit.library import Initialize, PauliEvolutionGate, StatePreparation
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Statevector

from ...errors import InputError
from ...runtime.reporting import note
from ...stabiliser.counting import MAX_VECTOR_QUBITS
from ..limits import MAX_MATRIX_QUBITS, quoted, too_many_qubits
from ..normalising import reverse_qubits
from ..source import Source
from . import gates
from .circuit import Circuit
from .gates import Gate
from .library import qiskit_matrix
from .limits import MAX_ROOT_QUBITS, check_gates
from .refusals import feedback, noisy, reason_of, unassigned, unsupported

_WAITS = (qiskit_circuit.Barrier, qiskit_circuit.Delay, qiskit_circuit.library.IGate)


def qiskit_state(given: Any, source: Source) -> np.ndarray:
    with _unrolling(source):
        return qiskit_circuit_of(given, source).state()


def qiskit_circuit_of(given: Any, source: Source) -> Circuit:
    if given.parameters:
        raise unassigned(source, (parameter.name for parameter in given.parameters))
    circuit = Circuit(source)
    with _unrolling(source):
        _run(given, range(given.num_qubits), circuit)
    circuit.qubits = _qubits_of(given, circuit)
    if given.layout is not None:
        circuit.starts = given.layout.initial_index_layout(filter_ancillas=True)
    if not re.match(r"circuit-[0-9]+\b", given.name):  # as Qiskit calls those with no name
        circuit.name = given.name
    return circuit


@contextmanager
def _unrolling(source: Source) -> Iterator[None]:
    try:
        yield
    except QiskitError as error:
        raise InputError(f"Qiskit cannot unroll {source}: {reason_of(error)}.") from None


def _qubits_of(given: Any, circuit: Circuit) -> Sequence[int]:
    """Where each of the user's qubits is at the end, after placement and routing."""
    physical = range(given.num_qubits)
    if given.layout is None:
        return physical
    places = given.layout.final_index_layout(filter_ancillas=True)
    if circuit.measured:
        note(
            f"{circuit.source} was transpiled with its measurements, so Qiskit may have removed "
            "phase gates just before them; for the same state, transpile it without them."
        )
    if places != list(physical):
        shown = ", ".join(map(str, places[:MAX_VECTOR_QUBITS]))
        note(
            f"{circuit.source} was transpiled, so its qubits were read from {shown}, by its layout."
        )
    return places


def _operations(given: Any, qubits: Sequence[int]) -> Iterator[tuple[Any, list[int]]]:
    place_of = dict(zip(given.qubits, qubits, strict=True))
    if given.global_phase:
        yield qiskit_circuit.library.GlobalPhaseGate(given.global_phase), []
    for step in given.data:
        yield step.operation, [place_of[qubit] for qubit in step.qubits]


def _run(given: Any, qubits: Sequence[int], circuit: Circuit) -> None:
    source = circuit.source
    for operation, places in _operations(given, qubits):
        if getattr(operation, "condition", None) is not None:
            raise feedback(source)
        if isinstance(operation, qiskit_circuit.Measure):
            circuit.measure(places)
        elif isinstance(operation, qiskit_circuit.Reset):
            circuit.reset(places)
        elif isinstance(operation, Initialize) or (
            _has_amplitudes(operation) and circuit.used.isdisjoint(places)
        ):
            circuit.reset(places)
            circuit.add(_preparation(operation, source), places)
        elif isinstance(operation, qiskit_circuit.ControlFlowOp):
            for block in _blocks(operation, source):
                _run(block, places, circuit)
        elif _is_subcircuit(operation):  # which may reset or measure
            _run(operation.definition, places, circuit)
        else:
            circuit.add(_gate_of(operation, source), places)


def _is_subcircuit(operation: Any) -> bool:
    is_gate = isinstance(operation, qiskit_circuit.Gate) or hasattr(operation, "to_matrix")
    return not is_gate and getattr(operation, "definition", None) is not None


def _blocks(operation: Any, source: Source) -> Iterator[Any]:
    if operation.name == "box":
        yield operation.blocks[0]
    elif operation.name == "for_loop":
        values, counter, body = operation.params
        check_gates(len(values) * max(1, len(body)), source)
        for value in values:
            yield body.assign_parameters({counter: value}) if counter in body.parameters else body
    else:
        raise feedback(source)


def _has_amplitudes(operation: Any) -> bool:
    """Whether it prepares listed amplitudes, which are exact where its synthesis is not."""
    is_forward = isinstance(operation, StatePreparation) and operation.name == "state_preparation"
    return is_forward and len(operation.params) == 1 << operation.num_qubits


def _preparation(operation: Any, source: Source) -> Gate:
    n, values = operation.num_qubits, operation.params
    if n > MAX_VECTOR_QUBITS:
        raise too_many_qubits(source.name, n, source.most_qubits)
    source.transcript.has_floats |= not (isinstance(values[0], str) or len(values) == 1)
    if isinstance(values[0], str):
        values = Statevector.from_label("".join(values)).data
    elif len(values) == 1:
        values = Statevector.from_int(int(values[0].real), 1 << n).data
    return gates.of_matrix(reverse_qubits(np.asarray(values, complex))[:, None])


def _gate_of(operation: Any, source: Source) -> Gate:
    width = operation.num_qubits
    if isinstance(operation, _WAITS):
        return gates.waiting(width)
    source.transcript.has_floats |= _has_floats(operation)
    if isinstance(operation, qiskit_circuit.AnnotatedOperation):
        return _modified(operation, source)
    if _is_plainly_controlled(operation):
        bits = tuple(operation.ctrl_state >> k & 1 for k in range(operation.num_ctrl_qubits))
        return gates.controlled(_gate_of(operation.base_gate, source), bits)
    if width <= MAX_MATRIX_QUBITS or operation.name == "unitary":
        with suppress(QiskitError, AttributeError):  # it has no matrix of its own
            return gates.of_matrix(qiskit_matrix(operation))
    if isinstance(operation, PauliEvolutionGate):  # its definition is only a product formula
        raise unsupported(source, f"an evolution gate on {width} qubits", "decompose it first")
    if operation.name in ("kraus", "quantum_channel", "superop"):
        raise noisy(source, operation.name)
    if operation.name == "clifford":
        operation = operation.to_instruction()
    if getattr(operation, "definition", None) is None:
        if operation.name.startswith("save_"):  # Aer's snapshots
            return gates.waiting(width)
        raise unsupported(source, f"the instruction {quoted(operation.name)} with no definition")
    parts = _operations(operation.definition, range(width))
    return gates.defined(width, [(_gate_of(part, source), places) for part, places in parts])


def _has_floats(operation: Any) -> bool:
    """As an angle, or in the matrix of a class that is not Qiskit's."""
    values = getattr(operation, "params", ())
    is_foreign = not getattr(operation, "base_class", type(operation)).__module__.startswith(
        "qiskit"
    )
    return is_foreign or not all(isinstance(v, int | float) and v == 0 for v in values)


def _is_plainly_controlled(operation: Any) -> bool:
    """Qiskit's `base_gate` tells the whole story only for some gates: it omits the phase of cu."""
    return (
        isinstance(operation, qiskit_circuit.ControlledGate)
        and operation.num_qubits == operation.num_ctrl_qubits + 1
        and operation.base_gate.name in ("x", "y", "z", "p")
    )


def _modified(operation: Any, source: Source) -> Gate:
    gate = _gate_of(operation.base_op, source)
    for modifier in operation.modifiers:
        if isinstance(modifier, qiskit_circuit.InverseModifier):
            gate = gates.inverse(gate)
        elif isinstance(modifier, qiskit_circuit.ControlModifier):
            bits = tuple(modifier.ctrl_state >> k & 1 for k in range(modifier.num_ctrl_qubits))
            gate = gates.controlled(gate, bits)
        elif modifier.power % 1 and gate.width > MAX_ROOT_QUBITS:
            raise unsupported(source, f"a fractional power of a gate on {gate.width} qubits")
        else:
            source.transcript.has_floats |= bool(modifier.power % 1)
            gate = gates.power(gate, modifier.power)
    return gate
