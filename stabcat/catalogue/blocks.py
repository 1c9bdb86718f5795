"""Reading stored triples, one row group at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .integrity import require_checksum
from .layout import COLUMNS, Span
from .manifest import DamagedFile, ShardRecord, StoredFile

if TYPE_CHECKING:
    import pyarrow as pa

_known_true: set[tuple[str, int, Span]] = set()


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

    def read(self, *, checksum_only: bool = False) -> TripleArrays:
        """Thread-safe; the id arrays are read-only. Raises StoreError if the file is damaged.

        Certificates rest on these rows, and whoever alters a file can alter its checksum too.
        So they are also compared with rows computed here, once in a process.
        """
        table = read_row_group(self.file, "triples", self.index, self.span)
        key = (self.file.sha256, self.index, self.span)
        if not checksum_only and key not in _known_true:
            require_true_rows(self.file, "triples", self.span, table)
            _known_true.add(key)
        parent, child0, child1, phase = (as_array(column) for column in table.columns)
        return TripleArrays(parent, child0, child1, phase.astype(np.int8))


def blocks_of(shard: ShardRecord) -> list[Block]:
    groups = enumerate(shard.span.row_groups() if shard.span.rank else [])
    return [Block(shard.files["triples"], index, span) for index, span in groups]


def read_row_group(file: StoredFile, table: str, index: int, span: Span) -> pa.Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    require_checksum(file)
    names = list(COLUMNS[table])
    try:
        with pq.ParquetFile(file.path, pre_buffer=False) as parquet:
            rows = parquet.read_row_group(index, names, use_threads=False)
    except (OSError, IndexError, pa.ArrowException):
        raise DamagedFile(file.path, "cannot be read as Parquet", file.shared) from None
    if rows.num_rows != span.rows(table) or rows.column_names != names:
        raise DamagedFile(file.path, "does not hold the rows that it should", file.shared)
    return rows


def require_true_rows(file: StoredFile, table: str, span: Span, rows: pa.Table) -> None:
    from .rows import lagrangian_ids
    from .true_rows import rows_of

    if not rows.equals(rows_of(table, span.n, lagrangian_ids(span))):
        raise DamagedFile(file.path, "holds wrong rows", file.shared)


def as_array(column: pa.ChunkedArray) -> np.ndarray:
    """A column of integers without nulls. DLPack, unlike `to_numpy`, does not import pandas."""
    return np.from_dlpack(column.chunk(0) if column.num_chunks == 1 else column.combine_chunks())
