"""`equivalent`, against Stim's Cliffords: all of them on one and two qubits, and random beyond."""

import json
from functools import cache
from itertools import combinations

import numpy as np
import pytest
import stim
from clifford_oracles import random_tableau
from oracles import random_clifford_image
from symmetric_states import ising, random_vector, with_noise

import stabcat
from stabcat import InputError
from stabcat.reduction.equivalence import Verdict, find_clifford


def unitary_of(tableau):
    """Stim's entries are float32, but each is a power of i times one number."""
    unitary = tableau.to_unitary_matrix(endian="big")
    units = np.round(unitary / unitary.flat[np.abs(unitary).argmax()]).astype(complex)
    return units / np.linalg.norm(units[0])


@cache
def whole_group(n):
    return np.array([unitary_of(tableau) for tableau in stim.Tableau.iter_all(n)])


def density(state):
    return state if state.ndim == 2 else np.outer(state, state.conj())


def image(unitary, state):
    return unitary @ state if state.ndim == 1 else unitary @ state @ unitary.conj().T


def assert_leads(answer, a, b):
    assert answer.equivalent is True
    unitary = unitary_of(stim.Circuit(answer.circuit).to_tableau())
    assert np.linalg.norm(density(image(unitary, a)) - density(b)) < 1e-10


def hypergraph(n, edges):
    bits = np.arange(2**n)[:, None] >> np.arange(n) & 1
    return (-1.0) ** sum(bits[:, list(edge)].prod(axis=1) for edge in edges) / 2 ** (n / 2)


def spectrum(state):
    n, rho = len(state).bit_length() - 1, density(state)
    paulis = (pauli.to_unitary_matrix(endian="big") for pauli in stim.PauliString.iter_all(n))
    return np.sort([abs(np.vdot(pauli, rho)) for pauli in paulis])


def small_states(n, is_mixed, seed):
    """With entries from a short list, so that many have one spectrum and some are equivalent."""
    random = np.random.default_rng(seed)
    if is_mixed:
        paulis = [each.to_unitary_matrix(endian="big") for each in stim.PauliString.iter_all(n)]
        for _ in range(24):
            weights = np.zeros(4**n - 1)
            weights[random.permutation(len(weights))[:4]] = [1, 1, -1, 1][: len(weights)]
            yield (np.eye(2**n) + np.tensordot(weights / 5, paulis[1:], 1)) / 2**n
    else:
        for _ in range(24):
            vector = random.choice([1, 1j, -1, -1j, 2, 2j, 1 + 2j, 1 - 2j], 2**n)
            yield vector / np.linalg.norm(vector)


@pytest.mark.parametrize("is_mixed", [False, True])
@pytest.mark.parametrize("n", [1, 2])
def test_it_agrees_with_trying_every_clifford(n, is_mixed):
    states, answers, group = list(small_states(n, is_mixed, seed=n)), [], whole_group(n)
    for place, a in enumerate(states):
        images = (group @ density(a) @ group.conj().swapaxes(1, 2)).reshape(len(group), -1)
        for b in [a.conj(), *states[place + 1 :]]:
            overlap = (images @ density(b).conj().ravel()).real.max()
            purities = np.linalg.norm(density(a)) ** 2 + np.linalg.norm(density(b)) ** 2
            answers.append(answer := stabcat.equivalent(a, b))
            assert answer.equivalent is bool(purities - 2 * overlap < 1e-9)
            if answer:
                assert_leads(answer, a, b)
    assert any(answers)
    assert n == 1 or any("agree" in answer.reason for answer in answers)


FAMILIES = {
    "random": lambda n: random_vector(n, 0),
    "dicke": lambda n: stabcat.amplitudes(f"dicke:{n},{n // 2}"),
    "hypergraph": lambda n: hypergraph(n, [*combinations(range(n), 3)][::2]),
    "ising": lambda n: ising(n, 1.0),
    "t": lambda n: stabcat.amplitudes(f"t^{n}"),
    "ghz": lambda n: stabcat.amplitudes(f"ghz:{n}"),
    "near ghz": lambda n: with_noise(stabcat.amplitudes(f"ghz:{n}"), 1e-7),
}


@pytest.mark.parametrize("n", [3, 5, 8, pytest.param(10, marks=pytest.mark.slow)])
@pytest.mark.parametrize("family", FAMILIES)
def test_it_finds_a_random_clifford(family, n):
    a = FAMILIES[family](n)
    b = 1j**0.3 * unitary_of(random_tableau(n, np.random.default_rng(n))) @ a
    assert_leads(stabcat.equivalent(a, b), a, b)


@pytest.mark.parametrize("family", ["random", "t", "ghz"])
def test_it_finds_one_between_mixed_states(family):
    a = 0.7 * density(FAMILIES[family](6)) + 0.3 * np.diag(np.arange(64) % 2) / 32
    b = image(unitary_of(random_tableau(6, np.random.default_rng(6))), a)
    assert_leads(stabcat.equivalent(a, b), a, b)
    assert stabcat.equivalent(a, FAMILIES[family](6)).equivalent is False


def test_one_spectrum_is_not_enough():
    """X1 and Z1 anticommute, while X1 and X2 do not."""
    x, z, one = np.array([[0, 1], [1, 0]]), np.diag([1, -1]), np.eye(2)
    a, b = (
        np.eye(4) + (np.kron(x, one) + other) / 3 for other in (np.kron(z, one), np.kron(one, x))
    )
    assert np.allclose(spectrum(a), spectrum(b))
    answer = stabcat.equivalent(a / 4, b / 4)
    assert answer.equivalent is False and "commute" in answer.reason and answer.circuit is None


@pytest.mark.parametrize("symmetric", ["t", "ccz", "t^4"])
def test_a_conjugate_is_told_apart_beside_a_symmetric_factor(symmetric):
    a = np.kron(random_vector(2, 1), stabcat.amplitudes(symmetric))
    answer = stabcat.equivalent(a, random_clifford_image(a.conj(), 0))
    assert answer.equivalent is False and "conjugate" in answer.reason


@pytest.mark.parametrize("size", [1e-9, 1e-7, 1e-5, 1e-3])
@pytest.mark.parametrize("family", ["random", "t", "ghz"])
def test_a_near_image_is_not_equivalent(family, size):
    a = FAMILIES[family](5)
    assert stabcat.equivalent(a, random_clifford_image(with_noise(a, size), 0)).equivalent is False


@pytest.mark.parametrize("size", [1e-14, 1e-13, 1e-12, 8e-12])
@pytest.mark.parametrize("family", FAMILIES)
def test_what_is_within_the_tolerance_is_never_refuted(family, size):
    a = FAMILIES[family](4)
    assert stabcat.equivalent(a, random_clifford_image(with_noise(a, size), 0)).equivalent is True


def test_what_is_neither_found_nor_ruled_out_is_undecided():
    a = FAMILIES["ghz"](6)
    answer = stabcat.equivalent(a, with_noise(a, 2e-11))
    assert answer.equivalent is None and not answer and "within 2.0e-11" in answer.reason
    cut_short = find_clifford(a, a, 1e-11, work=1)
    assert cut_short.verdict is Verdict.GAVE_UP and not cut_short.is_refuted


def test_wide_states_are_compared_by_their_cores():
    core = random_vector(3, 0)
    a, b, c = (
        random_clifford_image(np.kron(part, np.eye(256)[0]), seed)
        for seed, part in enumerate([core, core, core.conj()])
    )
    tensor = a.reshape((2,) * 11)
    for gate in stim.Circuit(stabcat.equivalent(a, b).circuit):
        matrix = unitary_of(stim.Tableau.from_named_gate(gate.name))
        for targets in gate.target_groups():
            axes, front = [target.value for target in targets], range(len(targets))
            moved = matrix @ np.moveaxis(tensor, axes, front).reshape(len(matrix), -1)
            tensor = np.moveaxis(moved.reshape(tensor.shape), front, axes)
    assert abs(np.vdot(b, tensor)) == pytest.approx(1, abs=1e-12)
    assert stabcat.equivalent(a, c).equivalent is False
    assert stabcat.equivalent(a, "t^2*ghz:9").equivalent is False
    assert stabcat.equivalent(a, with_noise(b, 1e-8)).equivalent is None


def test_circuits_past_any_vector_are_compared(tmp_path):
    chain = "".join(f"cx q[{k}],q[{k + 1}];" for k in range(59))
    files = [tmp_path / f"{name}.qasm" for name in "abc"]
    for file, gates in zip(files, ["t q[59];", "tdg q[7]; h q[3];", "rz(0.3) q[0];"], strict=True):
        file.write_text(f'OPENQASM 2.0; include "qelib1.inc"; qreg q[60]; h q[0]; {chain} {gates}')
    tableau = stim.Circuit(stabcat.equivalent(*files[:2]).circuit).to_tableau()
    # What stabilises the first state must stabilise the second, where qubit 3 is turned.
    turn = stim.Circuit("I 59\nH 3").to_tableau()
    for k in range(59):
        moved = turn(tableau(stim.PauliString(f"Z{k}*Z{k + 1}") * stim.PauliString(60)))
        assert moved.sign == 1 and not moved.pauli_indices("XY") and moved.weight % 2 == 0
    assert stabcat.equivalent(*files[::2]).equivalent is False
    saved = stabcat.solve(files[0])
    assert stabcat.solve(files[1]).provenance["reused_from"] == saved.id
    assert saved in stabcat.results(state=files[1]) and not stabcat.results(state=files[2])


def test_too_much_magic_is_refused():
    with pytest.raises(InputError, match="nullity 11"):
        stabcat.equivalent("t^11", "t^11")
    with pytest.raises(InputError, match="mixed state of 9"):
        stabcat.equivalent(np.eye(512) / 512, "t^9")


def test_the_command(cli):
    found = cli("equivalent", "w:3", "dicke:3,2", "--json")
    fields = json.loads(found.stdout)
    assert (found.returncode, list(fields)) == (0, ["equivalent", "circuit", "reason"])
    assert fields["circuit"] in cli("equivalent", "w:3", "dicke:3,2").stdout
    refuted = cli("equivalent", "t", "t^2", "--json")
    assert (refuted.returncode, json.loads(refuted.stdout)["equivalent"]) == (1, False)
    assert cli("equivalent", "t", "nonsense").returncode == 2
