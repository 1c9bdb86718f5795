"""The likeliest state and the choice of a witness, against the whole programs in cvxpy."""

from functools import reduce

import cvxpy as cp
import numpy as np
import pytest
from oracles import all_stabiliser_states
from simulated_counts import BRAS, GHZ, drawn, noisy, probabilities, simulated

from stabcat.proofs.counts import Shots
from stabcat.runtime.deadline import Deadline
from stabcat.solvers.counts.consistency import are_consistent, least_systematic
from stabcat.solvers.counts.likelihood import fit
from stabcat.solvers.counts.objective import Prediction
from stabcat.solvers.counts.witness import choose_witness
from stabcat.stabiliser.pauli_vector import matrix_of, pauli_vector


@pytest.mark.parametrize("systematic", [0, 0.04])
def test_the_least_deviance_is_that_of_a_conic_solver(systematic):
    counts = simulated([3, 1, 0, 2j], 300) | simulated([3, 0, 1, 1], 200, bases=["XY", "ZZ"])
    shots, rho = Shots.of(counts), cp.Variable((4, 4), hermitian=True)
    deviance, limits = 0, [rho >> 0, cp.real(cp.trace(rho)) == 1]
    for basis, row in zip(shots.bases, shots.table, strict=True):
        bras, actual = (
            reduce(np.kron, [BRAS[letter] for letter in basis]),
            cp.Variable(4, nonneg=True),
        )
        ideal = cp.real(cp.diag(bras @ rho @ bras.conj().T))
        limits += (
            [cp.sum(actual) == 1, cp.norm1(actual - ideal) <= 2 * systematic]
            if systematic
            else [actual == ideal]
        )
        deviance += 2 * row.sum() * cp.sum(cp.rel_entr(row / row.sum(), actual))
    least = cp.Problem(cp.Minimize(deviance), limits).solve("CLARABEL")
    assert fit(shots, systematic, 500).deviance == pytest.approx(least, rel=1e-4)
    assert least * 0.99 < fit(shots, systematic, 500, least * 0.99).least < least * 1.0001


@pytest.mark.parametrize("shots", [1, 3, 30, 10**9])
@pytest.mark.parametrize("noise", [0, 0.02, 1])
def test_counts_of_one_state_are_consistent(shots, noise):
    table, rng = probabilities(noisy(GHZ, noise)), np.random.default_rng(shots)
    assert all(are_consistent(Shots.of(drawn(table, shots, rng)), 0) for _ in range(8))


def test_the_least_error_is_the_distance_to_the_bloch_ball():
    shots = Shots.of({"X": {"0": 10**8}, "Z": {"0": 10**8}})
    assert not are_consistent(shots, 0.14)
    assert least_systematic(shots, 0) == 0.15  # (1 - 1 / sqrt(2)) / 2, rounded up


@pytest.mark.parametrize("systematic", [0, 0.01])
def test_the_witness_is_nearly_the_best_over_all_stabiliser_states(systematic):
    shots = Shots.of(simulated([3, 1, 1 + 1j, 2j], 2000, 0.1))
    prediction = Prediction(shots, 3 * shots.per_basis, 0.95, systematic)
    weights = choose_witness(prediction, None, Deadline()).weights
    states = np.array(list(all_stabiliser_states(2)))
    values = np.einsum("si,ij,sj->s", states.conj(), 4 * matrix_of(weights), states).real
    assert 0.99 < np.abs(values).max() <= 1 + 1e-12

    deviations, w, loss = prediction.deviations_for(weights), cp.Variable(16), []
    swing = 0
    for paulis, size, chances in zip(
        shots.paulis, prediction.sizes[:, 0], prediction.probabilities, strict=True
    ):
        scores = shots.signs @ cp.multiply(prediction.per_shot[paulis], w[paulis])
        loss.append(cp.multiply(np.sqrt(size * chances), scores - chances @ scores))
        swing += systematic * size * (cp.max(scores) - cp.min(scores))
    goal = prediction.means @ w - deviations * cp.norm(cp.hstack(loss)) - swing
    columns = np.array([pauli_vector(noisy(state)) for state in states])
    best = cp.Problem(cp.Maximize(goal), [cp.abs(columns @ w) <= 1]).solve("CLARABEL")
    assert best - 0.003 < prediction.bound(weights, deviations) <= best + 1e-6
