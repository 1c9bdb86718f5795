"""Damage is named, never used, and repaired without touching anything else."""

import hashlib
import json
import os
import pickle
import re
import shutil

import numpy as np
import pyarrow.parquet as pq
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import stabcat
from stabcat.catalogue import integrity
from stabcat.catalogue.checking import triples_hold
from stabcat.catalogue.library import Catalogues


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


DAMAGES = {
    "altered": flip_a_bit,
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:-9]),
    "emptied": lambda path: path.write_bytes(b""),
    "missing": lambda path: path.unlink(),
}


def snapshot(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


@pytest.fixture
def partition(home):
    stabcat.ingest(3)
    return home / "catalogue" / "n=3" / "is_real=false"


def test_a_sound_store_passes(partition):
    report = stabcat.check()
    assert report.to_json() == {"passed": True, "files": 22, "sampled_triples": 1072, "damaged": []}


@pytest.mark.parametrize("damage", DAMAGES)
@pytest.mark.parametrize("name", ["triples/2-*", "states/3-*", "lagrangians/1-*", "manifest.json"])
def test_damage_is_named_and_only_it_is_rebuilt(home, partition, name, damage):
    (path,) = partition.glob(name)
    before = snapshot(home)
    DAMAGES[damage](path)
    if (name, damage) == ("manifest.json", "altered"):
        path.write_bytes(before[path][0].replace(b'"rows": 7,', b'"rows": 8,'))

    with pytest.raises(stabcat.StoreError, match=re.escape(str(path)) + ".*check --repair"):
        stabcat.ingest(3)
    report = stabcat.check()
    assert (report.passed, [found.path for found in report.damaged]) == (False, [str(path)])
    assert stabcat.check(repair=True).passed
    assert stabcat.check().damaged == ()
    after = snapshot(home)
    assert {file: after[file][0] for file in after} == {file: before[file][0] for file in before}
    assert {file for file in after if after[file] != before[file]} == {
        path,
        partition / "manifest.json",
    }


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_file_damaged_after_it_was_first_read_is_not_used(partition, damage):
    stabcat.basis(3)
    (path,) = partition.glob("triples/3-*")
    DAMAGES[damage](path)
    with pytest.raises(stabcat.StoreError, match=re.escape(str(path))) as caught:
        stabcat.basis(3)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)  # as from a worker


@pytest.mark.parametrize("damage", DAMAGES)
def test_the_quick_check_of_a_large_catalogue_notices_changed_files(partition, monkeypatch, damage):
    monkeypatch.setattr(integrity, "_CHEAP_TO_HASH", 0)
    (path,) = partition.glob("states/3-*")
    os.utime(partition / "manifest.json", ns=(0, path.stat().st_mtime_ns))
    DAMAGES[damage](path)
    Catalogues().find(3, False).require_intact(["triples"])
    with pytest.raises(stabcat.StoreError, match=re.escape(str(path))):
        Catalogues().find(3, False).require_intact(["states"])


@pytest.mark.parametrize(
    ("change", "problem"),
    [
        (lambda rows: rows.slice(1), "number of rows"),
        (lambda rows: rows.set_column(1, rows.field(1), rows["child1"]), "wrong rows"),
    ],
)
def test_wrong_rows_are_found_behind_a_matching_checksum(partition, change, problem):
    (path,) = partition.glob("triples/3-*")
    pq.write_table(change(pq.ParquetFile(path).read()), path)
    manifest = json.loads((partition / "manifest.json").read_text())
    entry = manifest["shards"][-1]["files"]["triples"]
    manifest["bytes"] += path.stat().st_size - entry["bytes"]
    entry.update(bytes=path.stat().st_size, sha256=hashlib.sha256(path.read_bytes()).hexdigest())
    (partition / "manifest.json").write_text(json.dumps(manifest))

    for method in ("basis", "sweep"):
        with pytest.raises(stabcat.StoreError, match=re.escape(str(path))):
            stabcat.solve("haar:3,1", method)
    (damage,) = stabcat.check(repair=True).damaged
    assert (damage.path, problem in damage.problem) == (str(path), True)
    assert stabcat.check().damaged == ()


@pytest.mark.parametrize("column", range(4))
def test_amplitudes_expose_a_triple_with_any_entry_changed(column):
    triple = np.array([[417], [37], [34], [0]])
    assert triples_hold(3, *triple)
    triple[column] ^= 1
    assert not triples_hold(3, *triple)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_no_value_in_a_manifest_can_change_unnoticed(partition, data):
    path = partition / "manifest.json"
    original = path.read_bytes()
    holder = manifest = json.loads(original)
    while True:
        key = data.draw(
            st.sampled_from(list(holder if type(holder) is dict else range(len(holder))))
        )
        if not isinstance(holder[key], dict | list) or data.draw(st.integers(0, 4)) == 0:
            break
        holder = holder[key]
    holder[key] = data.draw(st.sampled_from([None, -1, "../../elsewhere", [], {}, [[]], 0.5]))
    path.write_text(json.dumps(manifest))
    try:
        assert not stabcat.check(threads=1).passed
    finally:
        path.write_bytes(original)


def test_fields_that_a_later_release_adds_are_no_damage(partition):
    path = partition / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text(), object_hook=lambda o: o | {"new": 1})))
    assert stabcat.check().passed


def test_a_lost_real_partition_is_named_and_rebuilt(home, partition):
    before, lost = stabcat.list(), partition.with_name("is_real=true")
    shutil.rmtree(lost)
    report = stabcat.check()
    assert (report.passed, [found.path for found in report.damaged]) == (False, [str(lost)])
    assert stabcat.check(repair=True).passed
    assert stabcat.list() == before


def test_a_newer_format_is_refused_untouched(home, partition):
    path = partition / "manifest.json"
    path.write_text(json.dumps({"format_version": 2, "anything": "else"}))
    next(home.glob("catalogue/n=3/is_real=true/triples/*")).unlink()
    before = snapshot(home), sorted(home.rglob("*"))
    for attempt in (
        stabcat.list,
        lambda: stabcat.ingest(2),
        lambda: stabcat.ingest(3),
        lambda: stabcat.basis(3),
        lambda: stabcat.check(repair=True),
    ):
        with pytest.raises(stabcat.StoreError, match=r"newer format version 2.*upgrade"):
            attempt()
    assert (snapshot(home), sorted(home.rglob("*"))) == before


def test_a_shared_catalogue_is_checked_but_never_repaired(home, partition, tmp_path, monkeypatch):
    flip_a_bit(next(partition.glob("triples/*")))
    before = snapshot(home)
    monkeypatch.setenv("STABCAT_CATALOGUES", str(home))
    (damage,) = stabcat.check(repair=True, home=tmp_path / "mine").damaged
    assert not damage.repaired
    assert snapshot(home) == before
    with pytest.raises(stabcat.StoreError, match="ask its owner"):
        stabcat.basis(3, home=tmp_path / "mine")
