"""Reading stored triples, one row group at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .integrity import require_checksum
from .layout import Span
from .manifest import DamagedFile, ShardRecord, StoredFile

if TYPE_CHECKING:
    import pyarrow as pa


class TripleArrays(NamedTuple):
    """Triples by column: three int64 arrays of state ids, and the int8 phases."""

    parent: np.ndarray
    child0: np.ndarray
    child1: np.ndarray
    phase: np.ndarray


def join_triples(parts: Sequence[TripleArrays]) -> TripleArrays:
    """All the rows, in the order of their parents."""
    no_ids = np.empty(0, np.int64)
    nothing = TripleArrays(no_ids, no_ids, no_ids, np.empty(0, np.int8))
    columns = [np.concatenate(column) for column in zip(nothing, *parts, strict=True)]
    order = np.argsort(columns[0], kind="stable")
    return TripleArrays(*(column[order] for column in columns))


@dataclass(frozen=True)
class Block:
    """One row group of triples: ascending parents of one support rank, in whole Lagrangians."""

    file: StoredFile
    index: int
    span: Span

    @property
    def rows(self) -> int:
        return self.span.rows("triples")

    @property
    def is_real(self) -> bool:
        return self.span.is_real

    def read(self) -> TripleArrays:
        """Thread-safe; the id arrays are read-only. Raises StoreError if the file is damaged."""
        table = read_row_group(self.file, self.index, self.rows, TripleArrays._fields)
        parent, child0, child1, phase = (as_array(column) for column in table.columns)
        return TripleArrays(parent, child0, child1, phase.astype(np.int8))


def blocks_of(shard: ShardRecord) -> list[Block]:
    groups = enumerate(shard.span.row_groups() if shard.span.rank else [])
    return [Block(shard.files["triples"], index, span) for index, span in groups]


def read_row_group(file: StoredFile, index: int, rows: int, names: Sequence[str]) -> pa.Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    require_checksum(file)
    try:
        with pq.ParquetFile(file.path, pre_buffer=False) as parquet:
            table = parquet.read_row_group(index, list(names), use_threads=False)
    except (OSError, IndexError, pa.ArrowException):
        raise DamagedFile(file.path, "cannot be read as Parquet", file.shared) from None
    if table.num_rows != rows or table.column_names != list(names):
        raise DamagedFile(file.path, "does not hold the rows that it should", file.shared)
    return table


def as_array(column: pa.ChunkedArray) -> np.ndarray:
    """A column of integers without nulls. DLPack, unlike `to_numpy`, does not import pandas."""
    return np.from_dlpack(column.chunk(0) if column.num_chunks == 1 else column.combine_chunks())
