"""Cores are planted under Cliffords that Stim draws up and Qiskit applies."""

import json
from functools import cache

import numpy as np
import pytest
import stim
from hypothesis import given
from hypothesis import strategies as st
from oracles import random_clifford_image
from qiskit import QuantumCircuit
from qiskit.quantum_info import Pauli, Statevector

import stabcat
from stabcat.proofs.cores import part_on_core, robustness_bounds
from stabcat.stabiliser.clifford_circuit import CliffordCircuit
from stabcat.stabiliser.pauli import Pauli as OurPauli

MEASURES = {
    "extent": stabcat.solve,
    "fidelity": stabcat.fidelity,
    "robustness": stabcat.robustness,
    "generalised": lambda state: stabcat.robustness(state, generalised=True),
    "entropy": stabcat.entropy,
    "nullity": stabcat.nullity,
    "rank": lambda state: stabcat.rank(state, target=3),
}


def random_circuit(n, seed):
    random, circuit = np.random.default_rng(seed), stim.Circuit()
    for _ in range(12 * n):
        gate = random.choice(["H", "S", "X", "CX", "CZ", "SWAP"])
        circuit.append(gate, random.choice(n, 1 + (len(gate) > 1), replace=False).tolist())
    return circuit


def output_of(circuit, core, n):
    ours = QuantumCircuit(n)
    for instruction in circuit:
        for group in instruction.target_groups() if instruction.name != "I" else ():
            getattr(ours, instruction.name.lower())(*(n - 1 - target.value for target in group))
    padded = np.kron(core, np.eye(1, 2**n // len(core))[0])
    return Statevector(padded).evolve(ours).data


@cache
def planted(name, n, seed=0):
    circuit = stim.Tableau.from_circuit(random_circuit(n, seed)).to_circuit()
    return output_of(circuit, stabcat.amplitudes(name), n)


def expectation(state, generator):
    return Statevector(state).expectation_value(Pauli(generator)).real


@given(st.integers(0, 1000), st.text("IXYZ", min_size=1, max_size=4))
def test_paulis_go_through_a_circuit_as_in_stim(seed, letters):
    circuit = random_circuit(4, seed)
    image = CliffordCircuit.parse(4, str(circuit)).image_of(OurPauli.parse(letters))
    assert stim.PauliString(str(image)) == stim.PauliString(letters.ljust(4, "I")).after(circuit)


@given(st.integers(0, 3), st.integers(0, 2), st.integers(0, 3), st.integers(0, 1000))
def test_nullity_tells_stabilisers_from_paulis_that_come_close(magic, tilted, fixed, seed):
    state = stabcat.amplitudes(f"haar:{magic},{seed}") if magic else np.ones(1)
    for qubit in [[1, 1e-3]] * tilted + [[1, 0]] * (fixed + 1):
        state = np.kron(state, qubit)
    state = random_clifford_image(state / np.linalg.norm(state), seed)
    result = stabcat.nullity(state, fresh=True, save=False)
    assert result.value == magic + tilted and stabcat.verify(result).certified
    values = [expectation(state, each) for each in result.provenance["generators"]]
    assert values == pytest.approx([1] * (fixed + 1), abs=1e-12)


@pytest.mark.parametrize("measure", MEASURES)
def test_a_wide_state_has_its_core_s_value(measure, tmp_path):
    state, small = planted("t^3", 12), MEASURES[measure]("t^3")
    result = MEASURES[measure](state)
    assert result.value == pytest.approx(small.value, rel=2e-6) and result.certified
    assert (result.n, result.core["n"], small.core) == (3, 12, None)
    image = output_of(stim.Circuit(result.core["circuit"]), result.target, 12)
    assert abs(np.vdot(image, state)) == pytest.approx(1, abs=1e-12)

    assert stabcat.verify(result).certified and stabcat.verify(result).unchecked
    checked = stabcat.verify(result, input=state)
    assert checked.certified and not checked.unchecked
    assert not stabcat.verify(result, input=planted("t^3", 12, seed=1)).passed
    assert MEASURES[measure](state).id == result.id
    bare = MEASURES[measure](result.target)
    assert bare.core is None and bare.reused

    stabcat.export_results(tmp_path / "export")
    stabcat.import_(tmp_path / "export", home=tmp_path / "other")
    assert stabcat.results(home=tmp_path / "other") == stabcat.results()


def test_wide_states_with_one_core_keep_their_own_circuits():
    names = ["ghz:11*t", "t*ghz:11", "t", "ghz:11*t"]
    results = list(stabcat.solve_each(names))
    assert [each.provenance["input"] for each in results] == names
    assert all(stabcat.verify(each).certified for each in results)


def test_a_wide_stabiliser_state_has_no_magic():
    values = [MEASURES[measure]("ghz:13").value for measure in ("extent", "entropy", "nullity")]
    assert values == pytest.approx([1, 0, 0])
    assert all(stabcat.verify(result).certified for result in stabcat.results())


def test_terms_are_shown_on_all_the_qubits(cli):
    state = planted("cs", 11)
    result = stabcat.fidelity(state)
    generators = cli("show", result.id).stdout.splitlines()[-1].split()[2:]
    closest = stim.Tableau.from_stabilizers([*map(stim.PauliString, generators)])
    prepared = stim.Tableau.from_circuit(stim.Circuit(stabcat.render(result, "stim")))
    for tableau in (closest, prepared):
        overlap = np.vdot(tableau.to_state_vector(endian="big"), state)
        assert abs(overlap) ** 2 == pytest.approx(result.value, abs=1e-5)


@pytest.mark.parametrize("tilt", [1e-9, 3e-6])
def test_a_near_core_gets_only_the_certificate_that_its_distance_allows(tilt, monkeypatch):
    for name in ("extent.Extent", "rank.Rank"):  # as if the exact core were too large
        monkeypatch.setattr(f"stabcat.quantities.{name}.prefers_exact_core", False)
    # T^3 times a slightly tilted qubit, whose extent and fidelity are known exactly.
    qubit = np.array([np.sqrt(1 - tilt**2), tilt])
    state = output_of(random_circuit(14, 0), np.kron(stabcat.amplitudes("t^3"), qubit), 14)
    extent = stabcat.solve(state)
    true_extent = np.cos(np.pi / 8) ** -6 * (qubit[0] + (np.sqrt(2) - 1) * tilt) ** 2
    assert extent.n == 3 and extent.lower <= true_extent * (1 + 1e-12) <= extent.upper
    assert not extent.certified and not stabcat.verify(extent, input=state).certified
    assert stabcat.verify(extent, input=state).passed
    assert stabcat.solve(state, gap=1e-2).certified
    assert not stabcat.verify(extent.to_json() | {"certified": True}).passed
    hidden = extent.to_json() | {"core": extent.core | {"distance": 0}}
    assert not stabcat.verify(hidden, input=state).passed

    nullity = stabcat.nullity(state)
    assert (nullity.value, nullity.certified) == (3, False) and stabcat.verify(nullity).passed
    with pytest.raises(stabcat.InputError, match="needs an exact one"):
        stabcat.rank(state)


@pytest.mark.parametrize("measure", ["extent", "fidelity", "robustness", "entropy", "nullity"])
def test_a_core_is_found_through_the_errors_of_single_precision(measure):
    jitter = 1 + 1e-7 * np.random.default_rng(0).normal(size=2**17)
    state = (planted("t^2", 17) * jitter).astype(np.complex64)
    result, small = MEASURES[measure](state), MEASURES[measure]("t^2")
    assert result.n == 2 and result.lower - 1e-6 <= small.value <= result.upper
    assert not result.certified and stabcat.verify(result, input=state).passed


def test_too_large_a_core_is_refused_with_the_nullity_and_the_limit(cli):
    run = cli("solve", "haar:11,0*ghz:2")
    assert run.returncode == 2 and "nullity 11" in run.stderr and "at most 10" in run.stderr


@pytest.mark.parametrize("circuit", ["T 0", "H 12", "CX 0", "CX 1 1", "REPEAT 9 {", "H 0 " * 9999])
def test_a_core_with_other_text_is_refused(circuit):
    data = stabcat.solve("ghz:11*t").to_json()
    data["core"]["circuit"] = circuit
    with pytest.raises(stabcat.InputError, match="circuit"):
        stabcat.verify(json.loads(json.dumps(data)))


@pytest.mark.parametrize("generators", [["+ZZI"], ["+ZZI", "+ZZI"], ["+ZZI", "-XXI"], ["ZZ", "x!"]])
def test_a_nullity_with_other_generators_is_rejected(generators):
    data = stabcat.nullity("ghz:2*t").to_json()
    data["provenance"]["generators"] = generators
    assert not stabcat.verify(data).passed


def test_a_nullity_cannot_be_raised_by_dropping_its_generators():
    data = stabcat.nullity("ghz:2*t").to_json() | {"value": 3}
    data["provenance"]["generators"] = []
    assert not stabcat.verify(data).passed
    assert not stabcat.verify(data | {"upper": 3, "certified": False}).certified


@given(st.integers(0, 1000), st.integers(1, 4))
def test_the_part_on_a_core_is_the_adjoint_of_its_image(seed, k):
    lines = str(random_circuit(4, seed)).splitlines()[: 1 + seed % 9]
    circuit, wide = stim.Circuit("\n".join(lines)), stabcat.amplitudes(f"haar:4,{seed}")
    expected = [np.vdot(output_of(circuit, core, 4), wide) for core in np.eye(2**k)]
    part = part_on_core(wide, CliffordCircuit.parse(4, str(circuit)), k)
    assert part == pytest.approx(expected, abs=1e-12)


def test_a_nearby_core_cannot_lend_its_magic_to_a_stabiliser_state():
    result = stabcat.robustness(np.kron([1, 0.01], np.eye(1, 2**10)[0]))
    forged = result.to_json() | {"certified": False, "closed_form": None}
    forged["core"]["distance"] = 0.01
    lower, upper = robustness_bounds(result.lower, result.upper, 11, 0.01)
    forged |= {"value": upper, "lower": lower, "upper": upper}
    assert lower > 1.01 and stabcat.verify(forged).passed
    assert not stabcat.verify(forged, input=np.eye(1, 2**11)[0]).passed


def test_an_entropy_is_not_left_inexact_to_save_one_qubit(monkeypatch):
    monkeypatch.setattr("stabcat.quantities.entropy._QUICK_QUBITS", 10)
    result = stabcat.entropy(np.kron(stabcat.amplitudes("haar:10,0"), [1, 1e-6]))
    assert result.certified and result.core is None
