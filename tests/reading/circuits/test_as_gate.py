"""Circuits read as gates, against each library's own matrix."""

import cirq
import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap

from stabcat import InputError
from stabcat.reading.circuits.as_gate import circuit_gate
from stabcat.targets.loading import load_target

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[4];\ncreg c[4];\n'


def overlap(first, second):
    return abs(np.vdot(first, second)) / len(first)


@pytest.mark.parametrize("seed", range(4))
def test_unitaries_agree_with_qiskit(seed, tmp_path):
    circuit = QuantumCircuit(4).compose(random_circuit(3, 4, seed=seed), [0, 3, 1])
    expected = Operator(circuit).reverse_qargs().data
    (tmp_path / "gate.qasm").write_text(qasm2.dumps(circuit))
    assert circuit_gate(circuit).unitary() == pytest.approx(expected)
    for given in (tmp_path / "gate.qasm", qasm3.dumps(circuit)):
        assert overlap(circuit_gate(given).unitary(), expected) == pytest.approx(1)


def test_a_routed_circuit_is_the_gate_that_it_came_from():
    circuit = random_circuit(4, 5, max_operands=2, seed=1)
    line = CouplingMap.from_line(4)
    routed = transpile(circuit, coupling_map=line, initial_layout=[2, 0, 3, 1], seed_transpiler=0)
    assert overlap(circuit_gate(routed).unitary(), circuit_gate(circuit).unitary()) > 1 - 1e-9


def test_cirq_and_stim():
    circuit = cirq.testing.random_circuit(3, 6, 1, random_state=0)
    assert circuit_gate(circuit).unitary() == pytest.approx(cirq.unitary(circuit))
    clifford = stim.Circuit("H 0\nCY 0 2\nSQRT_X 1\nCXSWAP 1 2\nSPP X0*!Y1\nI 3")
    expected = clifford.to_tableau().to_unitary_matrix(endian="big")
    assert overlap(circuit_gate(clifford).unitary(), expected) == pytest.approx(1)


@pytest.mark.parametrize(
    ("gates", "counts"),
    [
        ("h q; cx q[0],q[1]; rz(pi/2) q[0]; rzz(pi/2) q[0],q[1];", (0, 0)),
        ("t q[0]; h q[0]; tdg q[0]; rx(pi/4) q[1]; u2(3*pi/4,0) q[2];", (4, None)),
        ("gate two a { t a; t a; } two q;", (8, None)),
        ("ccx q[0],q[1],q[2]; h q; ccz q[3],q[1],q[0];", (None, 2)),
        ("ccx q[0],q[1],q[2]; t q[0];", (None, None)),
        ("t q[0]; rz(0.785398) q[1];", (None, None)),
        ("c3x q[0],q[1],q[2],q[3];", (None, None)),
        ("cs q[0],q[1];", (None, None)),
    ],
)
def test_counts(gates, counts):
    gate, run = circuit_gate(HEAD + gates), load_target(HEAD + gates).transcript.run
    assert (gate.t_count, gate.ccz_count) == (run.t_count, run.ccz_count) == counts
    assert run.has_non_clifford_gates == (counts != (0, 0))


def test_names():
    assert circuit_gate(QuantumCircuit(1, name="adder")).name == "adder"
    assert circuit_gate(QuantumCircuit(1)).name is None


def test_other_things_are_no_circuits(tmp_path):
    np.save(tmp_path / "gate.npy", np.eye(2))
    for given in (np.eye(2), "ccz", "1 0\n0 1", tmp_path / "gate.npy", tmp_path, cirq.T):
        assert circuit_gate(given) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + "h q; measure q -> c;", r"measures 4 qubits, from qubit q\[0\], so it is no gate"),
        ("R 2\nH 0", "resets qubit 2, so it is no gate"),
        ("H 10", "11 qubits"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message):
        circuit_gate(text).unitary()
