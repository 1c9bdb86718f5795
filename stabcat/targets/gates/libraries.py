"""The gates and channels of other libraries, with each library's first qubit as qubit 1."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError
from ...reading.limits import MAX_MATRIX_QUBITS, quoted, too_many_qubits
from ...reading.normalising import reverse_qubits
from ...reading.objects.classes import is_a

_MOST_CHANNEL_QUBITS = 6  # beyond this, finding the Kraus matrices takes gigabytes


def library_operators(value: Any, subject: str) -> np.ndarray | None:
    """A unitary or a stack of Kraus matrices, or None for an object of no library known here."""
    for classes, read in _READERS.items():
        if is_a(value, *classes):
            try:
                return np.asarray(read(value, subject), complex)
            except (InputError, MemoryError):
                raise
            except Exception as error:  # each library has its own, as for an unbound parameter
                raise InputError(f"{subject} gives no matrix: {quoted(error, 150)}.") from error
    return None


def _check_wires(dimensions: Any, subject: str, most: int = MAX_MATRIX_QUBITS) -> None:
    if set(dimensions) - {2}:
        raise InputError(f"{subject} acts on a qudit, but stabcat handles qubits only.")
    if not len(dimensions):
        raise InputError(f"{subject} has no qubits.")
    if len(dimensions) > most:
        raise too_many_qubits(subject, len(dimensions), most)


def _qiskit_wires(value: Any, subject: str) -> Any:
    if value.num_qubits is not None:
        return [2] * value.num_qubits
    if value.dim[0] != value.dim[1]:
        raise InputError(
            f"{subject} takes {value.dim[0]} dimensions to {value.dim[1]}, but a gate or a channel "
            "must keep its number of qubits."
        )
    # Qiskit counts no qubits in a wire of four dimensions, or any other but two.
    return value.input_dims()


def _qiskit_gate(value: Any, subject: str) -> np.ndarray:
    from qiskit.quantum_info import Operator

    _check_wires(_qiskit_wires(value, subject), subject)
    return reverse_qubits(Operator(value).data)


def _qiskit_channel(value: Any, subject: str) -> np.ndarray:
    from qiskit.quantum_info import Choi, Kraus

    _check_wires(_qiskit_wires(value, subject), subject, _MOST_CHANNEL_QUBITS)
    if is_a(value, "qiskit", "Kraus") and isinstance(value.data, list):
        stack = Kraus(value).data
    else:
        stack = _kraus_of(Choi(value).data, subject)
    return np.array([reverse_qubits(matrix) for matrix in stack])


def _kraus_of(choi: np.ndarray, subject: str) -> np.ndarray:
    """From a Choi matrix with the input first. The libraries' own would drop weak noise."""
    weights, vectors = np.linalg.eigh((choi + choi.conj().T) / 2)
    if (fault := max(-weights[0], np.abs(choi - choi.conj().T).max())) > 1e-8:
        raise InputError(
            f"{subject} is not completely positive: its Choi matrix is {fault:.3g} from positive."
        )
    kept, side = weights > 1e-14 * len(choi), round(len(choi) ** 0.5)
    return (vectors[:, kept] * np.sqrt(weights[kept])).T.reshape(-1, side, side).swapaxes(1, 2)


def _cirq(value: Any, subject: str) -> Any:
    import cirq

    if isinstance(value, cirq.Moment):
        value = cirq.Circuit(value)
    if names := sorted(cirq.parameter_names(value)):
        raise InputError(f"{subject} has the parameter {quoted(names[0])}; give it a value first.")
    _check_wires(cirq.qid_shape(value), subject)
    if cirq.has_unitary(value):
        return cirq.unitary(value)
    _check_wires(cirq.qid_shape(value), subject, _MOST_CHANNEL_QUBITS)
    return cirq.kraus(value)


def _stim(value: Any, subject: str) -> np.ndarray:
    """Stim gives single precision, but all the nonzero entries of a Clifford have one size."""
    _check_wires([2] * len(value), subject)
    matrix = value.to_unitary_matrix(endian="big").astype(complex)
    eighths = np.rint(np.angle(matrix) * 4 / np.pi)
    support = np.abs(matrix) > np.abs(matrix).max() / 2
    return support * np.exp(0.25j * np.pi * eighths) / np.sqrt(support[0].sum())


def _qutip(value: Any, subject: str) -> np.ndarray:
    import qutip

    if value.issuper:
        _check_wires(value.dims[0][0], subject, _MOST_CHANNEL_QUBITS)
        return _kraus_of(qutip.to_choi(value).full(), subject)
    _check_wires([2] * (max(value.shape).bit_length() - 1), subject)
    return value.full()


_READERS: dict[tuple[str, ...], Callable[[Any, str], Any]] = {
    ("qiskit", "Gate", "AnnotatedOperation", "Operator", "Clifford", "Pauli"): _qiskit_gate,
    ("qiskit", "SparsePauliOp", "ScalarOp", "CNOTDihedral"): _qiskit_gate,
    ("qiskit", "QuantumChannel", "Instruction"): _qiskit_channel,
    ("qiskit_aer", "BaseQuantumError"): lambda error, subject: _qiskit_channel(
        error.to_quantumchannel(), subject
    ),
    ("cirq", "Gate", "Operation", "Moment"): _cirq,
    ("stim", "Tableau", "PauliString"): _stim,
    ("qutip", "Qobj"): _qutip,
}
