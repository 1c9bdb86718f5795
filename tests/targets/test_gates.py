"""Gates and channels by name, as matrices and as other libraries' objects."""

import cirq
import numpy as np
import pytest
import qutip
import stim
from qiskit import QuantumCircuit, quantum_info
from qiskit.circuit import Parameter, library

import stabcat
from stabcat.errors import InputError
from stabcat.targets.gates.choi import Choi
from stabcat.targets.gates.loading import load_gate
from stabcat.targets.gates.names import named_gate

PI, QUBITS = np.pi, cirq.LineQubit.range(2)
AS_IN_CIRQ = {
    "t": cirq.T,
    "tdg": cirq.T**-1,
    "sdg": cirq.S**-1,
    "H": cirq.H,
    "y": cirq.Y,
    "sx": cirq.X**0.5,
    "cnot": cirq.CNOT,
    "ccz": cirq.CCZ,
    "c4z": cirq.Z.controlled(4),
    "c2s": cirq.S.controlled(2),
    "ct": cirq.T.controlled(),
    "ch": cirq.H.controlled(),
    "toffoli": cirq.TOFFOLI,
    "ctoffoli": cirq.X.controlled(3),
    "cswap": cirq.FREDKIN,
    "iswap": cirq.ISWAP,
    "rx:0.3": cirq.rx(0.3),
    "ry:-3*pi/8": cirq.ry(-3 * PI / 8),
    "crz:0.3": cirq.rz(0.3).controlled(),
    "cp:pi/5": cirq.CZ**0.2,
    "ryy:pi/5": cirq.YYPowGate(exponent=0.2, global_shift=-0.5),
    "fsim:pi/2,pi/6": cirq.FSimGate(PI / 2, PI / 6),
    "fsim:0, 0.7": cirq.FSimGate(0, 0.7),
    "fsim:0.4,0.7": cirq.FSimGate(0.4, 0.7),
    "qft:3": cirq.QuantumFourierTransformGate(3),
    "qft:4": cirq.QuantumFourierTransformGate(4),
}


def choi_of(given, **options):
    target = load_gate(given, **options)
    state = Choi("choi", target.n).applied_to(target.state, "it")
    return np.outer(state, state.conj()) if state.ndim == 1 else state


@pytest.mark.parametrize("name", AS_IN_CIRQ)
def test_names_agree_with_cirq(name):
    assert np.allclose(named_gate(name), cirq.unitary(AS_IN_CIRQ[name]), atol=1e-14)


def test_products_and_powers_are_side_by_side():
    t, h, cx = map(named_gate, ("t", "h", "cx"))
    expected = np.kron(np.kron(np.kron(t, h), np.kron(t, h)), cx)
    assert np.allclose(named_gate("(t * h)^2*cx"), expected)


def test_the_adder_adds():
    adder = named_gate("adder:3")
    assert all(adder[8 * a + (a + b) % 8, 8 * a + b] == 1 for a in range(8) for b in range(8))


def test_the_choi_state_has_the_input_first():
    gate = named_gate("haar:2,0")
    expected = sum(np.kron(ket, gate @ ket) for ket in np.eye(4)) / 2
    assert np.allclose(Choi("choi", 2).applied_to(gate, "U"), expected)
    assert np.allclose(
        Choi("diagonal", 2).applied_to(named_gate("cs"), "U"), np.array([1, 1, 1, 1j]) / 2
    )
    with pytest.raises(InputError, match="not diagonal"):
        Choi("diagonal", 2).applied_to(gate, "U")


def test_each_librarys_first_qubit_is_qubit_1():
    expected = choi_of("ch")
    operator = quantum_info.Operator(library.CHGate())
    for given in (library.CHGate(), operator, quantum_info.PTM(operator), cirq.H.controlled()):
        assert load_gate(given).kind == "gate"
        assert np.allclose(choi_of(given), expected)
    assert np.allclose(choi_of(operator.data, endian="little"), expected)
    assert not np.allclose(choi_of(operator.data), expected)


def test_a_moment_and_a_tableau_are_gates():
    moment = cirq.Moment(cirq.H(QUBITS[1]), cirq.T(QUBITS[0]))
    assert np.allclose(choi_of(moment), choi_of("t*h"))
    circuit = stim.Circuit("H 0\nS 1\nCX 0 1\nSQRT_X 1")
    for given, same in ((circuit.to_tableau(), circuit), (stim.PauliString("XY"), "x*y")):
        assert abs(np.vdot(choi_of(given), choi_of(same))) == pytest.approx(1, abs=1e-14)


def test_a_circuit_is_read_as_its_unitary(tmp_path):
    circuit = QuantumCircuit(2)
    circuit.ch(0, 1)
    (path := tmp_path / "ch.qasm").write_text(
        'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; ch q[0], q[1];'
    )
    for given in (circuit, path, path.read_text(), cirq.Circuit(cirq.H.controlled()(*QUBITS))):
        assert np.allclose(choi_of(given), choi_of("ch"))
    assert load_gate("T 0\nH 0\nT 0").transcript.run.t_count == 2


def test_channels_agree_across_libraries(tmp_path):
    damping = cirq.kraus(cirq.amplitude_damp(0.3))
    stack = np.array([np.kron(matrix, named_gate("haar:1,1")) for matrix in damping])
    expected = cirq.kraus_to_choi(stack).reshape((4,) * 4).transpose(1, 0, 3, 2).reshape(16, 16) / 4
    in_qiskit = quantum_info.Kraus(list(damping)).expand(named_gate("haar:1,1"))
    in_qutip = qutip.kraus_to_super([qutip.Qobj(k, dims=[[2, 2]] * 2) for k in stack])
    np.save(path := tmp_path / "kraus.npy", stack)
    objects = in_qiskit, quantum_info.SuperOp(in_qiskit), in_qiskit.to_instruction(), in_qutip
    for given in (stack, list(stack), path, cirq.KrausChannel(list(stack)), *objects):
        assert load_gate(given).kind == "channel"
        assert np.allclose(choi_of(given), expected)


def test_rounded_entries_are_accepted_with_a_note(caplog):
    exact = named_gate("haar:2,3")
    gate = load_gate(exact.round(3)).state
    assert "nearest unitary" in caplog.text
    assert np.allclose(gate.conj().T @ gate, np.eye(4), atol=1e-14)
    assert np.abs(gate - exact).max() < 2e-3


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (np.array([[1, 1], [1, -1]]), "singular value 1.414.*divide it by 1.41421"),
        (np.diag([1, 0.9]), "not unitary.*0.9"),
        (np.array([np.eye(2), np.diag([0, 0.5])]), "keep the trace.*1.25"),
        (np.eye(3), "3"),
        (quantum_info.Choi(library.TGate()).data, "Choi matrix"),
        (quantum_info.Kraus(list(np.eye(4).reshape(2, 2, 4))), "4 dimensions to 2"),
        (np.diag([1, np.nan]), "NaN|finite"),
        ("c10z", "11 qubits"),
        ("t^11", "11 qubits"),
        ("qft:0", "number of qubits"),
        ("fsim:0.3", "two angles"),
        ("rz(0.3)", "rz:0.3"),
        ("t:3", "no arguments"),
        ("t*", "tensor product"),
        ("t)*(t", "tensor product"),
        ("tofoli", "toffoli"),
        (library.RZGate(Parameter("a")), "no matrix"),
        (cirq.IdentityGate(qid_shape=(3,)), "qudit"),
        (quantum_info.Choi(np.eye(4)[[0, 2, 1, 3]]), "not completely positive"),
    ],
)
def test_bad_input_gets_a_sentence(given, words):
    with pytest.raises(InputError, match=words):
        load_gate(given)


def test_a_channel_that_is_given_as_a_state_is_pointed_to_the_flag(caplog):
    stack = np.array([np.diag([1, 0.8]), [[0, 0.6j], [0, 0]]])
    channel = quantum_info.Kraus(list(stack))
    for kind in (quantum_info.Kraus, quantum_info.SuperOp):
        with pytest.raises(stabcat.InputError, match="--gate"):
            stabcat.fidelity(kind(channel))
    for given in (stack, quantum_info.Choi(library.TGate())):
        caplog.clear()
        stabcat.fidelity(given)
        assert "--gate" in caplog.text
