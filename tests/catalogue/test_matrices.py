import csv
import re
from pathlib import Path

import numpy as np
import pytest
from oracles import all_stabiliser_states

import stabcat

PUBLISHED = Path(__file__).parents[3] / "shared" / "published"


def places_in(dictionary, states):
    """The column of the dictionary that equals each state."""
    overlaps = (states.conj() @ dictionary).real
    np.testing.assert_allclose(overlaps.max(axis=1), 1, atol=1e-9)
    return overlaps.argmax(axis=1)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_the_dictionary_is_the_clifford_orbit(n):
    dictionary = stabcat.dictionary(n)
    assert sorted(places_in(dictionary, all_stabiliser_states(n))) == [*range(dictionary.shape[1])]
    real = np.flatnonzero(~dictionary.imag.any(axis=0))
    np.testing.assert_array_equal(stabcat.state_ids(n, real=True), real)
    np.testing.assert_array_equal(stabcat.dictionary(n, real=True), dictionary[:, real])


@pytest.mark.parametrize("make", [stabcat.basis, stabcat.canonical_basis])
@pytest.mark.parametrize(("n", "real"), [(1, False), (2, False), (3, True), (4, False), (5, True)])
def test_both_bases_span_the_dependencies(make, n, real):
    matrix, dictionary = make(n, real), stabcat.dictionary(n, real)
    states = dictionary.shape[1]
    assert (matrix.shape, matrix.dtype) == ((states, states - 2**n), float if real else complex)
    assert np.abs(dictionary @ matrix).max() < 1e-12
    # Below the computational rows it is triangular with a unit diagonal, so it has full rank.
    square = matrix[2**n :].tocoo()
    assert (square.row <= square.col).all()
    assert (square.diagonal() == 1).all()


def test_b_has_full_column_rank_and_three_entries_a_column():
    matrix = stabcat.basis(2)
    assert np.linalg.matrix_rank(matrix.toarray()) == 56
    assert set(np.diff(matrix.indptr)) == {3}
    assert matrix.has_canonical_format


def test_the_canonical_basis_touches_only_its_state_and_computational_ones():
    np.testing.assert_array_equal(stabcat.canonical_basis(2)[4:].toarray(), np.eye(56))


def read_published(name):
    def number(cell):
        minus, size, imaginary = re.fullmatch(r"(-?)(.*?)(i?)", cell.replace(" ", "")).groups()
        if power := re.fullmatch(r"2\^\{-\\frac\{(\d)\}\{2\}\}", size):
            size = 2 ** (-int(power[1]) / 2)
        return (
            (-1) ** len(minus) * float({r"\frac{1}{2}": 0.5}.get(size, size)) * 1j ** len(imaginary)
        )

    with (PUBLISHED / name).open() as file:
        cells = list(csv.reader(file))
    numbers = {cell: number(cell) for cell in set().union(*cells)}
    return np.array([[numbers[cell] for cell in row] for row in cells])


@pytest.mark.skipif(not PUBLISHED.is_dir(), reason="the authors' matrices are not here")
@pytest.mark.parametrize("n", [2, 3])
def test_b_equals_the_authors(n):
    ids = places_in(stabcat.dictionary(n), read_published(f"{n}_qubit_stab_states.csv").T)
    ours = stabcat.basis(n).toarray()[np.ix_(ids, ids[2**n :] - 2**n)]
    np.testing.assert_allclose(ours, read_published(f"{n}_qubit_B.csv"), atol=1e-15)


@pytest.mark.parametrize(
    "make", [stabcat.basis, stabcat.canonical_basis, stabcat.dictionary, stabcat.state_ids]
)
def test_impossible_sizes_are_refused(make, home, monkeypatch):
    monkeypatch.setattr("stabcat.runtime.memory.available_memory", lambda: 10**10)
    with pytest.raises(stabcat.InputError, match=r"needs about .* of memory"):
        make(7)
    for n in (0, 11, 2.5, "3"):
        with pytest.raises(stabcat.InputError, match="1 to 10 qubits"):
            make(n)
    assert not home.exists()
