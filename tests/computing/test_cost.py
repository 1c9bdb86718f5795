"""No bound may pass the count of a circuit that makes the target."""

import json
from math import inf

import numpy as np
import pytest

import stabcat
from stabcat.computing.resource_states import copies_needed

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{}];\n'


def random_circuit(qubits, gate, count, seed):
    random, lines = np.random.default_rng(seed), []
    for name in random.permutation([gate] * count + ["h", "h", "s", "cx", "cx"] * (count + 1)):
        wires = random.permutation(qubits)[: {"cx": 2, "ccx": 3}.get(name, 1)]
        lines.append(f"{name} {', '.join(f'q[{wire}]' for wire in wires)};")
    return HEADER.format(qubits) + "\n".join(lines)


def counts(cost):
    return {bound.measure: (bound.t, bound.ccz) for bound in cost.bounds}


def test_known_counts():
    """Those of Howard and Campbell, which protocols attain."""
    known = {"cz": (0, 0), "t": (1, 1), "cs": (3, 1), "ccz": (4, 1), "ch": (2, 1)}
    for gate, expected in known.items():
        cost = stabcat.cost(gate, gate=True)
        assert (cost.t, cost.ccz) == expected, gate


def test_copies_of_a_resource_cost_just_themselves():
    for k in range(1, 5):
        assert {t for t, _ in counts(stabcat.cost(f"t^{k}")).values()} == {k}
    wide = stabcat.cost("t^12")
    assert (wide.t, wide.out_of_reach) == (12, ("extent", "robustness"))


def test_rounded_amplitudes_prove_no_extra_copy():
    t = np.array([1, np.exp(0.25j * np.pi)]) / 2**0.5
    tilted = np.kron(t * [1, 1.0001], t)
    assert stabcat.robustness(tilted).lower > stabcat.robustness("t^2").upper
    assert stabcat.cost(tilted).t == 2


@pytest.mark.parametrize("digits", [2, 3])
def test_few_digits_prove_no_extra_copy_in_any_global_phase(digits):
    t = np.array([1, np.exp(0.25j * np.pi)])
    for phase in np.exp(0.3j * np.arange(3)):
        state, gate = np.kron(np.kron(t, t), t) * phase / 8**0.5, np.diag(np.kron(t, t)) * phase
        assert stabcat.cost(state.round(digits)).t == 3
        assert stabcat.cost(gate.round(digits), gate=True).t == 2
    ccz = np.array([1] * 7 + [-1]) / 8**0.5
    assert stabcat.cost(ccz.round(digits)).t == 4


@pytest.mark.parametrize("rounds", [1, pytest.param(10, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("qubits", "gate", "kind", "most"), [(2, "t", "t", 5), (3, "t", "t", 3), (3, "ccx", "ccz", 1)]
)
def test_no_count_passes_that_of_a_circuit(qubits, gate, kind, most, rounds, tmp_path):
    attained = []
    for seed in range(rounds * (most + 1)):
        count = seed % (most + 1)
        (path := tmp_path / f"{seed}.qasm").write_text(random_circuit(qubits, gate, count, seed))
        as_state, as_gate = stabcat.cost(path), stabcat.cost(path, gate=True)
        assert as_state.circuit[kind] == as_gate.circuit[kind] == count
        assert getattr(as_state, kind) <= getattr(as_gate, kind) <= count
        attained.append(getattr(as_gate, kind) == count > 0)
    assert any(attained)


def test_mixed_states_and_channels():
    assert counts(stabcat.cost("t^2", noise="depolarising:0.02")) == {
        "generalised_robustness": (2, 1),
        "robustness": (2, 1),
    }
    assert stabcat.cost("t", noise="depolarising:0.5").t == 0
    assert stabcat.cost("t*t", keep="1").t == 1
    assert stabcat.cost("ccz", gate=True, noise="dephasing:0.01").t == 4
    assert stabcat.cost("t", gate=True, noise="damping:1").t == 0


def test_every_value_comes_through_the_store():
    cost = stabcat.cost("cs", gate=True, label="mine")
    saved = {(each.quantity, each.provenance["input"]): each for each in stabcat.results()}
    assert cost.bounds[-1].one_fewer["t"] == saved["robustness", "t^2"].upper
    assert saved["robustness", "t^2"].provenance["label"] is None
    assert all(stabcat.verify(bound.id).certified for bound in cost.bounds)
    assert stabcat.cost("cs", gate=True, label="mine") == cost
    assert len(stabcat.results()) == len(saved)


def test_measures_that_are_cut_short_still_bound():
    hurried, full = stabcat.cost("haar:4,0", time_limit=1e-9, save=False), stabcat.cost("haar:4,0")
    assert 4 <= hurried.t <= full.t


def test_past_the_solver_only_products_count():
    def upper_bound(resource, k):
        return {1: 2.0, 2: 3.0}.get(k, inf)

    assert copies_needed(9, "robustness", "t", upper_bound) == (4, 6)
    assert copies_needed(9.1, "robustness", "t", upper_bound) == (5, 9)
    assert copies_needed(1, "robustness", "t", upper_bound) == (0, None)


def test_the_command(cli, tmp_path):
    (path := tmp_path / "c.qasm").write_text(HEADER.format(1) + "t q[0]; t q[0]; t q[0];")
    first, second = map(
        json.loads, cli("cost", path, "ccz", "--gate", "--json").stdout.splitlines()
    )
    assert (first["t"], first["circuit"], second["circuit"]) == (1, {"t": 3, "ccz": None}, None)
    assert [bound["measure"] for bound in second["bounds"]] == ["nullity", "extent", "robustness"]
    printed = cli("cost", path, "--gate").stdout
    assert "at least 1 T state" in printed
    assert "has 3 T gates" in printed


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("t --noise white:0..1/3", "one state at a time"),
        ("t --time-limit 0", "positive"),
        ("t --format csv", "not as csv"),
        ("t^9 --noise white:0.1", "9 qubits"),
        ("qft:5 --gate --noise white:0.1", "5 qubits"),
        ("cs --gate --keep 1", "--keep"),
    ],
)
def test_bad_input_gets_one_sentence(cli, arguments, words):
    done = cli("cost", *arguments.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert words in done.stderr
