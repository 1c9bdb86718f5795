from functools import reduce

import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from oracles import all_stabiliser_states, random_clifford_image, random_stabiliser_state

import stabcat
from stabcat.reduction.factors import factor_masks
from stabcat.reduction.frame import Frame
from stabcat.solvers.rank import annealing
from stabcat.solvers.rank.cuts import halves, promising_cuts
from stabcat.solvers.rank.products import shortest_product
from stabcat.solvers.rank.terms import Terms
from stabcat.solvers.rank.triple_walk import third_states, walk
from stabcat.stabiliser.pauli_action import apply_pauli, spectrum

seeds = st.integers(0, 10**6)
RUNNING = np.zeros(1, np.int64)


def random_vector(n, seed):
    vector = np.random.default_rng(seed).normal(size=(2**n, 2)) @ [1, 1j]
    return vector / np.linalg.norm(vector)


def units(states):
    return Terms.of(np.array(states), np.ones(len(states))).rows


def assert_stabiliser_states(rows):
    for row in rows:
        stim.Tableau.from_state_vector(row / np.linalg.norm(row), endian="big")  # else it raises


def residual(vector, rows):
    return np.linalg.norm(vector - np.linalg.lstsq(rows.T, vector)[0] @ rows)


def test_paulis_and_their_spectrum_match_stim():
    vector = random_vector(2, 0)
    for pauli in range(16):
        letters = ["IXZY"[(pauli >> 2 + bit & 1) + 2 * (pauli >> bit & 1)] for bit in (1, 0)]
        image = stim.PauliString("".join(letters)).to_unitary_matrix(endian="big") @ vector
        assert np.allclose(apply_pauli(pauli, vector), image)
        assert spectrum(vector).flat[pauli] == pytest.approx(abs(np.vdot(vector, image)))


@given(seeds)
def test_each_neighbours_score_is_its_least_squares_residual(seed):
    state, *others = units(np.random.default_rng(seed).choice(all_stabiliser_states(3), 3, False))
    vector, basis = random_vector(3, seed), np.linalg.qr(np.transpose(others))[0].T
    vectors = np.array([*basis, vector - (basis.conj() @ vector) @ basis])
    places, table, scores = np.empty(8, np.int64), np.empty((8, 3), complex), np.empty(40)
    size = annealing.fill_places(state, places)
    annealing.score_neighbours(state, places, size, vectors, table, scores)
    candidates = np.tile(state, (36, 1))
    for candidate, row in enumerate(candidates, start=4):
        annealing.move_to(row, places, size, candidate)
        if np.linalg.matrix_rank([*others, row]) < 3:
            assert scores[candidate] == np.inf
        else:
            assert scores[candidate] == pytest.approx(
                residual(vector, np.array([*others, row])) ** 2
            )
    # The candidates take in every state whose squared overlap with this one is 1/2.
    nearest = all_stabiliser_states(3)
    nearest = nearest[np.isclose(np.abs(nearest.conj() @ state) ** 2, size / 2)]
    assert {tuple(row) for row in units(nearest)} < {tuple(row) for row in candidates}


@pytest.mark.parametrize("exchanges", [False, True])
def test_annealing_keeps_stabiliser_states_and_knows_its_residual(exchanges):
    vector, random = random_vector(4, 1), np.random.default_rng(0)
    schedule = annealing.reheating_schedule(11, 3000, random)
    start = np.eye(5, 16, dtype=complex)
    rows, reached, sweeps = annealing.anneal(
        vector, start, schedule, exchanges, 0.0, random, RUNNING
    )
    assert_stabiliser_states(rows)
    assert sweeps == 3000
    assert reached == pytest.approx(residual(vector, rows), abs=1e-12)
    assert reached < residual(vector, start) / 2


def test_third_states_are_all_the_states_in_a_pairs_span():
    states = all_stabiliser_states(2)
    rows, ratios = units(states), np.empty(4, complex)
    for s in rows[::7]:
        for t in rows:
            count = third_states(s, t, ratios)
            inside = {tuple(u) for u in rows if residual(u, np.array([s, t])) < 1e-9}
            thirds = units([s, t, *(s + ratio * t for ratio in ratios[: max(count, 0)])])
            assert {tuple(u) for u in thirds} == inside
            assert len(inside) == count + 2


@given(seeds)
def test_the_triple_walk_keeps_the_sum(seed):
    vector = random_clifford_image(stabcat.amplitudes("t^3"), seed)
    start = Terms.computational(vector)
    terms = Terms(*walk(*start, 3000, np.random.default_rng(seed), RUNNING))
    assert_stabiliser_states(terms.rows)
    assert terms.distance(vector) < 1e-12
    assert terms.size <= start.size


def test_triple_moves_alone_shorten_two_t_states():
    start = Terms.computational(stabcat.amplitudes("t^2"))
    assert len(walk(*start, 1000, np.random.default_rng(0), RUNNING)[0]) == 2


@given(seeds)
def test_the_frame_undoes_a_random_clifford(seed):
    parts = [random_vector(2, seed), np.array([1, 0]), stabcat.amplitudes("t^2")]
    vector = random_clifford_image(reduce(np.kron, parts), seed)
    frame = Frame.of(vector)
    assert sorted(mask.bit_count() for mask in factor_masks(frame.magic)) == [1, 1, 2]
    terms = Terms.computational(frame.magic).through(frame.lift)
    assert_stabiliser_states(terms.rows)
    assert terms.distance(vector) < 1e-12
    assert Terms.computational(vector).through(frame.restrict).distance(frame.magic) < 1e-12


@given(st.integers(1, 63), seeds)
def test_the_halves_of_a_cut_add_up(pauli, seed):
    vector, total = random_vector(3, seed), 0
    for space, norm, half in halves(vector, pauli):
        total = total + norm * space.lift(half[None])[0]
        assert_stabiliser_states(space.lift(random_stabiliser_state(2, seed)[None]))
    assert np.allclose(total, vector)


def test_the_first_cut_is_the_pauli_that_every_symmetry_fixes():
    assert promising_cuts(stabcat.amplitudes("t^5"), 3)[0] == 0b11111  # ZZZZZ


def test_products_are_found_across_interleaved_qubits():
    pair = stabcat.amplitudes("t^2")
    short = Terms.fitted(pair, np.array([[1, 0, 0, 1j], [0, 1, 1, 0]]))
    vector = np.einsum("ac,bd->abcd", pair.reshape(2, 2), random_vector(2, 0).reshape(2, 2)).ravel()

    def known(part):
        return short if len(part) == 4 and abs(np.vdot(part, pair)) > 1 - 1e-12 else None

    terms = shortest_product(vector, known)
    assert terms.size == 8
    assert terms.distance(vector) < 1e-12


def test_a_product_at_the_edge_of_the_tolerance_keeps_all_its_qubits():
    for seed, noise in enumerate(np.geomspace(1e-13, 1e-11, 60)):
        vector = stabcat.amplitudes("t^4") + noise * random_vector(4, seed)
        assert sum(factor_masks(vector)) == 0b1111
        assert shortest_product(vector, lambda part: None).distance(vector) < 1e-10
