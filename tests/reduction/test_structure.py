import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import random_clifford_image

import stabcat
from stabcat.reduction.structure import find_structure


def shuffled(vector, seed):
    n = len(vector).bit_length() - 1
    return vector.reshape((2,) * n).transpose(np.random.default_rng(seed).permutation(n)).ravel()


@given(st.integers(0, 999), st.integers(1, 3), st.booleans())
def test_paulis_hidden_by_a_clifford_are_removed(seed, extra, real):
    core = stabcat.amplitudes(f"haar-real:4,{seed}" if real else f"haar:4,{seed}")
    vector = 1j * random_clifford_image(np.kron(core, np.eye(2**extra)[0]), seed, real)
    structure = find_structure(vector)
    assert structure.describe()["factor_qubits"] == [4]
    assert structure.describe()["real"] or not real
    assert structure.scale * structure.join(structure.factors) == pytest.approx(vector, abs=1e-13)


@given(st.integers(0, 999))
def test_small_factors_are_found_in_any_order_of_the_qubits(seed):
    vector = shuffled(stabcat.amplitudes(f"haar:3,{seed}*t*haar:2,1*ccz"), seed)
    structure = find_structure(vector)
    assert sorted(structure.describe()["factor_qubits"]) == [1, 2, 3, 3]
    assert structure.scale * structure.join(structure.factors) == pytest.approx(vector, abs=1e-13)


def test_two_large_factors_stay_together_if_asked():
    def sizes(name):
        return find_structure(stabcat.amplitudes(name), splits_large=False).describe()[
            "factor_qubits"
        ]

    assert sizes("haar:4,0*t") == [4, 1] and sizes("haar:4,0*haar:4,1") == [8]


def test_a_large_stabiliser_factor_does_not_hide_a_product():
    sizes = find_structure(stabcat.amplitudes("ghz:5*t^4")).describe()["factor_qubits"]
    assert sorted(sizes) == [1, 1, 1, 1, 3]


@pytest.mark.parametrize("name", ["t^5", "dicke:5,2", "c4z", "haar-real:5,0", "ghz:5"])
@pytest.mark.parametrize("size", [1e-14, 1e-11, 1e-8, 1e-6, 1e-3])
def test_structure_that_nearly_holds_gives_no_false_certificate(name, size, tmp_path_factory):
    """The sweep uses no structure, so its bounds must bracket the same value."""
    vector = stabcat.amplitudes(name) + size * stabcat.amplitudes("haar:5,7")
    vector /= np.linalg.norm(vector)
    shared = tmp_path_factory.getbasetemp() / "five"
    swept = stabcat.solve(vector, "sweep", fresh=True, save=False, home=shared)
    searched = stabcat.solve(vector, "search", fresh=True, save=False)
    assert searched.certified and swept.certified
    assert searched.lower <= swept.upper * (1 + 1e-12) and swept.lower <= searched.upper * (
        1 + 1e-12
    )
    assert stabcat.verify(searched).certified
