import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import all_stabiliser_states, random_clifford_image, random_stabiliser_state

import stabcat
from stabcat.catalogue.library import Catalogues
from stabcat.runtime.deadline import Deadline
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.overlaps.climbing import climb
from stabcat.solvers.overlaps.closest import affordable_bound
from stabcat.solvers.overlaps.found import UnfinishedSearch
from stabcat.solvers.overlaps.search import bound_without_search, search
from stabcat.solvers.overlaps.sweep import Sweep
from stabcat.solvers.overlaps.tree import new_workspace, root_branches
from stabcat.stabiliser.amplitudes import amplitude_rows, identify, ids_of, keys_of
from stabcat.stabiliser.counting import first_lagrangian

FAMILIES = ["random", "sparse", "symmetric", "nearly stabiliser", "tied", "magic"]


def sample(family, n, seed, real):
    rng = np.random.default_rng(seed)
    noise = rng.normal(size=2**n) + (0 if real else 1j * rng.normal(size=2**n))
    if family == "sparse":
        noise[rng.permutation(2**n)[5:]] = 0
    elif family == "symmetric":
        noise = noise[np.bitwise_count(np.arange(2**n))]
    elif family == "nearly stabiliser":
        noise = random_stabiliser_state(n, seed, real) + 1e-4 * noise
    elif family == "tied":
        noise = np.round(noise) + np.eye(2**n)[0] * 5
    elif family == "magic":
        noise = random_clifford_image(
            stabcat.amplitudes(f"w:{n}" if real else f"t^{n}"), seed, real
        )
    vector = noise.real.copy() if real else noise.astype(complex)
    return vector / np.linalg.norm(vector)


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    with open_workers(2) as workers:
        catalogues, sweeps = Catalogues(tmp_path_factory.mktemp("sweeps")), {}

        def run(vector, floor, limit):
            which = (len(vector).bit_length() - 1, not np.iscomplexobj(vector))
            if which not in sweeps:
                sweeps[which] = Sweep(catalogues.ingest(*which, workers), workers)
            return sweeps[which](vector, floor, limit)

        yield run


def threshold_between(values):
    """A threshold in the last clear gap of descending values, so that no tie straddles it."""
    place = np.flatnonzero(-np.diff(np.append(values, values[-1])) > 1e-9 * values[0])[-1]
    return (values[place] + values[place + 1]) / 2, place + 1


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [3, 4, 5])
def test_search_equals_sweep_for_the_maximum_and_above_a_threshold(sweep, n, family, real):
    for seed, (scale, threads) in enumerate([(1e-6, 1), (1.0, 2), (1e6, 2)]):
        vector = scale * sample(family, n, seed, real)
        expected = sweep(vector, 0.0, 200 if n == 3 else 1500)
        threshold, count = threshold_between(expected.values)
        with open_workers(threads) as workers:
            best = search(vector, 0.0, 1, workers)
            above = search(vector, threshold, 5000, workers)
            reduced = search(vector, 0.0, 1, workers, up_to_symmetry=True)
        assert best.search_bound == pytest.approx(expected.search_bound, rel=1e-12)
        assert reduced.search_bound == pytest.approx(expected.search_bound, rel=1e-12)
        assert sorted(ids_of(n, above.keys)) == sorted(ids_of(n, expected.keys[:count]))
        assert bound_without_search(vector) >= expected.search_bound * (1 - 1e-12)


@pytest.mark.parametrize("family", FAMILIES)
def test_search_equals_sweep_on_six_real_qubits(sweep, family):
    vector = sample(family, 6, 0, real=True)
    expected = sweep(vector, 0.0, 3000)
    threshold, count = threshold_between(expected.values)
    found = search(vector, threshold, 5000)
    assert sorted(ids_of(6, found.keys)) == sorted(ids_of(6, expected.keys[:count]))


@given(st.integers(1, 3), st.sampled_from(FAMILIES[:5]), st.integers(0, 999), st.booleans())
def test_sweep_equals_brute_force(sweep, n, family, seed, real):
    vector, states = sample(family, n, seed, real), all_stabiliser_states(n)
    states = states[~states.imag.any(axis=1)] if real else states
    expected = np.sort(np.abs(states.conj() @ vector) ** 2)[::-1]
    assert sweep(vector, -1.0, 2000).values == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize(("n", "real"), [(6, False), (7, False), (7, True), (8, False), (8, True)])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_state_planted_just_above_the_threshold_is_found(n, real, threads):
    threshold = {6: 0.2, 7: 0.15, 8: 0.115}[n] * (1.4 if real else 1)
    for seed in range(4):
        planted = random_stabiliser_state(n, 10 * threads + seed, real)
        noise = sample("random", n, seed, real)
        noise = noise - np.vdot(planted, noise) * planted
        weight = threshold * (1 + 1e-10)
        vector = np.sqrt(weight) * planted + np.sqrt(1 - weight) * noise / np.linalg.norm(noise)
        with open_workers(threads) as workers:
            found = search(vector.real.copy() if real else vector, threshold, 10000, workers)
        assert list(identify(planted)) in found.keys.tolist()


@pytest.mark.parametrize("real", [False, True])
def test_every_state_of_four_qubits_is_reached(real):
    found = search(sample("random", 4, 0, real), 0.0, 40000)
    assert len(found) == (4320 if real else 36720)


@given(st.integers(5, 8), st.integers(0, 8), st.integers(0, 999))
def test_a_state_of_small_support_is_found_on_the_one_mask_left_to_it(n, rank, seed):
    rank, rng = min(rank, n), np.random.default_rng(seed)
    state_id = rng.integers(first_lagrangian(n, rank) << n, first_lagrangian(n, rank + 1) << n)
    planted = amplitude_rows(n, keys_of(n, [state_id]))[0]
    vector = planted + sample("sparse", n, seed, real=False)
    found = search(vector, abs(np.vdot(planted, vector)) ** 2 * (1 - 1e-12), 20000)
    assert state_id in ids_of(n, found.keys)


def test_a_computational_state_is_not_met_on_each_of_its_paths():
    """There are 2^36 of them, so this would not end."""
    vector = 0.6 * sample("random", 10, 0, real=False)
    vector[0] = 0.8
    with Deadline(120) as deadline:
        assert ids_of(10, search(vector, 0.639, 5, None, deadline).keys) == [0]


@pytest.mark.parametrize("n", [6, 7])
def test_a_clifford_keeps_the_overlaps_above_a_threshold(n):
    """Another frame has another tree, so a wrong cut would lose different states."""
    vector = sample("random", n, 1, real=False)
    threshold = {6: 0.16, 7: 0.12}[n]
    before = search(vector, threshold, 50000)
    after = search(random_clifford_image(vector, 2), threshold, 50000)
    assert 500 < len(before) < 50000
    assert after.values == pytest.approx(before.values, rel=1e-11)


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("n", [6, 7])
@pytest.mark.parametrize("decay", [1, 0.4])
def test_symmetry_loses_no_orbit(n, real, decay):
    """With decay, the best states have small supports and so many masks each."""
    vector = sample("symmetric", n, n, real) * decay ** np.bitwise_count(np.arange(2**n))
    everything = search(vector, 0.0, 2000)
    threshold, count = threshold_between(everything.values)
    orbits = search(vector, threshold, 5000, up_to_symmetry=True)
    assert set(orbits.values.round(9)) == set(everything.values[:count].round(9))


@pytest.mark.parametrize("n", [4, 5, 6, 7])
def test_the_spectrum_equals_plain_numpy(n):
    vector, index = sample("random", n, 0, real=False), np.arange(2**n)
    space = new_workspace(vector, real=False)
    root_branches(1.0, 5, 0, space)
    signs = (-1.0) ** np.bitwise_count(index[:, None] & index)
    expectations = signs @ (vector[:, None] * vector[index[:, None] ^ index].conj())
    expected = (expectations.real + expectations.imag).ravel()
    assert space.spectrum[1:] == pytest.approx(expected[1:], abs=1e-6)


@given(st.integers(4, 7), st.integers(0, 7), st.integers(0, 999), st.floats(0.6, 0.99))
def test_no_bound_cuts_off_a_dominant_state_of_any_support(n, rank, seed, weight):
    """Here the bounds are nearly tight, so one that forgot a case would fall short."""
    rank, rng = min(rank, n), np.random.default_rng(seed)
    state_id = rng.integers(first_lagrangian(n, rank) << n, first_lagrangian(n, rank + 1) << n)
    planted = amplitude_rows(n, keys_of(n, [state_id]))[0]
    vector = np.sqrt(weight) * planted + np.sqrt(1 - weight) * sample("random", n, seed, False)
    vector /= np.linalg.norm(vector)
    overlap = abs(np.vdot(planted, vector)) ** 2
    branches, bound = root_branches(overlap, 5, 0, new_workspace(vector, real=False))
    assert len(branches) and bound >= overlap


@given(st.integers(0, 1079), st.integers(0, 99))
def test_best_neighbours_equal_brute_force(state_id, seed):
    vector, states = sample("random", 3, seed, real=False), all_stabiliser_states(3)
    start = keys_of(3, [state_id])
    near = np.isclose(np.abs(states.conj() @ amplitude_rows(3, start)[0]) ** 2, 0.5)
    keys, values = climb(vector, start, width=1, steps=1)
    assert values[0] == pytest.approx((np.abs(states[near].conj() @ vector) ** 2).max())
    assert values == pytest.approx(np.abs(amplitude_rows(3, keys).conj() @ vector) ** 2)


@pytest.mark.parametrize("threads", [None, 2])
def test_an_unfinished_search_says_so(threads):
    with open_workers(threads) as workers, Deadline() as deadline, pytest.raises(UnfinishedSearch):
        deadline.flag.fill(1)
        search(sample("random", 8, 0, False), 0.1, 1, threads and workers, deadline)


@pytest.mark.parametrize("seconds", [1e-4, 0.02, 60])
def test_a_bound_from_any_budget_is_true(seconds):
    vector = sample("random", 8, 3, real=False)
    largest = search(vector, 0.0, 1).search_bound
    search_bound = affordable_bound(vector, 0.01, None, seconds)
    assert search_bound >= largest * (1 - 1e-12)
    assert seconds < 60 or search_bound == pytest.approx(largest)
