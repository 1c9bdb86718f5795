"""What earlier releases stored must open whole. tests/fixtures/README.md describes the files."""

import json
import shutil
from pathlib import Path

import pytest

import stabcat
from stabcat.datasets.manifest import FORMAT_VERSION
from stabcat.result_store.target_digest import target_digest

FIXTURES = Path(__file__).parents[1] / "fixtures"
LONG_ID = 2**66 + 1


@pytest.fixture(params=sorted(FIXTURES.glob("format-*")), ids=lambda folder: folder.name)
def old(request, tmp_path):
    """A copy, because opening a store may upgrade it."""
    return shutil.copytree(request.param, tmp_path / "old")


def lines_of(old):
    return (old / "results.jsonl").read_text(encoding="utf-8").splitlines()


def assert_holds_the_results(home, old):
    expected, found = [*map(json.loads, lines_of(old))], stabcat.results(home=home)
    for fields, result in zip(expected, found, strict=True):
        assert (fields | {"reused": False}).items() <= result.to_json().items()
    assert len({result.quantity for result in found}) >= 4
    ids = stabcat.query("select state_id::text as id from terms where n = 10", home=home)
    assert ids["id"].to_pylist() == [str(LONG_ID)]


def assert_holds_the_catalogue(home):
    assert [(c.n, c.states, c.triples) for c in stabcat.list(home=home)] == [(2, 60, 56)]
    assert stabcat.check(home=home).passed
    triple = "select child0, child1, phase from triples where parent = 59"
    assert stabcat.query(triple, home=home).to_pylist() == [{"child0": 10, "child1": 9, "phase": 3}]
    assert stabcat.solve("cs", "sweep", save=False, home=home).value == pytest.approx(8 / 5)


def test_the_current_format_has_a_fixture():
    manifests = FIXTURES.glob("format-*/*/manifest.json")
    assert FORMAT_VERSION in {json.loads(path.read_text())["format_version"] for path in manifests}


def test_the_catalogue_serves_as_it_is(old, snapshot):
    before = snapshot(old / "home" / "catalogue")
    assert_holds_the_catalogue(old / "home")
    assert snapshot(old / "home" / "catalogue") == before


def test_the_catalogues_digest_is_still_that_of_its_triples(old):
    assert stabcat.list(home=old / "home")[0].digest == stabcat.ingest(2).digest


def test_the_store_is_read_verified_reused_and_added_to(old):
    home = old / "home"
    assert_holds_the_results(home, old)
    saved = stabcat.results(home=home)
    assert all(stabcat.verify(result.id, home=home).passed for result in saved)
    assert stabcat.solve("t^2", home=home).id == saved[0].id
    new = stabcat.solve("haar:2,7", home=home)
    assert stabcat.results(home=home) == [*saved, new]


def test_the_stored_digests_are_still_those_of_the_targets(old):
    stored = stabcat.query("select target_digest from results", home=old / "home")[0].to_pylist()
    assert stored == [target_digest(result.target) for result in stabcat.results(home=old / "home")]


@pytest.mark.parametrize("old", [FIXTURES / "format-2"], indirect=True)
def test_a_mixed_state_is_found_again_with_all_that_format_2_added(old):
    saved = stabcat.results(home=old / "home")
    assert stabcat.robustness("ginibre:2,0", home=old / "home").id == saved[5].id
    assert (saved[6].target.shape, saved[6].symmetry) == ((16, 16), "permutations")
    assert (saved[7].target.shape, saved[7].witness.shape) == ((2,), (2, 2))
    assert saved[8].parameters == {"field": 0.5, "sites": 2, "model": "Ising"}
    assert saved[13].exact["value"] == "9*sqrt(2)/10"
    assert stabcat.solve("cs*t", exact=True, home=old / "home").id == saved[12].id


def test_the_exports_are_imported(old, home):
    count = len(lines_of(old))
    assert [stabcat.import_(old / kind).added for kind in ("basis", "results")] == [56, count]
    assert_holds_the_catalogue(home)
    assert_holds_the_results(home, old)
    assert stabcat.import_(old / "results", home=old / "home").already_stored == count


def test_the_json_is_verified(old):
    for line in lines_of(old):
        (old / "one.json").write_text(line, encoding="utf-8")
        assert stabcat.verify(old / "one.json").passed
