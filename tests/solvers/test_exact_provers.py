"""The provers on published values, on degenerate optima, and where there is no proof."""

import numpy as np
import pytest
import sympy
from oracles import random_clifford_image

import stabcat
from stabcat.solvers.exact import robustness
from stabcat.targets.named import named_state

EXTENTS = {
    # De Silva, Yin and Strelchuk, arXiv:2311.17384
    "c5z": "25/16",
    "dicke:6,1": "8/3",
    "dicke:6,2": "12/5",
    "dicke:6,3": "8/5",
    # One-qubit factors multiply (Bravyi et al., arXiv:1808.00128).
    "t^5": "(4 - 2*sqrt(2))**5",
    "t*f^2": "(4 - 2*sqrt(2)) * (3 - sqrt(3))**2",
    "dicke:7,2": "231/128 + 63*sqrt(2)/64",
}
# Howard and Campbell, arXiv:1609.07488
ROBUSTNESSES = {
    "t": "sqrt(2)",
    "t^2": "(1 + 3*sqrt(2))/3",
    "t^3": "(1 + 4*sqrt(2))/3",
    "cs": "11/5",
    "ccz": "23/9",
}


def value_of(result):
    assert stabcat.verify(result).exact == result.exact["value"]
    return sympy.sympify(result.exact["value"])


@pytest.mark.parametrize("name", EXTENTS)
def test_extents(name):
    assert value_of(stabcat.solve(name, exact=True)) == sympy.expand(EXTENTS[name])


@pytest.mark.parametrize("name", ROBUSTNESSES)
def test_robustnesses(name):
    assert value_of(stabcat.robustness(name, exact=True)) == sympy.expand(ROBUSTNESSES[name])


@pytest.mark.parametrize("name", ["w:5", "f^2", "cat:4", "ghz:2*w:3"])
def test_a_clifford_changes_no_value(name):
    image = random_clifford_image(named_state(name), seed=1)
    for compute in (stabcat.solve, stabcat.fidelity):
        assert value_of(compute(image, exact=True)) == value_of(compute(name, exact=True))


def test_a_loose_answer_is_sharpened():
    loose = stabcat.solve("dicke:7,2", gap=0.05, exact=True)
    assert value_of(loose) == sympy.sympify(EXTENTS["dicke:7,2"])


def test_a_state_without_structure_has_a_long_value():
    state = np.random.default_rng(0).integers(-3, 4, 32).tolist()
    numerical = stabcat.solve(state)
    value = value_of(stabcat.solve(state, exact=True))
    assert numerical.lower - 1e-12 <= float(value) <= numerical.upper + 1e-12


def test_phases_that_floats_do_not_show_are_found_from_long_digits():
    """The output of a circuit with four T gates, whose extent leaves the field of its entries."""
    state = [
        *("14", "2 + 4*sqrt(2)", "-(4 + sqrt(2))*(1 + I)", "(4 + sqrt(2))*(1 + I)"),
        *("(2*sqrt(2) - 6)*I", "(2*sqrt(2) - 6)*I", "(sqrt(2) - 10)*(1 - I)"),
        "(2 - 3*sqrt(2))*(1 - I)",
    ]
    numerical = stabcat.solve(state)
    value = value_of(stabcat.solve(state, exact=True))
    assert value.has(sympy.sqrt(11)) and float(value) == pytest.approx(numerical.value, rel=1e-6)


def test_an_extent_outside_the_cyclotomic_fields_is_called_so():
    with pytest.raises(stabcat.ProofError, match="degree 4 that lies in no cyclotomic") as caught:
        stabcat.solve(["2", "0", "1 + I", "1"], exact=True)
    assert caught.value.result.certified


@pytest.mark.parametrize("compute", [stabcat.solve, stabcat.robustness, stabcat.rank])
def test_a_part_too_small_for_floats_is_never_dropped(compute):
    with pytest.raises(stabcat.ProofError, match="too small for floats"):
        compute(["1", "1e-30"], exact=True)


@pytest.mark.slow
@pytest.mark.parametrize("n", range(4, 11))
def test_the_conjectured_formulas_hold_in_their_range(n):
    def a(m):
        return sum(((2 + sign * sympy.sqrt(2)) / 4) ** m for sign in (1, -1)).expand()

    formulas = {
        f"w:{n}": sympy.Rational(4 * n, 9),
        f"c{n - 1}z": (1 + 2 / sympy.sqrt(2**n)) ** 2,
        f"cat:{n}": 1 / a(n) if n % 2 else 1 / a(n // 2) ** 2,
    }
    for name, formula in formulas.items():
        assert value_of(stabcat.solve(name, exact=True)) == formula.expand()


def test_a_long_proof_runs_in_a_process_of_its_own(monkeypatch):
    monkeypatch.setattr(robustness, "_MANY_TERMS", 0)
    monkeypatch.setattr(robustness, "prove_with", None)  # only in this process
    assert value_of(stabcat.robustness("cs", exact=True)) == sympy.Rational(11, 5)
    with pytest.raises(stabcat.ProofError, match="too small for floats"):
        stabcat.robustness(["1", "1e-30"], exact=True)


def test_a_long_proof_gives_way_to_the_time_limit(monkeypatch):
    numerical = stabcat.robustness("cs")
    monkeypatch.setattr(robustness, "_MANY_TERMS", 0)
    with pytest.raises(stabcat.ProofError, match="exact arithmetic was cut short") as caught:
        stabcat.robustness("cs", exact=True, time_limit=1e-9)
    assert caught.value.result.certified and caught.value.result.value == numerical.value
