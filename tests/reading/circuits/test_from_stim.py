"""Stim's circuits, as objects and as files, against Stim's own simulator."""

import numpy as np
import pytest
import stim
from oracles import first_positive

from stabcat import InputError, StabiliserState, amplitudes
from stabcat.targets.loading import load_target

HALF = np.sqrt(0.5)
UNITARY = [gate for _, gate in sorted(stim.gate_data().items()) if gate.is_unitary]


def random_gates(n, rng):
    circuit = stim.Circuit()
    for gate in rng.choice(UNITARY, 4 * n):
        a, b = rng.permutation(n)[:2].tolist()
        pair = f"!X{a}*Y{b}" if gate.takes_pauli_targets else f"{a} {b}"
        circuit += stim.Circuit(f"{gate.name} {pair}\nTICK")
    return circuit


@pytest.mark.parametrize("seed", range(30))
def test_random_circuits_come_back_equal(seed, read):
    rng, n = np.random.default_rng(seed), 2 + seed % 6
    resets = "\n".join(f"{rng.choice(['R', 'RX', 'RY'])} {qubit}" for qubit in range(n))
    circuit = stim.Circuit(resets) + random_gates(n, rng) + random_gates(n, rng) * 3
    simulator = stim.TableauSimulator()
    simulator.do(circuit)
    expected = first_positive(simulator.state_vector(endian="big"))
    exact = StabiliserState.from_generators(*map(str, simulator.canonical_stabilizers())).amplitudes
    circuit += stim.Circuit("M 0\nMX 1\nDETECTOR(1, 2) rec[-1]\nOBSERVABLE_INCLUDE(0) rec[-2]")
    for vector in (*map(amplitudes, (circuit, simulator)), read(str(circuit)), read(repr(circuit))):
        assert vector == pytest.approx(expected, abs=1e-6)
        assert vector.tolist() == exact.tolist()


def test_more_than_ten_qubits():
    circuit = stim.Circuit("H 0 3 11") + random_gates(12, np.random.default_rng(0))
    expected = first_positive(circuit.to_tableau().to_state_vector(endian="big"))
    for given in (circuit, circuit.to_tableau()):
        assert load_target(given, most_qubits=12).vector == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("# mine\nQUBIT_COORDS(0, 1) 0\nh[a {tag] 0  # }\ncnot 0 1\nMR 0 1", [HALF, 0, 0, HALF]),
        ("RX 0\nR 0\nRY 1\nX_ERROR(0) 0\nMPP X0*Z1", [HALF, HALF * 1j, 0, 0]),
        ("REPEAT 1001 {\n  REPEAT 3 {\n    X 1\n  }\n}", [0, 1, 0, 0]),
        ("R 0 1 2 900\nX 16000000\nZ 7\nI 8\nM 900", [0, 1, 0, 0]),
    ],
)
def test_files(text, expected, read):
    assert read(text).tolist() == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("H 0\nDEPOLARIZE1(0.01) 0", r"adds noise \(DEPOLARIZE1\)"),
        ("H 0\nM(0.01) 0", "adds noise"),
        ("H 0\nM 0\nH 0", "measures qubit 0 in mid-circuit"),
        ("REPEAT 2 {\nH 0\nM 0\n}", "measures qubit 0 in mid-circuit"),
        ("H 0\nCX 0 1\nR 1", "resets qubit 1 in mid-circuit"),
        ("H 0\nM 0\nCX rec[-1] 1", "measurement in mid-circuit"),
        ("H 0\nCX sweep[0] 1", "classical bit"),
        ("H 0\nV 0", "not valid Stim: .*V"),
        ("H 0\nCX 0", "not valid Stim"),
        ("H " + " ".join(map(str, range(11))), "11 qubits"),
    ],
)
def test_refusals(text, message, read):
    with pytest.raises(InputError, match=message):
        read(text)


def test_tables_and_generators_are_not_taken_for_circuits(read):
    assert read("run 1\n3\n4") == pytest.approx([0.6, 0.8])
    assert read("X0 X1\nZ0 Z1") == pytest.approx([HALF, 0, 0, HALF])
