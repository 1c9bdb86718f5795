"""What `verify` accepts as an exact proof: true ones by SymPy's account, and no others."""

import copy
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import permutations

import numpy as np
import pytest
import sympy
from oracles import all_stabiliser_states, stim_amplitudes

import stabcat
from stabcat.fields.arrays import ExactArray
from stabcat.fields.text import parse
from stabcat.proofs.exact import extent, fidelity, robustness, search_bound
from stabcat.proofs.exact.proof import ExactProof
from stabcat.proofs.exact.states import States
from stabcat.quantities.searches import Searches
from stabcat.result_store.result import decomposition_of
from stabcat.runtime.scheduling import open_workers
from stabcat.solvers.exact.listings import FastListing
from stabcat.stabiliser.decomposition import Decomposition

CASES = {
    "real extent": (stabcat.solve, [1, 2, 0, 4], {}),
    "complex extent": (stabcat.solve, "t*f", {}),
    "fidelity": (stabcat.fidelity, [1, 0, "sqrt(2)", "3*I"], {}),
    "mixed fidelity": (stabcat.fidelity, "cs", {"noise": "damping:0.36"}),
    "robustness": (stabcat.robustness, "cs", {}),
    "mixed robustness": (stabcat.robustness, "t^2", {"noise": "dephasing:0.1"}),
    "rank": (stabcat.rank, "t^2", {}),
}
TINY = Fraction(1, 10**30)


@cache
def proved(case):
    compute, state, options = CASES[case]
    return compute(state, exact=True, **options)


@pytest.fixture(scope="module")
def workers():
    with open_workers(1) as opened:
        yield opened


def column(amplitudes):
    root = sympy.sqrt(np.count_nonzero(np.abs(amplitudes) > 1e-9))
    units = np.rint(amplitudes * float(root))
    return sympy.Matrix([int(unit.real) + sympy.I * int(unit.imag) for unit in units]) / root


@cache
def every_state(n):
    return [column(state) for state in all_stabiliser_states(n)]


def is_zero(expression):
    return all(sympy.expand(entry) == 0 for entry in sympy.Matrix([expression]))


def mean_over_orders(matrix, n):
    orders = [
        np.arange(2**n).reshape((2,) * n).transpose(p).ravel() for p in permutations(range(n))
    ]
    moved = (matrix.extract(order.tolist(), order.tolist()) for order in orders)
    return sum(moved, sympy.zeros(2**n)) / len(orders)


def value_at(state, array):
    if array.cols > 1:
        return sympy.expand((state.H * array * state)[0])
    overlap = sympy.expand((state.H * array)[0])
    return sympy.expand(overlap * overlap.conjugate())


@pytest.mark.parametrize("case", CASES)
def test_sympy_and_brute_force_confirm_a_proof(case):
    assert_is_a_proof(proved(case))


def assert_is_a_proof(result):
    value, target, coefficients, witness = (
        sympy.sympify(result.exact[key]) for key in ("value", "target", "coefficients", "witness")
    )
    target = sympy.Matrix(target)
    rho = target if target.cols > 1 else target * target.H
    terms = [column(stim_amplitudes(term.generators)) for term in result.terms]
    every = every_state(result.n)
    pairs = list(zip(coefficients, terms, strict=True))
    if result.quantity == "fidelity":
        assert is_zero(value_at(terms[0], target) - value * rho.trace())
        values = {value_at(state, target) for state in every}
        assert all(sympy.expand(value * rho.trace() - other) >= 0 for other in values)
        return
    if result.quantity == "robustness":
        total = sum((x * state * state.H for x, state in pairs), sympy.zeros(len(terms[0])))
        assert is_zero((mean_over_orders(total, result.n) if result.symmetry else total) - rho)
        assert is_zero(sum(map(abs, coefficients)) - value * rho.trace())
        assert is_zero((sympy.Matrix(witness) * rho).trace() - value * rho.trace())
    else:
        assert is_zero(sum((c * state for c, state in pairs), -target))
    if result.quantity == "extent":
        cost = sum(abs(c.evalf(120)) for c in coefficients) ** 2
        assert abs(cost - sympy.expand(value * rho.trace()).evalf(120)) < 1e-100
        assert is_zero(value_at(sympy.Matrix(witness), target) - value * rho.trace())
    if result.quantity == "rank":
        assert value == len(terms)
    else:
        values = {abs(value_at(state, sympy.Matrix(witness))) for state in every}
        assert 1 in values and all((1 - value).evalf(120) >= 0 for value in values)


def nudged(exact, key, place, change):
    """A matrix stays Hermitian, so that more than its form must be checked."""
    entries = np.array(exact[key], object)
    entries[place] += f" + ({change})"
    if len(set(place)) == 2:
        entries[place[::-1]] += f" + ({change.replace('I', '(-I)')})"
    return copy.deepcopy(exact) | {key: entries.tolist()}


@pytest.mark.parametrize("case", CASES)
def test_a_change_of_1e_minus_30_to_any_number_is_caught_unless_the_proof_still_holds(case):
    result = proved(case)
    assert stabcat.verify(result).exact == result.exact["value"]
    for key in ("value", "target", "coefficients", "witness"):
        for place in np.ndindex(np.shape(result.exact[key])) if result.exact[key] else ():
            for change in ("1e-30", "-1e-30", "1e-30*I") if sorted(place) == [*place] else ():
                forged = replace(result, exact=nudged(result.exact, key, place, change))
                verdict = stabcat.verify(forged, input=None if key != "target" else CASES[case][1])
                if verdict.passed and key == "witness":  # an entry may have room to move
                    assert_is_a_proof(forged)
                else:
                    assert not verdict.passed and verdict.exact is None, (key, place, change)


def test_a_decomposition_that_is_not_optimal_fails_at_the_search_alone(workers):
    """These meet every identity: |0> + |1> has the extent 2, the fidelity 1/2, and so on."""
    listing, one = Searches(workers).listing, parse("1")
    basis = Decomposition.from_rows(np.eye(2), np.ones(2))
    proof = ExactProof(2 * one, [one, one], [one, one], [one, one])
    assert "more than 1" in extent.check(proof, basis, listing)[0]

    zero = Decomposition.from_rows(np.eye(2)[:1], np.ones(1))
    assert "closer" in fidelity.check(ExactProof(one / 2, [one, one], [one]), zero, listing)[0]

    rho, witness = [[one, 0 * one], [0 * one, one]], [[one, one * TINY], [one * TINY, one]]
    problems = robustness.check(ExactProof(one, rho, [one, one], witness), basis, listing)
    assert "above 1" in problems[0]


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize("quantity", ["vector", "complex vector", "matrix"])
def test_one_state_that_exceeds_the_bound_by_1e_minus_30_is_found(quantity, fast, workers):
    """Floats see a symmetric array with many ties, and the exact one is not symmetric."""
    listing = FastListing(workers) if fast else Searches(workers, independent=True).listing
    compute, name = (
        (stabcat.robustness, "t^4")
        if quantity == "matrix"
        else (stabcat.solve, "dicke:5,2" if quantity == "vector" else "t^5")
    )
    result = compute(name, exact=True)
    entries = np.array(ExactProof.from_json(result.exact).witness, object)
    options = {"both_signs": entries.ndim == 2}
    assert (
        search_bound.states_beyond(ExactArray.of(entries), parse("1"), listing, **options) is None
    )
    touched = np.flatnonzero(decomposition_of(result).rows().any(axis=0))
    for index in touched[1:4]:
        changed = entries.copy()
        changed[(index,) * entries.ndim] *= 1 + TINY
        array = ExactArray.of(changed)
        rows = search_bound.states_beyond(array, parse("1"), listing, **options)
        assert all(1 < value**2 < 1 + 100 * TINY for value in States(rows).values(array).values)


@pytest.mark.parametrize("texts", [["1", "sqrt(2)", "0", "1/3"], ["1", "exp(I*pi/8)", "2", "I"]])
def test_no_value_comes_closer_to_the_bound_than_the_least_excess(texts):
    array = ExactArray.of(map(parse, texts))
    values = States(np.array(all_stabiliser_states(2))).values(array).values
    for bound in values:
        gap = min(abs(float(value - bound)) for value in values if value != bound)
        assert 0 < search_bound._least_excess(array, bound) <= gap


def test_the_checks_load_no_solver():
    script = (
        "import sys; from stabcat.proofs.exact import extent, fidelity, rank, robustness;"
        "print([name for name in sys.modules if name.startswith('stabcat.solvers')])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
