import cvxpy
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import all_stabiliser_states, random_stabiliser_state
from threadpoolctl import threadpool_limits

from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.extent.master import Master, solve_master
from stabcat.solvers.extent.rows import DenseRows, StateRows
from stabcat.solvers.extent.spaces import FullSpace
from stabcat.solvers.extent.vertex import one_norm_cost, to_vertex


def problem(seed, real, rows=120, size=16):
    rng = np.random.default_rng(seed)
    matrix = rng.normal(size=(rows + 1, size)) + (
        0 if real else 1j * rng.normal(size=(rows + 1, size))
    )
    matrix /= np.linalg.norm(matrix, axis=1, keepdims=True)
    return matrix[1:], matrix[0]


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_master_agrees_with_cvxpy(seed, real):
    rows, target = problem(seed, real)
    x = cvxpy.Variable(len(rows), complex=not real)
    expected = cvxpy.Problem(cvxpy.Minimize(cvxpy.norm1(x)), [rows.T @ x == target]).solve()
    solution = solve_master(rows, target, 1e-10)
    assert one_norm_cost(rows, solution.coefficients, target) == pytest.approx(expected, rel=1e-6)
    assert np.vdot(solution.witness, target).real == pytest.approx(expected, rel=1e-6)
    assert np.abs(rows.conj() @ solution.witness).max() <= 1
    assert solution.gap <= 1e-10


def test_threads_do_not_change_the_optimum():
    rows, target = problem(0, False, rows=1200, size=64)
    with open_workers(2) as workers, threadpool_limits(1):
        shared, alone = (solve_master(rows, target, 1e-10, used) for used in (workers, None))
    assert np.vdot(shared.witness, target) == pytest.approx(np.vdot(alone.witness, target))
    assert shared.gap <= 1e-9


@pytest.mark.parametrize("real", [False, True])
def test_a_master_goes_on_with_rows_that_its_witness_violates(real):
    rows, target = problem(0, real, rows=400)
    master = Master(DenseRows(rows[:100]), target)
    assert np.abs(rows.conj() @ master.solve(1e-6).witness).max() > 1.1
    master.change_rows(DenseRows(rows[20:]), np.append(np.arange(20, 100), [-1] * 300))
    solution, cold = master.solve(1e-10), solve_master(rows[20:], target, 1e-10)
    assert solution.cost == pytest.approx(cold.cost, rel=1e-8)
    assert np.abs(rows[20:].conj() @ solution.witness).max() <= 1 + 1e-10


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("n", [4, 5, 7])
def test_states_held_in_bytes_multiply_as_their_amplitudes_do(n, real):
    space = FullSpace(problem(n, real, 1, 1 << n)[1])
    states = np.array([random_stabiliser_state(n, seed) for seed in range(21)])
    keys = np.concatenate([space.keys(states), space.computational[:2]])
    rows, compact = space.amplitudes(keys), StateRows(n, keys, real)
    x = problem(0, real, 1, len(keys))[1]
    assert compact.total(x) == pytest.approx(x @ rows)
    assert compact.overlaps(space.vector) == pytest.approx(rows.conj() @ space.vector)
    weights = x[None] if real else np.stack([x, 1j * x * np.arange(len(x))])
    scaled = np.concatenate(weights[:, :, None] * rows).view(float)
    gram = np.zeros((space.dimension, space.dimension))
    compact.fill_gram(weights, gram)
    assert np.abs(np.tril(gram - scaled.T @ scaled)).max() < 1e-12


@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize("spanned", [40, 25])
def test_many_terms_reduce_to_a_vertex_in_blocks(real, spanned):
    rows = problem(0, real, 500, spanned)[0] @ problem(1, real, spanned, 40)[0]
    coefficients = problem(2, real, 1, len(rows))[1]
    kept, reduced = to_vertex(rows, coefficients, coefficients @ rows)
    assert len(kept) <= spanned * (2 - real)
    assert reduced @ rows[kept] == pytest.approx(coefficients @ rows, abs=1e-11)
    assert np.abs(reduced).sum() <= np.abs(coefficients).sum()


@given(st.integers(0, 999), st.booleans())
def test_any_decomposition_reduces_to_a_vertex_that_costs_no_more(seed, real):
    states = all_stabiliser_states(2)
    rows = np.ascontiguousarray(states[~states.imag.any(axis=1)].real) if real else states
    coefficients = problem(seed, real, 1, len(rows))[1]
    target = coefficients @ rows
    kept, reduced = to_vertex(rows, coefficients, target)
    aligned = (rows[kept] * np.sign(reduced)[:, None]).view(float)
    assert np.linalg.matrix_rank(aligned) == len(kept) <= (4 if real else 8)
    assert reduced @ rows[kept] == pytest.approx(target, abs=1e-12)
    assert np.abs(reduced).sum() <= np.abs(coefficients).sum()
