"""Reuse for Clifford images. `verify` shares no code with what carries a result."""

import json
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np
import pytest
from oracles import random_clifford_image as image_of
from symmetric_states import random_vector, with_noise

import stabcat
from stabcat.result_store.store import ResultStore

MIXED = {
    "fidelity": stabcat.fidelity,
    "robustness": stabcat.robustness,
    "generalised_robustness": partial(stabcat.robustness, generalised=True),
    "entropy": stabcat.entropy,
}
PURE = MIXED | {
    "extent": partial(stabcat.solve, method="search"),
    "nullity": stabcat.nullity,
    "rank": partial(stabcat.rank, target=4),
    "approximate_rank": partial(stabcat.sparsify, error=0.3),
}
solve = PURE["extent"]


def mixed_image(rho, seed):
    unitary = np.array([image_of(column, seed) for column in np.eye(len(rho))]).T
    return unitary @ rho @ unitary.conj().T


def assert_carried(compute, state, first):
    result = compute(state)
    assert result.reused and result.provenance["reused_from"] == first.id
    assert result.value == pytest.approx(first.value, rel=1e-6)
    verdict = stabcat.verify(result, input=state, independent=True)
    assert verdict.passed and verdict.certified >= first.certified
    assert compute(state).id == result.id
    return result


@pytest.mark.parametrize("quantity", PURE)
def test_every_quantity_of_a_pure_state(quantity):
    compute, vector = PURE[quantity], image_of(np.kron(random_vector(2, 0), [1, 0]), 9)
    first = compute(vector)
    direct = assert_carried(compute, 1j**0.1 * image_of(vector, 0), first)
    mirrored = assert_carried(compute, image_of(vector.conj(), 1), first)
    assert [each.provenance["frame"]["conjugated"] for each in (direct, mirrored)] == [False, True]
    if quantity != "nullity":
        assert assert_carried(compute, image_of(np.kron(vector, [0, 1]), 2), first).n == 4
        assert assert_carried(compute, random_vector(2, 0), first).n == 2
    if quantity not in ("nullity", "approximate_rank"):
        wide = image_of(np.kron(vector, np.eye(256)[0]), 3)
        assert assert_carried(compute, wide, first).core["n"] == 11


@pytest.mark.parametrize("quantity", MIXED)
def test_every_quantity_of_a_mixed_state(quantity):
    a, b = (np.outer(v, v.conj()) for v in (random_vector(2, 0), random_vector(2, 1)))
    compute, rho = MIXED[quantity], 0.9 * a + 0.1 * b
    first = compute(wider := np.kron(rho, np.diag([1, 0])))
    for state in (mixed_image(wider, 0), mixed_image(wider.conj(), 1), mixed_image(rho, 2)):
        assert_carried(compute, state, first)


def test_a_core_answers_for_a_narrow_state_and_a_copy_for_its_deleted_origin():
    wide = solve("cs*ghz:9")
    copy = assert_carried(solve, image_of(stabcat.amplitudes("cs"), 0), wide)
    assert copy.core is None
    stabcat.delete(wide.id)
    assert_carried(solve, image_of(stabcat.amplitudes("cs"), 1), wide)


@pytest.mark.parametrize("size", [1e-12, 1e-9, 1e-6, 1e-3])
@pytest.mark.parametrize("name", ["haar:2,0", "t^2", "ghz:2"])
def test_a_near_image_is_solved_itself(name, size):
    solve(name)
    assert not solve(image_of(with_noise(stabcat.amplitudes(name), size), 0)).reused


def test_what_is_fresh_unchecked_or_of_a_gate_is_not_carried():
    vector = random_vector(2, 0)
    ResultStore().save(replace(solve(vector, save=False), checked="unchecked"))
    assert not solve(image_of(vector, 0)).reused
    assert not any(
        each.reused for each in stabcat.scan(stabcat.solve, ["t", "phase:3pi/4"], fresh=True)
    )
    of_gate = stabcat.entropy("t", gate=True)
    assert not stabcat.entropy(image_of(of_gate.target, 0)).reused
    assert not stabcat.entropy("rz:3pi/4", gate=True).reused
    assert stabcat.entropy(of_gate.target).gate is None


def test_symmetric_terms_are_written_out_unless_the_symmetry_survives():
    first = stabcat.robustness("t^4")
    assert first.symmetry == "permutations"
    assert assert_carried(stabcat.robustness, "phase:3pi/4^4", first).symmetry == "permutations"
    result = assert_carried(stabcat.robustness, image_of(first.target, 0), first)
    states = np.array([stabcat.StabiliserState(4, t.state_id).amplitudes for t in result.terms])
    total = (states.T * [term.coefficient for term in result.terms]) @ states.conj()
    assert result.symmetry is None
    assert np.allclose(total, np.outer(result.target, result.target.conj()), atol=1e-7)


def test_a_residual_costs_no_more_in_the_new_frame():
    first = solve(np.kron(random_vector(2, 0), [1, 0]), save=False)
    terms = tuple(t for t in first.terms if np.count_nonzero(amplitudes(t)) > 1)
    missed = first.target - sum(term.coefficient * amplitudes(term) for term in terms)
    assert np.abs(missed).sum() > 0.01
    ResultStore().save(replace(first, terms=terms))
    assert_carried(solve, image_of(first.target, 0), first)


def amplitudes(term):
    return stabcat.StabiliserState(len(term.generators), term.state_id).amplitudes


@pytest.mark.parametrize(
    ("compute", "name", "other"),
    [
        (solve, "t*cs", "cs*phase:5pi/4"),
        (solve, "t", "ghz:2*phase:-pi/4"),
        (
            stabcat.fidelity,
            "|00> + 2|01> + (1+3i)|10> + 5|11>",
            "|00> + 2|10> + (1-3i)|11> + 5|01>",
        ),
        (stabcat.fidelity, "w:3", "dicke:3,2"),
        (partial(stabcat.rank, target=2), "t^2", "t*phase:3pi/4"),
        (stabcat.robustness, "t^4", "t^3*phase:3pi/4"),
        (partial(stabcat.robustness, noise="depolarising:0.1"), "t^2", "phase:3pi/4*t"),
    ],
)
def test_an_exact_proof_is_carried(compute, name, other):
    first = compute(name, exact=True)
    result = compute(other, exact=True)
    assert result.reused and result.provenance["reused_from"] == first.id
    verdict = stabcat.verify(result, input=other)
    assert verdict.passed and verdict.exact == first.exact["value"]


def test_a_proof_is_not_carried_to_a_state_that_only_has_an_image_s_floats():
    solve("|0> + 2|1>", exact=True)
    result = solve(f"({2 * 10**20 + 1}/{10**20})|0> + |1>")
    assert result.reused and result.exact is None
    proved = solve("2|0> + |1>", exact=True)
    assert proved.reused and stabcat.verify(proved, input="2|0> + |1>").exact


@pytest.mark.parametrize("as_generator", [False, True])
def test_a_batch_solves_each_class_once(as_generator):
    """Diagonal gates of three qubits fall into eight classes (Howard and Campbell)."""
    bits = np.arange(8)[:, None] >> np.arange(3) & 1
    gates = [q for size in (1, 2, 3) for q in combinations(range(3), size)]
    eighths = np.array([bits[:, q].prod(axis=1) << len(q) - 1 for q in gates])
    chosen = np.arange(128)[:, None] >> np.arange(7) & 1
    states = list(np.exp(0.25j * np.pi * (chosen @ eighths)) / 8**0.5)
    given = iter(states) if as_generator else states
    results = list(stabcat.scan(stabcat.robustness, given, threads=1))
    assert sum(not result.reused for result in results) == 8
    assert all(np.allclose(r.target, state) for r, state in zip(results, states, strict=True))
    assert all(stabcat.verify(result).certified for result in results[::9])
    again = stabcat.scan(stabcat.robustness, states)
    assert [result.id for result in again] == [result.id for result in results]


def test_a_batch_tells_apart_states_with_one_spectrum():
    x, z, one = np.array([[0, 1], [1, 0]]), np.diag([1, -1]), np.eye(2)
    others = np.kron(z, one), np.kron(one, x)
    a, b = ((np.eye(4) + 0.45 * (np.kron(x, one) + other)) / 4 for other in others)
    states = [a, b, mixed_image(b, 0), mixed_image(a, 1), b]
    results = list(stabcat.scan(stabcat.fidelity, states, save=False))
    origins = [result.provenance.get("reused_from", result.id) for result in results]
    assert origins == [results[k].id for k in (0, 1, 1, 0, 1)] and origins[0] != origins[1]


def test_the_rank_search_builds_on_images():
    stabcat.rank(image_of(stabcat.amplitudes("t^4"), 0), target=4)
    assert stabcat.rank("t^4*phase:0.3", target=8, time_limit=1).provenance["started_from"] in (
        "saved relatives",
        "product of saved results",
    )


def test_results_about_a_state_and_their_classes(cli):
    vector = random_vector(2, 0)
    own = [
        solve(vector),
        stabcat.entropy(image_of(vector, 0)),
        solve(image_of(vector, 1), fresh=True),
    ]
    wide = solve(image_of(np.kron(vector, np.eye(512)[0]), 2))
    others = [solve(vector.conj()), solve(with_noise(vector, 1e-9)), stabcat.robustness("t^4")]
    ids = [result.id for result in (*own, wide)]
    assert [found.id for found in stabcat.results(state=image_of(vector, 5))] == ids
    assert stabcat.results(state=vector.tolist(), quantity="entropy") == [own[1]]
    assert stabcat.results(state=["+XX", "+ZZ"]) == []
    rows = stabcat.query("from results").to_pylist()
    assert list(rows[0])[-5:-1] == ["checked", "class", "symmetry", "input_qubits"]
    assert [row["class"] for row in rows] == [ids[0]] * 4 + [other.id for other in others]
    assert [row["input_qubits"] for row in rows] == [2, 2, 2, 11, 2, 2, 4]
    assert [row["symmetry"] for row in rows] == [None] * 6 + ["permutations"]
    assert stabcat.query("select r from results r")[0][1]["class"].as_py() == ids[0]
    listed = cli("results", "haar:2,0", "phase:3pi/4^4", "--json").stdout.splitlines()
    assert [json.loads(line)["id"] for line in listed] == [*ids, others[2].id]
    table = cli("results", "t^4", "--format", "csv").stdout.splitlines()
    assert len(table) == 2 and "class" not in table[0] and len(stabcat.results()) == 7


@pytest.mark.parametrize("measure", [stabcat.solve, stabcat.robustness, stabcat.nullity])
def test_a_batch_may_hold_images_of_several_widths(measure):
    vector = random_vector(2, 0)
    states = [image_of(np.kron(vector, np.eye(size)[0]), size) for size in (2, 1, 4)]
    found = list(stabcat.scan(measure, states))
    assert [result.value for result in found] == pytest.approx([found[0].value] * 3)
    assert measure is stabcat.nullity or [result.reused for result in found] == [False, True, True]
    for result, state in zip(found, states, strict=True):
        assert stabcat.verify(result, independent=True, input=state).certified


def test_circuits_of_one_state_keep_their_own_names():
    qiskit = pytest.importorskip("qiskit")
    circuits = [qiskit.QuantumCircuit(1, name=name) for name in ("alice", "bob")]
    for circuit in circuits:
        circuit.ry(0.3, 0)
    for _ in range(2):
        found = stabcat.scan(stabcat.solve, circuits)
        assert [result.provenance["circuit"] for result in found] == ["alice", "bob"]
        assert len(stabcat.results()) == 2


def test_an_imported_bound_from_counts_is_not_reused(tmp_path):
    counts = {"X": {"0": 853, "1": 147}, "Y": {"0": 850, "1": 150}, "Z": {"0": 500, "1": 500}}
    (path := tmp_path / "bound.json").write_text(
        json.dumps(stabcat.robustness(counts, save=False).to_json())
    )
    stabcat.import_(path)
    assert [stabcat.robustness(counts).reused for _ in range(2)] == [False, True]


def test_results_about_a_gate(cli):
    assert stabcat.results(gate=True) == []
    state = solve("t")
    own = [measure("t", gate=True) for measure in (solve, stabcat.robustness, stabcat.entropy)]
    noisy = stabcat.robustness("t", gate=True, noise="dephasing:0.1")
    others = [solve("ch", gate=True), stabcat.entropy("ccx*t*h*h", gate=True)]
    assert others[1].core
    assert stabcat.results(state="t") == [state]
    for given in ("t", 1j * np.diag([1, 1j**0.5]), "I 0\nT 0"):
        assert stabcat.results(state=given, gate=True) == own
    assert stabcat.results(state=["ccx*t*h*h", "ch", "s"], gate=True) == others
    assert stabcat.results(gate=True) == [*own, noisy, *others]
    listed = cli("results", "t", "--gate", "--quantity", "entropy", "--json").stdout.splitlines()
    assert [json.loads(line)["id"] for line in listed] == [own[2].id]
    assert len(cli("results", "--gate", "--format", "csv").stdout.splitlines()) == 7
    assert cli("results", "w:3", "--gate").returncode == 2
    assert "use --gate" in cli("results", "ccx").stderr


def test_a_state_too_large_to_compare_is_still_listed():
    saved = stabcat.entropy("haar:11,0")
    assert stabcat.results(state="haar:11,0") == [saved]
    assert stabcat.results(state="haar:11,1") == []


def test_counts_have_their_statistics_in_sql_and_are_no_state():
    counts = {basis: {"0": 850, "1": 150} for basis in "XY"} | {"Z": {"0": 500, "1": 500}}
    stabcat.robustness(counts)
    stabcat.robustness("t")
    assert stabcat.query("select statistics->>'confidence' from results")[0].to_pylist() == [
        "0.95",
        None,
    ]
    for refused in (
        partial(stabcat.results, state=counts),
        partial(stabcat.equivalent, "t", counts),
    ):
        with pytest.raises(stabcat.InputError, match="counts of one experiment"):
            refused()
