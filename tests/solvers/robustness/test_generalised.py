import cvxpy
import numpy as np
import pytest
from oracles import all_stabiliser_states, random_clifford_image

import stabcat
from stabcat.errors import InputError


def brute_force(rho):
    rows = all_stabiliser_states(len(rho).bit_length() - 1)
    witness = cvxpy.Variable(rho.shape, hermitian=True)
    values = cvxpy.real(cvxpy.sum(cvxpy.multiply(rows.conj() @ witness, rows), axis=1))
    objective = cvxpy.Maximize(cvxpy.real(cvxpy.trace(witness @ rho)))
    return cvxpy.Problem(objective, [witness >> 0, values <= 1]).solve("CLARABEL")


def near(value):
    return pytest.approx(value, rel=2e-6)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
@pytest.mark.parametrize(
    ("n", "rank", "real"), [(1, 1, False), (2, 4, False), (2, 2, True), (3, 2, False), (3, 8, True)]
)
def test_agrees_with_brute_force(solve, states, n, rank, real):
    rho = states.ginibre(n, n + rank, rank, real)
    assert solve(rho, True).value == near(brute_force(rho))


def test_a_pure_state_has_its_extent(solve, states):
    assert solve(states.pure(*[states.t] * 7), True).value == near((4 - 8**0.5) ** 7)
    assert solve(states.pure(np.array([1] * 7 + [-1])), True).value == near(16 / 9)


def test_the_semidefinite_program_meets_the_extent(solve, states):
    rho = states.ginibre(4, rank=1)
    pure, almost = solve(rho, True), solve(states.white(rho, 1e-7), True)
    assert pure.details["structure"]["pure"] and "pure" not in almost.details["structure"]
    assert almost.value == near(pure.value)


def test_it_is_multiplicative_over_single_qubits(solve, states):
    """Seddon et al., arXiv:2002.06181."""
    one = solve(states.noisy_copies(states.f, 1, 0.1), True, gap=1e-8)
    five = solve(states.noisy_copies(states.f, 5, 0.1), True)
    assert five.value == near(one.value**5) and five.symmetry == "permutations"


def test_cliffords_change_nothing_and_the_robustness_is_larger(solve, states):
    rho = states.ginibre(4)
    clifford = np.array([random_clifford_image(row, 0) for row in np.eye(16)]).T
    value = solve(rho, True).value
    assert solve(clifford @ rho @ clifford.conj().T, True).value == near(value)
    assert 1 < value < (1.37620975 + 1) / 2


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_a_commuting_pauli_splits_the_state(solve, states):
    parts = states.ginibre(2, 1), states.ginibre(2, 2, rank=1)
    plus, minus = states.pure(np.array([1, 1j])), states.pure(np.array([1, -1j]))
    rho = 0.3 * np.kron(parts[0], plus) + 0.7 * np.kron(parts[1], minus)
    answer = solve(rho, True)
    assert answer.value == near(brute_force(rho)) and answer.details["structure"]["blocks"] == 2


@pytest.mark.parametrize(("n", "terms"), [(3, 2), (3, 30), (4, 5)])
def test_mixtures_of_stabiliser_states_give_one(solve, states, n, terms):
    assert solve(states.mixture(n, terms), True).value == near(1)


@pytest.mark.slow
def test_a_noisy_state_of_five_qubits(solve, states):
    rho = states.ginibre(5, rank=1)
    assert 1 < solve(states.white(rho, 0.05), True).value < solve(rho, True).value


@pytest.mark.parametrize("questions", [0, 3, 40])
def test_bounds_hold_whenever_time_runs_out(solve, states, expiring, questions):
    rho = states.ginibre(3)
    answer = solve(rho, True, deadline=expiring(questions))
    assert not answer.certified and answer.lower < solve(rho, True).value < answer.upper


def test_a_large_mixed_state_is_refused(states):
    with pytest.raises(InputError, match="at most 6"):
        stabcat.robustness(states.ginibre(7), generalised=True)
