"""Three independent readers must get back whatever the writer is given."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.dataset as ds
import pyarrow.parquet as pq
from hypothesis import example, given
from hypothesis import strategies as st

from stabcat.catalogue.parquet_writer import ParquetFile, encode_chunk

KINDS = {"wide": "int64", "narrow": "int32", "lists": "list"}


@given(
    sizes=st.lists(st.integers(1, 400), min_size=1, max_size=3),
    bits=st.integers(0, 62),
    length=st.integers(1, 10),
)
@example(sizes=[1, 2, 128, 129, 130, 257], bits=8, length=1)
@example(sizes=[3] * 20, bits=62, length=8)
def test_other_libraries_read_what_was_written(tmp_path_factory, sizes, bits, length):
    random, file, groups = np.random.default_rng(bits), ParquetFile(KINDS), []
    for size in sizes:
        wide = random.integers(2**bits, size=size)
        narrow = random.integers(2 ** (bits // 3), size=size)
        groups.append([wide, narrow, random.integers(2**length, size=(size, length))])
        file.add_row_group([encode_chunk(column) for column in groups[-1]])
    path = tmp_path_factory.mktemp("parquet") / "file.parquet"
    path.write_bytes(file.finish())

    columns = [np.concatenate(parts).tolist() for parts in zip(*groups, strict=True)]
    rows = list(zip(*columns, strict=True))
    assert pq.read_table(path).to_pydict() == dict(zip(KINDS, columns, strict=True))
    assert duckdb.read_parquet(str(path)).fetchall() == rows
    assert pl.read_parquet(path).rows() == rows
    for index, group in enumerate(groups):
        for place, column in enumerate(group):
            statistics = pq.read_metadata(path).row_group(index).column(place).statistics
            assert (statistics.min, statistics.max) == (column.min(), column.max())


def test_filters_skip_row_groups_and_lose_no_row_at_their_edges(tmp_path):
    file, path = ParquetFile(KINDS), tmp_path / "file.parquet"
    for places in np.arange(900).reshape(3, 300):
        columns = [2**36 + 3 * places, places // 7, np.column_stack([places, places % 5])]
        file.add_row_group([encode_chunk(column) for column in columns])
    path.write_bytes(file.finish())
    (fragment,) = ds.dataset(path).get_fragments()
    for place in (0, 299, 300, 450, 899):
        wide = 2**36 + 3 * place
        row = (wide, place // 7, [place, place % 5])
        assert len(fragment.split_by_row_group(ds.field("wide") == wide)) == 1
        for condition in (f"wide = {wide}", f"lists[1] = {place}"):
            assert duckdb.read_parquet(str(path)).filter(condition).fetchall() == [row]
        assert pl.scan_parquet(path).filter(wide=wide).collect().rows() == [row]
        found = pd.read_parquet(path, filters=[("wide", "==", wide)])
        assert found["lists"].map(list).tolist() == [row[2]]
