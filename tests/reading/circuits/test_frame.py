"""A circuit as its span and a Clifford, against Qiskit's vector. No oracle here uses Stim."""

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import (
    Operator,
    Statevector,
    random_clifford,
    random_statevector,
    random_unitary,
)

from stabcat.proofs.cores import image_of
from stabcat.reading.circuits.frame import Frame
from stabcat.reading.circuits.from_qiskit import qiskit_circuit_of
from stabcat.reading.source import Source

CLIFFORDS = {1: "h s sdg x y z sx", 2: "cx cz cy swap iswap ecr dcx"}


def checked_frame(circuit):
    frame = Frame(qiskit_circuit_of(circuit, Source("It")).steps(), range(circuit.num_qubits))
    found, expected = image_of(frame.vector(), frame.circuit), Statevector(circuit).reverse_qargs()
    assert found * np.vdot(found, expected.data) == pytest.approx(expected.data, abs=1e-12)
    return frame


def scramble(circuit, rng):
    for _ in range(2 * circuit.num_qubits):
        width = rng.integers(1, 3)
        name = rng.choice(CLIFFORDS[width].split())
        getattr(circuit, name)(*rng.permutation(circuit.num_qubits)[:width].tolist())


@pytest.mark.parametrize("seed", range(40))
def test_any_gates_among_cliffords(seed):
    rng, circuit = np.random.default_rng(seed), QuantumCircuit(9)
    if seed % 4 == 0:
        k = 1 + seed % 3
        circuit.prepare_state(random_statevector(2**k, seed), range(3, 3 + k))
    for part in range(2):
        if seed % 5:
            scramble(circuit, rng)
        qubits = rng.permutation(9)[:4].tolist()
        circuit.compose(random_circuit(4, 1, seed=2 * seed + part), qubits, inplace=True)
    if seed % 8 == 1:
        circuit.unitary(random_unitary(8, seed), [5, 0, 2])
    scramble(circuit, rng)
    checked_frame(circuit)


@pytest.mark.parametrize("seed", range(12))
def test_one_rotation_spans_one_qubit_however_it_is_written(seed):
    turn = QuantumCircuit(1)
    turn.append(random_clifford(1, seed), [0])
    turn.rz([0.3, 1e-9, np.pi - 1e-9][seed % 3], 0)
    turn.append(random_clifford(1, seed + 50), [0])
    circuit = QuantumCircuit(6)
    scramble(circuit, np.random.default_rng(seed))
    circuit.unitary(Operator(turn), [2])
    circuit.unitary(random_clifford(3, seed).to_matrix(), [4, 1, 2])
    assert checked_frame(circuit).span == 1


def test_controls_that_are_certain_add_no_magic():
    circuit = QuantumCircuit(8)
    circuit.x([0, 1])
    circuit.h(7)
    for qubit in range(2, 7):
        circuit.ccx(qubit - 2, qubit - 1, qubit, ctrl_state=3 - (qubit == 5))
    circuit.mcx([0, 1, 7], 6)
    assert not checked_frame(circuit).sums


def test_a_long_frame_is_shortened():
    circuit, rng = QuantumCircuit(3), np.random.default_rng(0)
    for _ in range(30):
        scramble(circuit, rng)
    circuit.rx(0.4, 1)
    assert len(checked_frame(circuit).circuit.gates) < 50
