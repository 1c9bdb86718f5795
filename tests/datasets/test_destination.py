import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import stabcat


@pytest.fixture
def place(tmp_path):
    (tmp_path / "place").mkdir()
    return tmp_path / "place"


@pytest.fixture
def export(sender):
    return lambda n, output, **options: stabcat.export_basis(n, output, home=sender, **options)


@pytest.mark.parametrize("name", ["basis", "B.npz", "B.mtx", "B.csv"])
def test_only_force_replaces_an_export_and_it_leaves_nothing_of_it(
    name, place, tmp_path, export, snapshot
):
    export(2, place / name)
    before = snapshot(place)
    with pytest.raises(stabcat.InputError, match="--force"):
        export(1, place / name)
    assert snapshot(place) == before
    export(1, place / name, force=True)
    export(1, tmp_path / "new" / name)
    assert snapshot(place) == snapshot(tmp_path / "new")


def test_the_ids_beside_a_matrix_are_not_overwritten_either(place, export):
    (place / "B.state_ids.txt").write_text("mine")
    with pytest.raises(stabcat.InputError, match=r"state_ids\.txt already exists"):
        export(1, place / "B.mtx")
    assert [path.read_text() for path in place.iterdir()] == ["mine"]


@pytest.mark.parametrize("name", ["thesis.tex", "manifest.json"])
@pytest.mark.parametrize("format", ["parquet", "npz"])
def test_force_spares_a_folder_that_is_no_export(name, format, place, export):
    (place / name).write_text('{"files": []}')
    with pytest.raises(stabcat.InputError, match="choose another path"):
        export(1, place, format=format, force=True)
    assert list(place.iterdir()) == [place / name]


@pytest.mark.parametrize("name", ["notes.txt", "triples/n=1/notes.txt", ".git"])
def test_force_spares_what_was_added_to_an_export(name, place, export, snapshot):
    export(1, place)
    (place / name).write_text("mine")
    before = snapshot(place)
    with pytest.raises(stabcat.InputError, match=f"{name} is not part of the export"):
        export(2, place, force=True)
    assert snapshot(place) == before


def test_force_spares_the_store(home, place, snapshot):
    stabcat.ingest(1)
    stabcat.solve("t")
    before = snapshot(home)
    stored = next(home.rglob("*.parquet"))
    for output in (home, home / "catalogue", home / "results.sqlite", stored):
        for format in ("parquet", "csv"):
            with pytest.raises(stabcat.InputError, match="another path"):
                stabcat.export_basis(1, output, format=format, force=True)
    assert snapshot(home) == before


def test_the_empty_current_folder_is_filled_but_never_replaced(place, export, monkeypatch):
    monkeypatch.chdir(place)
    export(1, ".")
    with pytest.raises(stabcat.InputError, match="from inside"):
        export(2, ".", force=True)
    assert stabcat.import_(".").n == 1


def test_a_link_to_an_export_stays_a_link(place, export):
    export(1, place / "basis")
    (place / "latest").symlink_to("basis")
    export(2, place / "latest", force=True)
    assert (place / "latest").is_symlink()
    assert stabcat.import_(place / "latest").n == 2


def test_others_may_read_an_export_as_the_umask_allows(place, export):
    previous = os.umask(0o022)
    try:
        modes = [export(1, place / name).path.stat().st_mode & 0o777 for name in ("b", "b.csv")]
    finally:
        os.umask(previous)
    assert modes == [0o755, 0o644]


def test_unusable_paths_are_explained(place, export):
    (place / "file").touch()
    os.mkfifo(place / "pipe.csv")
    for output in (
        "",
        "-",
        place / "file",
        place / "file" / "B",
        place / "pipe.csv",
        place / ("x" * 300),
    ):
        with pytest.raises(stabcat.StabcatError):
            export(1, output, force=True)
    assert sorted(path.name for path in place.iterdir()) == ["file", "pipe.csv"]


@pytest.mark.parametrize("name", ["basis", "B.csv"])
def test_a_disk_without_room_is_refused_with_the_size(name, place, export, monkeypatch):
    export(2, place / "first.csv")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=100))
    with pytest.raises(stabcat.StoreError, match=r"needs about [\d.]+ kB.* 100 bytes free"):
        export(2, place / name)
    assert list(place.iterdir()) == [place / "first.csv"]


@pytest.mark.parametrize(
    ("name", "owner", "step", "calls"),
    [("basis", shutil, "copyfile", 3), ("basis", Path, "rename", 2), ("B.mtx", Path, "rename", 4)],
)
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "full"), KeyboardInterrupt()])
def test_a_failure_midway_keeps_the_earlier_export(
    name, owner, step, calls, failure, place, export, snapshot, monkeypatch, sender
):
    stabcat.ingest(2, home=sender)
    export(1, place / name)
    before, original, count = snapshot(place), getattr(owner, step), iter(range(1, 99))

    def failing(*arguments):
        if next(count) == calls:
            raise failure
        return original(*arguments)

    monkeypatch.setattr(owner, step, failing)
    with pytest.raises(stabcat.StoreError if isinstance(failure, OSError) else KeyboardInterrupt):
        export(2, place / name, force=True)
    assert snapshot(place) == before


def test_a_killed_export_shows_nothing_and_the_next_clears_up(place, export, sender):
    dying = (
        "import os, shutil, sys, stabcat\n"
        "shutil.copyfile = lambda *paths: os._exit(9)\n"
        "stabcat.export_basis(1, sys.argv[1], home=sys.argv[2])"
    )
    assert subprocess.run([sys.executable, "-c", dying, place / "basis", sender]).returncode == 9
    assert [path.name[0] for path in place.iterdir()] == ["."]
    export(1, place / "basis")
    assert list(place.iterdir()) == [place / "basis"]
