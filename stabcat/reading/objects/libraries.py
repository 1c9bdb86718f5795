"""The objects whose library fixes the order of their qubits."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError
from ...runtime.reporting import note
from ..document import dense
from ..generators import generators_in, is_pauli_list
from ..limits import MAX_DENSITY_QUBITS, too_many_qubits
from ..matrices import density_matrix
from ..normalising import check_length, reverse_qubits
from ..source import Source
from .classes import is_a

_IN_A_CIRCUIT = "is a gate or an operator, not a state; give a circuit that applies it, or --gate"
_NOT_STATES = {
    ("qiskit", "Instruction", "AnnotatedOperation", "Pauli", "SparsePauliOp"): _IN_A_CIRCUIT,
    ("qiskit", "Kraus", "SuperOp", "PTM", "Chi", "Stinespring"): "is a channel; use --gate",
    ("cirq", "Gate", "Operation", "Moment", "PauliSum"): _IN_A_CIRCUIT,
    ("stim", "CircuitInstruction", "CircuitRepeatBlock", "GateData"): _IN_A_CIRCUIT,
    (
        "pennylane",
        "Operator",
    ): "is a gate or an operator, not a state; give what qml.state() returns",
    ("pennylane", "QNode", "QuantumScript"): (
        "is a PennyLane circuit; give what qml.state() returns, or a file of its OpenQASM"
    ),
    ("braket", "Circuit", "Gate"): (
        "is a Braket circuit or gate; give the circuit's state vector, or a file of its OpenQASM"
    ),
}


def state_with_own_order(value: Any, source: Source) -> np.ndarray | None:
    """The amplitudes or density matrix in our order, or None if the object fixes no order."""
    for classes, read in _READERS.items():
        if is_a(value, *classes):
            try:
                return read(value, source)
            except RecursionError:
                raise InputError(f"{source} nests too deeply; decompose it first.") from None
    for classes, fault in _NOT_STATES.items():
        if is_a(value, *classes):
            raise InputError(f"{source} {fault}.")
    if is_a(value, "qiskit", "Choi"):
        note(f"{source} is read as a state; for the channel itself, use --gate.")
    return _generators(value)


def _qiskit_circuit(circuit: Any, source: Source) -> np.ndarray:
    from ..circuits.from_qiskit import qiskit_state

    return qiskit_state(circuit, source)


def _qiskit_clifford(value: Any, source: Source) -> np.ndarray:
    _check_qubits(value.num_qubits, source)
    return _qiskit_circuit(getattr(value, "clifford", value).to_circuit(), source)


def _qiskit_numbers(value: Any, source: Source) -> np.ndarray:
    return reverse_qubits(_vector_or_matrix(value.data.shape, lambda: value.data, source))


def _qutip_numbers(value: Any, source: Source) -> np.ndarray:
    if not (value.isket or value.isoper):
        raise InputError(f"{source} is a {value.type}, but a ket or density matrix is needed.")
    shape = value.shape[:1] if value.isket else value.shape
    if math.prod(value.dims[0]) == shape[0]:
        return _vector_or_matrix(shape, lambda: value.full().reshape(shape), source)
    # A space with a limit on its excitations lists only some of the basis states.
    states = getattr(getattr(value, "_dims", [None])[0], "idx2state", None)
    if not states or set(value.dims[0]) != {2}:
        raise source.fault(
            f"has the dims {value.dims[0]} but {shape[0]} basis states; give it in the whole "
            "space of its qubits"
        )
    _check_qubits(n := len(value.dims[0]), source)
    places = [int("".join(map(str, states[k])), 2) for k in range(shape[0])]
    whole = (1 << n,) * len(shape)
    return _vector_or_matrix(
        whole,
        lambda: dense(whole, np.ix_(*[places] * len(shape)), value.full().reshape(shape)),
        source,
    )


def _vector_or_matrix(
    shape: tuple[int, ...], entries: Callable[[], Any], source: Source
) -> np.ndarray:
    """The size is checked first, since a sparse object may be far too large to fill in."""
    if len(shape) == 1:
        source.check_length(shape[0])
        return np.asarray(entries(), complex)
    check_length(max(shape), f"The state in {source}", MAX_DENSITY_QUBITS)
    return density_matrix(np.asarray(entries(), complex), source)


def _cirq_circuit(circuit: Any, source: Source) -> np.ndarray:
    from ..circuits.from_cirq import cirq_state

    return cirq_state(circuit, source)


def _stim_state(value: Any, source: Source) -> np.ndarray:
    from ..circuits import from_stim

    if is_a(value, "stim", "Circuit") or is_a(value, "tsim", "Circuit"):
        return from_stim.stim_state(value, source)
    if is_a(value, "stim", "Tableau"):
        _check_qubits(len(value), source)
        return from_stim.tableau_state(value)
    _check_qubits(value.num_qubits, source)
    return from_stim.simulator_state(value)


def _generators(value: Any) -> np.ndarray | None:
    entries = [value] if is_a(value, "stim", "PauliString") else value
    if not isinstance(entries, list | tuple) or not 0 < len(entries) < 1000:
        return None
    if not any(is_a(entry, "stim", "PauliString") for entry in entries):
        if not all(isinstance(entry, str) for entry in entries):
            return None
        # ["I", "-I"] is a pair of amplitudes, as Mathematica writes them.
        if not is_pauli_list(",".join(entries)) or not set("".join(entries)) & set("XYZ"):
            return None
    return generators_in(",".join(map(str, entries))).amplitudes


def _check_qubits(n: int, source: Source) -> None:
    if n == 0:
        raise InputError(f"{source} has no qubits.")
    if n > source.most_qubits:
        raise too_many_qubits(source.name, n, source.most_qubits)


_READERS: dict[tuple[str, ...], Callable[[Any, Source], np.ndarray]] = {
    ("stabcat", "Result"): lambda result, _: np.asarray(result.target, complex),
    ("qiskit", "QuantumCircuit"): _qiskit_circuit,
    ("qiskit", "StabilizerState", "Clifford"): _qiskit_clifford,
    ("qiskit", "Statevector", "DensityMatrix", "Operator"): _qiskit_numbers,
    ("qutip", "Qobj"): _qutip_numbers,
    ("cirq", "AbstractCircuit"): _cirq_circuit,
    ("stim", "Circuit", "Tableau", "TableauSimulator"): _stim_state,
    ("tsim", "Circuit"): _stim_state,
}
