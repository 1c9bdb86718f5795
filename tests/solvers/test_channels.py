"""The channel robustness against the whole linear program, written on matrix entries."""

from functools import reduce

import numpy as np
import pytest
from oracles import all_stabiliser_states, random_clifford_image
from scipy.linalg import expm
from scipy.optimize import linprog
from scipy.sparse import bmat, csc_array
from scipy.stats import unitary_group

import stabcat

T = np.diag([1, np.exp(0.25j * np.pi)])
PAULIS = np.array([np.eye(2), [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def solved(channel, **options):
    return stabcat.robustness(channel, gate=True, fresh=True, save=False, threads=1, **options)


def random_channel(qubits, rank, seed):
    isometry = unitary_group.rvs(rank << qubits, random_state=seed)[:, : 1 << qubits]
    return isometry.reshape(rank, 1 << qubits, -1)


def random_diagonal_channel(qubits, rank, seed):
    entries = np.random.default_rng(seed).normal(size=(rank, 1 << qubits, 2)) @ [1, 1j]
    return np.array([np.diag(row) for row in entries / np.linalg.norm(entries, axis=0)])


def clifford(qubits, seed):
    return np.array([random_clifford_image(basis, seed) for basis in np.eye(2**qubits) + 0j]).T


def _real_rows(matrices):
    flat = matrices.reshape(len(matrices), -1)
    d = matrices.shape[-1]
    upper = np.triu(np.ones((d, d), bool)).ravel()
    return np.where(upper, flat.real, flat.imag).T.round(14)


def whole_program(kraus, is_diagonal=False):
    d = kraus.shape[-1]
    vectors = np.array([k.diagonal() if is_diagonal else k.T.ravel() for k in kraus]) / d**0.5
    n = vectors.shape[1].bit_length() - 1
    states = all_stabiliser_states(n) if n <= 3 else np.asarray(stabcat.dictionary(n)).T
    projectors = states[:, :, None] * states[:, None, :].conj()
    if is_diagonal:
        marginals = projectors * np.eye(d)
    else:
        marginals = projectors.reshape(-1, d, d, d, d).trace(axis1=2, axis2=4)
    sums, excess = csc_array(_real_rows(projectors)), _real_rows(marginals - np.eye(d) / d)
    goal = np.append(_real_rows((vectors.T @ vectors.conj())[None]), np.zeros(len(excess)))
    rows = bmat([[sums, -sums], [csc_array(excess), None]])
    return linprog(np.ones(rows.shape[1]), A_eq=rows, b_eq=goal, method="highs-ipm").fun


def assert_is(result, value):
    assert result.certified
    assert result.lower - 1e-7 <= value <= result.upper + 1e-7


@pytest.mark.parametrize("seed", range(12))
def test_one_qubit_channels_match_the_whole_program(seed):
    kraus = random_channel(1, 1 + seed % 4, seed)
    assert_is(solved(kraus), whole_program(kraus))


@pytest.mark.parametrize(("qubits", "rank"), [(1, 2), (2, 1), (2, 3), (3, 1), (3, 2)])
def test_diagonal_channels_match_the_whole_program(qubits, rank):
    kraus = random_diagonal_channel(qubits, rank, seed=qubits + rank)
    result = solved(kraus)
    assert result.gate == {"qubits": qubits, "form": "diagonal"}
    assert_is(result, whole_program(kraus, is_diagonal=True))


@pytest.mark.slow
@pytest.mark.parametrize("rank", [1, 3])
def test_two_qubit_channels_match_the_whole_program(rank):
    kraus = random_channel(2, rank, seed=rank)
    assert_is(solved(kraus), whole_program(kraus))


@pytest.mark.parametrize(
    ("gate", "noise", "value"),
    [
        ("t", None, 1.41421356),
        ("cs", None, 2.2),
        ("t", "depolarising:0.1", 1.32279221),
        ("t", "damping:0.1", 1.44164079),
        ("ccx", None, 23 / 9),
        ("t^3", None, 2.21895142),
    ],
)
def test_reference_values(gate, noise, value):
    assert_is(solved(gate, noise=noise), value)


def test_a_channel_may_cost_more_than_its_choi_state():
    result = solved(np.array([np.outer(T.diagonal() / 2**0.5, [1, 0]), np.diag([0, 1])]))
    assert_is(result, 2**0.5)
    assert_is(stabcat.robustness(result.target, save=False), (1 + 2**0.5) / 2)


@pytest.mark.parametrize(("qubits", "rank"), [(1, 2), (2, 1), (2, 2)])
def test_cliffords_on_either_side_change_nothing(qubits, rank):
    """This also compares the diagonal form with the Choi state, whose blocks are hidden."""
    for kraus in random_diagonal_channel(qubits, rank, 5), random_channel(qubits, rank, 5):
        turned = clifford(qubits, 1) @ kraus @ clifford(qubits, 2)
        assert solved(turned).value == pytest.approx(solved(kraus).value, rel=2e-6)


def test_a_real_channel_needs_only_real_states():
    real = np.linalg.qr(np.random.default_rng(0).normal(size=(8, 4)))[0].reshape(2, 4, 4)
    result, turned = solved(real), solved(np.diag([1, 1, 1j, 1j]) @ real)
    assert [each.provenance["structure"]["real"] for each in (result, turned)] == [True, False]
    assert result.value == pytest.approx(turned.value, rel=2e-6)


def test_a_symmetric_channel_agrees_with_one_that_hides_it():
    phases = np.exp(1j * np.array([0, 0.3, 1.1, 2, 0.5]))[np.bitwise_count(np.arange(16))]
    result, hidden = solved(np.diag(phases)), solved(np.diag(phases * np.repeat([1, 1j], 8)))
    assert (result.symmetry, hidden.symmetry) == ("permutations", None)
    assert result.value == pytest.approx(hidden.value, rel=2e-6)
    assert stabcat.verify(result).certified


@pytest.mark.parametrize(
    ("noise", "kraus"),
    [
        ("damping:0.36", [np.diag([1, 0.8]), [[0, 0.6], [0, 0]]]),
        ("depolarising:0.16", PAULIS * np.sqrt([0.88, 0.04, 0.04, 0.04])[:, None, None]),
        ("dephasing:0.36", [0.8 * PAULIS[0], 0.6 * PAULIS[3]]),
    ],
)
def test_noise_follows_the_gate_on_each_qubit(noise, kraus):
    gate = random_channel(2, 1, seed=3)[0]
    stack = np.array([np.kron(first, second) @ gate for first in kraus for second in kraus])
    quick = {"gap": 0.9}
    assert np.allclose(solved(gate, noise=noise, **quick).target, solved(stack, **quick).target)


def test_noises_act_in_turn():
    reset_first = solved("t", noise=["damping:1", "white:0.5"]).target
    reset_last = solved("t", noise=["white:0.5", "damping:1"]).target
    assert np.allclose(reset_first, np.diag([3, 1, 3, 1]) / 8)
    assert np.allclose(reset_last, np.diag([1, 0, 1, 0]) / 2)


def test_stabiliser_channels_have_the_value_one():
    mixture = np.array([clifford(2, seed) for seed in range(4)]) / 2
    for channel in mixture, clifford(3, 0), reduce(np.kron, PAULIS[1:]), np.eye(64):
        assert_is(solved(channel), 1)


@pytest.mark.parametrize("noise", ["white:0.95", "depolarising:0.6", "damping:0.001"])
def test_the_second_search_agrees_inside_and_near_a_clifford(noise):
    gate = random_channel(2, 1, seed=0)[0]
    if noise.startswith("damping"):
        gate = expm(0.002 * (gate - gate.conj().T))
    assert stabcat.verify(solved(gate, noise=noise)).certified


def test_a_run_that_is_cut_short_has_true_bounds():
    kraus = random_channel(2, 2, seed=0)
    hurried, result = solved(kraus, time_limit=1e-9), solved(kraus)
    assert (hurried.certified, hurried.provenance["status"]) == (False, "time limit")
    assert hurried.lower <= result.value <= hurried.upper
    assert stabcat.verify(hurried).passed


@pytest.mark.slow
def test_a_random_channel_of_three_qubits():
    assert stabcat.verify(solved(random_channel(3, 2, seed=0))).certified
