"""From the rows that earlier releases wrote, on SQLite and copied into PostgreSQL."""

import json
import os
import shutil
import signal
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from oracles import random_clifford_image

import stabcat
from stabcat import Result, StoreError
from stabcat.reduction.spectra import invariant
from stabcat.result_store.models import REVISIONS
from stabcat.result_store.store import ResultStore
from stabcat.result_store.target_digest import target_digest

RELEASED = Path(__file__).parents[1] / "fixtures" / "format-1"
LINES = (RELEASED / "results.jsonl").read_text("utf-8").splitlines()
SAVED = [Result.from_json(json.loads(line)) for line in LINES]
DIGESTS = [target_digest(result.target) for result in SAVED]

# Forking after the imports makes the processes reach the store at the same moment.
UPGRADE_IN_FOUR_PROCESSES = """
import multiprocessing
import alembic.command, alembic.config, sqlalchemy.dialects.postgresql.psycopg
from stabcat.result_store.store import ResultStore

def use(step):
    start.wait()
    step(ResultStore())

forks = multiprocessing.get_context("fork")
start = forks.Barrier(4)
steps = [ResultStore.saved, ResultStore.prepare] * 2
processes = [forks.Process(target=use, args=[step]) for step in steps]
for process in processes:
    process.start()
for process in processes:
    process.join()
raise SystemExit(any(process.exitcode for process in processes))
"""
# A cache of one page makes SQLite write to the file before it commits.
DIE_WHILE_UPGRADING = """
import os, signal, sqlalchemy as sa
from stabcat.result_store.store import ResultStore

@sa.event.listens_for(sa.Engine, "after_cursor_execute")
def die(connection, cursor, statement, *others):
    if statement == "BEGIN IMMEDIATE":
        cursor.execute("PRAGMA cache_size = 1")
    if statement.startswith("UPDATE results"):
        os.kill(os.getpid(), signal.SIGKILL)

ResultStore().saved()
"""
READ_IN_EVERY_WAY = """
import json, sys, stabcat
results = stabcat.results()
assert stabcat.show(results[0].id[:8]) == results[0]
assert stabcat.solve("t^2", save=False).id == results[0].id
image = stabcat.solve(results[0].target * [1, 1, 1j, -1j], save=False)
assert image.provenance["reused_from"] == results[0].id
assert results[0] in stabcat.results(state=image.target)
assert stabcat.query("select class from results")[0][0].as_py() == results[0].id
assert stabcat.query("from parameters").num_rows == 0
assert stabcat.query("from terms join provenance using (result_id)").num_rows
stabcat.export_results(sys.argv[1])
print(json.dumps(stabcat.query("select target_digest from results")[0].to_pylist()))
try:
    stabcat.solve("t")
except stabcat.StoreError as error:
    print(error)
"""


@pytest.fixture
def old_store(store, engine, home):
    return filled_from(RELEASED, "0001", store, engine, home)


def filled_from(fixture, revision, store, engine, home):
    home.mkdir()
    copy = shutil.copy(fixture / "home" / "results.sqlite", home)
    if store.address.file is None:
        source, tables = sa.create_engine(f"sqlite:///{copy}"), sa.MetaData()
        tables.reflect(source, only=["results", "result_contents"])
        with source.connect() as reader, engine.begin() as writer:
            config = Config(attributes={"connection": writer, "version_table": "alembic_version"})
            config.set_main_option(
                "script_location", import_module("stabcat.migrations").__path__[0]
            )
            command.upgrade(config, revision)
            for table in tables.sorted_tables:
                writer.execute(table.insert(), reader.execute(table.select()).mappings().all())
        source.dispose()
    return store


def column(engine, sql):
    with engine.connect() as connection:
        return connection.scalars(sa.text(sql)).all()


def execute(engine, *statements):
    with engine.begin() as connection:
        for statement in statements:
            connection.execute(sa.text(statement))


def assert_upgraded(engine):
    assert column(engine, "SELECT * FROM alembic_version") == [REVISIONS[-1]]
    assert column(engine, "SELECT target_digest FROM results ORDER BY created_at") == DIGESTS
    assert stabcat.results() == SAVED
    indexed = column(engine, "SELECT invariant FROM results ORDER BY created_at")
    assert indexed == pytest.approx([invariant(result.target) for result in SAVED], abs=1e-13)


def assert_not_upgraded(engine):
    assert column(engine, "SELECT * FROM alembic_version") == ["0001"]
    assert sa.inspect(engine).get_columns("results")[-1]["name"] == "created_at"


def assert_only_read(engine, tmp_path, way_out, prefix=(), **environment):
    script = [*prefix, sys.executable, "-c", READ_IN_EVERY_WAY, tmp_path / "export"]
    printed = subprocess.check_output(script, text=True, env=os.environ | environment)
    digests, refusal = printed.splitlines()
    assert json.loads(digests) == DIGESTS
    assert way_out in refusal
    assert_not_upgraded(engine)
    elsewhere = f"sqlite:///{tmp_path}/elsewhere.sqlite"
    stabcat.import_(tmp_path / "export", db=elsewhere)
    assert stabcat.results(db=elsewhere) == SAVED


def colleague(engine, name, rights):
    execute(
        engine,
        f"CREATE USER {name} PASSWORD 'theirs'",
        f"GRANT {rights} ON ALL TABLES IN SCHEMA public TO {name}",
    )
    return engine.url.set(username=name, password="theirs").render_as_string(hide_password=False)


def test_the_first_use_upgrades_and_new_results_fit(old_store, engine, make_result):
    assert_not_upgraded(engine)
    assert stabcat.results() == SAVED
    assert_upgraded(engine)
    old_store.save(new := make_result(parameters={"field": 0.5}))
    assert old_store.get(new.id) == new


def test_several_processes_upgrade_at_once(old_store, engine):
    subprocess.run([sys.executable, "-c", UPGRADE_IN_FOUR_PROCESSES], check=True)
    assert_upgraded(engine)


def test_a_kill_half_way_leaves_the_old_store(old_store, engine):
    killed = subprocess.run([sys.executable, "-c", DIE_WHILE_UPGRADING], check=False)
    assert killed.returncode == -signal.SIGKILL
    assert_not_upgraded(engine)
    old_store.prepare()
    assert_upgraded(engine)


def test_every_row_of_a_long_store_gets_its_digest_and_a_damaged_one_none(old_store, engine):
    numbers = "WITH RECURSIVE k(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM k WHERE i < 1100)"
    for table, key in (("results", "id"), ("result_contents", "result_id")):
        others = ", ".join(
            f'"{each["name"]}"' for each in sa.inspect(engine).get_columns(table)[1:]
        )
        copies = f"SELECT 'copy' || i, {others} FROM k, {table} WHERE {key} = '{SAVED[0].id}'"
        execute(engine, f"{numbers} INSERT INTO {table} {copies}")
    execute(engine, "UPDATE result_contents SET target = 'lost' WHERE result_id = 'copy7'")
    assert stabcat.query("from results").num_rows == 1105
    assert column(engine, "SELECT id FROM results WHERE target_digest IS NULL") == ["copy7"]
    assert column(engine, "SELECT id FROM results WHERE invariant IS NULL") == ["copy7"]


@pytest.mark.parametrize("store", ["sqlite"], indirect=True)
@pytest.mark.parametrize("name", [".", "results.sqlite"])
def test_a_read_only_file_or_folder_is_read_as_it_is(old_store, engine, home, tmp_path, name):
    obeying_permissions = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if obeying_permissions and not shutil.which("setpriv"):
        pytest.skip("root may write anywhere")
    (home / name).chmod(0o555)
    try:
        assert_only_read(engine, tmp_path, "permissions", obeying_permissions)
    finally:
        (home / name).chmod(0o755)


@pytest.mark.parametrize("store", ["postgres"], indirect=True)
def test_a_colleague_reads_before_the_upgrade_and_saves_after_it(
    old_store, engine, tmp_path, make_result
):
    theirs = colleague(engine, "early", "SELECT, INSERT")
    assert_only_read(engine, tmp_path, "ask the tables' owner", STABCAT_DB=theirs)
    old_store.prepare()
    new = replace(make_result(parameters={"field": 0.5}), symmetry="permutations")
    ResultStore(db=theirs).prepare()
    ResultStore(db=theirs).save(new)
    assert stabcat.results(db=theirs) == [*SAVED, new]
    assert stabcat.query("select value from parameters", db=theirs)[0].to_pylist() == [0.5]


@pytest.mark.parametrize("store", ["postgres"], indirect=True)
def test_a_read_only_session_reads_an_old_store(old_store, engine):
    read_only = f"{os.environ['STABCAT_DB']}?options=-c+default_transaction_read_only%3Don"
    assert stabcat.results(db=read_only) == SAVED
    with pytest.raises(StoreError, match="read-only"):
        ResultStore(db=read_only).prepare()
    assert_not_upgraded(engine)


def test_the_second_release_s_store_is_upgraded_whole_and_reused(store, engine, home):
    fixture = RELEASED.with_name("format-2")
    filled_from(fixture, "0002", store, engine, home)
    saved = [replace(old, reused=False) for old in stabcat.load_results(fixture / "results.jsonl")]
    assert stabcat.results() == saved
    assert column(engine, "SELECT * FROM alembic_version") == [REVISIONS[-1]]
    assert stabcat.solve("ghz:10*t").id == saved[9].id
    assert stabcat.solve("w:3").checked == "solved"
    assert stabcat.query("select checked from results")[0].to_pylist() == [None] * 14 + ["solved"]


@pytest.mark.parametrize(("name", "revision"), [("format-1", "0001"), ("format-2", "0002")])
def test_the_images_of_what_earlier_releases_saved_are_reused(store, engine, home, name, revision):
    filled_from(RELEASED.with_name(name), revision, store, engine, home)
    extents = [old for old in stabcat.results(quantity="extent") if old.certified]
    assert any(old.core for old in extents) == (name == "format-2")
    for old in extents:
        image = random_clifford_image(old.target, seed=1)
        result = stabcat.solve(image)
        assert result.reused and result.value == pytest.approx(old.value, rel=1e-7)
        assert stabcat.verify(result, input=image).certified
        assert {old.id, result.id} <= {found.id for found in stabcat.results(state=image)}
