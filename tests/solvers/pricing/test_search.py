"""The exact pricing pass misses no state."""

from dataclasses import replace

import numpy as np
import pytest
from oracles import random_stabiliser_state

from stabcat.proofs.plain_pricer import largest_expectation
from stabcat.runtime.deadline import Deadline
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.overlaps.found import UnfinishedSearch
from stabcat.solvers.pricing import search
from stabcat.solvers.pricing.cells import deal_cells
from stabcat.solvers.pricing.screens import rounded_screen, unrounded_screen
from stabcat.solvers.pricing.search import price
from stabcat.stabiliser.amplitudes import amplitude_rows, identify_rows, keys_of
from stabcat.stabiliser.counting import state_count
from stabcat.stabiliser.pauli_vector import pauli_columns, pauli_vector, state_values, y_counts


def weights_of(matrix):
    return pauli_vector(matrix) / len(matrix)


def numbers_of(n, keys):
    return keys[:, 0] << n | keys[:, 1]


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("both_signs", [False, True])
@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_agrees_with_brute_force(samples, n, both_signs, real):
    matrix = samples.hermitian(n, n) - 0.3 * np.eye(2**n)
    keys = keys_of(n, range(state_count(n)))
    keys = keys[~amplitude_rows(n, keys).imag.any(axis=1)] if real else keys
    values = samples.expectations(matrix, keys)
    values = np.abs(values) if both_signs else values
    order = np.argsort(-values)
    for floor, limit in [(-np.inf, 10**9), (-np.inf, 700), (1.5, 10**6), (0, 1), (99, 5)]:
        found = price(weights_of(matrix), floor, limit, both_signs=both_signs, real=real)
        wanted = order[values[order] > floor][:limit]
        assert np.array_equal(found.keys, keys[wanted])
        assert np.allclose(found.values, values[wanted], rtol=0, atol=1e-12)
        assert found.floor == (found.values[-1] if len(found) == limit else floor)


@pytest.mark.parametrize(("n", "real", "tasks"), [(5, False, 1), (5, True, 9)])
def test_the_tasks_visit_each_state_once(n, real, tasks):
    weights, stop = np.random.default_rng(0).normal(size=4**n), np.zeros(1, np.int64)
    job = search.Job(weights, rounded_screen(weights), True, real)
    room = state_count(n, real) + 1
    shares = deal_cells(n, real, False, tasks)
    codes = np.concatenate([search.price_share(job, s, -1.0, room, stop)[0] for s in shares])
    visits = np.bincount(numbers_of(n, search.keys_of_codes(n, codes)))
    assert visits.max() == 1
    assert visits.sum() == state_count(n, real)


@pytest.mark.parametrize(("n", "both_signs"), [(5, True), (5, False), (6, True)])
def test_agrees_with_the_plain_pricer(samples, n, both_signs):
    matrix = samples.hermitian(n, 7) - np.eye(2**n)
    with open_workers(2) as workers:
        found = price(weights_of(matrix), 0, 3, workers, both_signs=both_signs)
    assert found.search_bound == pytest.approx(
        largest_expectation(matrix, both_signs=both_signs), 1e-12
    )
    assert np.abs(samples.expectations(matrix, found.keys)) == pytest.approx(found.values)


def test_int16_and_float64_lanes_list_the_same_states():
    weights, stop = np.random.default_rng(1).normal(size=4**6), np.zeros(1, np.int64)
    job, (share,) = (
        search.Job(weights, rounded_screen(weights), True, False),
        deal_cells(6, 0, 0, 1),
    )
    jobs = job, replace(job, screen=unrounded_screen(weights))
    rounded, unrounded = (search.price_share(each, share, 33.0, 10**6, stop)[1] for each in jobs)
    assert len(rounded) > 1000
    assert np.array_equal(np.sort(rounded), np.sort(unrounded))


def test_real_states_reach_the_largest_value_of_a_real_matrix(samples):
    weights = weights_of(samples.hermitian(6, 2, real=True))
    found = price(weights, 0, 50, real=True)
    assert not amplitude_rows(6, found.keys).imag.any()
    assert found.search_bound == pytest.approx(price(weights, 0, 1).search_bound, 1e-12)


def symmetric_weights(n, seed):
    x, z = np.divmod(np.arange(4**n), 2**n)
    table = np.random.default_rng(seed).normal(size=(n + 1,) * 3)
    return table[np.bitwise_count(x), np.bitwise_count(z), y_counts(n)]


@pytest.mark.parametrize(
    ("n", "real", "floor"),
    [
        (4, False, -np.inf),
        (5, True, -np.inf),
        (6, False, 52),
        (7, True, 50),
        pytest.param(8, True, 150, marks=pytest.mark.slow),
    ],
)
def test_symmetry_keeps_a_state_of_every_value(n, real, floor):
    weights, kinds = symmetric_weights(n, 0), {"real": real, "both_signs": False}
    full = price(weights, floor, 10**6, **kinds)
    few = price(weights, floor, 10**6, symmetric=True, **kinds)
    assert 20 < len(few) < len(full) / 2 < 10**6 / 2
    assert np.array_equal(np.unique(few.values.round(6)), np.unique(full.values.round(6)))


def planted(n, seed, value, real=False):
    """Random weights, but for one state on which every weight rounds against its value."""
    key = identify_rows(random_stabiliser_state(n, seed, real)[None])
    (places,), (signs,) = pauli_columns(n, key)
    weights = np.random.default_rng(seed).normal(size=4**n) / 2 ** (n / 2)
    weights[places] = 0
    scale = rounded_screen(weights).scale
    level = np.sign(value) * (np.floor(abs(value) * scale / 2**n) + 0.499)
    weights[places[1:]] = signs[1:] * level / scale
    assert rounded_screen(weights).scale == pytest.approx(scale, 1e-12)
    return weights, key, abs(state_values(weights, key)[0])


@pytest.mark.parametrize(
    ("n", "seed", "real"),
    [
        *((6, seed, False) for seed in range(12)),
        (7, 0, False),
        (7, 1, True),
        pytest.param(8, 1, True, marks=pytest.mark.slow),
    ],
)
def test_a_state_just_above_the_floor_is_found(n, seed, real):
    weights, key, value = planted(n, seed, (-1) ** seed * n, real)
    with open_workers(2) as workers:
        found = price(weights, value - 1e-10, 1000, workers, real=real)
    assert np.array_equal(found.keys[-1:], key)


@pytest.mark.parametrize("sign", [1, -1])
def test_signs_above_the_lanes_are_searched(sign):
    """From eight qubits on, the first qubit's sign is a choice and not a lane."""
    state = random_stabiliser_state(8, 0) * np.repeat([1, sign], 128)
    assert state[:128].any() and state[128:].any()
    found = price(weights_of(np.outer(state, state.conj())), 0.99, 5)
    assert np.array_equal(found.keys, identify_rows(state[None]))


@pytest.mark.parametrize("guess", [0.0, 30.0, 1000.0])
def test_a_wrong_guess_of_the_floor_changes_nothing(monkeypatch, guess):
    weights = np.random.default_rng(3).normal(size=4**6)
    sampled = price(weights, 0, 5000)
    monkeypatch.setattr(search, "_guess_floor", lambda *_: guess)
    assert np.array_equal(price(weights, 0, 5000).keys, sampled.keys)
    assert len(sampled) == 5000


@pytest.mark.parametrize("noise", [0, 1e-18])
def test_the_identity_ties_everywhere(noise):
    weights = np.eye(1, 4**7)[0] + noise * np.random.default_rng(0).normal(size=4**7)
    found = price(weights, 0, 1000)
    assert len(np.unique(found.keys, axis=0)) == 1000
    assert found.values == pytest.approx(1, abs=1e-14)
    assert len(price(weights, 1 + 1e-14, 1000)) == 0


def test_a_state_is_found_among_millions_of_ties_under_the_floor():
    """Most states are orthogonal to |0...0>, so that I - 2 |0...0><0...0| is 1 on them."""
    state = np.kron([0, 1], random_stabiliser_state(5, 1))
    matrix = np.diag([-1.0] + [1] * 63) + 1e-9 * np.outer(state, state.conj())
    found = price(weights_of(matrix), 1 + 0.9e-9, 10)
    assert np.array_equal(found.keys, identify_rows(state[None]))


def test_a_deadline_gives_real_states_and_no_claim():
    weights = np.random.default_rng(0).normal(size=4**7)
    with Deadline() as deadline, pytest.raises(UnfinishedSearch) as cut_short:
        price(weights, 0, 5, None, deadline, report=lambda *_: deadline.flag.fill(1))
    found = cut_short.value.found
    assert len(found) == 5
    assert np.abs(state_values(weights, found.keys)) == pytest.approx(found.values)


def test_a_running_task_hears_the_deadline():
    weights = np.random.default_rng(0).normal(size=4**9)
    with Deadline(0.3) as deadline, open_workers(2) as workers, pytest.raises(UnfinishedSearch):
        price(weights, 0, 5, workers, deadline)


@pytest.mark.parametrize("weights", [np.ones(8), np.full(256, np.nan), np.full(16, np.inf)])
def test_weights_that_mean_nothing_are_refused(weights):
    with pytest.raises(ValueError, match="finite weights"):
        price(weights, 0, 1)
