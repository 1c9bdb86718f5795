import numpy as np
import pytest
from oracles import all_stabiliser_states, random_clifford_image, random_stabiliser_state
from scipy.optimize import linprog

import stabcat
from stabcat.catalogue.library import Catalogues
from stabcat.errors import InputError
from stabcat.solvers.robustness import generation, linear_run, newton

GINIBRE = {4: 1.37620975, 5: 1.49591935, 6: 1.74472808}  # the RoM handbook


def brute_force(rho):
    rows = all_stabiliser_states(len(rho).bit_length() - 1)
    projectors = np.einsum("si,sj->ijs", rows, rows.conj()).reshape(rho.size, -1)
    matrix, side = projectors.real + projectors.imag, (rho.real + rho.imag).ravel()
    return linprog(np.ones(2 * len(rows)), A_eq=np.hstack([matrix, -matrix]), b_eq=side).fun


def scrambled(rho, seed):
    clifford = np.array([random_clifford_image(row, seed) for row in np.eye(len(rho))]).T
    return clifford @ rho @ clifford.conj().T


def near(value):
    return pytest.approx(value, rel=1.1e-6)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(("n", "rank"), [(1, 1), (1, 2), (2, 1), (2, 4), (3, 1), (3, 2), (3, 8)])
def test_agrees_with_brute_force(solve, states, n, rank, real):
    rho = states.ginibre(n, n + rank, rank, real)
    answer = solve(rho)
    assert answer.value == near(brute_force(rho)) and answer.symmetry is None
    assert answer.details["structure"]["real"] == real
    assert len(answer.decomposition) <= 4**n


def test_published_values(solve, states):
    t, f = states.t, states.f
    for factors, value in [
        ([t], 2**0.5),
        ([t] * 2, 1.74754690),
        ([t] * 3, 2.21895142),
        ([t] * 5, 3.68705219),
        ([f] * 2, 2.23205081),
        ([np.array([1, 1, 1, 1j])], 2.2),
        ([np.array([1] * 7 + [-1])], 23 / 9),
    ]:
        assert solve(states.pure(*factors)).value == near(value)


@pytest.mark.parametrize("n", [4, 5, pytest.param(6, marks=pytest.mark.slow)])
def test_the_handbooks_random_states(solve, states, n):
    answer = solve(states.ginibre(n), threads=2)
    assert answer.value == near(GINIBRE[n])
    assert len(answer.decomposition) <= 1.01 * 4**n
    _, lowers, uppers = np.array(answer.details["history"]).T
    assert (lowers < GINIBRE[n] + 1e-8).all() and (uppers > GINIBRE[n] - 1e-8).all()


@pytest.mark.slow
def test_seven_t_states(solve, states):
    assert solve(states.pure(*[states.t] * 7)).value == near(6.07644586)


def test_a_tight_gap_is_met(solve, states):
    answer = solve(states.ginibre(4, 1), gap=1e-9)
    assert answer.upper - answer.lower < 1e-9 * answer.upper


def test_a_gap_below_rounding_ends_as_stalled(solve, states, expiring):
    answer = solve(states.ginibre(3), gap=1e-17, deadline=expiring(np.inf))
    assert answer.details["status"] == "stalled" and answer.upper - answer.lower < 1e-9


def test_cliffords_change_nothing(solve, states):
    assert solve(scrambled(states.ginibre(4), 1)).value == near(GINIBRE[4])


@pytest.mark.parametrize("noise", [0, 0.1])
def test_symmetry_gives_the_value_of_the_whole_problem(solve, states, noise):
    rho = states.noisy_copies(states.f, 4, noise)
    reduced, whole = solve(rho + 1e-15 * states.ginibre(4)), solve(scrambled(rho, 2))
    assert (reduced.symmetry, whole.symmetry) == ("permutations", None)
    assert reduced.value == near(whole.value) and len(reduced.decomposition) <= 35


def test_nearly_symmetric_is_not_symmetric(solve, states):
    rho = (1 - 1e-4) * states.noisy_copies(states.t, 4, 0.1) + 1e-4 * states.ginibre(4)
    assert solve(rho).symmetry is None


def test_stabilising_paulis_remove_qubits(solve, states):
    rho = states.ginibre(2)
    answer = solve(scrambled(np.kron(rho, states.pure(np.eye(8)[0])), 3))
    assert answer.value == near(brute_force(rho))
    assert answer.details["structure"]["qubits_removed"] == 3


def test_a_commuting_pauli_splits_the_state(solve, states):
    parts = states.ginibre(2, 1), states.ginibre(2, 2, rank=1)
    rho = scrambled(np.kron(np.diag([0.3, 0]), parts[0]) + np.kron(np.diag([0, 0.7]), parts[1]), 4)
    answer = solve(rho)
    assert answer.value == near(brute_force(rho))
    assert answer.details["structure"]["blocks"] == 2


def test_a_symmetric_block_has_its_orbits_written_out(solve, states):
    answer = solve(states.pure(*[states.t] * 5, np.array([1, 1j])))
    assert answer.value == near(3.68705219)
    assert answer.symmetry is None and answer.details["structure"]["symmetric"]


@pytest.mark.parametrize(("n", "terms"), [(1, 1), (3, 2), (3, 12), (4, 3), (4, 40)])
def test_mixtures_of_stabiliser_states_have_robustness_one(solve, states, n, terms):
    answer = solve(states.mixture(n, terms))
    assert answer.lower == pytest.approx(1, abs=1e-12)
    assert answer.decomposition.coefficients.real.min() > 0


def test_a_mixture_of_few_states_is_recovered_without_a_master(solve, states):
    answer = solve(states.mixture(5, 25))
    assert len(answer.decomposition) == 25 and answer.details["rounds"] == 1


def test_deep_inside_the_polytope_takes_few_rounds(solve, states):
    answer = solve(states.white(states.ginibre(5), 0.6))
    assert answer.value == near(1) and answer.details["rounds"] < 12


def test_noisy_stabiliser_states_need_no_master(solve, states):
    for rho in (
        np.eye(256) / 256 + 0j,
        states.white(states.pure(random_stabiliser_state(6, 0)), 0.3),
    ):
        answer = solve(rho)
        assert answer.value == pytest.approx(1, abs=1e-10) and answer.details["rounds"] == 0


@pytest.mark.parametrize("size", [1e-2, 1e-5])
def test_near_a_stabiliser_state(solve, states, size):
    rho = states.pure(random_stabiliser_state(4, 1) + size * states.ginibre(4)[0] * 16)
    assert 1 + size < solve(rho).value < 1 + 100 * size


def test_noise_never_raises_it(solve, states):
    values = [solve(states.noisy_copies(states.t, 4, p)).value for p in np.linspace(0, 0.3, 6)]
    assert (np.diff(values) < 0).all() and values[-1] == near(1)


def test_first_order_steps_alone_can_certify(solve, states, monkeypatch):
    monkeypatch.setattr(linear_run, "available_memory", lambda: 0)
    monkeypatch.delattr(linear_run, "InteriorPoint")
    assert solve(states.ginibre(4)).value == near(GINIBRE[4])


def test_the_paths_of_large_states_agree(solve, states, monkeypatch):
    """Climbing before any full search, and a tiled factor that starts in float32."""
    monkeypatch.setattr(generation, "_CLIMBING_QUBITS", {False: 1, True: 1})
    monkeypatch.setattr(newton, "TILE", 100)
    answer = solve(states.ginibre(4))
    assert answer.value == near(GINIBRE[4])
    assert answer.details["exact_passes"] < answer.details["rounds"] / 2
    assert solve(states.pure(*[states.t] * 5)).value == near(3.68705219)


@pytest.mark.parametrize("questions", [0, 2, 30, 150, 300])
def test_bounds_hold_whenever_time_runs_out(solve, states, expiring, questions):
    answer = solve(states.ginibre(4), deadline=expiring(questions))
    assert answer.details["status"] == "time limit" and not answer.certified
    assert 1 - 1e-12 < answer.lower < GINIBRE[4] < answer.upper
    assert questions < 300 or answer.upper < 1.1 * answer.lower


@pytest.mark.parametrize("symmetric", [False, True])
def test_a_checkpoint_is_resumed_and_then_removed(
    solve, states, expiring, tmp_path, caplog, monkeypatch, symmetric
):
    monkeypatch.setattr(generation, "_CHECKPOINT_QUBITS", 4)
    rho = states.noisy_copies(states.t, 6, 0.05) if symmetric else states.ginibre(4)
    assert not solve(
        rho, deadline=expiring(60 if symmetric else 150), checkpoints=tmp_path
    ).certified
    assert len(list(tmp_path.glob("*.keys"))) == 1
    assert solve(rho, checkpoints=tmp_path).value == near(solve(rho).value)
    assert "Resuming" in caplog.text and not list(tmp_path.glob("*.keys"))


@pytest.mark.parametrize("real", [False, True])
def test_the_full_program_agrees(solve, states, real):
    rho, catalogue = states.ginibre(3, real=real), Catalogues().obtain(3, real)
    answer = solve(rho, catalogue=catalogue)
    assert answer.value == pytest.approx(brute_force(rho), rel=1e-9)
    assert answer.details["catalogue_digest"] == catalogue.digest


def test_the_full_program_keeps_a_deadline(solve, states, expiring):
    rho = states.ginibre(2)
    answer = solve(rho, catalogue=Catalogues().obtain(2, False), deadline=expiring(0))
    assert answer.lower < brute_force(rho) < answer.upper


def test_refusals(solve, states):
    with pytest.raises(InputError, match="lacks states"):
        solve(states.ginibre(2), catalogue=Catalogues().obtain(2, True))
    with pytest.raises(InputError, match="at most 8"):
        stabcat.robustness(np.eye(512) / 512)


def test_a_state_with_endless_ties_is_certified():
    bits = np.arange(64)[:, None] >> np.arange(6) & 1
    edges = ([0, 1, 5], [0, 2, 4], [1, 2, 3], [2, 3, 4], [3, 4, 5])
    hypergraph = (-1.0) ** sum(bits[:, edge].prod(axis=1) for edge in edges) / 8
    assert stabcat.robustness(hypergraph, save=False).certified
