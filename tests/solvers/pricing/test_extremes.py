"""The largest value of a matrix, whatever structure it has, and the fidelity of a mixed state."""

from functools import reduce

import numpy as np
import pytest
from oracles import all_stabiliser_states, random_clifford_image

from stabcat.proofs.plain_pricer import largest_expectation
from stabcat.runtime.deadline import Deadline
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.pricing import extremes, structure
from stabcat.solvers.pricing.extremes import extreme_state
from stabcat.solvers.pricing.fidelity import find_mixed_fidelity
from stabcat.stabiliser.amplitudes import keys_of


def conjugated(matrix, seed):
    """By a random Clifford, which is applied to the columns and then to the rows."""
    for _ in range(2):
        matrix = np.array([random_clifford_image(column, seed) for column in matrix.T]).conj()
    return matrix


def check(samples, matrix, both_signs):
    n = len(matrix).bit_length() - 1
    extreme = extreme_state(matrix, both_signs=both_signs, floor=-np.inf)
    wanted = largest_expectation(matrix, both_signs=both_signs, floor=-np.inf)
    (value,) = samples.expectations(matrix, keys_of(n, [extreme.state_id]))
    assert extreme.complete
    assert extreme.value == pytest.approx(abs(value) if both_signs else value, abs=1e-12)
    assert wanted - 1e-10 <= extreme.value <= wanted + 1e-12 <= extreme.search_bound + 1e-12
    assert extreme.search_bound <= wanted + 1e-9
    return extreme.structure


@pytest.mark.parametrize("both_signs", [False, True])
def test_it_finds_structure_and_loses_nothing_by_it(samples, both_signs):
    plain = {"real": False, "symmetric": False, "qubits": 5, "blocks": 1}
    cases = [
        (samples.hermitian(5, 0) - 9 * np.eye(32), {}),
        (samples.hermitian(5, 1, real=True), {"real": True}),
        (samples.symmetrised(samples.hermitian(5, 2)), {"symmetric": True}),
        (conjugated(np.kron(samples.hermitian(4, 3), np.eye(2)), 3), {"qubits": 4}),
        (
            conjugated(np.kron(samples.hermitian(3, 4), np.diag([1, -2, 0, 1.5])), 4),
            {"qubits": 3, "blocks": 4},
        ),
    ]
    for matrix, differences in cases:
        noisy = matrix + 1e-15 * samples.hermitian(5, 9)
        assert check(samples, noisy, both_signs) == plain | differences


@pytest.mark.parametrize("n", [1, 2, 4])
def test_degenerate_matrices(samples, n):
    for matrix in (np.zeros((2**n, 2**n)), -np.eye(2**n), np.ones((2**n, 2**n))):
        check(samples, matrix, both_signs=False)
        check(samples, matrix, both_signs=True)


def test_what_tidying_drops_is_charged_to_the_bound(samples, monkeypatch):
    monkeypatch.setattr(structure, "_ROUNDING", 0.02)
    state = np.kron([1, 1j], np.ones(8)) / 4
    matrix = np.kron(np.eye(2), np.ones((8, 8)) / 8) + 0.01 * np.outer(state, state.conj())
    extreme = extreme_state(matrix, both_signs=True)
    assert extreme.structure["real"]
    assert extreme.value < 1.009 < 1.01 - 1e-12 <= extreme.search_bound


def test_the_floor_is_the_bound_if_nothing_passes_it(samples):
    extreme = extreme_state(samples.hermitian(5, 0), both_signs=True, floor=11.0)
    assert extreme.value < 11 <= extreme.search_bound < 11 + 1e-9


@pytest.mark.parametrize("seconds", [1e-9, 5.0])
def test_a_search_that_is_cut_short_still_has_a_true_bound(samples, monkeypatch, seconds):
    monkeypatch.setattr(extremes, "WIND_DOWN_SECONDS", seconds)
    matrix = samples.hermitian(6, 0)
    with Deadline() as deadline:
        deadline.flag.fill(1)
        cut_short = extreme_state(matrix, None, deadline, both_signs=True)
    wanted = extreme_state(matrix, both_signs=True).value
    assert not cut_short.complete
    assert cut_short.value < wanted <= cut_short.search_bound <= np.linalg.norm(matrix, 2) + 1e-9


def fidelity_of(rho):
    with open_workers(2) as workers, Deadline() as deadline:
        return find_mixed_fidelity(rho, workers, deadline)


def test_mixed_fidelity_is_the_largest_expectation(samples):
    root = samples.hermitian(3, 0)
    rho, states = root @ root / np.trace(root @ root), all_stabiliser_states(3)
    wanted = np.einsum("si,si->s", states.conj() @ rho, states).real.max()
    answer = fidelity_of(rho)
    (state,) = answer.decomposition.rows()
    assert answer.certified
    assert (answer.lower, answer.value, answer.upper) == pytest.approx([wanted] * 3)
    assert np.vdot(state, rho @ state) == pytest.approx(wanted)
    assert answer.decomposition.coefficients == pytest.approx([wanted])


def test_fidelity_of_eight_noisy_magic_states_is_a_power():
    """Noise on each qubit keeps the product of the best one-qubit states in the lead."""
    qubit = (np.eye(2) + 0.9 * np.array([[1, 1], [1, -1]]) / np.sqrt(2)) / 2
    answer = fidelity_of(reduce(np.kron, [qubit] * 8))
    assert answer.certified
    assert answer.value == pytest.approx(qubit[0, 0] ** 8)
