"""Building one shard's files: the task that an ingest hands to threads or to a cluster."""

from __future__ import annotations

import hashlib
import json
import os
import threading
import uuid
from collections.abc import Collection
from functools import lru_cache
from pathlib import Path

import numpy as np

from .integrity import file_problem
from .layout import COLUMNS, FORMAT_VERSION, GROUP_STATES, Span
from .manifest import ShardRecord, StoredFile, shard_from_json, shard_to_json
from .parquet_writer import Chunk, ParquetFile, encode_chunk
from .rows import Column, columns_of, lagrangian_ids

# Each needs some 30 MB, and more in one process would only queue for the interpreter's lock.
_ENCODERS = threading.Semaphore(24)


def encode_shard(shard: Span) -> tuple[dict[str, bytes], str]:
    """The bytes of each table's file, and a digest of the triples that no encoding affects."""
    files = {table: ParquetFile(COLUMNS[table]) for table in shard.tables}
    scratch = np.empty(min(GROUP_STATES, shard.rows("states")), np.int64)
    digest = hashlib.sha256()
    for group in shard.row_groups():
        tables = columns_of(shard.n, shard.rank, lagrangian_ids(group))
        chunks: dict[int, Chunk] = {}  # by identity, since parents and state ids are one column
        for table, columns in tables.items():
            for column in columns.values():
                if id(column) not in chunks:
                    chunks[id(column)] = _encode(column, scratch)
            files[table].add_row_group([chunks[id(column)] for column in columns.values()])
        for column in tables.get("triples", {}).values():
            for factor in column:
                digest.update(factor.astype("<i8", copy=False).data)
    return {table: file.finish() for table, file in files.items()}, digest.hexdigest()


def _encode(column: Column | np.ndarray, scratch: np.ndarray) -> Chunk:
    if not isinstance(column, Column):
        return encode_chunk(column)
    seeds, pattern = column
    if (seeds == seeds[0, 0]).all():
        return _encode_repeats((seeds[0, 0] ^ pattern).tobytes(), len(seeds))
    return encode_chunk(column.values(scratch))


@lru_cache(maxsize=64)
def _encode_repeats(values: bytes, times: int) -> Chunk:
    """Signs and support ranks are the same in row group after row group."""
    return encode_chunk(np.tile(np.frombuffer(values, np.int64), times))


def write_shard(folder: Path, scratch: Path, shard: Span, tables: Collection[str]) -> ShardRecord:
    """Write these tables' files into a partition's folder, and describe those of all tables."""
    with _ENCODERS:
        contents, digest = encode_shard(shard)
    files = {}
    for table, content in contents.items():
        path = folder / shard.file_name(table)
        files[table] = StoredFile(path, len(content), hashlib.sha256(content).hexdigest())
        if table in tables and file_problem(files[table]):
            write_whole(path, content, scratch)
    return ShardRecord(shard, digest, files)


def build_shard(staged: Path, shard: Span) -> ShardRecord:
    """Write a shard unless an earlier run finished it. Running this twice does no harm."""
    receipt = _receipt(staged, shard)
    try:
        record = shard_from_json(json.loads(receipt.read_bytes()), staged, shard)
        if not any(map(file_problem, record.files.values())):
            return record
    except (OSError, ValueError, LookupError, TypeError):
        pass  # no receipt, or one cut short
    record = write_shard(staged, staged.parent, shard, shard.tables)
    receipt.write_text(json.dumps(shard_to_json(record)))
    return record


def receipts_folder(staged: Path) -> Path:
    """Where finished shards are described until the manifest takes over."""
    return staged.with_name(f"{staged.name}.receipts-v{FORMAT_VERSION}")


def looks_finished(staged: Path, shard: Span) -> bool:
    return _receipt(staged, shard).exists() and (staged / shard.file_name("states")).exists()


def _receipt(staged: Path, shard: Span) -> Path:
    return receipts_folder(staged) / f"{shard.rank}-{shard.start}.json"


def write_whole(path: Path, content: bytes, scratch: Path) -> None:
    """Put a file in place all at once, by way of a folder on the same disk."""
    temporary = scratch / f"{uuid.uuid4().hex}.tmp"
    try:
        with temporary.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
