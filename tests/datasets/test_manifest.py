import json
import os
import shutil

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import stabcat


@pytest.fixture
def export(tmp_path, sender, edit):
    return edit(stabcat.export_basis(1, tmp_path / "basis", home=sender).path)


@pytest.fixture
def refused(export, home):
    def check(message):
        with pytest.raises(stabcat.InputError, match=message):
            stabcat.import_(export.folder)
        assert not home.exists()

    return check


def test_every_file_is_held_to_its_checksum(export, refused):
    for file in export.manifest["files"]:
        path = export.folder / file["path"]
        content = path.read_bytes()
        for changed in (content[:-1], content[:9] + bytes([content[9] ^ 1]) + content[10:]):
            path.write_bytes(changed)
            refused(f"{file['path']} fails its checksum")
        path.unlink()
        refused(f"{file['path']} is missing")
        path.write_bytes(content)


@pytest.mark.parametrize(
    "path", ["../outside", "a/../../outside", "{outside}", r"..\outside", "C:outside", "", "a\0"]
)
def test_paths_stay_inside_the_folder(path, export, refused, tmp_path):
    shutil.copy(export.path("triples"), tmp_path / "outside")
    export.entry("triples")["path"] = path.format(outside=tmp_path / "outside")
    export.save()
    refused("not a plain relative path inside the folder")


@pytest.mark.parametrize("name", ["README.md", "manifest.json", "triples"])
def test_links_stay_inside_the_folder(name, export, refused, tmp_path):
    (export.folder / name).rename(tmp_path / "basis-outside")
    (export.folder / name).symlink_to(tmp_path / "basis-outside")
    refused("outside the folder")


def test_pipes_and_loops_are_not_read(export, refused):
    path = export.path("triples")
    path.unlink()
    os.mkfifo(path)
    refused("not an ordinary file")
    path.unlink()
    path.symlink_to(path)
    refused(path.name)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 99, "files": "unknown"}, "format 99.*upgrade stabcat"),
        ({"format_version": True}, "whole number"),
        ({"format_version": 0}, "at least 1"),
        ({"format": "stabcat-catalogue"}, "not the manifest of an export"),
        ({"kind": "other"}, "'other'"),
        ({"kind": "results"}, "no file of the table 'results'"),
        ({"digest": "0" * 64}, "digest"),
        ({"n": 2}, "0 rows in lagrangians/n=2"),
        ({"n": 10}, "past the limit"),
        ({"n": 10**30}, "at most 10"),
        ({"real": True}, "no part of the basis"),
        ({"files": [3]}, "must be an object"),
    ],
)
def test_a_wrong_field_is_named(change, message, export, refused):
    export.manifest.update(change)
    export.save()
    refused(message)


def test_a_file_counts_once(export, refused):
    export.manifest["files"].append(export.entry("triples"))
    export.seal()
    refused("more than once")


@pytest.mark.parametrize(
    "text", [b"", b"[]", b"\xff\xfe\xfd", b"[" * 10**5, b"9" * 10**4, b'{"n": 1, "n": 2}'], ids=len
)
def test_a_manifest_that_is_not_one(text, export, refused):
    (export.folder / "manifest.json").write_bytes(text)
    refused("manifest.json is")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_manifest_saved_again_with_more_fields_still_serves(encoding, export):
    text = json.dumps(export.manifest | {"doi": "é"}, indent=2, ensure_ascii=False)
    (export.folder / "manifest.json").write_text(text, encoding, newline="\r\n")
    (export.folder / ".DS_Store").touch()
    assert stabcat.import_(export.folder).added == 4


def test_what_is_no_export_is_named(tmp_path, export):
    for path, message in [
        (tmp_path / "absent", "no folder"),
        (export.folder / "manifest.json", "is a file"),
        (export.folder / "triples", "no manifest.json"),
        (tmp_path / ("x" * 300), "x" * 300),
    ]:
        with pytest.raises(stabcat.InputError, match=message):
            stabcat.import_(path)


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(), inner, max_size=2),
    max_leaves=3,
)


@settings(max_examples=60, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(data=st.data())
def test_any_change_to_a_field_that_matters_is_refused_cleanly(export, refused, data):
    manifest = json.loads(json.dumps(export.manifest))
    fields = data.draw(st.sampled_from([manifest, manifest["files"][0]]))
    name = data.draw(st.sampled_from(sorted(set(fields) - {"written_by"})))
    fields[name] = data.draw(JSON.filter(lambda value: repr(value) != repr(fields[name])))
    (export.folder / "manifest.json").write_text(json.dumps(manifest))
    refused("; ")
