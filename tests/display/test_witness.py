import csv
import io

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp, Statevector

import stabcat
from stabcat.targets.named import named_state


def operator_in(text):
    rows = csv.DictReader(io.StringIO(text))
    return SparsePauliOp.from_list([(row["pauli"], float(row["coefficient"])) for row in rows])


def test_the_paulis_sum_to_the_witness(cli):
    result = stabcat.robustness("ginibre:2,3*f")
    printed = cli("show", result.id, "--format", "paulis").stdout
    assert np.allclose(operator_in(printed).to_matrix(), result.witness, atol=1e-12)
    assert cli("show", stabcat.solve("t").id, "--format", "paulis").returncode == 2


def test_a_core_s_witness_is_given_on_all_the_qubits():
    result = stabcat.robustness("ghz:8*f*t")
    operator = operator_in(stabcat.render(result, "paulis"))
    value = Statevector(named_state("ghz:8*f*t")).expectation_value(operator)
    assert result.core and value == pytest.approx(result.value)


def test_a_result_says_where_its_state_lies():
    places = [stabcat.robustness("t", noise=f"white:{p}").polytope for p in (0.1, 0.5)]
    assert places == ["outside", "inside"]
    assert stabcat.fidelity("ginibre:1,0").polytope == "undecided"
    assert stabcat.solve("t").polytope is None


def test_a_result_for_a_matrix_says_so_and_points_to_counts(cli, tmp_path):
    np.save(tmp_path / "rho.npy", named_state("ginibre:2,0"))
    assert "counts" not in cli("robustness", "ginibre:2,0").stdout
    assert "reconstructed from shots" in cli("robustness", tmp_path / "rho.npy").stdout
    assert "reconstructed from shots" in cli("robustness", tmp_path / "rho.npy", "t").stderr
