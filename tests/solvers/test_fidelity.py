import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import all_stabiliser_states, random_clifford_image, stim_amplitudes

import stabcat

# Computed by a separate program that shares no code with stabcat.
REFERENCE = {
    "t^4": 0.53079004,
    "dicke:8,4": 0.546875,
    "haar:3,0": 0.60540394,
    "haar:6,0": 0.25230782,
    "haar:7,0": 0.17109663,
    "haar:8,0": 0.12341185,
    "haar-real:8,0": 0.16811043,
    "haar-real:9,0": 0.11845702,
    "haar:9,0": 0.07165980,
}


def fidelity(state, **options):
    return stabcat.fidelity(state, fresh=True, save=False, **options)


@pytest.mark.parametrize("name", REFERENCE)
def test_reference_values(name):
    result = fidelity(name)
    assert result.certified and result.value == pytest.approx(REFERENCE[name], abs=1e-8)
    (term,) = result.terms
    assert term.coefficient == pytest.approx(
        np.vdot(stim_amplitudes(term.generators), result.target)
    )
    assert abs(term.coefficient) ** 2 == pytest.approx(result.value)


@given(
    st.sampled_from(["haar", "haar-real"]),
    st.integers(1, 3),
    st.integers(0, 999),
    st.integers(0, 3),
)
def test_brute_force_agrees_through_added_qubits_and_a_clifford(kind, n, seed, extra):
    core = stabcat.amplitudes(f"{kind}:{n},{seed}")
    expected = (np.abs(all_stabiliser_states(n).conj() @ core) ** 2).max()
    scrambled = random_clifford_image(np.kron(core, np.eye(2**extra)[0]), seed)
    assert fidelity(scrambled).value == pytest.approx(expected, abs=1e-12)


def test_a_product_agrees_with_the_search_that_cannot_see_it():
    product = stabcat.amplitudes("haar:3,1*haar:2,2*f")
    hidden = fidelity(random_clifford_image(product, 0))
    assert hidden.provenance["structure"]["factor_qubits"] == [6]
    assert fidelity(product).value == pytest.approx(hidden.value, abs=1e-12)


def test_a_ten_qubit_id_survives_the_store():
    state_id = 2**64 + 12345678901234567891
    assert stabcat.fidelity(f"id:10,{state_id}").terms[0].state_id == state_id
    again = stabcat.fidelity(f"id:10,{state_id}")
    assert again.reused and again.to_json()["terms"][0]["state_id"] == str(state_id)
