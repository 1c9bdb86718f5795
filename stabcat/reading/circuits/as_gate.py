"""A circuit read as the unitary that it applies, and not as the state that it prepares."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ..limits import MAX_MATRIX_QUBITS, too_many_qubits
from ..source import Source
from ..text.decoding import decode, plain
from .circuit import Circuit
from .limits import MAX_CHARACTERS, MAX_UPDATES, past_limit
from .qasm_reader import qasm_circuit, within_the_stack
from .run import Run
from .simulation import product
from .stim_text import stim_text_circuit


@dataclass(frozen=True, eq=False)
class CircuitGate:
    """`t_count` and `ccz_count` are None if the circuit has other gates that are not Clifford."""

    _circuit: Circuit
    _run: Run
    frame = None  # as for a `Run`, since either may be left in a transcript

    @property
    def qubits(self) -> int:
        return self._run.kept

    @property
    def name(self) -> str | None:
        return self._run.name

    @property
    def t_count(self) -> int | None:
        return self._run.t_count

    @property
    def ccz_count(self) -> int | None:
        return self._run.ccz_count

    def unitary(self) -> np.ndarray:
        """With qubit 1 most significant."""
        circuit, n = self._circuit, self.qubits
        if n > MAX_MATRIX_QUBITS:
            raise too_many_qubits(f"As a gate, {circuit.source}", n, MAX_MATRIX_QUBITS)
        if circuit.passes > MAX_UPDATES >> 2 * n:
            raise past_limit(circuit.source, MAX_UPDATES >> 2 * n, f"gates in a gate on {n} qubits")
        with within_the_stack(circuit.source):
            tensor = product(self._run.steps(), circuit.qubits).reshape((-1,) + (2,) * n)
        starts = (1 + circuit.qubits.index(qubit) for qubit in circuit.starts or circuit.qubits)
        return tensor.transpose(0, *starts).reshape(1 << n, -1)


def circuit_gate(given: Any) -> CircuitGate | None:
    """For a circuit's file, text or object, and None for anything else.

    >>> gate = circuit_gate("H 0\\nT 0 1\\nI 2")
    >>> gate.qubits, gate.t_count, gate.ccz_count
    (3, 2, None)
    """
    circuit = _in_text(given) if isinstance(given, str | os.PathLike) else _in_object(given)
    if circuit is None:
        return None
    source = circuit.source
    for verb, qubits in (("measures", circuit.measured), ("resets", circuit.was_reset)):
        if qubits:
            which = f"{len(qubits)} qubits, from " * (len(qubits) > 1) + "qubit"
            raise InputError(
                f"{source} {verb} {which} {circuit.name_of(min(qubits))}, so it is no gate; "
                "give the circuit without its measurements and resets."
            )
    if not circuit.qubits:
        raise InputError(f"{source} has no qubits.")
    if not circuit.used.union(circuit.starts or ()) <= set(circuit.qubits):
        raise InputError(
            f"{source} uses ancillas of its layout, so it is no gate on its own qubits; "
            "give the circuit as it was before it was transpiled."
        )
    run = Run(circuit.steps, circuit.qubits, len(circuit.qubits), circuit.name)
    return CircuitGate(circuit, run)


def _in_text(given: str | os.PathLike[str]) -> Circuit | None:
    text, source = os.fsdecode(given), Source("The circuit")
    if os.path.isfile(path := os.path.expanduser(text)):  # noqa: PTH111, PTH113 (any text may come)
        source = Source(text, folder=Path(path).parent)
        try:
            with Path(path).open("rb") as stream:
                text = decode(stream.read(4 * MAX_CHARACTERS + 4), source.name)
        except (OSError, InputError):  # whoever reads it as a matrix will say what is wrong
            return None
    text = plain(text)
    return qasm_circuit(text, source) or stim_text_circuit(text, source)


def _in_object(given: Any) -> Circuit | None:
    classes = {(str(k.__module__).partition(".")[0], k.__name__) for k in type(given).__mro__}
    source = Source("The circuit")
    try:
        if ("qiskit", "QuantumCircuit") in classes:
            from .from_qiskit import qiskit_circuit_of

            return qiskit_circuit_of(given, source)
        if ("cirq", "AbstractCircuit") in classes:
            from .from_cirq import cirq_circuit

            return cirq_circuit(given, source)
    except RecursionError:
        raise InputError(f"{source} nests too deeply; decompose it first.") from None
    if classes & {("stim", "Circuit"), ("tsim", "Circuit")}:
        from .from_stim import stim_circuit

        return stim_circuit(str(given), source)
    return None
