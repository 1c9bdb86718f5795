"""Noisy states take few factorisations, and what spares work still proves only true bounds."""

import re

import numpy as np
import pytest
from oracles import all_stabiliser_states, random_stabiliser_state

from stabcat.errors import InputError
from stabcat.runtime.deadline import Deadline
from stabcat.runtime.reporting import progress_told_to
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.robustness import state_run
from stabcat.solvers.robustness.candidates import Pricer
from stabcat.solvers.robustness.newton import NormalEquations
from stabcat.solvers.robustness.spaces import PauliSpace
from stabcat.solvers.robustness.survey import Survey


@pytest.fixture
def factorisations(monkeypatch):
    calls, factor = [], NormalEquations.factor
    monkeypatch.setattr(NormalEquations, "factor", lambda *given: calls.append(factor(*given)))
    return calls


def pushed(state, size, seed):
    push = np.random.default_rng(seed).normal(size=(len(state), 2)) @ [1, 1j]
    return state / np.linalg.norm(state) + size * push / np.linalg.norm(push)


@pytest.mark.parametrize(("n", "power"), [*((4, power) for power in range(1, 10)), (5, 5), (5, 6)])
def test_no_noise_is_much_slower_than_another(solve, states, factorisations, n, power):
    answer = solve(states.pure(pushed(random_stabiliser_state(n, power), 10.0**-power, power)))
    assert len(factorisations) < 30 and answer.details["rounds"] < 40


@pytest.mark.parametrize("size", [1e-3, 1e-5, 1e-7])
def test_noise_on_a_degenerate_optimum(solve, states, factorisations, size):
    clean = np.kron(np.kron(states.t, states.t), np.kron(states.t, [1, 0]))
    assert abs(solve(states.pure(pushed(clean, size, 0))).value - 2.21895142) < 20 * size + 3e-6
    assert len(factorisations) < 30


@pytest.mark.parametrize("real", [False, True])
def test_a_state_inside_the_polytope_needs_no_factorisation(solve, states, factorisations, real):
    answer = solve(states.white(states.ginibre(5, 0, 1, real), 0.9))
    assert answer.value == pytest.approx(1, abs=1e-9) and not factorisations
    assert answer.decomposition.coefficients.real.min() > 0


@pytest.mark.parametrize("size", [0, 1e-3, 0.05, 2])
def test_a_survey_bounds_every_state_for_any_dual(states, size):
    space, random = PauliSpace(states.ginibre(3)), np.random.default_rng(0)
    dual = random.normal(size=space.rows)
    with open_workers(1) as workers:
        found = Pricer(space, True, workers, Deadline()).exact(dual, 0.0, 30, print)
    survey, rows = Survey(space, dual, found.states, found.unlisted), all_stabiliser_states(3)
    for multiple in (1, 0.3, -1):
        moved = multiple * dual + size * random.normal(size=space.rows)
        largest = np.abs(np.einsum("si,ij,sj->s", rows.conj(), space.witness(moved), rows)).max()
        bound = survey.price(moved, 10).largest
        assert bound >= largest - 1e-12
        assert bound == pytest.approx(largest) or size > 1e-3 or multiple < 0


def test_dear_passes_are_spared(solve, states, monkeypatch):
    usual = solve(states.ginibre(5))
    monkeypatch.setattr(state_run, "_DEAR_STATES", 1)
    sparing = solve(states.ginibre(5))
    assert sparing.value == pytest.approx(usual.value, rel=1e-6)
    assert sparing.details["exact_passes"] < usual.details["exact_passes"]


@pytest.mark.parametrize("generalised", [False, True])
@pytest.mark.parametrize("questions", [20, 100, 400, 800, np.inf])
def test_the_answer_is_no_worse_than_any_bounds_shown(
    solve, states, expiring, questions, generalised
):
    rho = states.white(states.pure(pushed(random_stabiliser_state(4, 0), 0.05, 0)), 0.01)
    lines = []
    with progress_told_to(lines.append):
        answer = solve(rho, generalised, deadline=expiring(questions))
    shown = re.findall(r"between (\S+) and ([^,]+)", "".join(lines))
    lowers, uppers = np.array(shown + [row[1:] for row in answer.details["history"]], float).T
    assert answer.lower >= lowers.max() and answer.upper <= uppers.min()


@pytest.mark.parametrize("seed", range(3))
def test_pauli_noise_with_a_fainter_push_is_a_mixture_at_once(solve, states, seed):
    rho = states.pure(pushed(random_stabiliser_state(4, seed), 1e-5, seed))
    for qubit in range(4):
        paulis = ([[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]])
        errors = [np.kron(np.kron(np.eye(2**qubit), p), np.eye(8 >> qubit)) for p in paulis]
        rho = 0.85 * rho + 0.05 * sum(error @ rho @ error for error in errors)
    answer = solve(rho)
    assert answer.certified and answer.value == pytest.approx(1) and answer.details["rounds"] == 1


@pytest.mark.parametrize("vector", [[1, np.exp(0.25j * np.pi)], [1, (2**0.5 - 1) * 1j]])
def test_copies_of_a_t_state_are_solved_as_real_states(solve, states, monkeypatch, vector):
    monkeypatch.setattr("stabcat.solvers.robustness.methods._TURNED_QUBITS", 5)
    answer = solve(states.pure(*[np.array(vector)] * 5))
    assert answer.value == pytest.approx(3.68705219, rel=1e-6)
    assert answer.details["structure"]["real"]


def test_nine_qubits_need_a_symmetry(solve, states):
    with pytest.raises(InputError, match="unless every permutation"):
        solve(states.pure(*[states.t] * 8, states.f))
