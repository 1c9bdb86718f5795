"""A gate's Cliffords as Stim circuits and as a script."""

import re
from dataclasses import replace

import numpy as np
import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

import stabcat
from stabcat.display.gates import clifford_circuits, clifford_script
from stabcat.targets.gates.names import named_gate

GATES = ["t", "ccs", "haar:2,0", "qft:3", "cswap", "c4x", "ry:0.3*ch*cy*h"]


def with_its_phase(text):
    """Stim reads the circuit, and Qiskit, which keeps global phases, multiplies it out."""
    parsed = stim.Circuit(text)
    circuit = QuantumCircuit(parsed.num_qubits)
    for line in parsed:
        for group in line.target_groups():
            name = {"I": "id", "S_DAG": "sdg"}.get(line.name, line.name.lower())
            getattr(circuit, name)(*(target.value for target in group))
    return Operator(circuit.reverse_bits()).data


@pytest.mark.parametrize("name", GATES)
def test_the_circuits_sum_to_the_gate(name):
    blocks = clifford_circuits(stabcat.solve(name, gate=True, save=False)).split("\n\n")
    total = sum(
        complex(re.search(r"# coefficient (\S+)", block)[1]) * with_its_phase(block)
        for block in blocks
    )
    assert np.abs(total - named_gate(name)).max() < 1e-9


@pytest.mark.parametrize("name", GATES[1:3] + GATES[-1:])
def test_the_script_checks_the_sum(name, capsys):
    result = stabcat.solve(name, gate=True, save=False)
    exec(clifford_script(result), {})
    assert f"Checked {len(result.terms)} Cliffords" in capsys.readouterr().out
    turned = replace(result.terms[0], coefficient=-result.terms[0].coefficient)
    with pytest.raises(AssertionError, match="miss the gate"):
        exec(clifford_script(replace(result, terms=(turned, *result.terms[1:]))), {})
