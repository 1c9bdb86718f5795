"""The beam search returns true values of distinct states, and good ones."""

import numpy as np
import pytest

from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.pricing.climbing import climb
from stabcat.solvers.pricing.search import price
from stabcat.stabiliser.amplitudes import amplitude_rows, keys_of
from stabcat.stabiliser.counting import state_count
from stabcat.stabiliser.pauli_vector import pauli_vector


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("both_signs", [False, True])
@pytest.mark.parametrize("n", [1, 3, 5])
def test_it_reaches_the_best_state(samples, n, both_signs, real):
    matrix, kinds = samples.hermitian(n, 5), {"both_signs": both_signs, "real": real}
    weights = pauli_vector(matrix) / 2**n
    with open_workers(2) as workers:
        keys, values = climb(weights, keys_of(n, [0]), 200, 12, -np.inf, workers, **kinds)
    true = samples.expectations(matrix, keys)
    assert values == pytest.approx(np.abs(true) if both_signs else true)
    assert (np.diff(values) <= 0).all()
    assert len(np.unique(keys, axis=0)) == len(keys)
    assert not (real and amplitude_rows(n, keys).imag.any())
    assert values[0] == pytest.approx(price(weights, -np.inf, 1, **kinds).search_bound)


@pytest.mark.parametrize("start", [0, 500, 1079])
def test_one_step_finds_the_best_of_the_neighbouring_lagrangians(samples, start):
    matrix, every = samples.hermitian(3, start), keys_of(3, range(state_count(3)))
    rows = amplitude_rows(3, every)
    near = np.abs(rows @ rows[every[:, 0] == start >> 3].conj().T).max(axis=1) ** 2 > 0.49
    _, values = climb(pauli_vector(matrix) / 8, keys_of(3, [start]), 1, 1, 1.0, both_signs=False)
    assert values[0] == pytest.approx(samples.expectations(matrix, every[near]).max())
    assert values.min() > 1


def test_no_starts_give_no_states():
    keys, values = climb(np.ones(16), np.empty((0, 2), np.int64), 4, 4)
    assert keys.shape == (0, 2)
    assert len(values) == 0
