"""Structure that a Clifford hides."""

import numpy as np
import pytest
import stim
from oracles import random_clifford_image
from symmetric_states import fixed_by, ising, random_vector, shift

import stabcat
from stabcat.reduction.clifford_group import clifford_group
from stabcat.reduction.structure import find_structure

STATES = {
    "product": lambda: stabcat.amplitudes("t^3*haar:4,0"),
    "dicke": lambda: stabcat.amplitudes("dicke:7,2"),
    "w": lambda: stabcat.amplitudes("w:7"),
    "ring": lambda: ising(7, 0.8),
    "tilted ring": lambda: ising(6, 1.0, 0.3),
    "momentum": lambda: fixed_by(shift(6), character=np.exp(2j * np.pi / 6)),
    "shift and conjugation": lambda: fixed_by(shift(6), conjugates=True),
    "real": lambda: random_vector(6, 0, real=True),
}


@pytest.mark.parametrize("name", STATES)
def test_an_image_has_all_the_structure_of_the_state(name):
    vector = STATES[name]()
    image = random_clifford_image(vector, 0)
    shown, hidden = find_structure(vector + 0j).describe(), find_structure(image)
    found = hidden.describe()
    assert max(found["factor_qubits"]) <= max(shown["factor_qubits"])
    assert found["real"] >= shown["real"] and found["symmetries"] >= shown["symmetries"]
    assert np.linalg.norm(hidden.scale * hidden.join(list(hidden.factors)) - image) < 1e-12


@pytest.mark.parametrize("name", ["dicke", "ring", "momentum", "shift and conjugation"])
def test_the_extent_of_an_image_is_solved_and_verified(name):
    vector = STATES[name]()
    image = random_clifford_image(vector, 0)
    result = stabcat.solve(image, fresh=True, threads=1)
    assert result.provenance["structure"]["symmetric"]
    assert result.value == pytest.approx(stabcat.solve(vector, fresh=True).value, rel=2e-7)
    assert stabcat.verify(result, input=image, threads=1).certified


@pytest.mark.parametrize("name", ["t^2", "cs", "f*t", "f^2"])
def test_the_group_has_every_clifford_that_keeps_the_state(name):
    vector = stabcat.amplitudes(name)
    group = [each.to_unitary_matrix(endian="big") for each in stim.Tableau.iter_all(2)]
    overlaps = np.abs(vector.conj() @ group @ np.array([vector, vector.conj()]).T)
    assert clifford_group(vector).order == np.count_nonzero(overlaps > 1 - 1e-5)


@pytest.mark.parametrize("generalised", [False, True])
def test_a_hidden_noisy_power_is_solved_among_symmetric_states(generalised, monkeypatch):
    from stabcat.solvers.robustness import methods

    one = 0.9 * np.outer(t := stabcat.amplitudes("t"), t.conj()) + 0.05 * np.eye(2)
    rho = np.kron(np.kron(np.kron(one, one), np.kron(one, one)), one)
    expected = stabcat.robustness(rho, generalised=generalised, threads=1)
    unitary = np.array([random_clifford_image(column, 3) for column in np.eye(32)]).T
    image = unitary @ rho @ unitary.conj().T
    monkeypatch.setattr(methods, "PauliSpace", None)  # which has all 4^n rows
    result = stabcat.robustness(image, generalised=generalised, fresh=True, threads=1)
    assert result.value == pytest.approx(expected.value, rel=2e-6) and result.symmetry is None
    assert stabcat.verify(result, input=image, threads=1).certified
