"""The shipped atlas: its size, its page, its lists of classes, and adding it to a store."""

import json
import runpy
from collections import Counter
from pathlib import Path

import pytest

import stabcat
from stabcat.api import atlas
from stabcat.datasets.manifest import checked_manifest
from stabcat.datasets.results_reading import read_results

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def shipped():
    return read_results(atlas.FOLDER, checked_manifest(atlas.FOLDER))


def test_it_is_under_five_megabytes():
    assert sum(path.stat().st_size for path in atlas.FOLDER.iterdir()) < 5e6


def test_its_page_is_up_to_date():
    writer = runpy.run_path(str(ROOT / "docs/write_atlas_page.py"))
    assert writer["PAGE"].read_text(encoding="utf-8") == writer["page"](), "run `make docs`"


def test_only_ranks_are_left_uncertified(shipped):
    assert {result.quantity for result in shipped if not result.certified} == {"rank"}


def test_it_has_every_class_of_cubic_forms(shipped):
    """With the zero form there are 6, 12 and 32 (Hou, Discrete Mathematics 149, 99)."""
    sizes = Counter(
        result.n
        for result in shipped
        if (result.parameters["family"], result.quantity) == ("hypergraph", "nullity")
    )
    assert [1 + sum(sizes[k] for k in range(n + 1)) for n in (6, 7, 8)] == [6, 12, 32]


def test_nothing_reads_it_until_it_is_added(home):
    assert not stabcat.solve("dicke:4,1").reused
    assert len(stabcat.results()) == 1


def test_what_is_added_is_verified_and_then_answers_requests(shipped, tmp_path, monkeypatch, cli):
    small = [result for result in shipped if result.n <= 2]
    lines = tmp_path / "small.jsonl"
    lines.write_text("".join(json.dumps(result.to_json()) + "\n" for result in small))
    monkeypatch.setattr(atlas, "FOLDER", lines)
    assert cli("atlas").returncode == 0
    assert len(stabcat.results(project="atlas")) == len(small)
    assert stabcat.robustness("t^2").reused
    assert stabcat.atlas().added == 0


@pytest.mark.slow
def test_all_of_it_is_verified(shipped):
    assert stabcat.atlas().added == len(shipped)
