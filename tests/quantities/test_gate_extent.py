"""The gate extent, from `solve` to `verify`, against brute force and published values."""

from dataclasses import replace

import numpy as np
import pytest
from clifford_oracles import (
    all_cliffords,
    choi_states,
    diagonal_cliffords,
    extent_by_cvxpy,
    random_clifford,
)
from scipy.linalg import expm

import stabcat
from stabcat.runtime.deadline import Deadline
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.gates.dictionary import Dictionary
from stabcat.solvers.gates.generation import Generation
from stabcat.targets.gates.names import named_gate

KNOWN = {
    "t": 4 - 2 * np.sqrt(2),  # this and ccz are in arXiv:1808.00128
    "ccz": 16 / 9,
    "ccx": 16 / 9,
    "cswap": 16 / 9,
    "adder:2": 16 / 9,
    "cs": 1.6,
    "ch": 1.37258300,
    "ct": 1.42426407,
    "qft:2": 1.6,
    "fsim:pi/2,pi/6": 1.3,
    "fsim:pi/4,pi/6": 1.71274230,
    "c3z": 2.25,
    "c4z": 2.50694444,
    "c4x": 2.50694444,
    "h*cx": 1.0,
    "rx:0.3": (np.cos(0.15) + np.tan(np.pi / 8) * np.sin(0.15)) ** 2,
    "t^3*ccz^2": (4 - 2 * np.sqrt(2)) ** 3 * (16 / 9) ** 2,
}


def solve(gate, **options):
    return stabcat.solve(gate, gate=True, **{"fresh": True, "save": False, "threads": 1} | options)


def checked(gate, **options):
    result = solve(gate, **options)
    verdict = stabcat.verify(result, input=gate, threads=1)
    assert (verdict.problems, verdict.certified) == ((), True)
    return result


def random_diagonal(k, seed):
    return np.diag(np.exp(2j * np.pi * np.random.default_rng(seed).random(2**k)))


def rows_of(result):
    return np.array([stabcat.state(f"id:{result.n},{t.state_id}").amplitudes for t in result.terms])


def without_structure(gate):
    target = choi_states(gate)
    with open_workers(1) as workers:
        means = workers, Deadline(), lambda *_: None
        run = Generation(Dictionary(len(gate).bit_length() - 1), target + 0j, 1e-7, *means)
        run.run()
    assert run.certified
    return run.upper


@pytest.mark.parametrize("name", KNOWN)
def test_known_values(name):
    assert checked(name).value == pytest.approx(KNOWN[name], abs=1e-7)


@pytest.mark.parametrize("name", ["haar:2,0", "haar:2,1", "fsim:pi/4,pi/6", "ch", "haar:1,0*h"])
def test_the_certificate_holds_against_all_two_qubit_cliffords(name):
    result, cliffords = solve(name), choi_states(all_cliffords(2))
    x, rows = np.array([term.coefficient for term in result.terms]), rows_of(result)
    assert result.gate == {"qubits": 2, "form": "choi"}
    assert np.abs(rows.conj() @ cliffords.T).max(axis=1) == pytest.approx(1)
    assert x @ rows == pytest.approx(choi_states(named_gate(name)), abs=1e-9)
    largest = np.abs(cliffords @ result.witness.conj()).max()
    lower = abs(np.vdot(result.witness, result.target) / largest) ** 2
    assert [lower, np.abs(x).sum() ** 2] == pytest.approx([result.value] * 2, rel=1e-7)


def test_values_agree_with_cvxpy():
    gate, diagonal = named_gate("haar:1,5"), random_diagonal(3, 0)
    expected = extent_by_cvxpy(choi_states(gate), choi_states(all_cliffords(1)))
    assert solve(gate).value == pytest.approx(expected, rel=1e-6)
    expected = extent_by_cvxpy(diagonal.diagonal(), diagonal_cliffords(3))
    assert solve(diagonal).value == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    "name",
    ["haar:3,0", "qft:3", "ccx", "cs*i", "ccs*t*i", "chaar:1,0*i^2", "fsim:0.3,0.2*i^3", "c5s"],
)
def test_cliffords_on_either_side_change_nothing(name):
    gate, generator = named_gate(name), np.random.default_rng(len(name))
    left, right = (random_clifford(len(gate).bit_length() - 1, generator) for _ in range(2))
    assert checked(np.exp(0.3j) * left @ gate @ right).value == pytest.approx(solve(gate).value)


def test_each_reduction_agrees_with_the_general_search():
    real = np.linalg.qr(np.random.default_rng(0).normal(size=(8, 8)))[0]
    gates = {
        "diagonal": random_diagonal(3, 1),
        "real": real,
        "controlled": named_gate("chaar:2,0"),
        "symmetric": np.diag(np.exp(1j * np.bitwise_count(np.arange(8)) ** 3.0)),
        "product": named_gate("haar:1,0*haar:2,0"),
    }
    for word, gate in gates.items():
        result = checked(gate)
        assert word in result.provenance["structure"]
        assert result.value == pytest.approx(without_structure(gate), rel=2e-7)


@pytest.mark.parametrize("distance", [1e-2, 1e-6])
def test_gates_near_a_clifford_are_certified(distance):
    for seed in range(0, 24, 3):
        real, imaginary = np.random.default_rng(seed).normal(size=(2, 4, 4))
        hermitian = (real + real.T + 1j * (imaginary - imaginary.T)) / 4
        assert (
            1 + distance / 10 < checked(expm(1j * distance * hermitian)).value < 1 + 10 * distance
        )


def test_a_wide_gate_records_the_cliffords_that_make_it_diagonal():
    result = checked("c6x")
    assert result.gate == {"qubits": 7, "form": "diagonal"}
    assert [step["step"] for step in result.provenance["steps"]] == ["between", "choi"]
    assert result.value == pytest.approx(solve("c6z").value)
    assert not stabcat.verify(result, input="c6s").passed


def test_controls_on_zero_are_still_symmetric():
    diagonal = np.ones(512)
    diagonal[0b000100010] = -1
    assert checked(np.diag(diagonal)).value == pytest.approx(solve("c8z").value)


@pytest.mark.parametrize("gate", ["haar:3,1", "c4z", "c4x"])
def test_verify_rejects_a_witness_that_a_clifford_overlaps(gate):
    result = solve(gate)
    stronger = result.witness + 0.01 * rows_of(result)[0] * np.sign(result.terms[0].coefficient)
    assert "lower bound" in stabcat.verify(replace(result, witness=stronger)).problems[0]


def test_verify_rejects_the_sum_for_the_choi_state():
    gate = solve("fsim:pi/4,pi/6")
    state = stabcat.solve(gate.target, method="search", fresh=True, save=False)
    assert state.value == pytest.approx(1.6973, abs=1e-4)
    numbers = {
        name: getattr(state, name) for name in ("value", "lower", "upper", "terms", "witness")
    }
    assert "no Clifford" in stabcat.verify(replace(gate, **numbers)).problems[0]


@pytest.mark.parametrize(
    ("gate", "value"),
    [("t", "4 - 2*sqrt(2)"), ("ccx", "16/9"), ("c4x", "361/144"), ("c5x", None), ("qft:2", "8/5")],
)
def test_exact_values(gate, value):
    result = checked(gate, exact=True)
    assert result.exact["value"] == (value or solve("c5z", exact=True).exact["value"])
    assert not result.exact["recognised"]


@pytest.mark.parametrize("gate", [named_gate("t*i*h") @ named_gate("ccx"), "rx:pi/8*ch*h^2"])
def test_the_cliffords_that_tie_are_tested_exactly(gate):
    assert "sqrt(2)" in checked(gate, exact=True).exact["value"]


def test_an_exact_gate_is_recognised_in_floats_but_not_in_a_name():
    assert checked(named_gate("ch"), exact=True).exact["recognised"]
    with pytest.raises(stabcat.ProofError, match="rational multiple of pi"):
        solve("rz:0.7853981633974483", exact=True)


def test_a_saved_result_is_reused_only_for_the_same_gate():
    first = stabcat.solve("h", gate=True)
    assert stabcat.solve(-named_gate("h"), gate=True).reused
    other = stabcat.solve("cz", gate=True)  # the same vector, as a diagonal
    assert other.target == pytest.approx(first.target)
    assert (other.reused, other.gate) == (False, {"qubits": 2, "form": "diagonal"})


def test_a_run_that_is_cut_short_has_true_bounds_and_goes_on():
    gate = random_diagonal(6, 2)
    short = stabcat.solve(gate, gate=True, time_limit=1e-6)
    assert (short.certified, stabcat.verify(short).problems) == (False, ())
    full = stabcat.solve(gate, gate=True)
    assert full.certified
    assert 1 <= short.lower <= full.value <= short.upper


@pytest.mark.parametrize(
    ("gate", "options", "words"),
    [
        ("qft:5", {}, "5 qubits and is not diagonal up to Cliffords"),
        ("adder:3", {}, "6 qubits and is not diagonal up to Cliffords"),
        (random_diagonal(9, 0), {}, "9 that are not symmetric"),
        ("t", {"noise": "dephasing:0.1"}, "robustness --gate"),
        (np.array([np.diag([1, 0j]), np.diag([0, 1j])]), {}, "channel of 2 Kraus"),
        ("t", {"method": "basis"}, "no method"),
    ],
)
def test_what_is_out_of_reach_gets_a_sentence(gate, options, words):
    with pytest.raises(stabcat.InputError, match=words):
        solve(gate, **options)


@pytest.mark.slow
@pytest.mark.parametrize("gate", ["haar:4,0", "c9s", "c9x", random_diagonal(8, 0)])
def test_the_largest_gates(gate):
    checked(gate)
