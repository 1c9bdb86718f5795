"""Circuits too wide for a vector: a small known state, under a Clifford on all the qubits."""

import csv
import io
import json

import numpy as np
import pytest
import stim

import stabcat
from stabcat import InputError
from stabcat.reduction.cores import least_nullity
from stabcat.targets.loading import load_target
from stabcat.targets.named import named_state

T_EXTENT = 4 - 2 * 2**0.5
T_STATES = "H 0 1 2\nT 0 1 2"


def scrambling(n, seed=0):
    rng, lines = np.random.default_rng(seed), []
    for _ in range(3):
        order = " ".join(map(str, rng.permutation(n)[: n // 2 * 2]))
        lines += [f"{rng.choice(['H', 'S', 'SQRT_X', 'Y'])} {qubit}" for qubit in range(n)]
        lines += [f"{rng.choice(['CX', 'CY', 'ISWAP'])} {order}"]
    return "\n".join(lines)


def wide(magic, n=40, seed=0):
    return f"{magic}\n{scrambling(n, seed)}"


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (stabcat.solve, {}),
        (stabcat.fidelity, {}),
        (stabcat.robustness, {}),
        (stabcat.robustness, {"generalised": True}),
        (stabcat.entropy, {"alpha": 0.5}),
        (stabcat.nullity, {}),
    ],
)
def test_each_measure_is_that_of_the_small_state(function, options):
    magic = "H 0 1\nT 0\nCX 0 2\nR_Y(0.13) 2\nT 2\nH 5\nT 5\nT_DAG 5"
    result = function(wide(magic, 200), **options)
    assert result.value == pytest.approx(function(magic, **options).value, rel=1e-6)
    assert result.certified
    assert (result.core["n"], set(result.core)) == (200, {"n", "circuit", "distance"})
    assert stabcat.verify(result.id, input=wide(magic, 200)).certified


def test_the_rank():
    assert stabcat.rank(wide("H 0 1\nT 0 1")).upper == 2


def test_a_near_core_is_paid_for_on_the_span_alone():
    magic = "H 0\nT 0\nR_X(1e-9) 1 2 3 4 5 6 7 8 9 10 11"
    result = stabcat.solve(wide(magic, 300), gap=1e-5)
    assert (result.n, result.certified) == (1, True)
    assert result.lower <= T_EXTENT < T_EXTENT + 1e-9 < result.upper
    assert stabcat.verify(result, input=wide(magic, 300)).certified
    understated = result.to_json()
    understated["core"]["circuit"] = "I 0\n" + result.core["circuit"]
    assert not stabcat.verify(understated, input=wide(magic, 300)).passed
    entropy = stabcat.entropy(wide(magic, 300))
    assert (entropy.n, entropy.value) == (12, pytest.approx(np.log2(4 / 3)))


def test_the_nullity_lists_generators_on_all_the_qubits():
    result, tableau = stabcat.nullity(wide(T_STATES, 70)), stim.Circuit(scrambling(70)).to_tableau()
    back = [tableau.inverse()(stim.PauliString(each)) for each in result.provenance["generators"]]
    assert (result.value, len(back)) == (3, 67)
    for pauli in back:
        assert pauli.sign == 1
        assert not pauli.pauli_indices("XY")
        assert min(pauli.pauli_indices()) >= 3


def test_verify_knows_the_state_in_any_circuit_and_no_other():
    magic = "H 0 1 2\nT 0\nCCZ 0 1 2\nR_Z(0.1) 1"
    result = stabcat.solve(wide(magic))
    for same in (
        "H 2 1 0\nR_Z(0.1) 1\nCZ 7 8\nH 0\nCCX 1 2 0\nH 0\nT_DAG 0\nS 0",
        f"H 9\nT 9\nT 9\nS_DAG 9\nH 9\nCX 9 1\n{magic}",
    ):
        assert stabcat.verify(result, input=wide(same)).certified
    others = [f"{magic}\n{gate}" for gate in ("X 30", "S 1", "H 17", "R_Z(1e-6) 0", "CX 0 9")]
    for other in (*map(wide, others), wide(magic, seed=1), wide(magic, 42), magic):
        assert not stabcat.verify(result, input=other).passed
    assert not stabcat.verify(stabcat.solve("t"), input=wide("H 0\nT 0")).passed


def test_a_circuit_and_its_amplitudes_verify_each_other():
    text = wide(T_STATES + "\nREPEAT 700 {\nH 3\n}", 19)
    short = load_target(wide(T_STATES, 19), most_qubits=19).vector
    assert stabcat.verify(stabcat.solve(text), input=short).certified
    assert stabcat.verify(stabcat.solve(short), input=text).certified


@pytest.mark.parametrize(
    "magic", ["H 0\nT 0\nCX 0 1\nH 5\nT 5\nT_DAG 5", "H 0 1 2\nCCX 0 1 7\nH 7"]
)
def test_exact_proofs(magic):
    result, small = stabcat.solve(wide(magic), exact=True), stabcat.solve(magic, exact=True)
    assert (result.exact["value"], result.exact["recognised"]) == (small.exact["value"], False)
    verdict = stabcat.verify(result, input=wide(f"CZ 20 21\nS 3\n{magic}"))
    assert (verdict.exact, verdict.unchecked) == (small.exact["value"], ())


def test_every_format_shows_the_wide_state():
    result = stabcat.solve(wide("H 0\nT 0"))
    shown = {form: stabcat.render(result, form) for form in ("csv", "stim", "python")}
    rows, script = csv.DictReader(io.StringIO(shown["csv"])), {}
    exec(shown["python"], script)
    back = stim.Circuit(scrambling(40)).inverse()
    for row, block, (_, own) in zip(
        rows, shown["stim"].split("\n\n"), script["TERMS"], strict=True
    ):
        simulator = stim.TableauSimulator()
        simulator.do(stim.Circuit(block))
        listed = [stim.PauliString(each) for each in row["all_generators"].lstrip("'").split(",")]
        assert listed == script["on_all_qubits"](own)
        assert {simulator.peek_observable_expectation(pauli) for pauli in listed} == {1}
        simulator.do(back)
        assert {simulator.peek_z(qubit) for qubit in range(1, 40)} == {1}
    assert json.loads(json.dumps(result.to_json()))["core"]["n"] == 40


def test_what_many_terms_share_is_written_once(monkeypatch):
    result = stabcat.solve(wide(T_STATES))
    for module in ("circuits", "spreadsheet"):
        monkeypatch.setattr(f"stabcat.display.{module}.MOST_CHARACTERS", 100)
    assert stabcat.render(result, "stim").count(result.core["circuit"]) == 1
    assert "all_generators" not in stabcat.render(result, "csv")


def on(count):
    return " ".join(map(str, range(count)))


@pytest.mark.parametrize(
    ("call", "text", "message"),
    [
        (stabcat.solve, wide(f"R_X(0.2) {on(31)}"), "40 qubits and its magic spans 31 of them"),
        (stabcat.solve, wide(f"R_X(0.5000001) {on(31)}"), "write it with pi"),
        (stabcat.solve, wide(f"R_X(0.2) {on(12)}"), "spans 12 of them, and the nullity 12"),
        (stabcat.solve, f"H {on(1001)}\n", "1001 qubits and its magic spans 0 .* most 1000"),
        (stabcat.amplitudes, wide(T_STATES), "40 qubits"),
        (stabcat.state, wide("H 0"), "40 qubits"),
        (lambda text: stabcat.sparsify(text, 0.1), wide(T_STATES), "40 qubits"),
        (lambda text: stabcat.robustness(text, keep=[1]), wide(T_STATES), "40 qubits"),
        (lambda text: stabcat.robustness(text, noise="dephasing:0.1"), wide(T_STATES), "40 qubits"),
    ],
    ids=range(9),
)
def test_refusals(call, text, message):
    with pytest.raises(InputError, match=message):
        call(text)


def test_a_large_nullity_is_refused_from_a_slice_but_a_small_one_never():
    with pytest.raises(InputError, match="20 qubits and a nullity of at least 15"):
        stabcat.solve("t^20")
    noise = np.random.default_rng(0).normal(size=1 << 20) * 9e-6 / 1024
    assert least_nullity(named_state("ghz:10*haar:10,1", 20) + noise, 1e-5, 10) == 10


@pytest.mark.parametrize(
    ("text", "is_noted"),
    [
        ("H 0\nCCX 0 1 2", True),
        (wide("T 0 1"), True),
        ("H 0\nS 0", False),
        ("H 0 1 2\nCCZ 0 1 2", False),
    ],
    ids=range(4),
)
def test_a_note_names_gate_if_the_state_has_lost_the_magic(text, is_noted, caplog):
    stabcat.nullity(text)
    assert ("--gate" in caplog.text) == is_noted


def test_a_circuit_read_as_a_gate_has_no_frame(caplog):
    assert stabcat.nullity("H 0\nCCX 0 1 2", gate=True).value == 3
    assert not caplog.text


@pytest.mark.parametrize("n", [2, 40])
def test_an_angle_that_only_rounds_to_a_simple_one_is_not_called_exact(n):
    for angle, is_recognised in (("0.5", False), ("0.50000000000000000001", True)):
        result = stabcat.solve(wide(f"H 0\nR_Z({angle}) 0", n), exact=True, fresh=True)
        assert result.exact["recognised"] == is_recognised
