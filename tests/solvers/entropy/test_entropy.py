from functools import cache, reduce
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import random_clifford_image

import stabcat
from stabcat.proofs.entropy import nearby_bounds, plain_entropy
from stabcat.runtime.deadline import Deadline
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.entropy import summing
from stabcat.targets.named import named_state

PAULIS = np.array([np.eye(2), [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
ALPHAS = [0, 0.3, 0.5, 0.999, 1, 1.5, 2, 2.5, 2.7, 40]


def entropy(state, alpha=2, **options):
    return stabcat.entropy(state, alpha=alpha, fresh=True, save=False, **options).value


@cache
def squares_of(name):
    state = named_state(name)
    rho = state if state.ndim == 2 else np.outer(state, state.conj())
    strings = product(PAULIS, repeat=len(rho).bit_length() - 1)
    squares = np.array([np.vdot(reduce(np.kron, each), rho).real ** 2 for each in strings])
    return squares[squares > 1e-24]


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize(
    "name", ["f", "haar:3,0", "haar-real:5,0", "haar:5,1", "ginibre:5,0", "w:4"]
)
def test_it_is_the_sum_over_all_paulis(name, alpha):
    squares = squares_of(name)
    if alpha == 1:
        expected = -squares @ np.log2(squares) / squares.sum()
    else:
        expected = np.log2((squares**alpha).sum() / squares.sum()) / (1 - alpha)
    assert entropy(name, alpha) == pytest.approx(expected, abs=1e-10)
    assert plain_entropy(named_state(name), alpha) == pytest.approx(expected, abs=1e-10)


def test_it_is_smooth_through_alpha_1():
    assert entropy("haar:3,0", 1 + 1e-13) == pytest.approx(entropy("haar:3,0", 1), abs=1e-11)


@pytest.mark.parametrize(
    ("first", "second", "alpha"),
    [
        ("haar:5,0", "haar:6,0", 1),
        ("haar:6,0", "haar:6,1", 3),
        ("haar:7,0", "haar:6,0", 2),
        ("haar-real:7,0", "haar-real:7,1", 2),
        ("ginibre:4,0", "haar:3,0", 2),
    ],
)
def test_it_adds_over_products(first, second, alpha):
    expected = entropy(first, alpha) + entropy(second, alpha)
    assert entropy(f"{first}*{second}", alpha) == pytest.approx(expected, abs=1e-11)


@given(st.integers(1, 6), st.integers(0, 1000), st.sampled_from(ALPHAS))
def test_cliffords_keep_it(n, seed, alpha):
    state = named_state(f"haar:{n},{seed}")
    assert entropy(random_clifford_image(state, seed), alpha) == pytest.approx(
        entropy(state, alpha)
    )


@pytest.mark.parametrize("n", [3, 8, 13])
def test_the_closed_forms_of_t_and_w_states(n):
    assert entropy(f"t^{n}") == pytest.approx(n * np.log2(4 / 3), abs=1e-11)
    # Odavic et al., arXiv:2209.10541
    assert entropy(f"w:{n}") == pytest.approx(3 * np.log2(n) - np.log2(7 * n - 6), abs=1e-11)


@pytest.mark.parametrize("alpha", ALPHAS)
@pytest.mark.parametrize("name", ["id:3,417", "t^3", "haar:3,0"])
def test_bounds_hold_for_nearby_states(name, alpha):
    state, other = named_state(name), named_state("haar:3,9")
    other -= np.vdot(state, other) * state
    for distance in (1e-2, 1e-5):
        moved = np.sqrt(1 - distance**2) * state + distance * other / np.linalg.norm(other)
        lower, upper = nearby_bounds(entropy(state, alpha), alpha, 3, distance)
        assert lower <= entropy(moved, alpha) <= upper + 1e-12


@pytest.mark.parametrize("alpha", [0.5, 1, 2])
def test_a_stopped_run_has_bounds_and_resumes(alpha, tmp_path, monkeypatch):
    state, task, started = named_state("haar:10,0"), summing.moments_task, []

    def run(state, stop_at=None):
        def counted(*arguments):
            started.append(arguments[3])
            deadline.flag[0] |= len(started) == stop_at
            return task(*arguments)

        started.clear()
        monkeypatch.setattr(summing, "moments_task", counted)
        with open_workers(1) as workers, Deadline() as deadline:
            return summing.find_entropy(state, alpha, workers, deadline, tmp_path)

    expected, stopped = entropy(state, alpha), run(state, stop_at=21)
    assert not stopped.certified and 0 < stopped.lower < expected < stopped.upper
    assert run(state.conj()).certified and len(started) == 32
    [checkpoint] = tmp_path.glob("*.sums")
    content = checkpoint.read_bytes()
    assert run(state).value == pytest.approx(expected, abs=1e-13) and len(started) == 12
    checkpoint.write_bytes(content[:-1] + bytes([content[-1] ^ 1]))
    assert run(state).certified and len(started) == 32


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("entropy haar:24,0 --alpha -1", "from 0 to"),
        ("entropy t --alpha nan", "from 0 to"),
        ("entropy haar:25,0", "24"),
        ("entropy ginibre:13,0", "at most 12"),
        ("entropy t^13 --noise white:0.1", "at most 12"),
        ("nullity ginibre:2,0", "mixed state"),
    ],
)
def test_a_bad_request_gets_one_sentence(cli, words, cause):
    run = cli(*words.split())
    assert run.returncode == 2 and run.stderr.count("\n") == 1 and cause in run.stderr


def test_another_alpha_is_not_reused():
    assert not stabcat.entropy("t").reused and not stabcat.entropy("t", alpha=3).reused
    assert stabcat.entropy("t", alpha=2).reused


def test_verify_computes_it_again_or_says_that_it_did_not(cli, monkeypatch):
    result = stabcat.entropy("haar:4,0")
    forged = result.to_json() | dict.fromkeys(("value", "lower", "upper"), result.value + 1e-8)
    assert stabcat.verify(result).certified and not stabcat.verify(forged).passed
    monkeypatch.setattr("stabcat.quantities.entropy._QUICK_QUBITS", 3)
    run = cli("verify", result.id)
    assert run.returncode == 1 and "not computed again" in run.stdout
    assert not stabcat.verify(forged).certified
    assert not stabcat.verify(forged, independent=True).passed


def test_verify_does_not_certify_the_estimate_of_a_run_that_was_cut_short():
    result = stabcat.entropy("haar:4,0")
    verdict = stabcat.verify(
        result.to_json() | {"value": 4, "lower": 1, "upper": 4, "certified": False}
    )
    assert verdict.passed and not verdict.certified
    assert verdict.value == pytest.approx(result.value)


def test_a_small_alpha_comes_with_the_cut_that_it_depends_on(cli):
    assert "count as 0" in cli("entropy", "t", "--alpha", "0").stdout
    assert "count as 0" not in cli("entropy", "t").stdout


def test_the_entropy_of_a_mixed_state_shows_no_terms(cli):
    run = cli("entropy", "ginibre:2,0")
    assert run.returncode == 0 and "terms" not in run.stdout
