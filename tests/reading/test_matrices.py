"""A density matrix leaves the readers as it came, and no other matrix passes for one."""

import io
import json

import numpy as np
import pytest
from scipy import io as matlab
from scipy.stats import unitary_group

from stabcat import InputError
from stabcat.reading.files import read_bytes
from stabcat.reading.normalising import reverse_qubits
from stabcat.reading.source import Source


def files_of(matrix):
    rows = [" ".join(map(str, row)) for row in matrix.tolist()]
    texts = [
        json.dumps(np.stack([matrix.real, matrix.imag], axis=-1).tolist()),
        json.dumps({"re": matrix.real.tolist(), "im": matrix.imag.tolist()}),
        "\n".join(rows).replace(" ", ","),
        f"rho = [{'; '.join(rows)}]",
        "[" + "\n".join(rows) + "]",
    ]
    npy, mat = io.BytesIO(), io.BytesIO()
    np.save(npy, matrix)
    matlab.savemat(mat, {"rho": matrix})
    return [npy.getvalue(), mat.getvalue(), *(text.encode() for text in texts)]


def read(data, words=None):
    return read_bytes(data, Source("m").told(words)).numbers


@pytest.mark.parametrize("is_real", [True, False])
@pytest.mark.parametrize("side", [2, 4, 8])
def test_an_estimate_from_tomography_stays_a_matrix(side, is_real):
    random = np.random.default_rng(side)
    for purity in (0, 0.5, 0.95):
        psi, noise = (random.normal(size=(*shape, 2)) @ [1, 1j] for shape in ([side], [side] * 2))
        psi, noise = (psi.real, noise.real) if is_real else (psi, noise)
        rho = np.outer(psi, psi.conj()) / np.vdot(psi, psi).real
        rho = 1.02 * (purity * rho + (1 - purity) * np.eye(side) / side) + 0.01 * noise
        for data in files_of(rho):
            assert np.array_equal(read(data), rho), data


@pytest.mark.parametrize(
    "matrix",
    [
        unitary_group.rvs(2, random_state=0),
        unitary_group.rvs(4, random_state=0),
        unitary_group.rvs(8, random_state=0),
        np.eye(8),
        np.diag([1.0, 1, 1, -1]),
        np.diag([2.0, 1, 1, 0]) + np.eye(4)[::-1],
        np.ones((8, 8)) - np.eye(8),
    ],
)
def test_a_gate_or_a_hamiltonian_is_refused(matrix):
    for data in files_of(matrix):
        with pytest.raises(InputError):
            read(data)


def test_a_mixture_with_another_trace_needs_the_users_word():
    counts = np.diag([700.0, 100, 100, 100])
    with pytest.raises(InputError, match=r"trace 1000.*--read-as density"):
        read(files_of(counts)[0])
    assert np.array_equal(read(files_of(counts)[0], "density"), counts)


def test_pairs_of_norm_one_are_not_taken_for_an_estimate():
    pairs = np.array([[0.6, 0.5], [0.45, np.sqrt(0.1875)]])
    assert np.array_equal(read(files_of(pairs)[0]), pairs @ [1, 1j])


def test_the_qubits_of_a_matrix_are_reversed_on_both_sides():
    first, second = np.arange(4).reshape(2, 2), np.array([[1, 5], [7, 11]])
    assert np.array_equal(reverse_qubits(np.kron(first, second)), np.kron(second, first))
