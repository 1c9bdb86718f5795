"""Every test that takes `store` runs on SQLite and on PostgreSQL."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
import sqlalchemy as sa

import stabcat
from stabcat import InputError, StoreError
from stabcat.result_store.summaries import saved_ids

SAVE_ALL = """
import json, sys
from stabcat import Result
from stabcat.result_store.store import ResultStore
ResultStore().save_all(map(Result.from_json, json.load(sys.stdin)))
print(*(name for name in ("alembic", "duckdb", "pyarrow") if name in sys.modules))
"""
# Forking after the imports makes the processes reach the new store at the same moment.
SAVE_IN_SIXTEEN_PROCESSES = """
import json, multiprocessing, sys
import alembic.command, alembic.config, sqlalchemy.dialects.postgresql.psycopg
from stabcat import Result
from stabcat.result_store.store import ResultStore

def save(results):
    start.wait()
    for result in results:
        ResultStore().save(Result.from_json(result))

results, forks = json.load(sys.stdin), multiprocessing.get_context("fork")
start = forks.Barrier(16)
processes = [forks.Process(target=save, args=[results[k::16]]) for k in range(16)]
for process in processes:
    process.start()
for process in processes:
    process.join()
print(*{process.exitcode for process in processes})
"""


def words_from(script, results):
    given = json.dumps([result.to_json() for result in results])
    return subprocess.check_output([sys.executable, "-c", script], input=given, text=True).split()


def test_results_come_back_bit_for_bit(store, make_result):
    saved = [
        make_result(label="it's 100% \N{GREEK SMALL LETTER PSI}; DROP TABLE results"),
        make_result(10, (12345678901234567890, 2**64, 2**66 + 1)),
        replace(make_result(quantity="rank"), witness=None, certified=True, closed_form="3"),
    ]
    for result in saved:
        store.save(result)
    assert stabcat.results() == saved
    assert stabcat.show(saved[1].id) == saved[1]
    assert saved_ids(store.address, {}) == [result.id for result in saved]
    assert store.with_ids([saved[2].id, saved[0].id[:4], "\0"]) == {saved[2].id: saved[2]}


def test_filters(store, make_result):
    first = make_result(project="a", label="x")
    second = make_result(1, (0, 2), project="a", quantity="fidelity")
    third = make_result(label="x")
    store.save_all([third, second, first])
    assert stabcat.results(project="a") == [first, second]
    assert stabcat.results(label="x") == [first, third]
    assert stabcat.results(n=1) == stabcat.results(quantity="fidelity") == [second]
    assert stabcat.results(project="a", label="x", n=2) == [first]
    assert stabcat.results(project="%") == []
    for bad in ({"quantity": "mana"}, {"n": 10**30}):
        with pytest.raises(InputError):
            stabcat.results(**bad)


def test_show_takes_a_unique_prefix(store, make_result):
    store.save_all(replace(make_result(), id=name) for name in ("ab", "abc1", "abd2"))
    assert [stabcat.show(start).id for start in ("ab", "abc", " ABD ")] == ["ab", "abc1", "abd2"]
    with pytest.raises(InputError, match=r"Several ids .* ab, abc1, abd2"):
        stabcat.show("a")
    for start in ("x", "%", "_", "", "\0"):
        with pytest.raises(InputError, match="stabcat results"):
            store.get(start)


def test_reading_an_absent_store_creates_nothing(store, engine, home, make_result):
    assert stabcat.results() == store.near("extent", [make_result().target]) == []
    assert stabcat.query("from results, terms, provenance").num_rows == 0
    assert not home.exists()
    assert store.address.file or sa.inspect(engine).get_table_names() == []


def test_saving_twice_changes_nothing(store, make_result):
    first, second = make_result(seed=1), make_result(seed=2)
    assert store.save_all([first, first]) == 1
    assert store.save_all([replace(first, value=9.0), second]) == 1
    assert stabcat.results() == [first, second]


def test_a_batch_is_saved_whole_or_not_at_all(store, make_result):
    good = make_result()
    batch = [replace(good, id=f"a{place}") for place in range(600)]
    with pytest.raises(ValueError, match="JSON"):
        store.save_all([*batch, replace(good, id="z", provenance={"seconds": float("nan")})])
    assert store.saved() == []


def test_sixteen_processes_lose_nothing_in_a_new_store(store, make_result):
    results = [make_result(seed=seed) for seed in range(48)]
    assert words_from(SAVE_IN_SIXTEEN_PROCESSES, results) == ["0"]
    assert stabcat.results() == results


def test_threads_lose_nothing_in_a_new_store(store, make_result):
    results = [make_result(seed=seed) for seed in range(8)]
    with ThreadPoolExecutor(8) as threads:
        assert sum(threads.map(store.save_all, [[result, results[0]] for result in results])) == 8
    assert stabcat.results() == results


def test_saving_in_a_current_store_imports_nothing_heavy(make_result):
    assert words_from(SAVE_ALL, [make_result()]) == ["alembic"]
    assert words_from(SAVE_ALL, [make_result()]) == []


@pytest.mark.parametrize("column", ["state_ids", "coefficients"])
def test_a_damaged_row_is_named(store, engine, make_result, column):
    good, bad = make_result(seed=1), make_result(seed=2)
    store.save_all([good, bad])
    with engine.begin() as connection:
        change = f"UPDATE result_contents SET {column} = :packed WHERE result_id = :id"
        connection.execute(sa.text(change), {"packed": b"\xff" * 32, "id": bad.id})
    for read in (stabcat.results, lambda: stabcat.query("from terms")):
        with pytest.raises(StoreError, match=f"{bad.id} is damaged"):
            read()
    assert stabcat.show(good.id) == good


def test_a_damaged_result_can_be_deleted_and_restored(store, engine, make_result):
    store.save(result := make_result())
    with engine.begin() as connection:
        connection.exec_driver_sql("UPDATE result_contents SET provenance = 'lost'")
        connection.exec_driver_sql("DELETE FROM results")
    assert store.save_all([result]) == 1
    assert store.saved() == [result]


def test_matrices_and_unknown_quantities_are_kept_like_any_other(store, mixed_result, make_result):
    pure = replace(make_result(1, (0, 2), quantity="mana"), witness=mixed_result.witness[:2, :2])
    store.save_all([mixed_result, pure])
    assert stabcat.results(quantity="mana") == [mixed_result, pure]
    assert stabcat.query("select quantity from results")[0].to_pylist() == ["mana"] * 2


def test_an_exact_proof_is_kept_and_summarised(store):
    result = stabcat.fidelity("t", exact=True, save=False)
    store.save_all([result])
    assert stabcat.results() == [result] and result.exact
    assert stabcat.query("select exact_value from results")[0].to_pylist() == ["1/2 + sqrt(2)/4"]
    assert stabcat.fidelity("t", exact=True).reused
    stabcat.import_(stabcat.delete([result.id]).path)
    assert stabcat.results() == [result]
