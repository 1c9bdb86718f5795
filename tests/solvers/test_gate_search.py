"""The solver's search over Cliffords, and the reference search, against brute force."""

import numpy as np
import pytest
from clifford_oracles import all_cliffords, choi_states, diagonal_cliffords, random_clifford

from stabcat.proofs.gates_search import CliffordSearch, TooManyNodes
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.gates.dictionary import Dictionary, invertible_matrices
from stabcat.solvers.gates.search import Search


def random_vector(length, seed, real=False):
    parts = np.random.default_rng(seed).normal(size=(2, length))
    vector = parts[0] if real else parts[0] + 1j * parts[1]
    return vector / np.linalg.norm(vector)


def fast(dictionary, vector, floor, limit=20_000):
    with open_workers(2) as workers:
        return Search(dictionary, vector, floor, limit).exhaustive(workers)


def sizes_of(rows, vector):
    return np.sort(np.abs(rows @ vector.conj()))[::-1]


def reference(vector, form, floor):
    return sizes_of(np.concatenate([*CliffordSearch(floor).above(vector, form)]), vector)


@pytest.mark.parametrize("floor", [0.0, 0.4])
def test_both_searches_list_the_two_qubit_cliffords_that_stim_has(floor):
    vector = random_vector(16, 0)
    expected = sizes_of(choi_states(all_cliffords(2)), vector)
    assert len(expected) == 11_520
    expected, found = expected[expected > floor], fast(Dictionary(2), vector, floor)
    for sizes in (found.sizes, sizes_of(found.rows, vector), reference(vector, "choi", floor)):
        assert sizes == pytest.approx(expected, abs=1e-12)


def test_both_searches_list_the_diagonal_cliffords():
    vector = random_vector(16, 1)
    expected = sizes_of(diagonal_cliffords(4) / 4, vector)
    expected, found = expected[expected > 0.3], fast(Dictionary(4, 4), vector, 0.3)
    for sizes in (sizes_of(found.rows, vector), reference(vector, "diagonal", 0.3)):
        assert sizes == pytest.approx(expected, abs=1e-12)


def test_the_searches_agree_on_three_qubits():
    vector = random_vector(64, 2)
    found = fast(Dictionary(3), vector, 0.42)
    assert len(found.rows) > 100
    assert sizes_of(found.rows, vector) == pytest.approx(reference(vector, "choi", 0.42), abs=1e-12)


def test_the_supports_of_four_qubits_count_the_clifford_group():
    total = 0
    for places, r in Dictionary(4).supports:
        m = 4 + r
        total += len(places) * len(invertible_matrices(r)) * 2 ** (m * (m + 3) // 2 - r * r)
    assert total == 47_377_612_800 * 4**4


def test_a_clifford_is_found_beside_a_heavier_state_that_is_none():
    generator = np.random.default_rng(3)
    for _ in range(3):
        planted = choi_states(random_clifford(4, generator))
        vector = planted + 1.1 * np.eye(256)[np.abs(planted).argmin()]
        found = fast(Dictionary(4), vector, 0.99, limit=1)
        assert abs(np.vdot(found.rows[0], planted)) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(6))
def test_real_and_symmetric_vectors_need_fewer_cliffords(seed):
    real = random_vector(64, seed, real=True)
    for controls, qubits in ((0, 3), (6, 6)):
        some, every = (Dictionary(qubits, controls, is_real) for is_real in (True, False))
        assert fast(some, real, 0.3, 1).search_bound == pytest.approx(
            fast(every, real, 0.3, 1).search_bound
        )
    symmetric = Dictionary(6, 6, cells=[0b11111, 0b11011, 0b01110][seed % 3])
    vector = symmetric.lift(random_vector(symmetric.basis.shape[1], seed))
    expected = pytest.approx(fast(Dictionary(6, 6), vector, 0.0, 1).search_bound)
    assert fast(symmetric, vector, 0.0, 1).search_bound == expected
    assert CliffordSearch(0.4).search_bound(vector, "diagonal", symmetric.cells) == expected


@pytest.mark.parametrize("width", [1, 30, 10_000])
def test_a_beam_never_claims_too_low_a_bound(width):
    vector = random_vector(64, 4)
    for dictionary in (Dictionary(3), Dictionary(6, 6)):
        found = Search(dictionary, vector, 0.3, 5).beam(width, np.random.default_rng(0))
        assert found.sizes == pytest.approx(sizes_of(found.rows, vector))
        assert found.search_bound >= fast(dictionary, vector, 0.3, 1).search_bound - 1e-12


def test_the_reference_search_gives_up_when_its_work_is_spent():
    with pytest.raises(TooManyNodes):
        CliffordSearch(0.3, work=1000).search_bound(random_vector(64, 5), "choi")
