"""Mixed targets: matrices from tomography, `ginibre:`, `--keep` and `--noise`."""

from functools import reduce
from itertools import product

import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import DensityMatrix, Statevector, partial_trace

import stabcat
from stabcat import InputError
from stabcat.computing.options import steps_asked
from stabcat.stabiliser.density import density_of
from stabcat.targets.loading import load_target
from stabcat.targets.target import Target

X, Y, Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
KRAUS = {
    "depolarising": lambda p: [
        np.sqrt(1 - 0.75 * p) * np.eye(2),
        *np.sqrt(p / 4) * np.array([X, Y, Z]),
    ],
    "dephasing": lambda p: [np.sqrt(1 - p) * np.eye(2), np.sqrt(p) * Z],
    "damping": lambda p: [np.diag([1, np.sqrt(1 - p)]), np.sqrt(p) * np.eye(2, k=1)],
}


def prepared(state, keep=None, noise=None):
    [steps] = steps_asked({"keep": keep, "noise": noise})
    return reduce(Target.after, steps, load_target(state, most_qubits=20)).state


def test_ginibre_follows_its_recipe():
    draws = np.random.RandomState(7).randn(8, 8, 2) @ [1, 1j]
    rho = draws @ draws.conj().T / np.linalg.norm(draws) ** 2
    assert np.allclose(prepared("ginibre:3,7"), rho, atol=1e-15)
    assert np.allclose(prepared("t*ginibre:3,7"), np.kron(density_of(prepared("t")), rho))


@given(st.sampled_from([*KRAUS]), st.floats(0, 1), st.sampled_from(["haar:3,1", "ginibre:3,1"]))
def test_noise_on_each_qubit_agrees_with_kraus_operators(kind, p, name):
    rho = density_of(prepared(name))
    operators = (reduce(np.kron, each) for each in product(KRAUS[kind](p), repeat=3))
    expected = sum(k @ rho @ k.conj().T for k in operators)
    assert np.allclose(density_of(prepared(name, noise=f"{kind}:{p}")), expected, atol=1e-13)


def test_white_noise_comes_after_keep():
    rho = prepared("w:3", keep="1", noise="white:0.5")
    assert np.allclose(rho, np.diag([2 / 3, 1 / 3]) / 2 + np.eye(2) / 4)


@given(st.permutations(range(4)), st.integers(1, 4), st.sampled_from(["haar:4,0", "ginibre:4,0"]))
def test_keep_agrees_with_qiskit(order, count, name):
    kept = order[:count]
    rho = DensityMatrix(density_of(prepared(name))).reverse_qargs()
    ascending = partial_trace(rho, order[count:]).reverse_qargs().data
    places = [sorted(kept).index(qubit) for qubit in kept]
    axes = [*places, *(count + place for place in places)]
    expected = ascending.reshape((2,) * 2 * count).transpose(axes).reshape(ascending.shape)
    assert np.allclose(density_of(prepared(name, [qubit + 1 for qubit in kept])), expected)


def test_a_part_of_twenty_qubits_is_kept():
    assert stabcat.fidelity("w:20", keep=[20, 3]).value == pytest.approx(0.9)


def test_a_pure_part_is_a_vector():
    assert np.allclose(prepared("ghz:2*t", "3"), prepared("t"))


def test_other_libraries_and_the_other_order_give_the_same_matrix(tmp_path):
    import qutip

    rho = prepared("ginibre:2,0")
    theirs = DensityMatrix(rho).reverse_qargs()
    np.save(tmp_path / "little.npy", theirs.data)
    assert np.array_equal(load_target(rho).state, rho)
    assert np.allclose(load_target(tmp_path / "little.npy", "little").state, rho)
    assert np.allclose(load_target(qutip.Qobj(rho, dims=[[2, 2]] * 2)).state, rho)
    psi = Statevector(prepared("haar:2,0"))
    noisy = DensityMatrix(0.9 * DensityMatrix(psi).data + np.eye(4) / 40)
    assert np.allclose(load_target(noisy).state, prepared(psi, noise="white:0.1"))


def test_an_estimate_is_repaired_with_a_note(caplog):
    rho = np.diag([0.705, 0.305, 0, -0.005]) + 0.001j * np.eye(4, k=1)
    repaired = load_target(rho).state
    assert np.array_equal(repaired, repaired.conj().T)
    assert repaired.trace() == pytest.approx(1) and np.linalg.eigvalsh(repaired)[0] > -1e-15
    assert np.abs(repaired - rho).max() < 0.01
    assert all(
        word in caplog.text for word in ("trace was 1.005", "Hermitian", "eigenvalue -0.005")
    )


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        (np.diag([0.8, 0.25, 0, -0.05]), "eigenvalue -0.05"),
        (np.diag([1.1, -0.1]), "eigenvalue -0.1"),
        (np.diag([0.7, 0.6, -0.3, 0]), "eigenvalue -0.3"),
        (np.diag([0.6, 0.25, 0.25, 0]), "trace 1.1"),
        (np.eye(4) / 4 + 0.1j * np.eye(4, k=1), "0.05 from Hermitian"),
        (np.kron(X + Z, np.kron(Z, Z)), "no density matrix"),
        (np.eye(8), "Hamiltonian or a gate"),
        (np.linalg.qr(np.arange(64.0).reshape(8, 8) + np.eye(8))[0], "no density matrix"),
    ],
)
def test_other_matrices_are_refused_with_the_cause(matrix, cause):
    with pytest.raises(InputError, match=cause):
        stabcat.robustness(matrix)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("robustness t --noise white:1.5", "from 0 to 1"),
        ("robustness t --noise white:-0.1", "from 0 to 1"),
        ("robustness t --noise white:nan", "KIND:P"),
        ("robustness t --noise pink:0.1", "depolarising, dephasing"),
        ("robustness ccz --keep 1,1", "qubit 1 more than once"),
        ("robustness ccz --keep 0,1", "from 1"),
        ("robustness ccz --keep 4", "are 1 to 3"),
        ("robustness ccz --keep 1-2", "such as 1,2,5"),
        ("robustness haar:9,0", "at most 8"),
        ("robustness t^12 --keep 1,2,3,4,5,6,7,8,9", "at most 8"),
        ("robustness t^25 --keep 1", "at most 24"),
        ("robustness ginibre:15,0 --keep 1", "at most 12"),
        ("fidelity t^10 --noise white:0.1", "of a mixed state is computed for at most 8"),
        ("solve ginibre:2,0", "stabcat robustness"),
        ("rank ginibre:2,0", "stabcat robustness"),
        ("state ginibre:2,0", "mixed state"),
        ("solve t t^2 --noise white:0.1", "stabcat robustness"),
    ],
)
def test_a_bad_request_gets_one_sentence(cli, words, cause):
    run = cli(*words.split())
    lines = [line for line in run.stderr.splitlines() if not line.startswith("Compiling kernels")]
    assert run.returncode == 2 and len(lines) == 1 and cause in lines[0]


def test_keep_counts_the_idle_qubits_of_a_wide_circuit(tmp_path):
    (circuit := tmp_path / "wide.stim").write_text("X 11")
    result = stabcat.fidelity(circuit, keep=[12, 1])
    assert result.target.tolist() == [0, 0, 1, 0]
    assert stabcat.verify(result, input=circuit).certified
    [first] = stabcat.fidelity([stim.Circuit("X 11")], each=True, keep=[12, 1])
    assert first.target.tolist() == [0, 0, 1, 0]


@pytest.mark.parametrize("command", ["robustness", "solve"])
def test_a_wide_random_mixed_state_is_refused_before_it_is_drawn(command, cli, monkeypatch):
    monkeypatch.setattr("stabcat.targets.named._BUILDERS", {})
    run = cli(command, "t*ginibre:11,0")
    assert run.returncode == 2 and "mixed state of 11 qubits" in run.stderr
