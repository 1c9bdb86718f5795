"""Python objects, on a state whose qubits all differ."""

import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import qutip
import stim
from clifford_oracles import random_tableau
from oracles import first_positive, stim_amplitudes
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Measure, Parameter
from qiskit.circuit.library import HGate, RXGate
from qiskit.quantum_info import (
    DensityMatrix,
    Operator,
    Pauli,
    SparsePauliOp,
    StabilizerState,
    Statevector,
)
from scipy import sparse

import stabcat
from stabcat import InputError, StabiliserState, amplitudes
from stabcat.reading.objects import state_with_own_order
from stabcat.reading.source import Source

# The first qubit is |1>, the second |+i> and the third |0>.
EXPECTED = np.kron(np.kron([0, 1], [1, 1j]), [1, 0]) / np.sqrt(2)
GATES = stim.Circuit("X 0\nH 1\nS 1\nI 2")


def circuit():
    built = QuantumCircuit(3)
    built.x(0)
    built.h(1)
    built.s(1)
    return built


def simulator():
    running = stim.TableauSimulator()
    running.do(GATES)
    return running


KET = qutip.tensor(qutip.basis(2, 1), qutip.Qobj([1, 1j]).unit(), qutip.basis(2, 0))
OWN_ORDER = {
    "circuit": circuit(),
    "statevector": Statevector(circuit()),
    "density matrix": DensityMatrix(circuit()),
    "qiskit stabiliser state": StabilizerState(circuit()),
    "tableau": GATES.to_tableau(),
    "stim circuit": GATES,
    "simulator": simulator(),
    "pauli strings": [stim.PauliString(text) for text in ("-Z__", "_YZ", "__Z")],
    "generators": ("-ZII", "+IYI", "+IIZ"),
    "ket": KET,
    "qutip operator": qutip.ket2dm(KET),
    "stabiliser state": StabiliserState.from_generators("-ZII", "+IYI", "+IIZ"),
}


@pytest.mark.parametrize("endian", [None, "big", "little"])
@pytest.mark.parametrize("name", OWN_ORDER)
def test_each_library_puts_its_first_qubit_first(name, endian):
    assert amplitudes(OWN_ORDER[name], endian=endian) == pytest.approx(EXPECTED)


def test_qiskits_bare_amplitudes_need_little_endian(caplog):
    state = Statevector(circuit())
    for bare in (state.data, state.to_dict(), repr(state), str(state.to_dict())):
        assert amplitudes(bare, endian="little") == pytest.approx(EXPECTED)
    assert amplitudes(repr(state)) == pytest.approx(state.data)
    assert "--endian little" in caplog.text


def test_random_tableaus_agree_with_stim():
    for n in range(1, 7):
        tableau = random_tableau(n, np.random.default_rng(n))
        expected = first_positive(tableau.to_state_vector(endian="big"))
        assert amplitudes(tableau) == pytest.approx(expected, abs=1e-6), tableau
    assert amplitudes(stim.PauliString("-Y")) == pytest.approx(stim_amplitudes(["-Y"]))


@pytest.mark.parametrize(
    "state",
    [
        [0.6, 0.8j],
        (Fraction(3, 5), "0.8i"),
        [[0.6], [0.8j]],
        [[0.6, 0], [0, 0.8]],
        {"0": 0.6, "1": 0.8j},
        {1: 0.8j, 0: 0.6},
        np.array([0.6, 0.8j], object),
        sparse.csr_array([[0.6, 0.8j]]),
        pd.Series([0.6, 0.8j]),
        pd.DataFrame({"im": [0, 0.8], "re": [0.6, 0]}),
        iter([0.6, 0.8j]),
    ],
    ids=lambda state: type(state).__name__,
)
def test_anything_like_an_array(state):
    assert amplitudes(state).tolist() == [0.6, 0.8j]


def test_a_result_and_its_json_stand_for_its_target():
    result = stabcat.rank("haar:1,0", target=2, save=False)
    for state in (result, json.dumps(result.to_json())):
        assert amplitudes(state).tobytes() == amplitudes("haar:1,0").tobytes()


def with_steps(*steps):
    built = QuantumCircuit(1, 1)
    for name, *arguments in steps:
        getattr(built, name)(*arguments)
    return built


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (None, "not a state"),
        (3, "not a state"),
        ({1, 0}, "not a state"),
        ([], "no amplitudes"),
        ([1], "1 amplitude,"),
        ([1, 0, 0], "3 amplitudes"),
        ([0, 0], "zero vector"),
        ([1, None], "not a number"),
        ([1, 10**400], "too large"),
        (np.array([1, np.nan]), "NaN at index 1"),
        (np.array([np.inf, 1]), "infinite"),
        (np.ones((3, 5)), "shape 3 by 5"),
        (np.broadcast_to(1.0, 2**40), "at most 10 qubits"),
        (QuantumCircuit(40), "40 qubits"),
        (stim.Tableau(40), "40 qubits"),
        (with_steps(("rx", Parameter("theta"), 0)), "theta"),
        (with_steps(("h", 0), ("measure", 0, 0), ("h", 0)), "mid-circuit"),
        (with_steps(("h", 0), ("reset", 0)), "mid-circuit"),
        (DensityMatrix(np.eye(2) / 2), "mixed state"),
        (stim.Circuit("H 0\nM 0\nH 0"), "measures"),
        ([stim.PauliString("XI"), stim.PauliString("ZI")], "anticommute"),
        ([stim.PauliString("iX")], "imaginary"),
        (KET.dag(), "bra"),
        (qutip.basis(3, 0), "3 amplitudes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_objects(state, message):
    with pytest.raises(InputError, match=message):
        amplitudes(state)


def test_a_circuit_may_start_by_initialising():
    assert amplitudes(with_steps(("reset", 0), ("initialize", [0.6, 0.8j]))) == pytest.approx(
        [0.6, 0.8j]
    )


@pytest.mark.parametrize(
    "thing",
    [HGate(), RXGate(0.3), Measure(), Pauli("Z"), SparsePauliOp("X"), stim.gate_data("H")],
    ids=str,
)
def test_a_gate_is_not_a_state(thing):
    with pytest.raises(InputError, match=r"^The (qiskit|stim) [A-Z]\w+ is a gate or an operator"):
        amplitudes(thing)


class Broken:
    def __array__(self, dtype=None, copy=None):
        raise RuntimeError("it lives on another device")


@pytest.mark.parametrize(
    "thing",
    [
        HGate,
        np.ndarray,
        np,
        len,
        object(),
        Broken(),
        [HGate(), HGate()],
        {"0": object(), "1": 1},
        Parameter("t"),
        QuantumRegister(2),
        Operator(HGate()),
        qutip.sigmax(),
        qutip.to_super(qutip.sigmax()),
        stim.DetectorErrorModel("error(0.1) D0"),
        stim.Tableau(0),
        (1 / k for k in (1, 0)),
    ],
    ids=lambda thing: type(thing).__name__,
)
def test_any_wrong_object_gets_a_sentence(thing):
    with pytest.raises(InputError, match=r"^[^\n]+\.$"):
        amplitudes(thing)


def test_mixed_states_are_handed_on_as_matrices_in_our_order():
    first, second = np.array([[0.9, 0.1j], [-0.1j, 0.1]]), np.diag([0.3, 0.7])
    for rho in (
        DensityMatrix(first).expand(DensityMatrix(second)),
        qutip.tensor(qutip.Qobj(first), qutip.Qobj(second)),
    ):
        assert state_with_own_order(rho, Source("rho")) == pytest.approx(np.kron(first, second))


def test_a_sparse_operator_is_refused_before_it_is_filled_in():
    with pytest.raises(InputError, match="20 qubits"):
        state_with_own_order(qutip.qeye([2] * 20), Source("rho", most_qubits=24))


def test_pytorch_tensors():
    torch = pytest.importorskip("torch")
    psi = torch.tensor([0.6, 0, 0, 0.8j], dtype=torch.complex128)
    trained = psi.clone().requires_grad_()
    for tensor in (trained, trained * 1, psi.conj().clone().conj(), psi.to_sparse(), list(trained)):
        assert amplitudes(tensor).tolist() == [0.6, 0, 0, 0.8j]
    assert amplitudes(psi[None].to_sparse_csr()).tolist() == [0.6, 0, 0, 0.8j]
    assert amplitudes(psi.conj().imag).tolist() == [0, 0, 0, -1]
    assert amplitudes(torch.tensor([3, 4], dtype=torch.bfloat16)) == pytest.approx([0.6, 0.8])
    with pytest.raises(InputError, match="does not turn into numbers"):
        amplitudes(torch.empty(2, device="meta"))


def test_the_index_of_pandas_labels_the_amplitudes():
    pandas = pytest.importorskip("pandas")
    psi = [0.6, 0, 0, 0.8j]
    shuffled = pandas.DataFrame({"re": np.real(psi), "im": np.imag(psi)}).iloc[[3, 0, 2, 1]]
    for given in (
        pandas.Series({"11": 0.8j, "00": 0.6}),
        pandas.Series(psi, name="run 1").iloc[::-1],
        pandas.Series(psi, index=range(8, 12)),  # a slice of a longer table
        shuffled,
        shuffled.set_axis(["11", "00", "10", "01"]),
        shuffled.reset_index().iloc[::-1],
    ):
        assert stabcat.amplitudes(given).tolist() == psi
    with pytest.raises(InputError, match="index 1 is missing"):
        stabcat.amplitudes(pandas.Series({0: 0.6, 3: 0.8}))
