"""What an ingest stores, read back by other libraries and checked against Stim."""

from functools import cache

import duckdb
import numpy as np
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import WORKED_TRIPLES, stim_amplitudes

import stabcat
from stabcat.catalogue.layout import TABLES, real_offset, reals_below, shards_of
from stabcat.catalogue.library import Catalogues
from stabcat.catalogue.lookup import blocks_involving, involving
from stabcat.catalogue.rows import lagrangian_ids
from stabcat.catalogue.true_rows import rows_of
from stabcat.catalogue.views import select_table

STATES = [6, 60, 1_080, 36_720, 2_423_520, 315_057_600, 81_284_860_800]
REAL_STATES = [4, 24, 240, 4_320, 146_880, 9_694_080, 1_260_230_400]


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    home = tmp_path_factory.mktemp("catalogues")
    return cache(lambda n, real=False: Catalogues(home).obtain(n, real))


def read(catalogue, table):
    parts = [pq.ParquetFile(path).read().to_pylist() for path in catalogue.files(table)]
    return [row for part in parts for row in part]


def generators(n, lagrangian, signs):
    def letters(q, p):
        return "".join("IXZY"[(q >> bit & 1) + 2 * (p >> bit & 1)] for bit in reversed(range(n)))

    rows = zip(f"{signs:0{n}b}", lagrangian["q"], lagrangian["p"], strict=True)
    return ["+-"[int(sign)] + letters(q, p) for sign, q, p in rows]


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_every_triple_sums_to_zero_on_stims_amplitudes(stored, n):
    """The amplitudes come from the stored check matrices, so all three tables are on trial."""
    lagrangians = {row["lagrangian_id"]: row for row in read(stored(n), "lagrangians")}
    states = read(stored(n), "states")
    assert sorted(row["state_id"] for row in states) == list(range(STATES[n - 1]))
    amplitudes = np.empty((len(states), 2**n), complex)
    for row in states:
        own = lagrangians[row["lagrangian_id"]]
        assert row["support_rank"] == own["support_rank"] == np.count_nonzero(own["q"])
        amplitudes[row["state_id"]] = stim_amplitudes(generators(n, own, row["signs"]))

    parent, child0, child1, phase = np.array([[*t.values()] for t in read(stored(n), "triples")]).T
    assert sorted(parent) == list(range(2**n, len(states)))
    joined = (amplitudes[child0] + 1j ** phase[:, None] * amplitudes[child1]) / np.sqrt(2)
    np.testing.assert_allclose(joined, amplitudes[parent], atol=1e-12)
    real = [row["state_id"] for row in read(stored(n, True), "states")]
    assert real == np.flatnonzero(np.abs(amplitudes.imag).max(axis=1) < 1e-9).tolist()


@pytest.mark.parametrize(("n", "triple"), WORKED_TRIPLES)
def test_worked_triples(stored, n, triple):
    assert triple in zip(*involving(stored(n), triple[0]), strict=True)


@pytest.mark.parametrize("n", range(1, 8))
def test_the_shards_hold_the_published_counts(n):
    real, others = (sum(s.rows("states") for s in shards_of(n, kind)) for kind in (True, False))
    assert (real, real + others) == (REAL_STATES[n - 1], STATES[n - 1])


@pytest.mark.parametrize(
    ("n", "real", "states"), [(5, False, STATES[4]), (6, True, REAL_STATES[5])]
)
def test_larger_catalogues_are_complete_and_small(stored, n, real, states):
    catalogue = stored(n, real)
    rows = [duckdb.sql(select_table([catalogue], t)).count("*").fetchall()[0][0] for t in TABLES]
    assert rows == [states // 2**n, states, states - 2**n]
    assert (catalogue.states, catalogue.triples) == (states, states - 2**n)
    on_disk = sum(path.stat().st_size for table in TABLES for path in catalogue.files(table))
    assert catalogue.bytes == on_disk <= 0.3 * catalogue.triples


@given(st.integers(5, 8), st.booleans(), st.data())
def test_rows_at_full_size_agree_with_splitting_by_pauli_algebra(n, is_real, data):
    shard = data.draw(st.sampled_from([s for s in shards_of(n, is_real or n == 8) if s.rank]))
    group = data.draw(st.sampled_from(shard.row_groups()))
    ids = lagrangian_ids(group)
    assert len(ids) == group.lagrangians
    triples = rows_of("triples", n, ids)
    for place in data.draw(st.lists(st.integers(0, len(triples) - 1), min_size=5, max_size=5)):
        row = tuple(triples.slice(place, 1).to_pylist()[0].values())
        state = stabcat.StabiliserState(n, row[0])
        assert (stabcat.split(state), state.is_real) == (row, shard.is_real)


@pytest.mark.parametrize("rank", range(4))
def test_counting_real_lagrangians_agrees_with_looking_at_each(rank):
    first = int(np.searchsorted(ranks_of_lagrangians(), rank))
    count = ranks_of_lagrangians().count(rank)
    real = [o for o in range(count) if stabcat.StabiliserState(3, (first + o) << 3).is_real]
    assert [real_offset(rank, place) for place in range(len(real))] == real
    expected = np.searchsorted(real, range(count + 1)).tolist()
    assert [reals_below(rank, offset) for offset in range(count + 1)] == expected


@cache
def ranks_of_lagrangians():
    return [stabcat.StabiliserState(3, i).support_rank for i in range(0, STATES[2], 8)]


@pytest.mark.parametrize(("n", "real"), [(1, False), (3, False), (5, False), (6, True)])
def test_lookups_equal_a_full_scan(stored, n, real):
    catalogue = stored(n, real)
    blocks = [block for rank in range(n + 1) for block in catalogue.blocks(rank)]
    parts = [block.read() for block in blocks]
    assert [len(part.parent) for part in parts] == [block.rows for block in blocks]
    parent, child0, child1, phase = map(np.concatenate, zip(*parts, strict=True))
    assert (parent.dtype, phase.dtype) == (np.int64, np.int8)
    random = np.random.default_rng(n)
    for state in [0, parent.max(), *random.choice(child1, 6), *random.choice(parent, 2)]:
        rows = np.flatnonzero((parent == state) | (child0 == state) | (child1 == state))
        rows = rows[np.argsort(parent[rows])]
        expected = [column[rows] for column in (parent, child0, child1, phase)]
        np.testing.assert_array_equal(involving(catalogue, int(state)), expected)
        assert len(blocks_involving(catalogue, int(state))) <= 5


def test_a_complex_state_is_in_no_real_triple(stored):
    assert len(involving(stored(2, True), 59).parent) == 0


@pytest.mark.parametrize("table", TABLES)
def test_an_empty_view_has_the_columns_of_a_full_one(stored, table):
    empty, full = (duckdb.sql(select_table(found, table)) for found in ([], [stored(2)]))
    assert (empty.columns, empty.types, empty.fetchall()) == (full.columns, full.types, [])


def test_views_read_a_home_with_an_awkward_name(tmp_path):
    catalogue = Catalogues(tmp_path / "it's [a] n=9 *home?").obtain(2, False)
    view = duckdb.sql(select_table([catalogue], "triples"))
    assert view.filter("parent = 59").fetchall() == [(2, False, 59, 10, 9, 3)]
