"""Counts in every shape give the same mapping, and what is not a count is named."""

import gzip
import io
import json
import pprint
from collections import Counter, defaultdict

import numpy as np
import pandas as pd
import pytest
from simulated_counts import noisy, simulated

from stabcat import InputError
from stabcat.reading.counts.marginals import follow_mirrored_letters
from stabcat.targets.counts import counts_target
from stabcat.targets.keep import Keep

VECTOR = [3, 1, 0, 2j]
COUNTS = simulated(VECTOR, 200)
ROWS = [(basis, bits, count) for basis, seen in COUNTS.items() for bits, count in seen.items()]
ARRAY = [[seen.get(f"{k:02b}", 0) for k in range(4)] for seen in COUNTS.values()]
FRAME = pd.DataFrame(ROWS, columns=["basis", "outcome", "count"])
COUNTERS = {basis: Counter(seen) for basis, seen in COUNTS.items()}
TABLE = FRAME.to_csv(index=False)
SHOTS = FRAME.loc[FRAME.index.repeat(FRAME["count"]), ["basis", "outcome"]]

TEXTS = {
    "json": json.dumps(COUNTS, indent=1),
    "wrapped": json.dumps({"backend": "toy", "n_qubits": 2, "shots": 200, "counts": COUNTS}),
    "records": FRAME.to_json(orient="records"),
    "json lines": "\n".join(json.dumps({"basis": b, "counts": c}) for b, c in COUNTS.items()),
    "a basis a line": "\n".join(json.dumps({b: c}) for b, c in COUNTS.items()),
    "frequencies": json.dumps(
        {b: {"shots": 200} | {k: c / 200 for k, c in seen.items()} for b, seen in COUNTS.items()}
    ),
    "printed": "counts = " + pprint.pformat(COUNTERS, width=60),
    "printed numpy": repr({b: {np.str_(k): np.int64(c[k]) for k in c} for b, c in COUNTS.items()}),
    "printed defaultdict": repr(defaultdict(dict, COUNTS)),
    "labelled lines": "".join(f"{basis} {seen}\n" for basis, seen in COUNTERS.items()),
    "assigned lines": "".join(f"{basis} = {seen}\n" for basis, seen in reversed(COUNTS.items())),
    "table": TABLE,
    "pandas": FRAME.assign(notes="fine", shots=200).to_csv(),
    "spreadsheet": f"Run 7\n\n{TABLE}Total,,1800\n".replace(",", ";").replace("\n", "\r\n"),
    "reordered": FRAME[["count", "outcome", "basis"]].to_string(index=False),
    "no headings": TABLE.partition("\n")[2],
    "a row a shot": SHOTS.to_csv(index=False),
    "grid": pd.DataFrame(COUNTS).to_csv(),
    "grid, turned": pd.DataFrame(COUNTS).T.to_csv(),
}
UNLABELLED = {
    "list": json.dumps(list(COUNTS.values())),
    "lines": "\n".join(map(str, COUNTERS.values())),
    "nested": json.dumps(ARRAY),
    "block": "# counts\n" + "\n".join(" ".join(f"{c:.18e}" for c in row) for row in ARRAY),
}


@pytest.fixture
def read(tmp_path):
    def counts_in(content, read_as=None, keep=None):
        if isinstance(content, str | bytes):
            path = tmp_path / "data"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            content = path
        target = counts_target(content, read_as, keep and Keep.parse(keep))
        return target and target.counts

    return counts_in


@pytest.mark.parametrize("shape", TEXTS)
def test_text_in_any_shape(read, shape):
    assert read(TEXTS[shape]) == COUNTS
    assert read(gzip.compress(TEXTS[shape].encode("utf-16"))) == COUNTS


@pytest.mark.parametrize("shape", UNLABELLED)
def test_rows_without_bases_need_the_word(read, shape):
    assert read(UNLABELLED[shape], "counts") == COUNTS
    if "{" in UNLABELLED[shape]:
        with pytest.raises(InputError, match="--read-as counts"):
            read(UNLABELLED[shape])


def test_counts_beside_a_state_are_read_only_on_request(read):
    both = json.dumps({"psi": [1, 0, 0, 0], "counts": COUNTS})
    assert read(both) is None and read(both, "psi") is None
    assert read(both, "counts") == COUNTS


def test_binary_files_and_standard_input(read, tmp_path, monkeypatch):
    np.save(tmp_path / "a.npy", ARRAY)
    np.savez(tmp_path / "b.npz", **dict(zip(COUNTS, ARRAY, strict=True)))
    FRAME.to_excel(tmp_path / "c.xlsx", index=False)
    assert read(tmp_path / "a.npy", "counts") == read(tmp_path / "b.npz", "counts") == COUNTS
    assert read(tmp_path / "c.xlsx") == COUNTS
    monkeypatch.setattr("sys.stdin", io.StringIO(TABLE))
    assert counts_target("-", None, None).counts == COUNTS
    assert counts_target(json.dumps(COUNTS), None, None).counts == COUNTS


def test_python_objects(read):
    by_tuples = {(*b,): {(*map(int, k),): c[k] for k in c} for b, c in COUNTS.items()}
    memory = {basis: list(seen.elements()) for basis, seen in COUNTERS.items()}
    for given in COUNTERS, by_tuples, memory, FRAME, FRAME.to_dict("list"), [*COUNTS.items()]:
        assert read(given) == COUNTS
    assert read(np.array(ARRAY), "counts") == read([*COUNTERS.values()], "counts") == COUNTS


def test_qiskit_counts_with_letters_from_its_qubit_0_need_reversing():
    from qiskit import QuantumCircuit
    from qiskit.primitives import StatevectorSampler
    from qiskit.result import Counts

    circuits = []
    for basis in COUNTS:
        circuit = QuantumCircuit(2)
        circuit.prepare_state(VECTOR, [1, 0], normalize=True)
        for qubit, letter in enumerate(basis):
            if letter == "Y":
                circuit.sdg(qubit)
            if letter != "Z":
                circuit.h(qubit)
        circuits.append(circuit.measure_all(inplace=False))
    runs = StatevectorSampler(seed=1).run(circuits, shots=1500).result()
    arrays = {basis: run.data.meas for basis, run in zip(COUNTS, runs, strict=True)}
    for given in arrays, {basis: Counts(bits.get_counts()) for basis, bits in arrays.items()}:
        assert (
            np.abs(counts_target(given, "reversed-outcomes", None).state - noisy(VECTOR)).max()
            < 0.04
        )
        assert np.abs(counts_target(given, None, None).state - noisy(VECTOR)).max() > 0.06


def test_keep_takes_qubits_from_a_wide_device_in_the_order_given(read):
    def widened(pair, filler):
        return filler * 30 + pair[1] + filler * 90 + pair[0] + filler * 5

    wide = {
        widened(basis, letter): {widened(bits, bit): count for bits, count in seen.items()}
        for basis, seen in COUNTS.items()
        for letter, bit in ("X0", "Z1")
    }
    doubled = {basis: {k: 2 * count for k, count in seen.items()} for basis, seen in COUNTS.items()}
    assert read(wide, keep="122,31") == doubled
    backwards = {basis: {k[::-1]: seen[k] for k in seen} for basis, seen in wide.items()}
    assert read(backwards, "reversed-outcomes", "122,31") == doubled
    for keep, cause in (None, "127 qubits"), ("1,2,3,4,5,6,7", "at most 6"), ("128", "1 to 127"):
        with pytest.raises(InputError, match=cause):
            read(wide, keep=keep)


def _with(outcomes, basis="XX"):
    return {basis: outcomes, "ZZ": {"00": 5, "11": 5}}


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (_with({"00": -3, "01": 9}), "negative"),
        (_with({"00": 2.5, "01": 9}), "not whole"),
        (_with({"00": 0.25, "01": 0.75}), "probabilities without the number of shots"),
        (_with({"00": 0.333, "01": 0.667, "shots": 10}), "no whole number of 10 shots"),
        (_with({"00": float("nan")}), "must be a number"),
        (_with({"00": True}), "must be a number"),
        (_with({"00": 10**13}), "limit"),
        (_with({"000": 4}), "length 3"),
        (_with({"0": 4}), "leading zeros"),
        (_with({"02": 4}), "string of bits"),
        (_with({"000": 4}, "XXX"), "different lengths"),
        (_with({"00": 4}, "XQ"), "unknown letter 'Q'"),
        (_with({"00": 4}, "zz"), "twice"),
        ({"AB": {"00": 4}, "BA": {"00": 4}}, "unknown letter 'A'"),
        ({"ZZ": {"00": 4}}, "one basis alone"),
        (_with({"00": 0}), "one basis alone"),
        ({"XX": {"00": 0}, "ZZ": {"00": 0}}, "no shots"),
        (COUNTS | {"shots": 100}, "declares 100 shots"),
        (COUNTS | {"num_qubits": 3}, "declares '3' qubits"),
        (COUNTS | {"bit_order": "little"}, "'bit_order'"),
        ({"counts": COUNTS, "layout": [1, 0]}, "'layout'"),
        ([COUNTS, COUNTS], "several sets"),
        ({"before": COUNTS, "after": COUNTS}, "several sets"),
        (_with({"counts": {"00": 4}, "flipped": True}), "'flipped'"),
    ],
)
def test_a_faulty_mapping_is_named_in_python_and_in_a_file(read, given, cause):
    for form in given, json.dumps(given):
        with pytest.raises(InputError, match=cause):
            read(form)


@pytest.mark.parametrize(
    ("text", "read_as", "cause"),
    [
        (FRAME.assign(theta=np.arange(len(FRAME)) % 2).to_csv(index=False), None, "'theta'"),
        (FRAME.assign(order="little").to_csv(index=False), None, "'order'"),
        (TABLE + "XX,00,4,7\n", None, "column"),
        (TABLE + "XX,00\n", None, "lacks a cell"),
        (TABLE + "XX,00,1.000\n", None, "thousands"),
        (TABLE + "Total,,5\n", None, "declares 5 shots"),
        ("# little-endian\n" + TABLE, None, "reversed-outcomes"),
        ('{"X": {"0": 1, "0": 2}, "Z": {"0": 2}}', None, "twice"),
        (json.dumps(COUNTS)[:-9], None, "bracket"),
        ("{'X': {'0': print(1)}, 'Z': {'0': 2}}", None, "no counts that can be read"),
        (TABLE, "counts,density", "takes counts or reversed-outcomes"),
        (json.dumps(ARRAY[:8]), "counts", "8 rows"),
        (json.dumps([row[:3] for row in ARRAY]), "counts", "3 counts"),
        ('{"00": 480, "11": 520}', "counts", "one basis alone"),
    ],
)
def test_nothing_in_a_file_is_passed_over(read, text, read_as, cause):
    with pytest.raises(InputError, match=cause):
        read(text, read_as)


@pytest.mark.parametrize(
    "given",
    [
        "X 0 1\nZ 0 1\n",
        "XX\nZZ\n",
        "basis,amplitude\n00,0.6\n11,0.8\n",
        "# The result in the Z basis\n0.6\n0.8\n",
        "basis,bits,amplitude\nZ,0,0.6\nZ,1,0.8\n",
        '{"basis": "Z", "result": [0.6, 0.8]}',
        '{"basis": "computational", "bits": 1, "psi": [0.6, 0.8]}',
        "pauli,value\nI,1\nX,0\nY,0\nZ,1\n",
        '{"re": {"00": 1, "11": 1}, "im": {"00": 0}}',
        '{"x": {"00": 0.6, "11": 0.8}}',
        '{"00": 3, "11": 4}',
        '[{"basis": "00", "re": 1}, {"basis": "11", "re": 1}]',
        b"\x93NUMPY\x01\x00",
        {"X": 0.6, "Z": 0.8},
        ["XX", "ZZ"],
        [[1, 0], [0, 0]],
        np.eye(2),
    ],
)
def test_other_inputs_are_left_to_the_other_readers(read, given):
    assert read(given) is None


@pytest.mark.parametrize("shots", [600, 3000])
@pytest.mark.parametrize("kept", [[0], [2, 1], [0, 1, 2, 3, 4, 5]])
def test_shadows_of_a_wide_device_show_which_way_their_bits_run(shots, kept):
    rng = np.random.default_rng(shots)
    letters = rng.choice([*"XYZ"], (shots, 30))
    bits = (rng.random(letters.shape) < np.where(letters == "Z", 0.02, 0.5)).astype(int)
    counts = {"".join(b): {"".join(map(str, k)): 1} for b, k in zip(letters, bits, strict=True)}
    assert not follow_mirrored_letters(counts, kept, kept)
    assert follow_mirrored_letters(counts, kept, [~place for place in kept])
