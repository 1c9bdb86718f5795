"""Solves that begin from factors, from another solution or from a neighbour, or end early."""

import numpy as np
import pytest
from oracles import all_stabiliser_states, random_clifford_image
from symmetric_states import ising, random_vector, with_noise

import stabcat
from stabcat.runtime.deadline import Deadline
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.extent import first_states, generation, methods, proving, stage, vertex
from stabcat.solvers.extent.methods import ExtentProblem
from stabcat.solvers.extent.product_witness import product_witness
from stabcat.solvers.extent.remainder import with_remainder
from stabcat.solvers.extent.start import Start
from stabcat.solvers.overlaps import closest
from stabcat.solvers.overlaps.products import product_bound
from stabcat.solvers.overlaps.search import search


def solve(vector, start=None):
    with open_workers(1) as workers, Deadline() as deadline:
        return ExtentProblem(vector + 0j, 1e-7, workers, deadline, start=start).by_search()


def start_from(answer):
    return Start(answer.decomposition.state_ids, answer.witness)


def assert_same_extent(first, second):
    assert first.certified and second.certified
    assert max(first.lower, second.lower) <= min(first.upper, second.upper) * (1 + 1e-12)


@pytest.mark.parametrize("vector", [random_vector(6, 0), random_vector(7, 0, real=True)])
def test_a_neighbours_solution_spares_rounds(vector):
    moved = with_noise(vector, 0.01, real=not np.iscomplexobj(vector))
    cold, warm = solve(moved), solve(1j * moved, start_from(solve(vector)))
    assert_same_extent(cold, warm)
    assert warm.details["rounds"] < cold.details["rounds"]


@pytest.mark.parametrize("name", ["haar:5,0", "haar-real:5,0", "dicke:5,2", "t*haar:4,0"])
def test_a_wrong_start_costs_only_time(name):
    vector, foreign = stabcat.amplitudes(name), solve(random_vector(5, 3))
    starts = [
        start_from(foreign),
        Start(foreign.decomposition.state_ids),
        Start([0], 10 * vector),  # would prove a bound of 100, if it were believed
        Start([-1, 2**80], np.full(32, np.nan)),
        Start([], np.ones(4)),
    ]
    cold = solve(vector)
    for start in starts:
        assert_same_extent(cold, solve(vector, start))


@pytest.mark.parametrize("name", ["haar:4,0*haar:2,1", "haar-real:5,0*f"])
def test_a_small_factor_multiplies_with_a_large_one(name):
    vector = stabcat.amplitudes(name)
    split, whole = solve(vector), solve(random_clifford_image(vector, 0))
    assert len(split.details["structure"]["factor_qubits"]) == 2
    assert_same_extent(split, whole)


def test_two_large_factors_are_proved_without_a_search_of_their_product():
    result = stabcat.solve("haar-real:4,0*haar-real:4,1", fresh=True, save=False)
    assert result.certified and result.provenance["structure"]["factor_qubits"] == [4, 4]
    assert len(result.terms) <= 256
    assert search(result.witness, 1 + 1e-9, 1).search_bound <= 1 + 1e-9


def test_the_bound_of_a_product_allows_for_bell_pairs():
    """Four Bell pairs overlap u (x) conj(u) by 1/4, however far u is from all states."""
    vector = random_vector(4, 0)
    assert product_bound([vector, vector.conj()], [0.2, 0.2]) == pytest.approx(1 / 16)
    assert product_bound([vector, vector.conj()], [0.3, 0.3]) == pytest.approx(0.09)


def test_a_product_that_its_factors_cannot_prove_is_solved_whole(monkeypatch):
    vector = stabcat.amplitudes("haar-real:4,0^2")
    split, fidelity = solve(vector), closest.closest_state(vector)
    for module in (stage, closest):
        monkeypatch.setattr(module, "product_bound", lambda *given: weakened(*given))

    def weakened(vectors, search_bounds):
        return product_bound(vectors, search_bounds) * len(vectors)

    whole, searched = solve(vector), closest.closest_state(vector)
    assert whole.details["structure"]["factor_qubits"] == searched.structure["factor_qubits"] == [8]
    assert whole.details["structure"]["symmetries"] == 2
    assert_same_extent(split, whole)
    assert searched.search_bound == pytest.approx(fidelity.search_bound, rel=1e-11)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_product_witness_is_feasible_and_best_for_a_product(seed, real):
    qubits = [random_vector(1, 3 * seed + qubit, real) for qubit in range(3)]
    vector = np.kron(np.kron(*qubits[:2]), qubits[2])
    witness = product_witness(vector, 0.0)
    assert np.abs(all_stabiliser_states(3).conj() @ witness.vector).max() < 1 + 1e-12
    assert np.abs(witness.basis().conj() @ witness.vector) == pytest.approx(1)
    assert np.vdot(witness.vector, vector) ** 2 == pytest.approx(solve(vector).value, rel=1e-7)


def test_a_witness_with_more_structure_than_its_target_is_proved_by_that(monkeypatch):
    vector = ising(6, 1.05, 0.5)
    direct = solve(vector)
    monkeypatch.setattr(first_states, "product_witness", lambda *given: None)
    monkeypatch.setattr(proving, "_SIMPLIFIED_QUBITS", 6)
    monkeypatch.setattr(proving.Prover, "exact_pass", None)
    assert_same_extent(direct, solve(vector))
    assert direct.details["exact_passes"] == 0


@pytest.mark.parametrize("size", [1e-12, 1e-9, 1e-7, 1e-5, 1e-3])
@pytest.mark.parametrize("name", ["haar:4,0*haar:2,1", "haar-real:6,0", "dicke:6,2", "ghz:6"])
def test_nearly_structured_states_are_certified_as_given(name, size):
    vector = with_noise(stabcat.amplitudes(name), size)
    result = stabcat.solve(vector, fresh=True, save=False, threads=1)
    assert stabcat.verify(result, independent=True).certified
    assert len(result.terms) <= 128 and result.provenance["rounds"] < 40


def test_the_wider_gap_that_is_offered_ends_the_solve_at_the_structured_state(monkeypatch, caplog):
    monkeypatch.setattr(methods, "_SLOW_LENGTH", 64)
    vector = with_noise(stabcat.amplitudes("dicke:6,2"), 1e-6)
    assert stabcat.solve(vector, save=False).provenance["structure"]["symmetries"] == 1
    gap = float(caplog.text.split("--gap ")[1].split()[0])
    result = stabcat.solve(vector, gap=gap, save=False)
    assert result.certified and result.provenance["structure"]["symmetries"] > 1


@pytest.mark.parametrize("phase", [1, np.exp(0.7j)])
def test_a_noisy_real_state_cut_short_has_no_more_terms_than_a_real_vertex(monkeypatch, phase):
    states = all_stabiliser_states(3)
    rows = states[~states.imag.any(axis=1)][-6:]
    coefficients = phase * random_vector(3, 0, real=True)[:6]
    target = coefficients @ rows + 1e-6 * phase * random_vector(3, 1, real=True)
    monkeypatch.setattr(vertex, "_WORK_A_SECOND", 1)
    deadline = Deadline()
    deadline.flag.fill(1)
    rows, coefficients = with_remainder(rows, coefficients, target, deadline)
    assert len(rows) <= 8 and coefficients @ rows == pytest.approx(target, abs=1e-6)


def test_faint_noise_is_proved_by_a_witness_that_goes_only_part_of_the_way(monkeypatch):
    vector = with_noise(ising(7, 1.0), 1e-7)
    result = stabcat.solve(vector, save=False)
    assert stabcat.verify(result, independent=True).certified
    monkeypatch.setattr(generation, "_PART_WAY_DIMENSION", np.inf)
    assert np.linalg.norm(result.witness) < np.linalg.norm(solve(vector).witness)
