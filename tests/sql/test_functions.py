from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import stim_amplitudes

import stabcat
from stabcat import InputError, StabiliserState
from stabcat.stabiliser.counting import state_count

LONG = (
    "-XIIIIIIIYZ,+IXZZZZIZXX,-IIXZZIZZYI,-IIZXZIZZIZ,+IIIIXIIZZX,"
    "-IIZZIXIZXY,+IIIIZZXZZY,+IIZZIIIXYI,-ZIZIZIZZZZ,+IZIIZZZIIZ"
)
STATES = st.integers(1, 10).flatmap(
    lambda n: st.tuples(st.just(n), st.integers(0, state_count(n) - 1))
)


def value(expression):
    return stabcat.query(f"select {expression}").column(0)[0].as_py()


@pytest.mark.parametrize(
    ("n", "state_id", "text"),
    [
        (1, 5, "-Y"),
        (2, 59, "-YZ,-ZY"),
        (3, 417, "+XZX,+IYZ,-ZIZ"),
        (10, 12345678901234567890, LONG),
    ],
)
def test_the_worked_ids(n, state_id, text):
    assert value(f"generators({n}, {state_id})") == value(f"generators({n}, '{state_id}')") == text
    assert value(f"state_id('{text}')") == state_id


@settings(max_examples=10)
@given(st.lists(STATES, min_size=5, max_size=30))
def test_both_directions_on_columns_of_mixed_sizes(states):
    rows = ", ".join(f"({n}, {state_id}::hugeint)" for n, state_id in states)
    table = stabcat.query(
        "select generators(n, id) as text, state_id(text) as again, "
        "state_id(array_to_string(list_reverse(split(text, ',')), ',')) as reordered "
        f"from (values {rows}, (null, 1), (1, null)) as given(n, id)"
    )
    texts = [",".join(StabiliserState(*state).generators) for state in states]
    assert table["text"].to_pylist() == [*texts, None, None]
    ids = [state_id for _, state_id in states]
    assert table["again"].to_pylist() == table["reordered"].to_pylist() == [*ids, None, None]


def test_every_four_qubit_id_comes_back():
    assert value("count(*) from range(36720) ids(i) where state_id(generators(4, i)) = i") == 36720


@pytest.mark.parametrize("text", ["+ZZ,+XX", "-YY,+XX", "xx, zz", "+XX +ZZ", "\u2212YY,+ZZ"])
def test_any_generators_name_the_state(text):
    assert value(f"state_id('{text}')") == 20


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        ("generators(2, 60)", "out of range"),
        ("generators(2, -1)", "out of range"),
        (f"generators(2, {2**64})", "out of range"),
        (f"generators(10, {2**80})", "out of range"),
        ("generators(11, 0)", "1 to 10 qubits"),
        ("state_id('+XI,+ZI')", "anticommute"),
        ("state_id('+XX,+XX')", "dependent"),
        ("state_id('+II,+II')", "dependent"),
        ("state_id('+XX,+QQ')", "not a Pauli string"),
        ("state_id('')", "needs generators"),
        ("state_id('t')", "not a stabiliser state"),
        ("state_id('w:3')", "not a stabiliser state"),
        ("state_id('gzh:3')", "did you mean .ghz:3"),
        ("generators(2, 20.5)", "whole number, not .20.5"),
        ("generators(2, 'nan'::double)", "whole number"),
        ("generators(2, 'twenty')", "whole number"),
        ("* from involving('+XX')", "generators"),
        ("* from involving(2, 60)", "out of range"),
        ("* from dependent_triples(0, 0)", "1 to 10 qubits"),
    ],
)
def test_bad_arguments_get_the_usual_error(expression, cause):
    with pytest.raises(InputError, match=cause):
        value(expression)


def test_involving_agrees_with_a_scan():
    stabcat.ingest(2)
    stabcat.ingest(3)
    looked_up = "select s.state_id, t.* from states s, involving(s.n, s.state_id) t order by all"
    scanned = (
        "select s.state_id, t.* from states s join triples t "
        "on s.n = t.n and s.state_id in (parent, child0, child1) order by all"
    )
    rows = stabcat.query(looked_up).to_pylist()
    assert len(rows) == 3 * (56 + 1072)
    assert rows == stabcat.query(scanned).to_pylist()
    assert value("count(*) from involving(2, null)") == 0


def test_dependent_triples_sum_to_zero_in_stim():
    rows = stabcat.query(
        "select *, [generators(n, i) for i in [state0, state1, state2]] as states "
        "from dependent_triples(3, 417)"
    ).to_pylist()
    classes = Counter(row["overlap_class"] for row in rows)
    assert classes == {"0,1/2,1/2": 42, "1/2,1/2,1/2": 28, "1/4,1/4,1/4": 112}
    assert {row["state0"] for row in rows} == {417}
    for row in rows:
        coefficients = [1, complex(row["re1"], row["im1"]), complex(row["re2"], row["im2"])]
        vectors = [stim_amplitudes(text.split(",")) for text in row["states"]]
        assert np.abs(np.dot(coefficients, vectors)).max() < 1e-12


@pytest.mark.parametrize(
    "call", ["generators(10, {})", "* from involving(10, {})", "* from dependent_triples(10, {})"]
)
@pytest.mark.parametrize(
    "rounded", [f"{2**53 + 1}::double", f"{2**24 + 1}::float", "'7.378697629483821e19'", "1e19"]
)
def test_a_float_too_large_to_be_exact_is_no_id(call, rounded):
    with pytest.raises(InputError, match="too large to be exact"):
        value(call.format(rounded))


def test_exact_ids_of_every_type_serve():
    forms = ["59::double", "59::float", "59.0", "'59.0'", "' 59'", "'59'::json", "59::utinyint"]
    assert set(value(f"[{', '.join(f'generators(2, {form})' for form in forms)}]")) == {"-YZ,-ZY"}
    assert value(f"generators(10, {2**53 - 1}::double)") == value(f"generators(10, {2**53 - 1})")
    assert value("generators(2, null::double)") is None


def test_a_long_id_read_back_from_a_file_is_exact_or_refused(tmp_path):
    long_id = 2**66 + 1
    for name in ("ids.json", "ids.csv", "ids.parquet"):
        sql = f"select {long_id} as id, '{long_id}' as text union all select 1, '1'"
        stabcat.query(sql, output=tmp_path / name)
        again = f"max(state_id(generators(10, {{}}))) from '{tmp_path / name}'"
        assert value(again.format("text")) == long_id
        if name == "ids.json":
            with pytest.raises(InputError, match="too large to be exact"):
                value(again.format("id"))
        else:
            assert value(again.format("id")) == long_id


@pytest.mark.parametrize("function", ["involving", "dependent_triples"])
def test_generators_and_names_know_their_n(function):
    stabcat.ingest(2)
    stabcat.ingest(3)
    by_id = stabcat.query(f"from {function}(2, 20) order by all").to_pylist()
    assert by_id
    for state in ("+XX,+ZZ", "ghz:2", "pauli:-YY,+ZZ"):
        assert stabcat.query(f"from {function}('{state}') order by all").to_pylist() == by_id
    given = "(values ('+XX,+ZZ'), ('ghz:3'), (null)) given(state)"
    assert value(f"list(distinct n order by n) from {given}, {function}(state)") == [2, 3]


def test_a_name_is_never_a_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("ghz:3", "plus.txt"):
        (tmp_path / name).write_text("1\n1\n")
    assert value("state_id('ghz:3')") == value("state_id('+XXX,+ZZI,+IZZ')")
    with pytest.raises(InputError, match="not a Pauli string"):
        value("state_id('plus.txt')")


@pytest.mark.parametrize("stored", [None, "real"])
def test_involving_gives_every_triple_whatever_is_stored(stored, tmp_path):
    every = "select t.* from range(60) ids(i), involving(2, i) t order by all"
    stabcat.ingest(2, home=tmp_path / "full")
    if stored:
        stabcat.ingest(2, real=True)
    assert stabcat.query(every) == stabcat.query(every, home=tmp_path / "full")
    assert value("count(*) from involving('ghz:7')") == 1
    with pytest.raises(stabcat.InputError, match="stabcat triples"):
        stabcat.query(f"from involving(10, {2**66})")


def test_kets_are_states():
    assert value("state_id('|00> + |11>')") == 20
    assert value("parent from involving('(|00> + |11>)/sqrt(2)')") == 20
    with pytest.raises(stabcat.InputError, match="not a stabiliser state"):
        stabcat.query("select state_id('|0> + 2|1>')")


def test_using_state_finds_terms_also_where_a_symmetry_implies_them():
    plain, averaged = stabcat.solve("t^4"), stabcat.robustness("t^4")
    expanded = averaged.expanded_terms()
    states = np.array([stim_amplitudes(term.generators) for term in expanded])
    total = (states.T * [term.coefficient for term in expanded]) @ states.conj()
    assert averaged.symmetry and np.allclose(
        total, np.outer(averaged.target, averaged.target.conj())
    )
    implied = [t for t in expanded if t.state_id not in {own.state_id for own in averaged.terms}]
    for result, term in [(plain, plain.terms[0]), (averaged, implied[0]), (averaged, implied[-1])]:
        for argument in (f"4, {term.state_id}", f"'{','.join(term.generators)}'"):
            rows = stabcat.query(f"from using_state({argument})").to_pylist()
            found = {row["result_id"]: complex(row["re"], row["im"]) for row in rows}
            assert found[result.id] == pytest.approx(term.coefficient)
    assert value("count(*) from using_state('ghz:3')") == 0
    assert value("count(*) from terms t, using_state(t.n, t.state_id)") >= len(plain.terms)
