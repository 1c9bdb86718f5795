import json
from dataclasses import replace
from datetime import datetime

import pyarrow.parquet as pq

import stabcat
from stabcat.result_store.store import ResultStore
from stabcat.result_store.target_digest import target_digest

LONG_IDS = (12345678901234567890, 2**64 - 1, 2**64, 2**64 + 1, 2**66 + 1)


def test_the_views_hold_what_was_saved(store, make_result, monkeypatch):
    monkeypatch.setattr("stabcat.result_store.arrow_tables._ROWS_AT_ONCE", 2)
    saved = [make_result(3, tuple(range(k + 1)), label=f"'{k}\u03c8") for k in range(4)]
    saved.append(make_result(quantity="rank", project=""))
    store.save_all(saved)
    for result, row in zip(saved, stabcat.query("from results").to_pylist(), strict=True):
        made = datetime.fromisoformat(result.provenance["created_at"]).replace(tzinfo=None)
        assert (row.pop("created_at"), row.pop("term_count")) == (made, len(result.terms))
        assert row.pop("gap") == (result.upper - result.lower) / result.upper
        assert row.pop("target_digest") == target_digest(result.target)
        assert (row.pop("exact_value"), row.pop("exact_recognised")) == (None, None)
        assert row.pop("checked") == "solved"
        assert row.pop("input_qubits") == result.n
        assert row.pop("class") in [each.id for each in saved if each.n == result.n]
        assert row == {key: {**result.provenance, **result.to_json()}[key] for key in row}
    terms = stabcat.query("select result_id, n, state_id, re, im from terms").to_pylist()
    assert sorted(tuple(row.values()) for row in terms) == sorted(
        (result.id, result.n, term.state_id, term.coefficient.real, term.coefficient.imag)
        for result in saved
        for term in result.terms
    )
    gaps = stabcat.query("select (provenance->>'$.settings.gap')::double gap from provenance")
    assert gaps["gap"].to_pylist() == [1e-7] * 5


def test_ten_qubit_ids_survive_exactly(store, make_result, tmp_path):
    store.save(make_result(10, LONG_IDS))
    assert [term["state_id"] for term in stabcat.results()[0].to_json()["terms"]] == [
        str(state_id) for state_id in LONG_IDS
    ]
    sql = "select state_id(generators(n, state_id)) as id from terms order by state_id"
    assert stabcat.query(sql)["id"].to_pylist() == list(LONG_IDS)
    assert stabcat.query(f"from terms where state_id = {2**64 + 1}").num_rows == 1
    for suffix in ("parquet", "csv", "json"):
        stabcat.query(sql, output=tmp_path / f"ids.{suffix}")
    assert pq.read_table(tmp_path / "ids.parquet")["id"].to_pylist() == list(LONG_IDS)
    assert (tmp_path / "ids.csv").read_text().split() == ["id", *map(str, LONG_IDS)]
    assert json.loads((tmp_path / "ids.json").read_text()) == [{"id": i} for i in LONG_IDS]


def test_terms_join_the_catalogue(make_result):
    stabcat.ingest(2)
    ResultStore().save(make_result(2, (0, 20, 59)))
    sql = "select support_rank from terms join states using (n, state_id) order by state_id"
    assert stabcat.query(sql)["support_rank"].to_pylist() == [0, 1, 2]


def test_a_digest_groups_a_state_under_any_name_and_phase():
    for state in ("t", 1j * stabcat.amplitudes("t"), stabcat.amplitudes("f")):
        stabcat.fidelity(state, fresh=True)
    sql = "select count(*) from results group by target_digest order by all"
    assert stabcat.query(sql)[0].to_pylist() == [1, 2]


def test_bounds_of_zero_have_no_gap(make_result):
    ResultStore().save(replace(make_result(), value=0.0, lower=0.0, upper=0.0))
    assert stabcat.query("select gap from results")[0].to_pylist() == [0]
