import pytest

import stabcat
from stabcat import InputError, StoreError


def values(sql, **options):
    return [tuple(row.values()) for row in stabcat.query(sql, **options).to_pylist()]


@pytest.fixture
def small_catalogues():
    stabcat.ingest(2)
    stabcat.ingest(3, real=True)


def test_the_catalogue_views(small_catalogues):
    catalogues = "select n, real_only, states, triples, bytes > 0 from catalogues"
    assert values(catalogues) == [(2, False, 60, 56, True), (3, True, 240, 232, True)]
    counts = "select n, is_real, count(*) from States group by all order by all"
    assert values(counts) == [(2, False, 36), (2, True, 24), (3, True, 240)]
    assert values("from triples where n = 2 and parent = 59") == [(2, False, 59, 10, 9, 3)]
    bell = "select q, p from lagrangians join states using (n, lagrangian_id) "
    assert values(bell + "where n = 2 and state_id = 20") == [([3, 0], [0, 3])]


def test_an_empty_store_has_every_view_and_says_that_it_is_empty(home, caplog):
    views = [name for (name,) in values("show tables")]
    assert (
        " ".join(views)
        == "catalogues lagrangians parameters provenance results states terms triples"
    )
    for view in views:
        caplog.clear()
        assert values(f"from {view}") == []
        [note] = caplog.messages
        assert "yet" in note
    assert not home.exists()


@pytest.mark.parametrize(
    ("sql", "notes"),
    [
        ("from states, triples limit 1", ["Only the real part of n = 3"]),
        ("from states where n = 3 and not is_real", ["Only the real part of n = 3"]),
        ("from involving(3, 0)", []),
        ("from states where n = 4", ["No catalogue is stored yet for n = 4"]),
        ("from involving(4, 0)", []),
        ("from states where n = 2", []),
        ("select 'states', generators(3, 0)", []),
    ],
)
def test_notes_say_what_is_missing(small_catalogues, caplog, sql, notes):
    caplog.clear()
    stabcat.query(sql)
    assert len(caplog.messages) == len(notes)
    assert all(map(str.startswith, caplog.messages, notes))


@pytest.mark.parametrize(
    ("rows", "count"),
    [
        ("from states where n = 2 or n = 3", 300),
        ("from states where not (n = 2 and true)", 240),
        ("from states where n = 2 union all from states", 360),
        ("from states where n = 2 union all from states where n = 3", 300),
        ("from states where n = 2 and signs < (select max(n) from states)", 45),
        ("from states as renamed(a, b, c, d, n) where n = 3", 15 + 30),
        ("from (select signs as n from states) where n = 3", 15 + 30),
        ("with states as (select 2 as n from main.states) from states where n = 2", 300),
    ],
)
def test_a_filter_on_n_hides_no_row_that_counts(small_catalogues, rows, count):
    assert values(f"select count(*) from ({rows})") == [(count,)]


def test_a_query_on_the_catalogue_does_not_open_the_results(small_catalogues, home):
    (home / "results.sqlite").write_text("not a database " * 99)
    assert values("select count(*) as results from states where 'terms' <> ''") == [(300,)]
    with pytest.raises(StoreError):
        values("from results")


def test_a_damaged_file_is_named_by_the_queries_that_need_it(small_catalogues, home):
    file = max((home / "catalogue" / "n=3").glob("*/triples/*.parquet"))
    file.write_bytes(file.read_bytes()[:-1] + b"?")
    with pytest.raises(StoreError, match=file.name):
        values("from triples")
    assert values(
        "from involving(3, state_id('XII,IXI,IIX'))"
    )  # computed, as only a part is stored
    assert len(values("from triples where n = 2")) == 56
    (home / "catalogue" / "n=3" / "is_real=true" / "manifest.json").write_text("{")
    assert values("from results join terms on id = result_id") == []


def test_any_folder_can_be_the_home(tmp_path):
    (tmp_path / "n=9").mkdir()
    (tmp_path / "link").symlink_to(tmp_path / "n=9")
    for home in (tmp_path / "n=9" / "it's [a]*?", tmp_path / "link" / ".." / "link" / "plain"):
        stabcat.ingest(1, home=home)
        assert values("select n, count(*) from states group by n", home=home) == [(1, 6)]


def test_shared_catalogues_give_no_row_twice(small_catalogues, tmp_path, monkeypatch):
    stabcat.ingest(3, home=tmp_path / "group")
    monkeypatch.setenv("STABCAT_CATALOGUES", str(tmp_path / "group" / "catalogue"))
    assert values("select count(*) from states") == [(60 + 1080,)]


def test_the_users_own_tables_can_be_joined(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ids.csv").write_text("n,id\n2,20\n")
    for table in ("'ids.csv'", "read_csv('ids.csv', header = true)"):
        assert values(f"select generators(n, id) from {table}") == [("+XX,+ZZ",)]
    with pytest.raises(InputError, match=r"absent\.csv"):
        values("from 'absent.csv'")


@pytest.mark.parametrize(
    ("condition", "points"),
    [
        ("parent = 20 or child0 = 20 or child1 = 20", True),
        ("20 in (parent, child0, child1)", True),
        ("phase = 0 and (0 = t.Child0 or t.child1 in (2, 3))", True),
        ("parent in (20, 21) or parent = 30", False),
        ("parent = 20 and child0 = 0", False),
        ("parent = 20 or phase = 1", False),
    ],
)
def test_a_scan_for_one_state_points_to_involving(small_catalogues, caplog, condition, points):
    caplog.clear()
    assert values(f"from triples as t where n = 2 and ({condition})")
    assert ("involving" in caplog.text) == points
