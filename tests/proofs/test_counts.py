"""The split, the bound and the entropy's estimates, against exact sums over all outcomes."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from simulated_counts import noisy, probabilities, simulated

from stabcat.proofs.counts import Shots
from stabcat.proofs.counts_bound import judge
from stabcat.proofs.counts_entropy import unbiased_powers
from stabcat.proofs.counts_split import split

X, Y, Z = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])


def test_exact_frequencies_invert_to_the_state():
    rho = noisy(np.random.default_rng(0).normal(size=(8, 2)) @ [1, 1j], 0.2)
    table = {
        b: {f"{k:03b}": round(1e9 * p) for k, p in enumerate(row)}
        for b, row in probabilities(rho).items()
    }
    assert np.abs(Shots.of(table).linear_inversion() - rho).max() < 1e-8


def test_the_split_never_changes_since_saved_results_depend_on_it():
    shots = Shots.of({"X": {"0": 700, "1": 3}, "Z": {"0": 1, "1": 250}})
    assert split(shots, 0)[0].table.tolist() == [[170, 1], [0, 62]]
    assert split(shots.with_table(shots.table * 10**6), 7)[0].table.tolist() == [
        [87491993, 375145],
        [125099, 31248822],
    ]


@pytest.mark.parametrize(("count", "share"), [(1, 0.25), (6, 0.25), (10**5, 0.125)])
def test_each_shot_is_chosen_independently(count, share):
    shots = Shots.of({"X": {"0": count, "1": count}, "Z": {"0": count}})
    parts = [split(shots, seed) for seed in range(600)]
    assert all((first.table + second.table == shots.table).all() for first, second in parts)
    chosen = np.array([first.table[0] for first, _ in parts])
    values = np.unique(chosen)
    seen = (chosen.reshape(-1, 1) <= values).mean(axis=0)
    assert np.abs(seen - stats.binom.cdf(values, count, share)).max() < 0.045
    assert abs(np.corrcoef(chosen.T)[0, 1]) < 0.12


@pytest.mark.parametrize(("size", "confidence"), [(1, 0.5), (4, 0.8), (30, 0.95)])
@pytest.mark.parametrize("systematic", [0, 0.05])
def test_the_bound_fails_no_more_often_than_it_may(size, confidence, systematic):
    """The choosing shots are misleading, and the error pushes both bases as far as it can."""
    choosing, chances = Shots.of({"X": {"0": 9}, "Z": {"0": 2, "1": 3}}), np.array([0.85, 0.6])
    truth, failing, mean = 0.25 + (2 * chances - 1).sum(), 0.0, 0.0
    for zeros in product(range(size + 1), repeat=2):
        judging = choosing.with_table(np.array([[k, size - k] for k in zeros]))
        bound, swing = judge(0.25 * np.eye(2) + X + Z, choosing, judging, confidence)
        chance = stats.binom.pmf(zeros, size, chances + systematic).prod()
        failing += chance * (bound - systematic * swing > truth)
        mean += chance * bound
    assert failing <= 1 - confidence
    assert swing == pytest.approx(4)
    assert mean > truth - 5 / np.sqrt(size)


def test_many_shots_give_the_trace_and_an_unmeasured_pauli_counts_against_it():
    shots = Shots.of(simulated([2, 1j, 0, 1], 10**8, bases=["XZ", "YZ", "ZZ"]))
    witness = np.kron(Y, Z) - 0.5 * np.kron(np.eye(2), Z) + np.kron(X, np.eye(2))
    trace = np.trace(witness @ noisy([2, 1j, 0, 1])).real
    for extra in 0, 0.25:
        bound = judge(witness + extra * np.kron(X, X), *split(shots, 0), 0.95).bound
        assert trace - extra - 1e-3 < bound < trace - extra


@pytest.mark.parametrize("size", [4, 5, 11])
def test_the_powers_of_a_mean_have_no_bias(size):
    ups = np.arange(size + 1.0)
    squares, fourths = unbiased_powers(2 * ups - size, np.array(float(size)))
    chances = stats.binom.pmf(ups, size, 0.8)
    assert [chances @ squares, chances @ fourths] == pytest.approx([0.6**2, 0.6**4])
