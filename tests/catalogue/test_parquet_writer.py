"""Three independent readers must get back whatever the writer is given."""

import duckdb
import numpy as np
import polars as pl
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
